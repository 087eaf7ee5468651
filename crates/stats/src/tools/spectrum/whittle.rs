//! Three estimators (plain, tapered and extended) of the order of integration d of a series, whose
//! spectrum is proportional to λ^(−2d) at low frequencies λ. Each minimises the local Whittle
//! objective of Robinson (1995),
//!
//! R(d) = ln G(d) − 2d·(1/m)·Σ ln λ_j, with G(d) = (1/m)·Σ λ_j^(2d)·I_j.
//!
//! The sums run over the m lowest Fourier frequencies λ_j = 2πj/n of n observations, and m is the
//! *bandwidth*. The estimators differ in the periodogram whose values, or *ordinates*, I_j they
//! use.

use std::borrow::Cow;
use std::f64::consts::TAU;
use std::sync::Arc;

use super::periodogram::check_lowest;
use crate::numeric::lanes::*;
use crate::numeric::*;
use crate::{Error, Result};

/// The lowest order that any estimator searches.
pub(crate) const LOWEST_ORDER: f64 = -1.0;
/// The highest order that any estimator searches.
pub(crate) const HIGHEST_ORDER: f64 = 2.5;

/// Newton's method stops once a step in d is this small, or after `MAX_STEPS` steps.
const TOLERANCE: f64 = 1e-9;
const MAX_STEPS: usize = 100;

/// The transform of differences is derived from that of the levels only if its squared rounding
/// error is then at most this multiple of a direct transform's. That costs at most two digits.
const MOST_MAGNIFIED: f64 = 1e4;

/// The minimum of the objective.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WhittleFit {
    pub(crate) d: f64,
    /// G(d): the spectral density at zero of the series once it is differenced d times.
    pub(crate) density: f64,
    /// R(d), by which fits on different ranges of d are compared.
    objective: f64,
}

/// The logarithms of the frequencies 2π(j + offset)/n for j = 1 to m, less their mean.
struct LogFrequencies {
    /// The bandwidth m.
    count: usize,
    /// The logarithms less their mean, in groups of eight for SIMD, padded with zeros.
    deviations: Vec<Lanes>,
    mean: f64,
}

impl LogFrequencies {
    fn new(n: usize, bandwidth: usize, offset: f64) -> Self {
        let log = |j: usize| libm::log(TAU * (j as f64 + offset) / n as f64);
        let logs: Vec<f64> = (1..=bandwidth).map(log).collect();
        Self { count: bandwidth, deviations: in_lanes(&centered(&logs)), mean: mean(&logs) }
    }

    /// Returns exp R(d) and the first two derivatives of R. With ℓ_j the `deviations`, exp R is the
    /// mean of the terms I_j·exp(2d·ℓ_j). With those terms as weights, R′ is twice the mean of ℓ,
    /// and R″ is four times its variance.
    fn objective(&self, ordinates: &[Lanes], d: f64) -> [f64; 3] {
        // The terms must be added one by one in this order. Another order would move the ninth
        // digit of some estimates. A simulation's seed is a hash of values such as its loop
        // variables, so if one of those is such an estimate, all its draws would change.
        let [total, first, second] = vectorised!(|simd| {
            let mut sums = [0.0; 3];
            for (logs, ordinates) in self.deviations.iter().zip(ordinates) {
                let log = load(simd, logs);
                let term = load(simd, ordinates) * exponentials(simd, log * (2.0 * d));
                let (first, second) = ((term * log).to_array(), (term * log * log).to_array());
                for ((term, first), second) in term.to_array().iter().zip(&first).zip(&second) {
                    sums = [sums[0] + term, sums[1] + first, sums[2] + second];
                }
            }
            sums
        });
        let center = first / total;
        [total / self.count as f64, 2.0 * center, 4.0 * (second / total - center * center)]
    }

    /// Minimises R between the bounds. R is convex, so Newton's method finds its minimum, with
    /// bisection as a safeguard.
    fn minimise(&self, ordinates: &[f64], lower: f64, upper: f64) -> WhittleFit {
        // The minimum lies between `left` and `right`, the closest points with slopes of each sign.
        let (mut left, mut right) = (f64::NEG_INFINITY, f64::INFINITY);
        let mut d = f64::midpoint(lower, upper);
        let (mut mean_term, ordinates) = (f64::INFINITY, &in_lanes(ordinates));
        for _ in 0..MAX_STEPS {
            let [value, slope, curvature] = self.objective(ordinates, d);
            mean_term = value;
            // A rising objective puts the minimum to the left of d, so d becomes the right end.
            // Otherwise it becomes the left end.
            *(if slope > 0.0 { &mut right } else { &mut left }) = d;
            let newton = (d - slope / curvature.max(f64::MIN_POSITIVE)).clamp(lower, upper);
            if (newton - d).abs() <= TOLERANCE {
                d = newton;
                break;
            }
            d = if left < newton && newton < right { newton } else { f64::midpoint(left, right) };
        }
        let objective = libm::log(mean_term);
        WhittleFit { d, density: libm::exp(objective + 2.0 * d * self.mean), objective }
    }
}

/// The local Whittle estimator, for a bandwidth from 2 to n/2.
pub(crate) struct LocalWhittle {
    /// Computes the Fourier transform at the m lowest frequencies.
    low: LowOrdinates,
    frequencies: LogFrequencies,
}

impl LocalWhittle {
    pub(crate) fn new(n: usize, bandwidth: usize) -> Self {
        Self {
            low: LowOrdinates::new(n, bandwidth),
            frequencies: LogFrequencies::new(n, bandwidth, 0.0),
        }
    }

    /// Returns the periodogram within the bandwidth, for finite data. Fails if it is no more than
    /// rounding error compared with the average over all frequencies, as for an exact cycle.
    pub(crate) fn ordinates(&self, data: &[f64]) -> Result<Vec<f64>> {
        // The mean does not enter these ordinates, but its rounding error would.
        let mut deviations = data.to_vec();
        let squares = center(&mut deviations);
        periodogram_of(&self.low.of(deviations), squares, data.len())
    }

    /// Estimates d, between −1 and 2.5, from the periodogram within the bandwidth.
    pub(crate) fn fit_ordinates(&self, ordinates: &[f64]) -> WhittleFit {
        self.frequencies.minimise(ordinates, LOWEST_ORDER, HIGHEST_ORDER)
    }

    pub(crate) fn fit(&self, data: &[f64]) -> Result<WhittleFit> {
        Ok(self.fit_ordinates(&self.ordinates(data)?))
    }
}

/// Turns the low Fourier `transform` of `n` values into their periodogram. Fails if that is no more
/// than rounding error compared with `squares`, the sum of squares of the values about their mean.
fn periodogram_of(transform: &[Complex], squares: f64, n: usize) -> Result<Vec<f64>> {
    let scale = 1.0 / (TAU * n as f64);
    let low: Vec<f64> = transform.iter().map(|ordinate| ordinate.norm_sqr() * scale).collect();
    check_lowest(&low, squares * scale).map(|()| low)
}

/// The estimator of Hurvich and Chen (2000), which also suits nonstationary series. From n
/// observations it takes the N = n − 1 first differences, and multiplies them by the complex
/// *taper* (1 − exp(2πi(t − ½)/N))/2, which fades out both ends of the sample. It then estimates
/// their order at the frequencies 2π(j + ½)/N, and adds 1.
pub(super) struct TaperedWhittle {
    fourier: Arc<Fourier>,
    frequencies: LogFrequencies,
}

impl TaperedWhittle {
    pub(super) fn new(n: usize, bandwidth: usize) -> Self {
        Self {
            fourier: Fourier::forward(n - 1),
            frequencies: LogFrequencies::new(n - 1, bandwidth, 0.5),
        }
    }

    pub(super) fn estimate(&self, data: &[f64]) -> Result<f64> {
        let changes = centered(&differences(data));
        // A plain ordinate is on average the sum of squares. A tapered one combines two of them, so
        // its average is about twice that.
        let (n, average) = (changes.len(), 2.0 * sum_of_squares(&changes));
        let mut transform: Vec<Complex> = changes.into_iter().map(Complex::from).collect();
        self.fourier.apply(&mut transform, &mut FftScratch::default());
        // The tapered transform at j is a combination of the plain one at j and j + 1. Constant
        // factors are left out, as they do not move the minimum.
        let (sine, cosine) = libm::sincos(TAU / (2 * n) as f64);
        let phase = Complex::new(cosine, -sine);
        let tapered = |pair: &[Complex]| (pair[0] - phase * pair[1]).norm_sqr();
        let pairs = transform[1..].windows(2).take(self.frequencies.count);
        let low: &[f64] = &Vec::from_iter(pairs.map(tapered));
        // This refuses ordinates that are no more than rounding error compared with `average`.
        check_lowest(low, average)?;
        Ok(self.frequencies.minimise(low, LOWEST_ORDER - 1.0, HIGHEST_ORDER - 1.0).d + 1.0)
    }
}

/// Returns |1 − exp(iλ)|² at λ = 2πj/n: the factor by which one difference multiplies a spectrum.
pub(crate) fn gain(j: usize, n: usize) -> f64 {
    (2.0 * libm::sin(TAU * j as f64 / (2 * n) as f64)).powi(2)
}

/// The fully extended estimator of Abadir, Distaso and Giraitis (2007), for d up to
/// `most_differences` + ½.
///
/// For d within ½ of a whole number p, the ordinates are those of the p-th differences divided by
/// |1 − exp(iλ)|^(2p). The first `most_differences` observations serve only as starting values,
/// so that every p has the same frequencies. R is minimised for each p, and the lowest wins.
pub(crate) struct ExtendedWhittle {
    local: LocalWhittle,
    /// 1 − exp(−iλ) at each frequency within the bandwidth.
    responses: Vec<Complex>,
    most_differences: usize,
}

impl ExtendedWhittle {
    pub(crate) fn new(n: usize, bandwidth: usize, most_differences: usize) -> Result<Self> {
        let n = n - most_differences;
        if bandwidth > n / 2 {
            let message = format!(
                "the bandwidth is {bandwidth}, but the {n} observations left after differencing allow at most {}",
                n / 2
            );
            return Err(Error::invalid("bandwidth", message));
        }
        // The real part 1 − cos λ is half the gain, which keeps its digits at low frequencies.
        let response = |j: usize| Complex::new(gain(j, n) / 2.0, turn(j, n).im);
        let responses = (1..=bandwidth).map(response).collect();
        Ok(Self { local: LocalWhittle::new(n, bandwidth), responses, most_differences })
    }

    /// Estimates d between `lower`, which must be below ½, and `most_differences` + ½.
    pub(crate) fn fit(&self, data: &[f64], lower: f64) -> Result<WhittleFit> {
        let Self { local, responses, most_differences } = self;
        let n = data.len() - most_differences;
        let deviations_and_squares = |series: &[f64]| {
            let mut deviations = series[series.len() - n..].to_vec();
            let squares = center(&mut deviations);
            (deviations, squares)
        };
        // The squared rounding error of `transform` is proportional to `error_scale`.
        let (deviations, mut error_scale) = deviations_and_squares(data);
        let mut transform = local.low.of(deviations);
        let mut best =
            local.frequencies.minimise(&periodogram_of(&transform, error_scale, n)?, lower, 0.5);
        let mut series = Cow::Borrowed(data);
        for order in 1..=*most_differences {
            let rise = series[series.len() - 1] - series[series.len() - 1 - n];
            series = Cow::Owned(differences(&series));
            let (deviations, squares) = deviations_and_squares(&series);
            error_scale *= responses.last().map_or(0.0, Complex::norm_sqr);
            if error_scale <= MOST_MAGNIFIED * squares {
                // Differencing multiplies the transform by the response, and adds the `rise` of
                // the series from its starting value to its end.
                for (ordinate, response) in transform.iter_mut().zip(responses) {
                    *ordinate = *ordinate * response + rise;
                }
                error_scale += rise * rise;
            } else {
                (transform, error_scale) = (local.low.of(deviations), squares);
            }
            let mut ordinates = periodogram_of(&transform, squares, n)?;
            for _ in 0..order {
                for (ordinate, response) in ordinates.iter_mut().zip(responses) {
                    *ordinate /= response.norm_sqr();
                }
            }
            let fit =
                local.frequencies.minimise(&ordinates, order as f64 - 0.5, order as f64 + 0.5);
            if fit.objective < best.objective {
                best = fit;
            }
        }
        Ok(best)
    }
}
