//! Ordinary least squares, y_t = x′_t·β + e_t, with classical or robust standard errors.
//!
//! `checked_fit` validates the data and solves for the coefficients. This file adds the statistics
//! that a regression table reports: p-values, R², the Durbin–Watson statistic, information criteria
//! and the F test of the slopes.

use super::wald::{WaldTest, exclusions};
use crate::numeric::{centered, differences, sum_of_squares, t_p_values};
use crate::tools::least_squares::{checked_fit, std_errors};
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
    let (_, fit) = checked_fit(y, x, options.trend)?;
    // Fills in the default number of Newey–West lags, or checks the given one.
    let errors = options.errors.with_lags_for(y.len())?;
    // The middle matrix of the sandwich formula: the variance of Σ regressors × residual.
    let scores = fit.score_variance(errors)?;
    let covariance = fit.covariance_from(&scores);
    let std_errors = std_errors(&covariance);
    let (n, size) = (y.len() as f64, fit.coefficients.len());
    // The restrictions that every coefficient but the constant, which comes first, is zero.
    let zero_slopes = exclusions(options.trend.terms().min(1)..size, size);
    let test = (!zero_slopes.is_empty())
        .then(|| WaldTest::new(&fit, &scores, &zero_slopes).ok())
        .flatten();
    let (f_statistic, f_p_value) = test.map(|test| (test.statistic, test.p_value)).unzip();
    // −2 times the Gaussian log-likelihood.
    let deviance = n * (libm::log(std::f64::consts::TAU * fit.rss / n) + 1.0);
    let (total, total_freedom) = match options.trend {
        Trend::None => (sum_of_squares(y), y.len()),
        _ => (sum_of_squares(&centered(y)), y.len() - 1),
    };
    let unexplained = (fit.rss / total).min(1.0);
    let freedom = fit.residual_df();
    Ok(Regression {
        p_values: t_p_values(&fit.coefficients, &std_errors, freedom),
        std_errors,
        rss: fit.rss,
        residual_sd: (fit.rss / freedom as f64).sqrt(),
        r_squared: 1.0 - unexplained,
        adjusted_r_squared: 1.0 - unexplained * total_freedom as f64 / freedom as f64,
        durbin_watson: sum_of_squares(&differences(&fit.residuals)) / fit.rss,
        lags: errors.lags(),
        bandwidth: scores.bandwidth,
        covariance: covariance.row_iter().map(|row| row.iter().copied().collect()).collect(),
        aic: deviance + 2.0 * (size + 1) as f64,
        bic: deviance + libm::log(n) * (size + 1) as f64,
        f_statistic,
        f_p_value,
        coefficients: fit.coefficients,
        residuals: fit.residuals,
    })
}
