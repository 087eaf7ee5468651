//! The *profile* of a broken trend: its residual sum of squares (RSS) with one more break, at every
//! candidate position k (the number of observations before the break), in O(n) time for them all.
//!
//! A break adds one to three regressors, its *shapes*: a *pulse* (1 at t = k + 1), a *step* (1 for
//! t > k) or a *ramp* (t − k for t > k). The *design* is the form of the regression. It lists the
//! shapes, and says whether all variables are *quasi-differenced*, to y_t − ρ·y_{t−1} with the
//! first left as it is, or the regression is *dynamic*, with y_{t−1} as a regressor. Only a dynamic
//! design has a pulse, and its ρ is 0. A design *in levels* has ρ = 0 and is not dynamic.
//!
//! With X the shapes, Q the other regressors made orthonormal, and e the residuals on Q,
//! RSS(k) = e′e − e′X·(X′X − X′QQ′X)⁻¹·X′e. The products with X are running sums, X′X has a closed
//! form, and the matrix in the middle does not depend on the data.
//!
//! In the first half of the sample a step or ramp is *mirrored*: replaced by 1 or by k − t for
//! t ≤ k, and by 0 afterwards. That changes only its sign and the unbroken trend, so the RSS is the
//! same, and the shorter sums lose fewer digits.
//!
//! Most arithmetic runs over all positions at once: `update(a, [b, c], f)` sets each `a[i]` to
//! `f(a[i], [b[i], c[i]])`.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use smallvec::SmallVec;

use super::design::{BreakShape, DatingRegression};
use crate::numeric::*;
use crate::tools::least_squares::Basis;

/// A regressor is left out where the others leave less than this share of its sum of squares.
const COLLINEAR: f64 = 1e-14;

/// One number for each candidate position.
type ByPosition = Vec<f64>;
/// Such numbers for each shape of a break.
type PerShape = SmallVec<[ByPosition; 3]>;

/// All that the search for one more break needs apart from the data.
pub(super) struct RssProfile {
    design: DatingRegression,
    positions: RangeInclusive<usize>,
    /// Q; `None` if it is only the unbroken trend without quasi-differences, which needs no basis.
    others: Option<Basis>,
    /// The rows of the lower triangle L for which L′L = (X′X − X′QQ′X)⁻¹. Each entry of L is a
    /// vector over the positions.
    whitener: Vec<Vec<ByPosition>>,
}

/// The orthonormal basis of the unbroken trend's regressors and those of the breaks at `held`.
pub(super) fn regressors(design: DatingRegression, n: usize, held: &[usize]) -> Basis {
    let mut basis = Basis::default();
    push_shapes(&mut basis, design, design.base(), n, 0);
    for &position in held {
        push_shapes(&mut basis, design, design.shapes(), n, position);
    }
    basis
}

/// Adds to `basis` the quasi-differenced regressors of these shapes, for a break at position `at`.
pub(super) fn push_shapes(
    basis: &mut Basis,
    design: DatingRegression,
    shapes: &[BreakShape],
    n: usize,
    at: usize,
) {
    for shape in shapes {
        // A collinear regressor changes no sum of squares, so it can be left out.
        basis.push(design.quasi_difference(&shape.column(n, at))).ok();
    }
}

/// The residual sum of squares with breaks at these positions.
pub(super) fn rss_at(design: DatingRegression, data: &[f64], positions: &[usize]) -> f64 {
    let mut basis = regressors(design, data.len(), positions);
    if design.dynamic {
        basis.push(lagged(data)).ok();
    }
    basis.fit(&design.quasi_difference(data)).rss
}

/// The series one period late, starting with 0.
fn lagged(data: &[f64]) -> Vec<f64> {
    [&[0.0], &data[..data.len() - 1]].concat()
}

impl RssProfile {
    /// The profile for the first break. It is the same for all series of this length, so it is
    /// shared through a process-wide cache, which is told that it holds about 4n numbers.
    pub(super) fn first(
        design: DatingRegression,
        n: usize,
        positions: RangeInclusive<usize>,
    ) -> Arc<Self> {
        let make = || {
            let mut profile = Self::new(design, regressors(design, n, &[]), n, positions.clone());
            if design.rho == 0.0 {
                profile.others = None;
            }
            profile
        };
        let model = (design.change as u8, design.rho.to_bits(), design.dynamic);
        cached_table((model, n, positions.clone()), 4 * n, make)
    }

    /// Prepares the profile of a break at each of `positions`, beside the regressors `others`.
    pub(super) fn new(
        design: DatingRegression,
        others: Basis,
        n: usize,
        positions: RangeInclusive<usize>,
    ) -> Self {
        let shapes = design.shapes();
        let gram = |i: usize, j: usize| -> ByPosition {
            positions
                .clone()
                .map(|k| shape_product(shapes[j], shapes[i], design.rho, n, k))
                .collect()
        };
        // `matrix` is the lower triangle of X′X, from which the loop subtracts X′QQ′X.
        let mut matrix: Vec<Vec<ByPosition>> =
            (0..shapes.len()).map(|i| (0..=i).map(|j| gram(i, j)).collect()).collect();
        let lengths: Vec<ByPosition> = (0..shapes.len()).map(|i| matrix[i][i].clone()).collect();
        for column in others.columns() {
            let products = products(design, column, &positions);
            for (row, left) in matrix.iter_mut().zip(&products) {
                for (entry, right) in row.iter_mut().zip(&products) {
                    add_products(entry, -1.0, left, right);
                }
            }
        }
        Self { design, positions, others: Some(others), whitener: whitener(matrix, &lengths) }
    }

    /// The RSS with the break at each position. `data` must be free of the unbroken trend, and
    /// `total` is their sum of squares.
    pub(super) fn rss(&self, data: &[f64], total: f64) -> ByPosition {
        match self.others {
            _ if self.design.dynamic => self.dynamic_rss(data),
            Some(_) => self.rss_of_transformed(self.design.quasi_difference(data)),
            None => self.unexplained(total, data),
        }
    }

    /// Does what [`Self::rss`] does for a dynamic design.
    fn dynamic_rss(&self, data: &[f64]) -> ByPosition {
        // This turns its argument into residuals on Q, and returns their sum of squares.
        let remove_others = |values: &mut [f64]| match &self.others {
            Some(others) => others.remove_from(values),
            None => {
                // A pulse fits the first observation, and the unbroken trend the rest.
                values[0] = 0.0;
                remove_line(&mut values[1..], self.design.change.degree() > 0)
            }
        };
        let (mut residuals, mut lag) = (data.to_vec(), lagged(data));
        let (total, lag_total) = (remove_others(&mut residuals), remove_others(&mut lag));
        let cross_total = dot(&residuals, &lag);
        // The lagged series depends on the data, so it is not in Q. It is partialled out last: it
        // explains covariance²/variance, both taken after Q and the break are regressed out. The
        // arguments are the whitened products L·X′e of the series and of its lag.
        let rss_from = move |[x, y, z]: [f64; 3], [u, v, w]: [f64; 3]| {
            let variance = lag_total - u * u - v * v - w * w;
            let covariance = cross_total - x * u - y * v - z * w;
            let explained = covariance * covariance / variance;
            let rss = total - x * x - y * y - z * z;
            rss - if variance > COLLINEAR * lag_total { explained } else { 0.0 }
        };
        let mut series = products(self.design, &residuals, &self.positions);
        let lag = products(self.design, &lag, &self.positions);
        // x, y and z are the entries of X′e for the series, and u, v and w those for its lag. The
        // rows of L are (a), (b, c) and (d, e, f).
        match (&mut series[..], &lag[..], &self.whitener[..]) {
            ([x, y], [u, v], [first, second]) => {
                let sources = [&y[..], u, v, &first[0], &second[0], &second[1]];
                update(x, sources, move |x, [y, u, v, a, b, c]| {
                    rss_from([x * a, y * c + b * x, 0.0], [u * a, v * c + b * u, 0.0])
                });
            }
            ([x, y, z], [u, v, w], [first, second, third]) => {
                let [a, b, c] = [&first[0], &second[0], &second[1]];
                let sources = [&y[..], z, u, v, w, a, b, c, &third[0], &third[1], &third[2]];
                update(x, sources, move |x, [y, z, u, v, w, a, b, c, d, e, f]| {
                    let whitened = |x, y, z| [x * a, y * c + b * x, z * f + d * x + e * y];
                    rss_from(whitened(x, y, z), whitened(u, v, w))
                });
            }
            _ => unreachable!("the dynamic regression has two or three shapes"),
        }
        series.swap_remove(0)
    }

    /// Does what [`Self::rss`] does for a design that is not dynamic, given the quasi-differences.
    pub(super) fn rss_of_transformed(&self, mut values: Vec<f64>) -> ByPosition {
        let total = match &self.others {
            Some(others) => others.remove_from(&mut values),
            None => sum_of_squares(&values),
        };
        self.unexplained(total, &values)
    }

    /// Subtracts from `total`, the sum of squares of `residuals`, what the break explains at each
    /// position, for a design that is not dynamic.
    fn unexplained(&self, total: f64, residuals: &[f64]) -> ByPosition {
        let mut products = products(self.design, residuals, &self.positions);
        let mut rss = products.swap_remove(0);
        // x and y are the entries of X′e, and the rows of L are (a) and (b, c).
        match &self.whitener[..] {
            [first] => update(&mut rss, [&first[0]], move |x, [a]| total - (x * a) * (x * a)),
            [first, second] => {
                let sources = [&products[0][..], &first[0], &second[0], &second[1]];
                update(&mut rss, sources, move |x, [y, a, b, c]| {
                    let (one, other) = (x * a, y * c + b * x);
                    (total - one * one) - other * other
                });
            }
            _ => unreachable!("only the dynamic regression has three shapes"),
        }
        rss
    }
}

/// Computes L, the inverse of the Cholesky factor of `matrix`, at each position. Both are lower
/// triangles, by rows. `lengths` has the sum of squares of each shape; a collinear shape gets a row
/// of zeros.
///
/// This is Gram–Schmidt on the shapes: row i of L holds the weights that combine shapes 0 to i into
/// a vector of length 1 that is orthogonal to those of the earlier rows.
fn whitener(matrix: Vec<Vec<ByPosition>>, lengths: &[ByPosition]) -> Vec<Vec<ByPosition>> {
    let zeros = || vec![0.0; lengths[0].len()];
    let mut rows: Vec<Vec<ByPosition>> = Vec::new();
    for (mut entries, lengths) in matrix.into_iter().zip(lengths) {
        // `scales` starts as the shape's squared length, and loses its squared `overlap` with each
        // earlier orthonormal vector.
        let mut scales = entries.pop().expect("a row ends on the diagonal");
        let mut row = vec![zeros(); rows.len()];
        for earlier in &rows {
            let mut overlap = zeros();
            earlier.iter().zip(&entries).for_each(|(a, b)| add_products(&mut overlap, 1.0, a, b));
            add_products(&mut scales, -1.0, &overlap, &overlap);
            row.iter_mut()
                .zip(earlier)
                .for_each(|(weights, a)| add_products(weights, -1.0, &overlap, a));
        }
        update(&mut scales, [lengths], move |left, [length]| {
            if left > COLLINEAR * length { 1.0 / left.sqrt() } else { 0.0 }
        });
        row.iter_mut().for_each(|weights| multiply(weights, &scales));
        row.push(scales);
        rows.push(row);
    }
    rows
}

/// The product X′v of each of the design's shapes with v = `values`, at each position.
pub(super) fn products(
    design: DatingRegression,
    values: &[f64],
    positions: &RangeInclusive<usize>,
) -> PerShape {
    let n = values.len();
    // The product of v with a quasi-differenced shape is that of v_t − ρ·v_{t+1} with the shape.
    let mut values = Cow::Borrowed(values);
    if design.rho != 0.0 {
        values = Cow::Owned(plus_scaled(&values, -design.rho, &values[1..]));
    }
    let (first, end) = (*positions.start(), positions.end() + 1);
    // The first `split` positions are mirrored. For the observations outside the positions,
    // `time_moments` gives Σ v and Σ t·v, with t counted from the middle of the slice.
    let split = (n / 2).clamp(first, end) - first;
    let (sum_before, moment_before) = time_moments(&values[..first]);
    let (sum_after, moment_after) = time_moments(&values[end..]);

    // A step's product is Σ_{t>k} v_t, or Σ_{t≤k} v_t if it is mirrored.
    let terms = &values[first..end];
    let steps = inward_sums(terms, split, sum_before, sum_after);
    // A ramp at k is the sum of the steps at k and later. A mirrored ramp is the sum of the
    // mirrored steps before k. So the ramps' products are running sums of the steps' products.
    let ramps = |steps: &[f64]| {
        let before = sum_before * (first as f64 - 1.0) / 2.0 - moment_before;
        inward_sums(steps, split, before, sum_after * ((n - end) as f64 + 1.0) / 2.0 + moment_after)
    };
    let mut products = PerShape::new();
    match design.shapes() {
        [BreakShape::Ramp] => products.push(ramps(&steps)),
        shapes => {
            let ramps = shapes.contains(&BreakShape::Ramp).then(|| ramps(&steps));
            products.extend(design.dynamic.then(|| terms.to_vec()));
            products.push(steps);
            products.extend(ramps);
        }
    }
    products
}

/// Sums the terms from each end towards the index `split`. Below it, the result is `before` plus
/// the sum of the earlier terms. From it on, it is `after` plus the sum from that term to the last.
fn inward_sums(terms: &[f64], split: usize, before: f64, after: f64) -> ByPosition {
    let mut sums = Vec::with_capacity(terms.len());
    if split > 0 {
        sums.push(before);
        sums.extend_from_slice(&terms[..split - 1]);
    }
    sums.extend_from_slice(&terms[split..]);
    let (early, late) = sums.split_at_mut(split);
    cumulate(early);
    if let Some(last) = late.last_mut() {
        *last += after;
        cumulate_backwards(late);
    }
    sums
}

/// The inner product of two quasi-differenced shapes at position `k`. In the order pulse, step,
/// ramp, `a` must not come after `b`.
#[inline]
pub(super) fn shape_product(a: BreakShape, b: BreakShape, rho: f64, n: usize, k: usize) -> f64 {
    let mirrored = k < n / 2;
    let rest = 1.0 - rho;
    // Quasi-differenced, a step is 1 and then len − 1 times `rest`. Mirrored, it is 1, len times
    // `rest`, and −ρ. A ramp takes the values rest·j + offset for j from 0 to len − 1, whose mean
    // is `middle`. Mirrored, it takes them in reverse, after a first value of len.
    let (len, offset) = if mirrored { ((k - 1) as f64, -rho) } else { ((n - k) as f64, 1.0) };
    let middle = rest * (len - 1.0) / 2.0 + offset;
    let ramp_squares = len * (middle * middle + rest * rest * (len * len - 1.0) / 12.0);
    match (a, b, mirrored) {
        (BreakShape::Pulse, BreakShape::Pulse, _) | (BreakShape::Pulse, _, false) => 1.0,
        (BreakShape::Pulse, _, true) => 0.0,
        (_, BreakShape::Step, false) => 1.0 + (len - 1.0) * rest * rest,
        (_, BreakShape::Step, true) => 1.0 + len * rest * rest + rho * rho,
        (BreakShape::Step, _, false) => rho + rest * len * middle,
        (BreakShape::Step, _, true) => len + rest * len * middle,
        (BreakShape::Ramp, _, false) => ramp_squares,
        (BreakShape::Ramp, _, true) => len * len + ramp_squares,
    }
}

/// Adds `sign`·`left`·`right` to `target`, element by element.
fn add_products(target: &mut [f64], sign: f64, left: &[f64], right: &[f64]) {
    update(target, [left, right], move |sum, [left, right]| sum + sign * left * right);
}
