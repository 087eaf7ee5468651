//! Reads Excel (xlsx and xls) and OpenDocument (ods) workbooks with the `calamine` crate.
//!
//! Each worksheet becomes a `DataSheet`, the rows of text cells that every data format is turned
//! into, within a `Tab` that adds its name and whether it is hidden. A sheet is built by pushing
//! cells onto its unfinished last row. Date cells become ISO text; a workbook stores them as counts
//! of days from an *origin*, which is usually `SPREADSHEET_ORIGIN` (30 December 1899). Sizes are
//! checked before and during reading, so that a small file cannot exhaust memory. Errors are
//! messages for the user.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufReader, Cursor, Read};

use calamine::{
    Data, Dimensions, Ods, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx, XlsxError,
};
use zip::ZipArchive;

use super::archive::ZIP;
use super::{Tab, moment, repeats};
use crate::data::date::SECONDS_PER_DAY;
use crate::data::read::cell::{SPREADSHEET_ORIGIN, is_date};
use crate::data::read::limits::{self, LARGEST_WORKBOOK, MOST_ODS_ROWS, MOST_WORKBOOK_CELLS};
use crate::data::read::problem::excerpt;
use crate::data::read::sheet::{DataSheet, SheetFormat};
use crate::data::{Date, Frequency};

/// The first bytes of Microsoft's compound file format, which holds an xls workbook.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

/// The workbooks that are zip archives.
#[derive(PartialEq)]
pub(super) enum ZippedWorkbookKind {
    OpenDocument,
    Excel,
    BinaryExcel,
}

/// True if the bytes start like a workbook. Other zip archives have been unpacked before this.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// The kind of workbook that a zip archive is, by the names of its parts, or `None` for any other
/// archive.
pub(super) fn kind(archive: &ZipArchive<Cursor<&[u8]>>) -> Option<ZippedWorkbookKind> {
    let has = |part: &str| archive.file_names_raw().any(|name| name.ends_with(part.as_bytes()));
    if has("workbook.bin") {
        Some(ZippedWorkbookKind::BinaryExcel)
    } else if has("mimetype") && has("content.xml") {
        Some(ZippedWorkbookKind::OpenDocument)
    } else {
        has("workbook.xml").then_some(ZippedWorkbookKind::Excel)
    }
}

/// Reads all the worksheets, and returns a description of the format with them.
pub(super) fn read(bytes: &[u8]) -> Result<(&'static str, Vec<Tab<'static>>), String> {
    let input = Cursor::new(bytes);
    // Workbooks from old Macs count their days from 1904.
    let origin = |is_1904| {
        if is_1904 { Date::year(1904).first_in(Frequency::Daily) } else { SPREADSHEET_ORIGIN }
    };
    let (description, tabs) = if bytes.starts_with(COMPOUND_FILE) {
        let mut options = XlsOptions::default();
        options.max_cells = MOST_WORKBOOK_CELLS;
        let book = Xls::new_with_options(input, options).map_err(damaged)?;
        let merges = |book: &mut Xls<_>, name: &str| book.merge_cells_by_sheet_name(name).ok();
        (
            "an Excel 97 workbook",
            read_tabs(origin(book.has_1904_epoch()), book, read_whole_sheet, merges)?,
        )
    } else if is_open_document(bytes)? {
        let book = Ods::new(input).map_err(damaged)?;
        ("an OpenDocument workbook", read_tabs(origin(false), book, read_whole_sheet, |_, _| None)?)
    } else {
        let book = Xlsx::new(input).map_err(damaged)?;
        let merges = |book: &mut Xlsx<_>, name: &str| book.merge_cells_by_sheet_name(name).ok();
        (
            "an Excel workbook",
            read_tabs(origin(book.has_1904_epoch()), book, read_streamed_sheet, merges)?,
        )
    };
    if tabs.is_empty() {
        return Err("the workbook has no sheet of cells".to_owned());
    }
    Ok((description, tabs))
}

fn damaged(error: impl Display) -> String {
    format!("the workbook is damaged or protected ({})", excerpt(&error.to_string()))
}

/// True for an OpenDocument workbook, and false for xlsx. It fails for an xlsb workbook, and for
/// one that would be too large once unpacked.
fn is_open_document(bytes: &[u8]) -> Result<bool, String> {
    let cut_short = |error: zip::result::ZipError| {
        format!("the workbook or archive is damaged or cut short ({})", excerpt(&error.to_string()))
    };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(cut_short)?;
    if kind(&archive) == Some(ZippedWorkbookKind::BinaryExcel) {
        return Err("it is a binary workbook (xlsb); save it as xlsx".to_owned());
    }
    let is_open_document = kind(&archive) == Some(ZippedWorkbookKind::OpenDocument);
    if archive.decompressed_size().is_some_and(|size| size > LARGEST_WORKBOOK.into()) {
        return Err(too_large());
    }
    // The sizes that an archive declares may be false, so each part is also unpacked and discarded.
    let mut bytes_left = LARGEST_WORKBOOK;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut part.take(bytes_left + 1), &mut io::sink()).map_err(damaged)?;
        bytes_left = bytes_left.checked_sub(size).ok_or_else(too_large)?;
    }
    if is_open_document {
        // This format can repeat a cell many times in a few bytes, so its expanded size counts too.
        let content = BufReader::new(archive.by_name("content.xml").map_err(damaged)?);
        let extent = repeats::measure(content).map_err(damaged)?;
        check_size_limits(usize::try_from(extent.cells).unwrap_or(usize::MAX), extent.bytes)?;
        if extent.rows > MOST_ODS_ROWS as u64 {
            return Err(limits::too_many(MOST_ODS_ROWS, "rows in a sheet"));
        }
    }
    Ok(is_open_document)
}

fn too_large() -> String {
    limits::too_large(LARGEST_WORKBOOK, " once unpacked")
}

fn check_size_limits(cells: usize, bytes: u64) -> Result<(), String> {
    if cells > MOST_WORKBOOK_CELLS {
        Err(limits::too_many(MOST_WORKBOOK_CELLS, "cells"))
    } else if bytes > LARGEST_WORKBOOK {
        Err(too_large())
    } else {
        Ok(())
    }
}

/// Reads each worksheet of `book`. `fill` copies a worksheet's cells into a sheet, and `merges`
/// gives its ranges of merged cells; both depend on the format.
fn read_tabs<'a, Book: Reader<Cursor<&'a [u8]>>>(
    origin: Date,
    mut book: Book,
    fill: impl Fn(&mut Book, &str, &mut DataSheet) -> Result<(), String>,
    merges: impl Fn(&mut Book, &str) -> Option<Vec<Dimensions>>,
) -> Result<Vec<Tab<'static>>, String> {
    let (mut tabs, mut cells, mut bytes) = (Vec::new(), 0, 0);
    for listed in book.sheets_metadata().to_vec() {
        if listed.typ != SheetType::WorkSheet {
            continue;
        }
        let mut sheet =
            DataSheet::new(SheetFormat::Workbook, Cow::Borrowed(""), MOST_WORKBOOK_CELLS);
        sheet.origin = origin;
        fill(&mut book, &listed.name, &mut sheet)?;
        sheet.end_row()?;
        resolve_zero_counts(&mut sheet);
        // Merged cells matter only where they leave an empty cell in a row with numbers. Finding
        // them takes another pass over the file, so that is checked first.
        let has_blank = |row| sheet.cells(row).any(str::is_empty) && sheet.has_number(row);
        if (0..sheet.height()).any(has_blank) {
            apply_merged_cells(&mut sheet, &merges(&mut book, &listed.name).unwrap_or_default());
        }
        cells += sheet.cell_count() + sheet.height();
        bytes += sheet.text_len() as u64;
        check_size_limits(cells, bytes)?;
        tabs.push(Tab::new(listed.name, listed.visible != SheetVisible::Visible, sheet));
    }
    Ok(tabs)
}

/// A date cell with the count 0 may be midnight or the origin, and was written as
/// `ZERO_COUNT_TEXT`, which is midnight. This replaces it by the origin's date if the cell above or
/// below is a date, as when a workbook counts from 1904 and its data start then.
fn resolve_zero_counts(sheet: &mut DataSheet) {
    let origin = sheet.origin.to_string();
    for row in 0..sheet.height() {
        for column in 0..sheet.width(row) {
            let is_day = |row: usize| {
                let cell = if row < sheet.height() { sheet.cell(row, column) } else { "" };
                cell.len() >= origin.len() && is_date(cell)
            };
            if sheet.cell(row, column) == moment::ZERO_COUNT_TEXT.trim_end()
                && (is_day(row + 1) || is_day(row.wrapping_sub(1)))
            {
                sheet.overwrite(row, column, &origin);
            }
        }
    }
}

/// Makes a label or date in a merged cell apply to each of the rows that the cell spans.
fn apply_merged_cells(sheet: &mut DataSheet, ranges: &[Dimensions]) {
    // Valid ranges do not overlap, so they cover no more rows than this. It bounds the work that a
    // damaged file can cause.
    let mut budget = sheet.cell_count() + sheet.height();
    for range in ranges {
        let (top, column) = (range.start.0 as usize, range.start.1 as usize);
        let rows = top + 1..sheet.height().min(range.end.0 as usize + 1);
        let Some(left) = budget.checked_sub(rows.len()) else { return };
        budget = left;
        if !rows.is_empty() {
            sheet.merge_down(top, rows, column);
        }
    }
}

/// Copies a worksheet that the library loads whole, as it does for xls and ods.
fn read_whole_sheet<'a, Book: Reader<Cursor<&'a [u8]>, Error: Display>>(
    book: &mut Book,
    name: &str,
    sheet: &mut DataSheet,
) -> Result<(), String> {
    let range = book.worksheet_range(name).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().try_for_each(|(row, column, data)| {
        append_cell(sheet, top as usize + row, left as usize + column, data)
    })
}

/// Copies an xlsx worksheet cell by cell, so that one cell far from the rest does not allocate the
/// whole rectangle between them.
fn read_streamed_sheet(
    book: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    sheet: &mut DataSheet,
) -> Result<(), String> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    loop {
        let cell = match cells.next_cell_with_formula_metadata() {
            Ok(Some(cell)) => cell,
            Ok(None) => return Ok(()),
            // Excel keeps adding kinds of error. An unknown one is a missing value, like the rest.
            Err(XlsxError::CellError(_)) => continue,
            Err(error) => return Err(damaged(error)),
        };
        let ((row, column), data) = (cell.pos, Data::from(cell.value));
        // A formula without a saved result reads as empty. It is noted, so that an error can say
        // so.
        if cell.formula.is_some() && data == Data::Empty {
            sheet.unsaved_formulas.push(cell.pos);
            check_size_limits(sheet.unsaved_formulas.len(), 0)?;
        }
        append_cell(sheet, row as usize, column as usize, &data)?;
    }
}

/// Appends a cell at `row` and `column`, padding with empty rows and cells up to there. Cells must
/// arrive in reading order.
fn append_cell(
    sheet: &mut DataSheet,
    row: usize,
    column: usize,
    data: &Data,
) -> Result<(), String> {
    if *data == Data::Empty {
        return Ok(());
    }
    // `height` counts the finished rows, and `open_width` the cells of the unfinished one.
    if (row, column) < (sheet.height(), sheet.open_width()) {
        return Err(damaged("its cells are out of order"));
    }
    check_size_limits(row + sheet.cell_count(), sheet.text_len() as u64)?;
    while sheet.height() < row {
        sheet.end_row()?;
    }
    while sheet.open_width() < column {
        sheet.push_text("")?;
    }
    match data {
        Data::Int(number) => sheet.push_number(*number as f64, None),
        Data::Float(number) => sheet.push_number(*number, None),
        Data::Bool(flag) => {
            sheet.push_number(f64::from(*flag), Some(if *flag { "TRUE" } else { "FALSE" }))
        }
        Data::String(text) | Data::DateTimeIso(text) => sheet.push_text(text),
        Data::DurationIso(text) => {
            sheet.push_text(&moment::iso_duration_text(text).unwrap_or(text.clone()))
        }
        Data::DateTime(date_time) => {
            let text = if date_time.is_duration() {
                moment::duration_text(date_time.as_f64() * SECONDS_PER_DAY as f64)
            } else {
                moment::day_count_text(date_time.as_f64(), sheet.origin)
            };
            sheet.push_text(&text.unwrap_or("#DATE!".to_owned()))
        }
        Data::Error(error) => sheet.push_text(&error.to_string()),
        Data::Empty => Ok(()),
    }
}
