//! The Wald statistic of a break's last regressor at every date, with the Bartlett long-run variance
//! of that date's residuals in place of their variance.
//!
//! With K the matrix of the kernel, e what the trend leaves of the data, and Z what it leaves of the
//! break's regressors, n times that variance is e′Ke − 2β′Z′Ke + β′Z′KZβ. Products with a pulse, a
//! step or a ramp are sums from the end of the sample, and Z′Z and Z′KZ do not depend on the data.

use nalgebra::{Matrix2, Vector2};

use super::dating::Shape;
use crate::stats::numeric::*;
use crate::stats::tools::least_squares::{Basis, trend_columns};
use crate::stats::tools::long_run_variance::bartlett_sum;
use crate::stats::{Error, Result, Trend};

/// A variance below this share of the one without a break is computed from its residuals.
const RESOLVED: f64 = 1e-7;

pub(super) struct KernelScan {
    basis: Basis,
    /// One or two.
    shapes: &'static [Shape],
    pub(super) lags: usize,
    pub(super) candidates: Candidates,
    /// (Z′Z)⁻¹ and Z′KZ at each date. A single shape takes the second place.
    matrices: Vec<[Matrix2<f64>; 2]>,
}

/// Σ_j (1 − |j|/(lags + 1))·values_{t−j} over the j within `lags` of zero, for each t.
fn smoothed(values: &[f64], lags: usize) -> Vec<f64> {
    let (n, sums) = (values.len(), running_sums(values.iter().copied()));
    let moving = (1..=n + lags).map(|end| sums[end.min(n)] - sums[end.saturating_sub(lags + 1)]);
    let twice = running_sums(moving);
    (0..n).map(|t| (twice[t + lags + 1] - twice[t]) / (lags + 1) as f64).collect()
}

/// The product of the values with the shape at each position.
fn with_shape(values: &[f64], shape: Shape) -> Vec<f64> {
    let mut products = values.to_vec();
    (0..shape as usize).for_each(|_| cumulate_backwards(&mut products));
    products
}

/// a′Kb for two shapes, by the number of observations after their break.
fn between_shapes([a, b]: [Shape; 2], n: usize, lags: usize) -> Vec<f64> {
    let weight = |lag: usize| (1.0 - lag as f64 / (lags + 1) as f64).max(0.0);
    // Each shape is a repeated sum of a pulse, and so is its product with the earlier half of the kernel.
    let with_half = |shape: Shape| {
        let mut half: Vec<f64> =
            (0..n).map(|lag| if lag == 0 { 0.5 } else { weight(lag) }).collect();
        (0..shape as usize).for_each(|_| cumulate(&mut half));
        (shape.column(n, 0), half)
    };
    let ((a, past_a), (b, past_b)) = (with_half(a), with_half(b));
    running_sums((0..n).map(|t| a[t] * past_b[t] + b[t] * past_a[t]))
}

impl KernelScan {
    pub(super) fn new(
        n: usize,
        trend: Trend,
        shapes: &'static [Shape],
        lags: usize,
        candidates: Candidates,
    ) -> Result<Self> {
        let basis = Basis::new(&trend_columns(trend, n))?;
        let (trend, skipped) = (basis.columns(), 2 - shapes.len());
        let with_shapes =
            |values: &[f64]| Vec::from_iter(shapes.iter().map(|&own| with_shape(values, own)));
        let shares: Vec<_> = trend.iter().map(|column| with_shapes(column)).collect();
        // Z = S − QA for the shapes S, so Z′KZ = S′KS − A′B − B′A with B = Q′KS − Q′KQ·A/2.
        let half_back = |column: &Vec<f64>| {
            let mut values = smoothed(column, lags);
            let coordinates: Vec<f64> = trend.iter().map(|own| dot(own, &values)).collect();
            add_scaled(&mut values, -0.5, &weighted_sum(trend, &coordinates));
            with_shapes(&values)
        };
        let kernels: Vec<_> = trend.iter().map(half_back).collect();
        let mut matrices =
            vec![[Matrix2::identity(), Matrix2::zeros()]; candidates.positions().count()];
        for (i, j) in (0..shapes.len()).flat_map(|i| (0..shapes.len()).map(move |j| (i, j))) {
            let [plain, weighted] =
                [0, lags].map(|lags| between_shapes([shapes[i], shapes[j]], n, lags));
            for (at, [squares, kernel]) in candidates.positions().zip(&mut matrices) {
                let product = |a: &[Vec<Vec<f64>>], b: &[Vec<Vec<f64>>]| -> f64 {
                    a.iter().zip(b).map(|(a, b)| a[i][at] * b[j][at]).sum()
                };
                let place = (i + skipped, j + skipped);
                squares[place] = plain[n - at] - product(&shares, &shares);
                kernel[place] =
                    weighted[n - at] - product(&shares, &kernels) - product(&kernels, &shares);
            }
        }
        for [squares, _] in &mut matrices {
            let inverse = squares.try_inverse();
            *squares = inverse.ok_or_else(|| Error::too_few("a regime is too short to fit"))?;
        }
        Ok(Self { basis, shapes, lags, candidates, matrices })
    }

    /// What the trend and a break at `position` leave of the data.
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

    pub(super) fn walds(&self, data: &[f64]) -> Result<Vec<f64>> {
        let left = self.basis.fit(data).residuals;
        let mut weighted = smoothed(&left, self.lags);
        let unbroken = dot(&left, &weighted);
        self.basis.project_out(&mut weighted);
        let [plain, weighted] = [&left, &weighted]
            .map(|values| Vec::from_iter(self.shapes.iter().map(|&own| with_shape(values, own))));
        let wald = |(at, [inverse, kernel]): (usize, &[Matrix2<f64>; 2])| {
            let of = |products: &[Vec<f64>]| match products {
                [first, second] => Vector2::new(first[at], second[at]),
                single => Vector2::new(0.0, single[0][at]),
            };
            let beta = inverse * of(&plain);
            let mut sum = unbroken + beta.dot(&(kernel * beta - 2.0 * of(&weighted)));
            if sum <= RESOLVED * unbroken {
                sum = bartlett_sum(&[self.residuals(data, at)?], self.lags)[0];
            }
            Ok(beta[1] * beta[1] * data.len() as f64 / (sum * inverse[(1, 1)]))
        };
        self.candidates.positions().zip(&self.matrices).map(wald).collect()
    }
}
