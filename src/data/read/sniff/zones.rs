//! Decides in which time zone the time stamps of a table are read, as part of guessing how its
//! dates are meant.
//!
//! A *stamp* is a date with a time of day. Its *ordinal* counts seconds from 1970, and its *offset*
//! is the seconds by which its zone is ahead of UTC. The `request` is the arguments of the user's
//! call to `load`: `written_at_offset` states the zone of stamps that give none, and `utc_offset`
//! the zone to convert them to. The *position* of an observation is its row, or its column if the
//! dates run across.
//!
//! The resulting [`Zone`] says which instant each date stands for. It is one `Fixed` offset, or a
//! `Listed` offset for each stamp, or a zone with summer time, whose dates are stored in UTC while
//! it remembers the local offsets.

use std::sync::Arc;

use super::dates::numerals;
use super::timeline::inferred_frequency;
use crate::data::date::SECONDS_PER_DAY;
use crate::data::read::cell::Numerals;
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use crate::data::read::request::{LoadArgument, LoadRequest};
use crate::data::read::spec::{ClockChange, SheetTable};
use crate::data::zone::{UtcOffset, Zone, ZonedStamp};
use crate::data::{Date, Frequency};

/// An hour in seconds.
const HOUR: i64 = 3600;

/// A run of consecutive dates that are written with the same offset. It lasts until the next run
/// starts.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct OffsetRun {
    /// The index of the run's first date.
    pub(super) first_index: usize,
    /// The offset, which is 0 if the dates are written without one.
    pub(super) seconds: i32,
}

impl OffsetRun {
    /// The single run that dates form if they are all in UTC, or have no zone.
    pub(super) const ALL_ZERO: Self = Self { first_index: 0, seconds: 0 };
}

/// What was decided about the time zone of a table's dates.
pub(super) struct ClockGuess {
    /// The conversion that was applied to the stamps, if any was.
    pub(super) change: Option<ClockChange>,
    /// The zone that the series are marked with, if it is known.
    pub(super) zone: Option<Zone>,
}

/// Converts the stamps to one zone, if the script asks for that, or to UTC if their offset changes
/// in data with several stamps a day. `offsets` gives the offsets that the `dates` are written
/// with, and `dates` has one date for each of `positions`.
pub(super) fn settle_zone(
    table: &SheetTable,
    positions: &[u32],
    dates: &mut [Date],
    offsets: &[OffsetRun],
    request: &LoadRequest,
    remarks: &mut ReadRemarks,
) -> Result<ClockGuess> {
    let source = &table.sheet.source;
    require_suitable_offsets(table, positions, dates, offsets, request)?;
    let stated_offset = request.written_at_offset;
    let has_no_offset = stated_offset.is_none() && offsets == [OffsetRun::ALL_ZERO];
    let lacks_zone = has_no_offset && !is_written_in_utc(table, positions[0]);
    let offset_at = |index: usize| {
        let run = offsets[offsets.partition_point(|run| run.first_index <= index) - 1];
        stated_offset.unwrap_or(run.seconds.into())
    };
    // Data with one stamp a day stay on the local clock, so that each keeps its day. With several
    // stamps a day, a change of offset would repeat or skip an hour on that clock.
    let changes_within_days = offsets.len() > 1 && dates.windows(2).any(shares_day);
    if request.utc_offset.is_none() && !changes_within_days {
        if has_no_offset && dates.iter().all(is_stamp) {
            remarks.doubts.extend(local_midnights(table, positions[0], dates));
        }
        let zone = if lacks_zone { None } else { zone_of(dates, offset_at) };
        return Ok(ClockGuess { change: None, zone });
    }

    let target = request.utc_offset.unwrap_or(0);
    let change = ClockChange { from_offset: stated_offset, to_offset: target };
    for (index, date) in dates.iter_mut().enumerate() {
        *date = change.convert(*date, offset_at(index));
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
    Ok(ClockGuess {
        change: Some(change),
        zone: summer_time.or_else(|| zone_of(dates, |_| target)),
    })
}

/// Fails if the script states an offset for a table without stamps, or a zone for stamps that have
/// one.
fn require_suitable_offsets(
    table: &SheetTable,
    positions: &[u32],
    dates: &[Date],
    offsets: &[OffsetRun],
    request: &LoadRequest,
) -> Result<()> {
    let source = &table.sheet.source;
    for (argument, offset) in
        [("utc_offset", request.utc_offset), ("written_at_offset", request.written_at_offset)]
    {
        if offset.is_some() && !dates.iter().any(is_stamp) {
            let message = format!("`{argument}` is for time stamps, and {source} has none");
            return Err(ReadProblem::new(message).at(argument));
        }
    }
    if request.written_at_offset.is_none() {
        return Ok(());
    }
    let with_offset =
        offsets.iter().find(|run| run.seconds != 0).map(|run| positions[run.first_index]);
    match with_offset
        .or_else(|| positions.iter().copied().find(|&position| is_written_in_utc(table, position)))
    {
        None => Ok(()),
        Some(position) => Err(ReadProblem::new(format!(
            "{}: \"{}\" has a time zone already",
            table.date_place(position),
            excerpt(&table.written_date(position))
        ))
        .hint("`utc_offset:` turns such time stamps into another zone")
        .at("written_at_offset")),
    }
}

/// Whether a time stamp whose offset reads as zero says so, and does not merely lack a zone. A
/// count of Unix time is in UTC by definition.
fn is_written_in_utc(table: &SheetTable, position: u32) -> bool {
    const ENDINGS: [&str; 9] =
        ["Z", "UTC", "GMT", "+00:00", "+0000", "+00", "-00:00", "-0000", "-00"];
    let text = table.date_text(position);
    ENDINGS.iter().any(|ending| text.ends_with(ending))
        || matches!(numerals(table), Numerals::UnixTime(_))
}

/// The warning, if one is due, that the stamps may be local midnights written in UTC. East of
/// Greenwich such a stamp falls on the day before, and so perhaps in the month before. `first` is
/// the position of the first stamp.
fn local_midnights(table: &SheetTable, first: u32, dates: &[Date]) -> Option<ReadProblem> {
    let times = dates.iter().map(|date| date.ordinal.rem_euclid(SECONDS_PER_DAY));
    // Zones are up to 14 hours ahead of UTC, in steps of a quarter of an hour.
    let is_late = |time: i64| time >= 10 * HOUR && time % (HOUR / 4) == 0;
    // The earliest and the latest time of day, if every stamp could be such a midnight.
    let (early, late) =
        times.clone().all(is_late).then(|| times.clone().min().zip(times.max()))??;
    let (text, is_utc) = (table.date_text(first), is_written_in_utc(table, first));
    // Midnights vary by at most the hour of summer time. If the time of day never varies, it is
    // suspect only if it is marked as UTC and is not noon, which often stands for a whole day.
    if late - early > HOUR || (early == late && (!is_utc || early == 12 * HOUR)) {
        return None;
    }
    let mut ordinals: Vec<i64> = dates.iter().map(|date| date.ordinal).collect();
    ordinals.sort_unstable();
    // This is the frequency that the spacing of the stamps suggests, such as daily or monthly.
    // `next` gives the period that holds the following day, and the warning is due only if that is
    // another period for every stamp.
    let frequency = inferred_frequency(Frequency::Intraday, &ordinals);
    let next = |date: &Date| date.shifted(SECONDS_PER_DAY).first_in(frequency);
    // A market that closes in the evening has Fridays, and no Sundays. Day 0 was a Thursday.
    const FRIDAY: i64 = 1;
    const SUNDAY: i64 = 3;
    let has = |weekday| {
        ordinals.iter().any(|second| second.div_euclid(SECONDS_PER_DAY).rem_euclid(7) == weekday)
    };
    let is_market = frequency == Frequency::Daily && has(FRIDAY) && !has(SUNDAY);
    if frequency == Frequency::Intraday
        || is_market
        || dates.iter().any(|date| next(date) == date.first_in(frequency))
    {
        return None;
    }
    let (place, period) = (table.date_place(first), dates[0].first_in(frequency));
    let message = format!(
        "{place}: \"{text}\" is read as {period}, but may be a local midnight written in UTC, and so {}",
        next(&dates[0])
    );
    let offsets = [SECONDS_PER_DAY - early, 0].map(LoadArgument::UtcOffset);
    Some(ReadProblem::new(message).choose("state the time zone", offsets))
}

fn is_stamp(date: &Date) -> bool {
    date.frequency == Frequency::Intraday
}

/// The zone of stamps that have been converted to UTC, if the offsets that they were written with
/// could be those of one place: each change is at most an hour, and the stamps around any two
/// changes allow a week or more between them.
fn zone_with_summer_time(dates: &[Date], offset_at: impl Fn(usize) -> i64) -> Option<Zone> {
    const SHORTEST_SEASON: i64 = 7 * SECONDS_PER_DAY;
    // A `ZonedStamp` is a reading of the local clock with its offset. Its `instant` is in UTC.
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

/// The zone of these dates, given the offset in seconds at each index. `None` if they have no time
/// of day.
fn zone_of(dates: &[Date], offset_at: impl Fn(usize) -> i64) -> Option<Zone> {
    let has_time = |&index: &usize| is_stamp(&dates[index]);
    let first = (0..dates.len()).find(has_time)?;
    // Stamps that share a day have been converted to one offset, if they did not have one already.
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
