//! Aggregates a series to a lower frequency, such as daily prices to monthly means.
//!
//! This does the work of a script's `aggregate` function. The observations are grouped by calendar
//! period, and a function from the caller summarises each group. The periods that the data cover
//! only in part are returned too, so that the caller can warn of them.
//!
//! A `Date` is a whole period, and its *ordinal* counts periods of its frequency: years, quarters,
//! months, days, or seconds for intraday data. A *step* is the difference between the ordinals of
//! two neighbouring observations. `first_in` and `last_in` give the first and last period of
//! another frequency that overlap a date. Years, quarters and months are the *regular* frequencies,
//! at which every period should have an observation.

use std::ops::Range;

use super::series::first_invalid;
use super::spacing::nearly_twice;
use super::{Calendar, Date, Frequency, Series};

/// The most days from one observation to the next that a long weekend explains.
const HOLIDAY: i64 = 5;

/// A series at a lower frequency, and the periods that its source covers only in part.
pub(crate) struct Aggregated {
    pub(crate) series: Series,
    /// The first or last period, if the data start or end within it. These are left out.
    pub(crate) dropped: Vec<Date>,
    /// The other periods that lack observations. These are summarised from the ones they have.
    pub(crate) partial: Vec<Date>,
}

/// The periods that observations are grouped into.
#[derive(Clone, Copy)]
pub(crate) enum Periods {
    /// Years, quarters, months or days.
    Of(Frequency),
    /// Weeks, each dated by its last day, which is this many days after a Monday.
    Weeks(i64),
}

impl Periods {
    /// The frequency of the aggregated series. Weeks count as daily, since days date them.
    pub(crate) fn frequency(self) -> Frequency {
        match self {
            Self::Of(frequency) => frequency,
            Self::Weeks(_) => Frequency::Daily,
        }
    }

    /// The step from one period to the next, in units of [`Self::frequency`]: 7 for weeks, else 1.
    fn length(self) -> i64 {
        if matches!(self, Self::Weeks(_)) { 7 } else { 1 }
    }

    /// The date of the period that contains `date`.
    fn containing(self, date: Date) -> Date {
        let period = date.first_in(self.frequency());
        let Self::Weeks(ending) = self else { return period };
        let weekday = i64::from(period.first_day().weekday().to_monday_zero_offset());
        period.shifted((ending - weekday).rem_euclid(7))
    }
}

impl Series {
    /// Applies `summarise` to the values in each period of `grouping`, which must be longer than
    /// the series' periods. The result is missing for a period with a missing value, and for a
    /// week, month, quarter or year without observations. A day without observations is left out.
    ///
    /// `is_total` says that the summary is a sum. Every absent day makes a sum too small, so any
    /// break in daily data that is longer than a holiday then marks its period as partial.
    pub(crate) fn aggregated(
        &self,
        grouping: Periods,
        is_total: bool,
        summarise: impl Fn(&[f64]) -> f64,
    ) -> Result<Aggregated, String> {
        let (source_frequency, frequency, length) =
            (self.frequency(), grouping.frequency(), grouping.length());
        // A week starts six days before its date. Any other period is its own start.
        let period_start = |period: Date| period.shifted(1 - length);
        // A time stamp that is stored in UTC belongs to the day that its local clock showed.
        let [start, end] = [0, self.len() - 1].map(|index| self.date(index).on_local_calendar());
        let (mut first, mut last) = (grouping.containing(start), grouping.containing(end));
        // An end period is dropped if the data leave room in it for one more observation, even at
        // the longest usual step.
        let step = self.longest_usual_step();
        let mut dropped = Vec::new();
        if start.ordinal - period_start(first).first_in(source_frequency).ordinal >= step {
            dropped.push(first);
            first = first.shifted(length);
        }
        if last.last_in(source_frequency).ordinal - end.ordinal >= step {
            dropped.push(last);
            last = last.shifted(-length);
        }

        // Each period of the result, with the indices of the observations in it.
        let mut periods: Vec<(Date, Range<usize>)> = Vec::new();
        for ordinal in (first.ordinal..=last.ordinal).step_by(length as usize) {
            let period = Date::new(frequency, ordinal);
            let range = self.indices_between(period_start(period), period)?;
            if frequency.is_regular() || length > 1 || !range.is_empty() {
                periods.push((period, range));
            }
        }
        if periods.is_empty() {
            return Err(format!(
                "the series runs {}, which covers no whole {} period",
                self.describe_span(),
                frequency.name()
            ));
        }

        let first_missing_in = |index: usize| {
            let (_, range) = &periods[index];
            range.clone().find(|&at| self.values()[at].is_nan())
        };
        let is_missing = |index: usize| {
            let (_, range) = &periods[index];
            range.is_empty() || first_missing_in(index).is_some()
        };
        let summary = |(index, (_, range)): (usize, &(Date, Range<usize>))| {
            if is_missing(index) { f64::NAN } else { summarise(&self.values()[range.clone()]) }
        };
        let values: Vec<f64> = periods.iter().enumerate().map(summary).collect();
        // Finds a result that is not finite, though it should not be missing.
        if let Some(index) = first_invalid(&values, is_missing) {
            let (period, _) = periods[index];
            return Err(format!("the result for {period} is too large to hold"));
        }
        // `gaps` has the index of each observation that follows a step far longer than usual. For a
        // sum of days it also has those after any step beyond a holiday or, if the data are spaced
        // more widely than that, beyond 1.75 times their spacing.
        let mut gaps = self.gaps();
        if is_total && source_frequency == Frequency::Daily {
            gaps.extend(self.steps_beyond(if step > HOLIDAY {
                nearly_twice(step)
            } else {
                HOLIDAY
            }));
            gaps.sort_unstable();
        }
        // The period spans the ordinals `from..=to` of the source. At a regular frequency it is
        // partial if it has fewer observations than that. Otherwise it is partial if the first gap
        // that ends after `from` starts by `to`. An empty period is missing, and not partial.
        let is_partial = |(period, range): &&(Date, Range<usize>)| {
            let (from, to) = (
                period_start(*period).first_in(source_frequency).ordinal,
                period.last_in(source_frequency).ordinal,
            );
            let first_absent_ordinal = |gap: usize| self.date(gap - 1).ordinal + 1;
            let next = gaps.partition_point(|&gap| self.date(gap).ordinal <= from);
            match range.len() as i64 {
                0 => false,
                count if source_frequency.is_regular() => count <= to - from,
                _ => gaps.get(next).is_some_and(|&gap| first_absent_ordinal(gap) <= to),
            }
        };
        let partial = periods.iter().filter(is_partial).map(|&(period, _)| period).collect();
        let ordinals = periods.iter().map(|(period, _)| period.ordinal).collect();
        // A missing result keeps the cause, for messages, of the first missing value in its period.
        let series =
            self.derived(values, Calendar::from_ordinals(frequency, ordinals), first_missing_in);
        // A day or a longer period is not an instant, so the result has no time zone.
        Ok(Aggregated { series: series.in_zone(None), dropped, partial })
    }

    /// The longest step between two observations that a weekend, a holiday or weekly spacing
    /// explains. It is 1 unless the series is daily or intraday and skips some dates, in which case
    /// its calendar is `Listed`, with one ordinal for each observation.
    fn longest_usual_step(&self) -> i64 {
        let Calendar::Listed(frequency @ (Frequency::Daily | Frequency::Intraday), ordinals) =
            self.calendar()
        else {
            return 1;
        };
        let mut steps: Vec<i64> = ordinals.windows(2).map(|pair| pair[1] - pair[0]).collect();
        steps.sort_unstable();
        // `HOLIDAY` days in the series' own unit, which is days or seconds.
        let holiday = Date::new(Frequency::Daily, HOLIDAY).first_in(*frequency).ordinal;
        let most = steps.get(steps.len() / 2).map_or(holiday, |&median| median.max(holiday));
        steps.into_iter().rfind(|&step| step <= most).unwrap_or(1)
    }
}
