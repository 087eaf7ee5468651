//! Semiparametric estimates of the order of integration d, with normal confidence intervals.
//!
//! The four Whittle estimators have the asymptotic standard error 1/(2√m). In a small sample, m
//! gives way to the information in the frequencies at hand, Σ ν_j² for the centred logarithms ν_j of
//! |1 − exp(iλ_j)|, which approaches m only slowly.

use std::sync::Arc;

use super::log_periodogram::{log_gains, log_periodogram_regression};
use super::robust::RobustEstimator;
use super::short_run::{FARTHEST_BIAS, implied_bias, short_run_ratio};
use crate::caution::Caution;
use crate::stats::numeric::*;
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::tools::second_look::{LOWER_BANDWIDTH, constant_variance};
use crate::stats::tools::spectrum::{
    AtBandwidth, ExactWhittle, ExtendedWhittle, HIGHEST_ORDER, LOWEST_ORDER, LocalWhittle,
    TwoStepWhittle, check_random, lowest, periodogram_by,
};
use crate::stats::{Bandwidth, Error, Result, Warning, options};

const HIGHEST_DEGREE: usize = 10;
/// The fewest for which the default bandwidth suits every estimator.
const FEWEST_OBSERVATIONS: usize = 12;

/// Completes a warning that starts "the estimate of d".
pub(super) const ON_BOUND: &str =
    "is on the edge of the range searched, so the interval does not hold";

/// An estimator of d.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemoryMethod {
    /// Robinson (1995), for d between −½ and ¾.
    LocalWhittle,
    /// Shimotsu and Phillips (2005), for any d if the mean is known.
    Exact,
    /// Shimotsu (2010), for d between −½ and 2 with an unknown mean.
    TwoStep,
    /// Abadir, Distaso and Giraitis (2007), for d between −½ and 2½.
    Extended,
    /// Geweke and Porter-Hudak (1983), for d between −½ and ¾.
    Gph,
    /// Hou and Perron (2014), for a stationary series whose level may shift.
    LevelShifts,
    /// McCloskey and Perron (2013), for the same: a log-periodogram regression without the lowest frequencies.
    Trimmed,
    /// The same, leaving out fewer the higher d is.
    Adaptive,
    /// Hurvich, Moulines and Soulier (2005), for d between 0 and ¾ under added white noise.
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
    /// From the limit.
    Asymptotic,
    /// From the frequencies at hand, which is wider unless they are many. Beside level shifts or noise, the
    /// Whittle estimators then take the values of d that a likelihood ratio does not reject.
    SmallSample,
}

options! {
    /// The options of [`memory`].
    MemoryOptions {
        /// The estimator.
        method: MemoryMethod = MemoryMethod::TwoStep,
        /// The number of frequencies. The automatic rule starts from a two-step estimate of d.
        bandwidth: Bandwidth = Bandwidth::Power(0.65),
        /// The degree of the polynomial trend that is removed first; 0 removes the mean.
        degree: usize = 0,
        /// Used by [`MemoryMethod::Exact`] alone.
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
    /// Its standard error.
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

/// Estimates the order of integration from the lowest frequencies.
pub fn memory(data: &[f64], options: &MemoryOptions) -> Result<Memory> {
    MemoryPlan::new(data.len(), options)?.apply(data)
}

pub(crate) struct MemoryPlan {
    options: MemoryOptions,
    fourier: Arc<RealFourier>,
    estimator: AtBandwidth<Estimator>,
}

enum Estimator {
    Local(LocalWhittle),
    Exact(ExactWhittle),
    TwoStep(TwoStepWhittle),
    Extended(ExtendedWhittle),
    Gph(Vec<f64>),
    Robust(RobustEstimator),
}

impl MemoryPlan {
    pub(crate) fn new(n: usize, options: &MemoryOptions) -> Result<Self> {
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
                MemoryMethod::LocalWhittle => Estimator::Local(LocalWhittle::new(n, bandwidth)),
                MemoryMethod::Exact => Estimator::Exact(ExactWhittle::new(n, bandwidth)),
                MemoryMethod::TwoStep => Estimator::TwoStep(TwoStepWhittle::new(n, bandwidth)),
                MemoryMethod::Extended => {
                    Estimator::Extended(ExtendedWhittle::new(n, bandwidth, 2)?)
                }
                MemoryMethod::Gph => Estimator::Gph(log_gains(n, bandwidth)),
                _ => Estimator::Robust(RobustEstimator::new(method, n, bandwidth)?),
            })
        })?;
        Ok(Self { options: options.clone(), fourier: RealFourier::new(n), estimator })
    }

    pub(crate) fn apply(&self, data: &[f64]) -> Result<Memory> {
        let series = self.detrended(data)?;
        self.estimator.with(&series, |bandwidth, estimator| {
            let periodogram = periodogram_by(&self.fourier, &series);
            let ordinates = lowest(&periodogram, bandwidth)?;
            let whittle = |d: f64| match self.options.interval {
                IntervalRule::Asymptotic => (d, 0.5 / (bandwidth as f64).sqrt()),
                IntervalRule::SmallSample => (d, small_sample_error(series.len(), bandwidth)),
            };
            let (estimate, std_error) = match estimator {
                Estimator::Local(local) => whittle(local.fit_ordinates(ordinates).d),
                Estimator::Exact(exact) => whittle(exact.estimate(&series)),
                Estimator::TwoStep(two_step) => whittle(two_step.estimate(&series)?),
                Estimator::Extended(extended) => whittle(extended.fit(&series, LOWEST_ORDER)?.d),
                Estimator::Gph(regressor) => log_periodogram_regression(ordinates, regressor)?,
                Estimator::Robust(robust) => return robust.apply(ordinates, &self.options),
            };
            let margin = normal_reach(self.options.level) * std_error;
            let (lower, upper) = (estimate - margin, estimate + margin);
            let warnings = Vec::from_iter(doubt(estimate, &self.options));
            Ok(Memory { estimate, std_error, lower, upper, bandwidth, warnings })
        })
    }

    /// A warning if the interval leaves out the nearest whole number only for a doubtful reason, or
    /// if the estimate clearly moves with the bandwidth.
    pub(crate) fn check(&self, data: &[f64], found: &Memory) -> Option<Warning> {
        let series = self.detrended(data).ok()?;
        let look = |_, estimator: &Estimator| match estimator {
            Estimator::Robust(robust) => {
                let dynamics =
                    robust.check(&periodogram_by(&self.fourier, &series), found, &self.options);
                Ok(dynamics.or_else(|| self.uneven(&series, found, found.std_error)))
            }
            _ => Ok(self.check_plain(data, &series, found)),
        };
        self.estimator.with(&series, look).ok()?
    }

    fn check_plain(&self, data: &[f64], series: &[f64], found: &Memory) -> Option<Warning> {
        /// A wider interval must hold a number within this share of its reach.
        const CLEARLY: f64 = 0.82;
        let Memory { estimate, std_error, bandwidth, .. } = *found;
        let (whole, reach) = (estimate.round() + 0.0, normal_reach(self.options.level));
        let covers = |whole: f64, std_error: f64| (estimate - whole).abs() <= reach * std_error;
        let is_left_out = !covers(whole, std_error);
        let wider = std_error.max(small_sample_error(series.len(), bandwidth));
        let left_out = format!("the interval leaves out d = {whole}");
        if is_left_out && covers(whole, CLEARLY * wider) {
            let message = format!("{left_out}, but is too narrow for {bandwidth} frequencies");
            return Some(
                Warning::new(Caution::Asymptotics, message)
                    .hint("use `interval: \"small_sample\"`"),
            );
        }
        let ratio = short_run_ratio(series, estimate);
        // The whole number from which such dynamics would have moved the estimate.
        let source = if ratio > 0.0 { estimate.floor() } else { estimate.ceil() };
        // Dynamics that are strong enough for that show more clearly in a longer sample.
        let expected = (0.19 * (series.len() as f64).sqrt() - 1.7).clamp(0.2, 2.0);
        let is_suspect = !covers(source, std_error)
            && (estimate - source).abs() < FARTHEST_BIAS
            && ratio.abs() > expected;
        if is_suspect || ratio.abs() > 2.6 {
            let narrower = Bandwidth::Count((bandwidth / 2).max(2));
            let options = MemoryOptions {
                bandwidth: narrower,
                interval: IntervalRule::SmallSample,
                ..self.options
            };
            let look = memory(data, &options).ok()?;
            let movement = (estimate - look.estimate) * ratio.signum();
            let holds_source = movement > 0.0 && (look.lower..=look.upper).contains(&source);
            if movement > 1.64 * wider || is_suspect && holds_source {
                let mut message = format!(
                    "short-run dynamics may bias the estimate of {estimate:.2}: with {} frequencies \
                     it is {:.2}, from {:.2} to {:.2}",
                    look.bandwidth, look.estimate, look.lower, look.upper
                );
                if is_suspect && holds_source {
                    message += &format!(", which allows d = {}", source + 0.0);
                }
                return Some(
                    Warning::new(Caution::ShortRunDynamics, message).hint(LOWER_BANDWIDTH),
                );
            }
        }
        if ratio.abs() > 1.9
            && let Some((bias, model)) = implied_bias(series, bandwidth)
            && bias.abs() > 0.5 * wider
        {
            let message = format!(
                "short-run dynamics may bias the estimate of {estimate:.2}: by {bias:+.2}, if they are those of an ARFIMA{model} model"
            );
            return Some(Warning::new(Caution::ShortRunDynamics, message).hint(LOWER_BANDWIDTH));
        }
        self.uneven(series, found, wider)
    }

    /// A warning if a variance that changes calls for more than the standard error `wider`.
    fn uneven(&self, series: &[f64], found: &Memory, wider: f64) -> Option<Warning> {
        let (estimate, reach) = (found.estimate, normal_reach(self.options.level));
        let covers = |std_error: f64| (estimate - estimate.round()).abs() <= reach * std_error;
        let shocks = fractional_difference(series, estimate).split_off(1);
        let widening = unevenness(&shocks).sqrt();
        let needed = if !covers(found.std_error) && covers(wider * widening) {
            0.05
        } else if widening > 1.4 {
            0.005
        } else {
            return None;
        };
        (constant_variance(&shocks) < needed).then(|| {
            let margin = reach * wider * widening;
            let message = format!("the variance changes over the sample, so the interval should run from about {:.2} to {:.2}", estimate - margin, estimate + margin);
            let hint = "test a value of d by `lobato_robinson` or `lm_test`, with `inference: \"bootstrap\"`";
            Warning::new(Caution::ChangingVariance, message).hint(hint)
        })
    }

    /// The series without its trend, measured from its origin.
    fn detrended(&self, data: &[f64]) -> Result<Vec<f64>> {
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

/// The standard error of a Whittle estimate from so many frequencies. It takes three of them off, as
/// an estimate from few is heavier in the tails than its information says.
fn small_sample_error(n: usize, bandwidth: usize) -> f64 {
    let m = bandwidth as f64;
    (m / (m - 3.0).max(1.0) / sum_of_squares(&log_gains(n, bandwidth))).sqrt()
}

/// The mean of σ⁴ over the squared mean of σ², across eighths of the sample. A variance that changes
/// multiplies that of an estimate of d by this.
fn unevenness(shocks: &[f64]) -> f64 {
    let blocks = shocks.chunks(shocks.len().div_ceil(8));
    let variances: Vec<f64> =
        blocks.map(|block| sum_of_squares(block) / block.len() as f64).collect();
    variances.len() as f64
        * variances.iter().map(|own| (own / sum(&variances)).powi(2)).sum::<f64>()
}

/// A warning if a Whittle estimate, which `subject` names, lies at an end of the range searched.
pub(crate) fn edge_of_range(subject: &str, d: f64) -> Option<Warning> {
    (d == LOWEST_ORDER || d == HIGHEST_ORDER).then(|| {
        Warning::new(Caution::OrderOutOfRange, format!("{subject}, {d:.2}, {ON_BOUND}"))
            .of_estimate()
    })
}

/// Why the theory of the estimator does not cover this estimate, if it does not.
fn doubt(estimate: f64, options: &MemoryOptions) -> Option<Warning> {
    use MemoryMethod::{Exact, Extended, Gph, LocalWhittle, TwoStep};
    let reason = match (options.method, options.origin) {
        (method, _)
            if method != Gph
                && let Some(edge) = edge_of_range("the estimate of d", estimate) =>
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
