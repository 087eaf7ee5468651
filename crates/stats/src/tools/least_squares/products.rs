//! The cross products Z′Z of the columns of a matrix Z, from which a `RunningFit` can be built.

use std::ops::Range;

use crate::numeric::lanes::*;

/// Products are summed over this many rows at a time, which stay in the processor's cache.
const BLOCK_ROWS: usize = 1 << 11;

/// Returns the upper triangle of Z′Z, by rows, for equally long `columns`. The products of two
/// columns whose indices are both in `skipped` are left at zero.
pub(crate) fn cross_products(columns: &[&[f64]], skipped: Range<usize>) -> Vec<f64> {
    let (width, rows) = (columns.len(), columns[0].len());
    let mut products = vec![0.0; width * width];
    vectorised!(|simd| {
        for start in (0..rows).step_by(BLOCK_ROWS) {
            let end = rows.min(start + BLOCK_ROWS);
            // The last vector ends with the block, and this masks its overlap with the one before.
            let overlap = LANES - (end - start) % LANES;
            let is_new = lane_numbers(simd).simd_ge(overlap as f64);
            let mask = is_new.select(splat(simd, 1.0), splat(simd, 0.0));
            for (i, left) in columns.iter().enumerate() {
                let first = if skipped.contains(&i) { skipped.end } else { i };
                for (j, right) in columns.iter().enumerate().skip(first) {
                    products[i * width + j] +=
                        product(simd, &left[start..end], &right[start..end], mask);
                }
            }
        }
    });
    products
}

/// The inner product of two equally long slices. `mask` is 1 for those of their last eight values
/// that fill no whole vector, and otherwise 0.
#[inline(always)]
fn product<S: Simd>(simd: S, left: &[f64], right: &[f64], mask: Vector<S>) -> f64 {
    let (Some(left_end), Some(right_end)) = (left.last_chunk(), right.last_chunk()) else {
        return left.iter().zip(right).map(|(a, b)| a * b).sum();
    };
    let (left, left_odd) = left.as_chunks::<LANES>().0.as_chunks::<2>();
    let (right, right_odd) = right.as_chunks::<LANES>().0.as_chunks::<2>();
    let mut sums = [splat(simd, 0.0), load(simd, left_end) * mask * load(simd, right_end)];
    if let ([a], [b]) = (left_odd, right_odd) {
        sums[0] = load(simd, a) * load(simd, b);
    }
    for (a, b) in left.iter().zip(right) {
        sums[0] = load(simd, &a[0]).mul_add(load(simd, &b[0]), sums[0]);
        sums[1] = load(simd, &a[1]).mul_add(load(simd, &b[1]), sums[1]);
    }
    across(sums[0] + sums[1])
}
