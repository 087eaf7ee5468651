//! The loops over every value of a series, which a simulation runs millions of times.
//!
//! None stops early, so that each can use vector instructions.

use crate::stats::numeric::lanes::*;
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
    let unless_missing = |a: f64, b: f64| if a.is_nan() | b.is_nan() { f64::NAN } else { f(a, b) };
    combine_into(left, right, &mut values, unless_missing).then_some(values)
}

/// Writes `f` of each pair, and says whether all the results are finite.
#[inline]
pub(crate) fn combine_into(
    left: &[f64],
    right: &[f64],
    results: &mut [f64],
    f: impl Fn(f64, f64) -> f64,
) -> bool {
    vectorised!(|simd| write_pairs(simd, left, right, results, &f))
}

#[inline(always)]
fn write_pairs<S: Simd>(
    simd: S,
    left: &[f64],
    right: &[f64],
    results: &mut [f64],
    f: impl Fn(f64, f64) -> f64,
) -> bool {
    let n = results.len().min(left.len()).min(right.len());
    let (left, right, results) = (&left[..n], &right[..n], &mut results[..n]);
    let mut faults = splat(simd, 0.0).to_bits();
    let (whole, _) = results.as_chunks_mut();
    for (own, (a, b)) in whole.iter_mut().zip(left.as_chunks().0.iter().zip(right.as_chunks().0)) {
        faults |= write_eight(simd, a, b, own, &f).to_bits();
    }
    match (left.last_chunk(), right.last_chunk(), results.last_chunk_mut()) {
        // The last eight overlap those before, which is quicker than a few on their own.
        (Some(a), Some(b), Some(own)) => faults |= write_eight(simd, a, b, own, &f).to_bits(),
        _ => {
            (0..n).for_each(|index| results[index] = f(left[index], right[index]));
            return results.iter().all(|result| result.is_finite());
        }
    }
    Vector::from_bits(faults).simd_eq(0.0).all_true()
}

/// Gives zero times the results, which has no bit but its sign where they are finite.
#[inline(always)]
fn write_eight<S: Simd>(
    simd: S,
    left: &Lanes,
    right: &Lanes,
    results: &mut Lanes,
    f: impl Fn(f64, f64) -> f64,
) -> Vector<S> {
    let mut own = *left;
    for lane in 0..LANES {
        own[lane] = f(own[lane], right[lane]);
    }
    *results = own;
    load(simd, &own) * 0.0
}
