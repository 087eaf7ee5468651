//! The robust Wald statistic for a break in a mean or trend, at every candidate date, in O(n) time.
//! `mean_break_test` and `weighted_trend_break` take its supremum.
//!
//! A break's *position* k is the number of observations before it. It adds one or two regressors,
//! its *shapes*: a pulse (1 at t = k + 1), a step (1 for t > k) or a ramp (t − k for t > k). The
//! statistic is the squared t ratio of the last shape, with the Bartlett long-run variance of the
//! residuals from that date's fit.
//!
//! Let K be the n × n matrix of Bartlett weights, max(0, 1 − |s − t|/(lags + 1)). Let e and Z be
//! the data and the shapes less their unbroken trends, and β = (Z′Z)⁻¹Z′e the shapes' coefficients.
//! Then n times the long-run variance is e′Ke − 2β′Z′Ke + β′Z′KZβ. Products with a shape are
//! running sums from the end of the sample, and Z′Z and Z′KZ do not depend on the data.

use nalgebra::{Matrix2, Vector2};

use super::dating::BreakShape;
use crate::numeric::*;
use crate::tools::least_squares::{Basis, trend_columns};
use crate::tools::long_run_variance::bartlett_sum;
use crate::{Error, Result, Trend};

/// A variance below this share of the variance without a break has lost too many digits to
/// cancellation, and is computed again from the residuals themselves.
const RESOLVED: f64 = 1e-7;

/// All that the Wald statistics need apart from the data.
pub(super) struct KernelScan {
    /// Q: the regressors of the unbroken trend, made orthonormal.
    basis: Basis,
    /// The one or two regressors that the break adds.
    shapes: &'static [BreakShape],
    /// The number of lags in the Bartlett kernel.
    pub(super) lags: usize,
    /// The positions that are tried.
    pub(super) candidates: Candidates,
    /// (Z′Z)⁻¹ and Z′KZ at each candidate. A single shape takes the second row and column, so that
    /// the tested coefficient is always the second.
    matrices: Vec<[Matrix2<f64>; 2]>,
}

/// Multiplies by K: Σ_j (1 − |j|/(lags + 1))·values_{t−j} over the j within `lags` of zero, for
/// each t.
fn bartlett_smoothed(values: &[f64], lags: usize) -> Vec<f64> {
    // Triangular weights are a moving sum of lags + 1 values, taken twice.
    let (n, sums) = (values.len(), running_sums(values.iter().copied()));
    let moving = (1..=n + lags).map(|end| sums[end.min(n)] - sums[end.saturating_sub(lags + 1)]);
    let twice = running_sums(moving);
    (0..n).map(|t| (twice[t + lags + 1] - twice[t]) / (lags + 1) as f64).collect()
}

/// The product of `values` with the shape, for a break after 0, 1, 2, … observations.
fn shape_products(values: &[f64], shape: BreakShape) -> Vec<f64> {
    let mut products = values.to_vec();
    // `shape as usize` is 0 for a pulse, 1 for a step and 2 for a ramp: each is the running sum of
    // the one before.
    (0..shape as usize).for_each(|_| cumulate_backwards(&mut products));
    products
}

/// The product a′Kb of two shapes with the same break, indexed by the number of observations after
/// it.
fn between_shapes([a, b]: [BreakShape; 2], n: usize, lags: usize) -> Vec<f64> {
    let weight = |lag: usize| (1.0 - lag as f64 / (lags + 1) as f64).max(0.0);
    // K = H + H′, where H is the lower triangle of K with half its diagonal, so a′Kb = a′Hb + b′Ha.
    // A shape is a pulse summed 0, 1 or 2 times, so H times the shape is H's first column summed as
    // often. `with_half` returns the shape and that product, both from the break onwards.
    let with_half = |shape: BreakShape| {
        let mut half: Vec<f64> =
            (0..n).map(|lag| if lag == 0 { 0.5 } else { weight(lag) }).collect();
        (0..shape as usize).for_each(|_| cumulate(&mut half));
        (shape.column(n, 0), half)
    };
    let ((a, past_a), (b, past_b)) = (with_half(a), with_half(b));
    running_sums((0..n).map(|t| a[t] * past_b[t] + b[t] * past_a[t]))
}

impl KernelScan {
    /// Computes (Z′Z)⁻¹ and Z′KZ at every candidate, for series of `n` observations whose unbroken
    /// `trend` is a constant or a line. Fails if Z′Z is singular at one.
    pub(super) fn new(
        n: usize,
        trend: Trend,
        shapes: &'static [BreakShape],
        lags: usize,
        candidates: Candidates,
    ) -> Result<Self> {
        let basis = Basis::new(&trend_columns(trend, n))?;
        let (trend, skipped) = (basis.columns(), 2 - shapes.len());
        let with_shapes = |values: &[f64]| {
            Vec::from_iter(shapes.iter().map(|&shape| shape_products(values, shape)))
        };
        // The raw shapes S give Z = S − QA, with A = Q′S. So Z′Z = S′S − A′A, and
        // Z′KZ = S′KS − A′B − B′A with B = Q′KS − Q′KQ·A/2. `projections` is A and `kernels` is B,
        // each indexed by the column of Q, the shape and the position.
        let projections: Vec<_> = trend.iter().map(|column| with_shapes(column)).collect();
        let kernel_correction = |column: &Vec<f64>| {
            let mut values = bartlett_smoothed(column, lags);
            let coordinates: Vec<f64> =
                trend.iter().map(|regressor| dot(regressor, &values)).collect();
            add_scaled(&mut values, -0.5, &weighted_sum(trend, &coordinates));
            with_shapes(&values)
        };
        let kernels: Vec<_> = trend.iter().map(kernel_correction).collect();
        let mut matrices =
            vec![[Matrix2::identity(), Matrix2::zeros()]; candidates.positions().count()];
        for (i, j) in (0..shapes.len()).flat_map(|i| (0..shapes.len()).map(move |j| (i, j))) {
            // With no lags K is the identity, so these are S′S and S′KS.
            let [plain, weighted] =
                [0, lags].map(|lags| between_shapes([shapes[i], shapes[j]], n, lags));
            for (at, [squares, kernel]) in candidates.positions().zip(&mut matrices) {
                let product = |a: &[Vec<Vec<f64>>], b: &[Vec<Vec<f64>>]| -> f64 {
                    a.iter().zip(b).map(|(a, b)| a[i][at] * b[j][at]).sum()
                };
                let entry = (i + skipped, j + skipped);
                squares[entry] = plain[n - at] - product(&projections, &projections);
                kernel[entry] = weighted[n - at]
                    - product(&projections, &kernels)
                    - product(&kernels, &projections);
            }
        }
        for [squares, _] in &mut matrices {
            let inverse = squares.try_inverse();
            *squares = inverse.ok_or_else(|| Error::too_few("a regime is too short to fit"))?;
        }
        Ok(Self { basis, shapes, lags, candidates, matrices })
    }

    /// The residuals of `data` on the trend and a break after `position` observations. Fails if the
    /// fit is exact.
    pub(super) fn residuals(&self, data: &[f64], position: usize) -> Result<Vec<f64>> {
        let mut basis = self.basis.clone();
        self.shapes.iter().try_for_each(|shape| basis.push(shape.column(data.len(), position)))?;
        let residuals = basis.fit(data).residuals;
        check_residuals(
            &residuals,
            data,
            &format!("a trend that breaks after observation {position}"),
        )?;
        Ok(residuals)
    }

    /// The Wald statistic at each candidate position.
    pub(super) fn walds(&self, data: &[f64]) -> Result<Vec<f64>> {
        // `unbroken` is e′Ke. Once Ke is detrended too, the products of the raw shapes with e and
        // with Ke are Z′e (`plain`) and Z′Ke (`weighted`).
        let detrended = self.basis.fit(data).residuals;
        let mut weighted = bartlett_smoothed(&detrended, self.lags);
        let unbroken = dot(&detrended, &weighted);
        self.basis.project_out(&mut weighted);
        let [plain, weighted] = [&detrended, &weighted].map(|values| {
            Vec::from_iter(self.shapes.iter().map(|&shape| shape_products(values, shape)))
        });
        let wald = |(at, [inverse, kernel]): (usize, &[Matrix2<f64>; 2])| {
            let at_date = |products: &[Vec<f64>]| match products {
                [first, second] => Vector2::new(first[at], second[at]),
                single => Vector2::new(0.0, single[0][at]),
            };
            let beta = inverse * at_date(&plain);
            // n times the long-run variance of the residuals at this date.
            let mut sum = unbroken + beta.dot(&(kernel * beta - 2.0 * at_date(&weighted)));
            if sum <= RESOLVED * unbroken {
                sum = bartlett_sum(&[self.residuals(data, at)?], self.lags)[0];
            }
            Ok(beta[1] * beta[1] * data.len() as f64 / (sum * inverse[(1, 1)]))
        };
        self.candidates.positions().zip(&self.matrices).map(wald).collect()
    }
}
