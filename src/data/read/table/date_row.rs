//! The row, or rows, that give each column of a wide table its date.

use std::borrow::Cow;
use std::collections::HashSet;

use super::date_columns::with_year;
use crate::data::read::cell::{
    Convention, Pattern, is_date, is_number, parse_date, part_of_year, year_of,
};
use crate::data::read::sheet::Sheet;
use crate::data::{Date, Frequency};

#[derive(Clone)]
pub(crate) struct DateRow {
    /// The row of dates, or of quarters or months if `years` has the rest.
    pub(crate) row: usize,
    pub(super) years: Option<usize>,
    /// The columns that have a date, in order.
    pub(super) columns: Vec<usize>,
    /// The format that the script states.
    pub(super) pattern: Option<Pattern>,
}

impl DateRow {
    /// Years in one of two neighbouring rows of `head`, and their quarters or months in the other.
    pub(super) fn stacked(sheet: &Sheet, head: &[usize]) -> Option<Self> {
        let mut pairs = head.windows(2).flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])]);
        pairs.find_map(|(years, row)| {
            let is_part = |&column: &usize| {
                let cell = sheet.cell(row, column);
                !is_number(cell) && part_of_year(cell).is_some()
            };
            let columns = (0..sheet.width(row)).filter(is_part).collect();
            let own = Self { row, years: Some(years), columns, pattern: None };
            let dates =
                own.columns.iter().map(|&column| month_or_quarter(&own.text(sheet, column)));
            let dates: Vec<Date> = dates.collect::<Option<_>>()?;
            // A fiscal year runs on through New Year without a change of its label.
            let is_step = |pair: &&[Date]| {
                let per_year = pair[0].frequency.per_year();
                [1, per_year - 1]
                    .contains(&(pair[1].ordinal - pair[0].ordinal).rem_euclid(per_year))
            };
            let steps = dates.windows(2).filter(is_step);
            // A year that opens its row has that row's values under the names of the months.
            (dates.len() > 1 && 2 * steps.count() >= dates.len() && !is_date(sheet.cell(years, 0)))
                .then_some(own)
        })
    }

    /// The columns from `first` on that are headed by a date, or by what must be meant as one.
    pub(super) fn periods_from(&self, sheet: &Sheet, first: usize) -> Vec<usize> {
        let is_period = |&column: &usize| {
            sheet.cell(self.row, column).starts_with(|c: char| c.is_ascii_digit())
                || is_date(&self.text(sheet, column))
        };
        (first..sheet.width(self.row)).filter(is_period).collect()
    }

    /// Whether two of the columns have the same date.
    pub(super) fn has_repeats(&self, sheet: &Sheet) -> bool {
        let mut seen = HashSet::new();
        !self.columns.iter().all(|&column| seen.insert(self.text(sheet, column)))
    }

    /// The row after which the data start.
    pub(super) fn bottom(&self) -> usize {
        self.row.max(self.years.unwrap_or_default())
    }

    /// The year over a column, if the years have a row of their own.
    pub(super) fn year<'a>(&self, sheet: &'a Sheet, column: usize) -> Option<&'a str> {
        /// A year in a merged cell holds for this many columns after it.
        const REACH: usize = 12;
        let years = self.years?;
        let mut left =
            (column.saturating_sub(REACH)..=column).rev().map(|at| sheet.cell(years, at));
        Some(left.find(|cell| !cell.is_empty()).unwrap_or_default())
    }

    pub(super) fn text<'a>(&self, sheet: &'a Sheet, column: usize) -> Cow<'a, str> {
        let own = sheet.cell(self.row, column);
        match (&self.pattern, self.year(sheet, column)) {
            (Some(pattern), _) => Cow::Owned(pattern.rewrite(own).unwrap_or_default()),
            (_, Some(label)) => Cow::Owned(match year_of(label) {
                Some(year) => format!("{year} {own}"),
                None => format!("{label} {own}"),
            }),
            _ => with_year(own, (0..column).rev().map(|at| sheet.cell(self.row, at))),
        }
    }

    /// The first column among the dates that has no heading of its own, but a number in `row`.
    pub(super) fn stray_number(&self, sheet: &Sheet, row: usize) -> Option<usize> {
        (self.columns[0]..self.columns[self.columns.len() - 1]).find(|&column| {
            self.years.is_none()
                && sheet.cell(self.row, column).is_empty()
                && sheet.holds_number(row, column)
        })
    }
}

fn month_or_quarter(text: &str) -> Option<Date> {
    let date = parse_date(text, &Convention::default())?.date;
    matches!(date.frequency, Frequency::Quarterly | Frequency::Monthly).then_some(date)
}
