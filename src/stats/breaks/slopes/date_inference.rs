//! Tests of the date of a break in a regression, and the intervals that invert them.
//!
//! The statistic is k̂ − k, as it stands or times (δ′Σ̂δ)²/(δ′Ω̂δ). The limit of the latter under a
//! small break is the point at which a two-sided Brownian motion plus |ρ|/2 is lowest
//! (proposition 2.4); otherwise its distribution comes from a bootstrap.

use std::f64::consts::TAU;

use super::date_draws::{DateError, date_errors};
use super::regression_break::{Dated, RegressionBreakOptions};
use crate::caution::Caution;
use crate::stats::numeric::{check_level, normal_cdf};
use crate::stats::tools::bootstrap::{
    FourierBootstrap, Prewhitened, Resampler, Scheme, Sieve, upper_tail,
};
use crate::stats::tools::second_look::*;
use crate::stats::{Bandwidth, Error, Result, Warning, Whitening, options};

/// How far 1 − level may fall short of a p-value that equals it, by rounding.
const ROUNDING: f64 = 1e-12;
const USE_DEFAULTS: &str = "leave out `inference` and `tails`";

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

options! {
    /// The options of [`break_date_test`] and [`break_interval`].
    BreakDateOptions {
        /// How the break is dated.
        fit: RegressionBreakOptions = RegressionBreakOptions::default(),
        /// Where the distribution of the date comes from.
        inference: DateInference = DateInference::Pivotal,
        /// How a bootstrap treats the two tails.
        tails: Tails = Tails::Symmetric,
        /// The number of bootstrap draws.
        reps: usize = 999,
        /// The frequencies from which the prewhitened and sieve bootstraps estimate the errors' memory.
        bandwidth: Bandwidth = Bandwidth::Power(0.7),
        /// The lags of their filters; by default ⌊3n/bandwidth⌋, and the order by AIC.
        lags: Option<usize> = None,
        /// The seed of the bootstrap.
        seed: u64 = 0,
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
    /// With pivotal inference, the p-value of the percentile test on the same draws.
    pub percentile_p_value: Option<f64>,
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
    let mut errors = Errors::new(&Dated::new(y, x, &options.fit)?, options)?;
    let (statistic, p_value) = (errors.statistic(position), errors.p_value(position));
    let percentile_p_value = (options.inference == DateInference::Pivotal).then(|| {
        errors.drop_scales();
        errors.p_value(position)
    });
    let Errors { whitening, warnings, .. } = errors;
    Ok(BreakDateTest { statistic, p_value, percentile_p_value, whitening, warnings })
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
    // Each tail moves one way with the position, so bisection finds the two ends.
    let positions: Vec<usize> = (1..y.len()).collect();
    let (earlier, later) = positions.split_at(errors.estimate - 1);
    let lower = 1 + earlier.partition_point(|&k| errors.doubled_tail(k, 1.0) <= size);
    let upper =
        errors.estimate + later[1..].partition_point(|&k| errors.doubled_tail(k, -1.0) > size);
    let mut warnings = errors.warnings;
    if lower == 1 || upper + 1 == y.len() {
        warnings.push(Warning::new(
            Caution::IrregularSet,
            "the interval is cut at an end of the sample: the break is too small to date",
        ));
    }
    Ok(BreakInterval { lower, upper, whitening: errors.whitening, warnings })
}

/// A warning if the default bootstrap overturns the rejection of a date by another kind of inference.
pub(crate) fn check_date_inference(
    y: &[f64],
    x: &[&[f64]],
    position: usize,
    options: &BreakDateOptions,
    p_value: f64,
) -> Option<Warning> {
    let is_open = is_starred(p_value) && options.is_liberal() && y.len() <= LONGEST_REDRAWN;
    let look = BreakDateOptions {
        fit: options.fit.clone(),
        reps: LOOK_REPS,
        seed: LOOK_SEED,
        ..Default::default()
    };
    let second = is_open.then(|| break_date_test(y, x, position, &look))?.ok()?.p_value;
    overturns(p_value, second).then(|| {
        let effect = contrast(p_value, "from the symmetric pivotal bootstrap", second);
        Warning::new(Caution::Asymptotics, format!("this test rejects too often: {effect}"))
            .hint(USE_DEFAULTS)
    })
}

/// A warning if the interval is of a kind that covers too little.
pub(crate) fn narrow_limit(options: &BreakDateOptions) -> Option<Warning> {
    let message =
        "an asymptotic or equal-tailed interval for the date covers less often than it says";
    options.is_liberal().then(|| Warning::new(Caution::Asymptotics, message).hint(USE_DEFAULTS))
}

impl BreakDateOptions {
    fn is_liberal(&self) -> bool {
        self.inference == DateInference::Asymptotic || self.tails == Tails::Equal
    }
}

/// The distribution of the error of the estimated date.
struct Errors {
    estimate: usize,
    scale: f64,
    /// None for the limit.
    draws: Option<Vec<DateError>>,
    tails: Tails,
    whitening: Option<Whitening>,
    warnings: Vec<Warning>,
}

impl Errors {
    fn new(dated: &Dated, options: &BreakDateOptions) -> Result<Self> {
        use DateInference as Inference;
        let Dated { design, fit, score_variance, .. } = dated;
        let is_scaled = matches!(options.inference, Inference::Asymptotic | Inference::Pivotal);
        let draw = |resampler: &dyn Resampler| {
            date_errors(dated, resampler, is_scaled, options.reps, options.seed).map(Some)
        };
        let mut warnings = Vec::new();
        let (draws, whitening) = match options.inference {
            Inference::Asymptotic => (None, None),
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
        Ok(Self { estimate: fit.position, scale, draws, tails: options.tails, whitening, warnings })
    }

    fn statistic(&self, position: usize) -> f64 {
        self.scale * (self.estimate as f64 - position as f64)
    }

    fn p_value(&self, position: usize) -> f64 {
        self.doubled_tail(position, 1.0).min(self.doubled_tail(position, -1.0)).min(1.0)
    }

    /// The two-sided p-value, if the statistic is in the upper tail for a `sign` of 1, and in the
    /// lower for −1.
    fn doubled_tail(&self, position: usize, sign: f64) -> f64 {
        let statistic = self.statistic(position);
        let Some(draws) = &self.draws else { return 2.0 * limit_tail(statistic.abs()) };
        let draws = draws.iter().map(|draw| draw.scale * draw.error);
        match self.tails {
            Tails::Symmetric => upper_tail(draws.map(f64::abs), statistic.abs()),
            Tails::Equal => 2.0 * upper_tail(draws.map(|draw| sign * draw), sign * statistic),
        }
    }

    /// Makes a pivotal bootstrap the percentile one.
    fn drop_scales(&mut self) {
        self.scale = 1.0;
        self.draws.iter_mut().flatten().for_each(|draw| draw.scale = 1.0);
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
