//! How many Fourier frequencies a semiparametric method uses.
//!
//! The automatic rule is equation S.1 of Iacone, Nielsen and Taylor (2022):
//! m = (3n/4π)^(4/5)·|φ/(1 − φ)²|^(−2/5), kept between 0.06·n^(4/5) and 1.2·n^(4/5), where φ is the
//! first autocorrelation of Δ^d applied to the demeaned series.

use std::f64::consts::PI;

use super::correlogram::first_autocorrelation;
use crate::stats::numeric::{centered, exact_floor, floor_power, fractional_difference};
use crate::stats::{Bandwidth, Error, Result};

/// The bandwidth of every method that is not given one.
pub(crate) const DEFAULT_BANDWIDTH: Bandwidth = Bandwidth::Power(0.65);

/// It takes two frequencies to see a slope.
const FEWEST: usize = 2;

impl Bandwidth {
    /// The number of frequencies, from 2 to n/2, for finite data that vary.
    /// Only the automatic rule looks at the values, which it takes to be integrated of order `d`.
    pub(crate) fn count(self, data: &[f64], d: f64) -> Result<usize> {
        let (n, most) = (data.len(), data.len() / 2);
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
            Self::Auto => automatic(data, d).clamp(FEWEST, most),
        };
        let fault = match count {
            ..FEWEST => format!("it must be at least {FEWEST}"),
            _ if count > most => format!("{n} observations allow at most n/2 = {most}"),
            _ => return Ok(count),
        };
        Err(Error::invalid("bandwidth", format!("the bandwidth is {count}, but {fault}")))
    }
}

fn automatic(data: &[f64], d: f64) -> usize {
    let correlation = if d == 0.0 {
        first_autocorrelation(data)
    } else {
        first_autocorrelation(&fractional_difference(&centered(data), d))
    };
    let curvature = correlation.abs() / (1.0 - correlation).powi(2);
    let factor = libm::pow(3.0 / (4.0 * PI), 0.8) * libm::pow(curvature, -0.4);
    exact_floor(factor.clamp(0.06, 1.2) * libm::pow(data.len() as f64, 0.8))
}
