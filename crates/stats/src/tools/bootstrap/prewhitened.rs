//! The prewhitened bootstrap (Lazarová 2006, section 3.2), which draws autocorrelated errors for
//! inference on a break in a regression. It filters n residuals with 1/B(L) into uncorrelated
//! innovations ε, resamples those, and draws errors as B(L)ε, where L is the lag operator.
//!
//! B is chosen to match the residuals' spectrum: ln B(z) = Σ_{r≥1} (d/r + c_r)·z^r. The terms d/r
//! make the factor (1 − z)^(−d), where d is the residuals' estimated order of fractional
//! integration, or *memory*. The terms c_r = (1/n)·Σ_j ln h(λ_j)·cos rλ_j, summed over all n
//! frequencies λ_j = 2πj/n, supply the short-run dynamics. Here h is the smoothed periodogram (the
//! squared modulus of the Fourier transform) of the residuals, once that factor is divided out.
//! Both B and 1/B are cut at `lags` lags, and wrap around the sample.

use std::f64::consts::PI;

use super::draws::{LaneDraws, Resampler};
use super::streams::BatchStreams;
use super::whitening::{Whitening, most_lags, resample, residual_memory};
use crate::caution::Caution;
use crate::numeric::{centered, mean, real_fft, sum_of_squares};
use crate::{Bandwidth, Result, Warning};

/// The user is warned if the draws have less than this share of the residuals' variance.
const LEAST_VARIANCE: f64 = 0.9;
/// h is kept at or above this share of the periodogram's mean, so that it has a logarithm.
const LOWEST_DENSITY: f64 = 1e-12;

/// Draws errors by resampling whitened residuals and filtering them back.
pub(crate) struct Prewhitened {
    /// The innovations, with the d, bandwidth and lags that gave them.
    pub(crate) whitening: Whitening,
    /// The coefficients, from lag 0, of the filter B that turns innovations into errors.
    colouring: Vec<f64>,
}

impl Prewhitened {
    /// Fits the filter. `bandwidth` gives the number of frequencies, m, both for estimating d and
    /// for smoothing the periodogram. If `lags` is `None`, the filter has 3n/m lags, within the
    /// limit of [`most_lags`]: n/4, and at most 1,000.
    pub(crate) fn new(
        residuals: &[f64],
        bandwidth: Bandwidth,
        lags: Option<usize>,
    ) -> Result<Self> {
        let n = residuals.len();
        let (d, bandwidth) = residual_memory(residuals, bandwidth)?;
        let most = most_lags(lags, n)?;
        // Lazarová takes n/(4m) lags, but that gives only one lag up to n = 1,000.
        let lags = lags.unwrap_or((3 * n / bandwidth).min(most));
        let transform = real_fft(&log_short_spectrum(residuals, d, bandwidth));
        // The coefficient d/r + c_r of ln B. Exponentiating its negative gives 1/B.
        let logarithm = |r: usize| d / r as f64 + transform[r].re / n as f64;
        let inverse = exponential(|r| -logarithm(r), lags);
        let innovation = |t: usize| -> f64 {
            inverse.iter().enumerate().map(|(lag, w)| w * residuals[(t + n - lag) % n]).sum()
        };
        let innovations = centered(&(0..n).map(innovation).collect::<Vec<_>>());
        let whitening = Whitening { d, bandwidth, lags, innovations };
        Ok(Self { whitening, colouring: exponential(logarithm, lags) })
    }

    /// A warning if the filter is cut so short that the draws vary less than the residuals, which
    /// makes the confidence interval for the break's date too narrow.
    pub(crate) fn warning(&self, residuals: &[f64]) -> Option<Warning> {
        let drawn = sum_of_squares(&self.whitening.innovations) * sum_of_squares(&self.colouring);
        (drawn < LEAST_VARIANCE * sum_of_squares(residuals)).then(|| {
            Warning::new(
                Caution::SerialCorrelation,
                "the filter is too short for errors this persistent, so the date looks surer \
                 than it is; raise `lags`, or use `inference: \"sieve\"`",
            )
        })
    }
}

impl Resampler for Prewhitened {
    fn draw(&self, streams: &mut BatchStreams, draws: &mut LaneDraws) {
        let stream = &mut streams.stream();
        let (n, mut shocks) = (draws.terms().len(), Vec::new());
        // Two series are drawn at a time, as the real and imaginary parts of `row`.
        draws.by_twos(|row, _| {
            resample(&self.whitening.innovations, stream, n, &mut shocks);
            row.clone_from(&shocks);
            for (lag, weight) in self.colouring.iter().enumerate().skip(1) {
                let (wrapped, rest) = row.split_at_mut(lag);
                for (target, source) in [(wrapped, &shocks[n - lag..]), (rest, &shocks[..])] {
                    target
                        .iter_mut()
                        .zip(source)
                        .for_each(|(error, shock)| *error += shock * weight);
                }
            }
        });
    }
}

/// Returns ln h at the frequencies 0 to n − 1, up to a constant. h is the mean of
/// |1 − e^(iλ)|^(2d)·I(λ), for the periodogram I, over `bandwidth` frequencies on either side.
/// The constant does not matter, since it affects no c_r with r ≥ 1.
fn log_short_spectrum(residuals: &[f64], d: f64, bandwidth: usize) -> Vec<f64> {
    let n = residuals.len();
    let gain = |j: usize| libm::pow(2.0 * libm::sin(PI * j as f64 / n as f64), 2.0 * d);
    let half: Vec<f64> =
        real_fft(residuals).iter().enumerate().map(|(j, w)| gain(j) * w.norm_sqr()).collect();
    let unit = mean(&half);
    // `half` runs to j = n/2. The periodogram is symmetric, and has the period n.
    let ordinate = |j: usize| half[(j % n).min(n - j % n)] / unit;
    let mut window: f64 = (n - bandwidth..=n + bandwidth).map(ordinate).sum();
    let smoothed = |j: usize| {
        let current = window;
        window += ordinate(j + bandwidth + 1) - ordinate(j + n - bandwidth);
        libm::log((current / (2 * bandwidth + 1) as f64).max(LOWEST_DENSITY))
    };
    (0..n).map(smoothed).collect()
}

/// The coefficients 0 to `lags` of the power series f(z) = exp(Σ_{r≥1} a_r·z^r). They follow from
/// k·f_k = Σ_r r·a_r·f_{k−r}.
fn exponential(a: impl Fn(usize) -> f64, lags: usize) -> Vec<f64> {
    let mut series = vec![1.0];
    for lag in 1..=lags {
        let total: f64 = (1..=lag).map(|r| r as f64 * a(r) * series[lag - r]).sum();
        series.push(total / lag as f64);
    }
    series
}
