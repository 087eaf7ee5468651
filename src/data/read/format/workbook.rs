//! Reads Excel and OpenDocument workbooks.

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
use crate::data::read::sheet::{Format, Sheet};
use crate::data::{Date, Frequency};

const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

/// The workbooks that are zip archives.
#[derive(PartialEq)]
pub(super) enum Kind {
    OpenDocument,
    Excel,
    BinaryExcel,
}

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn kind(archive: &ZipArchive<Cursor<&[u8]>>) -> Option<Kind> {
    let has = |part: &str| archive.file_names_raw().any(|name| name.ends_with(part.as_bytes()));
    if has("workbook.bin") {
        Some(Kind::BinaryExcel)
    } else if has("mimetype") && has("content.xml") {
        Some(Kind::OpenDocument)
    } else {
        has("workbook.xml").then_some(Kind::Excel)
    }
}

/// What kind of workbook it is, and its sheets.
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
        ("an Excel 97 workbook", tabs(origin(book.has_1904_epoch()), book, whole_sheet, merges)?)
    } else if is_open_document(bytes)? {
        let book = Ods::new(input).map_err(damaged)?;
        ("an OpenDocument workbook", tabs(origin(false), book, whole_sheet, |_, _| None)?)
    } else {
        let book = Xlsx::new(input).map_err(damaged)?;
        let merges = |book: &mut Xlsx<_>, name: &str| book.merge_cells_by_sheet_name(name).ok();
        ("an Excel workbook", tabs(origin(book.has_1904_epoch()), book, streamed_sheet, merges)?)
    };
    if tabs.is_empty() {
        return Err("the workbook has no sheet of cells".to_owned());
    }
    Ok((description, tabs))
}

fn damaged(error: impl Display) -> String {
    format!("the workbook is damaged or protected ({})", excerpt(&error.to_string()))
}

/// Tells the two zipped formats apart, and refuses one that is too large.
fn is_open_document(bytes: &[u8]) -> Result<bool, String> {
    let cut_short = |error: zip::result::ZipError| {
        format!("the workbook or archive is damaged or cut short ({})", excerpt(&error.to_string()))
    };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(cut_short)?;
    if kind(&archive) == Some(Kind::BinaryExcel) {
        return Err("it is a binary workbook (xlsb); save it as xlsx".to_owned());
    }
    let is_open_document = kind(&archive) == Some(Kind::OpenDocument);
    if archive.decompressed_size().is_some_and(|size| size > LARGEST_WORKBOOK.into()) {
        return Err(too_large());
    }
    // The sizes that an archive declares may be false, so it is also unpacked once to nowhere.
    let mut room = LARGEST_WORKBOOK;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    if is_open_document {
        let content = BufReader::new(archive.by_name("content.xml").map_err(damaged)?);
        let extent = repeats::measure(content).map_err(damaged)?;
        require_room(usize::try_from(extent.cells).unwrap_or(usize::MAX), extent.bytes)?;
        if extent.rows > MOST_ODS_ROWS as u64 {
            return Err(limits::too_many(MOST_ODS_ROWS, "rows in a sheet"));
        }
    }
    Ok(is_open_document)
}

fn too_large() -> String {
    limits::too_large(LARGEST_WORKBOOK, " once unpacked")
}

fn require_room(cells: usize, bytes: u64) -> Result<(), String> {
    if cells > MOST_WORKBOOK_CELLS {
        Err(limits::too_many(MOST_WORKBOOK_CELLS, "cells"))
    } else if bytes > LARGEST_WORKBOOK {
        Err(too_large())
    } else {
        Ok(())
    }
}

fn tabs<'a, Book: Reader<Cursor<&'a [u8]>>>(
    origin: Date,
    mut book: Book,
    fill: impl Fn(&mut Book, &str, &mut Sheet) -> Result<(), String>,
    merges: impl Fn(&mut Book, &str) -> Option<Vec<Dimensions>>,
) -> Result<Vec<Tab<'static>>, String> {
    let (mut tabs, mut cells, mut bytes) = (Vec::new(), 0, 0);
    for listed in book.sheets_metadata().to_vec() {
        if listed.typ != SheetType::WorkSheet {
            continue;
        }
        let mut sheet = Sheet::new(Format::Workbook, Cow::Borrowed(""), MOST_WORKBOOK_CELLS);
        sheet.origin = origin;
        fill(&mut book, &listed.name, &mut sheet)?;
        sheet.end_row()?;
        date_the_origin(&mut sheet);
        // Finding the merged cells takes another pass, which a sheet without such blanks can spare.
        let has_blank = |row| sheet.cells(row).any(str::is_empty) && sheet.has_number(row);
        if (0..sheet.height()).any(has_blank) {
            merge(&mut sheet, &merges(&mut book, &listed.name).unwrap_or_default());
        }
        cells += sheet.cell_count() + sheet.height();
        bytes += sheet.text_len() as u64;
        require_room(cells, bytes)?;
        tabs.push(Tab::new(listed.name, listed.visible != SheetVisible::Visible, sheet));
    }
    Ok(tabs)
}

/// A count of 0 beside other dates is the origin, as in a workbook of 1904 that starts then.
fn date_the_origin(sheet: &mut Sheet) {
    let origin = sheet.origin.to_string();
    for row in 0..sheet.height() {
        for column in 0..sheet.width(row) {
            let is_day = |row: usize| {
                let cell = if row < sheet.height() { sheet.cell(row, column) } else { "" };
                cell.len() >= origin.len() && is_date(cell)
            };
            if sheet.cell(row, column) == moment::ZERO.trim_end()
                && (is_day(row + 1) || is_day(row.wrapping_sub(1)))
            {
                sheet.overwrite(row, column, &origin);
            }
        }
    }
}

fn merge(sheet: &mut Sheet, ranges: &[Dimensions]) {
    // Ranges do not overlap, so they have no more work to give than this.
    let mut room = sheet.cell_count() + sheet.height();
    for range in ranges {
        let (top, column) = (range.start.0 as usize, range.start.1 as usize);
        let rows = top + 1..sheet.height().min(range.end.0 as usize + 1);
        let Some(left) = room.checked_sub(rows.len()) else { return };
        room = left;
        if !rows.is_empty() {
            sheet.merge_down(top, rows, column);
        }
    }
}

fn whole_sheet<'a, Book: Reader<Cursor<&'a [u8]>, Error: Display>>(
    book: &mut Book,
    name: &str,
    sheet: &mut Sheet,
) -> Result<(), String> {
    let range = book.worksheet_range(name).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().try_for_each(|(row, column, data)| {
        put(sheet, top as usize + row, left as usize + column, data)
    })
}

/// Reads cell by cell, so that one far from the rest does not cost the rectangle between them.
fn streamed_sheet(
    book: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    sheet: &mut Sheet,
) -> Result<(), String> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    loop {
        let cell = match cells.next_cell_with_formula_metadata() {
            Ok(Some(cell)) => cell,
            Ok(None) => return Ok(()),
            // Excel keeps adding kinds of error. One that the library does not know is a missing value too.
            Err(XlsxError::CellError(_)) => continue,
            Err(error) => return Err(damaged(error)),
        };
        let ((row, column), data) = (cell.pos, Data::from(cell.value));
        if cell.formula.is_some() && data == Data::Empty {
            sheet.unsaved_formulas.push(cell.pos);
            require_room(sheet.unsaved_formulas.len(), 0)?;
        }
        put(sheet, row as usize, column as usize, &data)?;
    }
}

fn put(sheet: &mut Sheet, row: usize, column: usize, data: &Data) -> Result<(), String> {
    if *data == Data::Empty {
        return Ok(());
    }
    if (row, column) < (sheet.height(), sheet.open_width()) {
        return Err(damaged("its cells are out of order"));
    }
    require_room(row + sheet.cell_count(), sheet.text_len() as u64)?;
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
            sheet.push_text(&moment::of_iso_duration(text).unwrap_or(text.clone()))
        }
        Data::DateTime(own) => {
            let text = if own.is_duration() {
                moment::of_duration(own.as_f64() * SECONDS_PER_DAY as f64)
            } else {
                moment::of_count(own.as_f64(), sheet.origin)
            };
            sheet.push_text(&text.unwrap_or("#DATE!".to_owned()))
        }
        Data::Error(error) => sheet.push_text(&error.to_string()),
        Data::Empty => Ok(()),
    }
}
