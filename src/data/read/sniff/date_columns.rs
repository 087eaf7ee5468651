//! Judges a candidate set of date columns, as part of guessing where a sheet has its dates.
//!
//! [`DateColumns`] names the columns that give each row its date. The methods here propose such columns
//! and say how well they fit the rows. A *role* is the part of a date that a column's name promises, such
//! as the year. [`Numerals`] says what a bare number counts, such as years or a spreadsheet's days.

use super::runs;
use crate::data::read::cell::{
    DateColumnRole, DateConvention, Numerals, is_date, is_number, parse_date,
};
use crate::data::read::sheet::DataSheet;
use crate::data::read::spec::{DateColumns, DatePart};
use crate::data::{Date, Frequency};

impl DatePart {
    /// The part of a date in a column with this role, whose longest cell has `digits` characters.
    pub(super) fn of(role: DateColumnRole, digits: usize) -> Self {
        match role {
            DateColumnRole::Half => Self::Half,
            DateColumnRole::Quarter => Self::Quarter,
            DateColumnRole::Month => Self::Month,
            DateColumnRole::Week => Self::Week,
            DateColumnRole::Day => Self::Day,
            DateColumnRole::Time | DateColumnRole::Hour if digits > 2 => {
                Self::Clock(digits.next_multiple_of(2))
            }
            DateColumnRole::Time | DateColumnRole::Hour => Self::Hour,
            DateColumnRole::Minute => Self::Minute,
            DateColumnRole::Year
            | DateColumnRole::Date
            | DateColumnRole::Period
            | DateColumnRole::Index => Self::QuarterOrMonth,
        }
    }
}

/// Whether the text is a date that could not be a number.
pub(super) fn is_non_numeric_date(text: &str) -> bool {
    !is_number(text) && is_date(text)
}

impl DateColumns {
    /// Dates in one column, with a guess from its `rows` at what its bare numbers count.
    pub(super) fn single(
        sheet: &DataSheet,
        column: usize,
        rows: &[usize],
        role: Option<DateColumnRole>,
    ) -> Self {
        let cells = rows.iter().map(|&row| sheet.cell(row, column));
        Self {
            numerals: Numerals::of(cells, role == Some(DateColumnRole::Year)),
            ..Self::plain(column)
        }
    }

    /// Switches to the short forms of dates, such as `870102` or `Jan00`, if only those fit the rows.
    /// `is_hinted` says that the script expects such forms, as it states a `date_order` or a `century`.
    pub(super) fn or_short(self, sheet: &DataSheet, rows: &[usize], is_hinted: bool) -> Self {
        let cells = rows.iter().map(|&row| sheet.cell(row, self.columns[0]));
        let cells: Vec<&str> = cells.filter(|cell| cell.contains(char::is_numeric)).collect();
        let is_short = runs::are_short_forms(&cells, self.numerals, is_hinted);
        Self { numerals: if is_short { Numerals::Short } else { self.numerals }, ..self }
    }

    /// The row's date, under the first order of day, month and year that gives one.
    pub(super) fn date(&self, sheet: &DataSheet, row: usize) -> Option<Date> {
        let text = self.text(sheet, row);
        DateConvention::all(self.numerals)
            .find_map(|convention| Some(parse_date(&text, &convention)?.date))
    }

    /// Whether the row has something that reads as a date in these columns.
    pub(super) fn is_dated(&self, sheet: &DataSheet, row: usize) -> bool {
        self.date(sheet, row).is_some() || is_non_numeric_date(&self.text(sheet, row))
    }

    /// Whether the row has a number outside its date.
    pub(super) fn has_value(&self, sheet: &DataSheet, row: usize) -> bool {
        (0..sheet.width(row))
            .any(|column| !self.columns.contains(&column) && sheet.holds_number(row, column))
    }

    /// Whether at least half of `rows` have a date.
    pub(super) fn fit(&self, sheet: &DataSheet, rows: &[usize]) -> bool {
        let dated = rows.iter().filter(|&&row| self.is_dated(sheet, row)).count();
        dated > 0 && 2 * dated >= rows.len()
    }

    /// Whether these columns give the row a date of a higher frequency than the columns `coarser` do, or
    /// add the minutes to its hour.
    pub(super) fn narrows(&self, coarser: &Self, sheet: &DataSheet, row: usize) -> bool {
        let frequency = |dates: &Self| dates.date(sheet, row).map(|date| date.frequency);
        let (with_part, without_part) = (frequency(self), frequency(coarser));
        with_part > without_part.max(Some(Frequency::Annual))
            || (with_part == Some(Frequency::Intraday)
                && self.parts.last() == Some(&DatePart::Minute))
    }
}
