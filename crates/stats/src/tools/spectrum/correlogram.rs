//! The sample autocorrelations of a series x with mean x̄, and the lagged products behind them:
//! r_k = Σ_t (x_t − x̄)(x_{t+k} − x̄) / Σ_t (x_t − x̄)².

use crate::numeric::{center, centered, check_varies, dot, lagged_products};
use crate::{Error, Result};

/// Up to this many lags, sums are cheaper than a Fourier transform.
const DIRECT_LAGS: usize = 64;

/// Returns the sample autocorrelations at lags 1 to `lags`. Element 0 belongs to lag 1.
///
/// Each is Σ (x_t − x̄)(x_{t+k} − x̄) over Σ (x_t − x̄)², with the mean x̄ of the whole sample.
///
/// # Errors
///
/// Fails if the data are constant or not finite, or `lags` is not from 1 to n − 1.
///
/// # Example
///
/// ```
/// use fracpipe::stats::autocorrelations;
///
/// let alternating = [1.0, -1.0].repeat(50);
/// let correlations = autocorrelations(&alternating, 2)?;
/// assert!(correlations[0] < -0.9 && correlations[1] > 0.9);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Ljung and Box (1978), "On a measure of lack of fit in time series models", *Biometrika* 65,
/// 297–303, whose test is built on these autocorrelations.
pub fn autocorrelations(data: &[f64], lags: usize) -> Result<Vec<f64>> {
    check_varies("y", data)?;
    if lags == 0 || lags >= data.len() {
        let (n, most) = (data.len(), data.len() - 1);
        let message = format!("`lags` must be from 1 to {most} for {n} observations, not {lags}");
        return Err(Error::invalid("lags", message));
    }
    let products = products_to_lag(&centered(data), lags);
    Ok(products[1..=lags].iter().map(|product| product / products[0]).collect())
}

/// Returns Σ_t x_t·x_{t+k} for k = 0 to `lags`, which must be below the length of the data. With
/// many lags a Fourier transform is used, and the result goes on to the longest possible lag.
pub(crate) fn products_to_lag(data: &[f64], lags: usize) -> Vec<f64> {
    match lags {
        ..=DIRECT_LAGS => (0..=lags).map(|lag| dot(data, &data[lag..])).collect(),
        _ => lagged_products(data),
    }
}

/// Returns the sample autocorrelation at lag 1, or 0 for a constant series.
pub(crate) fn first_autocorrelation(data: &[f64]) -> f64 {
    let mut deviations = data.to_vec();
    let variation = center(&mut deviations);
    if variation > 0.0 { dot(&deviations, &deviations[1..]) / variation } else { 0.0 }
}
