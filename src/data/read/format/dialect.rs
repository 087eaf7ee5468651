//! Guesses what separates the cells of a text data file: commas, semicolons, tabs, bars or spaces.
//!
//! The start of the text is split in each candidate way. The right way leaves the most digits in
//! cells that parse as numbers or dates. The candidates are `SheetFormat::Separated(byte)`, and
//! `SheetFormat::Spaced(n)` for runs of at least `n` spaces. Splitting gives a *sheet* of rows, and
//! the *width* of a row is its number of cells. This file also detects the header that R writes,
//! which is one cell short.

use std::borrow::Cow;

use super::text::{cell_end, split};
use crate::data::read::cell::{is_date, is_number, role_of};
use crate::data::read::limits::MOST_COLUMNS;
use crate::data::read::request::Decimal;
use crate::data::read::sheet::SheetFormat;

/// How well a sample of text splits into a table in one format.
#[derive(Clone, Copy, Default)]
struct SplitScore {
    /// The number of digits in cells that parse as numbers or dates.
    digits: usize,
    /// The number of such digits in rows that start with a digit, which titles seldom do.
    leading_digits: usize,
    /// The number of rows that have the most common width.
    even_rows: usize,
    /// The number of rows with one cell fewer than that, as a header may have.
    short_rows: usize,
    /// True if the rows look like names over data: more than two thirds have the most common width,
    /// the first of those has no numbers or dates, and the sample has some.
    has_header: bool,
}

impl SplitScore {
    fn measure(sample: &str, format: SheetFormat) -> Self {
        // `split` finds only the bounds of the cells, and `over` attaches the text to them.
        let Ok(sheet) = split(sample.as_bytes(), format) else { return Self::default() };
        let sheet = sheet.over(Cow::Borrowed(sample));
        let filled: Vec<usize> = (0..sheet.height()).filter(|&row| !sheet.is_blank(row)).collect();
        let mut widths: Vec<usize> = filled.iter().map(|&row| sheet.width(row)).collect();
        widths.sort_unstable();
        let runs = widths.chunk_by(|a, b| a == b);
        let usual = runs.max_by_key(|run| run.len()).map_or(0, |run| run[0]);

        // A row without the separator is no evidence for that separator.
        let min_width = if matches!(format, SheetFormat::Separated(_)) { 2 } else { 1 };
        let mut score = Self::default();
        for &row in filled.iter().filter(|&&row| sheet.width(row) >= min_width) {
            let parsed = sheet.cells(row).filter(|cell| is_number(cell) || is_date(cell));
            let digits = parsed.flat_map(str::bytes).filter(u8::is_ascii_digit).count();
            score.digits += digits;
            if sheet.cell(row, 0).starts_with(|c: char| c.is_ascii_digit()) {
                score.leading_digits += digits;
            }
            score.short_rows += usize::from(sheet.width(row) + 1 == usual);
            if sheet.width(row) == usual {
                score.has_header |= score.even_rows == 0 && digits == 0;
                score.even_rows += 1;
            }
        }
        score.has_header &= score.digits > 0 && 3 * score.even_rows > 2 * filled.len();
        score
    }
}

/// The format under which the most digits at the start of the text fall into numbers and dates.
/// `decimal` is the decimal mark, if the user states it.
pub(super) fn likeliest_format(text: &str, decimal: Option<Decimal>) -> SheetFormat {
    const LINES: usize = 600;
    const BYTES: usize = 1 << 18;
    let end = memchr::memchr_iter(b'\n', text.as_bytes()).nth(LINES).unwrap_or(text.len());
    // However wide the table is, the sample must reach past its header.
    let third_line = memchr::memchr_iter(b'\n', text.as_bytes()).nth(2).unwrap_or(text.len());
    let max_bytes = third_line.clamp(BYTES, 64 * BYTES);
    let sample = &text[..text.floor_char_boundary(end.min(max_bytes))];

    // First choose between two or more spaces, which allows a space within a cell, and any space.
    // If most digits are in rows that start with one, only those count, which leaves out titles.
    let [wide, narrow] =
        [2, 1].map(|spaces| SplitScore::measure(sample, SheetFormat::Spaced(spaces)));
    let uses_leading_digits = 2 * narrow.leading_digits > narrow.digits;
    let rank = |score: SplitScore| {
        (
            if uses_leading_digits { score.leading_digits } else { score.digits },
            score.even_rows,
            score.short_rows,
        )
    };
    let (spaced, by_spaces) = if rank(wide) > rank(narrow) {
        (SheetFormat::Spaced(2), wide)
    } else {
        (SheetFormat::Spaced(1), narrow)
    };
    // Then find the best separator character. Of equal scores, the last in this list wins.
    let separated = b",|;\t"
        .iter()
        .filter(|separator| sample.as_bytes().contains(separator))
        .map(|&separator| {
            (separator, SplitScore::measure(sample, SheetFormat::Separated(separator)))
        })
        .max_by_key(|(_, score)| score.digits);
    let Some((separator, score)) = separated else { return spaced };
    let is_better = match separator {
        // Splitting at spaces splits at tabs too, and also finds numbers within text, so it tends
        // to score higher. Tabs therefore need only a quarter of its score.
        b'\t' => 4 * score.digits >= by_spaces.digits,
        _ if score.has_header => true,
        // If commas are decimal marks, they must do strictly better to be separators as well.
        b',' if decimal == Some(Decimal::Comma) => score.digits > by_spaces.digits,
        _ => score.digits >= by_spaces.digits,
    };
    if is_better { SheetFormat::Separated(separator) } else { spaced }
}

/// True if the text looks like the output of R's `write.table`, which quotes every column name and
/// writes none above the quoted row names. The header is then one cell shorter than the rows.
pub(super) fn has_row_names(text: &str, format: SheetFormat) -> bool {
    fn cells(line: &str, format: SheetFormat) -> Vec<&str> {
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
        // A heading such as "date" over a date shows that the first column does have a name.
        && !(role_of(name).is_some() && is_date(label))
}
