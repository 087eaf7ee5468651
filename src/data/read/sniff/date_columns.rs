//! Judges a candidate set of date columns, as part of guessing where a data file has its dates.
//!
//! A *sheet* is the file's rows of text cells. [`DateColumns`] lists the `columns` that give each
//! row its date: one with the whole date, or several, such as a year and a month. Its `parts` say
//! what each column after the first holds, and its `text` joins a row's cells into one date to
//! parse. Its `numerals` say what a bare number counts, such as years or a spreadsheet's days. The
//! methods here propose such columns and say how well they fit the rows. A *role* is the part of a
//! date that a column's name promises, such as the year.

use super::runs;
use crate::data::read::cell::{
    DateColumnRole, DateConvention, Numerals, is_date, is_number, parse_date,
};
use crate::data::read::sheet::DataSheet;
use crate::data::read::spec::{DateColumns, DatePart};
use crate::data::{Date, Frequency};

impl DatePart {
    /// What a column with this role holds when it follows another column of the date. Its longest
    /// cell has `digits` characters.
    pub(super) fn of(role: DateColumnRole, digits: usize) -> Self {
        match role {
            DateColumnRole::Half => Self::Half,
            DateColumnRole::Quarter => Self::Quarter,
            DateColumnRole::Month => Self::Month,
            DateColumnRole::Week => Self::Week,
            DateColumnRole::Day => Self::Day,
            // A time without colons, such as `930`, which is padded to `hhmm` or `hhmmss`.
            DateColumnRole::Time | DateColumnRole::Hour if digits > 2 => {
                Self::Clock(digits.next_multiple_of(2))
            }
            DateColumnRole::Time | DateColumnRole::Hour => Self::Hour,
            DateColumnRole::Minute => Self::Minute,
            // These name no finer part. All the dates together later show which of the two it is.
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
    /// Dates in one column, with a guess from its `rows` at what its bare numbers count. The role
    /// matters only if it says that they are years.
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

    /// Switches to reading the dates in short forms, such as `870102` or `Jan00`, if those fit the
    /// rows clearly better. `is_hinted` lowers the evidence needed: the user has stated an order of
    /// day and month or a century, and so seems to expect such forms.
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

    /// Whether the row has a date in these columns, even one that does not fit their `numerals`.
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

    /// Whether these columns, which are `coarser` and one more, date the row more finely than
    /// `coarser` does: by a shorter period that is less than a year, or by adding the minutes to an
    /// hour.
    pub(super) fn narrows(&self, coarser: &Self, sheet: &DataSheet, row: usize) -> bool {
        let frequency = |dates: &Self| dates.date(sheet, row).map(|date| date.frequency);
        let (with_part, without_part) = (frequency(self), frequency(coarser));
        // Frequencies are ordered from years up to seconds (`Intraday`), and `None` is below all.
        with_part > without_part.max(Some(Frequency::Annual))
            || (with_part == Some(Frequency::Intraday)
                && self.parts.last() == Some(&DatePart::Minute))
    }
}
