//! Predicts the dates that follow a series, for dating its forecasts.
//!
//! Years, quarters and months usually just count on. Days and time stamps follow a schedule, such
//! as every weekday, the last day of each half-year, or each hour of a trading day. A *cycle* gives
//! each date a *phase*, such as its day of the week, and a *schedule* is a cycle with the set of
//! phases that have observations. Several cycles are tried, and the schedule that best reproduces
//! the latest dates gives the next ones. Dates are handled as *ordinals*, which count periods (for
//! days and seconds, since 1970), and a *step* is the difference between neighbouring ordinals.

use std::collections::{BTreeSet, HashMap};

use super::date::SECONDS_PER_DAY;
use super::spacing::median_step;
use super::{Calendar, Date, Frequency, Series};

/// A schedule is learnt from at most this many of the latest dates, which is a year of weekdays.
const RECENT: usize = 260;
/// The lowest `fit`, the overlap of scheduled and observed dates, at which a schedule is accepted.
/// It leaves room for holidays, which take some 4% of weekdays.
const LEAST_FIT: f64 = 0.8;
/// If the median step is at least this many days, a schedule by the month wins a tie with one by
/// a fixed step.
const SHORTEST_MONTH: i64 = 28;

/// The dates that follow a series.
pub(crate) struct FutureDates {
    /// The dates themselves, in order.
    pub(crate) calendar: Calendar,
    /// True if the series follows no schedule, so that the dates just go on at its median step.
    pub(crate) is_guess: bool,
}

/// A repeating pattern in the calendar, which gives each date a [`CyclePhase`].
#[derive(Clone, Copy)]
enum DateCycle {
    /// A cycle of this many periods. Seven days give the weekday, and twelve months the month. A
    /// cycle as long as the step gives evenly spaced dates.
    Every(i64),
    /// A cycle of this many months, whose days are counted in the given way.
    Months(i64, DayOfMonth),
    DayOfYear,
}

/// The position of a date within a [`DateCycle`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct CyclePhase {
    /// Which month of the cycle the date is in, or 0 if the cycle is not counted in months.
    month: i64,
    /// A code for the day within that month, or else the position within the whole cycle.
    offset: i64,
}

/// A way to count the days of a month.
#[derive(Clone, Copy)]
enum DayOfMonth {
    /// By the day's number, except that the last days of all months count as the same day.
    NumberOrLast,
    /// By the day's number.
    Number,
    /// By working days (Monday to Friday) from the start of the month.
    Working,
    /// By working days from the end of the month.
    WorkingFromEnd,
    /// By weekday and week from the start, as in "the third Friday".
    Weekday,
    /// By weekday and week from the end, as in "the last Friday".
    WeekdayFromEnd,
}

/// The day of the week, with 0 for Monday, of a day counted from Thursday 1 January 1970.
fn weekday(day: i64) -> i64 {
    (day + 3).rem_euclid(7)
}

impl DateCycle {
    fn phase(self, ordinal: i64) -> CyclePhase {
        // `civil` gives the year, month and day. Only daily data have cycles that need them.
        let civil = || Date::new(Frequency::Daily, ordinal).first_day();
        let (months, count) = match self {
            Self::Every(length) => {
                return CyclePhase { month: 0, offset: ordinal.rem_euclid(length) };
            }
            Self::DayOfYear => {
                return CyclePhase { month: 0, offset: civil().day_of_year().into() };
            }
            Self::Months(months, count) => (months, count),
        };
        let date = civil();
        // The numbers of days in the month before and after this one.
        let (before, after) =
            (i64::from(date.day() - 1), i64::from(date.days_in_month() - date.day()));
        let working =
            |days: std::ops::Range<i64>| days.filter(|&day| weekday(day) < 5).count() as i64;
        // The code -1 stands for the last day of the month, or for any day of a weekend.
        let day = match count {
            DayOfMonth::NumberOrLast if after == 0 => -1,
            DayOfMonth::NumberOrLast | DayOfMonth::Number => before,
            DayOfMonth::Working | DayOfMonth::WorkingFromEnd if weekday(ordinal) >= 5 => -1,
            DayOfMonth::Working => working(ordinal - before..ordinal),
            DayOfMonth::WorkingFromEnd => working(ordinal..ordinal + after + 1),
            DayOfMonth::Weekday => 7 * (before / 7) + weekday(ordinal),
            DayOfMonth::WeekdayFromEnd => 7 * (after / 7) + weekday(ordinal),
        };
        let month = (i64::from(date.year()) * 12 + i64::from(date.month())).rem_euclid(months);
        CyclePhase { month, offset: day }
    }

    /// The cycles to try for dates whose median step is `step`. A tie goes to the earlier cycle.
    fn candidates(frequency: Frequency, step: i64) -> Vec<Self> {
        use DayOfMonth::*;
        if frequency != Frequency::Daily {
            return vec![Self::Every(step), Self::Every(frequency.per_year())];
        }
        // The step in whole months, of 30.44 days on average.
        let months = ((step as f64 / 30.44).round() as i64).max(1);
        let counts = [NumberOrLast, Number, Working, WorkingFromEnd, Weekday, WeekdayFromEnd];
        let mut cycles = vec![Self::Every(step), Self::Every(7)];
        let index = if step < SHORTEST_MONTH { cycles.len() } else { 0 };
        cycles.splice(index..index, counts.map(|count| Self::Months(months, count)));
        cycles.extend([Self::DayOfYear, Self::Months(12, NumberOrLast)]);
        cycles
    }
}

/// The phases of a cycle at which a series has observations.
struct DateSchedule {
    cycle: DateCycle,
    phases: BTreeSet<CyclePhase>,
    /// The dates that are both observed and scheduled, as a share of those that are either.
    fit: f64,
}

impl DateSchedule {
    /// Fits a schedule with this cycle to the dates. A phase is scheduled if it had an observation
    /// more often than not, and at least `min_count` times.
    fn learn(cycle: DateCycle, ordinals: &[i64], min_count: i64) -> Self {
        // For each phase, `observed` counts the dates that have it, and `occurrences` counts all
        // the periods from the first date to the last that have it.
        let (mut occurrences, mut observed) = (HashMap::new(), HashMap::new());
        for &ordinal in ordinals {
            *observed.entry(cycle.phase(ordinal)).or_insert(0_i64) += 1;
        }
        let (first, last) = (ordinals[0], ordinals[ordinals.len() - 1]);
        if let DateCycle::Every(length) = cycle {
            // The count has a closed form here, which saves a loop over what may be seconds.
            let count = |remainder: i64| {
                (last - remainder).div_euclid(length) - (first - 1 - remainder).div_euclid(length)
            };
            occurrences.extend(observed.keys().map(|&phase| (phase, count(phase.offset))));
        } else {
            (first..=last)
                .for_each(|ordinal| *occurrences.entry(cycle.phase(ordinal)).or_insert(0) += 1);
        }
        observed.retain(|phase, count| *count >= min_count && 2 * *count > occurrences[phase]);
        let both: i64 = observed.values().sum();
        let scheduled: i64 = observed.keys().map(|phase| occurrences[phase]).sum();
        let fit = both as f64 / (scheduled + ordinals.len() as i64 - both) as f64;
        Self { cycle, phases: observed.into_keys().collect(), fit }
    }

    /// The first scheduled period after `last`. If `last` is off the schedule, it may have been
    /// moved for a holiday, so the periods within half the median `step` of it are skipped.
    fn next(&self, last: i64, step: i64) -> i64 {
        let is_scheduled = |ordinal: &i64| self.phases.contains(&self.cycle.phase(*ordinal));
        let from = last + 1 + if is_scheduled(&last) { 0 } else { step / 2 };
        if let DateCycle::Every(length) = self.cycle {
            let wait =
                self.phases.iter().map(|phase| (phase.offset - from).rem_euclid(length)).min();
            return from + wait.unwrap_or_default();
        }
        // The calendar ends with the year 9999, so the search must too.
        let end = Date::year(9999).last_in(Frequency::Daily).ordinal;
        (from..=end).find(is_scheduled).unwrap_or(end.max(last) + 1)
    }
}

/// The `count` ordinals that follow the rising `ordinals`, and true if no schedule supports them.
fn periods_after(frequency: Frequency, ordinals: &[i64], count: usize) -> (Vec<i64>, bool) {
    let recent = &ordinals[ordinals.len().saturating_sub(RECENT)..];
    let (mut last, step) = (recent[recent.len() - 1], median_step(recent).max(1));
    let schedules = DateCycle::candidates(frequency, step).into_iter();
    // Any dates fit a cycle that they pass through only once, so a phase must be seen twice. The
    // exception is a whole week of daily data, which is enough to show the working days.
    let shows_week = frequency == Frequency::Daily && step == 1 && last - recent[0] >= 7;
    let min_count = |cycle| if shows_week && matches!(cycle, DateCycle::Every(7)) { 1 } else { 2 };
    let schedules = schedules.map(|cycle| DateSchedule::learn(cycle, recent, min_count(cycle)));
    let best = schedules.reduce(|best, other| if other.fit > best.fit { other } else { best });
    let best = best.filter(|best| best.fit >= LEAST_FIT);
    // Daily data that have never fallen on a weekend skip weekends, even without a schedule.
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

/// The `count` time stamps, in seconds, that follow the rising `stamps`, and true if no schedule
/// supports them. The latest 28 days with data are judged. If their stamps keep a fixed step, it
/// goes on. Otherwise the next days are predicted as daily dates are, and each gets the times of
/// day that its weekday usually had. If that fails too, the median step serves as a guess.
fn stamps_after(stamps: &[i64], count: usize) -> (Vec<i64>, bool) {
    let day_of = |stamp: &i64| stamp.div_euclid(SECONDS_PER_DAY);
    let mut days: Vec<&[i64]> =
        stamps.chunk_by(|a, b| day_of(a) == day_of(b)).rev().take(28).collect();
    days.reverse();
    let recent = days.concat();
    let last = recent[recent.len() - 1];
    let step = median_step(&recent).max(1);
    let fixed = DateSchedule::learn(DateCycle::Every(step), &recent, 2);
    let by_step =
        |is_guess| (Vec::from_iter((1..=count as i64).map(|k| last + k * step)), is_guess);
    let day_numbers: Vec<i64> = days.iter().map(|day| day_of(&day[0])).collect();
    if fixed.fit >= 0.95 || days.len() < 2 {
        return by_step(fixed.fit < LEAST_FIT && recent.len() > 1);
    }
    // The times of day that occur on more than half of these days, and at least twice.
    let usual_times = |days: &[&[i64]]| {
        let mut counts = HashMap::new();
        let mut count =
            |stamp: &i64| *counts.entry(stamp.rem_euclid(SECONDS_PER_DAY)).or_insert(0) += 1;
        days.iter().for_each(|day| day.iter().for_each(&mut count));
        let usual = counts.into_iter().filter(|&(_, count)| count >= 2 && 2 * count > days.len());
        usual.map(|(time, _)| time).collect::<BTreeSet<i64>>()
    };
    // The usual times of each weekday. One that was seen under three times takes those of all days.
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
    // The last observed day comes first, since some of its usual times may still lie ahead.
    let all_days = [day_of(&last)].into_iter().chain(later_days);
    let scheduled =
        all_days.flat_map(|day| times_on(day).iter().map(move |time| day * SECONDS_PER_DAY + time));
    let later: Vec<i64> = scheduled.filter(|&stamp| stamp > last).take(count).collect();
    if later.len() < count { by_step(true) } else { (later, is_guess) }
}

impl Series {
    /// Predicts the next `count` dates of the series. `count` must be at least 1.
    pub(crate) fn future_dates(&self, count: usize) -> Result<FutureDates, String> {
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
        // An undated series has observation numbers, which have no such limit.
        if frequency != Frequency::Undated
            && ordinals[count - 1] > Date::year(9999).last_in(frequency).ordinal
        {
            return Err("the dates would run beyond the year 9999".to_owned());
        }
        Ok(FutureDates { calendar: Calendar::from_ordinals(frequency, ordinals), is_guess })
    }
}
