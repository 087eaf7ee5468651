//! Says which row gives each column its date, in a table whose dates run across and whose series
//! are rows. This is part of the instructions for reading a sheet, which is the cells of a data
//! file. Rows and columns are counted from 0.

use std::borrow::Cow;

use super::date_columns::with_year;
use crate::data::read::cell::{Pattern, year_of};
use crate::data::read::sheet::DataSheet;

/// The row of dates over a table, or a pair of rows with years in one and months or quarters in the
/// other.
#[derive(Clone)]
pub(crate) struct DateRow {
    /// The row of the dates, or of just the quarters or months if `years` is given.
    pub(crate) row: usize,
    /// The row of the years, if they stand apart from their quarters or months.
    pub(crate) years: Option<usize>,
    /// The columns that have a date, in rising order.
    pub(crate) columns: Vec<usize>,
    /// The `date_format` that the user's script states, in the manner of `strptime`.
    pub(crate) pattern: Option<Pattern>,
}

impl DateRow {
    /// The label of the year over a column, if the years have a separate row. An empty cell takes
    /// the nearest label to its left.
    pub(crate) fn year<'a>(&self, sheet: &'a DataSheet, column: usize) -> Option<&'a str> {
        /// A year in a merged cell holds for this many columns after it.
        const REACH: usize = 12;
        let years = self.years?;
        let mut left = (column.saturating_sub(REACH)..=column)
            .rev()
            .map(|left_column| sheet.cell(years, left_column));
        Some(left.find(|cell| !cell.is_empty()).unwrap_or_default())
    }

    /// The column's date as one text that can be parsed. A stated format rewrites the cell in a
    /// standard spelling, and the text is empty if the cell does not fit it.
    pub(crate) fn text<'a>(&self, sheet: &'a DataSheet, column: usize) -> Cow<'a, str> {
        let cell = sheet.cell(self.row, column);
        match (&self.pattern, self.year(sheet, column)) {
            (Some(pattern), _) => Cow::Owned(pattern.rewrite(cell).unwrap_or_default()),
            // `year_of` reduces a label such as `FY2016` or `2016/17` to its year.
            (_, Some(label)) => Cow::Owned(match year_of(label) {
                Some(year) => format!("{year} {cell}"),
                None => format!("{label} {cell}"),
            }),
            // A lone `Feb` takes its year from a cell to its left, such as `2020 Jan`.
            _ => with_year(
                cell,
                (0..column).rev().map(|left_column| sheet.cell(self.row, left_column)),
            ),
        }
    }
}
