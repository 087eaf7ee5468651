//! Checks whether the errors of a regression are what its standard errors, or a test on it, assume.
//!
//! When a user runs a regression, a Wald test or a test for breaks, these checks make its warnings.
//! No number in a result depends on them. Most compute a second p-value that allows for
//! autocorrelation, a changing variance or a short sample, and compare it with the reported one:
//!
//! - `is_starred(p)`: p is below 0.1, so that the test rejects.
//! - `overturns(p, second)`: the test rejects, but the second p-value clearly does not.
//! - `reverses(p, second)`: the test does not reject, but the second p-value is below 0.025.
//! - `contrast(p, how, second)` writes both p-values for a message.
//!
//! An estimate is a weighted sum of the observations, and its *scores* are the weights times the
//! residuals. Its *understatement* is its variance if the scores are AR(1), divided by the variance
//! that the chosen [`ErrorModel`] gives it. That model is the kind of standard errors: classical,
//! robust to heteroskedasticity (White, HC2, HC3), or to autocorrelation too (Newey–West, Andrews).

use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::least_squares::Basis;
use crate::tools::long_run_variance::{bartlett_sum, quadratic_spectral_sum};
use crate::tools::second_look::*;
use crate::{ErrorModel, Warning};

/// Standard errors and intervals are published too. So if a significant estimate's variance is too
/// small by this factor, and the evidence is strong, it gets a warning even if it stays
/// significant.
const FAR_OFF: f64 = 2.0;
/// The p-value below which the evidence against an assumption counts as strong.
const STRONG_EVIDENCE: f64 = 0.001;
/// Newey–West errors reject too often with fewer observations than this for each lag.
const OBSERVATIONS_PER_LAG: usize = 6;

/// The residuals of a fit, with what is needed to check them for autocorrelation and a changing
/// variance.
pub(crate) struct ResidualDiagnostics<'a> {
    /// The residuals.
    pub(crate) values: &'a [f64],
    /// The regressors, whose `columns()` are orthonormal and span the same space.
    pub(crate) basis: &'a Basis,
    /// About how many means were fitted, each of which lowers the autocorrelations by 1/n.
    pub(crate) fitted_means: usize,
    /// What the standard errors in use allow for.
    pub(crate) errors: ErrorModel,
}

impl ResidualDiagnostics<'_> {
    /// The first autocorrelation of `values`, corrected for its small-sample bias and kept clear of
    /// ±1.
    fn autocorrelation(&self, values: &[f64]) -> f64 {
        let sample_value =
            dot(values, &values[1..]) / sum_of_squares(values).max(f64::MIN_POSITIVE);
        // The first-order bias of an estimated AR(1) coefficient, after removing the fitted means.
        let bias = (self.fitted_means as f64 * (1.0 + sample_value) + 2.0 * sample_value)
            / values.len() as f64;
        (sample_value + bias).clamp(-0.97, 0.97)
    }

    /// The first autocorrelation of the errors.
    pub(super) fn first_autocorrelation(&self) -> f64 {
        self.autocorrelation(self.values)
    }

    /// Returns the understatement of each estimate, given the estimate's weights. Prewhitened
    /// standard errors have fitted an AR(1) to the scores already, so their understatement is 1.
    fn understatements(&self, weight_sets: &[Vec<f64>]) -> Vec<f64> {
        let is_andrews = matches!(self.errors, ErrorModel::Andrews { .. });
        let variance = is_andrews.then(|| self.errors.score_variance(self.basis, self.values).ok());
        let bandwidth = variance.flatten().and_then(|variance| variance.bandwidth);
        let understatement = |weights: &Vec<f64>| {
            if self.errors.is_prewhitened() {
                return 1.0;
            }
            let scores: Vec<f64> = weights.iter().zip(self.values).map(|(w, e)| w * e).collect();
            let (root, plain) = (self.autocorrelation(&scores), sum_of_squares(&scores));
            // The kernel estimate in use, as a 1 × 1 matrix: Andrews' if there is a bandwidth, and
            // otherwise Newey and West's, which without lags is the plain sum of squares.
            let used = match bandwidth {
                Some(bandwidth) => quadratic_spectral_sum(&[scores], bandwidth)[0],
                None => bartlett_sum(&[scores], self.errors.lags().unwrap_or(0))[0],
            };
            // An AR(1) with coefficient ρ has (1 + ρ)/(1 − ρ) times the long-run variance of white
            // noise that varies as much.
            if used > 0.0 { (1.0 + root) / (1.0 - root) * plain / used } else { 1.0 }
        };
        weight_sets.iter().map(understatement).collect()
    }

    /// The mean factor by which the variance is understated, over several orthonormal sets of
    /// weights.
    pub(super) fn understatement(&self, weight_sets: &[Vec<f64>]) -> f64 {
        mean(&self.understatements(weight_sets))
    }

    /// The mean factor by which the variance is understated, over all the regressors.
    pub(crate) fn mean_understatement(&self) -> f64 {
        self.understatement(self.basis.columns())
    }

    /// Warns if autocorrelation in the errors matters. Allowing for it makes the variance `factor`
    /// times as large, and turns `p_value` into `second_p_value`.
    pub(crate) fn serial_correlation(
        &self,
        factor: f64,
        p_value: f64,
        second_p_value: f64,
    ) -> Option<Warning> {
        let root = self.first_autocorrelation();
        // A one-sided p-value for no autocorrelation: the smaller, the stronger the evidence.
        let evidence = normal_cdf(-root.abs() * (self.values.len() as f64).sqrt());
        let is_off = factor > FAR_OFF && is_starred(p_value) && evidence < STRONG_EVIDENCE;
        let is_masked = reverses(p_value, second_p_value) && evidence < STRONG_EVIDENCE;
        let effect = match () {
            () if overturns(p_value, second_p_value) && evidence < 0.25 || is_masked => {
                contrast(p_value, "allowing for that", second_p_value)
            }
            () if is_off => {
                format!("the standard errors may be {:.1} times too small", factor.sqrt())
            }
            () => return None,
        };
        let message = format!("the errors have an autocorrelation of {root:.2}: {effect}");
        let hint = "use `errors: \"newey_west\", prewhiten: true`, or add a lag of the series to the regressors";
        Some(Warning::new(Caution::SerialCorrelation, message).hint(hint))
    }

    /// The p-value of the hypothesis that the variance moves neither over time nor with the
    /// regressors.
    pub(crate) fn homoskedasticity(&self) -> f64 {
        // The first test looks for shifts or clusters in the variance of e_t − ρ·e_{t−1}, with ρ
        // the first autocorrelation. The smaller p-value of the two tests is doubled (Bonferroni).
        let over_time =
            constant_variance_p_value(&multiplied(self.values, &[self.first_autocorrelation()]));
        (2.0 * over_time.min(white_test_p_value(self.values, self.basis.columns()))).min(1.0)
    }

    /// Warns if a changing variance matters. Classical standard errors give `p_value`, and White's
    /// give `second_p_value` and `factor` times the variance.
    pub(crate) fn changing_variance(
        &self,
        factor: f64,
        p_value: f64,
        second_p_value: f64,
    ) -> Option<Warning> {
        let is_off = factor > FAR_OFF && is_starred(p_value);
        // The p-value of constant variance must be below `needed` for a warning.
        let needed = match () {
            () if self.errors != ErrorModel::Classical => return None,
            () if overturns(p_value, second_p_value) => 0.1,
            () if is_off || reverses(p_value, second_p_value) => STRONG_EVIDENCE,
            () => return None,
        };
        let effect = match is_off && !overturns(p_value, second_p_value) {
            true => format!("the standard errors are {:.1} times too small", factor.sqrt()),
            false => contrast(p_value, "allowing for that", second_p_value),
        };
        (self.homoskedasticity() < needed).then(|| {
            let message = format!("the variance of the errors is not constant: {effect}");
            Warning::new(Caution::ChangingVariance, message).hint("use `errors: \"white\"`")
        })
    }
}

/// The p-value of White's test that the squared residuals do not move with `columns` or their
/// squares.
pub(crate) fn white_test_p_value(residuals: &[f64], columns: &[impl AsRef<[f64]>]) -> f64 {
    let squared = |values: &[f64]| {
        let scale = sum_of_squares(values).max(f64::MIN_POSITIVE);
        centered(&values.iter().map(|value| value * value / scale).collect::<Vec<_>>())
    };
    let mut basis = Basis::default();
    for column in columns.iter().map(AsRef::as_ref) {
        let deviations = centered(column);
        if !is_rounding_error(sum_of_squares(&deviations), column) {
            // `push` refuses a collinear column, such as the square of a dummy, so it is left out.
            let _ = (basis.push(squared(&deviations)), basis.push(deviations));
        }
    }
    let mut squares = squared(residuals);
    // The statistic is n·R². `project_out` returns the coordinates of the fitted values.
    let (total, explained) =
        (sum_of_squares(&squares), sum_of_squares(&basis.project_out(&mut squares)));
    match basis.columns().len() {
        count if count == 0 || total == 0.0 => 1.0,
        count => chi_squared_tail(residuals.len() as f64 * explained / total, count as f64),
    }
}

/// A warning if Newey–West errors have too many lags for `n` observations.
pub(crate) fn too_many_lags(errors: ErrorModel, n: usize) -> Option<Warning> {
    lags_beyond(errors.lags()?, n, OBSERVATIONS_PER_LAG)
}
