//! Ordinary least squares, y_t = x′_t·β + e_t, with classical or robust standard errors.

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
}

/// Regresses `y` on deterministic terms and the columns `x`.
pub fn regress(y: &[f64], x: &[&[f64]], options: &RegressOptions) -> Result<Regression> {
    let (_, fit) = checked_fit(y, x, options.trend)?;
    let errors = options.errors.settled(y.len())?;
    let std_errors = std_errors(&fit.covariance(errors)?);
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
        coefficients: fit.coefficients,
        residuals: fit.residuals,
    })
}
