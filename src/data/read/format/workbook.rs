//! Reads Excel and OpenDocument workbooks.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufReader, Cursor, Read};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx};

use super::{File, Tab, repeats};
use crate::data::read::limits::{self, LARGEST_WORKBOOK, MOST_ODS_ROWS, MOST_WORKBOOK_CELLS};
use crate::data::read::problem::excerpt;
use crate::data::read::sheet::{Format, Sheet};
use crate::data::{Date, Frequency};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn read(bytes: &[u8]) -> Result<File<'static>, String> {
    let input = Cursor::new(bytes);
    let (description, tabs) = if bytes.starts_with(COMPOUND_FILE) {
        let mut options = XlsOptions::default();
        options.max_cells = MOST_WORKBOOK_CELLS;
        let book = Xls::new_with_options(input, options).map_err(damaged)?;
        ("an Excel 97 workbook", tabs(book, whole_sheet)?)
    } else if is_open_document(bytes)? {
        ("an OpenDocument workbook", tabs(Ods::new(input).map_err(damaged)?, whole_sheet)?)
    } else {
        ("an Excel workbook", tabs(Xlsx::new(input).map_err(damaged)?, streamed_sheet)?)
    };
    if tabs.is_empty() {
        return Err("the workbook has no sheet of cells".to_owned());
    }
    Ok(File { description: description.to_owned(), tabs })
}

fn damaged(error: impl Display) -> String {
    format!("the workbook is damaged or protected ({})", excerpt(&error.to_string()))
}

/// Tells the two zipped formats apart, and refuses an archive that is neither or is too large.
fn is_open_document(bytes: &[u8]) -> Result<bool, String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let has = |part: &str| archive.file_names_raw().any(|name| name.ends_with(part.as_bytes()));
    let is_open_document = has("mimetype") && has("content.xml");
    if has("workbook.bin") {
        return Err("it is a binary workbook (xlsb); save it as xlsx".to_owned());
    } else if !is_open_document && !has("workbook.xml") {
        return Err("it is a zip archive; unpack it, and load the file inside".to_owned());
    }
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
    mut book: Book,
    fill: impl Fn(&mut Book, &str, &mut Sheet) -> Result<(), String>,
) -> Result<Vec<Tab<'static>>, String> {
    let (mut tabs, mut cells, mut bytes) = (Vec::new(), 0, 0);
    for listed in book.sheets_metadata().to_vec() {
        if listed.typ != SheetType::WorkSheet {
            continue;
        }
        let mut sheet = Sheet::new(Format::Workbook, Cow::Borrowed(""), MOST_WORKBOOK_CELLS);
        fill(&mut book, &listed.name, &mut sheet)?;
        sheet.end_row()?;
        cells += sheet.cell_count() + sheet.height();
        bytes += sheet.text_len() as u64;
        require_room(cells, bytes)?;
        tabs.push(Tab {
            name: listed.name,
            hidden: listed.visible != SheetVisible::Visible,
            sheet,
        });
    }
    Ok(tabs)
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
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        put(sheet, row as usize, column as usize, &cell.get_value().clone().into())?;
    }
    Ok(())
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
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            sheet.push_text(text)
        }
        Data::DateTime(moment) => {
            sheet.push_text(&moment_text(moment).unwrap_or("#DATE!".to_owned()))
        }
        Data::Error(error) => sheet.push_text(&error.to_string()),
        Data::Empty => Ok(()),
    }
}

/// A date, a time stamp or a time of day, in ISO form.
fn moment_text(moment: &calamine::ExcelDateTime) -> Option<String> {
    const LAST_SERIAL: f64 = 2_958_465.0;
    let serial = moment.as_f64();
    if !(0.0..LAST_SERIAL).contains(&serial) {
        return None;
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let day = Date::day(year.into(), month.into(), day.into())?;
    let seconds = (i64::from(hour) * 60 + i64::from(minute)) * 60
        + i64::from(second)
        + i64::from(milli >= 500);
    let stamp = day.first_in(Frequency::Intraday).shifted(seconds).to_string();
    Some(match stamp.split_once('T')? {
        (_, time) if serial < 1.0 => time.to_owned(),
        (day, "00:00:00") => day.to_owned(),
        _ => stamp,
    })
}
