//! Semiparametric estimates of the order of integration d, with normal confidence intervals.
//!
//! The four Whittle estimators have the asymptotic standard error 1/(2√m).

use super::log_periodogram::log_periodogram_regression;
use crate::stats::numeric::{
    check_at_most, check_enough, check_level, check_residuals, differences, normal_reach,
};
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::tools::spectrum::{
    DEFAULT_BANDWIDTH, HIGHEST_ORDER, LOWEST_ORDER, check_random, exact_whittle, extended_whittle,
    local_whittle, lowest, periodogram_of, two_step_whittle,
};
use crate::stats::{Bandwidth, Error, Result, Warning};

const HIGHEST_DEGREE: usize = 10;
/// The fewest for which the default bandwidth suits every estimator.
const FEWEST_OBSERVATIONS: usize = 12;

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

/// The options of [`memory`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MemoryOptions {
    /// The estimator.
    pub method: MemoryMethod,
    /// The number of frequencies. The automatic rule starts from a two-step estimate of d.
    pub bandwidth: Bandwidth,
    /// The degree of the polynomial trend that is removed first; 0 removes the mean.
    pub degree: usize,
    /// Used by [`MemoryMethod::Exact`] alone.
    pub origin: Origin,
    /// The coverage of the interval.
    pub level: f64,
}

impl Default for MemoryOptions {
    fn default() -> Self {
        Self {
            method: MemoryMethod::TwoStep,
            bandwidth: DEFAULT_BANDWIDTH,
            degree: 0,
            origin: Origin::Mean,
            level: 0.95,
        }
    }
}

/// The result of [`memory`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Memory {
    /// The estimate of d.
    pub estimate: f64,
    /// Its asymptotic standard error.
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
    check_level(options.level)?;
    let series = prepare(data, options)?;
    let bandwidth = choose_bandwidth(&series, options.bandwidth)?;
    lowest(&periodogram_of(&series), bandwidth)?;
    let whittle = |d: f64| (d, 0.5 / (bandwidth as f64).sqrt());
    let (estimate, std_error) = match options.method {
        MemoryMethod::LocalWhittle => whittle(local_whittle(&series, bandwidth)?.d),
        MemoryMethod::Exact => whittle(exact_whittle(&series, bandwidth)),
        MemoryMethod::TwoStep => whittle(two_step_whittle(&series, bandwidth)?),
        MemoryMethod::Extended => whittle(extended_whittle(&series, bandwidth, LOWEST_ORDER, 2)?.d),
        MemoryMethod::Gph => log_periodogram_regression(&series, bandwidth)?,
    };
    let margin = normal_reach(options.level) * std_error;
    Ok(Memory {
        estimate,
        std_error,
        lower: estimate - margin,
        upper: estimate + margin,
        bandwidth,
        warnings: doubt(estimate, options).map(Warning::new).into_iter().collect(),
    })
}

/// The series without its trend, measured from its origin.
fn prepare(data: &[f64], options: &MemoryOptions) -> Result<Vec<f64>> {
    let (n, degree) = (data.len(), options.degree);
    check_random(data)?;
    check_at_most("degree", degree, HIGHEST_DEGREE)?;
    check_enough(n, FEWEST_OBSERVATIONS + degree, "to estimate d")?;
    let residuals = polynomial_residuals(data, degree);
    check_residuals(&residuals, data, "a polynomial trend")?;
    match (options.method, options.origin) {
        (MemoryMethod::Exact, Origin::First) => {
            let series: Vec<f64> =
                residuals[1..].iter().map(|value| value - residuals[0]).collect();
            check_random(&series)?;
            Ok(series)
        }
        (MemoryMethod::Exact, Origin::Zero) if degree == 0 => Ok(data.to_vec()),
        (MemoryMethod::Exact, Origin::Zero) => {
            let message =
                "`origin: \"zero\"` takes the series as it stands, so no trend can be removed";
            Err(Error::invalid("degree", message))
        }
        _ => Ok(residuals),
    }
}

/// The automatic rule needs d itself, and takes it from a first estimate.
pub(crate) fn choose_bandwidth(series: &[f64], rule: Bandwidth) -> Result<usize> {
    if rule != Bandwidth::Auto {
        return rule.count(series, 0.0);
    }
    let residuals = polynomial_residuals(series, 0);
    let pilot = two_step_whittle(&residuals, DEFAULT_BANDWIDTH.count(series, 0.0)?)?;
    // Differencing keeps the level of a nonstationary series out of the rule.
    let count = if pilot > 0.5 {
        rule.count(&differences(series), pilot - 1.0)?
    } else {
        rule.count(series, pilot)?
    };
    Ok(count.min(series.len() / 2 - 1))
}

/// Why the theory of the estimator does not cover this estimate, if it does not.
fn doubt(estimate: f64, options: &MemoryOptions) -> Option<String> {
    use MemoryMethod::{Exact, Extended, Gph, LocalWhittle, TwoStep};
    let reason = match (options.method, options.origin) {
        (method, _) if method != Gph && (estimate == LOWEST_ORDER || estimate == HIGHEST_ORDER) => {
            "is on the edge of the range searched, so the interval does not hold"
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
    Some(format!("the estimate of d, {estimate:.2}, {reason}"))
}
