//! The column, or columns, that give each row its date.

use std::borrow::Cow;

use crate::data::read::cell::{Convention, Numerals, Role, is_date, is_number, parse_date};
use crate::data::read::sheet::Sheet;

/// A date; a date and a time; a year and its quarter or month; or a year, a month and a day.
#[derive(Clone)]
pub(crate) struct DateColumns {
    pub(crate) columns: Vec<usize>,
    /// What the second column holds, if its name says.
    pub(super) part: Option<Role>,
    pub(super) numerals: Numerals,
    /// Whether only the run of their numbers says that the columns belong together.
    pub(super) is_guessed: bool,
}

/// Whether the text is a date that could not be a number.
pub(super) fn is_spelt_date(text: &str) -> bool {
    !is_number(text) && is_date(text)
}

impl DateColumns {
    /// One column, whose bare numbers are read as its `rows` suggest.
    pub(super) fn single(sheet: &Sheet, column: usize, rows: &[usize], role: Option<Role>) -> Self {
        let cells = rows.iter().map(|&row| sheet.cell(row, column));
        Self {
            columns: vec![column],
            part: None,
            numerals: Numerals::of(cells, role == Some(Role::Year)),
            is_guessed: false,
        }
    }

    pub(super) fn joined(columns: Vec<usize>, part: Option<Role>) -> Self {
        Self { columns, part, numerals: Numerals::Calendar, is_guessed: false }
    }

    pub(super) fn text<'a>(&self, sheet: &'a Sheet, row: usize) -> Cow<'a, str> {
        /// A year that is written only at its first period holds for this many rows.
        const REACH: usize = 12;
        let first = sheet.cell(row, self.columns[0]);
        let Some(&second) = self.columns.get(1) else { return Cow::Borrowed(first) };
        let whole = |row, column| {
            let cell = sheet.cell(row, column);
            cell.strip_suffix(".0").unwrap_or(cell)
        };
        let part = whole(row, second);
        if part.is_empty() {
            return Cow::Borrowed(first);
        }
        let above = (row.saturating_sub(REACH)..=row).rev().map(|row| whole(row, self.columns[0]));
        let year = above.into_iter().find(|cell| !cell.is_empty()).unwrap_or_default();
        Cow::Owned(match (self.columns.get(2), self.part) {
            (Some(&day), _) => format!("{year} {part} {}", whole(row, day)),
            _ if !part.bytes().all(|byte| byte.is_ascii_digit()) => format!("{year} {part}"),
            (_, Some(Role::Month)) => format!("{year}M{part}"),
            (_, Some(Role::Quarter)) => format!("{year}Q{part}"),
            _ => format!("{year}:{part}"),
        })
    }

    pub(super) fn is_dated(&self, sheet: &Sheet, row: usize) -> bool {
        let text = self.text(sheet, row);
        parse_date(&text, &Convention { numerals: self.numerals, ..Convention::default() })
            .is_some()
            || is_spelt_date(&text)
    }

    /// Whether the row has a number outside its date.
    pub(super) fn has_value(&self, sheet: &Sheet, row: usize) -> bool {
        (0..sheet.width(row))
            .any(|column| !self.columns.contains(&column) && sheet.holds_number(row, column))
    }

    /// Whether at least half of `rows` have a date.
    pub(super) fn fit(&self, sheet: &Sheet, rows: &[usize]) -> bool {
        let dated = rows.iter().filter(|&&row| self.is_dated(sheet, row)).count();
        dated > 0 && 2 * dated >= rows.len()
    }
}
