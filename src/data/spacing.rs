//! Inspects the spacing of a series' dates, so that statistical methods can warn of gaps in it, or
//! of dates that were lost in *aligning* it with another series (keeping only the dates that both
//! have). It also compares two series by date.
//!
//! Dates are handled as *ordinals*, which count periods, and a *step* is the difference between the
//! ordinals of neighbouring observations. A `Regular` calendar has consecutive dates, and a
//! `Listed` one skips some.

use super::{Calendar, Frequency, Series};

/// Aligning may drop this share of a series' dates without a warning, since holidays differ.
const MAX_LOST_SHARE: f64 = 0.08;
/// Aligning may drop this many dates without a warning, however short the series is.
const MAX_LOST_COUNT: usize = 3;

/// The longest step, in days, that does not count as a gap among these rising days.
pub(super) fn longest_step(days: &[i64]) -> i64 {
    let median = median_step(days);
    let even = days.windows(2).filter(|pair| 4 * (pair[1] - pair[0] - median).abs() <= median);
    // The days are evenly spaced if at least 90% of the steps are within a quarter of the median,
    // as in weekly data. A median of one day also takes more than 30 dates, since a short run of
    // weekdays can look even. Even data get a strict threshold. Others, such as the days on which a
    // market opens or a committee meets, may pause for four median steps, and at least two weeks.
    let is_even = 10 * even.count() >= 9 * (days.len() - 1) && (median > 1 || days.len() > 30);
    if is_even { nearly_twice(median) } else { (4 * median).max(14) }
}

/// 1.75 times `step`, rounded down: a threshold that one skipped observation exceeds.
pub(super) fn nearly_twice(step: i64) -> i64 {
    step + step * 3 / 4
}

/// The median of the first 1,000 steps between the ordinals, or 0 if there is no step.
pub(super) fn median_step(ordinals: &[i64]) -> i64 {
    let mut steps: Vec<i64> =
        ordinals.windows(2).take(1000).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_unstable();
    steps.get(steps.len() / 2).copied().unwrap_or_default()
}

impl Series {
    /// The index of each observation that follows a gap, which is a step far longer than usual.
    pub(crate) fn gaps(&self) -> Vec<usize> {
        match self.calendar() {
            Calendar::Listed(Frequency::Daily, days) => self.steps_beyond(longest_step(days)),
            // Intraday data pause for nights and weekends of unknown length, which are not gaps.
            Calendar::Regular(_) | Calendar::Listed(Frequency::Intraday, _) => Vec::new(),
            Calendar::Listed(_, ordinals) => self.steps_beyond(nearly_twice(median_step(ordinals))),
        }
    }

    /// The index of each observation that comes more than `longest` periods after the one before.
    pub(super) fn steps_beyond(&self, longest: i64) -> Vec<usize> {
        let step = |index: usize| self.date(index).ordinal - self.date(index - 1).ordinal;
        (1..self.len()).filter(|&index| step(index) > longest).collect()
    }

    /// A warning if aligning this series with others dropped many dates from within its span, or
    /// else `None`. `matched` has the dates that were left, and only dates between its first and
    /// its last count as lost.
    pub(crate) fn thinning_warning(&self, matched: &Self) -> Option<String> {
        if matches!(matched.calendar(), Calendar::Regular(_)) || self.len() == matched.len() {
            return None;
        }
        let all =
            self.indices_between(matched.date(0), matched.date(matched.len() - 1)).ok()?.len();
        let lost = all.saturating_sub(matched.len());
        (lost > MAX_LOST_COUNT && lost as f64 > MAX_LOST_SHARE * all as f64).then(|| {
            format!(
                "matching the dates drops {lost} of the {all} observations of {}, so its differences \
                 and lags span a shorter time than the other series'",
                self.name_or("one series")
            )
        })
    }

    /// True if both series have one frequency, and the same value (to 12 digits) on each date on
    /// which both have a value. That holds trivially if they share no date.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        let same = |a: &f64, b: &f64| a.is_nan() || b.is_nan() || (a - b).abs() <= 1e-12 * a.abs();
        let agrees = |index: usize| match other.index_of(self.date(index)) {
            Ok(at) => same(&self.values()[index], &other.values()[at]),
            Err(_) => true,
        };
        self.frequency() == other.frequency() && (0..self.len()).all(agrees)
    }
}
