//! The sieve bootstrap (Lazarová 2006, section 3.4), which draws series of n errors that are
//! autocorrelated as n given residuals are.
//!
//! It estimates the residuals' order of fractional integration d, and fits an autoregression to
//! their fractional differences (1 − L)^d, where L is the lag operator. A draw runs that
//! autoregression on resampled innovations for 2n periods, applies (1 − L)^(−d) cut at n lags, and
//! keeps the second half. Two draws are made at once, as the real and imaginary parts of one
//! complex series.

use std::sync::Arc;

use super::draws::{LaneDraws, Resampler};
use super::streams::BatchStreams;
use super::whitening::{Whitening, most_lags, resample, residual_memory};
use crate::numeric::*;
use crate::tools::arma::yule_walker;
use crate::{Bandwidth, Result, autocorrelations};

/// Draws errors from a fractionally integrated autoregression that was fitted to residuals.
pub(crate) struct Sieve {
    /// The autoregression's innovations, with the d, bandwidth and order that gave them.
    pub(crate) whitening: Whitening,
    ar: Vec<f64>,
    /// The Fourier transform of the n + 1 weights of (1 − L)^(−d), divided by the transform's
    /// length. It is empty if d is 0.
    integration: Vec<Complex>,
    forward: Arc<Fourier>,
    inverse: Arc<Fourier>,
}

impl Sieve {
    /// Fits the model. It estimates d, kept from 0 to 0.49, from the lowest `bandwidth` Fourier
    /// frequencies. If `lags` is `None`, AIC chooses the order, up to 10·log₁₀ n and at most n/4.
    pub(crate) fn new(
        residuals: &[f64],
        bandwidth: Bandwidth,
        lags: Option<usize>,
    ) -> Result<Self> {
        let n = residuals.len();
        let (d, bandwidth) = residual_memory(residuals, bandwidth)?;
        let most = most_lags(lags, n)?.min((10.0 * libm::log10(n as f64)) as usize);
        let differences = fractional_difference(residuals, d);
        let correlations = autocorrelations(&differences, lags.unwrap_or(most).max(1))?;
        let ar = yule_walker(&correlations, n, lags);
        let innovation = |t: usize| {
            let past = differences[..t].iter().rev();
            differences[t] - ar.iter().zip(past).map(|(ar, value)| ar * value).sum::<f64>()
        };
        let innovations = centered(&(0..n).map(innovation).collect::<Vec<_>>());
        let (mut integration, len) = (Vec::new(), fast_len(2 * n));
        let (forward, inverse) = (Fourier::forward(len), Fourier::inverse(len));
        if d > 0.0 {
            integration.extend(
                fractional_weights(-d, n + 1).iter().map(|w| Complex::from(w / len as f64)),
            );
            integration.resize(len, Complex::ZERO);
            forward.apply(&mut integration, &mut FftScratch::default());
        }
        let whitening = Whitening { d, bandwidth, lags: ar.len(), innovations };
        Ok(Self { whitening, ar, integration, forward, inverse })
    }
}

impl Resampler for Sieve {
    fn draw(&self, streams: &mut BatchStreams, draws: &mut LaneDraws) {
        let stream = &mut streams.stream();
        let n = draws.terms().len();
        // `by_twos` takes the last n numbers of each `path` as two of its draws.
        draws.by_twos(|path, scratch| {
            resample(&self.whitening.innovations, stream, 2 * n, path);
            for t in 1..2 * n {
                let past = path[..t].iter().rev();
                let expected: Complex =
                    self.ar.iter().zip(past).map(|(ar, value)| value * ar).sum();
                path[t] += expected;
            }
            if !self.integration.is_empty() {
                // A convolution by Fourier transform. What wraps around the end lands in the first
                // half, which is not kept.
                path.resize(self.integration.len(), Complex::ZERO);
                self.forward.apply(path, scratch);
                path.iter_mut()
                    .zip(&self.integration)
                    .for_each(|(ordinate, gain)| *ordinate *= gain);
                self.inverse.apply(path, scratch);
            }
            path.truncate(2 * n);
        });
    }
}
