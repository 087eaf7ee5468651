//! Classical and robust estimates of the variance behind a regression's standard errors.
//!
//! With regressors X = QR (a [`Basis`]), where Q has orthonormal columns, the covariance of the
//! coefficients is R⁻¹ΩR⁻ᵀ. Here Ω estimates the variance of the sum of the *scores* q_t·e_t, for
//! the rows q_t of Q and the residuals e_t. White (1980) sums the squared scores. Newey and West
//! (1987) and Andrews (1991) add their autocovariances, with weights that fall with the lag; a
//! *bandwidth* sets how slowly. All three are multiplied by n/(n − regressors). HC2 and HC3
//! (MacKinnon and White 1985) instead divide each e_t² by 1 − h_t or its square, where h_t is the
//! leverage of observation t.
//!
//! To *prewhiten* is to fit a first-order vector autoregression, VAR(1), to the scores, estimate Ω
//! for its innovations, and scale that estimate back by the fitted dynamics (the *recolouring*).

use nalgebra::DMatrix;

use super::basis::Basis;
use crate::numeric::sum_of_squares;
use crate::tools::long_run_variance::*;
use crate::{Error, Result};

/// What the standard errors of a regression allow for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorModel {
    /// Uncorrelated errors of constant variance.
    Classical,
    /// Heteroskedasticity, by the estimator of White (1980) with a degrees-of-freedom factor (HC1).
    White,
    /// Heteroskedasticity and autocorrelation, by the Bartlett weights of Newey and West (1987).
    NeweyWest {
        /// The number of autocovariances; ⌊4·(n/100)^(2/9)⌋ if `None`.
        lags: Option<usize>,
        /// Whether the scores first pass through a fitted VAR(1).
        prewhiten: bool,
    },
    /// Heteroskedasticity, by the HC2 estimator, which is unbiased if the variance is constant.
    Hc2,
    /// Heteroskedasticity, by the HC3 estimator, which approximates the jackknife.
    Hc3,
    /// Heteroskedasticity and autocorrelation, by the quadratic spectral kernel and the automatic
    /// bandwidth of Andrews (1991).
    Andrews {
        /// Whether the scores first pass through a fitted VAR(1).
        prewhiten: bool,
    },
}

/// Which variant of Andrews' heteroskedasticity- and autocorrelation-consistent estimator is used.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum HacConvention {
    /// The bandwidth comes from the scores of all the regressors but the constant.
    Usual,
    /// As in Bai and Perron's tests for breaks: the bandwidth comes from all the scores, by
    /// autoregressions without a constant, and prewhitening costs one degree of freedom.
    BaiPerron,
}

/// An estimate of Ω, the variance of the summed scores of the orthonormal regressors.
pub struct ScoreVariance {
    /// The estimate before it is multiplied by `correction`.
    pub uncorrected: DMatrix<f64>,
    /// The factor that corrects for degrees of freedom.
    pub(crate) correction: f64,
    /// The kernel bandwidth chosen for Andrews' errors; `None` for the other models.
    pub(crate) bandwidth: Option<f64>,
}

impl ScoreVariance {
    /// The estimate for uncorrelated errors of constant variance, from the residual sum of squares
    /// of `n` observations on `size` regressors.
    pub(super) fn classical(rss: f64, n: usize, size: usize) -> Self {
        let uncorrected = DMatrix::from_diagonal_element(size, size, rss / n as f64);
        Self { uncorrected, correction: n as f64 / (n - size) as f64, bandwidth: None }
    }

    /// The covariance matrix of the coefficients, given the rows of R⁻¹ end to end.
    pub(super) fn covariance(&self, inverse_triangle: &[f64]) -> DMatrix<f64> {
        let size = self.uncorrected.nrows();
        let inverse = DMatrix::from_row_slice(size, size, inverse_triangle);
        &inverse * &self.uncorrected * inverse.transpose() * self.correction
    }
}

impl ErrorModel {
    /// Returns this model with the Newey–West lags checked, or chosen, for `n` observations.
    #[doc(hidden)]
    pub fn with_lags_for(self, n: usize) -> Result<Self> {
        Ok(match self {
            Self::NeweyWest { lags, prewhiten } => {
                Self::NeweyWest { lags: Some(bartlett_lags(lags, n)?), prewhiten }
            }
            other => other,
        })
    }

    /// The lags of Newey–West errors; `None` for other models, or if they are yet to be chosen.
    pub(crate) fn lags(self) -> Option<usize> {
        match self {
            Self::NeweyWest { lags, .. } => lags,
            _ => None,
        }
    }

    /// Whether the scores first pass through a fitted VAR(1).
    #[doc(hidden)]
    pub fn is_prewhitened(self) -> bool {
        matches!(self, Self::NeweyWest { prewhiten: true, .. } | Self::Andrews { prewhiten: true })
    }

    /// The power of 1 − leverage by which HC2 and HC3 divide each squared residual; else `None`.
    pub(crate) fn leverage_power(self) -> Option<i32> {
        match self {
            Self::Hc2 => Some(1),
            Self::Hc3 => Some(2),
            _ => None,
        }
    }

    /// Estimates Ω for these regressors and residuals. Newey–West lags must already be chosen, by
    /// [`Self::with_lags_for`].
    pub(crate) fn score_variance(self, basis: &Basis, residuals: &[f64]) -> Result<ScoreVariance> {
        self.score_variance_as(HacConvention::Usual, basis, residuals)
    }

    /// Estimates Ω like [`Self::score_variance`], under the given convention.
    pub(crate) fn score_variance_as(
        self,
        convention: HacConvention,
        basis: &Basis,
        residuals: &[f64],
    ) -> Result<ScoreVariance> {
        let (n, size) = (residuals.len(), basis.columns().len());
        let lost = usize::from(convention == HacConvention::BaiPerron && self.is_prewhitened());
        let correction = self.leverage_power().map_or(n as f64 / (n - size - lost) as f64, |_| 1.0);
        if self == Self::Classical {
            return Ok(ScoreVariance::classical(sum_of_squares(residuals), n, size));
        }
        let inflated =
            self.leverage_power().map(|power| inflated(residuals, basis, power)).transpose()?;
        let residuals = inflated.as_deref().unwrap_or(residuals);
        let score = |column: &Vec<f64>| column.iter().zip(residuals).map(|(q, e)| q * e).collect();
        let (mut scores, mut recolouring) =
            (basis.columns().iter().map(score).collect::<Vec<_>>(), None);
        if self.is_prewhitened() {
            let (filtered, inverse_filter) =
                prewhitened(&scores).filter(|_| n - size > 1).ok_or_else(|| {
                    Error::degenerate(
                        "too few residuals differ from zero to fit the prewhitening filter",
                    )
                })?;
            (scores, recolouring) = (filtered, Some(inverse_filter));
        }
        // `recombined` multiplies by R, which gives the scores of the original regressors. The last
        // argument of `andrews_bandwidth` says whether its AR(1) fits to them have a constant.
        let bandwidth = matches!(self, Self::Andrews { .. }).then(|| match convention {
            HacConvention::Usual => bandwidth(basis, &scores),
            HacConvention::BaiPerron => andrews_bandwidth(&basis.recombined(&scores), false),
        });
        // Both sums add the weighted autocovariances. With no lags, the second is White's estimate.
        let sum = match bandwidth {
            Some(bandwidth) => quadratic_spectral_sum(&scores, bandwidth),
            None => bartlett_sum(&scores, self.lags().unwrap_or(0)),
        };
        let plain = match recolouring {
            Some(recolouring) => &recolouring * sum * recolouring.transpose(),
            None => sum,
        };
        Ok(ScoreVariance { uncorrected: plain, correction, bandwidth })
    }
}

/// Divides each residual by (1 − leverage)^(`power`/2), as HC2 and HC3 do.
fn inflated(residuals: &[f64], basis: &Basis, power: i32) -> Result<Vec<f64>> {
    let inflate = |(index, (residual, leverage)): (usize, (&f64, f64))| {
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
    residuals.iter().zip(basis.leverages()).enumerate().map(inflate).collect()
}

/// Andrews' automatic bandwidth. It uses the scores of the original regressors, not those of the
/// orthonormal ones, and leaves out the constant unless it is the only regressor.
fn bandwidth(basis: &Basis, scores: &[Vec<f64>]) -> f64 {
    let is_constant = |x: &[f64]| x.iter().all(|value| (value - x[0]).abs() <= 1e-10 * x[0].abs());
    let all = basis.recombined(scores).into_iter().zip(basis.recombined(basis.columns()));
    let used = all.filter(|(_, regressor)| scores.len() == 1 || !is_constant(regressor));
    andrews_bandwidth(&used.map(|(score, _)| score).collect::<Vec<_>>(), true)
}
