//! [`ReadSpec`], the *specification*: the complete instructions for reading series from one
//! *sheet*, which is the cells of a text file, a Stata file or one tab of a workbook.
//!
//! A specification is plain data, and is all that the two halves of the reader of data files share:
//! the module `sniff` guesses one from a sheet, and the module `extract` follows one without
//! guessing. It can also be written by hand, as the tests of `extract` do.
//!
//! Two terms serve for tables that run in either direction. Rows and columns are counted from 0.
//!
//! | Term | If the dates run down a column | If they run across a row (a *wide* table) |
//! |---|---|---|
//! | The *position* of an observation | its row | its column |
//! | The *line* of a series | its column | its row |
//!
//! A table of *seasons* holds one series, with the years one way and their months or quarters the
//! other. There a position is 12 times the row or column of the year, plus the index of the season.

mod date_columns;
mod date_row;
mod date_rules;
mod header;
mod table;

use std::sync::Arc;

pub(super) use date_columns::{DateColumns, DatePart};
pub(super) use date_row::DateRow;
pub(super) use date_rules::{
    ClockChange, DateRules, FiscalCalendar, is_written_as_iso, with_day_and_month_swapped,
};
pub(super) use header::{Header, HeaderRows};
pub(super) use table::{DateLayout, POSITIONS_PER_YEAR, Season, Seasons, SheetTable, not_a_date};

use super::request::{Decimal, Gaps};
use super::sheet::DataSheet;
use crate::data::Calendar;
use crate::data::zone::Zone;

/// Says which cells of a sheet hold the dates and the values of its series, and how they are
/// written.
pub(super) struct ReadSpec {
    /// The names of the columns, by which messages point at a cell.
    pub(super) header: Arc<Header>,
    /// Where the dates stand, and so which way the table runs.
    pub(super) layout: DateLayout,
    /// The columns or rows of the months or quarters, if the table is one series of years by
    /// seasons.
    pub(super) seasons: Option<Seasons>,
    /// The position of each observation, earliest first. There is at least one. Titles, footers and
    /// the rows of other series are skipped by not being listed.
    pub(super) positions: Vec<u32>,
    pub(super) dates: DateSource,
    /// The time zone that the series are marked with, if their dates are time stamps in a known
    /// zone.
    pub(super) zone: Option<Zone>,
    /// The series to read, which all have the same positions and dates.
    pub(super) series: Vec<SeriesSpec>,
    pub(super) values: ValueRules,
    /// The number of series, at least 1, that share two limits on memory: on the skipped periods
    /// that are filled with missing values, and on the missing values whose cells are remembered
    /// for messages.
    pub(super) series_sharing_limits: usize,
}

/// Where the date of each observation comes from.
pub(super) enum DateSource {
    /// The dates are parsed from the cells that the layout points to.
    Cells(DateRules),
    /// The dates are given, one for each position, and no cell is parsed. This serves a table
    /// without dates, and one with many rows, whose dates were parsed already when the
    /// specification was made.
    Given(Calendar),
}

/// One series of a table.
pub(super) struct SeriesSpec {
    /// The column of the values, or their row in a wide table. A table of seasons does not use it.
    pub(super) line: usize,
    /// The name of the series in tables, figures and messages.
    pub(super) label: String,
    /// Whether the values have a decimal point or a decimal comma.
    pub(super) decimal: Decimal,
}

/// The rules for values that hold for all the series of a table.
#[derive(Default)]
pub(super) struct ValueRules {
    /// Texts and numbers that mark a missing value, besides the usual ones such as `NA`.
    pub(super) missing: Vec<String>,
    /// Whether a skipped year, quarter, month or observation number is an error or a missing value.
    pub(super) gaps: Gaps,
    /// Whether the user stated the decimal mark. This affects only the wording of an error.
    pub(super) is_decimal_stated: bool,
}

impl ReadSpec {
    /// Views `sheet` as the table that this specification describes.
    pub(super) fn table<'a>(&self, sheet: &'a DataSheet<'a>) -> SheetTable<'a> {
        SheetTable {
            sheet,
            header: self.header.clone(),
            layout: self.layout.clone(),
            seasons: self.seasons.clone(),
        }
    }
}
