//! Tells the rows of data from titles, headers and footers.

use super::date_columns::{DateColumns, is_spelt_date};
use super::date_row::DateRow;
use super::header::Heading;
use super::layout::Layout;
use super::runs::is_run;
use super::undated::undated;
use crate::data::read::cell::{is_missing, role_of};
use crate::data::read::limits::MOST_TITLE_ROWS;
use crate::data::read::problem::{Problem, Remarks, Result, excerpt};
use crate::data::read::request::Request;
use crate::data::read::sheet::{Format, Sheet};
use crate::suggest::counted;

pub(super) struct Body {
    pub(super) rows: Vec<u32>,
    /// At least one.
    pub(super) blocks: Vec<Block>,
    /// The rows of numbers from the names down to the data, and those below the data.
    pub(super) above: Vec<usize>,
    pub(super) below: Vec<usize>,
}

/// Rows of data from one title or header to the next.
pub(super) struct Block {
    pub(super) first_row: usize,
    pub(super) heading: Heading,
}

impl Block {
    /// The row that shows how many cells the others should have, and that number.
    fn model(&self, sheet: &Sheet) -> (usize, usize) {
        let row = self.heading.row.unwrap_or(self.first_row);
        (row, sheet.width(row) + self.heading.shift)
    }
}

impl Body {
    pub(super) fn find(
        sheet: &Sheet,
        layout: &Layout,
        request: &Request,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let body = match layout {
            Layout::Down { dates, .. } => dated(sheet, dates)?,
            Layout::Across(dates) => across(sheet, dates, remarks),
            Layout::Undated => undated(sheet, request, remarks)?,
        };
        if body.is_rectangular(sheet) {
            return Ok(body);
        }
        body.require_even(sheet)?;
        if let Layout::Down { .. } | Layout::Undated = layout {
            body.warn_of_short_row(sheet, remarks);
        }
        Ok(body)
    }

    /// Whether it is one block, all of whose rows are as wide as its names.
    fn is_rectangular(&self, sheet: &Sheet) -> bool {
        let [block] = &self.blocks[..] else { return false };
        !self.rows.is_empty() && {
            let (_, width) = block.model(sheet);
            self.rows.iter().all(|&row| sheet.width(row as usize) == width)
        }
    }

    /// The index of the block that holds the row.
    pub(super) fn block_of(&self, row: u32) -> usize {
        self.blocks.partition_point(|block| block.first_row <= row as usize).saturating_sub(1)
    }

    /// Among full rows, a short one may have lost any of its cells, and not only the last.
    fn warn_of_short_row(&self, sheet: &Sheet, remarks: &mut Remarks) {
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

    /// A row with a cell too many has its values in the wrong columns; between spaces, so has a short one.
    fn require_even(&self, sheet: &Sheet) -> Result<()> {
        if !sheet.is_text() {
            return Ok(());
        }
        for &row in &self.rows {
            let (model, expected) = self.blocks[self.block_of(row)].model(sheet);
            let (row, width) = (row as usize, sheet.width(row as usize));
            let is_spaced = matches!(sheet.format, Format::Spaced(_));
            let is_long =
                width > expected && sheet.cells(row).skip(expected).any(|cell| !cell.is_empty());
            if is_long || (is_spaced && width != expected) {
                let advice = match sheet.format {
                    Format::Separated(b',') if expected == 1 => {
                        "for decimal commas add `decimal: \"comma\"`"
                    }
                    Format::Separated(_) => "a cell that holds the separator must be in quotes",
                    _ => {
                        "between spaces, a missing value needs a mark such as NA, and text with a space needs quotes"
                    }
                };
                let cells = counted(width, "cell");
                return Err(Problem::new(format!(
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

pub(super) fn no_table(sheet: &Sheet) -> Problem {
    Problem::new(format!(
        "{} has no table of numbers that starts within {MOST_TITLE_ROWS} rows",
        sheet.source
    ))
}

pub(super) fn not_a_date(sheet: &Sheet, row: usize, column: &str, text: &str) -> Problem {
    let cause = if text.is_empty() {
        "the date is missing".to_owned()
    } else {
        format!("\"{}\" is not a date", excerpt(text))
    };
    Problem::new(format!("{}, {column}: {cause}", sheet.place(row))).hint(format!(
        "correct it, or leave the row out with `ignore_rows: {}`",
        sheet.row_number(row)
    ))
}

/// The first rows that are not empty, after any that the script calls the header.
pub(super) fn head_of_data(sheet: &Sheet) -> Vec<usize> {
    sheet.head().into_iter().filter(|&row| Some(row) > sheet.names_row.flatten()).collect()
}

fn dated(sheet: &Sheet, dates: &DateColumns) -> Result<Body> {
    let head = head_of_data(sheet);
    let is_dated = |&row: &usize| dates.is_dated(sheet, row);
    // A date on its own above the header is that of the download.
    let starts = |&index: &usize| {
        is_dated(&head[index])
            && (dates.has_value(sheet, head[index]) || head.get(index + 1).is_none_or(is_dated))
    };
    let first = head[(0..head.len()).find(starts).ok_or_else(|| no_table(sheet))?];
    let is_data = |row: &usize| {
        is_dated(row)
            || (starts_with_digit(&dates.written(sheet, *row)) && dates.has_value(sheet, *row))
    };
    let last = (first..sheet.height()).rfind(is_data).unwrap_or(first);

    let heading = Heading::find(sheet, 0..first, &dates.columns, dates.has_dated_header);
    let column = dates.columns[0];
    let column_name = match heading
        .row
        .map(|row| sheet.name(row, column))
        .filter(|name| !name.is_empty() && heading.shift == 0)
    {
        Some(name) => format!("column `{}`", excerpt(&name)),
        None => format!("column {}", column + 1),
    };
    let refuse = |row| Err(not_a_date(sheet, row, &column_name, &dates.written(sheet, row)));
    let mut above = Vec::new();
    // A header of several rows may have one of numbers, such as codes, above its last one of text.
    let last_text =
        head.iter().rfind(|&&row| row < first && !sheet.has_number(row) && sheet.width(row) > 1);
    for &row in
        head.iter().take_while(|&&row| row < first).filter(|&&row| dates.has_value(sheet, row))
    {
        let text = dates.written(sheet, row);
        let is_below_names = heading.row.is_none_or(|names| names < row);
        if starts_with_digit(&text) && (is_below_names || heading.row == Some(row)) {
            return refuse(row);
        } else if Some(&row) < last_text
            && text.starts_with(char::is_alphabetic)
            && !text.contains(char::is_numeric)
        {
            continue;
        } else if is_below_names
            || (heading.row == Some(row) && holds_values(sheet, row, first, &text))
        {
            above.push(row);
        }
    }

    let mut body = Body {
        rows: Vec::with_capacity(last + 1 - first),
        blocks: vec![Block { first_row: first, heading }],
        above,
        below: numbers_below(sheet, last),
    };
    let mut titles_from = None;
    for row in first..=last {
        if sheet.starts_with_digit(row, column) || is_dated(&row) {
            if let Some(from) = titles_from.take() {
                let own = Heading::find(sheet, from..row, &dates.columns, false);
                let names_values = |names: usize| {
                    let is_name = |column| {
                        !is_missing(sheet.cell(names, column)) && !dates.columns.contains(&column)
                    };
                    (0..sheet.width(row))
                        .any(|column| is_name(column) && sheet.holds_number(row, column))
                };
                let inherited = &body.blocks[body.blocks.len() - 1].heading;
                let heading =
                    if own.row.is_some_and(names_values) { own } else { inherited.clone() };
                body.blocks.push(Block { first_row: row, heading });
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

/// Whether a row that is taken for the names looks like one of data with a bad date.
fn holds_values(sheet: &Sheet, row: usize, first: usize, label: &str) -> bool {
    let mut columns = (0..sheet.width(first)).filter(|&column| sheet.holds_number(first, column));
    let is_value = |column| sheet.holds_number(row, column) || sheet.cell(row, column) == label;
    !label.is_empty() && role_of(label).is_none() && columns.all(is_value)
}

pub(super) fn numbers_below(sheet: &Sheet, last: usize) -> Vec<usize> {
    (last + 1..sheet.height()).filter(|&row| sheet.has_number(row)).collect()
}

fn across(sheet: &Sheet, dates: &DateRow, remarks: &mut Remarks) -> Body {
    let (columns, first_row) = (&dates.columns, dates.bottom() + 1);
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
        let is_dates = || {
            filled.clone().count() > 1
                && (filled.clone().all(is_spelt_date)
                    || (!rows.is_empty()
                        && sheet.cell(row, 0) == sheet.cell(dates.row, 0)
                        && is_run(filled.clone())))
        };
        if is_dates() {
            remarks
                .warnings
                .push(format!("{} starts another table, which is left out", sheet.place(row)));
            break;
        }
        rows.push(row as u32);
    }
    Body {
        rows,
        blocks: vec![Block { first_row, heading: Heading::at(dates.row) }],
        above: Vec::new(),
        below: Vec::new(),
    }
}
