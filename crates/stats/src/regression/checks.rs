//! Checks whether the errors of a regression are what its standard errors, or a test on it, assume.
//!
//! When a script runs a regression, a Wald test or a test for breaks, these checks make its warnings. No
//! number in a result depends on them. Most compute a second p-value that allows for autocorrelation, a
//! changing variance or a short sample. They warn if it *overturns* a rejection (takes it away), or
//! *reverses* a failure to reject. A p-value is *starred* if it is below 0.1. An estimate is a weighted
//! sum of the observations, and its *understatement* is the factor by which the variance in use falls
//! short of the variance under AR(1) errors.

use super::regress::{RegressOptions, Regression};
use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::least_squares::{Basis, OlsFit, checked_fit, std_errors};
use crate::tools::long_run_variance::{bartlett_sum, quadratic_spectral_sum};
use crate::tools::second_look::*;
use crate::{ErrorModel, Warning};

/// A variance that is off by this factor gets a warning whatever the verdict, if the evidence is
/// strong: the standard errors and intervals are published too.
const FAR_OFF: f64 = 2.0;
/// The p-value below which the evidence against an assumption counts as strong.
const STRONG_EVIDENCE: f64 = 0.001;
/// Newey–West errors reject too often with fewer observations than this for each lag.
const OBSERVATIONS_PER_LAG: usize = 6;

/// The residuals of a fit, with what is needed to check them for autocorrelation and a changing variance.
pub(crate) struct ResidualDiagnostics<'a> {
    pub(crate) values: &'a [f64],
    /// The orthonormal regressors.
    pub(crate) basis: &'a Basis,
    /// About how many means were fitted, each of which lowers the autocorrelations by 1/n.
    pub(crate) fitted_means: usize,
    /// What the standard errors in use allow for.
    pub(crate) errors: ErrorModel,
}

impl ResidualDiagnostics<'_> {
    /// The first autocorrelation of `values`, corrected for its small-sample bias and kept clear of ±1.
    fn autocorrelation(&self, values: &[f64]) -> f64 {
        let sample_value =
            dot(values, &values[1..]) / sum_of_squares(values).max(f64::MIN_POSITIVE);
        let bias = (self.fitted_means as f64 * (1.0 + sample_value) + 2.0 * sample_value)
            / values.len() as f64;
        (sample_value + bias).clamp(-0.97, 0.97)
    }

    /// The first autocorrelation of the errors.
    pub(super) fn first_autocorrelation(&self) -> f64 {
        self.autocorrelation(self.values)
    }

    /// For each set of weights, the long-run variance of weights times errors under an AR(1) model,
    /// divided by the estimate in use.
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
            let used = match bandwidth {
                Some(bandwidth) => quadratic_spectral_sum(&[scores], bandwidth)[0],
                None => bartlett_sum(&[scores], self.errors.lags().unwrap_or(0))[0],
            };
            if used > 0.0 { (1.0 + root) / (1.0 - root) * plain / used } else { 1.0 }
        };
        weight_sets.iter().map(understatement).collect()
    }

    /// The mean factor by which the variance is understated, over several orthonormal sets of weights.
    pub(super) fn understatement(&self, weight_sets: &[Vec<f64>]) -> f64 {
        mean(&self.understatements(weight_sets))
    }

    /// The mean factor by which the variance is understated, over all the regressors.
    pub(crate) fn mean_understatement(&self) -> f64 {
        self.understatement(self.basis.columns())
    }

    /// Warns if autocorrelation in the errors matters. Allowing for it makes the variance `factor` times
    /// as large, and turns `p_value` into `second_p_value`.
    pub(crate) fn serial_correlation(
        &self,
        factor: f64,
        p_value: f64,
        second_p_value: f64,
    ) -> Option<Warning> {
        let root = self.first_autocorrelation();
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

    /// The p-value of the hypothesis that the variance moves neither over time nor with the regressors.
    pub(crate) fn homoskedasticity(&self) -> f64 {
        let over_time =
            constant_variance_p_value(&multiplied(self.values, &[self.first_autocorrelation()]));
        (2.0 * over_time.min(white_test_p_value(self.values, self.basis.columns()))).min(1.0)
    }

    /// Warns if a changing variance matters. Classical errors give `p_value`, and White's give
    /// `second_p_value` and `factor` times the variance.
    pub(crate) fn changing_variance(
        &self,
        factor: f64,
        p_value: f64,
        second_p_value: f64,
    ) -> Option<Warning> {
        let is_off = factor > FAR_OFF && is_starred(p_value);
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

/// The p-value of White's test that the squared residuals do not move with `columns` or their squares.
pub(crate) fn white_test_p_value(residuals: &[f64], columns: &[impl AsRef<[f64]>]) -> f64 {
    let squared = |values: &[f64]| {
        let scale = sum_of_squares(values).max(f64::MIN_POSITIVE);
        centered(&values.iter().map(|value| value * value / scale).collect::<Vec<_>>())
    };
    let mut basis = Basis::default();
    for column in columns.iter().map(AsRef::as_ref) {
        let deviations = centered(column);
        if !is_rounding_error(sum_of_squares(&deviations), column) {
            // The square of a dummy is the dummy again, and is left out.
            let _ = (basis.push(squared(&deviations)), basis.push(deviations));
        }
    }
    let mut squares = squared(residuals);
    let (total, explained) =
        (sum_of_squares(&squares), sum_of_squares(&basis.project_out(&mut squares)));
    match basis.columns().len() {
        count if count == 0 || total == 0.0 => 1.0,
        count => chi_squared_tail(residuals.len() as f64 * explained / total, count as f64),
    }
}

/// For each coefficient, the weight of each observation in it: the rows of (X′X)⁻¹X′.
fn weights(fit: &OlsFit) -> Vec<Vec<f64>> {
    let mut weights = vec![vec![0.0; fit.residuals.len()]; fit.coefficients.len()];
    for column in fit.basis.columns() {
        for (row, share) in weights.iter_mut().zip(fit.basis.fit(column).coefficients) {
            add_scaled(row, share, column);
        }
    }
    weights
}

/// A kind of robust errors, and how noisy it is.
#[derive(Clone, Copy)]
struct RobustErrors {
    errors: ErrorModel,
    /// The number of lags with which Newey–West errors would be as noisy.
    lags: usize,
}

fn robust_errors(fit: &OlsFit, errors: ErrorModel) -> Option<RobustErrors> {
    let reach = match errors {
        ErrorModel::Andrews { .. } => fit.score_variance(errors).ok()?.equivalent_lags(errors),
        _ => errors.lags().unwrap_or(0),
    };
    Some(RobustErrors { errors, lags: reach.min(fit.residuals.len() - 1) })
}

/// The small-sample p-value of the robust t `ratio` of the coefficient with these `weights`, were the
/// errors white noise. It allows for two things: the residuals understate the errors where the weights
/// are large, and few of them carry the variance.
fn robust_p_value(
    ratio: f64,
    fit: &OlsFit,
    weights: &[f64],
    RobustErrors { errors, lags }: RobustErrors,
) -> f64 {
    let weighted = |column: &Vec<f64>| {
        let scores: Vec<f64> = column.iter().zip(weights).map(|(q, w)| q * w).collect();
        bartlett_sum(&[scores], lags)[0]
    };
    let (total, n) = (sum_of_squares(weights), weights.len() as f64);
    let kept = match errors.leverage_power() {
        None => 1.0 - fit.basis.columns().iter().map(weighted).sum::<f64>() / total,
        Some(power) => {
            let share = |(weight, leverage): (&f64, f64)| {
                weight * weight * (1.0 - leverage).powi(1 - power)
            };
            let kept = weights.iter().zip(fit.basis.leverages()).map(share).sum::<f64>() / total;
            // HC2 and HC3 errors have no factor for the degrees of freedom.
            kept * fit.residual_df() as f64 / n
        }
    };
    let squares: Vec<f64> = weights.iter().map(|weight| weight * weight / total).collect();
    let freedom = 1.0 / bartlett_sum(&[squares], lags * 2 / 3)[0];
    let square = ratio * ratio * kept.max(0.0) * n / fit.residual_df() as f64;
    f_tail(square, 1, (freedom.round() as usize).max(1))
}

/// The approximate true size of a robust t test at the nominal 5% level, for the coefficient with these
/// `weights`. The square root approximates the two-sided 5% point of Student's t.
fn robust_size(fit: &OlsFit, weights: &[f64], errors: RobustErrors) -> f64 {
    robust_p_value((3.84 + 9.5 / fit.residual_df() as f64).sqrt(), fit, weights, errors)
}

/// A warning if Newey–West errors have too many lags for `n` observations.
pub(crate) fn too_many_lags(errors: ErrorModel, n: usize) -> Option<Warning> {
    lags_beyond(errors.lags()?, n, OBSERVATIONS_PER_LAG)
}

/// The checks of [`regress`](super::regress()), which has accepted these arguments.
pub struct RegressionChecks<'a> {
    /// The dependent series.
    pub y: &'a [f64],
    /// The regressors.
    pub x: &'a [&'a [f64]],
    /// The options that the regression was run with.
    pub options: &'a RegressOptions,
    /// Gives the name of the coefficient with this index.
    pub name: &'a dyn Fn(usize) -> String,
}

impl RegressionChecks<'_> {
    fn fit(&self) -> Option<(OlsFit, ErrorModel)> {
        let fit = checked_fit(self.y, self.x, self.options.trend).ok()?.1;
        Some((fit, self.options.errors.with_lags_for(self.y.len()).ok()?))
    }

    /// Warns of what does not depend on `y`: too many lags, or a coefficient that rests on few observations.
    pub fn check_design(&self) -> Option<Warning> {
        const LARGEST_SIZE: f64 = 0.12;
        if let Some(warning) = too_many_lags(self.options.errors, self.y.len()) {
            return Some(warning);
        }
        let (fit, errors) =
            (self.options.errors != ErrorModel::Classical).then(|| self.fit())??;
        let errors = robust_errors(&fit, errors)?;
        let (term, size) =
            first_largest(weights(&fit).iter().map(|weights| robust_size(&fit, weights, errors)));
        (size > LARGEST_SIZE).then(|| {
            let message = format!(
                "the coefficient of `{}` rests on too few observations for robust errors, which \
                 make its standard error too small",
                (self.name)(term)
            );
            Warning::new(Caution::Leverage, message).hint("quote it with `errors: \"classical\"`")
        })
    }

    /// Warns if the residuals suggest a spurious regression, or standard errors that mislead.
    pub fn check_data(&self, result: &Regression) -> Option<Warning> {
        let (fit, errors) = self.fit()?;
        let terms = self.options.trend.terms();
        let is_significant = result.p_values[terms.min(1)..].iter().copied().any(is_starred);
        if let Some(warning) = is_significant.then(|| check_spurious(&fit)).flatten() {
            return Some(warning);
        }
        let residuals = ResidualDiagnostics {
            values: &fit.residuals,
            basis: &fit.basis,
            fitted_means: terms,
            errors,
        };
        let white = std_errors(&fit.covariance(ErrorModel::White).ok()?);
        let (weights, as_used) = (weights(&fit), robust_errors(&fit, errors)?);
        let understatements = residuals.understatements(&weights);
        let of_term = |(term, weights): (usize, Vec<f64>)| {
            let (p_value, used) = (result.p_values[term], result.std_errors[term]);
            let p_value_under = |factor: f64| {
                t_p_values(&[fit.coefficients[term]], &[used * factor.sqrt()], fit.residual_df())[0]
            };
            let (serial, robust) = (understatements[term], (white[term] / used).powi(2));
            // White errors that are far smaller come from leverage, and show nothing.
            let white_errors = RobustErrors { errors: ErrorModel::White, lags: 0 };
            let is_sound = || robust > 1.0 || robust_size(&fit, &weights, white_errors) < 0.08;
            let in_this_sample = || {
                let ratio =
                    (errors != ErrorModel::Classical).then_some(fit.coefficients[term] / used)?;
                let second_p_value = robust_p_value(ratio, &fit, &weights, as_used);
                // A coefficient with too few observations altogether has its own warning.
                (overturns(p_value, second_p_value) && second_p_value < 0.3).then(|| {
                    let effect = contrast(p_value, "allowing for their own noise", second_p_value);
                    let message =
                        format!("robust errors are too small in a sample this short: {effect}");
                    Warning::new(Caution::Asymptotics, message).hint(match errors.lags() {
                        Some(_) => "quote the larger p-value, or use fewer `lags`",
                        None => "quote the larger p-value",
                    })
                })
            };
            let warning = residuals
                .serial_correlation(serial, p_value, p_value_under(serial))
                .or_else(|| {
                    residuals
                        .changing_variance(robust, p_value, p_value_under(robust))
                        .filter(|_| is_sound())
                })
                .or_else(in_this_sample)?;
            let message = format!("{}, for `{}`", warning.message, (self.name)(term));
            Some(Warning { message: message.into(), ..warning })
        };
        // A slope matters more than the constant.
        weights.into_iter().enumerate().rev().find_map(of_term)
    }
}

/// Warns that significant terms may be spurious, if the residuals of `regression` may have a unit root.
pub(super) fn check_spurious(regression: &OlsFit) -> Option<Warning> {
    // The Dickey–Fuller regression, with up to four lagged differences.
    let (residuals, changes) = (&regression.residuals, differences(&regression.residuals));
    let (lags, end) = ((changes.len() / 25).min(4), changes.len());
    let mut columns = vec![&residuals[lags..end]];
    columns.extend((1..=lags).map(|lag| &changes[lags - lag..end - lag]));
    let fit = OlsFit::new(&changes[lags..], &columns).ok()?;
    let ratio = fit.coefficients[0] / fit.basis.std_errors(fit.rss / fit.residual_df() as f64)[0];
    // Near the 1% point of the Engle–Granger test, which falls with each regressor.
    let critical = -3.5 - 0.4 * (regression.coefficients.len().min(6) - 1) as f64;
    (ratio > critical && fit.coefficients[0] > -0.3).then(|| {
        let message = format!(
            "the residuals have a root of {:.2} that may be a unit root, which \
             makes unrelated terms look significant",
            1.0 + fit.coefficients[0]
        );
        Warning::new(Caution::SpuriousRegression, message)
            .hint("regress the differences, with `diff`")
    })
}
