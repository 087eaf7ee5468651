//! Tracks the floating-point rounding error of arithmetic on series.
//!
//! A fixed spread of 0.10 between two prices near 1,000 varies in its twelfth digit, and a
//! statistical test would analyse that variation as data. Only the size of the prices shows it to
//! be noise. So each computed series carries one estimate of its absolute error, in the `rounding`
//! field of its *history*, the record of how it was computed. The estimate is 0 for data as loaded.

use fracpipe_machine::{Inexact, Itemwise, stays_within};

use super::Series;

impl Series {
    /// The estimated absolute error of each value.
    pub(crate) fn rounding(&self) -> f64 {
        self.history().rounding
    }

    /// Gives this series the rounding error of `source`, whose values it has in another order.
    pub(crate) fn with_rounding_of(mut self, source: &Self) -> Self {
        self.history_mut().rounding = source.rounding();
        self
    }

    /// The values from the index `start` on, with their error.
    pub(super) fn inexact_from(&self, start: usize) -> Inexact<'_> {
        (&self.values()[start..], Some(self.rounding()))
    }

    /// Estimates and stores the rounding error of this series, which `function` gave for the
    /// operands.
    pub(super) fn with_rounding(mut self, function: Itemwise, operands: [Inexact; 2]) -> Self {
        self.history_mut().rounding = function.rounding_error(operands, self.values());
        self
    }

    /// True if the series is not exactly constant, but varies by no more than its rounding error.
    pub(crate) fn is_constant_but_for_rounding(&self) -> bool {
        stays_within(self.values(), 2.0 * self.rounding()) && !stays_within(self.values(), 0.0)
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
