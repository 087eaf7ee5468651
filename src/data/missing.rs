//! Remembers which cell of which file each missing value came from, for the message that it may cause.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Calendar;

/// A cell without a value, or a period without a row.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Hole {
    /// The file, with the sheet if it has several.
    pub(super) file: Arc<str>,
    /// The row, from 1, and the column as a message names it; `None` if the file skips the period.
    pub(super) cell: Option<(u32, Arc<str>)>,
}

impl fmt::Display for Hole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cell {
            Some((row, column)) => write!(f, "{}, row {row}, {column}", self.file),
            None => write!(f, "{} skips a date", self.file),
        }
    }
}

/// Holes under the rising ordinals of the values that they make missing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Holes(Option<Arc<Vec<(i64, Hole)>>>);

impl Holes {
    pub(super) const NONE: Self = Self(None);

    /// Asks `cause` about the index of each missing value.
    pub(super) fn trace(
        values: &[f64],
        calendar: &Calendar,
        mut cause: impl FnMut(usize) -> Option<Hole>,
    ) -> Self {
        let holes: Vec<_> = (0..values.len())
            .filter(|&index| values[index].is_nan())
            .filter_map(|index| Some((calendar.date(index).ordinal, cause(index)?)))
            .collect();
        Self((!holes.is_empty()).then(|| Arc::new(holes)))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn at(&self, ordinal: i64) -> Option<&Hole> {
        let holes = self.0.as_ref()?;
        holes.binary_search_by_key(&ordinal, |hole| hole.0).ok().map(|index| &holes[index].1)
    }
}
