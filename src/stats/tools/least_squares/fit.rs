//! A least-squares fit, and the covariance of its coefficients.
//!
//! With X = QR the covariance is R⁻¹ΩR⁻ᵀ, where Ω estimates the variance of Σ q_t·e_t. White (1980)
//! takes the sum of the squared scores q_t·e_t; Newey and West (1987) add their autocovariances
//! with the weights 1 − j/(lags + 1). Both are multiplied by n/(n − regressors).

use nalgebra::{DMatrix, DVector};

use super::basis::Basis;
use super::trend::trend_columns;
use crate::stats::numeric::{add_scaled, check_finite, check_inexact, check_varies};
use crate::stats::tools::long_run_variance::{bartlett_lags, bartlett_sum, prewhitened_sum};
use crate::stats::{Error, Result, Trend};

/// What the standard errors of a regression allow for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorModel {
    /// Uncorrelated errors of constant variance.
    Classical,
    /// Heteroskedasticity.
    White,
    /// Heteroskedasticity and autocorrelation.
    NeweyWest {
        /// The number of autocovariances; ⌊4·(n/100)^(2/9)⌋ if `None`.
        lags: Option<usize>,
        /// Whether the scores first pass through a fitted VAR(1).
        prewhiten: bool,
    },
}

impl ErrorModel {
    /// The same model, with its lags settled for a sample of `n`.
    pub(crate) fn settled(self, n: usize) -> Result<Self> {
        Ok(match self {
            Self::NeweyWest { lags, prewhiten } => {
                Self::NeweyWest { lags: Some(bartlett_lags(lags, n)?), prewhiten }
            }
            other => other,
        })
    }

    pub(crate) fn lags(self) -> Option<usize> {
        match self {
            Self::NeweyWest { lags, .. } => lags,
            Self::Classical | Self::White => None,
        }
    }
}

/// The deterministic terms and then `x`, with the fit of `y` on them, which is not exact.
pub(crate) fn checked_fit(y: &[f64], x: &[&[f64]], trend: Trend) -> Result<(Vec<Vec<f64>>, Fit)> {
    check_varies("y", y)?;
    let mut columns = trend_columns(trend, y.len());
    for regressor in x {
        check_finite("x", regressor)?;
        if regressor.len() != y.len() {
            let message = format!("`x` has {} observations and `y` {}", regressor.len(), y.len());
            return Err(Error::invalid("x", message));
        }
        if trend != Trend::None || regressor.iter().any(|value| *value != regressor[0]) {
            check_varies("x", regressor)?;
        }
        columns.push(regressor.to_vec());
    }
    if columns.is_empty() {
        return Err(Error::invalid(
            "trend",
            "there is no regressor: give `x`, or keep the constant",
        ));
    }
    let fit = Fit::new(y, &columns)?;
    check_inexact(fit.rss, y)?;
    Ok((columns, fit))
}

/// The square roots of the diagonal of a covariance matrix.
pub(crate) fn std_errors(covariance: &DMatrix<f64>) -> Vec<f64> {
    covariance.diagonal().iter().map(|variance| variance.max(0.0).sqrt()).collect()
}

pub(crate) struct Fit {
    pub(crate) basis: Basis,
    pub(crate) coefficients: Vec<f64>,
    pub(crate) residuals: Vec<f64>,
    pub(crate) rss: f64,
}

impl Fit {
    pub(crate) fn new(y: &[f64], columns: &[impl AsRef<[f64]>]) -> Result<Self> {
        if y.len() <= columns.len() {
            let (n, size) = (y.len(), columns.len());
            return Err(Error::too_few(format!(
                "{n} observations are too few for {size} coefficients"
            )));
        }
        let basis = Basis::new(columns)?;
        let fit = basis.fit(y);
        Ok(Self { basis, coefficients: fit.coefficients, residuals: fit.residuals, rss: fit.rss })
    }

    /// The residual degrees of freedom.
    pub(crate) fn freedom(&self) -> usize {
        self.residuals.len() - self.coefficients.len()
    }

    /// Ω without the correction for degrees of freedom, for `errors` that are settled.
    fn score_variance(&self, errors: ErrorModel) -> Result<DMatrix<f64>> {
        let (n, size) = (self.residuals.len(), self.coefficients.len());
        if errors == ErrorModel::Classical {
            return Ok(DMatrix::from_diagonal_element(size, size, self.rss / n as f64));
        }
        let score =
            |column: &Vec<f64>| column.iter().zip(&self.residuals).map(|(q, e)| q * e).collect();
        let scores: Vec<Vec<f64>> = self.basis.columns().iter().map(score).collect();
        let lags = errors.lags().unwrap_or(0);
        if !matches!(errors, ErrorModel::NeweyWest { prewhiten: true, .. }) {
            return Ok(bartlett_sum(&scores, lags));
        }
        prewhitened_sum(&scores, lags).filter(|_| self.freedom() > 1).ok_or_else(|| {
            Error::degenerate("too few residuals differ from zero to fit the prewhitening filter")
        })
    }

    pub(crate) fn covariance(&self, errors: ErrorModel) -> Result<DMatrix<f64>> {
        let size = self.coefficients.len();
        let inverse = self.basis.columns().iter().flat_map(|q| self.basis.fit(q).coefficients);
        let inverse = DMatrix::from_iterator(size, size, inverse);
        let correction = self.residuals.len() as f64 / self.freedom() as f64;
        Ok(&inverse * self.score_variance(errors)? * inverse.transpose() * correction)
    }

    /// For s = Xδ, the mean of s_t², and the long-run variance of s_t·e_t.
    pub(crate) fn shift_moments(
        &self,
        columns: &[&[f64]],
        shift: &[f64],
        errors: ErrorModel,
    ) -> Result<(f64, f64)> {
        let mut signal = vec![0.0; self.residuals.len()];
        columns.iter().zip(shift).for_each(|(x, delta)| add_scaled(&mut signal, *delta, x));
        let coordinates = DVector::from_vec(self.basis.project_out(&mut signal));
        let variance = coordinates.dot(&(self.score_variance(errors)? * &coordinates));
        let n = signal.len() as f64;
        Ok((coordinates.norm_squared() / n, variance.max(0.0) / n))
    }
}
