//! Records where the dates of a series came from: which files, which rows, and what time zone.
//!
//! The record is made when a series is loaded, and follows it through transforms and arithmetic.
//! It is used to match time stamps by instant, and to tell which data files a result depends on. It
//! also lets a series without dates borrow those of a dated one, row by row of their files, when
//! loading has trimmed different numbers of missing values off their ends.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::file_rows::FileRows;
use super::zone::Zone;

/// What files said about the dates of a series, beyond the dates themselves.
///
/// It is one pointer, which is null for a simulated series, and which transforms share.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Provenance(Option<Arc<DateSources>>);

/// The contents of a [`Provenance`] that is not empty.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct DateSources {
    /// The names of the files.
    files: Vec<Arc<str>>,
    /// How the clock of the time stamps relates to UTC, if that is known.
    zone: Option<Zone>,
    /// For each table that was read: the dates of all its rows, and how many rows loading trimmed
    /// off each end of the series.
    file_rows: Vec<FileRows>,
}

impl Provenance {
    /// The provenance of a series that was read from these `rows` of `file`.
    pub(super) fn of_file(file: Arc<str>, zone: Option<Zone>, rows: FileRows) -> Self {
        Self(Some(Arc::new(DateSources { files: vec![file], zone, file_rows: vec![rows] })))
    }

    /// True if nothing is recorded, as for a simulated series.
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The files that gave the dates. For a result such as `x - y`, those of `x` come first.
    pub(super) fn files(&self) -> &[Arc<str>] {
        self.0.as_ref().map_or(&[], |sources| &sources.files)
    }

    /// The time zone, if the dates were written as time stamps with an offset.
    pub(super) fn zone(&self) -> Option<&Zone> {
        self.0.as_ref()?.zone.as_ref()
    }

    /// The number of the last row of a file without dates, if loading trimmed missing values off
    /// the end of the series. With several such files, it is the largest.
    pub(super) fn last_observation(&self) -> Option<i64> {
        self.file_rows().iter().filter_map(FileRows::trimmed_last_observation).max()
    }

    /// The rows of the tables that gave the dates. Tables with the same dates have one entry, with
    /// the larger number of trimmed rows at each end.
    pub(super) fn file_rows(&self) -> &[FileRows] {
        self.0.as_ref().map_or(&[], |sources| &sources.file_rows)
    }

    /// Returns a copy with `rows` added to the tables that gave the dates.
    pub(super) fn with_file_rows(&self, rows: &FileRows) -> Self {
        let mut sources = self.0.as_deref().cloned().unwrap_or_default();
        rows.add_to(&mut sources.file_rows);
        Self(Some(Arc::new(sources)))
    }

    /// Returns the provenance of a series whose time stamps were converted to `zone`. The files'
    /// rows are dropped, since they are still dated by the old clock.
    pub(super) fn on_other_clock(&self, zone: Zone) -> Self {
        let files = self.files().to_vec();
        Self(Some(Arc::new(DateSources { files, zone: Some(zone), file_rows: Vec::new() })))
    }

    /// Returns a copy with the time zone replaced, or removed if `zone` is `None`.
    pub(super) fn with_zone(&self, zone: Option<Zone>) -> Self {
        if zone.is_none() && self.zone().is_none() {
            return self.clone();
        }
        Self(Some(Arc::new(DateSources { zone, ..self.0.as_deref().cloned().unwrap_or_default() })))
    }

    /// Merges the provenance of two series that have been cut to the same dates, for a result that
    /// is computed from both. If both have a time zone, that of `self` is kept.
    pub(super) fn joined(&self, other: &Self) -> Self {
        let (left, right) = match (&self.0, &other.0) {
            (None, _) => return other.clone(),
            (Some(left), Some(right)) if !Arc::ptr_eq(left, right) => (left, right),
            _ => return self.clone(),
        };
        let further_files = right.files.iter().filter(|file| !left.files.contains(file));
        let mut file_rows = left.file_rows.clone();
        right.file_rows.iter().for_each(|rows| rows.add_to(&mut file_rows));
        Self(Some(Arc::new(DateSources {
            files: left.files.iter().chain(further_files).cloned().collect(),
            zone: left.zone.as_ref().or(right.zone.as_ref()).cloned(),
            file_rows,
        })))
    }
}
