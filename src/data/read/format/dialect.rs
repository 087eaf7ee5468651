//! Finds, from the start of a text, what separates its cells.

use std::borrow::Cow;

use super::text::{cell_end, split};
use crate::data::read::cell::{is_date, is_number, role_of};
use crate::data::read::limits::MOST_COLUMNS;
use crate::data::read::request::Decimal;
use crate::data::read::sheet::Format;

/// How well a text reads in one format.
#[derive(Clone, Copy, Default)]
struct Fit {
    /// The digits that fall into numbers and dates.
    digits: usize,
    /// Those of them in rows that open with a digit, as titles seldom do.
    leading_digits: usize,
    /// The rows that have the usual width.
    even_rows: usize,
    /// Those with one cell fewer, as a header may have.
    short_rows: usize,
    /// Whether most rows have that width, and so has a row without numbers.
    has_header: bool,
}

impl Fit {
    fn of(sample: &str, format: Format) -> Self {
        let Ok(sheet) = split(sample.as_bytes(), format) else { return Self::default() };
        let sheet = sheet.over(Cow::Borrowed(sample));
        let filled: Vec<usize> = (0..sheet.height()).filter(|&row| !sheet.is_blank(row)).collect();
        let mut widths: Vec<usize> = filled.iter().map(|&row| sheet.width(row)).collect();
        widths.sort_unstable();
        let runs = widths.chunk_by(|a, b| a == b);
        let usual = runs.max_by_key(|run| run.len()).map_or(0, |run| run[0]);

        let least = if matches!(format, Format::Separated(_)) { 2 } else { 1 };
        let mut fit = Self::default();
        for &row in filled.iter().filter(|&&row| sheet.width(row) >= least) {
            let read = sheet.cells(row).filter(|cell| is_number(cell) || is_date(cell));
            let digits = read.flat_map(str::bytes).filter(u8::is_ascii_digit).count();
            fit.digits += digits;
            if sheet.cell(row, 0).starts_with(|c: char| c.is_ascii_digit()) {
                fit.leading_digits += digits;
            }
            fit.short_rows += usize::from(sheet.width(row) + 1 == usual);
            if sheet.width(row) == usual {
                fit.has_header |= fit.even_rows == 0 && digits == 0;
                fit.even_rows += 1;
            }
        }
        fit.has_header &= fit.digits > 0 && 3 * fit.even_rows > 2 * filled.len();
        fit
    }
}

/// The format under which most of the digits at the start of the text fall into numbers and dates.
pub(super) fn likeliest_format(text: &str, decimal: Option<Decimal>) -> Format {
    const LINES: usize = 600;
    const BYTES: usize = 1 << 18;
    let end = memchr::memchr_iter(b'\n', text.as_bytes()).nth(LINES).unwrap_or(text.len());
    // However wide the table is, the sample must reach past its names.
    let third_line = memchr::memchr_iter(b'\n', text.as_bytes()).nth(2).unwrap_or(text.len());
    let most = third_line.clamp(BYTES, 64 * BYTES);
    let sample = &text[..text.floor_char_boundary(end.min(most))];

    let [wide, narrow] = [2, 1].map(|spaces| Fit::of(sample, Format::Spaced(spaces)));
    let is_led = 2 * narrow.leading_digits > narrow.digits;
    let rank = |fit: Fit| {
        (if is_led { fit.leading_digits } else { fit.digits }, fit.even_rows, fit.short_rows)
    };
    let (spaced, by_spaces) = if rank(wide) > rank(narrow) {
        (Format::Spaced(2), wide)
    } else {
        (Format::Spaced(1), narrow)
    };
    // Of equal scores, the last wins.
    let separated = b",|;\t"
        .iter()
        .filter(|separator| sample.as_bytes().contains(separator))
        .map(|&separator| (separator, Fit::of(sample, Format::Separated(separator))))
        .max_by_key(|(_, fit)| fit.digits);
    let Some((separator, fit)) = separated else { return spaced };
    let is_better = match separator {
        // Splitting at spaces splits at tabs as well, and finds the numbers within text besides.
        b'\t' => 4 * fit.digits >= by_spaces.digits,
        _ if fit.has_header => true,
        b',' if decimal == Some(Decimal::Comma) => fit.digits > by_spaces.digits,
        _ => fit.digits >= by_spaces.digits,
    };
    if is_better { Format::Separated(separator) } else { spaced }
}

/// R's `write.table` quotes every name, and writes none over the quoted row names.
pub(super) fn has_row_names(text: &str, format: Format) -> bool {
    fn cells(line: &str, format: Format) -> Vec<&str> {
        let mut at = 0;
        let next = || {
            let end = (at <= line.len()).then(|| cell_end(line.as_bytes(), at, format))?;
            Some(line[std::mem::replace(&mut at, end + 1)..end].trim_ascii())
        };
        std::iter::from_fn(next).take(MOST_COLUMNS).collect()
    }
    fn unquoted<'a>(cell: &&'a str) -> Option<&'a str> {
        cell.strip_prefix('"')?.strip_suffix('"').filter(|inner| !inner.is_empty())
    }
    let mut lines = text.split(['\n', '\r']).filter(|line| !line.is_empty());
    let mut next = || cells(lines.next().unwrap_or_default(), format);
    let (names, row) = (next(), next());
    let Some((name, label)) = unquoted(&names[0]).zip(unquoted(&row[0])) else { return false };
    text.starts_with('"')
        && row.len() == names.len() + 1
        && names.iter().all(|name| unquoted(name).is_some())
        && !row[names.len()].is_empty()
        && row.iter().any(|cell| is_number(cell))
        && !(role_of(name).is_some() && is_date(label))
}
