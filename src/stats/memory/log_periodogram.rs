//! The log-periodogram regression of Geweke and Porter-Hudak (1983):
//! ln I(λ_j) = c − d·ln(4·sin²(λ_j/2)) + error for j ≤ m, where the errors have variance π²/6.

use std::f64::consts::PI;

use super::memory::IntervalRule;
use crate::stats::numeric::{centered, dot, floor_power, mean, sum_of_squares};
use crate::stats::tools::spectrum::gain;
use crate::stats::{Error, Result};

/// An ordinate below this share of the others is zero but for rounding, and has no logarithm.
const VANISHING: f64 = 1e-26;

/// The regressor, less its mean.
pub(super) fn log_gains(n: usize, bandwidth: usize) -> Vec<f64> {
    centered(&(1..=bandwidth).map(|j| -libm::log(gain(j, n))).collect::<Vec<_>>())
}

/// The estimate of d and its standard error.
pub(super) fn log_periodogram_regression(
    ordinates: &[f64],
    regressor: &[f64],
) -> Result<(f64, f64)> {
    regression_from(1, ordinates, regressor)
}

/// The same from the frequency numbered `first` on.
fn regression_from(first: usize, ordinates: &[f64], regressor: &[f64]) -> Result<(f64, f64)> {
    let ordinates = &ordinates[first - 1..];
    let level = mean(ordinates);
    if let Some(index) = ordinates.iter().position(|ordinate| *ordinate <= VANISHING * level) {
        return Err(Error::degenerate(format!(
            "the periodogram is zero at Fourier frequency {}, so it has no logarithm",
            first + index
        )));
    }
    let logs: Vec<f64> = ordinates.iter().map(|ordinate| libm::log(ordinate / level)).collect();
    let variation = sum_of_squares(regressor);
    Ok((dot(regressor, &logs) / variation, PI / (6.0 * variation).sqrt()))
}

/// The regression of McCloskey and Perron (2013), without the frequencies that level shifts reach.
/// It starts at ⌊1 + n^0.55⌋. The adaptive form then starts at ⌊1 + n^(0.05 + (1 − 2d)/(2 − 2d))⌋ for
/// its latest d, until that moves by less than 0.01.
pub(super) struct TrimmedRegression {
    n: usize,
    gains: Vec<f64>,
    rounds: usize,
}

impl TrimmedRegression {
    /// A slope takes this many frequencies.
    const FEWEST: usize = 3;

    fn first(n: usize, d: f64) -> usize {
        floor_power(n, 0.05 + (1.0 - 2.0 * d) / (2.0 - 2.0 * d)).min(n) + 1
    }

    pub(super) fn new(n: usize, bandwidth: usize, is_adaptive: bool) -> Result<Self> {
        let first = Self::first(n, 0.0);
        if bandwidth + 1 < first + Self::FEWEST {
            let least = first + Self::FEWEST - 1;
            let message = format!(
                "the bandwidth is {bandwidth}, but the regression starts at frequency {first}, so it must be at least {least}"
            );
            return Err(Error::invalid("bandwidth", message));
        }
        Ok(Self { n, gains: log_gains(n, bandwidth), rounds: if is_adaptive { 9 } else { 0 } })
    }

    /// The estimate and its standard error. The asymptotic one takes ln j for the regressor, as the paper does.
    pub(super) fn estimate(&self, ordinates: &[f64], rule: IntervalRule) -> Result<(f64, f64)> {
        let from = |first: usize| -> Result<(f64, f64)> {
            let (d, std_error) =
                regression_from(first, ordinates, &centered(&self.gains[first - 1..]))?;
            let logs: Vec<f64> = (first..=ordinates.len()).map(|j| libm::log(j as f64)).collect();
            let asymptotic = PI / (24.0 * sum_of_squares(&centered(&logs))).sqrt();
            Ok((d, if rule == IntervalRule::Asymptotic { asymptotic } else { std_error }))
        };
        let trimmed = from(Self::first(self.n, 0.0))?;
        let mut latest = trimmed;
        for _ in 0..self.rounds {
            let first = Self::first(self.n, latest.0);
            if first + Self::FEWEST > ordinates.len() + 1 {
                return Ok(trimmed);
            }
            let earlier = std::mem::replace(&mut latest, from(first)?);
            if (latest.0 - earlier.0).abs() < 0.01 {
                break;
            }
        }
        Ok(latest)
    }
}
