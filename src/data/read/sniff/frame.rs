//! The first stage of guessing how to read a sheet, which is the cells of a data file: finds its
//! dates, its header and its rows of data.
//!
//! A user's script reads a file by calling `load`, whose arguments are the *request*. The result
//! here, a [`TableFrame`], does not depend on which series the arguments `column` and `where` pick,
//! so all the loads of one sheet share it. A *doubt* describes a less likely way to read the file,
//! and reaches the user as a warning.

use std::sync::{Arc, OnceLock};

use super::body::TableBody;
use super::codes::CodeCache;
use super::layout;
use super::rivals::DateOwners;
use super::unread_dates;
use crate::data::read::cell::Numerals;
use crate::data::read::exported::warning_of_edits;
use crate::data::read::limits::{self, MOST_CELLS};
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result};
use crate::data::read::request::LoadRequest;
use crate::data::read::sheet::DataSheet;
use crate::data::read::spec::{DateLayout, Header, HeaderRows};

/// The outline of the table in a sheet, before any series is picked from it.
pub(crate) struct TableFrame {
    /// Whether the dates run down some columns, run across a row, or are absent.
    pub(super) layout: DateLayout,
    /// The rows of data. Titles or repeated headers may divide them into several `blocks`.
    pub(super) body: TableBody,
    /// The names of the columns, from the header above the first row of data.
    pub(super) header: Arc<Header>,
    /// Caches the searches for cells, such as a country's name, by which `where` picks rows.
    pub(super) code_cache: CodeCache,
    /// Caches which columns of dates go with which columns of values.
    pub(super) date_owners: OnceLock<DateOwners>,
    /// The notes, warnings and doubts of this stage, which each load of the sheet repeats.
    pub(super) remarks: ReadRemarks,
    /// The warning to give if the file was written by a script's `export`, which marked it with a
    /// special last column, and has been edited since.
    pub(crate) warning_of_edits: Option<String>,
}

impl TableFrame {
    /// Finds the table in the sheet. The request's `column` and `where` play no part.
    pub(crate) fn new(sheet: &DataSheet, request: &LoadRequest) -> Result<Self> {
        // The last argument of `layout::find` says whether short forms of dates count; see below.
        let usual = layout::find(sheet, request, false).and_then(|layout| {
            let nothing = || {
                let state = if sheet.head().is_empty() { "is empty" } else { "has no numbers" };
                ReadProblem::new(format!("{} {state}", sheet.source))
            };
            Self::with_layout(sheet, layout.ok_or_else(nothing)?, request)
        });
        let is_dated = |layout: &DateLayout| !matches!(layout, DateLayout::Undated);
        if request.start.is_some() || usual.as_ref().is_ok_and(|frame| is_dated(&frame.layout)) {
            return usual;
        }
        // Short forms of dates, such as `870102`, are the weakest evidence. They count only if no
        // other dates were found, and the argument `start` does not supply any.
        let short = layout::find(sheet, request, true).ok().flatten().filter(is_dated);
        short.and_then(|layout| Self::with_layout(sheet, layout, request).ok()).map_or(usual, Ok)
    }

    /// Finds the rows of data and the header of a sheet whose dates are laid out in this way.
    fn with_layout(sheet: &DataSheet, layout: DateLayout, request: &LoadRequest) -> Result<Self> {
        let mut remarks = ReadRemarks::default();
        let body = TableBody::find(sheet, &layout, request, &mut remarks)?;
        let header = header_over(sheet, body.blocks[0].header_rows.clone(), &body.rows);
        if body.rows.len().saturating_mul(header.names.len()) > MOST_CELLS {
            let cause = limits::too_many(MOST_CELLS, "cells");
            return Err(ReadProblem::unreadable(&sheet.source, &cause));
        }
        // `Numerals::Index` means that the column of "dates" only numbers the observations. If so,
        // or if there is no such column, look for dates in a format that was not recognised.
        let is_numbered = match &layout {
            DateLayout::Down { dates, .. } => matches!(dates.numerals, Numerals::Index(_)),
            layout => matches!(layout, DateLayout::Undated),
        };
        if is_numbered
            && request.date.is_empty()
            && request.frequency.is_none()
            && request.start.is_none()
        {
            remarks.doubts.extend(unread_dates::find(sheet, &header, &body.rows));
        }
        let warning_of_edits = warning_of_edits(&sheet.source, &header.names);
        let (code_cache, date_owners) = (CodeCache::default(), OnceLock::new());
        Ok(Self {
            layout,
            body,
            header: Arc::new(header),
            code_cache,
            date_owners,
            remarks,
            warning_of_edits,
        })
    }

    /// The number of rows of data, or the number of dated columns if the dates run across.
    pub(crate) fn observations(&self) -> usize {
        match &self.layout {
            DateLayout::Across(dates) => dates.columns.len(),
            _ => self.body.rows.len(),
        }
    }
}

/// Builds the header with a name for each column of the widest row, be that the row of names or one
/// of these `rows` of data. `shift` counts the cells that the row of names lacks at its start.
pub(super) fn header_over(sheet: &DataSheet, header_rows: HeaderRows, rows: &[u32]) -> Header {
    let named = header_rows.names_row.map(|row| sheet.width(row) + header_rows.shift);
    let width = rows.iter().map(|&row| sheet.width(row as usize)).chain(named).max();
    Header::new(sheet, header_rows, width.unwrap_or_default())
}
