//! The loops over every value of a series, which a simulation runs millions of times.
//!
//! None stops early, so that each can use vector instructions.

use crate::stats::numeric::lanes::vectorised;
use crate::stats::numeric::sum;

pub(crate) fn are_finite(values: &[f64]) -> bool {
    sum(values).is_finite() || values.iter().all(|value| value.is_finite())
}

/// `f` of each pair, if none has a missing value and every result is finite.
pub(super) fn combined(
    left: &[f64],
    right: &[f64],
    f: impl Fn(f64, f64) -> f64,
) -> Option<Vec<f64>> {
    let mut values = vec![0.0; left.len()];
    combine_into(left, right, &mut values, f).then_some(values)
}

/// Writes `f` of each pair, and says whether both sides and all the results are finite.
pub(crate) fn combine_into(
    left: &[f64],
    right: &[f64],
    results: &mut [f64],
    f: impl Fn(f64, f64) -> f64,
) -> bool {
    vectorised!(|_| faults(left, right, results, &f)) << 1 == 0
}

#[inline(always)]
fn faults(left: &[f64], right: &[f64], results: &mut [f64], f: impl Fn(f64, f64) -> f64) -> u64 {
    let mut faults = 0;
    for (result, (&a, &b)) in results.iter_mut().zip(left.iter().zip(right)) {
        *result = f(a, b);
        // Zero times a finite number has no bit but its sign.
        faults |= (0.0 * *result * a * b).to_bits();
    }
    faults
}
