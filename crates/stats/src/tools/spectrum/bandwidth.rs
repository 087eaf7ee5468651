//! Chooses the *bandwidth* m: how many of the lowest Fourier frequencies 2πj/n of n observations an
//! estimate or a test of the order of integration d uses. A series of order d has short memory once
//! the fractional difference Δ^d = (1 − L)^d is applied to it, where L is the lag operator.
//!
//! The user's [`Bandwidth`] is a count, a power a for m = ⌊n^a⌋, or the automatic rule.
//! The automatic rule is equation S.1 of Iacone, Nielsen and Taylor (2022):
//! m = (3n/4π)^(4/5)·|φ/(1 − φ)²|^(−2/5), kept between 0.06·n^(4/5) and 1.2·n^(4/5), where φ is the
//! first autocorrelation of the fractional difference Δ^d of the demeaned series.

use std::f64::consts::PI;

use super::correlogram::first_autocorrelation;
use super::exact_whittle::TwoStepWhittle;
use crate::numeric::{Differencer, centered, differences, exact_floor, floor_power};
use crate::{Bandwidth, Error, Result};

/// The bandwidth of every method that is not given one.
pub(crate) const DEFAULT_BANDWIDTH: Bandwidth = Bandwidth::Power(0.65);

/// The smallest bandwidth, since it takes two frequencies to estimate a slope.
const FEWEST: usize = 2;

impl Bandwidth {
    /// Returns the number of frequencies for `n` observations, which must be from 2 to n/2. Returns
    /// `None` for the automatic rule, which needs the data.
    pub(crate) fn fixed(self, n: usize) -> Result<Option<usize>> {
        let most = n / 2;
        if most < FEWEST {
            return Err(Error::too_few(format!(
                "{n} observations are too few: it takes {} to have two Fourier frequencies",
                2 * FEWEST
            )));
        }
        let count = match self {
            Self::Count(count) => count,
            Self::Power(exponent) if exponent > 0.0 && exponent < 1.0 => floor_power(n, exponent),
            Self::Power(exponent) => {
                let message = format!("the exponent must lie between 0 and 1, not {exponent}");
                return Err(Error::invalid("bandwidth", message));
            }
            Self::Auto => return Ok(None),
        };
        let fault = match count {
            ..FEWEST => format!("it must be at least {FEWEST}"),
            _ if count > most => format!("{n} observations allow at most n/2 = {most}"),
            _ => return Ok(Some(count)),
        };
        Err(Error::invalid("bandwidth", format!("the bandwidth is {count}, but {fault}")))
    }
}

/// Returns the bandwidth of the automatic rule, for four or more observations. `whitening` applies
/// Δ^d, for the order d of the data.
pub(crate) fn automatic_bandwidth(data: &[f64], whitening: &Differencer) -> usize {
    let correlation = if whitening.d == 0.0 {
        first_autocorrelation(data)
    } else {
        first_autocorrelation(&whitening.of(&centered(data)))
    };
    // |φ|/(1 − φ)² measures how fast the spectrum of an AR(1) bends near frequency zero.
    let curvature = correlation.abs() / (1.0 - correlation).powi(2);
    bounded_bandwidth(libm::pow(3.0 / (4.0 * PI), 0.8) * libm::pow(curvature, -0.4), data.len())
}

/// Returns ⌊factor·n^(4/5)⌋, kept within the bounds of the automatic rule.
pub(crate) fn bounded_bandwidth(factor: f64, n: usize) -> usize {
    exact_floor(factor.clamp(0.06, 1.2) * libm::pow(n as f64, 0.8)).clamp(FEWEST, n / 2)
}

/// An estimator `T` of d that must be prepared for a bandwidth, which may depend on the data.
pub(crate) enum AtBandwidth<T> {
    /// The bandwidth is known in advance, so the estimator is prepared once.
    Fixed { bandwidth: usize, estimator: T },
    /// The automatic rule needs d itself, and takes it from a first estimate by `pilot`: the
    /// two-step exact local Whittle estimator at the default bandwidth. So the bandwidth differs
    /// between series, and the estimator is prepared anew for each.
    Automatic { pilot: Box<TwoStepWhittle>, prepare: Box<dyn Fn(usize) -> Result<T> + Send + Sync> },
}

impl<T> AtBandwidth<T> {
    /// Applies `rule` for `n` observations. `prepare` makes the estimator for a given bandwidth.
    pub(crate) fn new(
        rule: Bandwidth,
        n: usize,
        prepare: impl Fn(usize) -> Result<T> + Send + Sync + 'static,
    ) -> Result<Self> {
        if let Some(bandwidth) = rule.fixed(n)? {
            return Ok(Self::Fixed { bandwidth, estimator: prepare(bandwidth)? });
        }
        let first = DEFAULT_BANDWIDTH.fixed(n)?.unwrap_or(FEWEST);
        let pilot = Box::new(TwoStepWhittle::new(n, first));
        Ok(Self::Automatic { pilot, prepare: Box::new(prepare) })
    }

    /// Calls `work` with the bandwidth for this series, and the estimator prepared for it.
    pub(crate) fn with<R>(
        &self,
        series: &[f64],
        work: impl FnOnce(usize, &T) -> Result<R>,
    ) -> Result<R> {
        let (pilot, prepare) = match self {
            Self::Fixed { bandwidth, estimator } => return work(*bandwidth, estimator),
            Self::Automatic { pilot, prepare } => (pilot.estimate(&centered(series))?, prepare),
        };
        let rule =
            |data: &[f64], d| automatic_bandwidth(data, &Differencer::unshared(d, data.len()));
        // A series with d above ½ is nonstationary, and has no mean to subtract. Its level would
        // distort φ, so the rule is applied to its differences, whose order is d − 1.
        let count =
            if pilot > 0.5 { rule(&differences(series), pilot - 1.0) } else { rule(series, pilot) };
        let bandwidth = count.min(series.len() / 2 - 1);
        work(bandwidth, &prepare(bandwidth)?)
    }
}
