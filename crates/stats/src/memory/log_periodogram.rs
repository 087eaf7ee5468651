//! Estimates the order of integration d, which measures a series' persistence: near the frequency
//! zero its spectrum grows like λ^(−2d). The estimate is the slope in the regression of Geweke and
//! Porter-Hudak (1983), ln I(λ_j) = c − d·ln(4·sin²(λ_j/2)) + error for j ≤ m, whose errors have
//! the variance π²/6.
//!
//! The *ordinate* I(λ_j) is the periodogram, or sample spectrum, of n observations at the frequency
//! λ_j = 2πj/n. The number m is the *bandwidth*, and 4·sin²(λ_j/2) is the *gain* of a first
//! difference. Shifts in a series' level inflate the lowest ordinates, so a *trimmed* form leaves
//! those out.

use std::f64::consts::PI;

use super::memory::IntervalRule;
use crate::numeric::{centered, dot, floor_power, mean, sum_of_squares};
use crate::tools::spectrum::gain;
use crate::{Error, Result};

/// An ordinate below this share of the mean ordinate is mere rounding error, and has no logarithm.
const VANISHING: f64 = 1e-26;

/// Returns the regressor −ln(4·sin²(λ_j/2)) for j = 1 to `bandwidth`, less its mean.
pub(super) fn log_gains(n: usize, bandwidth: usize) -> Vec<f64> {
    centered(&(1..=bandwidth).map(|j| -libm::log(gain(j, n))).collect::<Vec<_>>())
}

/// Returns the estimate of d and its standard error. `regressor` comes from [`log_gains`].
pub(super) fn log_periodogram_regression(
    ordinates: &[f64],
    regressor: &[f64],
) -> Result<(f64, f64)> {
    regression_from(1, ordinates, regressor)
}

/// Returns the estimate of d and its standard error from the frequencies j ≥ `first`. `ordinates`
/// start at j = 1, and the centred `regressor` at j = `first`.
fn regression_from(first: usize, ordinates: &[f64], regressor: &[f64]) -> Result<(f64, f64)> {
    let ordinates = &ordinates[first - 1..];
    let level = mean(ordinates);
    if let Some(index) = ordinates.iter().position(|ordinate| *ordinate <= VANISHING * level) {
        let frequency = first + index;
        return Err(Error::degenerate(format!(
            "the periodogram is zero at Fourier frequency {frequency}, so it has no logarithm; \
             removing seasonal means from whole years does this, so use another method, or a \
             bandwidth below {frequency}"
        )));
    }
    let logs: Vec<f64> = ordinates.iter().map(|ordinate| libm::log(ordinate / level)).collect();
    let variation = sum_of_squares(regressor);
    Ok((dot(regressor, &logs) / variation, PI / (6.0 * variation).sqrt()))
}

/// The regression of McCloskey and Perron (2013), without the frequencies that level shifts reach.
///
/// It starts at the frequency j = ⌊1 + n^0.55⌋. The adaptive form then repeats the regression from
/// j = ⌊1 + n^(0.05 + (1 − 2d)/(2 − 2d))⌋ for its latest d, until d moves by less than 0.01.
pub(super) struct TrimmedRegression {
    n: usize,
    /// The regressor at every frequency within the bandwidth, from [`log_gains`].
    regressor: Vec<f64>,
    /// The most times that the regression is repeated. It is 0 unless the trimming is adaptive.
    rounds: usize,
}

impl TrimmedRegression {
    /// The fewest frequencies to which a slope is fitted.
    const FEWEST: usize = 3;
    /// The most repetitions of the adaptive form.
    const MOST_ROUNDS: usize = 9;

    /// Returns the number j of the first frequency to use, if the order of integration is `d`.
    /// `floor_power(n, a)` is ⌊n^a⌋.
    fn first_frequency(n: usize, d: f64) -> usize {
        floor_power(n, 0.05 + (1.0 - 2.0 * d) / (2.0 - 2.0 * d)).min(n) + 1
    }

    pub(super) fn new(n: usize, bandwidth: usize, is_adaptive: bool) -> Result<Self> {
        let first = Self::first_frequency(n, 0.0);
        if bandwidth + 1 < first + Self::FEWEST {
            let least = first + Self::FEWEST - 1;
            let message = format!(
                "the bandwidth is {bandwidth}, but the regression starts at frequency {first}, so it must be at least {least}"
            );
            return Err(Error::invalid("bandwidth", message));
        }
        let rounds = if is_adaptive { Self::MOST_ROUNDS } else { 0 };
        Ok(Self { n, regressor: log_gains(n, bandwidth), rounds })
    }

    /// Returns the estimate of d and its standard error. Under the asymptotic `rule`, the standard
    /// error approximates the regressor by −2·ln j, as the paper does; otherwise it is the
    /// regression's own. If adaptive trimming would leave too few frequencies, the first estimate
    /// is returned.
    pub(super) fn estimate(&self, ordinates: &[f64], rule: IntervalRule) -> Result<(f64, f64)> {
        let regress_from = |first: usize| -> Result<(f64, f64)> {
            let (d, std_error) =
                regression_from(first, ordinates, &centered(&self.regressor[first - 1..]))?;
            let logs: Vec<f64> = (first..=ordinates.len()).map(|j| libm::log(j as f64)).collect();
            let asymptotic = PI / (24.0 * sum_of_squares(&centered(&logs))).sqrt();
            Ok((d, if rule == IntervalRule::Asymptotic { asymptotic } else { std_error }))
        };
        let trimmed = regress_from(Self::first_frequency(self.n, 0.0))?;
        let mut latest = trimmed;
        for _ in 0..self.rounds {
            let (previous_d, _) = latest;
            let first = Self::first_frequency(self.n, previous_d);
            if first + Self::FEWEST > ordinates.len() + 1 {
                return Ok(trimmed);
            }
            latest = regress_from(first)?;
            let (d, _) = latest;
            if (d - previous_d).abs() < 0.01 {
                break;
            }
        }
        Ok(latest)
    }
}
