//! The asymptotic null distribution of the Cramér–von Mises statistic of `stability_test`, a test
//! that the slopes on p regressors are constant. The module `limit` turns it into a table.
//!
//! The test standardises the estimated change in the slopes with a break at each share τ of the
//! sample, and the statistic is the integral over τ of its squared size. In the time
//! s = ln(τ/(1 − τ)), the limit is ∫ w(s)·‖U(s)‖² ds. U has p independent coordinates, each a
//! stationary Ornstein–Uhlenbeck process: Gaussian, with variance 1 and the correlation
//! exp(−|s₁ − s₂|/2). The weight w is τ(1 − τ) if the changes are *levelled* (rescaled to have the
//! same variance at every τ), and otherwise 1.
//!
//! The integral is distributed as Σ λ_i·χ²_p, with independent chi-squared variables, where the λ_i
//! are the eigenvalues of the covariance of one coordinate of √w·U.

use nalgebra::DMatrix;

use super::limit::bridge_variance;
use crate::numeric::{Complex, QuadraticForm, complex_ln, sum, sum_of_squares};

/// The number of points in the midpoint rule that turns the covariance into a matrix.
const POINTS: usize = 160;

/// The distribution of the integral, as a weighted sum of independent chi-squared variables.
pub(super) struct SquareIntegral {
    eigenvalues: Vec<f64>,
    /// The degrees of freedom p of each chi-squared variable.
    degrees_of_freedom: f64,
    pub(super) mean: f64,
    pub(super) largest_eigenvalue: f64,
}

impl SquareIntegral {
    /// The distribution for p = `width` regressors, with the integral over the times s from −`end`
    /// to `end`, which are the earliest and the latest break that the test tries.
    pub(super) fn new(levelled: bool, width: usize, end: f64) -> Self {
        let step = 2.0 * end / POINTS as f64;
        let time = |i: usize| (i as f64 + 0.5) * step - end;
        // `bridge_variance` is τ(1 − τ) at the time s.
        let weight = |i: usize| if levelled { bridge_variance(time(i)) } else { 1.0 };
        let covariance = DMatrix::from_fn(POINTS, POINTS, |i, j| {
            step * (weight(i) * weight(j)).sqrt() * libm::exp(-0.5 * (time(i) - time(j)).abs())
        });
        let eigenvalues = covariance.symmetric_eigenvalues().as_slice().to_vec();
        Self {
            degrees_of_freedom: width as f64,
            mean: width as f64 * sum(&eigenvalues),
            largest_eigenvalue: eigenvalues.iter().copied().fold(0.0, f64::max),
            eigenvalues,
        }
    }

    /// The probability that the integral exceeds `x`, by inverting its Laplace transform.
    pub(super) fn tail(&self, x: f64) -> f64 {
        let sd = (2.0 * self.degrees_of_freedom * sum_of_squares(&self.eigenvalues)).sqrt();
        // ln E exp(−s·integral) = −(p/2)·Σ ln(1 + 2λ_i·s), where s is the transform's argument.
        let log_transform = |s: Complex| {
            let factors =
                self.eigenvalues.iter().map(|eigenvalue| complex_ln(1.0 + 2.0 * eigenvalue * s));
            -0.5 * self.degrees_of_freedom * factors.sum::<Complex>()
        };
        // Far out, the tail falls as exp(−decay_rate·x). `QuadraticForm` does the inversion.
        let decay_rate = 0.5 / self.largest_eigenvalue;
        QuadraticForm { mean: self.mean, sd, decay_rate, log_transform }.tail(x)
    }
}
