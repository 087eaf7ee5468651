//! An ordinary least-squares fit of y = Xβ + e, and the covariance of its coefficients.
//!
//! The regressors are factorised as X = QR (a [`Basis`]), where Q has orthonormal columns. The
//! covariance is R⁻¹ΩR⁻ᵀ, where Ω is the *score variance*: the variance of Q′e, estimated under a
//! classical or robust [`ErrorModel`]. A [`ScoreVariance`] holds Ω as an `uncorrected` matrix and a
//! `correction` factor for the degrees of freedom. Methods that take a user's `y` and `x` validate
//! and fit them with [`checked_fit`].

use nalgebra::{DMatrix, DVector};

use super::basis::Basis;
use super::errors::{ErrorModel, ScoreVariance};
use super::trend::trend_columns;
use crate::numeric::{
    add_scaled, check_finite, check_inexact, check_varies, sum_of_squares, weighted_sum,
};
use crate::{Error, Result, Trend};

/// Regresses `y` on the columns of `trend` (none, a constant, or a constant and time) and then `x`,
/// and returns all those columns with the fit. Fails if the data are not finite, differ in length,
/// do not vary, or fit exactly.
pub fn checked_fit(y: &[f64], x: &[&[f64]], trend: Trend) -> Result<(Vec<Vec<f64>>, OlsFit)> {
    check_data(y, x, trend)?;
    let mut columns = trend_columns(trend, y.len());
    columns.extend(x.iter().map(|regressor| regressor.to_vec()));
    let fit = OlsFit::new(y, &columns)?;
    check_inexact(fit.rss, y)?;
    Ok((columns, fit))
}

/// Refuses a regression without regressors, and data that are not finite, differ in length or do
/// not vary.
pub(super) fn check_data(y: &[f64], x: &[&[f64]], trend: Trend) -> Result<()> {
    check_varies("y", y)?;
    for regressor in x {
        if regressor.len() != y.len() {
            check_finite("x", regressor)?;
            let message = format!("`x` has {} observations and `y` {}", regressor.len(), y.len());
            return Err(Error::invalid("x", message));
        }
        // Without a trend, the user may supply the constant as an exactly constant regressor.
        if trend != Trend::None || regressor.iter().any(|value| *value != regressor[0]) {
            check_varies("x", regressor)?;
        } else {
            check_finite("x", regressor)?;
        }
    }
    if x.is_empty() && trend == Trend::None {
        return Err(Error::invalid(
            "trend",
            "there is no regressor: give `x`, or keep the constant",
        ));
    }
    Ok(())
}

/// The square roots of the diagonal of a covariance matrix.
pub(crate) fn std_errors(covariance: &DMatrix<f64>) -> Vec<f64> {
    covariance.diagonal().iter().map(|variance| variance.max(0.0).sqrt()).collect()
}

/// A fitted regression, with the factorisation of its regressors that its covariance needs.
pub struct OlsFit {
    pub(crate) basis: Basis,
    /// The coefficient of each regressor, from the deterministic terms on.
    pub coefficients: Vec<f64>,
    /// The data less the fitted values.
    pub residuals: Vec<f64>,
    /// The residual sum of squares.
    pub(crate) rss: f64,
}

/// The moments of the shift s_t = x_t′δ that a change δ in the coefficients makes in the fit. They
/// set the width of the confidence interval for the date of such a change.
#[derive(Clone, Copy)]
pub(crate) struct ShiftMoments {
    /// The mean of s_t².
    pub(crate) strength: f64,
    /// The long-run variance of s_t·e_t, which is the variance of its sum over t, divided by n.
    pub(crate) noise: f64,
}

impl OlsFit {
    /// Regresses `y` on `columns`. Fails if they are collinear, or leave no degree of freedom.
    pub fn new(y: &[f64], columns: &[impl AsRef<[f64]>]) -> Result<Self> {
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

    /// Regresses another series `y` on the regressors of this fit.
    pub fn refit(&self, y: &[f64]) -> Self {
        let (basis, fit) = (self.basis.clone(), self.basis.fit(y));
        Self { basis, coefficients: fit.coefficients, residuals: fit.residuals, rss: fit.rss }
    }

    /// The t ratio of each coefficient, given an estimate of Ω.
    pub fn t_ratios(&self, scores: &ScoreVariance) -> Vec<f64> {
        // With z for row i of R⁻¹, the variance of coefficient i is z′Ωz.
        let ratio = |(index, coefficient): (usize, &f64)| {
            let row = DVector::from_vec(self.inverse_row(index));
            coefficient
                / (row.dot(&(&scores.uncorrected * &row)) * scores.correction).max(0.0).sqrt()
        };
        self.coefficients.iter().enumerate().map(ratio).collect()
    }

    /// The leverage of each observation: the diagonal of X(X′X)⁻¹X′.
    pub fn leverages(&self) -> Vec<f64> {
        self.basis.leverages()
    }

    /// The rows of (X′X)⁻¹.
    pub fn inverse_gram(&self) -> Vec<Vec<f64>> {
        self.basis.inverse_gram()
    }

    /// For each coefficient, the effective number of observations that carry it. With the weights
    /// w of the observations in the coefficient, which are a row of (X′X)⁻¹X′, that is (Σw²)²/Σw⁴.
    pub fn effective_observations(&self) -> Vec<f64> {
        let count = |index: usize| {
            let row = self.inverse_row(index);
            let (weights, total) = (weighted_sum(self.basis.columns(), &row), sum_of_squares(&row));
            1.0 / weights.iter().map(|weight| (weight * weight / total).powi(2)).sum::<f64>()
        };
        (0..self.coefficients.len()).map(count).collect()
    }

    /// The row of R⁻¹ with this index, which solves R′z = u for the unit vector u of that index.
    fn inverse_row(&self, index: usize) -> Vec<f64> {
        let unit = (0..self.coefficients.len()).map(|other| f64::from(other == index)).collect();
        self.basis.coordinates_from_products(unit)
    }

    /// The residual degrees of freedom.
    pub(crate) fn residual_df(&self) -> usize {
        self.residuals.len() - self.coefficients.len()
    }

    /// Estimates Ω, the variance of Q′e, under this model of the errors.
    pub fn score_variance(&self, errors: ErrorModel) -> Result<ScoreVariance> {
        errors.score_variance(&self.basis, &self.residuals)
    }

    /// The covariance matrix of the coefficients, under this model of the errors.
    pub(crate) fn covariance(&self, errors: ErrorModel) -> Result<DMatrix<f64>> {
        Ok(self.covariance_from(&self.score_variance(errors)?))
    }

    /// The covariance matrix of the coefficients, given an estimate of Ω.
    pub(crate) fn covariance_from(&self, scores: &ScoreVariance) -> DMatrix<f64> {
        scores.covariance(&self.basis.inverse_triangle())
    }

    /// The moments of the shift Xδ, where `columns` are this fit's regressors X and `shift` is δ.
    pub(crate) fn shift_moments(
        &self,
        columns: &[&[f64]],
        shift: &[f64],
        errors: ErrorModel,
    ) -> Result<ShiftMoments> {
        let mut signal = vec![0.0; self.residuals.len()];
        columns.iter().zip(shift).for_each(|(x, delta)| add_scaled(&mut signal, *delta, x));
        // With c = Q′s for the `coordinates`, Σ s_t² is c′c, and Σ s_t·e_t has the variance c′Ωc.
        let coordinates = DVector::from_vec(self.basis.project_out(&mut signal));
        let variance = coordinates.dot(&(self.score_variance(errors)?.uncorrected * &coordinates));
        let n = signal.len() as f64;
        Ok(ShiftMoments { strength: coordinates.norm_squared() / n, noise: variance.max(0.0) / n })
    }
}
