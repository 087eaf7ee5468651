//! Reads a data file as a table of text, without looking for dates or numbers. It serves those
//! functions of the script language that interpret the cells themselves, such as the one that reads
//! the published figures of a paper.

use super::limits::{self, MOST_WORKBOOK_CELLS};
use super::request::LoadRequest;
use super::source::DataSource;
use super::spec::{Header, HeaderRows};

/// A file's cells as text, under the names in its first row.
pub(crate) struct TextTable {
    pub(crate) names: Vec<String>,
    pub(crate) rows: Vec<TextRow>,
}

/// One row of a [`TextTable`] below its names.
pub(crate) struct TextRow {
    /// The row's number in the file, from 1.
    pub(crate) number: usize,
    /// One cell for each name, trimmed and with single spaces between its words.
    pub(crate) cells: Vec<String>,
}

/// Reads the table in a file, or in the first sheet of a workbook, without its empty rows. `source`
/// has the file's bytes, and `path` only names the file in messages. Fails if a row has text beyond
/// the last name.
pub(crate) fn read_text_table(path: &str, source: &DataSource) -> Result<TextTable, String> {
    // The default request leaves the separator and the encoding to be guessed.
    let opened =
        source.open(path, &LoadRequest::default()).map_err(|problem| problem.to_string())?;
    // `borrow_dependent` gives the parsed file. Any file but a workbook has just one tab.
    let sheet = &opened.borrow_dependent().tabs[0].sheet;
    let mut rows = (0..sheet.height()).filter(|&row| !sheet.is_blank(row));
    let first = rows.next().ok_or_else(|| format!("{} is empty", sheet.source))?;
    let width = sheet.width(first);
    // Every row is padded to `width`, so the limit on a workbook's cells is applied to any file.
    if width * sheet.height() > MOST_WORKBOOK_CELLS {
        return Err(format!(
            "cannot read {path}: {}",
            limits::too_many(MOST_WORKBOOK_CELLS, "cells")
        ));
    }
    let read = |row| {
        if sheet.cells(row).skip(width).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "{} has {} cells, but the header has {width}",
                sheet.place(row),
                sheet.width(row)
            ));
        }
        Ok(TextRow {
            number: sheet.row_number(row),
            cells: (0..width).map(|column| sheet.name(row, column)).collect(),
        })
    };
    // `Header::new` makes the names unique, and calls a nameless column "column 2" or the like.
    Ok(TextTable {
        names: Header::new(sheet, HeaderRows::at(first), width).names,
        rows: rows.map(read).collect::<Result<_, _>>()?,
    })
}
