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
    pub(crate) const UNDATED: Self =
        Self::Regular(Date { frequency: Frequency::Undated, ordinal: 1 });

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
        Date { frequency: self.frequency(), ordinal }
    }

    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        match self {
            Self::Regular(_) => Self::Regular(self.date(range.start)),
            Self::Listed(frequency, ordinals) => {
                Self::Listed(*frequency, Arc::new(ordinals[range].to_vec()))
            }
        }
    }
}
