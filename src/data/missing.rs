//! Remembers where in a data file each missing value of a series came from.
//!
//! Statistical methods refuse a series with a missing value (NaN). The causes are carried through
//! transforms, so that the error can name the file, row and column to look at. They are keyed by
//! the *ordinal* of the value's date, an integer that counts periods, and so survive slicing.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Calendar;

/// Why a value is missing: a file has a cell without a value, or no row for the period.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Hole {
    /// The name of the file, with that of the worksheet if it is a workbook with several.
    pub(super) file: Arc<str>,
    /// The cell's row number, counted from 1, and its column as a message names it. `None` if the
    /// file has no row for the period.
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

/// The causes of a series' missing values, in order of date. It holds `None` if there are none, so
/// that a complete series allocates nothing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Holes(Option<Arc<Vec<MissingValue>>>);

/// The date of a missing value, as an ordinal, and its cause.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct MissingValue {
    ordinal: i64,
    cause: Hole,
}

impl Holes {
    pub(super) const NONE: Self = Self(None);

    /// Collects the causes by calling `cause` with the index of each NaN in `values`. A NaN for
    /// which it gives `None` is left out. `calendar` has the date of each value.
    pub(super) fn trace(
        values: &[f64],
        calendar: &Calendar,
        mut cause: impl FnMut(usize) -> Option<Hole>,
    ) -> Self {
        let missing: Vec<_> = (0..values.len())
            .filter(|&index| values[index].is_nan())
            .filter_map(|index| {
                Some(MissingValue { ordinal: calendar.date(index).ordinal, cause: cause(index)? })
            })
            .collect();
        Self((!missing.is_empty()).then(|| Arc::new(missing)))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The cause of the missing value at the date with this ordinal, if one is known.
    pub(super) fn at(&self, ordinal: i64) -> Option<&Hole> {
        let missing = self.0.as_ref()?;
        let index = missing.binary_search_by_key(&ordinal, |value| value.ordinal).ok()?;
        Some(&missing[index].cause)
    }
}
