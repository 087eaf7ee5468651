//! Brings a series to a lower frequency.

use std::ops::Range;

use super::series::first_invalid;
use super::{Calendar, Date, Frequency, Series};

/// A series at a lower frequency, and the periods that its source covers only in part.
pub(crate) struct Aggregated {
    pub(crate) series: Series,
    /// At the ends; these are left out.
    pub(crate) dropped: Vec<Date>,
    /// Elsewhere; these are summarised from the observations that they have.
    pub(crate) partial: Vec<Date>,
}

impl Series {
    /// Summarises the values in each period of `frequency`, which is lower than the series' own.
    /// A period with a missing value, or a month, quarter or year without observations, is missing.
    pub(crate) fn aggregated(
        &self,
        frequency: Frequency,
        summarise: impl Fn(&[f64]) -> f64,
    ) -> Result<Aggregated, String> {
        let own = self.frequency();
        let (start, end) = (self.date(0), self.date(self.len() - 1));
        let (mut first, mut last) = (start.first_in(frequency), end.first_in(frequency));
        let step = self.longest_usual_step();
        let mut dropped = Vec::new();
        if start.ordinal - first.first_in(own).ordinal >= step {
            dropped.push(first);
            first = first.shifted(1);
        }
        if last.last_in(own).ordinal - end.ordinal >= step {
            dropped.push(last);
            last = last.shifted(-1);
        }

        let mut periods: Vec<(Date, Range<usize>)> = Vec::new();
        for ordinal in first.ordinal..=last.ordinal {
            let period = Date { frequency, ordinal };
            let range = self.between(period, period)?;
            if frequency.is_regular() || !range.is_empty() {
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
        let is_partial = |(period, range): &&(Date, Range<usize>)| {
            let length = period.last_in(own).ordinal - period.first_in(own).ordinal + 1;
            own.is_regular() && (1..length).contains(&(range.len() as i64))
        };
        let partial = periods.iter().filter(is_partial).map(|period| period.0).collect();
        let ordinals = periods.iter().map(|period| period.0.ordinal).collect();
        let series = self.derived(values, Calendar::from_ordinals(frequency, ordinals), cause);
        Ok(Aggregated { series, dropped, partial })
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
        let holiday = Date { frequency: Frequency::Daily, ordinal: 5 }.first_in(*frequency).ordinal;
        let most = steps.get(steps.len() / 2).map_or(holiday, |&median| median.max(holiday));
        steps.into_iter().rfind(|&step| step <= most).unwrap_or(1)
    }
}
