//! Arranges a script's values as tables, and labels them for tables and figures.
//!
//! The `table` step and the report call this module. It takes a *grid* (the value of a `for` or `simulate`
//! block, with a row for each combination of its loop variables) or some *results* (values with named
//! fields, such as tests and fits). It gives a `document::Table`, whose numbers are not yet rounded and
//! which is in no file format. `pivot.rs` lays out a grid, and `results.rs` lays out results.
//!
//! Nothing here knows any particular step. A result's fields are found by the roles that the result
//! declares (`value::FieldRole`).

mod cell;
mod cell_maker;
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
