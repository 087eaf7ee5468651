//! Stationary fractional noise with its exact autocovariances, from one convolution.
//!
//! The best linear predictor from t earlier values (Hosking 1981) has the coefficients
//! −π_j·g_{t−j}/g_t, where π_j are those of (1 − L)^d and g_t = Γ(t + 1 − d)/t!. With v_t the
//! variance of its error, g_t·x_t is therefore the truncated fractional sum of g_t·√v_t·ε_t.
//! Unlike a circulant embedding this is causal, so the shocks need not be normal or independent.

use std::sync::Arc;

use crate::stats::numeric::{Differencer, multiply, shared};

struct Scales {
    /// g_t·√v_t.
    before: Vec<f64>,
    /// 1/g_t.
    after: Vec<f64>,
}

/// The variance of fractional noise with unit shocks.
pub(crate) fn noise_variance(d: f64) -> f64 {
    libm::tgamma(1.0 - 2.0 * d) / libm::pow(libm::tgamma(1.0 - d), 2.0)
}

/// The errors of predicting each column's values from its earlier ones, were it such noise, and the
/// standard deviations of those errors.
pub(crate) fn noise_innovations(d: f64, columns: &[&[f64]]) -> (Vec<Vec<f64>>, Vec<f64>) {
    let n = columns[0].len();
    let (Scales { before, after }, differencer) = (Scales::new(d, n), Differencer::unshared(d, n));
    let errors = |column: &&[f64]| {
        let mut values: Vec<f64> =
            column.iter().zip(&after).map(|(own, scale)| own / scale).collect();
        differencer.apply(&mut values);
        values.iter_mut().zip(&after).for_each(|(value, scale)| *value *= scale);
        values
    };
    (columns.iter().map(errors).collect(), before.iter().zip(&after).map(|(a, b)| a * b).collect())
}

impl Scales {
    fn new(d: f64, n: usize) -> Self {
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
pub(crate) struct StationaryNoise(Arc<Scales>, Differencer);

impl StationaryNoise {
    pub(crate) fn new(d: f64, n: usize) -> Self {
        Self(shared((d.to_bits(), n), 2 * n, || Scales::new(d, n)), Differencer::new(-d, n))
    }

    pub(crate) fn apply(&self, shocks: &mut [f64]) {
        let Self(scales, integration) = self;
        multiply(shocks, &scales.before);
        integration.apply(shocks);
        multiply(shocks, &scales.after);
    }
}
