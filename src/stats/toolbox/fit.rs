//! A least-squares fit, and the covariance of its coefficients.
//!
//! With X = QR the covariance is R⁻¹ΩR⁻ᵀ, where Ω estimates the variance of Σ q_t·e_t. White (1980)
//! takes the sum of the squared scores q_t·e_t; Newey and West (1987) add their autocovariances
//! with the weights 1 − j/(lags + 1). Both are multiplied by n/(n − regressors).

use nalgebra::{DMatrix, DVector};
use statrs::function::beta::beta_reg;

use crate::stats::numeric::{
    Basis, add_scaled, check_finite, check_varies, dot, exact_floor, is_rounding_error,
    least_squares,
};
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
    pub(super) fn settled(self, n: usize) -> Result<Self> {
        Ok(match self {
            Self::NeweyWest { lags, prewhiten } => {
                Self::NeweyWest { lags: Some(bartlett_lags(lags, n)?), prewhiten }
            }
            other => other,
        })
    }

    pub(super) fn lags(self) -> Option<usize> {
        match self {
            Self::NeweyWest { lags, .. } => lags,
            Self::Classical | Self::White => None,
        }
    }
}

/// The lags asked for, or by default ⌊4·(n/100)^(2/9)⌋.
pub(super) fn bartlett_lags(lags: Option<usize>, n: usize) -> Result<usize> {
    let lags = lags.unwrap_or_else(|| exact_floor(4.0 * libm::pow(n as f64 / 100.0, 2.0 / 9.0)));
    if lags >= n {
        let message = format!("`lags` must be below the {n} observations, but is {lags}");
        return Err(Error::invalid("lags", message));
    }
    Ok(lags)
}

/// Σ_j (1 − |j|/(lags + 1))·Σ_t s_t·s′_{t−j}, which is the mean square of the moving sums of s.
pub(super) fn bartlett_sum(scores: &[Vec<f64>], lags: usize) -> DMatrix<f64> {
    let moving_sum = |score: &Vec<f64>| -> Vec<f64> {
        let at = |t: usize| score.get(t).copied().unwrap_or(0.0);
        let mut sum = 0.0;
        let advance = |t: usize| {
            sum += at(t) - t.checked_sub(lags + 1).map_or(0.0, at);
            sum
        };
        (0..score.len() + lags).map(advance).collect()
    };
    let sums: Vec<Vec<f64>> = scores.iter().map(moving_sum).collect();
    DMatrix::from_fn(sums.len(), sums.len(), |i, j| dot(&sums[i], &sums[j]) / (lags + 1) as f64)
}

/// [`bartlett_sum`] of the innovations of a VAR(1) with matrix A, recoloured by (I − A)⁻¹.
fn prewhitened_sum(scores: &[Vec<f64>], lags: usize) -> Option<DMatrix<f64>> {
    let size = scores.len();
    let lagged: Vec<&[f64]> = scores.iter().map(|score| &score[..score.len() - 1]).collect();
    let fits = scores.iter().map(|score| least_squares(&score[1..], &lagged).ok());
    let fits = fits.collect::<Option<Vec<_>>>()?;
    let colour = DMatrix::from_fn(size, size, |i, j| f64::from(i == j) - fits[i].coefficients[j])
        .try_inverse()?;
    let innovations: Vec<Vec<f64>> = fits.into_iter().map(|fit| fit.residuals).collect();
    Some(&colour * bartlett_sum(&innovations, lags) * colour.transpose())
}

/// The number of deterministic terms.
pub(super) fn trend_terms(trend: Trend) -> usize {
    match trend {
        Trend::None => 0,
        Trend::Constant => 1,
        Trend::Linear => 2,
    }
}

/// The columns 1 and t = 1, …, n, as far as `trend` goes.
pub(super) fn trend_columns(trend: Trend, n: usize) -> Vec<Vec<f64>> {
    let column = |power| (1..=n).map(|t| if power == 0 { 1.0 } else { t as f64 }).collect();
    (0..trend_terms(trend)).map(column).collect()
}

/// The deterministic terms and then `x`, with the fit of `y` on them, which is not exact.
pub(super) fn checked_fit(y: &[f64], x: &[&[f64]], trend: Trend) -> Result<(Vec<Vec<f64>>, Fit)> {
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

pub(super) fn check_inexact(rss: f64, y: &[f64]) -> Result<()> {
    if is_rounding_error(rss, y) {
        return Err(Error::degenerate("the model fits `y` exactly, which leaves no errors"));
    }
    Ok(())
}

/// The probability that an F variable exceeds `statistic`.
pub(super) fn f_tail(statistic: f64, restrictions: usize, freedom: usize) -> f64 {
    let (top, bottom) = (restrictions as f64, freedom as f64);
    beta_reg(bottom / 2.0, top / 2.0, bottom / (bottom + top * statistic))
}

/// The two-sided p-value of each coefficient, from Student's t.
pub(super) fn t_p_values(coefficients: &[f64], std_errors: &[f64], freedom: usize) -> Vec<f64> {
    let p_value = |(&coefficient, &std_error): (&f64, &f64)| {
        let ratio = if coefficient == 0.0 { 0.0 } else { coefficient / std_error };
        f_tail(ratio * ratio, 1, freedom)
    };
    coefficients.iter().zip(std_errors).map(p_value).collect()
}

/// The square roots of the diagonal of a covariance matrix.
pub(super) fn std_errors(covariance: &DMatrix<f64>) -> Vec<f64> {
    covariance.diagonal().iter().map(|variance| variance.max(0.0).sqrt()).collect()
}

pub(super) struct Fit {
    pub(super) basis: Basis,
    pub(super) coefficients: Vec<f64>,
    pub(super) residuals: Vec<f64>,
    pub(super) rss: f64,
}

impl Fit {
    pub(super) fn new(y: &[f64], columns: &[impl AsRef<[f64]>]) -> Result<Self> {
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
    pub(super) fn freedom(&self) -> usize {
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

    pub(super) fn covariance(&self, errors: ErrorModel) -> Result<DMatrix<f64>> {
        let size = self.coefficients.len();
        let inverse = self.basis.columns().iter().flat_map(|q| self.basis.fit(q).coefficients);
        let inverse = DMatrix::from_iterator(size, size, inverse);
        let correction = self.residuals.len() as f64 / self.freedom() as f64;
        Ok(&inverse * self.score_variance(errors)? * inverse.transpose() * correction)
    }

    /// For s = Xδ, the mean of s_t², and the long-run variance of s_t·e_t.
    pub(super) fn shift_moments(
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
