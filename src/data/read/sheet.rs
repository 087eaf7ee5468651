//! [`DataSheet`], the cells of a text file, a Stata file or one sheet of a workbook, as rows of
//! text.
//!
//! The parser of each file format builds a sheet, cell by cell. Later stages of loading a data file
//! then find dates and values in it, whatever the format was. A sheet is one string and the offsets
//! of its cells, so the cells of a text file need not be copied. The indices of rows and columns
//! start at 0. Empty rows are kept, so that messages can give the row numbers that a spreadsheet
//! program would show.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write;
use std::sync::Arc;

use rayon::prelude::*;

use super::cell::{SPREADSHEET_ORIGIN, is_number};
use super::limits::{self, MOST_COLUMNS, MOST_ROWS, MOST_TITLE_ROWS};
use crate::data::Date;
use crate::limits::DATA_BYTES;

/// The character that opens the text of a cell which a workbook or Stata file stores as a number.
/// If the number has a *label*, a text to show in its place, a second such character and the label
/// follow the digits.
const NUMBER_MARK: char = '\0';

/// The kind of file that a sheet came from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SheetFormat {
    /// Text with this character between its cells.
    Separated(u8),
    /// Text with at least this many spaces between its cells.
    Spaced(usize),
    Workbook,
    /// The names of the variables are row 0, so that rows are numbered as observations are.
    Stata,
}

/// The cells of one sheet. Rows may differ in length, and a cell beyond the end of its row reads as
/// empty.
pub(super) struct DataSheet<'a> {
    /// The name of the file, and of the sheet if there are several, for messages.
    pub(super) source: Arc<str>,
    pub(super) format: SheetFormat,
    /// The descriptions of the columns, where the format has them apart from the names.
    pub(super) labels: Vec<String>,
    /// The column that the file itself declares to hold the time.
    pub(super) time_column: Option<usize>,
    /// The day that 0 stands for, where a spreadsheet stores dates as counts of days.
    pub(super) origin: Date,
    /// The row of column names, as the user states it: `Some(Some(row))` for that row, `Some(None)`
    /// for a file without names, and `None` if the row is to be guessed.
    pub(super) names_row: Option<Option<usize>>,
    /// The row and column of each formula that has no saved result, and so reads as an empty cell.
    pub(super) unsaved_formulas: Vec<(u32, u32)>,
    /// Maps the row and column of an empty cell to the row of the cell above that it is merged
    /// with.
    merged: HashMap<(usize, usize), usize>,
    /// The text of all the cells, row by row, with one byte between any two.
    text: Cow<'a, str>,
    /// The offset in `text` of each cell, and lastly the offset at which a further cell would
    /// start.
    starts: Vec<u32>,
    /// The index in `starts` of the first cell of each row, and lastly of the row that is being
    /// built.
    rows: Vec<u32>,
    /// Whether each row is to be read as an empty one.
    ignored: Vec<bool>,
    /// The number of cells past which building the sheet fails.
    most_cells: usize,
}

impl<'a> DataSheet<'a> {
    /// A sheet without rows. Its cells are then either marked off in `text` with
    /// [`Self::end_cell`], or appended with [`Self::push_text`] and [`Self::push_number`].
    pub(super) fn new(format: SheetFormat, text: Cow<'a, str>, most_cells: usize) -> Self {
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

    /// Attaches `text` to a sheet whose cells were marked off in that text before the sheet held
    /// it. Only the format, the bounds, the ignored rows and the limit on cells are kept.
    pub(super) fn over(self, text: Cow<'_, str>) -> DataSheet<'_> {
        let Self { format, starts, rows, ignored, most_cells, .. } = self;
        DataSheet { starts, rows, ignored, ..DataSheet::new(format, text, most_cells) }
    }

    /// Reserves memory for this many more rows and cells.
    pub(super) fn reserve(&mut self, rows: usize, cells: usize) {
        self.starts.reserve(cells);
        self.rows.reserve(rows);
        self.ignored.reserve(rows);
    }

    /// Ends a cell before the byte at `end`. The next cell starts after that byte. Fails past a
    /// limit on size.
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

    /// Ends the row that is being built. Fails past a limit on size.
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

    /// Appends a cell of text to the row that is being built.
    pub(super) fn push_text(&mut self, text: &str) -> Result<(), String> {
        self.text.to_mut().push_str(text.trim_start_matches(NUMBER_MARK));
        self.close_pushed()
    }

    /// Appends a cell that the file stores as a number. If it has a label, the cell's text is that
    /// label.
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

    /// Ends the cell whose text has just been appended.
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

    /// The bytes of text in the sheet, as a measure of its memory.
    pub(super) fn text_len(&self) -> usize {
        self.text.len()
    }

    /// Replaces the stored text of a cell, padding included. Does nothing if the lengths differ.
    pub(super) fn overwrite(&mut self, row: usize, column: usize, text: &str) {
        let index = self.rows[row] as usize + column;
        let place = self.starts[index] as usize..self.starts[index + 1] as usize - 1;
        if place.len() == text.len() {
            self.text.to_mut().replace_range(place, text);
        }
    }

    /// Records that the cell at `top` and `column` is merged with those in `rows` below it. Its
    /// text, such as a name or a date, then holds for each of those rows that has a number. If the
    /// cell is itself stored as a number, it is not repeated.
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

    /// Whether the sheet came from a text file, which stores no numbers as such.
    pub(super) fn is_text(&self) -> bool {
        matches!(self.format, SheetFormat::Separated(_) | SheetFormat::Spaced(_))
    }

    /// The number of rows, empty ones included.
    pub(super) fn height(&self) -> usize {
        self.ignored.len()
    }

    /// The number of cells in the row, which is 0 if the row is ignored.
    #[inline(always)]
    pub(super) fn width(&self, row: usize) -> usize {
        if self.ignored[row] { 0 } else { (self.rows[row + 1] - self.rows[row]) as usize }
    }

    /// The row's number as the user sees it: from 1, except that a Stata file's names are row 0.
    pub(super) fn row_number(&self, row: usize) -> usize {
        row + usize::from(self.format != SheetFormat::Stata)
    }

    /// Names the row in a message, as "prices.csv, row 12".
    pub(super) fn place(&self, row: usize) -> String {
        format!("{}, row {}", self.source, self.row_number(row))
    }

    /// The stored text of a cell, or of the cell that it is merged with, before any trimming.
    #[inline(always)]
    fn raw(&self, row: usize, column: usize) -> &str {
        let text = if column < self.width(row) { self.written(row, column) } else { "" };
        if text.is_empty() && !self.merged.is_empty() {
            self.merged_with(row, column)
        } else {
            text
        }
    }

    /// The stored text of the cell that an empty one is merged with, or an empty text if there is
    /// none.
    #[cold]
    fn merged_with(&self, row: usize, column: usize) -> &str {
        let has_cell = |&&top: &&usize| column < (self.rows[top + 1] - self.rows[top]) as usize;
        let top = self.merged.get(&(row, column)).filter(has_cell).filter(|_| !self.ignored[row]);
        top.map_or("", |&top| self.written(top, column))
    }

    /// The stored text of a cell that is known to exist.
    #[inline(always)]
    fn written(&self, row: usize, column: usize) -> &str {
        let index = self.rows[row] as usize + column;
        &self.text[self.starts[index] as usize..self.starts[index + 1] as usize - 1]
    }

    /// The text of a cell, without the spaces and quotes around it. A quote within it stays
    /// doubled, as CSV writes it.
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

    /// Whether the text of the cell starts with a digit. This is faster than a test of
    /// [`Self::cell`].
    #[inline(always)]
    pub(super) fn starts_with_digit(&self, row: usize, column: usize) -> bool {
        let is_digit = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_digit);
        let start = || self.starts[self.rows[row] as usize + column] as usize;
        // The shortcut looks at the first stored byte. For an empty cell that is the separator, so
        // the separator must not be a digit.
        let is_plain =
            matches!(self.format, SheetFormat::Separated(mark) if !mark.is_ascii_digit());
        is_plain && column < self.width(row) && is_digit(self.text.as_bytes().get(start()))
            || is_digit(self.cell(row, column).as_bytes().first())
    }

    /// Strips a cell's stored text of padding and quotes. Of a stored number, it leaves the label
    /// or the digits.
    fn unwrapped<'s>(&self, raw: &'s str) -> &'s str {
        if !self.is_text() {
            let is_number = raw.starts_with(NUMBER_MARK);
            return trimmed(
                raw.rsplit_once(NUMBER_MARK).filter(|_| is_number).map_or(raw, |(_, shown)| shown),
            );
        }
        let text = trimmed(raw);
        text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(text, trimmed)
    }

    /// Applies `read` to the cell in `column` of each of the rows, on all cores if the rows are
    /// many.
    pub(super) fn read_down<T: Send>(
        &self,
        column: usize,
        rows: &[u32],
        read: impl Fn(&str) -> T + Sync,
    ) -> Vec<T> {
        const FEWEST_ROWS_PER_TASK: usize = 1 << 14;
        let of_row = |&row: &u32| read(self.cell(row as usize, column));
        match rows.len() < 2 * FEWEST_ROWS_PER_TASK {
            true => rows.iter().map(of_row).collect(),
            false => rows.par_iter().with_min_len(FEWEST_ROWS_PER_TASK).map(of_row).collect(),
        }
    }

    /// The text of a cell as a name: on one line, with single spaces, and with CSV's doubled quotes
    /// undone.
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

    /// Whether the cell is stored as a number, or is the text of one with either decimal mark.
    pub(super) fn holds_number(&self, row: usize, column: usize) -> bool {
        self.stored_number(row, column).is_some() || is_number(self.cell(row, column))
    }

    /// Whether the row has a number that could be a value. Numbers in a stated row of names do not
    /// count.
    pub(super) fn has_number(&self, row: usize) -> bool {
        self.names_row != Some(Some(row))
            && (0..self.width(row)).any(|column| self.holds_number(row, column))
    }

    /// The text of each cell in the row, as [`Self::cell`] gives it.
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

    /// The first [`MOST_TITLE_ROWS`] rows that are not empty, among which a table must start.
    pub(super) fn head(&self) -> Vec<usize> {
        (0..self.height()).filter(|&row| !self.is_blank(row)).take(MOST_TITLE_ROWS).collect()
    }
}

/// Whether the character is white space, or invisible like a byte-order mark or a mark of
/// direction.
fn is_padding(c: char) -> bool {
    c.is_whitespace()
        || c.is_control()
        || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(is_padding)
}
