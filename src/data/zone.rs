//! Time zones.
//!
//! The dates of a series are always readings of its local clock, so that a window, a day or a month
//! has its local meaning. The zone says which instant each reading stands for. Before intraday
//! series of different zones are matched, they are all put on the clock of the first.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Calendar, Date, Frequency, Series};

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

impl ZonedStamp {
    fn instant(self) -> i64 {
        self.clock - self.offset.seconds()
    }
}

impl Date {
    /// The same instant on a clock with the offset `target`, if both offsets are known.
    pub(crate) fn at_offset(self, target: Option<UtcOffset>) -> Self {
        match self.offset.zip(target) {
            Some((from, to)) => {
                Self { offset: target, ..self.shifted(to.seconds() - from.seconds()) }
            }
            None => self,
        }
    }

    /// The date as text, with its offset if it has one: `2020-01-06T03:00:00-05:00`.
    pub(crate) fn text_with_offset(self) -> String {
        let Some(UtcOffset(minutes)) = self.offset else { return self.to_string() };
        let sign = if minutes < 0 { '-' } else { '+' };
        format!("{self}{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
    }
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
    /// The offset that holds after the stamps for which `is_reached` is true.
    fn offset_after(&self, is_reached: impl Fn(&ZonedStamp) -> bool) -> UtcOffset {
        match self {
            Self::Fixed(offset) => *offset,
            Self::Listed(stamps) => {
                stamps[stamps.partition_point(is_reached).saturating_sub(1)].offset
            }
        }
    }
}

impl Series {
    /// The offset of the time stamp at `index`, if the series is intraday and its zone is known.
    pub(crate) fn utc_offset(&self, index: usize) -> Option<UtcOffset> {
        let zone = self.provenance().zone().filter(|_| self.frequency() == Frequency::Intraday)?;
        let clock = self.calendar().date(index).ordinal;
        Some(zone.offset_after(|stamp| stamp.clock <= clock))
    }

    /// The date as the clock of this series shows it, if both have a zone.
    pub(super) fn on_local_clock(&self, date: Date) -> Date {
        let Some((offset, zone)) = date.offset.zip(self.provenance().zone()) else { return date };
        let instant = date.ordinal - offset.seconds();
        date.at_offset(Some(zone.offset_after(|stamp| stamp.instant() <= instant)))
    }

    /// The series in the zone of the dates from which it was made, if they all have one.
    pub(crate) fn in_zone_of(self, dates: &[Date]) -> Self {
        let stamp = |date: &Date| Some(ZonedStamp { clock: date.ordinal, offset: date.offset? });
        let stamps = dates.iter().map(stamp).collect::<Option<Vec<_>>>().unwrap_or_default();
        let Some(&ZonedStamp { offset, .. }) = stamps.first() else { return self };
        let is_fixed = stamps.iter().all(|stamp| stamp.offset == offset);
        self.in_zone(Some(if is_fixed {
            Zone::Fixed(offset)
        } else {
            Zone::Listed(Arc::new(stamps))
        }))
    }

    /// Says why matching these series by their dates may pair different instants, if it may.
    pub(crate) fn zone_doubt<'a>(
        mut all: impl Iterator<Item = &'a Self> + Clone,
    ) -> Option<String> {
        let zoned = all.clone().find(|series| series.provenance().zone().is_some())?;
        all.find_map(|other| {
            let names = || (zoned.name_or("one series"), other.name_or("another"));
            if zoned.frequency() != other.frequency() {
                None
            } else if zoned.frequency() == Frequency::Intraday {
                other.provenance().zone().is_none().then(|| {
                    let (with, without) = names();
                    format!("the time stamps of {with} have a time zone and those of {without} have none, so they are matched by their clock readings")
                })
            } else {
                let (one, another) = zoned.dates_of_one_instant(other)?;
                let (first, second) = names();
                Some(format!("{first} and {second} are matched by their local dates, but their time zones differ: one instant is {one} in the first and {another} in the second"))
            }
        })
    }

    /// For series whose time stamps became days or longer periods, the two different dates that
    /// they gave to one instant, if there is such an instant.
    fn dates_of_one_instant(&self, other: &Self) -> Option<(Date, Date)> {
        let (Zone::Listed(left), Zone::Listed(right)) =
            (self.provenance().zone()?, other.provenance().zone()?)
        else {
            return None;
        };
        if Arc::ptr_eq(left, right) {
            return None;
        }
        let period = |clock| Date::new(Frequency::Intraday, clock).first_in(self.frequency());
        left.iter().find_map(|stamp| {
            let at = right.binary_search_by_key(&stamp.instant(), |twin| twin.instant()).ok()?;
            Some((period(stamp.clock), period(right[at].clock)))
                .filter(|(one, another)| one != another)
        })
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
