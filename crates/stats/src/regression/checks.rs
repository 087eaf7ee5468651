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

use super::regress::{RegressOptions, Regression};
use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::least_squares::{Basis, OlsFit, checked_fit, std_errors};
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

/// For each coefficient, the weight of each observation in it: the rows of (X′X)⁻¹X′.
fn weights(fit: &OlsFit) -> Vec<Vec<f64>> {
    let mut weights = vec![vec![0.0; fit.residuals.len()]; fit.coefficients.len()];
    // With X = QR this is R⁻¹Q′, and regressing a column of Q on X gives that column of R⁻¹.
    for column in fit.basis.columns() {
        for (row, share) in weights.iter_mut().zip(fit.basis.fit(column).coefficients) {
            add_scaled(row, share, column);
        }
    }
    weights
}

/// A kind of robust standard errors, and how much sampling noise they have.
#[derive(Clone, Copy)]
struct RobustErrors {
    errors: ErrorModel,
    /// The number of lags with which Newey–West errors would be as noisy.
    lags: usize,
}

/// Pairs `errors` with its number of lags. Returns `None` if Andrews' bandwidth cannot be computed.
fn robust_errors(fit: &OlsFit, errors: ErrorModel) -> Option<RobustErrors> {
    let reach = match errors {
        ErrorModel::Andrews { .. } => fit.score_variance(errors).ok()?.equivalent_lags(errors),
        _ => errors.lags().unwrap_or(0),
    };
    Some(RobustErrors { errors, lags: reach.min(fit.residuals.len() - 1) })
}

/// The small-sample p-value of the robust t `ratio` of the coefficient with these `weights`, were
/// the errors white noise. It allows for two things. Residuals are smaller than the errors where
/// the weights are large, which biases the robust variance down. And a few observations may carry
/// most of the weight, which leaves that variance few degrees of freedom.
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
    // `kept` is the expected robust variance over the true one, before the factor n/(n − k) for k
    // coefficients. HC2 and HC3 divide each squared residual by (1 − leverage)^power.
    let kept = match errors.leverage_power() {
        None => 1.0 - fit.basis.columns().iter().map(weighted).sum::<f64>() / total,
        Some(power) => {
            let share = |(weight, leverage): (&f64, f64)| {
                weight * weight * (1.0 - leverage).powi(1 - power)
            };
            let kept = weights.iter().zip(fit.basis.leverages()).map(share).sum::<f64>() / total;
            // HC2 and HC3 have no factor n/(n − k), so this cancels the one that is applied below.
            kept * fit.residual_df() as f64 / n
        }
    };
    // Satterthwaite's degrees of freedom: the effective number of independent terms in the robust
    // variance. The squares of the Newey–West weights add up to about 2/3 of what the weights do.
    let squares: Vec<f64> = weights.iter().map(|weight| weight * weight / total).collect();
    let freedom = 1.0 / bartlett_sum(&[squares], lags * 2 / 3)[0];
    let square = ratio * ratio * kept.max(0.0) * n / fit.residual_df() as f64;
    // A squared t ratio is F with 1 degree of freedom in the numerator.
    f_tail(square, 1, (freedom.round() as usize).max(1))
}

/// How often, approximately, a robust t test at the 5% level rejects a true null (its *size*), for
/// the coefficient with these `weights`. The square root approximates Student's two-sided 5% point.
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
    /// Repeats the regression, and fills in the default Newey–West lags if none were given.
    fn fit(&self) -> Option<(OlsFit, ErrorModel)> {
        let fit = checked_fit(self.y, self.x, self.options.trend).ok()?.1;
        Some((fit, self.options.errors.with_lags_for(self.y.len()).ok()?))
    }

    /// Warns of faults in the set-up, as opposed to the data `y`: too many lags, or a coefficient
    /// that rests on so few observations that its robust 5% test has a size above 12%.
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
        // Whether any coefficient but the constant, which comes first, is significant.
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
        // The first of three warnings that applies to one coefficient: autocorrelation, a changing
        // variance, or a sample too short for robust standard errors.
        let of_term = |(term, weights): (usize, Vec<f64>)| {
            let (p_value, used) = (result.p_values[term], result.std_errors[term]);
            // The coefficient's p-value if its variance were `factor` times as large.
            let p_value_under = |factor: f64| {
                t_p_values(&[fit.coefficients[term]], &[used * factor.sqrt()], fit.residual_df())[0]
            };
            let (serial, robust) = (understatements[term], (white[term] / used).powi(2));
            // White's standard error may be below the classical one only because a few observations
            // carry the weight. It is then trusted only if its own test has about the right size.
            let white_errors = RobustErrors { errors: ErrorModel::White, lags: 0 };
            let is_sound = || robust > 1.0 || robust_size(&fit, &weights, white_errors) < 0.08;
            let in_this_sample = || {
                let ratio =
                    (errors != ErrorModel::Classical).then_some(fit.coefficients[term] / used)?;
                let second_p_value = robust_p_value(ratio, &fit, &weights, as_used);
                // A larger second p-value points to a coefficient with too few observations, of
                // which `check_design` warns.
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
        // The search runs from the last coefficient, since a slope matters more than the constant.
        weights.into_iter().enumerate().rev().find_map(of_term)
    }
}

/// Warns that significant terms may be spurious, if the residuals of `regression` may have a unit
/// root.
pub(super) fn check_spurious(regression: &OlsFit) -> Option<Warning> {
    // The Dickey–Fuller regression of the residuals' changes on their lagged level and on up to
    // four lagged changes. The level's coefficient is the autoregressive root less 1.
    let (residuals, changes) = (&regression.residuals, differences(&regression.residuals));
    let (lags, end) = ((changes.len() / 25).min(4), changes.len());
    let mut columns = vec![&residuals[lags..end]];
    columns.extend((1..=lags).map(|lag| &changes[lags - lag..end - lag]));
    let fit = OlsFit::new(&changes[lags..], &columns).ok()?;
    let ratio = fit.coefficients[0] / fit.basis.std_errors(fit.rss / fit.residual_df() as f64)[0];
    // Near the 1% point of the Engle–Granger test of no cointegration, which falls with each
    // regressor. The warning needs that test not to reject, and the root to be above 0.7.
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
