//! Bootstraps that filter the residuals into innovations, resample those, and filter them back, so
//! that a draw has the joint distribution of the errors and not only their spectrum (chapter 3).
//!
//! *Prewhitened* (section 3.2): the errors are B(L)ε with ln B(z) = Σ_r (d/r + c_r)·z^r. The
//! cepstrum c_r = (1/n)·Σ_j ln h(λ_j)·cos rλ_j runs over all n frequencies of the smoothed
//! periodogram h of the residuals, once their long memory is divided out. Both B and 1/B are cut at
//! M lags, and wrap around the sample.
//!
//! *Sieve* (section 3.4): an autoregression is fitted to the fractional differences, and a draw
//! runs it for 2n periods, integrates with n lags, and keeps the second half.

use std::f64::consts::PI;

use super::batch::{Resampler, pick_two};
use crate::stats::integration::{autocorrelations, local_whittle};
use crate::stats::numeric::{
    Complex, Stream, centered, fast_len, fft, fractional_difference, fractional_weights,
    inverse_fft, mean, real_fft, sum_of_squares,
};
use crate::stats::{Bandwidth, Error, Result, Warning};

/// The Δ of equation 3.8.
const HIGHEST_MEMORY: f64 = 0.49;
const MOST_LAGS: usize = 1000;
/// The share of the residuals' variance below which prewhitened draws are doubted.
const LEAST_VARIANCE: f64 = 0.9;
/// No smoothed ordinate falls below this share of their mean, so that each has a logarithm.
const LOWEST_DENSITY: f64 = 1e-12;

/// The filter that the prewhitened or the sieve bootstrap fitted to the residuals.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Whitening {
    /// The local Whittle estimate of their memory, kept between 0 and 0.49.
    pub d: f64,
    /// The bandwidth of that estimate.
    pub bandwidth: usize,
    /// The lags of the filter.
    pub lags: usize,
    /// The innovations that are resampled, less their mean.
    pub innovations: Vec<f64>,
}

/// The estimate of d, and its bandwidth.
fn memory(residuals: &[f64], bandwidth: Bandwidth) -> Result<(f64, usize)> {
    if bandwidth == Bandwidth::Auto {
        return Err(Error::invalid("bandwidth", "`bandwidth` must be a count or a power here"));
    }
    let bandwidth = bandwidth.count(residuals, 0.0)?;
    Ok((local_whittle(residuals, bandwidth)?.d.clamp(0.0, HIGHEST_MEMORY), bandwidth))
}

/// The most lags that `n` observations allow, if `lags` is within them.
fn most_lags(lags: Option<usize>, n: usize) -> Result<usize> {
    let most = MOST_LAGS.min(n / 4);
    match lags {
        Some(lags) if lags > most => {
            let message = format!("`lags` is {lags}, but {n} observations allow at most {most}");
            Err(Error::invalid("lags", message))
        }
        _ => Ok(most),
    }
}

fn resample(innovations: &[f64], stream: &mut Stream, count: usize, draws: &mut Vec<Complex>) {
    // A local copy lets the state stay in registers.
    let mut local = stream.clone();
    draws.resize(count, Complex::ZERO);
    for draw in draws {
        [draw.re, draw.im] = pick_two(innovations, &mut local);
    }
    *stream = local;
}

pub(super) struct Prewhitened {
    pub(super) whitening: Whitening,
    /// The coefficients of B.
    colouring: Vec<f64>,
}

impl Prewhitened {
    pub(super) fn new(
        residuals: &[f64],
        bandwidth: Bandwidth,
        lags: Option<usize>,
    ) -> Result<Self> {
        let n = residuals.len();
        let (d, bandwidth) = memory(residuals, bandwidth)?;
        let most = most_lags(lags, n)?;
        // The thesis has this rate with the factor 1/4, which leaves one lag up to n = 1,000.
        let lags = lags.unwrap_or((3 * n / bandwidth).min(most));
        let transform = real_fft(&log_short_spectrum(residuals, d, bandwidth));
        let logarithm = |r: usize| d / r as f64 + transform[r].re / n as f64;
        let inverse = exponential(|r| -logarithm(r), lags);
        let innovation = |t: usize| -> f64 {
            inverse.iter().enumerate().map(|(lag, w)| w * residuals[(t + n - lag) % n]).sum()
        };
        let innovations = centered(&(0..n).map(innovation).collect::<Vec<_>>());
        let whitening = Whitening { d, bandwidth, lags, innovations };
        Ok(Self { whitening, colouring: exponential(logarithm, lags) })
    }

    /// A warning if the filter is cut so short that the draws vary less than the residuals.
    pub(super) fn warning(&self, residuals: &[f64]) -> Option<Warning> {
        let drawn = sum_of_squares(&self.whitening.innovations) * sum_of_squares(&self.colouring);
        (drawn < LEAST_VARIANCE * sum_of_squares(residuals)).then(|| {
            Warning::new(
                "the filter is too short for errors this persistent, so the date looks surer \
                 than it is; raise `lags`, or use `inference: \"sieve\"`",
            )
        })
    }
}

impl Resampler for Prewhitened {
    fn draw(&self, stream: &mut Stream, row: &mut [Complex], innovations: &mut Vec<Complex>) {
        let n = row.len();
        resample(&self.whitening.innovations, stream, n, innovations);
        row.copy_from_slice(innovations);
        for (lag, weight) in self.colouring.iter().enumerate().skip(1) {
            let (wrapped, rest) = row.split_at_mut(lag);
            for (target, source) in [(wrapped, &innovations[n - lag..]), (rest, &innovations[..])] {
                target.iter_mut().zip(source).for_each(|(error, shock)| *error += shock * weight);
            }
        }
    }
}

/// ln h at the frequencies 0 to n − 1, up to a constant: the mean of |1 − e^(iλ)|^(2d)·I(λ) over
/// the `bandwidth` frequencies on either side.
fn log_short_spectrum(residuals: &[f64], d: f64, bandwidth: usize) -> Vec<f64> {
    let n = residuals.len();
    let gain = |j: usize| libm::pow(2.0 * libm::sin(PI * j as f64 / n as f64), 2.0 * d);
    let half: Vec<f64> =
        real_fft(residuals).iter().enumerate().map(|(j, w)| gain(j) * w.norm_sqr()).collect();
    let unit = mean(&half);
    let ordinate = |j: usize| half[(j % n).min(n - j % n)] / unit;
    let mut window: f64 = (n - bandwidth..=n + bandwidth).map(ordinate).sum();
    let smoothed = |j: usize| {
        let current = window;
        window += ordinate(j + bandwidth + 1) - ordinate(j + n - bandwidth);
        libm::log((current / (2 * bandwidth + 1) as f64).max(LOWEST_DENSITY))
    };
    (0..n).map(smoothed).collect()
}

/// The coefficients 0 to `lags` of exp(Σ_{r≥1} a_r·z^r).
fn exponential(a: impl Fn(usize) -> f64, lags: usize) -> Vec<f64> {
    let mut series = vec![1.0];
    for lag in 1..=lags {
        let total: f64 = (1..=lag).map(|r| r as f64 * a(r) * series[lag - r]).sum();
        series.push(total / lag as f64);
    }
    series
}

pub(super) struct Sieve {
    pub(super) whitening: Whitening,
    ar: Vec<f64>,
    /// The transform of the n + 1 weights of (1 − L)^(−d), over its length; empty if d is 0.
    integration: Vec<Complex>,
}

impl Sieve {
    pub(super) fn new(
        residuals: &[f64],
        bandwidth: Bandwidth,
        lags: Option<usize>,
    ) -> Result<Self> {
        let n = residuals.len();
        let (d, bandwidth) = memory(residuals, bandwidth)?;
        let most = most_lags(lags, n)?.min((10.0 * libm::log10(n as f64)) as usize);
        let differences = fractional_difference(residuals, d);
        let correlations = autocorrelations(&differences, lags.unwrap_or(most).max(1))?;
        let ar = yule_walker(&correlations, n, lags);
        let innovation = |t: usize| {
            let past = differences[..t].iter().rev();
            differences[t] - ar.iter().zip(past).map(|(ar, value)| ar * value).sum::<f64>()
        };
        let innovations = centered(&(0..n).map(innovation).collect::<Vec<_>>());
        let mut integration = Vec::new();
        if d > 0.0 {
            let len = fast_len(2 * n);
            integration.extend(
                fractional_weights(-d, n + 1).iter().map(|w| Complex::from(w / len as f64)),
            );
            integration.resize(len, Complex::ZERO);
            fft(&mut integration);
        }
        let whitening = Whitening { d, bandwidth, lags: ar.len(), innovations };
        Ok(Self { whitening, ar, integration })
    }
}

impl Resampler for Sieve {
    fn draw(&self, stream: &mut Stream, row: &mut [Complex], path: &mut Vec<Complex>) {
        let n = row.len();
        resample(&self.whitening.innovations, stream, 2 * n, path);
        for t in 1..2 * n {
            let past = path[..t].iter().rev();
            let expected: Complex = self.ar.iter().zip(past).map(|(ar, value)| value * ar).sum();
            path[t] += expected;
        }
        if !self.integration.is_empty() {
            path.resize(self.integration.len(), Complex::ZERO);
            fft(path);
            path.iter_mut().zip(&self.integration).for_each(|(ordinate, gain)| *ordinate *= gain);
            inverse_fft(path);
        }
        row.copy_from_slice(&path[n..2 * n]);
    }
}

/// The autoregression with these autocorrelations, which is always stationary, by Durbin's
/// recursion. Without an `order`, it is the one with the lowest AIC.
fn yule_walker(correlations: &[f64], n: usize, order: Option<usize>) -> Vec<f64> {
    let (mut ar, mut variance) = (Vec::new(), 1.0);
    let (mut best, mut lowest) = (Vec::new(), 0.0);
    for lag in 0..order.unwrap_or(correlations.len()) {
        let explained: f64 =
            ar.iter().zip(correlations[..lag].iter().rev()).map(|(a, r)| a * r).sum();
        let partial = (correlations[lag] - explained) / variance;
        ar =
            ar.iter().zip(ar.iter().rev()).map(|(a, b)| a - partial * b).chain([partial]).collect();
        variance *= 1.0 - partial * partial;
        let criterion = n as f64 * libm::log(variance) + 2.0 * ar.len() as f64;
        if order.is_some() || criterion < lowest {
            (best, lowest) = (ar.clone(), criterion);
        }
    }
    best
}
