//! The distribution of ∫ w(s)·‖U(s)‖² ds for the Ornstein–Uhlenbeck process U of `limit`.
//!
//! Since dτ = τ(1 − τ)·ds, the weight w is τ(1 − τ) for the levelled process and 1 for the other.
//! The integral is Σ λ_i·χ²_p, where the λ_i are the eigenvalues of the weighted covariance.

use nalgebra::DMatrix;

use super::limit::bridge_variance;
use crate::stats::numeric::{Complex, QuadraticForm, complex_ln, sum, sum_of_squares};

/// The points of the midpoint rule.
const POINTS: usize = 160;

pub(super) struct SquareIntegral {
    weights: Vec<f64>,
    degrees_of_freedom: f64,
    pub(super) mean: f64,
    pub(super) largest_weight: f64,
}

impl SquareIntegral {
    /// For `width` coordinates, and times from −`end` to `end`.
    pub(super) fn new(levelled: bool, width: usize, end: f64) -> Self {
        let step = 2.0 * end / POINTS as f64;
        let time = |i: usize| (i as f64 + 0.5) * step - end;
        let weight = |i: usize| if levelled { bridge_variance(time(i)) } else { 1.0 };
        let covariance = DMatrix::from_fn(POINTS, POINTS, |i, j| {
            step * (weight(i) * weight(j)).sqrt() * libm::exp(-0.5 * (time(i) - time(j)).abs())
        });
        let weights = covariance.symmetric_eigenvalues().as_slice().to_vec();
        Self {
            degrees_of_freedom: width as f64,
            mean: width as f64 * sum(&weights),
            largest_weight: weights.iter().copied().fold(0.0, f64::max),
            weights,
        }
    }

    pub(super) fn tail(&self, x: f64) -> f64 {
        let sd = (2.0 * self.degrees_of_freedom * sum_of_squares(&self.weights)).sqrt();
        let log_transform = |s: Complex| {
            let factors = self.weights.iter().map(|weight| complex_ln(1.0 + 2.0 * weight * s));
            -0.5 * self.degrees_of_freedom * factors.sum::<Complex>()
        };
        let decay_rate = 0.5 / self.largest_weight;
        QuadraticForm { mean: self.mean, sd, decay_rate, log_transform }.tail(x)
    }
}
