//! Ordinary least squares, y_t = x′_t·β + e_t, with classical or robust standard errors.

use super::wald::{WaldTest, exclusions};
use crate::stats::numeric::{centered, differences, sum_of_squares, t_p_values};
use crate::stats::tools::least_squares::{checked_fit, std_errors};
use crate::stats::{ErrorModel, Result, Trend, options};

options! {
    /// Options of [`regress`].
    RegressOptions {
        /// The deterministic terms, which come before the other regressors. Time runs from 1.
        trend: Trend = Trend::Constant,
        /// What the standard errors allow for.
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
    /// The standard error of the regression, with its degrees of freedom.
    pub residual_sd: f64,
    /// The share explained of the variation about the mean, or about zero without a constant.
    pub r_squared: f64,
    /// The same, corrected for degrees of freedom.
    pub adjusted_r_squared: f64,
    /// The Durbin–Watson statistic.
    pub durbin_watson: f64,
    /// The autocovariances in Newey–West errors.
    pub lags: Option<usize>,
    /// The bandwidth of Andrews' errors.
    pub bandwidth: Option<f64>,
    /// The covariance of the coefficients, by rows.
    pub covariance: Vec<Vec<f64>>,
    /// −2·log-likelihood + 2·(coefficients + 1), for normal errors.
    pub aic: f64,
    /// The same with log n in place of the second 2.
    pub bic: f64,
    /// The Wald F statistic of all coefficients but the constant, if there are any and it exists.
    pub f_statistic: Option<f64>,
    /// Its p-value.
    pub f_p_value: Option<f64>,
}

/// Regresses `y` on deterministic terms and the columns `x`.
pub fn regress(y: &[f64], x: &[&[f64]], options: &RegressOptions) -> Result<Regression> {
    let (_, fit) = checked_fit(y, x, options.trend)?;
    let errors = options.errors.settled(y.len())?;
    let scores = fit.score_variance(errors)?;
    let covariance = fit.covariance_from(&scores);
    let std_errors = std_errors(&covariance);
    let (n, size) = (y.len() as f64, fit.coefficients.len());
    let slopes = exclusions(options.trend.terms().min(1)..size, size);
    let test =
        (!slopes.is_empty()).then(|| WaldTest::new(&fit, errors, &scores, &slopes).ok()).flatten();
    let (f_statistic, f_p_value) = test.map(|test| (test.statistic, test.p_value)).unzip();
    let deviance = n * (libm::log(std::f64::consts::TAU * fit.rss / n) + 1.0);
    let (total, total_freedom) = match options.trend {
        Trend::None => (sum_of_squares(y), y.len()),
        _ => (sum_of_squares(&centered(y)), y.len() - 1),
    };
    let unexplained = (fit.rss / total).min(1.0);
    let freedom = fit.freedom();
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
