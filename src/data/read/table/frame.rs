//! What a sheet's table is before any series is picked from it. Every `load` of the file shares it.

use std::sync::OnceLock;

use super::body::Body;
use super::header::{Header, Heading};
use super::keys::Index;
use super::layout::{self, Layout};
use super::rivals::Owners;
use super::unread_dates;
use crate::data::read::cell::Numerals;
use crate::data::read::exported::warning_of_edits;
use crate::data::read::limits::{self, MOST_CELLS};
use crate::data::read::problem::{Problem, Remarks, Result};
use crate::data::read::request::Request;
use crate::data::read::sheet::Sheet;

pub(crate) struct Frame {
    pub(super) layout: Layout,
    pub(super) body: Body,
    pub(super) header: Header,
    pub(super) index: Index,
    pub(super) owners: OnceLock<Owners>,
    pub(super) remarks: Remarks,
    /// Says that the table has the mark of `export`, which matters if it could not be read as such.
    pub(crate) warning_of_edits: Option<String>,
}

impl Frame {
    /// It does not depend on the request's `column` and `where`.
    pub(crate) fn new(sheet: &Sheet, request: &Request) -> Result<Self> {
        let usual = layout::find(sheet, request, false).and_then(|layout| {
            let nothing = || {
                let state = if sheet.head().is_empty() { "is empty" } else { "has no numbers" };
                Problem::new(format!("{} {state}", sheet.source))
            };
            Self::of(sheet, layout.ok_or_else(nothing)?, request)
        });
        let is_dated = |layout: &Layout| !matches!(layout, Layout::Undated);
        if request.start.is_some() || usual.as_ref().is_ok_and(|own| is_dated(&own.layout)) {
            return usual;
        }
        // The short forms of dates are the weakest evidence, and count only where there is no other.
        let short = layout::find(sheet, request, true).ok().flatten().filter(is_dated);
        short.and_then(|layout| Self::of(sheet, layout, request).ok()).map_or(usual, Ok)
    }

    fn of(sheet: &Sheet, layout: Layout, request: &Request) -> Result<Self> {
        let mut remarks = Remarks::default();
        let body = Body::find(sheet, &layout, request, &mut remarks)?;
        let header = header_over(sheet, body.blocks[0].heading.clone(), &body.rows);
        if body.rows.len().saturating_mul(header.names.len()) > MOST_CELLS {
            let cause = limits::too_many(MOST_CELLS, "cells");
            return Err(Problem::unreadable(&sheet.source, &cause));
        }
        let is_numbered = match &layout {
            Layout::Down { dates, .. } => matches!(dates.numerals, Numerals::Index(_)),
            layout => matches!(layout, Layout::Undated),
        };
        if is_numbered
            && request.date.is_empty()
            && request.frequency.is_none()
            && request.start.is_none()
        {
            remarks.doubts.extend(unread_dates::find(sheet, &header, &body.rows));
        }
        let warning_of_edits = warning_of_edits(&sheet.source, &header.names);
        let (index, owners) = (Index::default(), OnceLock::new());
        Ok(Self { layout, body, header, index, owners, remarks, warning_of_edits })
    }

    /// The dates that the table has room for.
    pub(crate) fn observations(&self) -> usize {
        match &self.layout {
            Layout::Across(dates) => dates.columns.len(),
            _ => self.body.rows.len(),
        }
    }
}

pub(super) fn header_over(sheet: &Sheet, heading: Heading, rows: &[u32]) -> Header {
    let named = heading.row.map(|row| sheet.width(row) + heading.shift);
    let width = rows.iter().map(|&row| sheet.width(row as usize)).chain(named).max();
    Header::new(sheet, heading, width.unwrap_or_default())
}
