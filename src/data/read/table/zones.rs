//! The time zone in which time stamps are read.

use std::sync::Arc;

use super::timeline::inferred_frequency;
use super::{Table, Timeline};
use crate::data::date::SECONDS_PER_DAY;
use crate::data::provenance::Provenance;
use crate::data::read::cell::Numerals;
use crate::data::read::problem::{Problem, Remarks, Result};
use crate::data::read::request::{Request, Setting};
use crate::data::zone::{UtcOffset, Zone, ZonedStamp};
use crate::data::{Date, Frequency, Series};

const HOUR: i64 = 3600;

impl Table<'_> {
    /// The series, marked with this table's file and time zone.
    pub(crate) fn mark_as_source(&self, series: Series, timeline: &Timeline) -> Series {
        let (file, zone) = (self.sheet.source.clone(), self.zone.get().cloned().flatten());
        let end = series.date(series.len() - 1);
        let last_row = timeline.calendar.date(timeline.slots.len() - 1);
        series.with_provenance(Provenance::of_file(file, zone, end, last_row))
    }

    /// Puts the time stamps on one clock where they need it, and notes the zone of that clock.
    ///
    /// `zones` has the index from which each offset holds, and the offset in seconds.
    pub(super) fn settle_zone(
        &self,
        slots: &[u32],
        dates: &mut [Date],
        zones: &[(usize, i32)],
        request: &Request,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let source = &self.sheet.source;
        let is_stamp = |date: &Date| date.frequency == Frequency::Intraday;
        if request.utc_offset.is_some() && !dates.iter().any(is_stamp) {
            let message = format!("`utc_offset` is for time stamps, and {source} has none");
            return Err(Problem::new(message).at("utc_offset"));
        }
        // Daily data keep the local day; within the day, a change of zone would repeat or skip an hour.
        let target = match request.utc_offset {
            Some(stated) => stated,
            None if zones.len() > 1 && dates.windows(2).any(shares_day) => {
                remarks.notes.push(format!(
                    "the time stamps in {source} are in several zones, and are turned into UTC"
                ));
                0
            }
            None => {
                if zones == [(0, 0)] && dates.iter().all(is_stamp) {
                    remarks.doubts.extend(self.local_midnights(slots[0], dates));
                }
                if zones != [(0, 0)] || self.is_written_in_utc(slots[0]) {
                    let offset_at = |index: usize| {
                        i64::from(zones[zones.partition_point(|zone| zone.0 <= index) - 1].1)
                    };
                    self.zone.get_or_init(|| zone_of(dates, offset_at));
                }
                return Ok(());
            }
        };
        let ends = zones.iter().skip(1).map(|zone| zone.0).chain([dates.len()]);
        for (&(from, offset), end) in zones.iter().zip(ends) {
            for date in &mut dates[from..end] {
                // Some programs leave out the time at midnight.
                let stamp = if date.frequency == Frequency::Daily {
                    date.first_in(Frequency::Intraday)
                } else {
                    *date
                };
                *date = if is_stamp(&stamp) {
                    stamp.shifted(target - i64::from(offset))
                } else {
                    stamp
                };
            }
        }
        self.zone.get_or_init(|| zone_of(dates, |_| target));
        Ok(())
    }

    /// Whether a time stamp whose offset reads as zero says so, and does not merely lack a zone.
    fn is_written_in_utc(&self, slot: u32) -> bool {
        const ENDINGS: [&str; 9] =
            ["Z", "UTC", "GMT", "+00:00", "+0000", "+00", "-00:00", "-0000", "-00"];
        let text = self.date_text(slot);
        ENDINGS.iter().any(|ending| text.ends_with(ending))
            || matches!(self.numerals(), Numerals::UnixTime(_))
    }

    /// East of Greenwich, midnight in UTC falls on the day before, and so may the start of a month.
    fn local_midnights(&self, first: u32, dates: &[Date]) -> Option<Problem> {
        let times = dates.iter().map(|date| date.ordinal.rem_euclid(SECONDS_PER_DAY));
        let is_late = |time: i64| time >= 10 * HOUR && time % (HOUR / 4) == 0;
        let (early, late) =
            times.clone().all(is_late).then(|| times.clone().min().zip(times.max()))??;
        let (text, is_utc) = (self.date_text(first), self.is_written_in_utc(first));
        // Summer time shows where no zone is written. Noon is often chosen to stand for a whole day.
        if late - early > HOUR || (early == late && (!is_utc || early == 12 * HOUR)) {
            return None;
        }
        let mut ordinals: Vec<i64> = dates.iter().map(|date| date.ordinal).collect();
        ordinals.sort_unstable();
        let frequency = inferred_frequency(Frequency::Intraday, &ordinals);
        let next = |date: &Date| date.shifted(SECONDS_PER_DAY).first_in(frequency);
        // Day 0 was a Thursday. A market that closes in the evening has Fridays, and no Sundays.
        let has = |weekday| {
            ordinals.iter().any(|own| own.div_euclid(SECONDS_PER_DAY).rem_euclid(7) == weekday)
        };
        let is_market = frequency == Frequency::Daily && has(1) && !has(3);
        if frequency == Frequency::Intraday
            || is_market
            || dates.iter().any(|date| next(date) == date.first_in(frequency))
        {
            return None;
        }
        let (place, own) = (self.date_place(first), dates[0].first_in(frequency));
        let message = format!(
            "{place}: \"{text}\" is read as {own}, but may be a local midnight written in UTC, and so {}",
            next(&dates[0])
        );
        let offsets = [SECONDS_PER_DAY - early, 0].map(Setting::UtcOffset);
        Some(Problem::new(message).choose("state the time zone", offsets))
    }
}

/// Whether two different time stamps fall on one day.
fn shares_day(pair: &[Date]) -> bool {
    let day = |date: Date| date.first_in(Frequency::Daily);
    pair[0] != pair[1] && day(pair[0]) == day(pair[1])
}

/// The zone of these dates, given the offset in seconds at each index. `None` if they have no time of day.
fn zone_of(dates: &[Date], offset_at: impl Fn(usize) -> i64) -> Option<Zone> {
    let is_stamp = |&index: &usize| dates[index].frequency == Frequency::Intraday;
    let first = (0..dates.len()).find(is_stamp)?;
    // Such stamps have been put on one clock.
    if dates.windows(2).any(shares_day) {
        return UtcOffset::from_seconds(offset_at(first)).map(Zone::Fixed);
    }
    let stamp = |index: usize| {
        let offset = UtcOffset::from_seconds(offset_at(index))?;
        Some(ZonedStamp { clock: dates[index].ordinal, offset })
    };
    let mut stamps = (0..dates.len()).filter(is_stamp).map(stamp).collect::<Option<Vec<_>>>()?;
    stamps.sort_unstable_by_key(|stamp| stamp.clock);
    Some(Zone::Listed(Arc::new(stamps)))
}
