//! Judges the rows of text just above and below the values of a table without dates.
//!
//! This is part of guessing which rows of a data file are observations. Such a row may be a header
//! or a footer, or it may hold a *failed value*: an observation with a typing error or an unusual
//! mark for "missing". No date shows which it is, and if the first observation is taken for a
//! header, all the others get a wrong number. The user therefore gets a warning if a row that is
//! left out is probably an observation, and a milder note if it only might be.

use std::ops::RangeInclusive;

use crate::data::read::cell::{is_abbreviated_mark, is_date, is_missing};
use crate::data::read::problem::{ReadRemarks, excerpt};
use crate::data::read::request::literal;
use crate::data::read::sheet::DataSheet;

/// Whether the text is a word such as `unknown` or `tbd`. Such a word marks a missing value, unless
/// it is the name of a column.
fn is_word_for_missing(text: &str) -> bool {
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

/// What is needed to judge the rows at the edges of a table without dates.
pub(super) struct EdgeRows<'a> {
    sheet: &'a DataSheet<'a>,
    /// The first row that is not empty. A word such as `unknown` in it is taken for a title or the
    /// name of a column, and not for a value.
    top: usize,
    /// The columns that hold mostly numbers.
    value_columns: Vec<usize>,
}

impl<'a> EdgeRows<'a> {
    pub(super) fn new(sheet: &'a DataSheet<'a>, value_columns: Vec<usize>) -> Self {
        Self { sheet, top: sheet.head().first().copied().unwrap_or(0), value_columns }
    }

    /// The cells of text that the row has where values belong, leaving out the usual marks for
    /// "missing". The list is empty if the row has any number, or if the user's script states that
    /// it is the row of column names (`sheet.names_row`).
    fn texts_in_value_columns(&self, row: usize) -> Vec<&'a str> {
        let sheet = self.sheet;
        let is_text = sheet.names_row != Some(Some(row)) && !sheet.has_number(row);
        let cells = self.value_columns.iter().map(|&column| sheet.cell(row, column));
        cells.filter(|cell| is_text && !is_missing(cell)).collect()
    }

    /// Whether all the row's text is failed values, so that it cannot be the row of names. A failed
    /// value is an abbreviated mark such as `n.d.`, a word for "missing", or a mistyped number.
    /// Different texts such as `1.1.2` and `1.1.3` do not count, since they are more likely codes
    /// that name the columns.
    pub(super) fn holds_failed_values(&self, row: usize) -> bool {
        let texts = self.texts_in_value_columns(row);
        let is_failed = |text: &&str| {
            is_abbreviated_mark(text)
                || (row > self.top && is_word_for_missing(text))
                || (is_mistyped_number(text) && texts.iter().all(|other| other == text))
        };
        !texts.is_empty() && texts.iter().all(is_failed)
    }

    /// The row above which the names must lie: `first`, the first row of data, or else the topmost
    /// of the rows of failed values just above it.
    pub(super) fn end_of_names(&self, first: usize) -> usize {
        (0..first).rev().take_while(|&row| self.holds_failed_values(row)).last().unwrap_or(first)
    }

    /// Reports the rows next to `data`, the range of rows that are read. Warns of those that are
    /// more likely values than a header or footer, and notes those that could be either.
    pub(super) fn report(&self, data: RangeInclusive<usize>, remarks: &mut ReadRemarks) {
        let (sheet, (first, last)) = (self.sheet, data.into_inner());
        let is_likely_value = |&row: &usize| {
            let texts = self.texts_in_value_columns(row);
            self.holds_failed_values(row)
                || (row > self.top && !texts.is_empty() && texts.into_iter().all(has_decimals))
        };
        let mut above: Vec<usize> = (0..first).rev().take_while(is_likely_value).collect();
        above.reverse();
        let below: Vec<usize> = (last + 1..sheet.height()).take_while(is_likely_value).collect();
        self.warn(&above, remarks);
        self.warn(&below, remarks);

        let filled = |row| sheet.cells(row).filter(|cell| !cell.is_empty()).count();
        // The row just above the data may be an observation only if the row above that could hold
        // the names, and both have equally many filled cells.
        if above.is_empty()
            && first >= self.top + 2
            && filled(first - 1) == filled(first - 2)
            && !sheet.has_number(first - 2)
        {
            self.note(first - 1, "part of the header", remarks);
        }
        // The row just below may be one if it has the shape of a row of data, and is not prose.
        if below.is_empty()
            && last + 1 < sheet.height()
            && filled(last + 1) == filled(last)
            && !self.texts_in_value_columns(last + 1).iter().any(|text| text.contains(' '))
        {
            self.note(last + 1, "a footer", remarks);
        }
    }

    /// Warns that these rows, each of which has text, are left out.
    fn warn(&self, rows: &[usize], remarks: &mut ReadRemarks) {
        const MOST_LISTED: usize = 50;
        let (sheet, Some(&row)) = (self.sheet, rows.first()) else { return };
        let text = self.texts_in_value_columns(row)[0];
        let numbers = rows.iter().take(MOST_LISTED).map(|&row| sheet.row_number(row).to_string());
        remarks.warnings.push(format!(
            "{} (\"{}\") is not read as an observation; correct it if it is one, add `missing: {}` if it marks a missing value, or else add `ignore_rows: [{}]`",
            sheet.place(row),
            excerpt(text),
            literal(text),
            numbers.collect::<Vec<_>>().join(", ")
        ));
    }

    /// Notes that the row is taken for `role`, such as "a footer", if it has text that could stand
    /// for a value.
    fn note(&self, row: usize, role: &str, remarks: &mut ReadRemarks) {
        if let Some(text) = self.texts_in_value_columns(row).into_iter().find(|text| !is_date(text))
        {
            remarks.notes.push(format!(
                "{} (\"{}\") is taken for {role}; if it marks a missing value, add `missing: {}`",
                self.sheet.place(row),
                excerpt(text),
                literal(text)
            ));
        }
    }
}
