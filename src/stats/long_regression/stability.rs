//! The test that the slopes of a regression are constant (chapter 1).
//!
//! The process is √n·‖Ω̂^(−1/2)·Σ̂·δ(k)‖ (equation 1.13), times √(τ(1 − τ)) at τ = k/n if levelled.
//! The statistic is its maximum, or the integral of its square. The bootstrap keeps Ω̂ and Σ̂ fixed,
//! so with one regressor its p-value is that of the thesis' unscaled δ(k), and with several it does
//! not depend on their units.

use nalgebra::DMatrix;

use super::batch::{self, upper_tail};
use super::design::{Design, memory_warning};
use super::fourier_bootstrap::{FourierBootstrap, Scheme};
use super::limit::Limit;
use crate::stats::numeric::{exact_floor, floor_share, sum};
use crate::stats::{Error, Result, Warning};

/// The levels of the critical values.
pub(super) const LEVELS: [f64; 3] = [0.1, 0.05, 0.01];

/// How [`stability_test`] measures the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Functional {
    /// The integral of its square.
    CramerVonMises,
    /// Its maximum.
    KolmogorovSmirnov,
}

/// Where the p-value of [`stability_test`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StabilityInference {
    /// The bootstrap that resamples the Fourier ordinates of the residuals.
    Bootstrap,
    /// The same with complex normal draws.
    Gaussian,
    /// The limit distribution.
    Asymptotic,
}

/// The options of [`stability_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StabilityOptions {
    /// How the process is measured.
    pub functional: Functional,
    /// Whether the process is scaled to have the same variance at every date.
    pub levelled: bool,
    /// Where the p-value comes from.
    pub inference: StabilityInference,
    /// The number of bootstrap draws.
    pub reps: usize,
    /// The share of the sample, or number of observations, cut from each end.
    pub trim: f64,
    /// Whether the regressors' means are removed first.
    pub center: bool,
    /// Whether the residuals come from the fit without a break, not the one with the largest change.
    pub restricted: bool,
    /// The seed of the bootstrap.
    pub seed: u64,
}

impl Default for StabilityOptions {
    fn default() -> Self {
        Self {
            functional: Functional::CramerVonMises,
            levelled: true,
            inference: StabilityInference::Bootstrap,
            reps: 999,
            trim: 0.05,
            center: true,
            restricted: false,
            seed: 0,
        }
    }
}

/// The result of [`stability_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StabilityTest {
    /// The statistic, which is large when the slopes change.
    pub statistic: f64,
    /// Its p-value.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%; fewer if there are too few draws for them.
    pub critical_values: Vec<f64>,
    /// The process at each candidate position.
    pub process: Vec<f64>,
    /// The first candidate position.
    pub first_position: usize,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests whether the slopes of `y` on the regressors `x` are constant, under long memory in both.
pub fn stability_test(
    y: &[f64],
    x: &[impl AsRef<[f64]>],
    options: &StabilityOptions,
) -> Result<StabilityTest> {
    let design = Design::new(y, x, options.trim, options.center)?;
    let (n, first) = (design.n, design.candidates.first);
    if 2 * first + 1 >= n {
        let message = format!("{n} observations are too few for `trim: {}`", options.trim);
        return Err(Error::too_few(message));
    }
    let residuals = if options.restricted {
        design.residuals.clone()
    } else {
        let unscaled = DMatrix::identity(design.width, design.width);
        let sizes = design.criterion(&design.change_weights(&unscaled, |_| 1.0));
        design.fit(y, design.peak(&sizes))?.residuals
    };
    let weights = process_weights(&design, &residuals, options.levelled)?;
    let squares = design.criterion(&weights);
    let statistic = match options.functional {
        Functional::CramerVonMises => sum(&squares) / n as f64,
        Functional::KolmogorovSmirnov => squares.iter().copied().fold(0.0, f64::max).sqrt(),
    };
    let scheme = match options.inference {
        StabilityInference::Bootstrap => Some(Scheme::Modulus),
        StabilityInference::Gaussian => Some(Scheme::Gaussian),
        StabilityInference::Asymptotic => None,
    };
    let (p_value, critical_values) =
        if let Some(scheme) = scheme {
            let resampler = FourierBootstrap::new(&residuals, scheme)?;
            let draws =
                batch::bootstrap(&design, &resampler, options.reps, options.seed, |batch| {
                    match options.functional {
                        Functional::CramerVonMises => {
                            batch::total(&design, batch, &weights).map(|total| total / n as f64)
                        }
                        Functional::KolmogorovSmirnov => {
                            batch::largest(&design, batch, &weights).map(f64::sqrt)
                        }
                    }
                })?;
            (upper_tail(&draws, statistic), critical_values(&draws))
        } else {
            let is_as_asked = options.trim < 1.0 && floor_share(options.trim, n) == first;
            let trim = if is_as_asked { options.trim } else { first as f64 / n as f64 };
            let limit = Limit::shared(options.functional, options.levelled, design.width, trim);
            (limit.tail(statistic), limit.critical_values.to_vec())
        };
    Ok(StabilityTest {
        statistic,
        p_value,
        critical_values,
        process: squares.into_iter().map(f64::sqrt).collect(),
        first_position: first,
        warnings: design.warnings.into_iter().chain(memory_warning(x, &residuals)).collect(),
    })
}

fn process_weights(design: &Design, residuals: &[f64], levelled: bool) -> Result<Vec<f64>> {
    let standardiser = design
        .checked_score_variance(residuals)?
        .cholesky()
        .and_then(|variance| variance.l().solve_lower_triangular(&design.moments))
        .ok_or_else(|| Error::degenerate("the regressors are collinear"))?;
    Ok(design.change_weights(&standardiser, |position| {
        let fraction = position as f64 / design.n as f64;
        if levelled { (fraction * (1.0 - fraction)).sqrt() } else { 1.0 }
    }))
}

/// The draws that a statistic must exceed to have a p-value of at most each level.
fn critical_values(sorted: &[f64]) -> Vec<f64> {
    let ranks = LEVELS.iter().map(|level| exact_floor(level * (sorted.len() + 1) as f64));
    ranks.filter(|&rank| rank > 0).map(|rank| sorted[sorted.len() - rank]).collect()
}
