//! Time zones of intraday series: converts between clocks, and warns of doubtful matches.
//!
//! The dates of an intraday series are readings of one clock, in seconds since 1970 (a date's
//! `ordinal`). Its `Zone`, kept in its *provenance* (the record of where its dates came from), says
//! which instant each reading stands for. The clock is the local one, unless summer time would
//! repeat an hour on it. The dates are then in UTC, and the zone keeps the local offsets, so that a
//! day or a month still has its local meaning. Before intraday series of different zones are
//! *matched* (paired up by date, as for `a - b`), they are all put on the clock of the first.
//!
//! A single `Date` has two optional offsets from UTC. `offset` is that of the clock that its
//! ordinal is read on. `local_offset` is the one that the file wrote, and is set only if the date
//! was converted to UTC because of summer time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::date::SECONDS_PER_DAY;
use super::{Calendar, Date, Frequency, Series};

/// How many minutes a clock is ahead of UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct UtcOffset(i16);

impl UtcOffset {
    const UTC: Self = Self(0);

    /// Converts an offset in seconds. Returns `None` if it is too large, or is not in whole minutes
    /// as the offset of every time zone is.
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
    /// The time in UTC, in seconds since 1970.
    pub(super) fn instant(self) -> i64 {
        self.clock - self.offset.seconds()
    }
}

impl Date {
    /// Converts the date to a clock with the offset `target`. If either offset is unknown, the date
    /// is returned unchanged.
    pub(crate) fn at_offset(self, target: Option<UtcOffset>) -> Self {
        match self.offset.zip(target) {
            Some((from, to)) => {
                Self { offset: target, ..self.shifted(to.seconds() - from.seconds()) }
            }
            None => self,
        }
    }

    /// Converts a time stamp that is stored in UTC back to the local clock, which decides its day,
    /// month and year. Any other date is returned unchanged.
    pub(super) fn on_local_calendar(self) -> Self {
        self.at_offset(self.local_offset)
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
    /// Each stamp with its offset, in rising order, for a file with at most one stamp a day. The
    /// list is not empty. Such a file keeps its local clock, and usually becomes daily data.
    Listed(Arc<Vec<ZonedStamp>>),
    /// A clock in UTC, for stamps that were written in a zone with summer time. The list has the
    /// first stamp, and each one whose offset differs from that of the stamp before.
    SummerTime(Arc<Vec<ZonedStamp>>),
}

/// The offset of the last stamp for which `is_reached` is true, or of the first if there is none.
/// The stamps that are reached must come before all others.
fn latest_offset(stamps: &[ZonedStamp], is_reached: impl Fn(&ZonedStamp) -> bool) -> UtcOffset {
    stamps[stamps.partition_point(is_reached).saturating_sub(1)].offset
}

impl Zone {
    /// Makes the zone for local stamps, in order of instant, that are to be stored in UTC. Returns
    /// `None` if there is no stamp, or if the local day ever goes backwards.
    pub(super) fn with_summer_time(mut stamps: Vec<ZonedStamp>) -> Option<Self> {
        let days_rise = stamps.is_sorted_by_key(|stamp| stamp.clock.div_euclid(SECONDS_PER_DAY));
        stamps.dedup_by_key(|stamp| stamp.offset);
        stamps.shrink_to_fit();
        (days_rise && !stamps.is_empty()).then(|| Self::SummerTime(Arc::new(stamps)))
    }

    /// The offset of the clock, if that never changes.
    fn fixed_offset(&self) -> Option<UtcOffset> {
        match self {
            Self::Fixed(offset) => Some(*offset),
            Self::SummerTime(_) => Some(UtcOffset::UTC),
            Self::Listed(_) => None,
        }
    }

    /// The offset of the clock after the stamps for which `is_reached` is true.
    fn offset_after(&self, is_reached: impl Fn(&ZonedStamp) -> bool) -> UtcOffset {
        match self {
            Self::Fixed(offset) => *offset,
            Self::SummerTime(_) => UtcOffset::UTC,
            Self::Listed(stamps) => latest_offset(stamps, is_reached),
        }
    }
}

/// A warning that matching series by their dates may pair different instants, and how to avoid it.
pub(crate) struct ZoneWarning {
    pub(crate) message: String,
    pub(crate) hint: &'static str,
}

impl Series {
    /// The offset of the time stamp at `index`, if the series is intraday and its zone is known.
    pub(crate) fn utc_offset(&self, index: usize) -> Option<UtcOffset> {
        let zone = self.provenance().zone().filter(|_| self.frequency() == Frequency::Intraday)?;
        let clock = self.calendar().date(index).ordinal;
        Some(zone.offset_after(|stamp| stamp.clock <= clock))
    }

    /// The offset that the file wrote the time stamp at `index` with, if the stamps were converted
    /// to UTC because of summer time.
    pub(super) fn local_offset(&self, index: usize) -> Option<UtcOffset> {
        let Zone::SummerTime(changes) = self.provenance().zone()? else { return None };
        let date = self.calendar().date(index);
        (date.frequency == Frequency::Intraday)
            .then(|| latest_offset(changes, |change| change.instant() <= date.ordinal))
    }

    /// Counts the observations before `midnight`, which is a reading of the local clock.
    pub(super) fn count_before_midnight(&self, midnight: i64) -> usize {
        // No offset reaches a whole day, so a binary search within a day on either side suffices.
        let mut from = self.calendar().count_before(midnight - SECONDS_PER_DAY, self.len());
        let mut to = self.calendar().count_before(midnight + SECONDS_PER_DAY, self.len());
        while from < to {
            let middle = from.midpoint(to);
            match self.date(middle).on_local_calendar().ordinal < midnight {
                true => from = middle + 1,
                false => to = middle,
            }
        }
        from
    }

    /// Converts `date` to the clock of this series, if both have a zone. Otherwise the date is left
    /// as it is for an intraday series, and put on its local clock for a daily or longer one.
    pub(super) fn on_local_clock(&self, date: Date) -> Date {
        let Some((offset, zone)) = date.offset.zip(self.provenance().zone()) else {
            let is_intraday = self.frequency() == Frequency::Intraday;
            return if is_intraday { date } else { date.on_local_calendar() };
        };
        let instant = date.ordinal - offset.seconds();
        date.at_offset(Some(zone.offset_after(|stamp| stamp.instant() <= instant)))
    }

    /// Gives the series the zone of the `dates` that it was built from, if they all have an offset.
    /// Dates that were all converted to UTC because of summer time keep their local offsets too.
    pub(crate) fn in_zone_of(self, dates: &[Date]) -> Self {
        let stamp = |date: &Date| Some(ZonedStamp { clock: date.ordinal, offset: date.offset? });
        let was_turned_into_utc =
            |date: &Date| date.offset == Some(UtcOffset::UTC) && date.local_offset.is_some();
        if dates.iter().all(was_turned_into_utc) {
            let local = dates.iter().filter_map(|date| stamp(&date.on_local_calendar()));
            if let Some(zone) = Zone::with_summer_time(local.collect()) {
                return self.in_zone(Some(zone));
            }
        }
        let stamps = dates.iter().map(stamp).collect::<Option<Vec<_>>>().unwrap_or_default();
        let Some(&ZonedStamp { offset, .. }) = stamps.first() else { return self };
        let is_fixed = stamps.iter().all(|stamp| stamp.offset == offset);
        self.in_zone(Some(if is_fixed {
            Zone::Fixed(offset)
        } else {
            Zone::Listed(Arc::new(stamps))
        }))
    }

    /// A warning if matching these series by their dates may pair different instants, else `None`.
    /// The first series that has a zone is compared with each series of the same frequency.
    pub(crate) fn zone_warning<'a>(
        mut all: impl Iterator<Item = &'a Self> + Clone,
    ) -> Option<ZoneWarning> {
        let zoned = all.clone().find(|series| series.provenance().zone().is_some())?;
        all.find_map(|other| {
            let names = || (zoned.name_or("one series"), other.name_or("another"));
            if zoned.frequency() != other.frequency() {
                None
            } else if zoned.frequency() == Frequency::Intraday {
                other.provenance().zone().is_none().then(|| {
                    let (with, without) = names();
                    ZoneWarning {
                        message: format!("the time stamps of {with} have a time zone and those of {without} have none, so they are matched by their clock readings"),
                        hint: "state the zone of the second with `written_at_offset:` in `load`, in hours ahead of UTC; if its clock changes for summer time, write the offsets into its stamps",
                    }
                })
            } else {
                let (one, another) = zoned.dates_of_one_instant(other)?;
                let (first, second) = names();
                Some(ZoneWarning {
                    message: format!("{first} and {second} are matched by their local dates, but their time zones differ: one instant is {one} in the first and {another} in the second"),
                    hint: "load both files with one `utc_offset:`, which dates them by one clock",
                })
            }
        })
    }

    /// For two series whose time stamps became days or longer periods, finds an instant that they
    /// dated differently, and returns its date in each. `None` if there is no such instant.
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
            let at = right
                .binary_search_by_key(&stamp.instant(), |candidate| candidate.instant())
                .ok()?;
            Some((period(stamp.clock), period(right[at].clock)))
                .filter(|(one, another)| one != another)
        })
    }

    /// True if the series can be matched without converting clocks. It is false only if both are
    /// intraday with zones, and equal readings may stand for different instants.
    pub(super) fn has_clock_of(&self, other: &Self) -> bool {
        match (self.provenance().zone(), other.provenance().zone()) {
            (None, _) | (_, None) => true,
            _ if [self, other].iter().any(|series| series.utc_offset(0).is_none()) => true,
            (Some(left), Some(right))
                if let Some((left, right)) = left.fixed_offset().zip(right.fixed_offset()) =>
            {
                left == right
            }
            // The offset of at least one clock varies. The series must then share a reading, and
            // have equal offsets at every reading that they share.
            _ => {
                let offsets_agree = |index: usize| {
                    let at = other.index_of(self.calendar().date(index)).ok()?;
                    Some(self.utc_offset(index) == other.utc_offset(at))
                };
                (0..self.len()).filter_map(offsets_agree).reduce(|a, b| a && b) == Some(true)
            }
        }
    }

    /// Puts all the series on one clock: that of the first stamp of the first series with a zone.
    /// Nothing changes if their clocks already agree, and a series without a zone stays as it is.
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

    /// Redates the observations by a clock with the offset `target`. A series that is not intraday,
    /// or has no zone, stays as it is.
    pub(crate) fn at_offset(&self, target: UtcOffset) -> Result<Self, String> {
        if self.provenance().zone().and_then(Zone::fixed_offset) == Some(target) {
            return Ok(self.clone());
        }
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
        let provenance = self.provenance().on_other_clock(Zone::Fixed(target));
        // The result has the same values, name and files. `Some` says that each value keeps its
        // index, so a missing one can still be traced to its cell in the file.
        Ok(self.derived(self.values().to_vec(), calendar, Some).with_provenance(provenance))
    }

    /// Declares the series to be in `zone`, or in none, without changing its clock readings.
    pub(super) fn in_zone(self, zone: Option<Zone>) -> Self {
        let provenance = self.provenance().with_zone(zone);
        self.with_provenance(provenance)
    }
}
