//! Tests of the date of a break in the slopes of a regression, and the confidence intervals that
//! invert them (Lazarová 2006, chapters 2 and 3). Dates are *positions*: numbers of observations
//! before a break.
//!
//! The model is y_t = α + β′x_t + δ′x_t·1(t ≤ k) + u_t. The regressors x and the errors u may have
//! *long memory*: autocorrelations that die out slowly.
//!
//! The statistic is k̂ − k, the estimated position less the one tested, as it stands or *scaled* by
//! (δ′Σ̂δ)²/(δ′Ω̂δ). Here Σ̂ is the mean of x_t·x_t′, and Ω̂ the long-run variance of x_t·u_t. For
//! a small break, the scaled statistic tends to the point ρ at which a two-sided Brownian motion
//! plus |ρ|/2 is lowest (proposition 2.4). P-values come from that limit, or from the bootstrap in
//! `date_draws`, which adds new errors to the fitted model and dates the break again.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::date_draws::{DateError, ScaledDraws, date_errors};
use super::design::{SlopeDesign, SlopeFit};
use super::regression_break::{DatedBreak, RegressionBreakOptions};
use crate::caution::Caution;
use crate::numeric::{add_scaled, check_level, normal_cdf};
use crate::tools::bootstrap::{
    FourierBootstrap, FourierScheme, Prewhitened, Resampler, Sieve, upper_tail,
};
use crate::{Bandwidth, Error, Result, Warning, Whitening, options};

/// Added to 1 − level, so that rounding cannot leave it just below a p-value that equals it.
const ROUNDING: f64 = 1e-12;

/// Where the distribution of the estimated date comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateInference {
    /// The limit under a small break.
    Asymptotic,
    /// A bootstrap of the unscaled statistic. It draws errors by multiplying the residuals' Fourier
    /// coefficients by random factors.
    Percentile,
    /// A bootstrap of the statistic after it is scaled so that its limit has no unknown parameter.
    /// It draws errors by multiplying the residuals' Fourier coefficients by random factors.
    Pivotal,
    /// A bootstrap of the unscaled statistic, for a break of any size. It makes the residuals
    /// uncorrelated by a filter estimated from their spectrum, resamples them, and filters them
    /// back.
    Prewhitened,
    /// Like `Prewhitened`, with a fractional difference and an autoregression as the filter.
    Sieve,
}

/// How a bootstrap test divides its level between dates too early and too late.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tails {
    /// The test compares absolute values.
    Symmetric,
    /// The test gives half its level to each tail.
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
        /// The number of low Fourier frequencies from which the prewhitened and sieve bootstraps
        /// estimate the errors' memory. `Power(a)` means ⌊n^a⌋ for n observations.
        bandwidth: Bandwidth = Bandwidth::Power(0.7),
        /// The lags of the prewhitening filter or of the sieve's autoregression; if `None`,
        /// ⌊3n/bandwidth⌋ for the first, and the choice of AIC for the second.
        lags: Option<usize> = None,
        /// The seed of the bootstrap.
        seed: u64 = 0,
    }
}

/// The result of [`break_date_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BreakDateTest {
    /// The estimated position less the one tested, scaled if the inference is asymptotic or
    /// pivotal.
    pub statistic: f64,
    /// The two-sided p-value.
    pub p_value: f64,
    /// The p-value of the percentile test on the same draws; `None` unless the inference is
    /// pivotal.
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

/// Tests whether the break in the slopes of `y` on `x` comes after `position` observations.
///
/// The statistic is the position that [`regression_break`](crate::regression_break()) estimates
/// less the one tested. The regressors and the errors may have long memory.
///
/// # Null hypothesis
///
/// The slopes change once, at `position`. The alternative is that they change at another date.
///
/// # Errors
///
/// Fails if `position` leaves no observation on one side, an option is out of range, or
/// `regression_break` would fail.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, break_date_test};
///
/// // The slope on x, a series of random signs, rises from 0 to 10 after observation 60.
/// let noise = arfima(200, &Default::default())?;
/// let x: Vec<f64> = noise[..100].iter().map(|value| value.signum()).collect();
/// let mut y = noise[100..].to_vec();
/// (60..100).for_each(|t| y[t] += 10.0 * x[t]);
/// let test = break_date_test(&y, &[&x], 30, &Default::default())?;
/// assert!(test.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Lazarová (2006), *Long memory and structural breaks in time series models*, PhD thesis, London
/// School of Economics and Political Science, chapters 2 and 3.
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
    let dated = DatedBreak::new(y, x, &options.fit)?;
    let mut distribution = DateDistribution::new(&dated, options, Some(position))?;
    let (statistic, p_value) = (distribution.statistic(position), distribution.p_value(position));
    let percentile_p_value = (options.inference == DateInference::Pivotal).then(|| {
        distribution.drop_scales();
        distribution.p_value(position)
    });
    let DateDistribution { whitening, warnings, .. } = distribution;
    Ok(BreakDateTest { statistic, p_value, percentile_p_value, whitening, warnings })
}

/// Computes a confidence interval for the position of the break in the slopes of `y` on `x`.
///
/// The interval holds the estimate, and the positions that [`break_date_test`] does not reject at
/// the significance level 1 − `level`.
///
/// # Errors
///
/// Fails if `level` is not between 0 and 1, there are too few bootstrap draws for it, another
/// option is out of range, or [`regression_break`](crate::regression_break()) would fail.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, break_interval};
///
/// // The slope on x, a series of random signs, rises from 0 to 10 after observation 60.
/// let noise = arfima(200, &Default::default())?;
/// let x: Vec<f64> = noise[..100].iter().map(|value| value.signum()).collect();
/// let mut y = noise[100..].to_vec();
/// (60..100).for_each(|t| y[t] += 10.0 * x[t]);
/// let interval = break_interval(&y, &[&x], 0.95, &Default::default())?;
/// assert!(55 <= interval.lower && interval.upper <= 65);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Lazarová (2006), *Long memory and structural breaks in time series models*, PhD thesis, London
/// School of Economics and Political Science, chapters 2 and 3.
pub fn break_interval(
    y: &[f64],
    x: &[impl AsRef<[f64]>],
    level: f64,
    options: &BreakDateOptions,
) -> Result<BreakInterval> {
    let reps = (options.inference != DateInference::Asymptotic).then_some(options.reps);
    let size = interval_size(level, options.tails, reps)?;
    let distribution = DateDistribution::new(&DatedBreak::new(y, x, &options.fit)?, options, None)?;
    // The p-value falls as a position moves away from the estimate, so bisection finds the two
    // ends.
    let positions: Vec<usize> = (1..y.len()).collect();
    let (earlier, later) = positions.split_at(distribution.estimate - 1);
    let lower = 1 + earlier.partition_point(|&k| distribution.doubled_tail(k, 1.0) <= size);
    let upper = distribution.estimate
        + later[1..].partition_point(|&k| distribution.doubled_tail(k, -1.0) > size);
    let mut warnings = distribution.warnings;
    if lower == 1 || upper + 1 == y.len() {
        warnings.push(cut_interval_warning());
    }
    Ok(BreakInterval { lower, upper, whitening: distribution.whitening, warnings })
}

/// Returns the p-value up to which a date lies outside an interval with this `level`. Fails if the
/// level is out of range, or if `reps` draws cannot give so low a p-value.
pub fn interval_size(level: f64, tails: Tails, reps: Option<usize>) -> Result<f64> {
    check_level(level)?;
    let size = 1.0 - level + ROUNDING;
    // The least p-value of a bootstrap is 1/(reps + 1), or twice that with equal tails.
    let needed = if tails == Tails::Equal { 2.0 / size } else { 1.0 / size }.ceil() - 1.0;
    if reps.is_some_and(|reps| (reps as f64) < needed) {
        let message = format!("a level of {level} takes `reps` of at least {needed}");
        return Err(Error::invalid("reps", message));
    }
    Ok(size)
}

/// The warning for an interval that reaches an end of the sample.
pub fn cut_interval_warning() -> Warning {
    let message = "the interval is cut at an end of the sample: the break is too small to date";
    Warning::new(Caution::IrregularSet, message)
}

/// A fitted break whose date can be estimated again with other errors.
pub struct DateRefit {
    dated: DatedBreak,
    /// The fitted effect of the break.
    signal: Vec<f64>,
}

impl DateRefit {
    /// Dates the break in the slopes of `y` on `x`.
    pub fn new(y: &[f64], x: &[&[f64]], options: &RegressionBreakOptions) -> Result<Self> {
        let dated = DatedBreak::new(y, x, options)?;
        Ok(Self { signal: dated.signal(), dated })
    }

    /// The scaled statistic of the data, for the hypothesis of a break at `position`.
    pub fn statistic(&self, position: usize) -> f64 {
        let DatedBreak { design, fit, score_variance, .. } = &self.dated;
        pivotal_scale(design, fit, score_variance) * (fit.position as f64 - position as f64)
    }

    /// The scaled statistic of the fitted model plus these `errors`, at its true date.
    pub fn statistic_with_errors(&self, mut errors: Vec<f64>) -> Result<f64> {
        let design = &self.dated.design;
        add_scaled(&mut errors, 1.0, &self.signal);
        let gains = design.criterion_for(&design.residuals_of(&errors), &design.roots);
        let fit = design.fit(&errors, design.peak(&gains))?;
        let scale = pivotal_scale(design, &fit, &design.checked_score_variance(&fit.residuals)?);
        Ok(scale * (fit.position as f64 - self.dated.fit.position as f64))
    }
}

/// The factor (δ′Σ̂δ)²/(δ′Ω̂δ) that scales the statistic. `score_variance` is n·Ω̂.
fn pivotal_scale(design: &SlopeDesign, fit: &SlopeFit, score_variance: &DMatrix<f64>) -> f64 {
    // `fit.change` is δ, and `moments` is n·Σ̂. So `size` is n·δ′Σ̂δ and `variance` is n²·δ′Ω̂δ,
    // and n cancels in the scale.
    let size = fit.change.dot(&(&design.moments * &fit.change));
    let variance = design.n as f64 * fit.change.dot(&(score_variance * &fit.change));
    size * size / variance.max(f64::MIN_POSITIVE)
}

/// The distribution of the error of the estimated date.
struct DateDistribution {
    /// The estimated position of the break.
    estimate: usize,
    /// The factor (δ′Σ̂δ)²/(δ′Ω̂δ) of the statistic, or 1 if the statistic is not scaled.
    scale: f64,
    /// The error k* − k̂ of the date k* in each bootstrap draw, with that draw's own scale; `None`
    /// for asymptotic inference.
    draws: Option<Vec<DateError>>,
    tails: Tails,
    whitening: Option<Whitening>,
    warnings: Vec<Warning>,
}

impl DateDistribution {
    /// Runs the bootstrap that `options` ask for, if any, around the fit to the data, `dated`. If
    /// one position is to be `tested`, the result gives the p-value of no other.
    fn new(dated: &DatedBreak, options: &BreakDateOptions, tested: Option<usize>) -> Result<Self> {
        use DateInference as Inference;
        let DatedBreak { design, fit, score_variance, .. } = dated;
        let is_scaled = matches!(options.inference, Inference::Asymptotic | Inference::Pivotal);
        // An equal-tailed test counts the draws on each side of its statistic. An error of the
        // opposite sign lies on the same side whatever its scale.
        let tested = tested.filter(|_| options.tails == Tails::Equal);
        let scaled = ScaledDraws {
            early: is_scaled && tested.is_none_or(|position| fit.position <= position),
            late: is_scaled && tested.is_none_or(|position| fit.position >= position),
        };
        let draw = |resampler: &dyn Resampler| {
            date_errors(dated, resampler, scaled, options.reps, options.seed).map(Some)
        };
        let mut warnings = Vec::new();
        let (draws, whitening) = match options.inference {
            Inference::Asymptotic => (None, None),
            Inference::Percentile | Inference::Pivotal => {
                (draw(&FourierBootstrap::new(&fit.residuals, FourierScheme::Ordinate)?)?, None)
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
        let scale = if is_scaled { pivotal_scale(design, fit, score_variance) } else { 1.0 };
        Ok(Self { estimate: fit.position, scale, draws, tails: options.tails, whitening, warnings })
    }

    fn statistic(&self, position: usize) -> f64 {
        self.scale * (self.estimate as f64 - position as f64)
    }

    fn p_value(&self, position: usize) -> f64 {
        self.doubled_tail(position, 1.0).min(self.doubled_tail(position, -1.0)).min(1.0)
    }

    /// The two-sided p-value of `position`, supposing that its statistic lies in the upper tail if
    /// `sign` is 1, and in the lower if it is −1. Only an equal-tailed bootstrap depends on `sign`.
    fn doubled_tail(&self, position: usize, sign: f64) -> f64 {
        let statistic = self.statistic(position);
        let Some(draws) = &self.draws else { return 2.0 * limit_tail(statistic.abs()) };
        let draws = draws.iter().map(|draw| draw.scale * draw.error);
        // `upper_tail` is the share of draws at least as large, with the data as one more draw.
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

/// The probability that the limit of the scaled statistic exceeds x ≥ 0. The closed form is the one
/// given after proposition 2.5 of Lazarová (2006).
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
