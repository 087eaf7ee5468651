//! Turns shocks ε_t into stationary fractional noise x_t of order d, or ARFIMA(0, d, 0): the
//! process with (1 − L)^d x_t white noise, where L is the lag operator. The result has that
//! process's exact autocovariances, and takes one convolution. Simulations use this direction. The
//! inverse, from a series to its prediction errors, is what the exact Gaussian likelihood needs.
//!
//! The best linear predictor of x_t from its t earlier values (Hosking 1981) has the coefficient
//! −π_j·g_{t−j}/g_t at lag j, where π_j are those of (1 − L)^d and g_t ∝ Γ(t + 1 − d)/t!. Its error
//! is √v_t·ε_t, with variance v_t. So g_t·x_t is (1 − L)^(−d) applied to g_t·√v_t·ε_t, taking
//! values before the sample as zero. A [`Differencer`] applies such a power of 1 − L. Each x_t
//! depends only on shocks up to t, so the shocks need not be normal or independent.

use std::sync::Arc;

use crate::numeric::{Differencer, cached_table, multiply};

/// The factors by which a series is multiplied before and after the fractional integration.
struct NoiseScales {
    /// g_t·√v_t, which multiplies the shocks.
    before: Vec<f64>,
    /// 1/g_t, which multiplies the integrated series.
    after: Vec<f64>,
}

/// The variance of fractional noise whose white noise has variance 1: Γ(1 − 2d)/Γ(1 − d)².
pub(crate) fn noise_variance(d: f64) -> f64 {
    libm::tgamma(1.0 - 2.0 * d) / libm::pow(libm::tgamma(1.0 - d), 2.0)
}

/// Treats each column as fractional noise of order `d`, and predicts each value from the earlier
/// ones. Returns the prediction errors of each column, and their standard deviations √v_t. The
/// errors are (1 − L)^d applied to g_t·x_t, divided by g_t.
pub(crate) fn noise_innovations(d: f64, columns: &[&[f64]]) -> (Vec<Vec<f64>>, Vec<f64>) {
    let n = columns[0].len();
    let (NoiseScales { before, after }, differencer) =
        (NoiseScales::new(d, n), Differencer::unshared(d, n));
    let errors = |column: &&[f64]| {
        let mut values: Vec<f64> =
            column.iter().zip(&after).map(|(value, scale)| value / scale).collect();
        differencer.apply(&mut values);
        values.iter_mut().zip(&after).for_each(|(value, scale)| *value *= scale);
        values
    };
    (columns.iter().map(errors).collect(), before.iter().zip(&after).map(|(a, b)| a * b).collect())
}

impl NoiseScales {
    fn new(d: f64, n: usize) -> Self {
        // `variance` and `weight` start as v_0 and g_0. Step t gives the scales at t − 1, and then
        // moves on to v_t and g_t. `partial` is the partial autocorrelation at lag t.
        let mut variance = noise_variance(d);
        let mut weight = 1.0;
        let next = |t: usize| {
            let scales = (weight * variance.sqrt(), 1.0 / weight);
            let partial = d / (t as f64 - d);
            variance *= 1.0 - partial * partial;
            weight *= 1.0 - d / t as f64;
            scales
        };
        let (before, after) = (1..=n).map(next).unzip();
        Self { before, after }
    }
}

/// Turns shocks into fractional noise of an order between −1 and 0.5, other than 0.
pub(crate) struct StationaryNoise {
    scales: Arc<NoiseScales>,
    integration: Differencer,
}

impl StationaryNoise {
    /// Prepares for series of length `n`. The scales are cached by `d` and `n`.
    pub(crate) fn new(d: f64, n: usize) -> Self {
        Self {
            scales: cached_table((d.to_bits(), n), 2 * n, || NoiseScales::new(d, n)),
            integration: Differencer::new(-d, n),
        }
    }

    /// Replaces the shocks by the noise.
    pub(crate) fn apply(&self, shocks: &mut [f64]) {
        let Self { scales, integration } = self;
        multiply(shocks, &scales.before);
        integration.apply(shocks);
        multiply(shocks, &scales.after);
    }
}
