//! Tests of the date of a break in a regression, and the intervals that invert them.
//!
//! The statistic is k̂ − k, as it stands or times (δ′Σ̂δ)²/(δ′Ω̂δ). The limit of the latter under a
//! small break is the point at which a two-sided Brownian motion plus |ρ|/2 is lowest
//! (proposition 2.4); otherwise its distribution comes from a bootstrap.

use std::f64::consts::TAU;

use super::batch::{Resampler, upper_tail};
use super::date_draws::date_errors;
use super::fourier_bootstrap::{FourierBootstrap, Scheme};
use super::regression_break::{Dated, RegressionBreakOptions};
use super::whitening::{Prewhitened, Sieve, Whitening};
use crate::stats::integration::check_level;
use crate::stats::numeric::normal_cdf;
use crate::stats::{Bandwidth, Error, Result, Warning};

/// How far 1 − level may fall short of a p-value that equals it, by rounding.
const ROUNDING: f64 = 1e-12;

/// Where the distribution of the estimated date comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateInference {
    /// The limit under a small break.
    Asymptotic,
    /// The bootstrap in the frequency domain, of the date's error.
    Percentile,
    /// The bootstrap in the frequency domain, of the date's scaled error.
    Pivotal,
    /// The bootstrap of innovations that a filter from the spectrum leaves, for a break of any size.
    Prewhitened,
    /// The same with a fractional difference and an autoregression as the filter.
    Sieve,
}

/// How a bootstrap test divides its level between dates too early and too late.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tails {
    /// It compares absolute values.
    Symmetric,
    /// It gives half to each.
    Equal,
}

/// The options of [`break_date_test`] and [`break_interval`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BreakDateOptions {
    /// How the break is dated.
    pub fit: RegressionBreakOptions,
    /// Where the distribution of the date comes from.
    pub inference: DateInference,
    /// How a bootstrap treats the two tails.
    pub tails: Tails,
    /// The number of bootstrap draws.
    pub reps: usize,
    /// The frequencies from which the prewhitened and sieve bootstraps estimate the errors' memory.
    pub bandwidth: Bandwidth,
    /// The lags of their filters; by default ⌊n/(4·bandwidth)⌋ and at least 1, and the order by AIC.
    pub lags: Option<usize>,
    /// The seed of the bootstrap.
    pub seed: u64,
}

impl Default for BreakDateOptions {
    fn default() -> Self {
        Self {
            fit: RegressionBreakOptions::default(),
            inference: DateInference::Pivotal,
            tails: Tails::Symmetric,
            reps: 999,
            bandwidth: Bandwidth::Power(0.7),
            lags: None,
            seed: 0,
        }
    }
}

/// The result of [`break_date_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BreakDateTest {
    /// The estimated position less the one tested, scaled if the inference is asymptotic or pivotal.
    pub statistic: f64,
    /// Its two-sided p-value.
    pub p_value: f64,
    /// The filter of the prewhitened and sieve bootstraps.
    pub whitening: Option<Whitening>,
    /// Reasons to doubt the test, beyond those of the fit.
    pub warnings: Vec<Warning>,
}

/// The result of [`break_interval`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BreakInterval {
    /// The earliest position in the interval.
    pub lower: usize,
    /// The latest position in the interval.
    pub upper: usize,
    /// The filter of the prewhitened and sieve bootstraps.
    pub whitening: Option<Whitening>,
    /// Reasons to doubt the interval, beyond those of the fit.
    pub warnings: Vec<Warning>,
}

/// Tests whether the break of [`super::regression_break`] lies at `position`.
pub fn break_date_test(
    y: &[f64],
    x: &[impl AsRef<[f64]>],
    position: usize,
    options: &BreakDateOptions,
) -> Result<BreakDateTest> {
    if !(1..y.len()).contains(&position) {
        let message = "a break must leave at least one observation on either side";
        return Err(Error::invalid("at", message));
    }
    let errors = Errors::new(&Dated::new(y, x, &options.fit)?, options)?;
    let (statistic, p_value) = (errors.statistic(position), errors.p_value(position));
    Ok(BreakDateTest { statistic, p_value, whitening: errors.whitening, warnings: errors.warnings })
}

/// The positions that [`break_date_test`] does not reject at 1 − `level`, with the estimate.
pub fn break_interval(
    y: &[f64],
    x: &[impl AsRef<[f64]>],
    level: f64,
    options: &BreakDateOptions,
) -> Result<BreakInterval> {
    check_level(level)?;
    let size = 1.0 - level + ROUNDING;
    let needed = if options.tails == Tails::Equal { 2.0 / size } else { 1.0 / size }.ceil() - 1.0;
    if options.inference != DateInference::Asymptotic && (options.reps as f64) < needed {
        let message = format!("a level of {level} takes `reps` of at least {needed}");
        return Err(Error::invalid("reps", message));
    }
    let errors = Errors::new(&Dated::new(y, x, &options.fit)?, options)?;
    let is_inside = |&position: &usize| errors.p_value(position) > size;
    let lower = (1..errors.estimate).find(is_inside).unwrap_or(errors.estimate);
    let upper = (errors.estimate + 1..y.len()).rfind(is_inside).unwrap_or(errors.estimate);
    let mut warnings = errors.warnings;
    if lower == 1 || upper + 1 == y.len() {
        warnings.push(Warning::new(
            "the interval is cut at an end of the sample: the break is too small to date",
        ));
    }
    Ok(BreakInterval { lower, upper, whitening: errors.whitening, warnings })
}

/// The distribution of the error of the estimated date.
struct Errors {
    estimate: usize,
    scale: f64,
    reference: Reference,
    whitening: Option<Whitening>,
    warnings: Vec<Warning>,
}

enum Reference {
    Limit,
    /// The sorted absolute values of the draws.
    Absolute(Vec<f64>),
    /// The sorted draws, and their sorted negatives.
    Signed(Vec<f64>, Vec<f64>),
}

impl Errors {
    fn new(dated: &Dated, options: &BreakDateOptions) -> Result<Self> {
        use DateInference as Inference;
        let Dated { design, fit, score_variance, .. } = dated;
        let is_scaled = matches!(options.inference, Inference::Asymptotic | Inference::Pivotal);
        let draw = |resampler: &dyn Resampler| -> Result<Reference> {
            let draws = date_errors(dated, resampler, is_scaled, options.reps, options.seed)?;
            Ok(Reference::new(draws, options.tails))
        };
        let mut warnings = Vec::new();
        let (reference, whitening) = match options.inference {
            Inference::Asymptotic => (Reference::Limit, None),
            Inference::Percentile | Inference::Pivotal => {
                (draw(&FourierBootstrap::new(&fit.residuals, Scheme::Ordinate)?)?, None)
            }
            Inference::Prewhitened => {
                let resampler = Prewhitened::new(&fit.residuals, options.bandwidth, options.lags)?;
                warnings.extend(resampler.warning(&fit.residuals));
                (draw(&resampler)?, Some(resampler.whitening))
            }
            Inference::Sieve => {
                let resampler = Sieve::new(&fit.residuals, options.bandwidth, options.lags)?;
                (draw(&resampler)?, Some(resampler.whitening))
            }
        };
        let size = fit.change.dot(&(&design.moments * &fit.change));
        let variance = design.n as f64 * fit.change.dot(&(score_variance * &fit.change));
        let scale = if is_scaled { size * size / variance.max(f64::MIN_POSITIVE) } else { 1.0 };
        Ok(Self { estimate: fit.position, scale, reference, whitening, warnings })
    }

    fn statistic(&self, position: usize) -> f64 {
        self.scale * (self.estimate as f64 - position as f64)
    }

    fn p_value(&self, position: usize) -> f64 {
        let statistic = self.statistic(position);
        let p_value = match &self.reference {
            Reference::Limit => 2.0 * limit_tail(statistic.abs()),
            Reference::Absolute(draws) => upper_tail(draws, statistic.abs()),
            Reference::Signed(draws, negatives) => {
                2.0 * upper_tail(draws, statistic).min(upper_tail(negatives, -statistic))
            }
        };
        p_value.min(1.0)
    }
}

impl Reference {
    fn new(mut sorted: Vec<f64>, tails: Tails) -> Self {
        if tails == Tails::Equal {
            let negatives = sorted.iter().rev().map(|draw| -draw).collect();
            return Self::Signed(sorted, negatives);
        }
        sorted.iter_mut().for_each(|draw| *draw = draw.abs());
        sorted.sort_unstable_by(f64::total_cmp);
        Self::Absolute(sorted)
    }
}

/// 1 − G(x) for x ≥ 0, with the distribution function G that follows proposition 2.5.
fn limit_tail(x: f64) -> f64 {
    /// Beyond this the last term would underflow, and the tail falls as x^(−3/2)·exp(−x/8).
    const FAR: f64 = 500.0;
    if x > FAR {
        return limit_tail(FAR) * libm::pow(FAR / x, 1.5) * libm::exp((FAR - x) / 8.0);
    }
    0.5 * (x + 5.0) * normal_cdf(-0.5 * x.sqrt())
        - (x / TAU).sqrt() * libm::exp(-x / 8.0)
        - 1.5 * libm::exp(x) * normal_cdf(-1.5 * x.sqrt())
}
