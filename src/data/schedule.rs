//! The dates that follow a series.
//!
//! Years, quarters and months simply count on. Days and time stamps follow a schedule, such as every
//! weekday, the last day of each half-year, or each hour of a trading day. A schedule is a way to give
//! each day a *slot*, such as its weekday, and the set of the slots that have an observation. Of
//! several ways, the one that best reproduces the latest dates gives the next ones.

use std::collections::{BTreeSet, HashMap};

use super::date::SECONDS_PER_DAY;
use super::spacing::median_step;
use super::{Calendar, Date, Frequency, Series};

/// A schedule is learnt from at most this many of the latest days, or periods.
const RECENT: usize = 260;
/// A schedule must explain this share of the dates. Holidays take some 4% of weekdays.
const LEAST_FIT: f64 = 0.8;
/// From this usual step on, in days, a schedule by the month is likelier than a fixed step.
const SHORTEST_MONTH: i64 = 28;

/// The dates that follow a series.
pub(crate) struct Following {
    pub(crate) calendar: Calendar,
    /// Whether the series keeps to no schedule, so that the dates go on at its usual spacing.
    pub(crate) is_guess: bool,
}

/// A way to give each period a slot.
#[derive(Clone, Copy)]
enum Cycle {
    /// The remainder of the ordinal. Seven gives the weekday of a day, and twelve the month of a month.
    Every(i64),
    /// The place of a day within a cycle of so many months.
    Months(i64, DayOfMonth),
    DayOfYear,
}

/// A way to count the days of a month.
#[derive(Clone, Copy)]
enum DayOfMonth {
    /// By its number, where the last day has one slot in every month.
    NumberOrLast,
    Number,
    /// From the first weekday, Monday to Friday.
    Working,
    /// From the last weekday.
    WorkingFromEnd,
    /// As in "the third Friday".
    Weekday,
    /// As in "the last Friday".
    WeekdayFromEnd,
}

/// From 0 for Monday. Day 0 was a Thursday.
fn weekday(day: i64) -> i64 {
    (day + 3).rem_euclid(7)
}

impl Cycle {
    fn slot(self, ordinal: i64) -> (i64, i64) {
        let civil = || Date::new(Frequency::Daily, ordinal).first_day();
        let (months, count) = match self {
            Self::Every(length) => return (0, ordinal.rem_euclid(length)),
            Self::DayOfYear => return (0, civil().day_of_year().into()),
            Self::Months(months, count) => (months, count),
        };
        let date = civil();
        let (before, after) =
            (i64::from(date.day() - 1), i64::from(date.days_in_month() - date.day()));
        let working =
            |days: std::ops::Range<i64>| days.filter(|&day| weekday(day) < 5).count() as i64;
        let day = match count {
            DayOfMonth::NumberOrLast if after == 0 => -1,
            DayOfMonth::NumberOrLast | DayOfMonth::Number => before,
            DayOfMonth::Working | DayOfMonth::WorkingFromEnd if weekday(ordinal) >= 5 => -1,
            DayOfMonth::Working => working(ordinal - before..ordinal),
            DayOfMonth::WorkingFromEnd => working(ordinal..ordinal + after + 1),
            DayOfMonth::Weekday => 7 * (before / 7) + weekday(ordinal),
            DayOfMonth::WeekdayFromEnd => 7 * (after / 7) + weekday(ordinal),
        };
        ((i64::from(date.year()) * 12 + i64::from(date.month())).rem_euclid(months), day)
    }

    /// The ways to try for dates whose usual step is `step`. Of equally good ones, the first wins.
    fn candidates(frequency: Frequency, step: i64) -> Vec<Self> {
        use DayOfMonth::*;
        if frequency != Frequency::Daily {
            return vec![Self::Every(step), Self::Every(frequency.per_year())];
        }
        let months = ((step as f64 / 30.44).round() as i64).max(1);
        let counts = [NumberOrLast, Number, Working, WorkingFromEnd, Weekday, WeekdayFromEnd];
        let mut cycles = vec![Self::Every(step), Self::Every(7)];
        let place = if step < SHORTEST_MONTH { cycles.len() } else { 0 };
        cycles.splice(place..place, counts.map(|count| Self::Months(months, count)));
        cycles.extend([Self::DayOfYear, Self::Months(12, NumberOrLast)]);
        cycles
    }
}

/// The slots of a cycle that have observations.
struct Schedule {
    cycle: Cycle,
    slots: BTreeSet<(i64, i64)>,
    /// The dates that are both observed and scheduled, as a share of those that are either.
    fit: f64,
}

impl Schedule {
    /// A slot is taken to have observations if it had one more often than not, and at least `least` times.
    fn learn(cycle: Cycle, ordinals: &[i64], least: i64) -> Self {
        let (mut occurrences, mut observed) = (HashMap::new(), HashMap::new());
        for &ordinal in ordinals {
            *observed.entry(cycle.slot(ordinal)).or_insert(0_i64) += 1;
        }
        let (first, last) = (ordinals[0], ordinals[ordinals.len() - 1]);
        if let Cycle::Every(length) = cycle {
            let count = |rest: i64| {
                (last - rest).div_euclid(length) - (first - 1 - rest).div_euclid(length)
            };
            occurrences.extend(observed.keys().map(|&slot| (slot, count(slot.1))));
        } else {
            (first..=last)
                .for_each(|ordinal| *occurrences.entry(cycle.slot(ordinal)).or_insert(0) += 1);
        }
        observed.retain(|slot, count| *count >= least && 2 * *count > occurrences[slot]);
        let both: i64 = observed.values().sum();
        let scheduled: i64 = observed.keys().map(|slot| occurrences[slot]).sum();
        let fit = both as f64 / (scheduled + ordinals.len() as i64 - both) as f64;
        Self { cycle, slots: observed.into_keys().collect(), fit }
    }

    /// The first scheduled period after `last`. The last date may have been moved for a holiday, so a
    /// period that is nearer to it than half the usual `step` is then passed over.
    fn next(&self, last: i64, step: i64) -> i64 {
        let is_scheduled = |ordinal: &i64| self.slots.contains(&self.cycle.slot(*ordinal));
        let from = last + 1 + if is_scheduled(&last) { 0 } else { step / 2 };
        if let Cycle::Every(length) = self.cycle {
            let wait = self.slots.iter().map(|slot| (slot.1 - from).rem_euclid(length)).min();
            return from + wait.unwrap_or_default();
        }
        // Dates end with the year 9999, and with them the slots.
        let end = Date::year(9999).last_in(Frequency::Daily).ordinal;
        (from..=end).find(is_scheduled).unwrap_or(end.max(last) + 1)
    }
}

/// The `count` periods that follow these rising ones, and whether they are a guess.
fn periods_after(frequency: Frequency, ordinals: &[i64], count: usize) -> (Vec<i64>, bool) {
    let recent = &ordinals[ordinals.len().saturating_sub(RECENT)..];
    let (mut last, step) = (recent[recent.len() - 1], median_step(recent).max(1));
    let schedules = Cycle::candidates(frequency, step).into_iter();
    // Any dates fit a cycle that they pass through only once. But a whole week of daily data shows its working days.
    let shows_week = frequency == Frequency::Daily && step == 1 && last - recent[0] >= 7;
    let least = |cycle| if shows_week && matches!(cycle, Cycle::Every(7)) { 1 } else { 2 };
    let schedules = schedules.map(|cycle| Schedule::learn(cycle, recent, least(cycle)));
    let best = schedules.reduce(|best, other| if other.fit > best.fit { other } else { best });
    let best = best.filter(|best| best.fit >= LEAST_FIT);
    // Too few days to show a schedule are working days, if all of them are.
    let skips_weekends =
        frequency == Frequency::Daily && step == 1 && recent.iter().all(|&day| weekday(day) < 5);
    let mut next = || {
        last = best.as_ref().map_or(last + step, |schedule| schedule.next(last, step));
        last
    };
    let later =
        std::iter::repeat_with(&mut next).filter(|&day| !skips_weekends || weekday(day) < 5);
    (later.take(count).collect(), best.is_none() && !skips_weekends && recent.len() > 1)
}

/// The `count` time stamps that follow these rising ones, and whether they are a guess. Unless the
/// stamps keep a fixed step, each weekday has the times of day that it usually had.
fn stamps_after(stamps: &[i64], count: usize) -> (Vec<i64>, bool) {
    let day_of = |stamp: &i64| stamp.div_euclid(SECONDS_PER_DAY);
    let mut days: Vec<&[i64]> =
        stamps.chunk_by(|a, b| day_of(a) == day_of(b)).rev().take(28).collect();
    days.reverse();
    let recent = days.concat();
    let last = recent[recent.len() - 1];
    let step = median_step(&recent).max(1);
    let fixed = Schedule::learn(Cycle::Every(step), &recent, 2);
    let by_step =
        |is_guess| (Vec::from_iter((1..=count as i64).map(|k| last + k * step)), is_guess);
    let day_numbers: Vec<i64> = days.iter().map(|day| day_of(&day[0])).collect();
    if fixed.fit >= 0.95 || days.len() < 2 {
        return by_step(fixed.fit < LEAST_FIT && recent.len() > 1);
    }
    let usual_times = |days: &[&[i64]]| {
        let mut counts = HashMap::new();
        let mut count =
            |stamp: &i64| *counts.entry(stamp.rem_euclid(SECONDS_PER_DAY)).or_insert(0) += 1;
        days.iter().for_each(|day| day.iter().for_each(&mut count));
        let usual = counts.into_iter().filter(|&(_, count)| count >= 2 && 2 * count > days.len());
        usual.map(|(time, _)| time).collect::<BTreeSet<i64>>()
    };
    let times: Vec<BTreeSet<i64>> = (0..7)
        .map(|wanted| {
            let alike = days.iter().copied().filter(|day| weekday(day_of(&day[0])) == wanted);
            let alike: Vec<&[i64]> = alike.collect();
            usual_times(if alike.len() >= 3 { &alike } else { &days })
        })
        .collect();
    let times_on = |day: i64| &times[weekday(day) as usize];
    let is_usual =
        |stamp: &&i64| times_on(day_of(stamp)).contains(&stamp.rem_euclid(SECONDS_PER_DAY));
    if (recent.iter().filter(is_usual).count() as f64) < LEAST_FIT * recent.len() as f64 {
        return by_step(true);
    }
    let (later_days, is_guess) = periods_after(Frequency::Daily, &day_numbers, count);
    let all_days = [day_of(&last)].into_iter().chain(later_days);
    let scheduled =
        all_days.flat_map(|day| times_on(day).iter().map(move |time| day * SECONDS_PER_DAY + time));
    let later: Vec<i64> = scheduled.filter(|&stamp| stamp > last).take(count).collect();
    if later.len() < count { by_step(true) } else { (later, is_guess) }
}

impl Series {
    /// The next `count` dates, which must be at least one.
    pub(crate) fn following(&self, count: usize) -> Result<Following, String> {
        let frequency = self.frequency();
        let known = match frequency {
            Frequency::Intraday => self.len(),
            _ => self.len().min(RECENT),
        };
        let latest = (self.len() - known..self.len()).map(|index| self.date(index).ordinal);
        let (ordinals, is_guess) = match frequency {
            Frequency::Intraday => stamps_after(&Vec::from_iter(latest), count),
            _ => periods_after(frequency, &Vec::from_iter(latest), count),
        };
        if frequency != Frequency::Undated
            && ordinals[count - 1] > Date::year(9999).last_in(frequency).ordinal
        {
            return Err("the dates would run beyond the year 9999".to_owned());
        }
        Ok(Following { calendar: Calendar::from_ordinals(frequency, ordinals), is_guess })
    }
}
