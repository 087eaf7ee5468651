//! The time zone in which time stamps are read.

use std::sync::Arc;

use super::timeline::inferred_frequency;
use super::{Table, Timeline};
use crate::data::date::SECONDS_PER_DAY;
use crate::data::file_rows::FileRows;
use crate::data::provenance::Provenance;
use crate::data::read::cell::Numerals;
use crate::data::read::problem::{Problem, Remarks, Result, excerpt};
use crate::data::read::request::{Request, Setting};
use crate::data::zone::{UtcOffset, Zone, ZonedStamp};
use crate::data::{Date, Frequency, Series};

const HOUR: i64 = 3600;

impl Table<'_> {
    /// The series, marked with this table's file and time zone.
    pub(crate) fn mark_as_source(&self, series: Series, timeline: &Timeline) -> Series {
        let (file, zone) = (self.sheet.source.clone(), self.zone.get().cloned().flatten());
        let rows = FileRows::new(&timeline.calendar, timeline.slots.len(), &series);
        series.with_provenance(Provenance::of_file(file, zone, rows))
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
        let declared =
            self.declared_offset(slots, dates, zones, request)?.map(|offset| [(0, offset)]);
        let lacks_zone =
            declared.is_none() && zones == [(0, 0)] && !self.is_written_in_utc(slots[0]);
        let zones = declared.as_ref().map_or(zones, |declared| declared);
        let offset_at =
            |index: usize| i64::from(zones[zones.partition_point(|zone| zone.0 <= index) - 1].1);
        // Daily data keep the local day; within the day, a change of zone would repeat or skip an hour.
        let changes_within_days = zones.len() > 1 && dates.windows(2).any(shares_day);
        if request.utc_offset.is_none() && !changes_within_days {
            if declared.is_none() && zones == [(0, 0)] && dates.iter().all(is_stamp) {
                remarks.doubts.extend(self.local_midnights(slots[0], dates));
            }
            if !lacks_zone {
                self.zone.get_or_init(|| zone_of(dates, offset_at));
            }
            return Ok(());
        }

        let target = request.utc_offset.unwrap_or(0);
        for (index, date) in dates.iter_mut().enumerate() {
            // Some programs leave out the time at midnight.
            if date.frequency == Frequency::Daily {
                *date = date.first_in(Frequency::Intraday);
            }
            if is_stamp(date) {
                *date = date.shifted(target - offset_at(index));
            }
        }
        let mut summer_time = None;
        if request.utc_offset.is_none() {
            summer_time = zone_with_summer_time(dates, offset_at);
            remarks.notes.push(match summer_time {
                Some(_) => format!("the time stamps in {source} change their offset, as summer time does, and are turned into UTC; days and longer periods remain the local ones"),
                None => format!("the time stamps in {source} are in several zones, and are turned into UTC; days and longer periods go by UTC too"),
            });
        } else if lacks_zone && target != 0 {
            remarks.notes.push(format!(
                "the time stamps in {source} have no zone, so `utc_offset` converts them from UTC; `written_at_offset:` states the zone that they are written in"
            ));
        }
        self.zone.get_or_init(|| summer_time.or_else(|| zone_of(dates, |_| target)));
        Ok(())
    }

    /// The seconds of `written_at_offset`, after a check that the file suits the arguments about zones.
    fn declared_offset(
        &self,
        slots: &[u32],
        dates: &[Date],
        zones: &[(usize, i32)],
        request: &Request,
    ) -> Result<Option<i32>> {
        let source = &self.sheet.source;
        for (argument, offset) in
            [("utc_offset", request.utc_offset), ("written_at_offset", request.written_at_offset)]
        {
            if offset.is_some() && !dates.iter().any(is_stamp) {
                let message = format!("`{argument}` is for time stamps, and {source} has none");
                return Err(Problem::new(message).at(argument));
            }
        }
        let Some(declared) = request.written_at_offset else { return Ok(None) };
        let with_offset = zones.iter().find(|zone| zone.1 != 0).map(|zone| slots[zone.0]);
        match with_offset
            .or_else(|| slots.iter().copied().find(|&slot| self.is_written_in_utc(slot)))
        {
            None => Ok(Some(declared as i32)),
            Some(slot) => Err(Problem::new(format!(
                "{}: \"{}\" has a time zone already",
                self.date_place(slot),
                excerpt(&self.written_date(slot))
            ))
            .hint("`utc_offset:` turns such time stamps into another zone")
            .at("written_at_offset")),
        }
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

fn is_stamp(date: &Date) -> bool {
    date.frequency == Frequency::Intraday
}

/// The zone of these stamps in UTC, if the offsets in seconds that they were written with could be those
/// of one place: each change is at most an hour, and the next one may be a week or more later.
fn zone_with_summer_time(dates: &[Date], offset_at: impl Fn(usize) -> i64) -> Option<Zone> {
    const SHORTEST_SEASON: i64 = 7 * SECONDS_PER_DAY;
    let local = |index: usize| {
        let offset = UtcOffset::from_seconds(offset_at(index))?;
        Some(ZonedStamp { clock: dates[index].ordinal + offset.seconds(), offset })
    };
    let stamps = (0..dates.len()).filter(|&index| is_stamp(&dates[index])).map(local);
    let mut stamps = stamps.collect::<Option<Vec<_>>>()?;
    stamps.sort_unstable_by_key(|stamp| stamp.instant());
    let changes: Vec<&[ZonedStamp; 2]> =
        stamps.array_windows().filter(|[before, after]| before.offset != after.offset).collect();
    let is_small = |[before, after]: &&[ZonedStamp; 2]| {
        (after.offset.seconds() - before.offset.seconds()).abs() <= HOUR
    };
    let are_apart = |[earlier, later]: &[&[ZonedStamp; 2]; 2]| {
        later[1].instant() - earlier[0].instant() >= SHORTEST_SEASON
    };
    let is_one_place = changes.iter().all(is_small) && changes.array_windows().all(are_apart);
    is_one_place.then(|| Zone::with_summer_time(stamps)).flatten()
}

/// Whether two different time stamps fall on one day.
fn shares_day(pair: &[Date]) -> bool {
    let day = |date: Date| date.first_in(Frequency::Daily);
    pair[0] != pair[1] && day(pair[0]) == day(pair[1])
}

/// The zone of these dates, given the offset in seconds at each index. `None` if they have no time of day.
fn zone_of(dates: &[Date], offset_at: impl Fn(usize) -> i64) -> Option<Zone> {
    let has_time = |&index: &usize| is_stamp(&dates[index]);
    let first = (0..dates.len()).find(has_time)?;
    // Such stamps have been put on one clock.
    if dates.windows(2).any(shares_day) {
        return UtcOffset::from_seconds(offset_at(first)).map(Zone::Fixed);
    }
    let stamp = |index: usize| {
        let offset = UtcOffset::from_seconds(offset_at(index))?;
        Some(ZonedStamp { clock: dates[index].ordinal, offset })
    };
    let mut stamps = (0..dates.len()).filter(has_time).map(stamp).collect::<Option<Vec<_>>>()?;
    stamps.sort_unstable_by_key(|stamp| stamp.clock);
    Some(Zone::Listed(Arc::new(stamps)))
}
