//! Time zones.
//!
//! The dates of a series are always readings of its local clock, so that a window, a day or a month
//! has its local meaning. The zone says which instant each reading stands for. Before intraday
//! series of different zones are matched, they are all put on the clock of the first.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Calendar, Frequency, Series};

/// How many minutes a clock is ahead of UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct UtcOffset(i16);

impl UtcOffset {
    /// `None` unless the seconds are whole minutes, as those of every time zone are.
    pub(super) fn from_seconds(seconds: i64) -> Option<Self> {
        i16::try_from(seconds / 60).ok().filter(|_| seconds % 60 == 0).map(Self)
    }

    pub(crate) fn seconds(self) -> i64 {
        i64::from(self.0) * 60
    }
}

/// A time stamp as a file wrote it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct ZonedStamp {
    /// The reading of the local clock, in seconds since 1970.
    pub(super) clock: i64,
    pub(super) offset: UtcOffset,
}

/// How the clock of a series relates to UTC.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Zone {
    /// One offset for all dates.
    Fixed(UtcOffset),
    /// The stamps of a file that has at most one a day, in rising order, of which there is at least
    /// one. Such a file keeps its local clock through summer time, and mostly becomes daily data.
    Listed(Arc<Vec<ZonedStamp>>),
}

impl Zone {
    fn offset_at(&self, clock: i64) -> UtcOffset {
        match self {
            Self::Fixed(offset) => *offset,
            Self::Listed(stamps) => {
                let stamps_so_far = stamps.partition_point(|stamp| stamp.clock <= clock);
                stamps[stamps_so_far.saturating_sub(1)].offset
            }
        }
    }
}

impl Series {
    /// The offset of the time stamp at `index`, if the series is intraday and its zone is known.
    pub(crate) fn utc_offset(&self, index: usize) -> Option<UtcOffset> {
        let zone = self.provenance().zone().filter(|_| self.frequency() == Frequency::Intraday)?;
        Some(zone.offset_at(self.calendar().date(index).ordinal))
    }

    /// False if both series have zones, and equal dates of theirs may stand for different instants.
    pub(super) fn has_clock_of(&self, other: &Self) -> bool {
        match (self.provenance().zone(), other.provenance().zone()) {
            (None, _) | (_, None) => true,
            _ if [self, other].iter().any(|series| series.utc_offset(0).is_none()) => true,
            (Some(Zone::Fixed(left)), Some(Zone::Fixed(right))) => left == right,
            _ => {
                let offsets_agree = |index: usize| {
                    let at = other.index_of(self.calendar().date(index)).ok()?;
                    Some(self.utc_offset(index) == other.utc_offset(at))
                };
                (0..self.len()).filter_map(offsets_agree).reduce(|a, b| a && b) == Some(true)
            }
        }
    }

    /// The series on one clock, which is that of the first one that has a zone. A series without a
    /// zone stays as it is.
    pub(crate) fn on_one_clock(all: &[&Self]) -> Result<Vec<Self>, String> {
        let first_zoned = all.iter().find(|series| series.utc_offset(0).is_some());
        let target = first_zoned
            .filter(|first| !all.iter().all(|series| series.has_clock_of(first)))
            .and_then(|first| first.utc_offset(0));
        match target {
            Some(target) => all.iter().map(|series| series.at_offset(target)).collect(),
            None => Ok(all.iter().map(|&series| series.clone()).collect()),
        }
    }

    /// The same observations, dated by a clock with the offset `target`. A series that is not
    /// intraday, or has no zone, stays as it is.
    pub(crate) fn at_offset(&self, target: UtcOffset) -> Result<Self, String> {
        let reading = |index: usize| {
            let shift = target.seconds() - self.utc_offset(index)?.seconds();
            Some(self.calendar().date(index).ordinal + shift)
        };
        let Some(ordinals) = (0..self.len()).map(reading).collect::<Option<Vec<i64>>>() else {
            return Ok(self.clone());
        };
        if !ordinals.is_sorted_by(|earlier, later| earlier < later) {
            return Err(format!(
                "the time stamps of {} are in several zones, and their instants do not rise; load it with `utc_offset: 0`",
                self.name_or("one series")
            ));
        }
        let calendar = Calendar::from_ordinals(Frequency::Intraday, ordinals);
        Ok(self.derived(self.values().to_vec(), calendar, Some).in_zone(Some(Zone::Fixed(target))))
    }

    /// The series with the same clock readings, declared to be in this zone.
    pub(super) fn in_zone(self, zone: Option<Zone>) -> Self {
        let provenance = self.provenance().with_zone(zone);
        self.with_provenance(provenance)
    }
}
