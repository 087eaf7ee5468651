//! Splits a text data file, such as CSV, into a `DataSheet`, which is rows of cells.
//!
//! A sheet holds the text and the byte offset at which each cell ends, so no cell is copied. The
//! format is `Separated(byte)`, or `Spaced(n)` for cells that are parted by a tab or by at least
//! `n` spaces, where `n` is 1 or 2. Quoted cells may contain separators and line ends. Comment
//! lines are kept, so that rows keep their numbers, but are *ignored*: they read as empty rows.
//! Errors are messages for the user.

use std::borrow::Cow;

use super::dialect::{has_row_names, likeliest_format};
use super::marks::each_mark;
use crate::data::read::cell::is_missing;
use crate::data::read::limits::{self, MOST_CELLS, MOST_ROWS};
use crate::data::read::request::ParseOptions;
use crate::data::read::sheet::{DataSheet, SheetFormat};

/// Splits the text by the separator that the user states in `options`, or else by the one that the
/// file declares, or else by the likeliest one, which depends on any stated decimal mark.
pub(super) fn read<'a>(
    text: Cow<'a, str>,
    options: &ParseOptions,
) -> Result<DataSheet<'a>, String> {
    let declared = declared_separator(&text);
    let format = match options.separator.or(declared) {
        Some(b' ') => SheetFormat::Spaced(1),
        Some(separator) => SheetFormat::Separated(separator),
        None => likeliest_format(&text, options.decimal),
    };
    check_size_limits(text.as_bytes(), format)?;
    // R writes no heading above its row names, so an empty one is inserted.
    let text = match format {
        _ if !has_row_names(&text, format) => text,
        SheetFormat::Separated(mark) => Cow::Owned(format!("\"\"{}{text}", char::from(mark))),
        _ => Cow::Owned(format!("\"\"  {text}")),
    };
    let mut sheet = split(text.as_bytes(), format)?.over(text);
    if declared.is_some() || starts_with_year_range(&sheet) {
        sheet.ignore(0);
    }
    Ok(sheet)
}

/// True if the first row holds only the first and last years of the rows below it, each of which
/// has a year and twelve months. NOAA's climate indices start this way.
fn starts_with_year_range(sheet: &DataSheet) -> bool {
    let is_year = |row: &usize| sheet.width(*row) == 13 && sheet.cell(*row, 0).len() == 4;
    let last = (1..sheet.height()).take_while(is_year).last();
    last.is_some_and(|last| sheet.cells(0).eq([sheet.cell(1, 0), sheet.cell(last, 0)]))
}

/// Fails early if the text has too many line feeds or separators, in quotes or not. Counting bytes
/// is far faster than splitting up to the limits on rows and cells, which splitting checks too.
fn check_size_limits(text: &[u8], format: SheetFormat) -> Result<(), String> {
    let exceeds =
        |mark, limit| text.len() > limit && memchr::memchr_iter(mark, text).count() > limit;
    match format {
        _ if exceeds(b'\n', MOST_ROWS) => Err(limits::too_many(MOST_ROWS, "rows")),
        SheetFormat::Separated(mark) if exceeds(mark, MOST_CELLS) => {
            Err(limits::too_many(MOST_CELLS, "cells"))
        }
        _ => Ok(()),
    }
}

/// Names the format's separator for a message, as in "commas".
pub(super) fn separators(format: SheetFormat) -> String {
    match format {
        SheetFormat::Separated(b',') => "commas".to_owned(),
        SheetFormat::Separated(b';') => "semicolons".to_owned(),
        SheetFormat::Separated(b'\t') => "tabs".to_owned(),
        SheetFormat::Separated(other) => format!("`{}`", char::from(other)),
        _ => "spaces".to_owned(),
    }
}

/// The separator in a first line such as `sep=;`, which is there for Excel.
fn declared_separator(text: &str) -> Option<u8> {
    match text.strip_prefix("sep=")?.as_bytes() {
        [separator, b'\r' | b'\n', ..] if !matches!(separator, b'\r' | b'\n' | b'"') => {
            Some(*separator)
        }
        _ => None,
    }
}

/// Finds the cells and rows of `text`. The sheet has only their offsets, until `DataSheet::over`
/// gives it the text.
pub(super) fn split(text: &[u8], format: SheetFormat) -> Result<DataSheet<'static>, String> {
    let mut sheet = DataSheet::new(format, Cow::Borrowed(""), MOST_CELLS);
    let (mut at, last_quote_or_hash) = (0, memchr::memrchr2(b'"', b'#', text));
    while at < text.len() {
        // The fast path takes over after the last quote or `#`, or at once if there is none, since
        // `None` is less than any `Some`.
        if let SheetFormat::Separated(separator) = format
            && Some(at) > last_quote_or_hash
        {
            return split_plain(sheet, text, at, separator);
        }
        let comment = is_comment(&text[at..], format);
        loop {
            let mut end = if comment { line_end(text, at) } else { cell_end(text, at, format) };
            let is_last = text.get(end).is_none_or(is_line_end);
            if text[end..].starts_with(b"\r\n") {
                end += 1;
            }
            sheet.end_cell(end)?;
            at = end + 1;
            if is_last {
                break;
            }
        }
        sheet.end_row()?;
        if comment {
            sheet.ignore(sheet.height() - 1);
        }
    }
    Ok(sheet)
}

/// Adds the rows from byte `start` on. They have no quote or comment, so every separator and line
/// end closes a cell, which allows a fast scan.
fn split_plain(
    mut sheet: DataSheet<'static>,
    text: &[u8],
    start: usize,
    separator: u8,
) -> Result<DataSheet<'static>, String> {
    let rest = &text[start..];
    let [lines, separators] =
        [b'\n', separator].map(|byte| memchr::memchr_iter(byte, rest).count());
    sheet.reserve(lines + 1, lines + separators + 1);
    // `each_mark` visits the offset of each separator, `\r` and `\n`.
    each_mark(rest, separator, |at| match rest[at..] {
        [b'\r', b'\n', ..] => Ok(()),
        [b'\r' | b'\n', ..] => sheet.end_cell(start + at).and_then(|()| sheet.end_row()),
        _ => sheet.end_cell(start + at),
    })?;
    if !rest.last().is_some_and(is_line_end) {
        sheet.end_cell(text.len())?;
        sheet.end_row()?;
    }
    Ok(sheet)
}

/// True if the line starts with a `#` that opens a comment. A column called `#` does not, and nor
/// does a spreadsheet's error value, such as `#N/A` or `#####`.
fn is_comment(line: &[u8], format: SheetFormat) -> bool {
    let [b'#', rest @ ..] = line else { return false };
    let cell = &line[..cell_end(line, 0, format)];
    !str::from_utf8(cell).is_ok_and(|cell| is_missing(cell.trim_ascii_end()))
        && rest
            .iter()
            .find(|&&byte| byte != b'#')
            .is_none_or(|&next| format != SheetFormat::Separated(next))
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

/// The offset of the first byte from `from` on that passes `test`, or else the length of the text.
fn seek(text: &[u8], from: usize, test: impl Fn(&u8) -> bool) -> usize {
    text[from..].iter().position(test).map_or(text.len(), |offset| from + offset)
}

fn line_end(text: &[u8], from: usize) -> usize {
    seek(text, from, is_line_end)
}

/// The offset of the separator or line end that closes the cell which starts at `start`.
#[inline]
pub(super) fn cell_end(text: &[u8], start: usize, format: SheetFormat) -> usize {
    match (format, text.get(start)) {
        // A first byte from `#` on in ASCII is no space, tab or quote, so a plain search will do.
        (SheetFormat::Separated(separator), Some(b'#'..)) => {
            memchr::memchr3(separator, b'\n', b'\r', &text[start..])
                .map_or(text.len(), |offset| start + offset)
        }
        _ => padded_cell_end(text, start, format),
    }
}

/// Finds the end of a cell that may start with spaces or a quote, or whose separator is spaces.
fn padded_cell_end(text: &[u8], start: usize, format: SheetFormat) -> usize {
    let separates = |byte: &u8| format == SheetFormat::Separated(*byte);
    let skip_spaces = |from| seek(text, from, |byte| !is_space(byte) || separates(byte));
    let first = skip_spaces(start);
    // Quotes protect separators only if the cell ends after the closing quote. Otherwise they are
    // ordinary characters.
    let closes_cell = |&after: &usize| {
        let next = skip_spaces(after);
        text.get(next).is_none_or(|byte| is_line_end(byte) || separates(byte))
            || (next > after && matches!(format, SheetFormat::Spaced(_)))
    };
    let mut at = after_quotes(text, first).filter(closes_cell).unwrap_or(first);
    match format {
        SheetFormat::Separated(separator) => {
            seek(text, at, |byte| *byte == separator || is_line_end(byte))
        }
        _ => loop {
            let end = seek(text, at, |byte| is_space(byte) || is_line_end(byte));
            at = skip_spaces(end);
            if text.get(at).is_none_or(is_line_end) {
                return at;
            }
            if format == SheetFormat::Spaced(1) || at - end > 1 || text[end] == b'\t' {
                return end;
            }
        },
    }
}

/// The offset just after the quoted text that starts at `open`, in which `""` is an escaped quote.
/// `None` if there is no quote at `open`, or it is never closed.
fn after_quotes(text: &[u8], open: usize) -> Option<usize> {
    let mut at = open;
    while text.get(at) == Some(&b'"') {
        at += memchr::memchr(b'"', &text[at + 1..])? + 2;
    }
    (at > open).then_some(at)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn cells(text: &str) -> Vec<Vec<String>> {
        let sheet = split(text.as_bytes(), SheetFormat::Separated(b',')).unwrap().over(text.into());
        (0..sheet.height()).map(|row| sheet.cells(row).map(str::to_owned).collect()).collect()
    }

    proptest! {
        #![proptest_config(Config {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        })]

        /// A quote in an added last row forces the rows before it off the fast path.
        #[test]
        fn plain_rows_split_like_any_others(
            pieces in prop::collection::vec(
                prop::sample::select(&["1", "ab", "é", " ", "\t", ",", "\r", "\n", "\r\n"][..]),
                1..200,
            ),
        ) {
            let text = pieces.concat();
            let ending = if text.ends_with(['\r', '\n']) { "" } else { "\n" };
            let mut wanted = cells(&format!("{text}{ending}\"last\""));
            prop_assert_eq!(wanted.pop(), Some(vec!["last".to_owned()]));
            prop_assert_eq!(cells(&text), wanted);
        }
    }
}
