//! The loops over every value of a series, which a simulation runs millions of times.
//!
//! None stops early, so that each can use vector instructions.

use multiversion::multiversion;

#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn are_finite(values: &[f64]) -> bool {
    values.iter().fold(0_u64, |found, value| found | u64::from(!value.is_finite())) == 0
}

/// `f` of each pair, if none has a missing value and every result is finite.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn combined<F: Fn(f64, f64) -> f64>(
    left: &[f64],
    right: &[f64],
    f: F,
) -> Option<Vec<f64>> {
    let (mut values, mut faults) = (left.to_vec(), 0_u64);
    for (value, &other) in values.iter_mut().zip(right) {
        let result = f(*value, other);
        faults |= u64::from(value.is_nan() | other.is_nan() | !result.is_finite());
        *value = result;
    }
    (faults == 0).then_some(values)
}
