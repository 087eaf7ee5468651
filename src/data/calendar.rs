//! The dates of a series.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Date, Frequency};

/// Maps the index of an observation, from 0, to its date.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Calendar {
    /// Consecutive periods from this one on.
    Regular(Date),
    /// One rising ordinal for each observation.
    Listed(Frequency, Arc<Vec<i64>>),
}

impl Calendar {
    /// Observations 1, 2, 3 and so on.
    pub(crate) const UNDATED: Self = Self::Regular(Date::new(Frequency::Undated, 1));

    /// The calendar of these rising ordinals, of which there is at least one.
    pub(crate) fn from_ordinals(frequency: Frequency, ordinals: Vec<i64>) -> Self {
        match *ordinals {
            [first, .., last] if last - first >= ordinals.len() as i64 => {
                Self::Listed(frequency, Arc::new(ordinals))
            }
            _ => Self::Regular(Date::new(frequency, ordinals[0])),
        }
    }

    /// How many of the first `len` dates come before `ordinal`.
    pub(super) fn count_before(&self, ordinal: i64, len: usize) -> usize {
        match self {
            Self::Regular(start) => {
                ordinal.saturating_sub(start.ordinal).clamp(0, len as i64) as usize
            }
            Self::Listed(_, ordinals) => ordinals.partition_point(|&own| own < ordinal).min(len),
        }
    }

    pub(crate) fn frequency(&self) -> Frequency {
        match self {
            Self::Regular(start) => start.frequency,
            Self::Listed(frequency, _) => *frequency,
        }
    }

    pub(crate) fn date(&self, index: usize) -> Date {
        let ordinal = match self {
            Self::Regular(start) => start.ordinal + index as i64,
            Self::Listed(_, ordinals) => ordinals[index],
        };
        Date::new(self.frequency(), ordinal)
    }

    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        match self {
            Self::Regular(_) => Self::Regular(self.date(range.start)),
            Self::Listed(frequency, ordinals) => {
                Self::from_ordinals(*frequency, ordinals[range].to_vec())
            }
        }
    }
}
