//! Estimates the floating-point error of arithmetic on series.
//!
//! Each series carries one estimate of the absolute error of its values. It is propagated by finite
//! differences at just three observations (first, middle and last), so that it costs little in a
//! simulation, which repeats the arithmetic many times.

use crate::Itemwise;

/// An input's error is multiplied by this factor for the finite difference, so that its effect on
/// the result is not itself lost to rounding.
const MAGNIFIED: f64 = 1024.0;

/// An operand's values, and their estimated error. That is `None` for a single number, which counts
/// as exact.
pub type Inexact<'a> = (&'a [f64], Option<f64>);

impl Itemwise {
    /// Estimates the error of the `results` that this function gave for two operands.
    pub fn rounding_error(self, [left, right]: [Inexact; 2], results: &[f64]) -> f64 {
        if self.makes_new_quantity() {
            return 0.0;
        }
        let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
        for index in [0, results.len() / 2, results.len() - 1] {
            // A value, and how far it is moved, given that it is no better than its own precision.
            let moved = |(values, error): Inexact| {
                let value = values[index.min(values.len() - 1)];
                (value, error.map(|error| MAGNIFIED * error.max(f64::EPSILON * value.abs())))
            };
            let ((a, a_shift), (b, b_shift), result) = (moved(left), moved(right), results[index]);
            let effect = |a, b| (self.at([a, b, 0.0]) - result).abs() / MAGNIFIED;
            // The error is the first-order effect of each input's error, plus the rounding of the
            // result itself. It is not finite at a missing value.
            let inherited = a_shift.map_or(0.0, |shift| effect(a + shift, b))
                + b_shift.map_or(0.0, |shift| effect(a, b + shift));
            let error = inherited + f64::EPSILON * result.abs();
            if error.is_finite() {
                (least, most) = (least.min(error), most.max(error));
            }
        }
        // The largest error is kept only if it explains all the variation, as two values may differ
        // by twice the error. Otherwise the smallest is kept, since the largest would overstate the
        // error in a stretch of the series where the values are far smaller.
        if stays_within(results, 2.0 * most) { most } else { least.min(most) }
    }
}

/// True if some value is present, and all that are present lie within `tolerance` of the first.
pub fn stays_within(values: &[f64], tolerance: f64) -> bool {
    let mut present = values.iter().filter(|value| !value.is_nan());
    present.next().is_some_and(|first| present.all(|value| (value - first).abs() <= tolerance))
}
