//! Gaps in the dates of a series, and dates that another series lacks.

use super::{Calendar, Frequency, Series};

/// The share, or the number, of a series' dates that another may lack without a warning, as for its own holidays.
const MOST_LOST: f64 = 0.08;
const FEW: usize = 3;

/// The most days between two observations that leave no sign of a gap.
pub(super) fn longest_step(days: &[i64]) -> i64 {
    let median = median_step(days);
    let even = days.windows(2).filter(|pair| 4 * (pair[1] - pair[0] - median).abs() <= median);
    // Every day, or every week, and not the days on which a market or a committee happens to meet.
    let is_even = 10 * even.count() >= 9 * (days.len() - 1) && (median > 1 || days.len() > 30);
    if is_even { nearly_twice(median) } else { (4 * median).max(14) }
}

pub(super) fn nearly_twice(step: i64) -> i64 {
    step + step * 3 / 4
}

pub(super) fn median_step(ordinals: &[i64]) -> i64 {
    let mut steps: Vec<i64> =
        ordinals.windows(2).take(1000).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_unstable();
    steps.get(steps.len() / 2).copied().unwrap_or_default()
}

impl Series {
    /// The index of each observation that follows a gap: a step far longer than the series' usual one.
    pub(crate) fn gaps(&self) -> Vec<usize> {
        match self.calendar() {
            Calendar::Listed(Frequency::Daily, days) => self.steps_beyond(longest_step(days)),
            // A night or a weekend is no gap, and nothing says how long one is.
            Calendar::Regular(_) | Calendar::Listed(Frequency::Intraday, _) => Vec::new(),
            Calendar::Listed(_, ordinals) => self.steps_beyond(nearly_twice(median_step(ordinals))),
        }
    }

    pub(super) fn steps_beyond(&self, longest: i64) -> Vec<usize> {
        let step = |index: usize| self.date(index).ordinal - self.date(index - 1).ordinal;
        (1..self.len()).filter(|&index| step(index) > longest).collect()
    }

    /// Says so if matching left it only the dates of `matched`, and dropped many between them.
    pub(crate) fn thinned_to(&self, matched: &Self) -> Option<String> {
        if matches!(matched.calendar(), Calendar::Regular(_)) || self.len() == matched.len() {
            return None;
        }
        let all = self.between(matched.date(0), matched.date(matched.len() - 1)).ok()?.len();
        let lost = all.saturating_sub(matched.len());
        (lost > FEW && lost as f64 > MOST_LOST * all as f64).then(|| {
            format!(
                "matching the dates drops {lost} of the {all} observations of {}, so its differences \
                 and lags span a shorter time than the other series'",
                self.name_or("one series")
            )
        })
    }

    /// Whether the two have the same value on every date that they share, if they share any.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        let same = |a: &f64, b: &f64| a.is_nan() || b.is_nan() || (a - b).abs() <= 1e-12 * a.abs();
        let agrees = |index: usize| match other.index_of(self.date(index)) {
            Ok(at) => same(&self.values()[index], &other.values()[at]),
            Err(_) => true,
        };
        self.frequency() == other.frequency() && (0..self.len()).all(agrees)
    }
}
