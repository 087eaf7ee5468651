//! The cells of a file, whatever its format.
//!
//! A sheet is one string and the offsets of its cells, so a text file is never copied. Rows keep the
//! numbers that a spreadsheet program would show, since empty ones are kept too.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write;
use std::sync::Arc;

use rayon::prelude::*;

use super::cell::{SPREADSHEET_ORIGIN, is_number};
use super::limits::{self, MOST_COLUMNS, MOST_ROWS, MOST_TITLE_ROWS};
use crate::data::Date;
use crate::limits::DATA_BYTES;

/// Opens a cell that the file stores as a number. A second one is followed by the number's label.
const NUMBER_MARK: char = '\0';

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    /// Text with this character between its cells.
    Separated(u8),
    /// Text with at least this many spaces between its cells.
    Spaced(usize),
    Workbook,
    /// The names of the variables are row 0, so that rows are numbered as observations are.
    Stata,
}

pub(super) struct Sheet<'a> {
    /// The file, and the sheet if there are several, for messages.
    pub(super) source: Arc<str>,
    pub(super) format: Format,
    /// The descriptions of the columns, where the format has them apart from the names.
    pub(super) labels: Vec<String>,
    /// The column that the file itself declares to hold the time.
    pub(super) time_column: Option<usize>,
    /// The day that a spreadsheet's counts start from.
    pub(super) origin: Date,
    /// The row of names, or that there is none, if the script says.
    pub(super) names_row: Option<Option<usize>>,
    /// The row and column of each formula that has no saved result, and so reads as an empty cell.
    pub(super) unsaved_formulas: Vec<(u32, u32)>,
    /// The row whose cell an empty one is merged with, by the empty one's row and column.
    merged: HashMap<(usize, usize), usize>,
    text: Cow<'a, str>,
    /// Where each cell starts, and where the next would. One byte lies between two cells.
    starts: Vec<u32>,
    /// The first cell of each row, and of the next.
    rows: Vec<u32>,
    ignored: Vec<bool>,
    most_cells: usize,
}

impl<'a> Sheet<'a> {
    /// A sheet without rows, whose cells are to be marked off in `text` or pushed after it.
    pub(super) fn new(format: Format, text: Cow<'a, str>, most_cells: usize) -> Self {
        Self {
            source: Arc::from(""),
            format,
            labels: Vec::new(),
            time_column: None,
            origin: SPREADSHEET_ORIGIN,
            names_row: None,
            unsaved_formulas: Vec::new(),
            merged: HashMap::new(),
            text,
            starts: vec![0],
            rows: vec![0],
            ignored: Vec::new(),
            most_cells,
        }
    }

    /// The sheet over `text`, in which its cells were marked off.
    pub(super) fn over(self, text: Cow<'_, str>) -> Sheet<'_> {
        let Self { format, starts, rows, ignored, most_cells, .. } = self;
        Sheet { starts, rows, ignored, ..Sheet::new(format, text, most_cells) }
    }

    /// Makes room for so many more.
    pub(super) fn reserve(&mut self, rows: usize, cells: usize) {
        self.starts.reserve(cells);
        self.rows.reserve(rows);
        self.ignored.reserve(rows);
    }

    /// Ends a cell before the byte at `end`.
    #[inline(always)]
    pub(super) fn end_cell(&mut self, end: usize) -> Result<(), String> {
        if self.open_width() >= MOST_COLUMNS {
            return Err(limits::too_many(MOST_COLUMNS, "columns"));
        }
        if end as u64 > DATA_BYTES {
            return Err(limits::too_large(DATA_BYTES, " as text"));
        }
        self.starts.push(end as u32 + 1);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn end_row(&mut self) -> Result<(), String> {
        if self.height() >= MOST_ROWS {
            return Err(limits::too_many(MOST_ROWS, "rows"));
        }
        if self.cell_count() > self.most_cells {
            return Err(limits::too_many(self.most_cells, "cells"));
        }
        self.rows.push(self.cell_count() as u32);
        self.ignored.push(false);
        Ok(())
    }

    pub(super) fn push_text(&mut self, text: &str) -> Result<(), String> {
        self.text.to_mut().push_str(text.trim_start_matches(NUMBER_MARK));
        self.close_pushed()
    }

    pub(super) fn push_number(&mut self, number: f64, label: Option<&str>) -> Result<(), String> {
        let text = self.text.to_mut();
        // Writing to a string cannot fail.
        let _ = if number.fract() == 0.0 && number.abs() < 1e16 {
            write!(text, "{NUMBER_MARK}{}", number as i64)
        } else {
            write!(text, "{NUMBER_MARK}{number:?}")
        };
        if let Some(label) = label {
            text.push(NUMBER_MARK);
            text.push_str(label);
        }
        self.close_pushed()
    }

    fn close_pushed(&mut self) -> Result<(), String> {
        self.text.to_mut().push('\n');
        self.end_cell(self.text.len() - 1)
    }

    /// The number of cells in the row that is not yet ended.
    pub(super) fn open_width(&self) -> usize {
        self.cell_count() - self.rows[self.height()] as usize
    }

    pub(super) fn cell_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn text_len(&self) -> usize {
        self.text.len()
    }

    /// Replaces the text of a cell by another of the same length.
    pub(super) fn overwrite(&mut self, row: usize, column: usize, text: &str) {
        let index = self.rows[row] as usize + column;
        let place = self.starts[index] as usize..self.starts[index + 1] as usize - 1;
        if place.len() == text.len() {
            self.text.to_mut().replace_range(place, text);
        }
    }

    /// Has a label or a date hold for the rows of numbers that its cell is merged with.
    pub(super) fn merge_down(&mut self, top: usize, rows: std::ops::Range<usize>, column: usize) {
        if self.stored_number(top, column).is_none() {
            let rows: Vec<usize> = rows.filter(|&row| self.has_number(row)).collect();
            self.merged.extend(rows.into_iter().map(|row| ((row, column), top)));
        }
    }

    /// Makes the row read as an empty one.
    pub(super) fn ignore(&mut self, row: usize) {
        self.ignored[row] = true;
    }

    pub(super) fn is_ignored(&self, row: usize) -> bool {
        self.ignored[row]
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self.format, Format::Separated(_) | Format::Spaced(_))
    }

    pub(super) fn height(&self) -> usize {
        self.ignored.len()
    }

    #[inline(always)]
    pub(super) fn width(&self, row: usize) -> usize {
        if self.ignored[row] { 0 } else { (self.rows[row + 1] - self.rows[row]) as usize }
    }

    /// The row's number as the user sees it.
    pub(super) fn row_number(&self, row: usize) -> usize {
        row + usize::from(self.format != Format::Stata)
    }

    /// "prices.csv, row 12".
    pub(super) fn place(&self, row: usize) -> String {
        format!("{}, row {}", self.source, self.row_number(row))
    }

    #[inline(always)]
    fn raw(&self, row: usize, column: usize) -> &str {
        let own = if column < self.width(row) { self.written(row, column) } else { "" };
        if own.is_empty() && !self.merged.is_empty() { self.merged_with(row, column) } else { own }
    }

    #[cold]
    fn merged_with(&self, row: usize, column: usize) -> &str {
        let has_cell = |&&top: &&usize| column < (self.rows[top + 1] - self.rows[top]) as usize;
        let top = self.merged.get(&(row, column)).filter(has_cell).filter(|_| !self.ignored[row]);
        top.map_or("", |&top| self.written(top, column))
    }

    #[inline(always)]
    fn written(&self, row: usize, column: usize) -> &str {
        let index = self.rows[row] as usize + column;
        &self.text[self.starts[index] as usize..self.starts[index + 1] as usize - 1]
    }

    /// The text of a cell, without the spaces and quotes around it. Quotes within it are still doubled.
    #[inline(always)]
    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        let raw = self.raw(row, column);
        let is_plain = |byte: &u8| byte.is_ascii_graphic() && *byte != b'"';
        if raw.as_bytes().first().is_none_or(is_plain) && raw.as_bytes().last().is_none_or(is_plain)
        {
            return raw;
        }
        self.unwrapped(raw)
    }

    /// Whether [`Self::cell`] does, which its first byte mostly shows.
    #[inline(always)]
    pub(super) fn starts_with_digit(&self, row: usize, column: usize) -> bool {
        let is_digit = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_digit);
        let start = || self.starts[self.rows[row] as usize + column] as usize;
        // The byte after an empty cell is its separator.
        let is_plain = matches!(self.format, Format::Separated(mark) if !mark.is_ascii_digit());
        is_plain && column < self.width(row) && is_digit(self.text.as_bytes().get(start()))
            || is_digit(self.cell(row, column).as_bytes().first())
    }

    fn unwrapped<'s>(&self, raw: &'s str) -> &'s str {
        if !self.is_text() {
            let is_number = raw.starts_with(NUMBER_MARK);
            return trimmed(
                raw.rsplit_once(NUMBER_MARK).filter(|_| is_number).map_or(raw, |parts| parts.1),
            );
        }
        let text = trimmed(raw);
        text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(text, trimmed)
    }

    /// `read` of the cell in `column` of each row, on all cores if they are many.
    pub(super) fn read_down<T: Send>(
        &self,
        column: usize,
        rows: &[u32],
        read: impl Fn(&str) -> T + Sync,
    ) -> Vec<T> {
        const FEWEST: usize = 1 << 14;
        let of_row = |&row: &u32| read(self.cell(row as usize, column));
        match rows.len() < 2 * FEWEST {
            true => rows.iter().map(of_row).collect(),
            false => rows.par_iter().with_min_len(FEWEST).map(of_row).collect(),
        }
    }

    /// The text of a cell as a name: on one line, with single spaces and quotes.
    pub(super) fn name(&self, row: usize, column: usize) -> String {
        let words = self.cell(row, column).split(is_padding).filter(|word| !word.is_empty());
        let name = words.collect::<Vec<_>>().join(" ");
        if self.is_text() { name.replace("\"\"", "\"") } else { name }
    }

    /// The value of a cell that the file stores as a number.
    #[inline(always)]
    pub(super) fn stored_number(&self, row: usize, column: usize) -> Option<f64> {
        if self.is_text() {
            return None;
        }
        let digits = self.raw(row, column).strip_prefix(NUMBER_MARK)?;
        let (number, _): (f64, _) = fast_float2::parse_partial(digits).ok()?;
        number.is_finite().then_some(number)
    }

    pub(super) fn holds_number(&self, row: usize, column: usize) -> bool {
        self.stored_number(row, column).is_some() || is_number(self.cell(row, column))
    }

    /// Whether the row has a number that could be a value.
    pub(super) fn has_number(&self, row: usize) -> bool {
        self.names_row != Some(Some(row))
            && (0..self.width(row)).any(|column| self.holds_number(row, column))
    }

    pub(super) fn cells(
        &self,
        row: usize,
    ) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    pub(super) fn is_blank(&self, row: usize) -> bool {
        self.cells(row).all(str::is_empty)
    }

    /// Whether the row is just `""`, as programs write an empty cell that has no other beside it.
    pub(super) fn is_empty_string(&self, row: usize) -> bool {
        self.is_text() && self.width(row) == 1 && trimmed(self.raw(row, 0)) == "\"\""
    }

    /// The first rows that are not empty: those in which a table must start.
    pub(super) fn head(&self) -> Vec<usize> {
        (0..self.height()).filter(|&row| !self.is_blank(row)).take(MOST_TITLE_ROWS).collect()
    }
}

fn is_padding(c: char) -> bool {
    c.is_whitespace()
        || c.is_control()
        || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(is_padding)
}
