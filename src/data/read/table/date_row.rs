//! The row, or rows, that give each column of a wide table its date.

use std::borrow::Cow;

use crate::data::read::cell::{Convention, is_date, is_number, parse_date};
use crate::data::read::sheet::Sheet;
use crate::data::{Date, Frequency};

pub(crate) struct DateRow {
    /// The row of dates, or of quarters or months if `years` has the rest.
    pub(crate) row: usize,
    pub(super) years: Option<usize>,
    /// The columns that have a date, in order.
    pub(super) columns: Vec<usize>,
}

impl DateRow {
    /// Years in one of two neighbouring rows of `head`, and their quarters or months in the other.
    pub(super) fn stacked(sheet: &Sheet, head: &[usize]) -> Option<Self> {
        let mut pairs = head.windows(2).flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])]);
        pairs.find_map(|(years, row)| {
            let is_part = |&column: &usize| {
                let cell = sheet.cell(row, column);
                cell.contains(char::is_alphabetic)
                    && !is_number(cell)
                    && part_of_year(&format!("2000 {cell}")).is_some()
            };
            let columns = (0..sheet.width(row)).filter(is_part).collect();
            let own = Self { row, years: Some(years), columns };
            let dates = own.columns.iter().map(|&column| part_of_year(&own.text(sheet, column)));
            let dates: Vec<Date> = dates.collect::<Option<_>>()?;
            let steps =
                dates.windows(2).filter(|pair| pair[0].ordinal.abs_diff(pair[1].ordinal) == 1);
            // A year that opens its row has that row's values under the names of the months.
            (dates.len() > 1 && 2 * steps.count() >= dates.len() && !is_date(sheet.cell(years, 0)))
                .then_some(own)
        })
    }

    /// The row after which the data start.
    pub(super) fn bottom(&self) -> usize {
        self.row.max(self.years.unwrap_or_default())
    }

    pub(super) fn text<'a>(&self, sheet: &'a Sheet, column: usize) -> Cow<'a, str> {
        /// A year in a merged cell holds for this many columns after it.
        const REACH: usize = 12;
        let own = sheet.cell(self.row, column);
        let Some(years) = self.years else { return Cow::Borrowed(own) };
        let mut left =
            (column.saturating_sub(REACH)..=column).rev().map(|at| sheet.cell(years, at));
        Cow::Owned(format!("{} {own}", left.find(|cell| !cell.is_empty()).unwrap_or_default()))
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

fn part_of_year(text: &str) -> Option<Date> {
    let date = parse_date(text, &Convention::default())?.date;
    matches!(date.frequency, Frequency::Quarterly | Frequency::Monthly).then_some(date)
}
