//! A model of shocks whose variance has no break, for the null hypothesis of a test of a change in
//! variance. Random signs would keep the variance at each date, and so cannot serve there.
//!
//! The shocks are independent, or follow a GARCH(1,1): ε_t = σ_t·z_t, with
//! σ²_t = 1 − p + a·ε²_{t−1} + (p − a)·σ²_{t−1} in units of their variance. Here a is the `arch`
//! coefficient and p the `persistence`. A draw shuffles the fitted z_t, the *standardised shocks*,
//! and passes them through that recursion. A *deviance* is −2 times a Gaussian log likelihood.

use std::fmt;

use fracpipe_stats::breaks::regime_ranges;
use fracpipe_stats::numeric::{mean, multiply, sum_of_squares};

use crate::null_model::Draw;
use crate::thresholds::{CLUSTERING_REWARD, GARCH_PENALTY, VARIANCE_BREAK_PENALTY};

/// The grid on which the GARCH is fitted. Its likelihood is too flat to repay a finer search.
const ARCH_GRID: [f64; 6] = [0.03, 0.06, 0.1, 0.15, 0.22, 0.35];
const PERSISTENCE_GRID: [f64; 7] = [0.5, 0.75, 0.87, 0.93, 0.96, 0.98, 0.99];

/// The coefficients of a GARCH(1,1) with a variance of 1.
#[derive(Clone, Copy, PartialEq)]
struct Garch {
    arch: f64,
    persistence: f64,
}

impl Garch {
    /// The coefficients of independent shocks.
    const NONE: Self = Self { arch: 0.0, persistence: 0.0 };

    /// The variance that follows a period with this `variance` and this `shock`.
    fn next_variance(self, variance: f64, shock: f64) -> f64 {
        let Self { arch, persistence } = self;
        1.0 - persistence + arch * shock * shock + (persistence - arch) * variance
    }

    /// The total effect of one squared shock on itself and on all later squares.
    fn long_run_response(self) -> f64 {
        1.0 + self.arch / (1.0 - self.persistence)
    }

    /// Each of these `shocks` with its conditional variance.
    fn with_variances(self, shocks: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        /// The recursion starts from the variance that this many first shocks suggest.
        const START: usize = 30;
        let backwards = shocks.iter().take(START).rev();
        let first = backwards.fold(1.0, |variance, &shock| self.next_variance(variance, shock));
        shocks.iter().scan(first, move |next: &mut f64, &shock| {
            let variance = *next;
            *next = self.next_variance(variance, shock);
            Some((shock, variance))
        })
    }

    fn deviance(self, shocks: &[f64]) -> f64 {
        /// A product of variances is moved into the sum of logarithms before it leaves this range.
        const SAFE: std::ops::Range<f64> = 1e-100..1e100;
        let (mut total, mut product) = (0.0, 1.0);
        for (shock, variance) in self.with_variances(shocks) {
            total += shock * shock / variance;
            product *= variance;
            if !SAFE.contains(&product) {
                total += libm::log(std::mem::replace(&mut product, 1.0));
            }
        }
        total + libm::log(product)
    }
}

/// A fitted model of shocks without a break in their variance.
pub struct VolatilityModel {
    garch: Garch,
    /// The standardised shocks, with a mean square of 1.
    standardised: Vec<f64>,
    /// The root mean square of the shocks.
    scale: f64,
}

/// The best GARCH for shocks that were divided by their root mean square in each regime.
struct GarchFit {
    garch: Garch,
    /// The shocks after that division.
    scaled: Vec<f64>,
    /// The deviance of the original shocks under this GARCH, less its reward for clustering.
    deviance: f64,
    /// The deviance of the original shocks if the scaled ones are independent.
    independent_deviance: f64,
}

impl GarchFit {
    /// Fits `shocks` whose variance changes after each of these `positions`.
    fn new(shocks: &[f64], positions: &[usize]) -> Self {
        let (mut scaled, mut log_determinant) = (shocks.to_vec(), 0.0);
        for regime in regime_ranges(0..shocks.len(), positions) {
            let (length, within) = (regime.len() as f64, &mut scaled[regime]);
            let scale = root_mean_square(within);
            within.iter_mut().for_each(|shock| *shock /= scale);
            log_determinant += 2.0 * length * libm::log(scale);
        }
        let independent_deviance = log_determinant + Garch::NONE.deviance(&scaled);
        let (mut garch, mut deviance) = (Garch::NONE, independent_deviance);
        for persistence in PERSISTENCE_GRID {
            for candidate in ARCH_GRID.map(|arch| Garch { arch, persistence }) {
                let reward = CLUSTERING_REWARD * libm::log(candidate.long_run_response());
                let found = log_determinant + candidate.deviance(&scaled) - reward;
                if found < deviance {
                    (garch, deviance) = (candidate, found);
                }
            }
        }
        Self { garch, scaled, deviance, independent_deviance }
    }

    /// The standardised shocks under `garch`.
    fn standardised(&self, garch: Garch) -> Vec<f64> {
        let pairs = garch.with_variances(&self.scaled);
        let values: Vec<f64> = pairs.map(|(shock, variance)| shock / variance.sqrt()).collect();
        let scale = root_mean_square(&values);
        values.iter().map(|value| value / scale).collect()
    }
}

/// The root mean square of `values`, kept above zero so that it can divide them.
fn root_mean_square(values: &[f64]) -> f64 {
    (sum_of_squares(values) / values.len() as f64).sqrt().max(f64::MIN_POSITIVE)
}

impl VolatilityModel {
    /// Fits the model to `shocks`, in which a test found a change of variance after each of these
    /// `positions`. A real change would pass for a very persistent GARCH, so the model is fitted
    /// both with those changes removed and without, and a penalised deviance chooses.
    pub fn fit(shocks: &[f64], positions: &[usize]) -> Self {
        let (unbroken, broken) = (GarchFit::new(shocks, &[]), GarchFit::new(shocks, positions));
        // Heavy tails inflate a difference of deviances by half the variance of the squares.
        let standardised = broken.standardised(broken.garch);
        let fourth_powers: Vec<f64> = standardised.iter().map(|value| value.powi(4)).collect();
        let inflation = ((mean(&fourth_powers) - 1.0) / 2.0).max(1.0);
        let choose = |fit: &GarchFit| {
            let with_clusters = fit.deviance / inflation + GARCH_PENALTY;
            let without = fit.independent_deviance / inflation;
            if with_clusters < without {
                (fit.garch, with_clusters)
            } else {
                (Garch::NONE, without)
            }
        };
        let ((garch, criterion), (broken_garch, broken_criterion)) =
            (choose(&unbroken), choose(&broken));
        let penalty = VARIANCE_BREAK_PENALTY * libm::log(shocks.len() as f64);
        let is_broken = broken_criterion + penalty * (positions.len() as f64) < criterion;
        let (fit, garch) = if is_broken { (broken, broken_garch) } else { (unbroken, garch) };
        Self { garch, standardised: fit.standardised(garch), scale: root_mean_square(shocks) }
    }

    /// Whether large shocks come in clusters, as they do under a GARCH.
    pub fn has_clusters(&self) -> bool {
        self.garch != Garch::NONE
    }

    /// Draws as many shocks as were fitted.
    pub fn draw(&self, draw: Draw) -> Vec<f64> {
        let mut shocks = self.standardised.clone();
        draw.stream().shuffle(&mut shocks);
        multiply(&mut shocks, &draw.signs(self.standardised.len()));
        // A first pass, in reverse order, starts the variance in its stationary distribution.
        let advance = |variance: f64, standardised: &f64| {
            self.garch.next_variance(variance, standardised * variance.sqrt())
        };
        let mut variance = shocks.iter().rev().take(shocks.len() / 2).fold(1.0, advance);
        for shock in &mut shocks {
            let next = advance(variance, shock);
            *shock *= self.scale * variance.sqrt();
            variance = next;
        }
        shocks
    }
}

/// Names the model, as "GARCH(1,1) shocks" or "independent shocks".
impl fmt::Display for VolatilityModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.has_clusters() { "GARCH(1,1) shocks" } else { "independent shocks" })
    }
}
