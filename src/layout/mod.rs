//! Arranges a script's values as tables, and labels them for tables and figures.
//!
//! The built-in function `table` and the writer of reports call this module. It takes a *grid* (the
//! value of a `for` or `simulate` loop, with a row for each combination of its loop variables) or
//! some *results* (values with named fields, such as tests and fitted models). It gives a
//! `document::ResultTable`, whose numbers are not yet rounded and which is in no file format.
//! `pivot.rs` lays out a grid, and `results.rs` lays out results.
//!
//! Nothing here knows any particular test or estimator. Each field of a result declares its role
//! (`value::FieldRole`), such as p-value or standard error, and is found by that.

mod cell;
mod cell_maker;
mod doubts;
pub(crate) mod factor;
mod indicators;
mod items;
pub(crate) mod labels;
mod options;
mod pivot;
mod quantity;
mod regimes;
mod result_notes;
mod results;
mod terms;

pub(crate) use cell_maker::{BREAK_DATE_NOTE, interval_label};
pub(crate) use indicators::Indicator;
pub(crate) use options::{CellsAs, Mark, PerCell, TableOptions};
pub(crate) use pivot::table_of_grid;
pub(crate) use results::{
    ComparedValue, table_of_periods, table_of_results, tables_of_record, title,
};

/// The most cells that a table may have.
const MOST_CELLS: usize = 200_000;
/// The most columns that a table may have.
const MOST_COLUMNS: usize = 1000;
