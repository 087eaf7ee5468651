//! Stores the dates of a series, and finds the date of each observation.
//!
//! A date is a frequency and an *ordinal*: an integer that counts periods of that frequency, so
//! that consecutive months, say, have consecutive ordinals. Consecutive dates are stored as the
//! first date alone. Dates with gaps, such as trading days, are stored as a list.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Date, Frequency};

/// Maps the index of an observation, from 0, to its date.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Calendar {
    /// Consecutive periods that start at this date. The series knows how many there are.
    Regular(Date),
    /// One rising ordinal for each observation.
    Listed(Frequency, Arc<Vec<i64>>),
}

impl Calendar {
    /// The calendar of a series without dates, whose observations are numbered 1, 2, 3 and so on.
    pub(crate) const UNDATED: Self = Self::Regular(Date::new(Frequency::Undated, 1));

    /// Makes a calendar from ordinals that rise strictly, of which there must be at least one. It
    /// is `Regular` if they have no gaps.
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
            Self::Listed(_, ordinals) => {
                ordinals.partition_point(|&listed| listed < ordinal).min(len)
            }
        }
    }

    pub(crate) fn frequency(&self) -> Frequency {
        match self {
            Self::Regular(start) => start.frequency,
            Self::Listed(frequency, _) => *frequency,
        }
    }

    /// The date of the observation at `index`, counted from 0.
    pub(crate) fn date(&self, index: usize) -> Date {
        let ordinal = match self {
            Self::Regular(start) => start.ordinal + index as i64,
            Self::Listed(_, ordinals) => ordinals[index],
        };
        Date::new(self.frequency(), ordinal)
    }

    /// The calendar of the observations whose indices are in `range`, which must not be empty.
    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        match self {
            Self::Regular(_) => Self::Regular(self.date(range.start)),
            Self::Listed(frequency, ordinals) => {
                Self::from_ordinals(*frequency, ordinals[range].to_vec())
            }
        }
    }
}
