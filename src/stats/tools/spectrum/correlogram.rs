//! Sample autocorrelations, r_k = Σ_t (x_t − x̄)(x_{t+k} − x̄) / Σ_t (x_t − x̄)².

use crate::stats::numeric::{centered, check_varies, dot, lagged_products, sum_of_squares};
use crate::stats::{Error, Result};

/// Up to this many lags, sums are cheaper than a Fourier transform.
const DIRECT_LAGS: usize = 64;

/// The sample autocorrelations at lags 1 to `lags`.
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

/// Σ_t x_t·x_{t+k} from k = 0 to at least `lags`, which is below n.
pub(crate) fn products_to_lag(data: &[f64], lags: usize) -> Vec<f64> {
    match lags {
        ..=DIRECT_LAGS => (0..=lags).map(|lag| dot(data, &data[lag..])).collect(),
        _ => lagged_products(data),
    }
}

/// r_1, or 0 for a constant series.
pub(crate) fn first_autocorrelation(data: &[f64]) -> f64 {
    let deviations = centered(data);
    let variation = sum_of_squares(&deviations);
    if variation > 0.0 { dot(&deviations, &deviations[1..]) / variation } else { 0.0 }
}
