//! Lays values out as tables, unrounded and in no format, and labels them for tables and figures.
//!
//! Results are read by the names of their fields, so nothing here knows any particular step.

mod cell;
pub(crate) mod factor;
mod indicators;
mod items;
pub(crate) mod labels;
mod legend;
mod options;
mod pivot;
mod quantity;
mod regimes;
mod remarks;
mod results;
mod terms;

pub(crate) use cell::{headline, is_measured};
pub(crate) use indicators::Indicator;
pub(crate) use legend::{BREAK_DATE_NOTE, interval_label};
pub(crate) use options::{CellsAs, Mark, Options, PerCell};
pub(crate) use pivot::table_of_grid;
pub(crate) use results::{Compared, table_of_periods, table_of_results, tables_of_record, title};

/// The most cells and columns that a table may have.
const MOST_CELLS: usize = 200_000;
const MOST_COLUMNS: usize = 1000;
