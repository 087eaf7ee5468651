//! The test of Ljung and Box (1978) that a series has no autocorrelation. For the sample
//! autocorrelations r_j, the statistic is Q = n(n + 2)·Σ_{j≤lags} r_j²/(n − j). It is referred to a
//! chi-squared distribution with `lags` degrees of freedom, less one for each fitted parameter.
//!
//! The robust form divides each r_j² by its estimated variance, Σ_t e_t²·e²_{t−j}/(Σ_t e_t²)² for
//! the deviations e from the mean, in place of (n − j)/(n(n + 2)). It allows the variance to
//! change.

use crate::numeric::{centered, chi_squared_tail, sum_of_squares};
use crate::tools::spectrum::products_to_lag;
use crate::{Error, Result, autocorrelations, options};

options! {
    /// Options of [`ljung_box`].
    LjungBoxOptions {
        /// The number of autocorrelations; if `None`, 10, and at most n/5.
        lags: Option<usize> = None,
        /// The number of AR and MA coefficients fitted, if the data are a model's residuals.
        parameters: usize = 0,
        /// Whether to allow for a variance that changes.
        robust: bool = false,
    }
}

/// The result of [`ljung_box`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LjungBox {
    /// The statistic Q.
    pub statistic: f64,
    /// The probability of a larger statistic for white noise.
    pub p_value: f64,
    /// The number of autocorrelations.
    pub lags: usize,
    /// The degrees of freedom.
    pub df: usize,
}

/// Tests whether a series is white noise.
///
/// The statistic is a weighted sum of the first few squared autocorrelations.
///
/// # Null hypothesis
///
/// The observations are independent or, with `robust`, only uncorrelated. The alternative is that
/// one of the first `lags` autocorrelations is not zero.
///
/// # Errors
///
/// Fails if the data are constant or not finite, or the lags are too many for the sample or no more
/// than the fitted parameters.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{ArfimaOptions, arfima, ljung_box};
///
/// let mut autoregression = ArfimaOptions::default();
/// autoregression.ar = vec![0.8];
/// let test = ljung_box(&arfima(200, &autoregression)?, &Default::default())?;
/// assert_eq!(test.df, 10);
/// assert!(test.p_value < 0.001);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Ljung and Box (1978), "On a measure of lack of fit in time series models", *Biometrika* 65,
/// 297–303.
pub fn ljung_box(y: &[f64], options: &LjungBoxOptions) -> Result<LjungBox> {
    let lags = options.lags.unwrap_or((y.len() / 5).clamp(1, 10));
    let correlations = autocorrelations(y, lags)?;
    let df = lags.saturating_sub(options.parameters);
    if df == 0 {
        let fitted = options.parameters;
        let message = format!("`lags` must exceed the {fitted} fitted parameters, but is {lags}");
        return Err(Error::invalid("lags", message));
    }
    let n = y.len() as f64;
    let terms = correlations.iter().zip(1..=lags).map(|(r, lag)| r * r / (n - lag as f64));
    let statistic = if options.robust {
        robust_statistic(y, &correlations)
    } else {
        n * (n + 2.0) * terms.sum::<f64>()
    };
    Ok(LjungBox { statistic, p_value: chi_squared_tail(statistic, df as f64), lags, df })
}

/// The robust Q of `y`, whose autocorrelations from lag 1 on are `correlations`.
fn robust_statistic(y: &[f64], correlations: &[f64]) -> f64 {
    let deviations = centered(y);
    let total = sum_of_squares(&deviations);
    let shares: Vec<f64> = deviations.iter().map(|value| value * value / total).collect();
    // Element j is Σ_t shares_t·shares_{t−j}: the variance of r_j that the header gives.
    let variances = products_to_lag(&shares, correlations.len());
    // Where no two values at this lag differ from the mean, the correlation is zero too.
    let terms = correlations
        .iter()
        .zip(&variances[1..])
        .filter(|(_, variance)| **variance > 1e-14 * variances[0]);
    terms.map(|(r, variance)| r * r / variance).sum()
}
