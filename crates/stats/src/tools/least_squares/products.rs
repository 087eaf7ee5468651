//! The cross products Z′Z of the columns of a matrix Z, from which a `RunningFit` can be built.

use std::ops::Range;

use crate::numeric::lanes::*;

/// Products are summed over this many rows at a time, which stay in the processor's cache.
const BLOCK_ROWS: usize = 1 << 11;

/// Returns the upper triangle of Z′Z, by rows, for equally long `columns`. The products of two
/// columns whose indices are both in `skipped` may be left at zero.
pub(crate) fn cross_products(columns: &[&[f64]], skipped: Range<usize>) -> Vec<f64> {
    let (width, rows) = (columns.len(), columns[0].len());
    let mut products = vec![0.0; width * width];
    vectorised!(|simd| {
        for start in (0..rows).step_by(BLOCK_ROWS) {
            let end = rows.min(start + BLOCK_ROWS);
            // Two columns are multiplied by two others at once, which halves the loads. A last
            // column without a partner is paired with itself.
            for i in (0..width).step_by(2) {
                for j in (i..width).step_by(2) {
                    if skipped.contains(&i) && skipped.contains(&(j + 1)) {
                        continue;
                    }
                    let (next_i, next_j) = ((i + 1).min(width - 1), (j + 1).min(width - 1));
                    let left = [&columns[i][start..end], &columns[next_i][start..end]];
                    let right = [&columns[j][start..end], &columns[next_j][start..end]];
                    let sums = four_products(simd, left, right);
                    for (k, sum) in sums.into_iter().enumerate() {
                        let (row, column) = (i + k / 2, j + k % 2);
                        if row <= column && column < width {
                            products[row * width + column] += across(sum);
                        }
                    }
                }
            }
        }
    });
    products
}

/// The inner products a′c, a′d, b′c and b′d of equally long slices, each as eight partial sums.
#[inline(always)]
fn four_products<S: Simd>(simd: S, [a, b]: [&[f64]; 2], [c, d]: [&[f64]; 2]) -> [Vector<S>; 4] {
    let mut sums = {
        let (a, b, c, d) = (rest(simd, a), rest(simd, b), rest(simd, c), rest(simd, d));
        [a * c, a * d, b * c, b * d]
    };
    let left = a.as_chunks().0.iter().zip(b.as_chunks().0);
    for ((a, b), (c, d)) in left.zip(c.as_chunks().0.iter().zip(d.as_chunks().0)) {
        let (a, b, c, d) = (load(simd, a), load(simd, b), load(simd, c), load(simd, d));
        sums = [
            a.mul_add(c, sums[0]),
            a.mul_add(d, sums[1]),
            b.mul_add(c, sums[2]),
            b.mul_add(d, sums[3]),
        ];
    }
    sums
}

/// The last values, which fill no whole vector, with zeros in the other lanes.
#[inline(always)]
fn rest<S: Simd>(simd: S, values: &[f64]) -> Vector<S> {
    let Some(last) = values.last_chunk() else { return load(simd, &padded(values)) };
    let is_left_over = lane_numbers(simd).simd_ge((LANES - values.len() % LANES) as f64);
    is_left_over.select(load(simd, last), splat(simd, 0.0))
}
