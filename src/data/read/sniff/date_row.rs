//! Judges a candidate row of dates, as part of guessing whether the table in a data file has its
//! dates across the columns.
//!
//! A *sheet* is the file's rows of text cells. [`DateRow`] has the `row` that gives each column its
//! date, and the `columns` that have one. If `row` has only months or quarters, `years` is the row
//! of their years. Its `text` joins the two into one date to parse, and its `pattern` is a date
//! format that the user states. Rows and columns are counted from 0. The *ordinal* of a date is its
//! count of periods from a fixed origin.

use std::collections::HashSet;

use crate::data::read::cell::{DateConvention, is_date, is_number, parse_date, part_of_year};
use crate::data::read::sheet::DataSheet;
use crate::data::read::spec::DateRow;
use crate::data::{Date, Frequency};

impl DateRow {
    /// Looks in `head`, the sheet's first rows that are not empty, for two neighbours of which one
    /// has years, and the other their quarters or months, such as `Q2` or `Feb`. At least half of
    /// the dates that they give must be one period before or after the date to their left.
    pub(super) fn stacked(sheet: &DataSheet, head: &[usize]) -> Option<Self> {
        let mut pairs = head.windows(2).flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])]);
        pairs.find_map(|(years, row)| {
            let is_part = |&column: &usize| {
                let cell = sheet.cell(row, column);
                !is_number(cell) && part_of_year(cell).is_some()
            };
            let columns = (0..sheet.width(row)).filter(is_part).collect();
            let candidate = Self { row, years: Some(years), columns, pattern: None };
            let dates = candidate
                .columns
                .iter()
                .map(|&column| month_or_quarter(&candidate.text(sheet, column)));
            let dates: Vec<Date> = dates.collect::<Option<_>>()?;
            // The year is disregarded, since a fiscal year keeps its number from December to
            // January.
            let is_step = |pair: &&[Date]| {
                let per_year = pair[0].frequency.per_year();
                [1, per_year - 1]
                    .contains(&(pair[1].ordinal - pair[0].ordinal).rem_euclid(per_year))
            };
            let steps = dates.windows(2).filter(is_step);
            // If the supposed row of years has a date in its first cell, it is really a row of
            // data, in a table with a row for each year and a column for each month.
            (dates.len() > 1 && 2 * steps.count() >= dates.len() && !is_date(sheet.cell(years, 0)))
                .then_some(candidate)
        })
    }

    /// The columns from `first` on that are headed by a date, or by text that starts with a digit.
    pub(super) fn periods_from(&self, sheet: &DataSheet, first: usize) -> Vec<usize> {
        let is_period = |&column: &usize| {
            sheet.cell(self.row, column).starts_with(|c: char| c.is_ascii_digit())
                || is_date(&self.text(sheet, column))
        };
        (first..sheet.width(self.row)).filter(is_period).collect()
    }

    /// Whether two of the columns have the same date.
    pub(super) fn has_repeats(&self, sheet: &DataSheet) -> bool {
        let mut seen = HashSet::new();
        !self.columns.iter().all(|&column| seen.insert(self.text(sheet, column)))
    }

    /// The lower of the rows that hold the dates. The data start below it.
    pub(super) fn lowest_row(&self) -> usize {
        self.row.max(self.years.unwrap_or_default())
    }

    /// The first column between two dates that has an empty cell in the row of dates, but a number
    /// in the data row `row`. Always `None` if the years have a row of their own.
    pub(super) fn stray_number(&self, sheet: &DataSheet, row: usize) -> Option<usize> {
        (self.columns[0]..self.columns[self.columns.len() - 1]).find(|&column| {
            self.years.is_none()
                && sheet.cell(self.row, column).is_empty()
                && sheet.holds_number(row, column)
        })
    }
}

/// Parses the text as a date, and returns it only if it is a month or a quarter.
fn month_or_quarter(text: &str) -> Option<Date> {
    let date = parse_date(text, &DateConvention::default())?.date;
    matches!(date.frequency, Frequency::Quarterly | Frequency::Monthly).then_some(date)
}
