//! Applies a function to two slices element by element, and checks that the results are finite.
//!
//! All arithmetic on series comes through these loops, which a simulation runs millions of times.
//! They do not stop at the first bad value, so that they can use SIMD instructions. `Lanes` is an
//! array of `LANES` (eight) numbers, and a `Vector` holds as many in SIMD registers: `load` fills
//! one from an array, and `splat` with one number. `vectorised!` picks the instruction set at run
//! time, and passes it on as `simd`. A missing value is NaN.

use crate::stats::numeric::lanes::*;
use crate::stats::numeric::sum;

/// True if no value is NaN or infinite. A finite sum proves that quickly; the values are checked
/// one by one only if the sum is not finite, since it may just have overflowed.
pub(crate) fn are_finite(values: &[f64]) -> bool {
    sum(values).is_finite() || values.iter().all(|value| value.is_finite())
}

/// Applies `f` to each pair of values. Returns `None` if a value is missing or a result is not
/// finite.
pub(super) fn combined(
    left: &[f64],
    right: &[f64],
    f: impl Fn(f64, f64) -> f64,
) -> Option<Vec<f64>> {
    let mut values = vec![0.0; left.len()];
    let unless_missing = |a: f64, b: f64| if a.is_nan() | b.is_nan() { f64::NAN } else { f(a, b) };
    combine_into(left, right, &mut values, unless_missing).then_some(values)
}

/// Writes `f` of each pair of values into `results`. Returns true if all the results are finite.
#[inline]
pub(crate) fn combine_into(
    left: &[f64],
    right: &[f64],
    results: &mut [f64],
    f: impl Fn(f64, f64) -> f64,
) -> bool {
    // A development build does not optimise this crate, and unoptimised vector code is both slow
    // to compile and slower to run than a plain loop. The two loops give the same bits.
    if cfg!(debug_assertions) {
        return write_one_by_one(left, right, results, &f);
    }
    vectorised!(|simd| write_pairs(simd, left, right, results, &f))
}

/// The loop of [`combine_into`], without vector instructions.
#[inline(always)]
fn write_one_by_one(
    left: &[f64],
    right: &[f64],
    results: &mut [f64],
    f: impl Fn(f64, f64) -> f64,
) -> bool {
    let n = results.len().min(left.len()).min(right.len());
    // Without optimisation, `while` is twice as fast as an iterator.
    let mut index = 0;
    while index < n {
        results[index] = f(left[index], right[index]);
        index += 1;
    }
    are_finite(&results[..n])
}

/// The loop of [`combine_into`], for one instruction set.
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
    let mut non_finite_bits = splat(simd, 0.0).to_bits();
    let (chunks, _) = results.as_chunks_mut();
    for (chunk, (a, b)) in chunks.iter_mut().zip(left.as_chunks().0.iter().zip(right.as_chunks().0))
    {
        non_finite_bits |= write_eight(simd, a, b, chunk, &f).to_bits();
    }
    match (left.last_chunk(), right.last_chunk(), results.last_chunk_mut()) {
        // Redoing the last eight values as one vector is quicker than a loop over the remainder.
        (Some(a), Some(b), Some(chunk)) => {
            non_finite_bits |= write_eight(simd, a, b, chunk, &f).to_bits()
        }
        // There are fewer than eight values in all.
        _ => return write_one_by_one(left, right, results, f),
    }
    Vector::from_bits(non_finite_bits).simd_eq(0.0).all_true()
}

/// Writes `f` of eight pairs into `results`, and returns zero times those results. That is ±0 for a
/// finite result and NaN otherwise, so a bitwise OR of such vectors detects any bad result.
#[inline(always)]
fn write_eight<S: Simd>(
    simd: S,
    left: &Lanes,
    right: &Lanes,
    results: &mut Lanes,
    f: impl Fn(f64, f64) -> f64,
) -> Vector<S> {
    let mut values = *left;
    for lane in 0..LANES {
        values[lane] = f(values[lane], right[lane]);
    }
    *results = values;
    load(simd, &values) * 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_loop_agrees_with_the_plain_one_at_every_length_and_place_of_a_fault() {
        let divide = |a: f64, b: f64| a / b;
        for n in 0..=3 * LANES + 1 {
            // No divisor is zero when `zero_at` is n.
            for zero_at in 0..=n {
                let left: Vec<f64> = (0..n).map(|index| index as f64 - 4.0).collect();
                let right: Vec<f64> = (0..n).map(|index| index as f64 - zero_at as f64).collect();
                let (mut plain, mut vector) = (vec![0.0; n], vec![0.0; n]);
                let is_finite =
                    vectorised!(|simd| write_pairs(simd, &left, &right, &mut vector, divide));
                assert_eq!(is_finite, zero_at == n);
                assert_eq!(write_one_by_one(&left, &right, &mut plain, divide), is_finite);
                assert_eq!(format!("{vector:?}"), format!("{plain:?}"));
            }
        }
    }
}
