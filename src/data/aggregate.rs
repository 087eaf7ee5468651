//! Brings a series to a lower frequency.

use std::ops::Range;

use super::series::first_invalid;
use super::spacing::nearly_twice;
use super::{Calendar, Date, Frequency, Series};

/// The most days from one observation to the next that a long weekend explains.
const HOLIDAY: i64 = 5;

/// A series at a lower frequency, and the periods that its source covers only in part.
pub(crate) struct Aggregated {
    pub(crate) series: Series,
    /// At the ends; these are left out.
    pub(crate) dropped: Vec<Date>,
    /// Elsewhere; these are summarised from the observations that they have.
    pub(crate) partial: Vec<Date>,
}

/// The periods that observations are grouped into.
#[derive(Clone, Copy)]
pub(crate) enum Periods {
    Of(Frequency),
    /// Weeks, each dated by its last day, which is this many days after a Monday.
    Weeks(i64),
}

impl Periods {
    pub(crate) fn frequency(self) -> Frequency {
        match self {
            Self::Of(frequency) => frequency,
            Self::Weeks(_) => Frequency::Daily,
        }
    }

    /// How many dates of that frequency each one takes.
    fn length(self) -> i64 {
        if matches!(self, Self::Weeks(_)) { 7 } else { 1 }
    }

    fn holding(self, date: Date) -> Date {
        let period = date.first_in(self.frequency());
        let Self::Weeks(ending) = self else { return period };
        let weekday = i64::from(period.first_day().weekday().to_monday_zero_offset());
        period.shifted((ending - weekday).rem_euclid(7))
    }
}

impl Series {
    /// Summarises the values in each of the periods, which are longer than the series' own. A period
    /// with a missing value, or a week, month, quarter or year without observations, is missing.
    /// A total is short of every absent day, so for one, any stretch longer than a holiday counts.
    pub(crate) fn aggregated(
        &self,
        grouping: Periods,
        is_total: bool,
        summarise: impl Fn(&[f64]) -> f64,
    ) -> Result<Aggregated, String> {
        let (own, frequency, length) = (self.frequency(), grouping.frequency(), grouping.length());
        let opening = |period: Date| period.shifted(1 - length);
        let [start, end] = [0, self.len() - 1].map(|index| self.date(index).on_local_calendar());
        let (mut first, mut last) = (grouping.holding(start), grouping.holding(end));
        let step = self.longest_usual_step();
        let mut dropped = Vec::new();
        if start.ordinal - opening(first).first_in(own).ordinal >= step {
            dropped.push(first);
            first = first.shifted(length);
        }
        if last.last_in(own).ordinal - end.ordinal >= step {
            dropped.push(last);
            last = last.shifted(-length);
        }

        let mut periods: Vec<(Date, Range<usize>)> = Vec::new();
        for ordinal in (first.ordinal..=last.ordinal).step_by(length as usize) {
            let period = Date::new(frequency, ordinal);
            let range = self.between(opening(period), period)?;
            if frequency.is_regular() || length > 1 || !range.is_empty() {
                periods.push((period, range));
            }
        }
        if periods.is_empty() {
            return Err(format!(
                "the series runs {}, which covers no whole {} period",
                self.extent(),
                frequency.name()
            ));
        }

        let cause = |index: usize| periods[index].1.clone().find(|&at| self.values()[at].is_nan());
        let is_missing = |index: usize| periods[index].1.is_empty() || cause(index).is_some();
        let summary = |(index, (_, range)): (usize, &(Date, Range<usize>))| {
            if is_missing(index) { f64::NAN } else { summarise(&self.values()[range.clone()]) }
        };
        let values: Vec<f64> = periods.iter().enumerate().map(summary).collect();
        if let Some(index) = first_invalid(&values, is_missing) {
            return Err(format!("the result for {} is too large to hold", periods[index].0));
        }
        let mut gaps = self.gaps();
        if is_total && own == Frequency::Daily {
            gaps.extend(self.steps_beyond(if step > HOLIDAY {
                nearly_twice(step)
            } else {
                HOLIDAY
            }));
            gaps.sort_unstable();
        }
        let is_partial = |(period, range): &&(Date, Range<usize>)| {
            let (from, to) = (opening(*period).first_in(own).ordinal, period.last_in(own).ordinal);
            let opens = |gap: usize| self.date(gap - 1).ordinal + 1;
            let next = gaps.partition_point(|&gap| self.date(gap).ordinal <= from);
            match range.len() as i64 {
                0 => false,
                count if own.is_regular() => count <= to - from,
                _ => gaps.get(next).is_some_and(|&gap| opens(gap) <= to),
            }
        };
        let partial = periods.iter().filter(is_partial).map(|period| period.0).collect();
        let ordinals = periods.iter().map(|period| period.0.ordinal).collect();
        let series = self.derived(values, Calendar::from_ordinals(frequency, ordinals), cause);
        // A period of the local calendar is no instant, and so has no zone.
        Ok(Aggregated { series: series.in_zone(None), dropped, partial })
    }

    /// The most periods between two observations that a weekend, a holiday or weekly data explain.
    fn longest_usual_step(&self) -> i64 {
        let Calendar::Listed(frequency @ (Frequency::Daily | Frequency::Intraday), ordinals) =
            self.calendar()
        else {
            return 1;
        };
        let mut steps: Vec<i64> = ordinals.windows(2).map(|pair| pair[1] - pair[0]).collect();
        steps.sort_unstable();
        let holiday = Date::new(Frequency::Daily, HOLIDAY).first_in(*frequency).ordinal;
        let most = steps.get(steps.len() / 2).map_or(holiday, |&median| median.max(holiday));
        steps.into_iter().rfind(|&step| step <= most).unwrap_or(1)
    }
}
