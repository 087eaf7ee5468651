//! Stationary fractional noise with its exact autocovariances, from one convolution.
//!
//! The best linear predictor from t earlier values (Hosking 1981) has the coefficients
//! −π_j·g_{t−j}/g_t, where π_j are those of (1 − L)^d and g_t = Γ(t + 1 − d)/t!. With v_t the
//! variance of its error, g_t·x_t is therefore the truncated fractional sum of g_t·√v_t·ε_t.
//! Unlike a circulant embedding this is causal, so the shocks need not be normal or independent.

use crate::stats::numeric::{Memo, fractional_difference_in_place};

struct Scales {
    /// g_t·√v_t.
    before: Vec<f64>,
    /// 1/g_t.
    after: Vec<f64>,
}

thread_local! {
    static SCALES: Memo<(u64, usize), Scales> = const { Memo::new() };
}

impl Scales {
    fn new(d: f64, n: usize) -> Self {
        let mut variance = libm::tgamma(1.0 - 2.0 * d) / libm::pow(libm::tgamma(1.0 - d), 2.0);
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

/// Turns shocks into fractional noise of an order between −1 and 0.5.
pub(super) fn make_stationary_noise(shocks: &mut [f64], d: f64) {
    if d == 0.0 {
        return;
    }
    let n = shocks.len();
    let scales = SCALES.with(|memo| memo.get((d.to_bits(), n), n, || Scales::new(d, n)));
    shocks.iter_mut().zip(&scales.before).for_each(|(value, scale)| *value *= scale);
    fractional_difference_in_place(shocks, -d);
    shocks.iter_mut().zip(&scales.after).for_each(|(value, scale)| *value *= scale);
}
