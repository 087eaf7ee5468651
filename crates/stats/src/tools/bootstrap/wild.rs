//! The wild bootstrap of a fitted ARFIMA model, a(L)·Δ^d·(y_t − trend_t) = b(L)·ε_t, where L is the
//! lag operator and Δ^d = (1 − L)^d the fractional difference. Both a and b have the form
//! 1 − c_1·L − …, and are held as their coefficients c. `multiplied` applies such a polynomial to a
//! series, and `divided` and `apply_inverse` apply its inverse.
//!
//! The fitted shocks ε_t keep their dates and get random signs, so a draw has the variance of the
//! data at every date. They are then passed through b(L)/a(L), integrated and added to the trend.

use super::draws::{LaneDraws, Resampler};
use super::streams::BatchStreams;
use super::whitening::residual_memory;
use crate::numeric::*;
use crate::tools::arma::yule_walker;
use crate::{Bandwidth, Result, autocorrelations};

/// A fitted model from which wild bootstrap series are drawn.
pub(crate) struct WildBootstrap {
    /// The fitted innovations ε_t.
    shocks: Vec<f64>,
    /// The coefficients of a.
    ar: Vec<f64>,
    /// The coefficients of b.
    ma: Vec<f64>,
    /// The operator Δ^(−d).
    integration: Differencer,
    /// The values added to every draw. It is empty if there is no trend.
    trend: Vec<f64>,
}

impl WildBootstrap {
    /// Makes the bootstrap from `differences`, the series Δ^d·(y − trend), which follow the given
    /// ARMA model. An autoregression that is not stationary is shrunk for the draws, so that the
    /// largest modulus of its inverse roots (`root_radius`) is 0.999.
    pub(crate) fn new(differences: &[f64], d: f64, ar: &[f64], ma: &[f64]) -> Self {
        const LARGEST_ROOT: f64 = 0.999;
        let shocks = divided(&multiplied(differences, ar), ma);
        let shrinking = if roots_within(ar, 1.0) { 1.0 } else { LARGEST_ROOT / root_radius(ar) };
        Self {
            shocks,
            ar: ar
                .iter()
                .zip(1..)
                .map(|(coefficient, lag)| coefficient * shrinking.powi(lag))
                .collect(),
            ma: ma.to_vec(),
            integration: Differencer::unshared(-d, differences.len()),
            trend: Vec::new(),
        }
    }

    /// Like [`Self::new`], with a fitted autoregression of up to `most_lags` lags, chosen by AIC.
    pub(crate) fn sieve(differences: &[f64], d: f64, most_lags: usize) -> Result<Self> {
        let n = differences.len();
        let ar = yule_walker(&autocorrelations(differences, most_lags.clamp(1, n / 4))?, n, None);
        Ok(Self::new(differences, d, &ar, &[]))
    }

    /// Sets the trend to `data` less the errors that the model makes from the unchanged shocks, so
    /// that a draw which flips no sign is `data` itself.
    pub(crate) fn around_trend_of(mut self, data: &[f64]) -> Self {
        let errors = self.coloured(self.shocks.clone());
        self.trend = data.iter().zip(errors).map(|(value, error)| value - error).collect();
        self
    }

    /// Adds this trend to every draw.
    pub(crate) fn around(self, trend: Vec<f64>) -> Self {
        Self { trend, ..self }
    }

    pub(crate) fn len(&self) -> usize {
        self.shocks.len()
    }

    pub(crate) fn shocks(&self) -> &[f64] {
        &self.shocks
    }

    /// Turns shocks into errors, by the ARMA filter and then fractional integration.
    fn coloured(&self, shocks: Vec<f64>) -> Vec<f64> {
        let mut values = if self.ma.is_empty() { shocks } else { multiplied(&shocks, &self.ma) };
        apply_inverse(&self.ar, &mut values);
        self.integration.apply(&mut values);
        values
    }

    /// Draws one bootstrap series.
    pub(super) fn series(&self, stream: &mut Stream) -> Vec<f64> {
        let mut values = self.shocks.clone();
        flip_signs(stream, &mut values);
        let mut values = self.coloured(values);
        add_scaled(&mut values, 1.0, &self.trend);
        values
    }

    /// Makes the bootstrap for residuals that may have long memory. Their d is estimated from the
    /// lowest n^0.7 Fourier frequencies and kept from 0 to 0.49, as in chapter 3 of Lazarová
    /// (2006). An autoregression is then fitted to their d-th differences.
    pub(crate) fn of_residuals(residuals: &[f64]) -> Result<Self> {
        const MOST_LAGS: usize = 10;
        let (d, _) = residual_memory(residuals, Bandwidth::Power(0.7))?;
        Self::sieve(&fractional_difference(residuals, d), d, MOST_LAGS)
    }
}

impl Resampler for WildBootstrap {
    /// Draws eight series side by side: element t of `terms_mut` holds observation t of them all.
    fn draw(&self, streams: &mut BatchStreams, draws: &mut LaneDraws) {
        let stream = &mut streams.stream();
        for lane in 0..lanes::LANES {
            let terms = draws.terms_mut().iter_mut();
            terms.zip(self.series(stream)).for_each(|(term, value)| term[lane] = value);
        }
    }
}
