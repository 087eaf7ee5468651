//! Follows the rounding error of arithmetic on series.
//!
//! A spread of 0.10 between two prices near 1,000 varies in its twelfth digit, and every test would
//! analyse that. Only the size of the prices shows it to be noise, so a series carries an estimate of
//! its error. That is taken at three observations, and so costs a simulation little.

use super::Series;

/// Errors are magnified by this to see what a function makes of them.
const MAGNIFIED: f64 = 1024.0;

impl Series {
    fn error_at(&self, index: usize) -> f64 {
        self.history().rounding.max(f64::EPSILON * self.values()[index].abs())
    }

    /// This series, whose value at each index is `f` of two others, each from its offset on.
    pub(super) fn with_rounding(
        mut self,
        [(left, left_start), (right, right_start)]: [(&Self, usize); 2],
        f: impl Fn(f64, f64) -> f64,
    ) -> Self {
        let error = |index: usize| {
            let (i, j, result) = (index + left_start, index + right_start, self.values()[index]);
            let (a, b) = (left.values()[i], right.values()[j]);
            let moved =
                [f(a + MAGNIFIED * left.error_at(i), b), f(a, b + MAGNIFIED * right.error_at(j))];
            let inherited: f64 = moved.iter().map(|moved| (moved - result).abs() / MAGNIFIED).sum();
            Some(inherited + f64::EPSILON * result.abs()).filter(|error| error.is_finite())
        };
        let errors = [0, self.len() / 2, self.len() - 1].map(error).into_iter().flatten();
        let least = errors.clone().reduce(f64::min).unwrap_or(0.0);
        let most = errors.fold(0.0, f64::max);
        // The largest error says nothing of a window in which the values are far smaller.
        self.history_mut().rounding = if self.stays_within(2.0 * most) { most } else { least };
        self
    }

    fn stays_within(&self, reach: f64) -> bool {
        let mut present = self.values().iter().filter(|value| !value.is_nan());
        present.next().is_some_and(|first| present.all(|value| (value - first).abs() <= reach))
    }

    /// Whether it varies, but only by rounding.
    pub(crate) fn is_constant_but_for_rounding(&self) -> bool {
        self.stays_within(2.0 * self.history().rounding) && !self.stays_within(0.0)
    }

    /// Whether it leaves a straight line only by errors that its own size does not explain.
    pub(crate) fn is_straight_but_for_rounding(&self) -> bool {
        let (values, error) = (self.values(), self.history().rounding);
        let size = values[0].abs().max(values[values.len() - 1].abs());
        let bend = |three: &[f64]| (three[0] - 2.0 * three[1] + three[2]).abs();
        values.len() > 3
            && values.windows(3).all(|three| bend(three) <= 4.0 * error)
            && values.windows(3).any(|three| bend(three) > 8.0 * f64::EPSILON * size)
    }
}
