//! Semiparametric estimates of the order of integration d, with normal confidence intervals.
//!
//! The four Whittle estimators have the asymptotic standard error 1/(2√m).

use std::sync::Arc;

use super::log_periodogram::{log_gains, log_periodogram_regression};
use crate::stats::numeric::*;
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::tools::spectrum::{
    AtBandwidth, ExactWhittle, ExtendedWhittle, HIGHEST_ORDER, LOWEST_ORDER, LocalWhittle,
    TwoStepWhittle, check_random, lowest, periodogram_by,
};
use crate::stats::{Bandwidth, Error, Result, Warning, options};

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
            })
        })?;
        Ok(Self { options: options.clone(), fourier: RealFourier::new(n), estimator })
    }

    pub(crate) fn apply(&self, data: &[f64]) -> Result<Memory> {
        let series = self.detrended(data)?;
        self.estimator.with(&series, |bandwidth, estimator| {
            let periodogram = periodogram_by(&self.fourier, &series);
            let ordinates = lowest(&periodogram, bandwidth)?;
            let whittle = |d: f64| (d, 0.5 / (bandwidth as f64).sqrt());
            let (estimate, std_error) = match estimator {
                Estimator::Local(local) => whittle(local.fit_ordinates(ordinates).d),
                Estimator::Exact(exact) => whittle(exact.estimate(&series)),
                Estimator::TwoStep(two_step) => whittle(two_step.estimate(&series)?),
                Estimator::Extended(extended) => whittle(extended.fit(&series, LOWEST_ORDER)?.d),
                Estimator::Gph(regressor) => log_periodogram_regression(ordinates, regressor)?,
            };
            let margin = normal_reach(self.options.level) * std_error;
            let (lower, upper) = (estimate - margin, estimate + margin);
            let warnings = doubt(estimate, &self.options).map(Warning::new).into_iter().collect();
            Ok(Memory { estimate, std_error, lower, upper, bandwidth, warnings })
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
