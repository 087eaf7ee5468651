//! The exact Gaussian likelihood of a stationary ARFIMA model (an ARMA model of a fractionally
//! differenced series; Sowell 1992), written as a nonlinear least-squares problem.
//!
//! Each observation is predicted from all those before it. Let e_t be the error, or *innovation*,
//! and σ²·v_t its variance, where σ² is that of the shocks. The likelihood is highest where
//! Σ (g·e_t/√v_t)² is least, with g the geometric mean of the √v_t. The terms g·e_t/√v_t are the
//! *weighted errors*, and they are the residuals of the least-squares problem.
//!
//! The imported helpers read a slice c as the polynomial 1 − c_1·L − … in the lag operator L, so
//! the moving average is `negated` for them. `multiplied` applies that polynomial to a series, and
//! `divided` its inverse; both keep the length, and take earlier values as zero. `root_radius` is
//! the largest modulus of its inverse roots, and `roots_within` says whether that is below a limit.

use super::marquardt::LeastSquaresModel;
use super::seasonal::ArmaTerms;
use crate::numeric::*;
use crate::tools::stationary_noise::{noise_innovations, noise_variance};

/// The largest modulus of an inverse autoregressive root. Nearer to 1, the autocovariances take too
/// long to die out.
const LARGEST_ROOT: f64 = 0.999;
/// The step of the numerical derivatives.
const STEP: f64 = 1e-5;

/// The process (1 − φ₁L − …)·(1 − L)^d·x = (1 + θ₁L + …)·ε for shocks ε, where `ar` holds φ, `ma`
/// holds θ, and d lies strictly between −1 and ½. Without φ and θ, it is called *fractional noise*.
#[derive(Clone, Copy)]
pub(crate) struct StationaryArfima<'a> {
    pub(crate) d: f64,
    pub(crate) ar: &'a [f64],
    pub(crate) ma: &'a [f64],
}

impl StationaryArfima<'_> {
    fn is_valid(self) -> bool {
        let Self { d, ar, ma } = self;
        -1.0 < d && d < 0.5 && roots_within(ar, LARGEST_ROOT) && roots_within(&negated(ma), 1.0)
    }

    /// Returns the autocovariances at lags 0 to n − 1, for shocks of variance 1. They are those of
    /// fractional noise, passed through the ARMA filter forwards and then backwards.
    fn autocovariances(self, n: usize) -> Vec<f64> {
        let radius = if self.ar.is_empty() { 0.0 } else { root_radius(self.ar).min(LARGEST_ROOT) };
        // After k lags the filter's start-up error has shrunk by radius^k, which is at most
        // exp(−k·(1 − radius)). So these extra lags at both ends shrink it by about exp(−40).
        let margin = self.ar.len() + self.ma.len() + (40.0 / (1.0 - radius)) as usize;
        // The autocovariances of fractional noise, from its variance by their recursion.
        let mut noise = vec![noise_variance(self.d)];
        for lag in 1..n + margin {
            noise.push(noise[lag - 1] * (lag as f64 - 1.0 + self.d) / (lag as f64 - self.d));
        }
        let mut two_sided: Vec<f64> =
            noise[1..=margin].iter().rev().chain(&noise).copied().collect();
        for _ in 0..2 {
            two_sided = divided(&multiplied(&two_sided, &negated(self.ma)), self.ar);
            two_sided.reverse();
        }
        two_sided[margin..margin + n].to_vec()
    }

    /// Runs the Durbin–Levinson recursion. For each t from 0 to n − 1, it gives `visit` the weights
    /// of the t earlier values (oldest first) in the best prediction of value t, and √v_t.
    pub(crate) fn predict(self, n: usize, mut visit: impl FnMut(&[f64], f64)) {
        let covariances = self.autocovariances(n + 1);
        let (mut weights, mut next, mut variance) = (Vec::new(), Vec::new(), covariances[0]);
        for t in 0..n {
            visit(&weights, variance.sqrt());
            let partial = (covariances[t + 1] - dot(&weights, &covariances[1..])) / variance;
            next.clear();
            next.push(partial);
            next.extend(
                weights
                    .iter()
                    .zip(weights.iter().rev())
                    .map(|(weight, mirrored)| weight - partial * mirrored),
            );
            std::mem::swap(&mut weights, &mut next);
            variance *= 1.0 - partial * partial;
        }
    }

    /// Returns the one-step prediction errors of each column, and their standard deviations √v_t.
    fn innovations(self, columns: &[&[f64]]) -> (Vec<Vec<f64>>, Vec<f64>) {
        if self.ar.is_empty() && self.ma.is_empty() {
            // Fractional noise has a quicker formula for the same result.
            return noise_innovations(self.d, columns);
        }
        let (mut errors, mut sds) = (vec![Vec::new(); columns.len()], Vec::new());
        self.predict(columns[0].len(), |weights, sd| {
            for (errors, column) in errors.iter_mut().zip(columns) {
                // `dot` stops at the end of `weights`, and so takes only the earlier values.
                errors.push(column[weights.len()] - dot(weights, column));
            }
            sds.push(sd);
        });
        (errors, sds)
    }
}

/// A stationary ARFIMA model of `y` around a trend. Its parameter vector holds d, then the ARMA
/// `terms`, then the coefficients of the `trend` columns.
pub(crate) struct ExactModel<'a> {
    pub(crate) y: &'a [f64],
    pub(crate) trend: &'a [Vec<f64>],
    pub(crate) terms: ArmaTerms,
}

impl ExactModel<'_> {
    /// Calls `compute` with the process that the parameters describe, and `y` less their trend.
    fn with_process<T>(
        &self,
        parameters: &[f64],
        compute: impl FnOnce(StationaryArfima, &[f64]) -> T,
    ) -> T {
        let ((ar, ma), betas) =
            (self.terms.multiplied_out(parameters), self.terms.trend(parameters));
        let mut deviations = self.y.to_vec();
        self.trend.iter().zip(betas).for_each(|(x, beta)| add_scaled(&mut deviations, -beta, x));
        compute(StationaryArfima { d: parameters[0], ar: &ar, ma: &ma }, &deviations)
    }

    /// Returns the prediction errors e_t, and Σ e_t²/v_t, where v_t is their relative variance.
    pub(crate) fn errors(&self, parameters: &[f64]) -> (Vec<f64>, f64) {
        let (mut errors, sds) =
            self.with_process(parameters, |process, deviations| process.innovations(&[deviations]));
        let rss = errors[0].iter().zip(sds).map(|(error, sd)| (error / sd).powi(2)).sum();
        (errors.remove(0), rss)
    }
}

/// Returns each column's prediction errors, scaled to g·e_t/√v_t as the module's header defines.
fn weighted_errors(process: StationaryArfima, columns: &[&[f64]]) -> Vec<Vec<f64>> {
    let (mut errors, sds) = process.innovations(columns);
    let geometric_mean =
        libm::exp(sds.iter().map(|&sd| libm::log(sd)).sum::<f64>() / sds.len() as f64);
    for column in &mut errors {
        column.iter_mut().zip(&sds).for_each(|(error, sd)| *error *= geometric_mean / sd);
    }
    errors
}

impl LeastSquaresModel for ExactModel<'_> {
    fn residuals(&self, parameters: &[f64]) -> Option<Vec<f64>> {
        let residuals = self.with_process(parameters, |process, deviations| {
            process.is_valid().then(|| weighted_errors(process, &[deviations]))?.pop()
        })?;
        sum_of_squares(&residuals).is_finite().then_some(residuals)
    }

    /// The derivatives are numerical for d, φ and θ. The residuals are linear in the trend's
    /// coefficients, so those derivatives are the negated weighted errors of the trend's columns.
    fn derivatives(&self, parameters: &[f64], residuals: &[f64]) -> Vec<Vec<f64>> {
        let slope = |index: usize| {
            // The difference is central, or one-sided if a step leaves the parameter space. If both
            // steps do, the derivative is 0, and `max(STEP)` avoids a division by zero.
            let [(below, from), (above, to)] = [-STEP, STEP].map(|step| {
                let mut moved = parameters.to_vec();
                moved[index] += step;
                self.residuals(&moved)
                    .map_or((residuals.to_vec(), 0.0), |moved_residuals| (moved_residuals, step))
            });
            above
                .iter()
                .zip(below)
                .map(|(above, below)| (above - below) / (to - from).max(STEP))
                .collect()
        };
        let mut slopes: Vec<Vec<f64>> =
            (0..parameters.len() - self.trend.len()).map(slope).collect();
        if !self.trend.is_empty() {
            let columns: Vec<&[f64]> = self.trend.iter().map(Vec::as_slice).collect();
            let errors =
                self.with_process(parameters, |process, _| weighted_errors(process, &columns));
            slopes.extend(errors.iter().map(|errors| negated(errors)));
        }
        slopes
    }
}
