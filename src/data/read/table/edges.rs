//! Judges the rows of text just above and below the values of a table without dates.
//!
//! No date shows that such a row is an observation. If the first one is taken for a header, all
//! the others get a wrong number.

use std::ops::RangeInclusive;

use crate::data::read::cell::{is_abbreviated_mark, is_date, is_missing};
use crate::data::read::problem::{Remarks, excerpt};
use crate::data::read::request::literal;
use crate::data::read::sheet::Sheet;

/// Whether the text says that a value is missing, unless it stands where a name is expected.
fn is_spelt_mark(text: &str) -> bool {
    const MARKS: &str =
        "missing,unknown,nil,void,tbd,tba,pending,unavailable,not available,no value,(d),(x),[x]";
    MARKS.split(',').any(|mark| text.eq_ignore_ascii_case(mark)) || text.chars().all(|c| c == '?')
}

/// Whether the text is a number with a slip or a qualifier, as `1.2.3`, `--5` and `<5` are.
fn is_mistyped_number(text: &str) -> bool {
    let digits = text.trim_start_matches(|c| "+-<>~≈≤≥ ".contains(c));
    digits.contains(|c: char| c.is_ascii_digit())
        && digits.chars().all(|c| c.is_ascii_digit() || ".,?".contains(c))
        && !is_date(text)
}

/// Whether the text has a number with decimals among other characters, as `about 1.5` has.
fn has_decimals(text: &str) -> bool {
    let digits = text.trim_matches(|c: char| !c.is_ascii_digit());
    digits.contains('.') && digits.parse::<f64>().is_ok()
}

pub(super) struct Edges<'a> {
    sheet: &'a Sheet<'a>,
    /// The first row that is not empty, which may be any title or name.
    top: usize,
    value_columns: Vec<usize>,
}

impl<'a> Edges<'a> {
    pub(super) fn new(sheet: &'a Sheet<'a>, value_columns: Vec<usize>) -> Self {
        Self { sheet, top: sheet.head().first().copied().unwrap_or(0), value_columns }
    }

    /// The text that the row has in place of values. A row with a number has none, nor has a stated header.
    fn texts(&self, row: usize) -> Vec<&'a str> {
        let sheet = self.sheet;
        let is_text = sheet.names_row != Some(Some(row)) && !sheet.has_number(row);
        let cells = self.value_columns.iter().map(|&column| sheet.cell(row, column));
        cells.filter(|cell| is_text && !is_missing(cell)).collect()
    }

    /// Whether the row holds only failed values, which are no names. Several numbers such as `1.1.2` are codes.
    pub(super) fn holds_failed_values(&self, row: usize) -> bool {
        let texts = self.texts(row);
        let is_failed = |text: &&str| {
            is_abbreviated_mark(text)
                || (row > self.top && is_spelt_mark(text))
                || (is_mistyped_number(text) && texts.iter().all(|other| other == text))
        };
        !texts.is_empty() && texts.iter().all(is_failed)
    }

    /// The first of the rows of failed values just above the row `first`, or else that row. The names lie above it.
    pub(super) fn end_of_names(&self, first: usize) -> usize {
        (0..first).rev().take_while(|&row| self.holds_failed_values(row)).last().unwrap_or(first)
    }

    /// Warns of the rows next to the `data` that are more likely values than names or notes, and notes those
    /// that could be either.
    pub(super) fn report(&self, data: RangeInclusive<usize>, remarks: &mut Remarks) {
        let (sheet, (first, last)) = (self.sheet, data.into_inner());
        let is_likely_value = |&row: &usize| {
            let texts = self.texts(row);
            self.holds_failed_values(row)
                || (row > self.top && !texts.is_empty() && texts.into_iter().all(has_decimals))
        };
        let mut above: Vec<usize> = (0..first).rev().take_while(is_likely_value).collect();
        above.reverse();
        let below: Vec<usize> = (last + 1..sheet.height()).take_while(is_likely_value).collect();
        self.warn(&above, remarks);
        self.warn(&below, remarks);

        let filled = |row| sheet.cells(row).filter(|cell| !cell.is_empty()).count();
        // The row just above the data may be an observation only if the row above that could hold the names.
        if above.is_empty()
            && first >= self.top + 2
            && filled(first - 1) == filled(first - 2)
            && !sheet.has_number(first - 2)
        {
            self.note(first - 1, "part of the header", remarks);
        }
        if below.is_empty()
            && last + 1 < sheet.height()
            && filled(last + 1) == filled(last)
            && !self.texts(last + 1).iter().any(|text| text.contains(' '))
        {
            self.note(last + 1, "a footer", remarks);
        }
    }

    /// Warns that these rows, each of which has text, are left out.
    fn warn(&self, rows: &[usize], remarks: &mut Remarks) {
        const MOST_LISTED: usize = 50;
        let (sheet, Some(&row)) = (self.sheet, rows.first()) else { return };
        let text = self.texts(row)[0];
        let numbers = rows.iter().take(MOST_LISTED).map(|&row| sheet.row_number(row).to_string());
        remarks.warnings.push(format!(
            "{} (\"{}\") is not read as an observation; correct it if it is one, add `missing: {}` if it marks a missing value, or else add `ignore_rows: [{}]`",
            sheet.place(row),
            excerpt(text),
            literal(text),
            numbers.collect::<Vec<_>>().join(", ")
        ));
    }

    /// Notes that the row is taken for `role`, if it has text that could stand for a value.
    fn note(&self, row: usize, role: &str, remarks: &mut Remarks) {
        if let Some(text) = self.texts(row).into_iter().find(|text| !is_date(text)) {
            remarks.notes.push(format!(
                "{} (\"{}\") is taken for {role}; if it marks a missing value, add `missing: {}`",
                self.sheet.place(row),
                excerpt(text),
                literal(text)
            ));
        }
    }
}
