//! The exact Gaussian likelihood of a stationary ARFIMA model (Sowell 1992), by the errors of
//! predicting each observation from all those before it.
//!
//! With v_t the variance of such an error over σ², the likelihood is highest where the errors, each
//! over √v_t and times the geometric mean of those roots, have the least sum of squares.

use super::marquardt::Model;
use crate::stats::numeric::*;
use crate::stats::tools::stationary_noise::{noise_innovations, noise_variance};

/// Autocovariances take longer to die out the nearer a root is to 1.
const LARGEST_ROOT: f64 = 0.999;
/// The step of the numerical derivatives.
const STEP: f64 = 1e-5;

/// (1 − φ₁L − …)·Δ^d·x = (1 + θ₁L + …)·e, with d from −1 to below ½.
#[derive(Clone, Copy)]
pub(crate) struct Stationary<'a> {
    pub(crate) d: f64,
    pub(crate) ar: &'a [f64],
    pub(crate) ma: &'a [f64],
}

impl Stationary<'_> {
    fn is_valid(self) -> bool {
        let Self { d, ar, ma } = self;
        -1.0 < d && d < 0.5 && roots_within(ar, LARGEST_ROOT) && roots_within(&negated(ma), 1.0)
    }

    /// At lags 0 to n − 1, for unit shocks: those of fractional noise, filtered forwards and backwards.
    fn autocovariances(self, n: usize) -> Vec<f64> {
        let radius = if self.ar.is_empty() { 0.0 } else { root_radius(self.ar).min(LARGEST_ROOT) };
        let margin = self.ar.len() + self.ma.len() + (40.0 / (1.0 - radius)) as usize;
        let mut noise = vec![noise_variance(self.d)];
        for lag in 1..n + margin {
            noise.push(noise[lag - 1] * (lag as f64 - 1.0 + self.d) / (lag as f64 - self.d));
        }
        let mut both: Vec<f64> = noise[1..=margin].iter().rev().chain(&noise).copied().collect();
        for _ in 0..2 {
            both = divided(&multiplied(&both, &negated(self.ma)), self.ar);
            both.reverse();
        }
        both[margin..margin + n].to_vec()
    }

    /// Gives `visit`, for each t below n, the weights of the t earlier values in the best prediction,
    /// and the standard deviation of its error. This is the recursion of Durbin and Levinson.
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
                    .map(|(own, mirrored)| own - partial * mirrored),
            );
            std::mem::swap(&mut weights, &mut next);
            variance *= 1.0 - partial * partial;
        }
    }

    /// The errors of those predictions for each column, and their standard deviations.
    fn innovations(self, columns: &[&[f64]]) -> (Vec<Vec<f64>>, Vec<f64>) {
        if self.ar.is_empty() && self.ma.is_empty() {
            return noise_innovations(self.d, columns);
        }
        let (mut errors, mut sds) = (vec![Vec::new(); columns.len()], Vec::new());
        self.predict(columns[0].len(), |weights, sd| {
            for (errors, column) in errors.iter_mut().zip(columns) {
                errors.push(column[weights.len()] - dot(weights, column));
            }
            sds.push(sd);
        });
        (errors, sds)
    }
}

/// Its parameters are d, then φ, then θ, then the coefficients of the `trend` columns.
pub(crate) struct ExactModel<'a> {
    pub(crate) y: &'a [f64],
    pub(crate) trend: &'a [Vec<f64>],
    pub(crate) ar: usize,
}

impl ExactModel<'_> {
    fn parts<'p>(&self, parameters: &'p [f64]) -> (Stationary<'p>, Vec<f64>) {
        let (dynamics, betas) = parameters.split_at(parameters.len() - self.trend.len());
        let (ar, ma) = dynamics[1..].split_at(self.ar);
        let mut deviations = self.y.to_vec();
        self.trend.iter().zip(betas).for_each(|(x, beta)| add_scaled(&mut deviations, -beta, x));
        (Stationary { d: dynamics[0], ar, ma }, deviations)
    }

    /// The errors of the predictions, and their sum of squares once each is over √v_t.
    pub(crate) fn errors(&self, parameters: &[f64]) -> (Vec<f64>, f64) {
        let (process, deviations) = self.parts(parameters);
        let (mut errors, sds) = process.innovations(&[&deviations]);
        let rss = errors[0].iter().zip(sds).map(|(error, sd)| (error / sd).powi(2)).sum();
        (errors.remove(0), rss)
    }
}

fn weighted(process: Stationary, columns: &[&[f64]]) -> Vec<Vec<f64>> {
    let (mut errors, sds) = process.innovations(columns);
    let typical = libm::exp(sds.iter().map(|&sd| libm::log(sd)).sum::<f64>() / sds.len() as f64);
    for column in &mut errors {
        column.iter_mut().zip(&sds).for_each(|(error, sd)| *error *= typical / sd);
    }
    errors
}

impl Model for ExactModel<'_> {
    fn residuals(&self, parameters: &[f64]) -> Option<Vec<f64>> {
        let (process, deviations) = self.parts(parameters);
        let residuals = process.is_valid().then(|| weighted(process, &[&deviations]))?.pop()?;
        sum_of_squares(&residuals).is_finite().then_some(residuals)
    }

    fn derivatives(&self, parameters: &[f64], residuals: &[f64]) -> Vec<Vec<f64>> {
        let slope = |index: usize| {
            // At a bound, the difference has one side.
            let [(below, from), (above, to)] = [-STEP, STEP].map(|step| {
                let mut moved = parameters.to_vec();
                moved[index] += step;
                self.residuals(&moved).map_or((residuals.to_vec(), 0.0), |left| (left, step))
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
            slopes.extend(
                weighted(self.parts(parameters).0, &columns).iter().map(|own| negated(own)),
            );
        }
        slopes
    }
}
