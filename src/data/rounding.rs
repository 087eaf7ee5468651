//! Tracks the floating-point rounding error of arithmetic on series.
//!
//! A fixed spread of 0.10 between two prices near 1,000 varies in its twelfth digit, and a
//! statistical test would analyse that variation as data. Only the size of the prices shows it to
//! be noise. So each computed series carries one estimate of its absolute error, in the `rounding`
//! field of its *history*, the record of how it was computed. The estimate is 0 for data as loaded.
//! It is propagated by finite differences at just three observations (first, middle and last), so
//! that it costs little in a simulation, which repeats the arithmetic many times.

use super::Series;

/// An input's error is multiplied by this factor for the finite difference, so that its effect on
/// the result is not itself lost to rounding.
const MAGNIFIED: f64 = 1024.0;

/// How many times larger than in one replication of a simulation an error may be in another.
const BOUND_FACTOR: f64 = 65536.0;

impl Series {
    /// The estimated absolute error of the value at `index`, which is at least its own precision.
    fn error_at(&self, index: usize) -> f64 {
        self.history().rounding.max(f64::EPSILON * self.values()[index].abs())
    }

    /// Estimates and stores the rounding error of this series, whose value at index `t` was
    /// computed as `f(left[left_start + t], right[right_start + t])`.
    pub(super) fn with_rounding(
        mut self,
        [(left, left_start), (right, right_start)]: [(&Self, usize); 2],
        f: impl Fn(f64, f64) -> f64,
    ) -> Self {
        // The error at one index is the first-order effect of each input's error, plus the rounding
        // of the result itself. It is `None` if it is not finite, as at a missing value (NaN).
        let error = |index: usize| {
            let (i, j, result) = (index + left_start, index + right_start, self.values()[index]);
            let (a, b) = (left.values()[i], right.values()[j]);
            let perturbed =
                [f(a + MAGNIFIED * left.error_at(i), b), f(a, b + MAGNIFIED * right.error_at(j))];
            let inherited: f64 =
                perturbed.iter().map(|perturbed| (perturbed - result).abs() / MAGNIFIED).sum();
            Some(inherited + f64::EPSILON * result.abs()).filter(|error| error.is_finite())
        };
        let errors = [0, self.len() / 2, self.len() - 1].map(error).into_iter().flatten();
        let least = errors.clone().reduce(f64::min).unwrap_or(0.0);
        let most = errors.fold(0.0, f64::max);
        // The largest error is kept only if it explains all the variation, as two values may differ
        // by twice the error. Otherwise the smallest is kept, since the largest would overstate the
        // error in a stretch of the series where the values are far smaller.
        self.history_mut().rounding = if self.stays_within(2.0 * most) { most } else { least };
        self
    }

    /// A generous bound on the rounding error of a series that is computed as this one was, from
    /// other numbers of about the same size. A step only ever refuses a series for its rounding
    /// error, so one that it accepts with this bound would be accepted with the estimate too.
    pub(super) fn rounding_bound(&self) -> f64 {
        let size = [0, self.len() / 2, self.len() - 1].map(|index| self.error_at(index));
        BOUND_FACTOR * size.into_iter().fold(0.0, f64::max)
    }

    /// True if some value is present, and all that are present lie within `tolerance` of the first.
    fn stays_within(&self, tolerance: f64) -> bool {
        let mut present = self.values().iter().filter(|value| !value.is_nan());
        present.next().is_some_and(|first| present.all(|value| (value - first).abs() <= tolerance))
    }

    /// True if the series is not exactly constant, but varies by no more than its rounding error.
    pub(crate) fn is_constant_but_for_rounding(&self) -> bool {
        self.stays_within(2.0 * self.history().rounding) && !self.stays_within(0.0)
    }

    /// True if the series is a straight line up to its inherited rounding error, and yet bends more
    /// than the floating-point precision of its values would explain.
    pub(crate) fn is_straight_but_for_rounding(&self) -> bool {
        let (values, error) = (self.values(), self.history().rounding);
        let size = values[0].abs().max(values[values.len() - 1].abs());
        let second_difference = |three: &[f64]| (three[0] - 2.0 * three[1] + three[2]).abs();
        // A line has second differences of zero. Their weights 1, -2, 1 multiply an error in each
        // value by at most 4. The last test allows twice that for the precision of the values.
        values.len() > 3
            && values.windows(3).all(|three| second_difference(three) <= 4.0 * error)
            && values.windows(3).any(|three| second_difference(three) > 8.0 * f64::EPSILON * size)
    }
}
