//! Estimates of the order of integration d, with confidence intervals. A series has order d if its
//! fractional difference (1 − L)^d, for the lag operator L, has only autocorrelation that dies out
//! quickly, called *short-run dynamics*. So d = 0 for white noise, and d = 1 for a random walk.
//!
//! The spectrum of such a series grows like λ^(−2d) as the frequency λ nears zero. Every estimator
//! fits that shape to the *ordinates*, the values of the periodogram (sample spectrum), at
//! λ_j = 2πj/n for j up to the *bandwidth* m. The *Whittle* estimators do so by a likelihood, and
//! the others by a regression in logarithms. This file removes the trend, calls the chosen
//! estimator, and adds the interval and the warnings.
//!
//! The first four methods of [`MemoryMethod`] have the asymptotic standard error 1/(2√m). The
//! small-sample one has Σ ν_j² in place of m, where ν_j is ln |1 − exp(iλ_j)| less its mean. That
//! sum approaches m only slowly.

use std::sync::Arc;

use super::log_periodogram::{log_gains, log_periodogram_regression};
use super::robust::RobustEstimator;
use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::least_squares::polynomial_residuals;
use crate::tools::spectrum::{
    AtBandwidth, ExactWhittle, ExtendedWhittle, HIGHEST_ORDER, LOWEST_ORDER, LocalWhittle,
    TwoStepWhittle, check_random, lowest_ordinates, periodogram_by,
};
use crate::{Bandwidth, Error, Result, Warning, options};

/// The highest degree of a polynomial trend.
const HIGHEST_DEGREE: usize = 10;
/// The fewest observations for which the default bandwidth suits every estimator.
const FEWEST_OBSERVATIONS: usize = 12;

/// Completes a warning that starts "the estimate of d".
pub(super) const ON_BOUND: &str =
    "is on the edge of the range searched, so the interval does not hold";

/// An estimator of d.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemoryMethod {
    /// The local Whittle estimator of Robinson (1995), for d between −½ and ¾.
    LocalWhittle,
    /// The exact local Whittle estimator of Shimotsu and Phillips (2005), for any d if the mean is
    /// known.
    Exact,
    /// The two-step exact local Whittle estimator of Shimotsu (2010), for d between −½ and 2 with
    /// an unknown mean.
    TwoStep,
    /// The extended local Whittle estimator of Abadir, Distaso and Giraitis (2007), for d between
    /// −½ and 2½.
    Extended,
    /// The log-periodogram regression of Geweke and Porter-Hudak (1983), for d between −½ and ¾.
    Gph,
    /// The local Whittle estimator of Hou and Perron (2014), for a stationary series whose level
    /// may shift.
    LevelShifts,
    /// The log-periodogram regression of McCloskey and Perron (2013), for a stationary series whose
    /// level may shift. It leaves out the lowest frequencies.
    Trimmed,
    /// The regression of [`Self::Trimmed`], repeated so that it leaves out fewer frequencies the
    /// higher its estimate of d is.
    Adaptive,
    /// The local Whittle estimator of Hurvich, Moulines and Soulier (2005), for d between 0 and ¾
    /// under added white noise.
    Noise,
}

/// What the exact estimator takes as the level from which the series starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The sample mean, which suits d below ¾.
    Mean,
    /// The first observation, which is then dropped. It suits d above ½.
    First,
    /// Zero: the series is used as it stands.
    Zero,
}

/// How [`memory`] finds its standard error and its interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IntervalRule {
    /// Uses the estimator's asymptotic variance.
    Asymptotic,
    /// Uses the variance for the actual frequencies, which gives a wider interval unless they
    /// are many. [`MemoryMethod::LevelShifts`] and [`MemoryMethod::Noise`] take the values of d
    /// that a likelihood ratio does not reject.
    SmallSample,
}

options! {
    /// The options of [`memory`].
    MemoryOptions {
        /// The estimator.
        method: MemoryMethod = MemoryMethod::TwoStep,
        /// The number of frequencies: a count, `Power(a)` for ⌊n^a⌋, or chosen from the data with
        /// the help of a first two-step estimate of d.
        bandwidth: Bandwidth = Bandwidth::Power(0.65),
        /// The degree of the polynomial trend that is removed first; 0 removes the mean.
        degree: usize = 0,
        /// The level from which the series starts. Only [`MemoryMethod::Exact`] uses it.
        origin: Origin = Origin::Mean,
        /// The coverage of the interval.
        level: f64 = 0.95,
        /// Where the standard error and the interval come from.
        interval: IntervalRule = IntervalRule::Asymptotic,
    }
}

/// The result of [`memory`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Memory {
    /// The estimate of d.
    pub estimate: f64,
    /// The standard error of the estimate.
    pub std_error: f64,
    /// The lower end of the interval.
    pub lower: f64,
    /// The upper end of the interval.
    pub upper: f64,
    /// The number of frequencies used.
    pub bandwidth: usize,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Estimates the order of integration d from the periodogram at the lowest frequencies, with no
/// model of the short-run dynamics.
///
/// [`MemoryMethod`] lists the estimators. The default is the two-step exact local Whittle
/// estimator, which suits stationary and nonstationary series alike.
///
/// # Errors
///
/// Fails if an option is out of range, or the data are too few, not finite or have no random part.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, frac_diff, memory};
///
/// let noise = arfima(2000, &Default::default())?;
/// let random_walk = frac_diff(&noise, -1.0)?;
/// assert!(memory(&noise, &Default::default())?.estimate.abs() < 0.25);
/// assert!((memory(&random_walk, &Default::default())?.estimate - 1.0).abs() < 0.25);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Abadir, Distaso and Giraitis (2007), "Nonstationarity-extended local Whittle estimation",
///   *Journal of Econometrics* 141, 1353–1384.
/// - Geweke and Porter-Hudak (1983), "The estimation and application of long memory time series
///   models", *Journal of Time Series Analysis* 4, 221–238.
/// - Hou and Perron (2014), "Modified local Whittle estimator for long memory processes in the
///   presence of low frequency (and other) contaminations", *Journal of Econometrics* 182, 309–328.
/// - Hurvich, Moulines and Soulier (2005), "Estimating long memory in volatility", *Econometrica*
///   73, 1283–1328.
/// - McCloskey and Perron (2013), "Memory parameter estimation in the presence of level shifts and
///   deterministic trends", *Econometric Theory* 29, 1196–1237.
/// - Robinson (1995), "Gaussian semiparametric estimation of long range dependence", *Annals of
///   Statistics* 23, 1630–1661.
/// - Shimotsu (2010), "Exact local Whittle estimation of fractional integration with unknown mean
///   and time trend", *Econometric Theory* 26, 501–540.
/// - Shimotsu and Phillips (2005), "Exact local Whittle estimation of fractional integration",
///   *Annals of Statistics* 33, 1890–1933.
pub fn memory(data: &[f64], options: &MemoryOptions) -> Result<Memory> {
    MemoryPlan::new(data.len(), options)?.apply(data)
}

/// [`memory`], prepared for one sample size and one set of options, so that many samples can share
/// the work.
pub struct MemoryPlan {
    options: MemoryOptions,
    fourier: Arc<RealFourier>,
    /// Supplies the bandwidth and the estimator for a series. It prepares the estimator once if the
    /// bandwidth is fixed, and anew for each series if the data choose it.
    estimator: AtBandwidth<MemoryEstimator>,
}

/// An estimator of d, prepared for one sample size and one bandwidth.
enum MemoryEstimator {
    Local(LocalWhittle),
    Exact(ExactWhittle),
    TwoStep(TwoStepWhittle),
    Extended(ExtendedWhittle),
    /// The log-periodogram regression, with its regressor.
    Gph(Vec<f64>),
    /// One of the estimators that withstand level shifts or added noise.
    Robust(RobustEstimator),
}

impl MemoryPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &MemoryOptions) -> Result<Self> {
        let MemoryOptions { method, degree, origin, .. } = *options;
        check_level(options.level)?;
        check_at_most("degree", degree, HIGHEST_DEGREE)?;
        check_enough(n, FEWEST_OBSERVATIONS + degree, "to estimate d")?;
        if (method, origin) == (MemoryMethod::Exact, Origin::Zero) && degree > 0 {
            let message =
                "`origin: \"zero\"` takes the series as it stands, so no trend can be removed";
            return Err(Error::invalid("degree", message));
        }
        let n = n - usize::from((method, origin) == (MemoryMethod::Exact, Origin::First));
        let estimator = AtBandwidth::new(options.bandwidth, n, move |bandwidth| {
            Ok(match method {
                MemoryMethod::LocalWhittle => {
                    MemoryEstimator::Local(LocalWhittle::new(n, bandwidth))
                }
                MemoryMethod::Exact => MemoryEstimator::Exact(ExactWhittle::new(n, bandwidth)),
                MemoryMethod::TwoStep => {
                    MemoryEstimator::TwoStep(TwoStepWhittle::new(n, bandwidth))
                }
                MemoryMethod::Extended => {
                    // It may difference the series up to twice, which covers d up to 2½.
                    MemoryEstimator::Extended(ExtendedWhittle::new(n, bandwidth, 2)?)
                }
                MemoryMethod::Gph => MemoryEstimator::Gph(log_gains(n, bandwidth)),
                _ => MemoryEstimator::Robust(RobustEstimator::new(method, n, bandwidth)?),
            })
        })?;
        Ok(Self { options: options.clone(), fourier: RealFourier::new(n), estimator })
    }

    /// Estimates d for `data`, which has the planned length.
    pub fn apply(&self, data: &[f64]) -> Result<Memory> {
        let series = self.detrended(data)?;
        self.estimator.with(&series, |bandwidth, estimator| {
            let periodogram = periodogram_by(&self.fourier, &series);
            let ordinates = lowest_ordinates(&periodogram, bandwidth)?;
            let with_std_error = |d: f64| match self.options.interval {
                IntervalRule::Asymptotic => (d, 0.5 / (bandwidth as f64).sqrt()),
                IntervalRule::SmallSample => (d, small_sample_error(series.len(), bandwidth)),
            };
            let (estimate, std_error) = match estimator {
                MemoryEstimator::Local(local) => with_std_error(local.fit_ordinates(ordinates).d),
                MemoryEstimator::Exact(exact) => with_std_error(exact.estimate(&series)),
                MemoryEstimator::TwoStep(two_step) => with_std_error(two_step.estimate(&series)?),
                MemoryEstimator::Extended(extended) => {
                    // The second argument is the lowest d to search, −1.
                    with_std_error(extended.fit(&series, LOWEST_ORDER)?.d)
                }
                MemoryEstimator::Gph(regressor) => {
                    log_periodogram_regression(ordinates, regressor)?
                }
                MemoryEstimator::Robust(robust) => return robust.apply(ordinates, &self.options),
            };
            let margin = normal_critical_value(self.options.level) * std_error;
            let (lower, upper) = (estimate - margin, estimate + margin);
            let warnings = Vec::from_iter(range_warning(estimate, &self.options));
            Ok(Memory { estimate, std_error, lower, upper, bandwidth, warnings })
        })
    }

    /// Returns the series without its trend. For the exact estimator it is measured from its
    /// origin.
    fn detrended(&self, data: &[f64]) -> Result<Vec<f64>> {
        // Refuses a constant or an exactly straight series.
        check_random(data)?;
        let residuals = polynomial_residuals(data, self.options.degree);
        check_residuals(&residuals, data, "a polynomial trend")?;
        match (self.options.method, self.options.origin) {
            (MemoryMethod::Exact, Origin::First) => {
                let series: Vec<f64> =
                    residuals[1..].iter().map(|value| value - residuals[0]).collect();
                check_random(&series)?;
                Ok(series)
            }
            (MemoryMethod::Exact, Origin::Zero) => Ok(data.to_vec()),
            _ => Ok(residuals),
        }
    }
}

/// Returns the small-sample standard error of a Whittle estimate, √(m/(m − 3)/(4·Σ ν_j²)) for the
/// bandwidth m. The factor m/(m − 3) allows for the heavy tails of an estimate from few
/// frequencies.
fn small_sample_error(n: usize, bandwidth: usize) -> f64 {
    let m = bandwidth as f64;
    // `log_gains` gives −2·ν_j.
    (m / (m - 3.0).max(1.0) / sum_of_squares(&log_gains(n, bandwidth))).sqrt()
}

/// Warns if a Whittle estimate `d` lies at an end of the range searched, −1 to 2.5. `subject` opens
/// the message. The warning is marked as doubting the estimate itself, and not only its interval.
pub fn search_bound_warning(subject: &str, d: f64) -> Option<Warning> {
    (d == LOWEST_ORDER || d == HIGHEST_ORDER).then(|| {
        Warning::new(Caution::OrderOutOfRange, format!("{subject}, {d:.2}, {ON_BOUND}"))
            .of_estimate()
    })
}

/// Warns if the estimate lies where the theory of the chosen estimator does not hold.
fn range_warning(estimate: f64, options: &MemoryOptions) -> Option<Warning> {
    use MemoryMethod::{Exact, Extended, Gph, LocalWhittle, TwoStep};
    let reason = match (options.method, options.origin) {
        (method, _)
            if method != Gph
                && let Some(edge) = search_bound_warning("the estimate of d", estimate) =>
        {
            return Some(edge);
        }
        (Exact, Origin::Zero) => return None,
        (Exact, Origin::First) if estimate < 0.5 => {
            "is below 0.5, where the first observation is a poor origin; use `method: \"two_step\"`"
        }
        _ if estimate <= -0.5 => {
            "is -0.5 or less, where the estimator is unreliable; the series may be over-differenced"
        }
        (LocalWhittle | Gph, _) | (Exact, Origin::Mean) if estimate >= 0.75 => {
            "is 0.75 or more, where this estimator is drawn towards 1; use `method: \"two_step\"`"
        }
        (Extended, _) if estimate == 0.5 || estimate == 1.5 => {
            "lies where the extended objective jumps and estimates pile up; use `method: \"two_step\"`"
        }
        (TwoStep | Exact, _) if estimate >= if options.degree == 0 { 2.0 } else { 1.75 } => {
            "is too high for this estimator; difference the series and add 1 to the estimate"
        }
        _ => return None,
    };
    Some(Warning::new(
        Caution::OrderOutOfRange,
        format!("the estimate of d, {estimate:.2}, {reason}"),
    ))
}
