//! Where the dates of a series come from.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::zone::Zone;
use super::{Date, Frequency};

/// What files said about the dates of a series, beyond the dates themselves.
///
/// It is one pointer, which is null for a simulated series, and which transforms share.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Provenance(Option<Arc<Facts>>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Facts {
    files: Vec<Arc<str>>,
    zone: Option<Zone>,
    last_observation: Option<i64>,
}

impl Provenance {
    /// The provenance of a series from `file`. The series ends at `end`, and the file at `last_row`.
    pub(super) fn of_file(file: Arc<str>, zone: Option<Zone>, end: Date, last_row: Date) -> Self {
        let is_trimmed = end.frequency == Frequency::Undated && end != last_row;
        let last_observation = is_trimmed.then_some(last_row.ordinal);
        Self(Some(Arc::new(Facts { files: vec![file], zone, last_observation })))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The files that gave the dates, with that of the leftmost operand first.
    pub(super) fn files(&self) -> &[Arc<str>] {
        self.0.as_ref().map_or(&[], |facts| &facts.files)
    }

    /// The time zone, if the dates were written as time stamps with an offset.
    pub(super) fn zone(&self) -> Option<&Zone> {
        self.0.as_ref()?.zone.as_ref()
    }

    /// The number of the last row of a file without dates, if missing values were trimmed off its end.
    pub(super) fn last_observation(&self) -> Option<i64> {
        self.0.as_ref()?.last_observation
    }

    pub(super) fn with_zone(&self, zone: Option<Zone>) -> Self {
        if zone.is_none() && self.zone().is_none() {
            return self.clone();
        }
        Self(Some(Arc::new(Facts { zone, ..self.0.as_deref().cloned().unwrap_or_default() })))
    }

    /// The provenance of a series that is computed from two series with the same dates.
    pub(super) fn joined(&self, other: &Self) -> Self {
        let (left, right) = match (&self.0, &other.0) {
            (None, _) => return other.clone(),
            (Some(left), Some(right)) if !Arc::ptr_eq(left, right) => (left, right),
            _ => return self.clone(),
        };
        let further_files = right.files.iter().filter(|file| !left.files.contains(file));
        Self(Some(Arc::new(Facts {
            files: left.files.iter().chain(further_files).cloned().collect(),
            zone: left.zone.as_ref().or(right.zone.as_ref()).cloned(),
            last_observation: left.last_observation.max(right.last_observation),
        })))
    }
}
