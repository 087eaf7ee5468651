//! The seasons of a series, and regressors that only follow the seasons.
//!
//! The *period* is the number of seasons in a cycle, such as the 12 months of a year. [`Seasons`]
//! says which season each observation is in. [`deterministic_terms`] recognises seasonal regressors
//! from their values, however a script made them. Removing them from a series leaves the limits of
//! its tests as they are when only a mean is removed.

use super::prelude::*;
use crate::data::{Frequency, Stretch};

/// A cycle of at most this many observations, the months of a year, is always seasonal.
const LONGEST_SHORT_CYCLE: f64 = 12.0;
/// A longer cycle is seasonal if the sample holds this many. Sines with up to five cycles are used
/// to model a smooth trend, and removing them does change the limits of tests.
const FEWEST_LONG_CYCLES: f64 = 6.0;
/// Two values of a regressor count as equal if they differ by at most this share of its range. It
/// is far above the rounding error of a sine, and far below the noise of any observed series.
const TOLERANCE: f64 = 1e-6;

/// The division of a series' observations into seasons.
pub(super) struct Seasons<'a> {
    series: &'a Series,
    pub(super) period: usize,
}

/// The period that a frequency implies, which only months and quarters do.
pub(super) fn calendar_period(frequency: Frequency) -> Option<usize> {
    matches!(frequency, Frequency::Monthly | Frequency::Quarterly)
        .then(|| frequency.per_year() as usize)
}

/// The error for a series whose frequency implies no period, in a call that gives none.
pub(super) fn unknown_seasons(frequency: Frequency) -> StepError {
    let message = format!("the series is {}, so its seasons are not known", frequency.name());
    StepError::new(message).hint("give their number as `period`").at("y")
}

impl<'a> Seasons<'a> {
    /// The months or quarters of `series`. A series of another frequency needs the argument
    /// `period`, and its first observation is then in the first season.
    pub(super) fn new(call: &Call, series: &'a Series, period: Option<usize>) -> StepResult<Self> {
        let frequency = series.frequency();
        if let Some(implied) = calendar_period(frequency) {
            if period != Some(implied) {
                call.refuse(&["period"], &format!("on a {} series", frequency.name()))?;
            }
            return Ok(Self { series, period: implied });
        }
        let (period, n) = (period.ok_or_else(|| unknown_seasons(frequency))?, series.len());
        if !(2..=n).contains(&period) {
            let message = format!("`period` must be from 2 to the series' {n} observations");
            return Err(StepError::new(message).at("period"));
        }
        Ok(Self { series, period })
    }

    /// The season of the observation at `index`, counted from 0.
    pub(super) fn at(&self, index: usize) -> usize {
        match calendar_period(self.series.frequency()) {
            // The ordinal of a month or a quarter counts such periods from the start of the year 0.
            Some(period) => self.series.date(index).ordinal.rem_euclid(period as i64) as usize,
            None => index % self.period,
        }
    }
}

/// If each regressor is seasonal or a straight line in time, the number of terms of the polynomial
/// that they amount to: 2 if one is a line, and otherwise 1, for a mean.
pub(super) fn deterministic_terms(regressors: &[Stretch]) -> Option<usize> {
    regressors.iter().try_fold(1, |terms, series| {
        let regressor = Regressor::new(series);
        if regressor.repeats() || regressor.is_seasonal_sine() || regressor.follows_calendar() {
            return Some(terms);
        }
        regressor.is_line().then_some(2)
    })
}

/// A regressor without missing values, whose shape is to be recognised.
struct Regressor<'a> {
    series: &'a Stretch<'a>,
    values: &'a [f64],
    /// The largest difference between values that count as equal.
    tolerance: f64,
}

impl<'a> Regressor<'a> {
    fn new(series: &'a Stretch<'a>) -> Self {
        let values = series.values();
        let further = |range: f64, value: &f64| {
            let distance = (value - values[0]).abs();
            if distance > range { distance } else { range }
        };
        // Eight separate maxima let the compiler use vector instructions.
        let ((eights, rest), mut ranges) = (values.as_chunks::<8>(), [0.0; 8]);
        for eight in eights {
            ranges = std::array::from_fn(|lane| further(ranges[lane], &eight[lane]));
        }
        let range = rest.iter().fold(ranges.into_iter().fold(0.0, f64::max), further);
        Self { series, values, tolerance: TOLERANCE * range }
    }

    fn are_equal(&self, first: f64, second: f64) -> bool {
        (first - second).abs() <= self.tolerance
    }

    /// The number of observations in the longest cycle that counts as seasonal in this sample.
    fn longest_cycle(&self) -> f64 {
        let n = self.values.len() as f64;
        LONGEST_SHORT_CYCLE.min(n / 2.0).max(n / FEWEST_LONG_CYCLES)
    }

    /// True if the values are constant, or repeat after a fixed number of observations.
    fn repeats(&self) -> bool {
        let values = self.values;
        let Some(change) = values.windows(2).position(|pair| !self.are_equal(pair[0], pair[1]))
        else {
            return true;
        };
        let repeat_after = |values: &[f64], period: usize| {
            let later = values.get(period..).unwrap_or_default();
            values.iter().zip(later).all(|(&a, &b)| self.are_equal(a, b))
        };
        // A wrong period fails soonest from the first change on, so that part is compared first.
        (2..=self.longest_cycle() as usize)
            .any(|period| repeat_after(&values[change..], period) && repeat_after(values, period))
    }

    /// True for a sine or a cosine with a seasonal cycle, whose length need not be a whole number.
    /// The changes c of a wave of frequency ω obey c(t − 1) + c(t + 1) = 2·cos(ω)·c(t).
    fn is_seasonal_sine(&self) -> bool {
        let change = |index: usize| self.values[index + 1] - self.values[index];
        let inner = 1..self.values.len().saturating_sub(2);
        let neighbours = |index: usize| change(index - 1) + change(index + 1);
        // Most series fail at once one of two tests that hold for every ω. The sum of the
        // neighbours is at most twice the change, and has the same ratio to it as in the period
        // before.
        let may_be_wave = |at: usize| {
            let (before, slack) = ((at - 1).max(1), 2.0 * self.tolerance);
            let mismatch = neighbours(at) * change(before) - neighbours(before) * change(at);
            neighbours(at).abs() <= 2.0 * change(at).abs() + slack
                && mismatch.abs() <= slack * (change(at).abs() + change(before).abs())
        };
        if !inner.clone().all(may_be_wave) {
            return false;
        }
        let steepest = inner.clone().max_by(|&a, &b| change(a).abs().total_cmp(&change(b).abs()));
        let Some(steepest) = steepest else { return false };
        let factor = neighbours(steepest) / change(steepest);
        let cycle = std::f64::consts::TAU / libm::acos(factor / 2.0);
        cycle <= self.longest_cycle()
            && inner.into_iter().all(|at| self.are_equal(neighbours(at), factor * change(at)))
    }

    /// True if the value depends only on the month, the quarter or the day of the week. Such a
    /// regressor does not repeat after a fixed number of observations if some dates are absent.
    fn follows_calendar(&self) -> bool {
        let (n, frequency) = (self.values.len(), self.series.source().frequency());
        let depends_only_on = |season_of: &dyn Fn(Date) -> Option<i64>| {
            let mut first_values = std::collections::BTreeMap::new();
            self.values.iter().enumerate().all(|(index, &value)| {
                season_of(self.series.date(index)).is_some_and(|season| {
                    self.are_equal(*first_values.entry(season).or_insert(value), value)
                })
            })
        };
        let year_at = |index: usize| self.series.date(index).part(Frequency::Annual);
        let years = year_at(n - 1).zip(year_at(0)).map_or(0, |(last, first)| last - first + 1);
        let month_or_quarter =
            |date: Date| date.part(Frequency::Monthly).or(date.part(Frequency::Quarterly));
        let weekday = |date: Date| Some(date.ordinal.rem_euclid(7));
        (n as f64 <= years as f64 * self.longest_cycle() && depends_only_on(&month_or_quarter))
            || (frequency == Frequency::Daily && depends_only_on(&weekday))
    }

    /// True if the values lie on a straight line in time.
    fn is_line(&self) -> bool {
        let (first, last) = (self.values[0], self.values.len() - 1);
        let slope = (self.values[last] - first) / last as f64;
        (0..=last).all(|index| self.are_equal(self.values[index], first + slope * index as f64))
    }
}
