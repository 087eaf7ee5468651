//! Ordinary least squares, y_t = x′_t·β + e_t, with classical or robust standard errors.
//!
//! `LinearFit` validates the data and solves for the coefficients. This file adds the statistics
//! that a regression table reports: p-values, R², the Durbin–Watson statistic, information criteria
//! and the F test of the slopes.

use super::wald::{WaldTest, exclusions};
use crate::numeric::{centered, differences, sum_of_squares, t_p_values};
use crate::tools::least_squares::{LinearFit, std_errors};
use crate::{ErrorModel, Result, Trend, options};

options! {
    /// Options of [`regress`].
    RegressOptions {
        /// The deterministic terms, which come before the other regressors. Time runs from 1.
        trend: Trend = Trend::Constant,
        /// The kind of standard errors: classical, or one of the robust kinds.
        errors: ErrorModel = ErrorModel::Classical,
    }
}

/// The result of [`regress`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Regression {
    /// The deterministic terms' coefficients, and then the regressors'.
    pub coefficients: Vec<f64>,
    /// The standard error of each coefficient.
    pub std_errors: Vec<f64>,
    /// The two-sided p-value of each coefficient, from Student's t.
    pub p_values: Vec<f64>,
    /// The data less the fitted values.
    pub residuals: Vec<f64>,
    /// The residual sum of squares.
    pub rss: f64,
    /// The standard error of the regression, √(RSS/(n − k)) for k coefficients.
    pub residual_sd: f64,
    /// The share explained of the variation about the mean, or about zero without a constant.
    pub r_squared: f64,
    /// R² corrected for degrees of freedom.
    pub adjusted_r_squared: f64,
    /// The Durbin–Watson statistic, which is near 2 if the residuals have no first autocorrelation.
    pub durbin_watson: f64,
    /// The number of autocovariances in Newey–West errors; `None` for other errors.
    pub lags: Option<usize>,
    /// The kernel bandwidth of Andrews' (1991) standard errors; `None` for the other kinds.
    pub bandwidth: Option<f64>,
    /// The covariance of the coefficients, by rows.
    pub covariance: Vec<Vec<f64>>,
    /// Akaike's criterion for normal errors, −2·log-likelihood + 2·(coefficients + 1).
    pub aic: f64,
    /// Schwarz's criterion for normal errors, −2·log-likelihood + ln(n)·(coefficients + 1).
    pub bic: f64,
    /// The Wald F statistic of all coefficients but the constant; `None` if there are no others, or
    /// their covariance is singular.
    pub f_statistic: Option<f64>,
    /// The p-value of `f_statistic`.
    pub f_p_value: Option<f64>,
}

/// Which of the costly fields of a [`Regression`] are wanted. The others are left empty, or zero.
#[derive(Clone, Copy)]
pub struct RegressionParts {
    /// The p-values of the coefficients.
    pub p_values: bool,
    /// The residuals.
    pub residuals: bool,
    /// The Durbin–Watson statistic.
    pub durbin_watson: bool,
    /// R², adjusted R² and the information criteria.
    pub goodness_of_fit: bool,
    /// The covariance matrix.
    pub covariance: bool,
    /// The F statistic and its p-value.
    pub f_test: bool,
}

impl RegressionParts {
    /// Every field.
    pub const ALL: Self = Self {
        p_values: true,
        residuals: true,
        durbin_watson: true,
        goodness_of_fit: true,
        covariance: true,
        f_test: true,
    };
}

/// Regresses `y` on deterministic terms and the columns `x`, by ordinary least squares.
///
/// The standard errors are classical, or robust to heteroskedasticity or to autocorrelation too, as
/// `options.errors` says. Each p-value tests that one coefficient is zero, against a two-sided
/// alternative.
///
/// # Errors
///
/// Fails if there is no regressor, the regressors are collinear, there are too many lags, or the
/// data are too few, not finite, differ in length or fit exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::regress;
///
/// // y is 1 + 2x, plus errors of ±0.1 that are uncorrelated with x.
/// let (x, y) = ([1.0, 2.0, 3.0, 4.0], [3.1, 4.9, 6.9, 9.1]);
/// let fit = regress(&y, &[&x], &Default::default())?;
/// assert!((fit.coefficients[0] - 1.0).abs() < 1e-12);
/// assert!((fit.coefficients[1] - 2.0).abs() < 1e-12);
/// assert!(fit.p_values[1] < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - White (1980), "A heteroskedasticity-consistent covariance matrix estimator and a direct test
///   for heteroskedasticity", *Econometrica* 48, 817–838.
/// - MacKinnon and White (1985), "Some heteroskedasticity-consistent covariance matrix estimators
///   with improved finite sample properties", *Journal of Econometrics* 29, 305–325.
/// - Newey and West (1987), "A simple, positive semi-definite, heteroskedasticity and
///   autocorrelation consistent covariance matrix", *Econometrica* 55, 703–708.
/// - Andrews (1991), "Heteroskedasticity and autocorrelation consistent covariance matrix
///   estimation", *Econometrica* 59, 817–858.
pub fn regress(y: &[f64], x: &[&[f64]], options: &RegressOptions) -> Result<Regression> {
    regress_in_part(y, x, options, RegressionParts::ALL)
}

/// Computes [`regress`] with only the `wanted` parts. Neither their values nor the errors depend on
/// which those are.
pub fn regress_in_part(
    y: &[f64],
    x: &[&[f64]],
    options: &RegressOptions,
    wanted: RegressionParts,
) -> Result<Regression> {
    let fit = LinearFit::new(y, x, options.trend)?;
    let (n, size, rss, freedom) =
        (y.len() as f64, fit.coefficients.len(), fit.rss, fit.residual_df);
    // Fills in the default number of Newey–West lags, or checks the given one.
    let errors = options.errors.with_lags_for(y.len())?;
    let is_robust = errors != ErrorModel::Classical;
    // The middle matrix of the sandwich formula: the variance of Σ regressors × residual.
    let scores = (is_robust || wanted.covariance || wanted.f_test)
        .then(|| fit.score_variance(errors))
        .transpose()?;
    let covariance = (scores.as_ref().filter(|_| is_robust || wanted.covariance))
        .map(|scores| fit.covariance_from(scores));
    let std_errors = match &covariance {
        Some(covariance) if is_robust => std_errors(covariance),
        _ => fit.classical_std_errors(),
    };
    // The F test is of every coefficient but the constant, which comes first.
    let slopes = options.trend.terms().min(1)..size;
    let test = (scores.as_ref().filter(|_| wanted.f_test && !slopes.is_empty()))
        .and_then(|scores| WaldTest::of_linear_fit(&fit, scores, &exclusions(slopes, size)).ok());
    let (f_statistic, f_p_value) = test.map(|test| (test.statistic, test.p_value)).unzip();
    let residuals =
        made_if(wanted.residuals || wanted.durbin_watson, || fit.residuals().into_owned());
    let [r_squared, adjusted_r_squared, aic, bic] = made_if(wanted.goodness_of_fit, || {
        let (total, total_freedom) = match options.trend {
            Trend::None => (sum_of_squares(y), y.len()),
            _ => (sum_of_squares(&centered(y)), y.len() - 1),
        };
        // A constant alone explains nothing, whatever the rounding of the two sums.
        let is_mean = x.is_empty() && options.trend == Trend::Constant;
        let unexplained = if is_mean { 1.0 } else { (rss / total).min(1.0) };
        // −2 times the Gaussian log-likelihood.
        let deviance = n * (libm::log(std::f64::consts::TAU * rss / n) + 1.0);
        [
            1.0 - unexplained,
            1.0 - unexplained * total_freedom as f64 / freedom as f64,
            deviance + 2.0 * (size + 1) as f64,
            deviance + libm::log(n) * (size + 1) as f64,
        ]
    });
    let rows = covariance.iter().filter(|_| wanted.covariance).flat_map(|matrix| matrix.row_iter());
    Ok(Regression {
        p_values: made_if(wanted.p_values, || t_p_values(&fit.coefficients, &std_errors, freedom)),
        std_errors,
        rss,
        residual_sd: (rss / freedom as f64).sqrt(),
        r_squared,
        adjusted_r_squared,
        durbin_watson: made_if(wanted.durbin_watson, || {
            sum_of_squares(&differences(&residuals)) / rss
        }),
        lags: errors.lags(),
        bandwidth: scores.and_then(|scores| scores.bandwidth),
        covariance: rows.map(|row| row.iter().copied().collect()).collect(),
        aic,
        bic,
        f_statistic,
        f_p_value,
        coefficients: fit.coefficients,
        residuals,
    })
}

/// Returns what `make` gives if that is `wanted`, and otherwise an empty or zero value.
fn made_if<T: Default>(wanted: bool, make: impl FnOnce() -> T) -> T {
    if wanted { make() } else { T::default() }
}
