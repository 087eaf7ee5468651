//! Tells the rows of data in a sheet from its titles, headers and footers.
//!
//! This is part of guessing how to read a data file, and runs once it is known where the dates are.
//! A *sheet* is the file's rows of text cells, and the *width* of a row is its number of cells.
//! Rows and columns are counted from 0. The *head* of a sheet is its first few hundred rows that
//! are not empty, within which a table must start.
//!
//! The dates run down some columns (`DateColumns`), or across a row (`DateRow`) in a *wide* table,
//! or are absent. A row *has a value* if it has a number outside the columns of its date. A
//! *header* is the rows that describe the columns, of which at most one is the *row of names*.

use super::date_columns::is_non_numeric_date;
use super::runs::runs_like_dates;
use super::undated::undated_body;
use crate::data::read::cell::{is_missing, role_of};
use crate::data::read::limits::MOST_TITLE_ROWS;
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use crate::data::read::request::LoadRequest;
use crate::data::read::sheet::{DataSheet, SheetFormat};
use crate::data::read::spec::{DateColumns, DateLayout, DateRow, HeaderRows, not_a_date};
use crate::suggest::counted;

/// The rows of a sheet that hold data, and the rows with numbers that were left out around them.
pub(super) struct TableBody {
    /// The rows of data, in rising order.
    pub(super) rows: Vec<u32>,
    /// The *blocks* into which titles or repeated headers divide the data. There is at least one.
    pub(super) blocks: Vec<RowBlock>,
    /// The rows with values that were left out between the header and the data. The row of names is
    /// among them if it looks like data.
    pub(super) above: Vec<usize>,
    /// The rows with numbers below the data.
    pub(super) below: Vec<usize>,
}

/// A run of rows of data from one title or header to the next, with the header that names its
/// columns.
pub(super) struct RowBlock {
    pub(super) first_row: usize,
    pub(super) header_rows: HeaderRows,
}

impl RowBlock {
    /// Returns the row that shows how many cells the block's rows should have, and that number of
    /// cells.
    fn model_row_and_width(&self, sheet: &DataSheet) -> (usize, usize) {
        let row = self.header_rows.names_row.unwrap_or(self.first_row);
        // `shift` counts the cells that the row of names lacks at its start, as in R's output.
        (row, sheet.width(row) + self.header_rows.shift)
    }
}

impl TableBody {
    /// Finds the rows of data in a sheet with this layout, and checks that their cells line up.
    pub(super) fn find(
        sheet: &DataSheet,
        layout: &DateLayout,
        request: &LoadRequest,
        remarks: &mut ReadRemarks,
    ) -> Result<Self> {
        let body = match layout {
            DateLayout::Down { dates, .. } => body_beside_dates(sheet, dates)?,
            DateLayout::Across(dates) => body_under_dates(sheet, dates, remarks),
            DateLayout::Undated => undated_body(sheet, request, remarks)?,
        };
        if body.is_rectangular(sheet) {
            return Ok(body);
        }
        body.require_even_widths(sheet)?;
        if let DateLayout::Down { .. } | DateLayout::Undated = layout {
            body.warn_of_short_row(sheet, remarks);
        }
        Ok(body)
    }

    /// Whether the data are one block, all of whose rows are as wide as its row of names.
    fn is_rectangular(&self, sheet: &DataSheet) -> bool {
        let [block] = &self.blocks[..] else { return false };
        !self.rows.is_empty() && {
            let (_, width) = block.model_row_and_width(sheet);
            self.rows.iter().all(|&row| sheet.width(row as usize) == width)
        }
    }

    /// The index of the block that holds the row.
    pub(super) fn block_of(&self, row: u32) -> usize {
        self.blocks.partition_point(|block| block.first_row <= row as usize).saturating_sub(1)
    }

    /// Warns of the first row of a text file that is shorter than an adjacent row of its block,
    /// where that row's extra cells include a number. The short row may have lost any of its cells,
    /// and not only the last ones.
    fn warn_of_short_row(&self, sheet: &DataSheet, remarks: &mut ReadRemarks) {
        let mut rows = self.rows.iter().map(|&row| row as usize).filter(|_| sheet.is_text());
        let Some(mut above) = rows.next() else { return };
        for row in rows {
            let (short, full) =
                if sheet.width(row) < sheet.width(above) { (row, above) } else { (above, row) };
            let width = sheet.width(short);
            if (2..sheet.width(full)).contains(&width)
                && (width..sheet.width(full)).any(|column| sheet.holds_number(full, column))
                && self.block_of(short as u32) == self.block_of(full as u32)
            {
                return remarks.warnings.push(format!(
                    "{} has {width} cells, but row {} has {}; the values that it lacks are taken to be its last ones",
                    sheet.place(short),
                    sheet.row_number(full),
                    sheet.width(full)
                ));
            }
            above = row;
        }
    }

    /// Fails if a row of a text file has its values in the wrong columns. That is so if it has a
    /// cell too many, or if it has too few and only spaces separate the cells.
    fn require_even_widths(&self, sheet: &DataSheet) -> Result<()> {
        if !sheet.is_text() {
            return Ok(());
        }
        for &row in &self.rows {
            let (model, expected) = self.blocks[self.block_of(row)].model_row_and_width(sheet);
            let (row, width) = (row as usize, sheet.width(row as usize));
            let is_spaced = matches!(sheet.format, SheetFormat::Spaced(_));
            let is_long =
                width > expected && sheet.cells(row).skip(expected).any(|cell| !cell.is_empty());
            if is_long || (is_spaced && width != expected) {
                let advice = match sheet.format {
                    SheetFormat::Separated(b',') if expected == 1 => {
                        "for decimal commas add `decimal: \"comma\"`"
                    }
                    SheetFormat::Separated(_) => {
                        "a cell that holds the separator must be in quotes"
                    }
                    _ => {
                        "between spaces, a missing value needs a mark such as NA, and text with a space needs quotes"
                    }
                };
                let cells = counted(width, "cell");
                return Err(ReadProblem::new(format!(
                    "{} has {cells}, but row {} has {expected}",
                    sheet.place(row),
                    sheet.row_number(model)
                ))
                .hint(format!(
                    "{advice}; `ignore_rows: {}` leaves the row out",
                    sheet.row_number(row)
                )));
            }
        }
        Ok(())
    }
}

pub(super) fn starts_with_digit(text: &str) -> bool {
    text.as_bytes().first().is_some_and(u8::is_ascii_digit)
}

/// The error that no row of data was found in the head of the sheet.
pub(super) fn no_table(sheet: &DataSheet) -> ReadProblem {
    ReadProblem::new(format!(
        "{} has no table of numbers that starts within {MOST_TITLE_ROWS} rows",
        sheet.source
    ))
}

/// The rows in the head of the sheet. If the user states the row of names, only those below it.
pub(super) fn head_of_data(sheet: &DataSheet) -> Vec<usize> {
    sheet.head().into_iter().filter(|&row| Some(row) > sheet.names_row.flatten()).collect()
}

/// Finds the data of a table whose dates run down: from the first dated row to the last. Between
/// them, a row with values but no date is an error, and a row of text starts a new block.
fn body_beside_dates(sheet: &DataSheet, dates: &DateColumns) -> Result<TableBody> {
    let head = head_of_data(sheet);
    let is_dated = |&row: &usize| dates.is_dated(sheet, row);
    // The data start at a dated row. One that has no value, and is followed by a row without a
    // date, is passed over: it is probably the date of the download.
    let starts_data = |&index: &usize| {
        is_dated(&head[index])
            && (dates.has_value(sheet, head[index]) || head.get(index + 1).is_none_or(is_dated))
    };
    let first = head[(0..head.len()).find(starts_data).ok_or_else(|| no_table(sheet))?];
    // They end at the last row with a date, or with a value beside what may be a mistyped date.
    // `written` is the text in the row's date columns.
    let is_data = |row: &usize| {
        is_dated(row)
            || (starts_with_digit(&dates.written(sheet, *row)) && dates.has_value(sheet, *row))
    };
    let last = (first..sheet.height()).rfind(is_data).unwrap_or(first);

    // `has_dated_header` says that a row above the data has dates too, which describe the columns.
    let header_rows = HeaderRows::find(sheet, 0..first, &dates.columns, dates.has_dated_header);
    let column = dates.columns[0];
    let column_name = match header_rows
        .names_row
        .map(|row| sheet.name(row, column))
        .filter(|name| !name.is_empty() && header_rows.shift == 0)
    {
        Some(name) => format!("column `{}`", excerpt(&name)),
        None => format!("column {}", column + 1),
    };
    let refuse = |row| Err(not_a_date(sheet, row, &column_name, &dates.written(sheet, row)));
    // Sort the rows with values above the data. If the date cell starts with a digit, and the row
    // is not above the names, it has a bad date. Other rows are part of the header, or go in
    // `above`.
    let mut above = Vec::new();
    // A header of several rows may have one of numbers, such as codes, above its last one of text.
    let last_text =
        head.iter().rfind(|&&row| row < first && !sheet.has_number(row) && sheet.width(row) > 1);
    for &row in
        head.iter().take_while(|&&row| row < first).filter(|&&row| dates.has_value(sheet, row))
    {
        let text = dates.written(sheet, row);
        let is_below_names = header_rows.names_row.is_none_or(|names| names < row);
        if starts_with_digit(&text) && (is_below_names || header_rows.names_row == Some(row)) {
            return refuse(row);
        } else if Some(&row) < last_text
            && text.starts_with(char::is_alphabetic)
            && !text.contains(char::is_numeric)
        {
            continue;
        } else if is_below_names
            || (header_rows.names_row == Some(row) && holds_values(sheet, row, first, &text))
        {
            above.push(row);
        }
    }

    let mut body = TableBody {
        rows: Vec::with_capacity(last + 1 - first),
        blocks: vec![RowBlock { first_row: first, header_rows }],
        above,
        below: numbers_below(sheet, last),
    };
    // The first of the rows of text since the latest row of data, if there are any.
    let mut titles_from = None;
    for row in first..=last {
        if sheet.starts_with_digit(row, column) || is_dated(&row) {
            if let Some(from) = titles_from.take() {
                // The new block has its own header only if that names a column in which this row
                // has a number. Otherwise the text was a title, and the previous header still
                // holds.
                let new_header = HeaderRows::find(sheet, from..row, &dates.columns, false);
                let names_values = |names: usize| {
                    let is_name = |column| {
                        !is_missing(sheet.cell(names, column)) && !dates.columns.contains(&column)
                    };
                    (0..sheet.width(row))
                        .any(|column| is_name(column) && sheet.holds_number(row, column))
                };
                let inherited = &body.blocks[body.blocks.len() - 1].header_rows;
                let header_rows = if new_header.names_row.is_some_and(names_values) {
                    new_header
                } else {
                    inherited.clone()
                };
                body.blocks.push(RowBlock { first_row: row, header_rows });
            }
            body.rows.push(row as u32);
        } else if dates.has_value(sheet, row) {
            return refuse(row);
        } else if !sheet.is_blank(row) {
            titles_from.get_or_insert(row);
        }
    }
    Ok(body)
}

/// Whether the row that is taken for the names looks like data whose date, `label`, is mistyped. It
/// must have numbers wherever `first`, the first row of data, has them, and `label` must not be a
/// heading such as "Year", which `role_of` knows.
fn holds_values(sheet: &DataSheet, row: usize, first: usize, label: &str) -> bool {
    let mut columns = (0..sheet.width(first)).filter(|&column| sheet.holds_number(first, column));
    let is_value = |column| sheet.holds_number(row, column) || sheet.cell(row, column) == label;
    !label.is_empty() && role_of(label).is_none() && columns.all(is_value)
}

/// The rows below the row `last` that have a number.
pub(super) fn numbers_below(sheet: &DataSheet, last: usize) -> Vec<usize> {
    (last + 1..sheet.height()).filter(|&row| sheet.has_number(row)).collect()
}

/// Finds the data of a wide table: the rows under its dates, down to any further row of dates.
fn body_under_dates(sheet: &DataSheet, dates: &DateRow, remarks: &mut ReadRemarks) -> TableBody {
    let (columns, first_row) = (&dates.columns, dates.lowest_row() + 1);
    let under_dates = |row: usize| {
        columns
            .iter()
            .take_while(move |&&column| column < sheet.width(row))
            .map(move |&column| sheet.cell(row, column))
    };
    let mut rows = Vec::new();
    for row in (first_row..sheet.height())
        .filter(|&row| sheet.width(row) > columns[0] && !sheet.is_blank(row))
    {
        let filled = under_dates(row).filter(|cell| !cell.is_empty());
        // A row of dates has several, and none that could be a number. Numbers such as years count
        // too, if they advance as dates do and the row starts like the first row of dates.
        let is_dates = || {
            filled.clone().count() > 1
                && (filled.clone().all(is_non_numeric_date)
                    || (!rows.is_empty()
                        && sheet.cell(row, 0) == sheet.cell(dates.row, 0)
                        && runs_like_dates(filled.clone())))
        };
        if is_dates() {
            remarks
                .warnings
                .push(format!("{} starts another table, which is left out", sheet.place(row)));
            break;
        }
        rows.push(row as u32);
    }
    TableBody {
        rows,
        blocks: vec![RowBlock { first_row, header_rows: HeaderRows::at(dates.row) }],
        above: Vec::new(),
        below: Vec::new(),
    }
}
