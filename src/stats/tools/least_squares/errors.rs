//! What the standard errors of a regression allow for, and the variance of its scores under each.
//!
//! With X = QR the covariance is R⁻¹ΩR⁻ᵀ, where Ω estimates the variance of Σ q_t·e_t. White (1980)
//! takes the sum of the squared scores q_t·e_t. Newey and West (1987) and Andrews (1991) add their
//! weighted autocovariances. All three are multiplied by n/(n − regressors). HC2 and HC3 (MacKinnon
//! and White 1985) instead divide each e_t² by 1 − h_t or its square, where h_t is the leverage.

use nalgebra::DMatrix;

use super::basis::Basis;
use crate::stats::numeric::sum_of_squares;
use crate::stats::tools::long_run_variance::*;
use crate::stats::{Error, Result};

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
    /// Heteroskedasticity, without bias where the variance is constant.
    Hc2,
    /// Heteroskedasticity, nearly as the jackknife has it.
    Hc3,
    /// Heteroskedasticity and autocorrelation, with a bandwidth that the data choose.
    Andrews {
        /// Whether the scores first pass through a fitted VAR(1).
        prewhiten: bool,
    },
}

/// Whose details Andrews' errors follow.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Convention {
    Usual,
    /// Their tests take the bandwidth from all the scores, by autoregressions without a constant, and
    /// count the observation that prewhitening loses.
    BaiPerron,
}

/// An estimate of Ω.
pub(crate) struct ScoreVariance {
    pub(crate) plain: DMatrix<f64>,
    /// The factor for degrees of freedom.
    pub(crate) correction: f64,
    /// That of Andrews' errors.
    pub(crate) bandwidth: Option<f64>,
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
            _ => None,
        }
    }

    pub(crate) fn allows_autocorrelation(self) -> bool {
        matches!(self, Self::NeweyWest { .. } | Self::Andrews { .. })
    }

    pub(crate) fn is_prewhitened(self) -> bool {
        matches!(self, Self::NeweyWest { prewhiten: true, .. } | Self::Andrews { prewhiten: true })
    }

    /// The power of 1 − h by which HC2 and HC3 divide each squared residual.
    pub(crate) fn leverage_power(self) -> Option<i32> {
        match self {
            Self::Hc2 => Some(1),
            Self::Hc3 => Some(2),
            _ => None,
        }
    }

    /// Ω for these orthonormal regressors and residuals. The model must be settled.
    pub(crate) fn score_variance(self, basis: &Basis, residuals: &[f64]) -> Result<ScoreVariance> {
        self.score_variance_as(Convention::Usual, basis, residuals)
    }

    pub(crate) fn score_variance_as(
        self,
        convention: Convention,
        basis: &Basis,
        residuals: &[f64],
    ) -> Result<ScoreVariance> {
        let (n, size) = (residuals.len(), basis.columns().len());
        let lost = usize::from(convention == Convention::BaiPerron && self.is_prewhitened());
        let correction = self.leverage_power().map_or(n as f64 / (n - size - lost) as f64, |_| 1.0);
        if self == Self::Classical {
            let plain =
                DMatrix::from_diagonal_element(size, size, sum_of_squares(residuals) / n as f64);
            return Ok(ScoreVariance { plain, correction, bandwidth: None });
        }
        let inflated =
            self.leverage_power().map(|power| inflated(residuals, basis, power)).transpose()?;
        let residuals = inflated.as_deref().unwrap_or(residuals);
        let score = |column: &Vec<f64>| column.iter().zip(residuals).map(|(q, e)| q * e).collect();
        let (mut scores, mut colour) =
            (basis.columns().iter().map(score).collect::<Vec<_>>(), None);
        if self.is_prewhitened() {
            let filtered = prewhitened(&scores).filter(|_| n - size > 1).ok_or_else(|| {
                Error::degenerate(
                    "too few residuals differ from zero to fit the prewhitening filter",
                )
            })?;
            (scores, colour) = (filtered.0, Some(filtered.1));
        }
        let bandwidth = matches!(self, Self::Andrews { .. }).then(|| match convention {
            Convention::Usual => bandwidth(basis, &scores),
            Convention::BaiPerron => andrews_bandwidth(&basis.recombined(&scores), false),
        });
        let sum = match bandwidth {
            Some(bandwidth) => quadratic_spectral_sum(&scores, bandwidth),
            None => bartlett_sum(&scores, self.lags().unwrap_or(0)),
        };
        let plain = match colour {
            Some(colour) => &colour * sum * colour.transpose(),
            None => sum,
        };
        Ok(ScoreVariance { plain, correction, bandwidth })
    }
}

impl ScoreVariance {
    /// The lags with which Newey–West errors would be as noisy as these.
    pub(crate) fn reach(&self, errors: ErrorModel) -> usize {
        let of_bandwidth = |bandwidth: f64| ((1.5 * bandwidth).round() as usize).saturating_sub(1);
        self.bandwidth.map(of_bandwidth).or(errors.lags()).unwrap_or(0)
    }
}

/// Each residual over (1 − h)^(power/2).
fn inflated(residuals: &[f64], basis: &Basis, power: i32) -> Result<Vec<f64>> {
    let one = |(index, (residual, leverage)): (usize, (&f64, f64))| {
        if leverage > 1.0 - 1e-10 {
            let message = format!(
                "the regressors fit observation {} exactly, as a dummy for one period does, so HC{} \
                 errors are not defined; use other errors, or leave it out",
                index + 1,
                power + 1
            );
            return Err(Error::invalid("errors", message));
        }
        Ok(residual / (1.0 - leverage).sqrt().powi(power))
    };
    residuals.iter().zip(basis.leverages()).enumerate().map(one).collect()
}

/// Andrews takes the scores of the regressors as they were given, without the constant's unless that is all.
fn bandwidth(basis: &Basis, scores: &[Vec<f64>]) -> f64 {
    let is_constant = |x: &[f64]| x.iter().all(|own| (own - x[0]).abs() <= 1e-10 * x[0].abs());
    let all = basis.recombined(scores).into_iter().zip(basis.recombined(basis.columns()));
    let weighed = all.filter(|(_, regressor)| scores.len() == 1 || !is_constant(regressor));
    andrews_bandwidth(&weighed.map(|(score, _)| score).collect::<Vec<_>>(), true)
}
