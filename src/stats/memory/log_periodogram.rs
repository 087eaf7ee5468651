//! The log-periodogram regression of Geweke and Porter-Hudak (1983):
//! ln I(λ_j) = c − d·ln(4·sin²(λ_j/2)) + error for j ≤ m, where the errors have variance π²/6.

use std::f64::consts::PI;

use crate::stats::numeric::{centered, dot, mean, sum_of_squares};
use crate::stats::tools::spectrum::gain;
use crate::stats::{Error, Result};

/// An ordinate below this share of the others is zero but for rounding, and has no logarithm.
const VANISHING: f64 = 1e-26;

/// The regressor, less its mean.
pub(super) fn log_gains(n: usize, bandwidth: usize) -> Vec<f64> {
    centered(&(1..=bandwidth).map(|j| -libm::log(gain(j, n))).collect::<Vec<_>>())
}

/// The estimate of d and its standard error.
pub(super) fn log_periodogram_regression(
    ordinates: &[f64],
    regressor: &[f64],
) -> Result<(f64, f64)> {
    let level = mean(ordinates);
    if let Some(index) = ordinates.iter().position(|ordinate| *ordinate <= VANISHING * level) {
        return Err(Error::degenerate(format!(
            "the periodogram is zero at Fourier frequency {}, so it has no logarithm",
            index + 1
        )));
    }
    let logs: Vec<f64> = ordinates.iter().map(|ordinate| libm::log(ordinate / level)).collect();
    let variation = sum_of_squares(regressor);
    Ok((dot(regressor, &logs) / variation, PI / (6.0 * variation).sqrt()))
}
