//! The covariance matrix of a stationary ARFIMA(1, d, 1) process, from its definition.
//!
//! The tests use it as a slow reference for simulated series, exact likelihoods and forecasts.

use nalgebra::DMatrix;

/// The covariance matrix of `n` observations of (1 − ar·L)(1 − L)^d x_t = (1 + ma·L) ε_t, where L is
/// the lag operator and ε has variance 1. `d` must lie between −0.5 and 0.5, and not be 0.
///
/// The process is Σ_j ψ_j·u_{t−j}, where ψ are the ARMA weights and u is fractional noise. So its
/// autocovariance at lag h is Σ_j Σ_k ψ_j·ψ_k·γ(h + j − k). The autocovariance of the noise is
/// γ(h) = Γ(1 − 2d)·Γ(h + d)/(Γ(d)·Γ(1 − d)·Γ(h + 1 − d)) (Hosking 1981).
pub(crate) fn arfima_covariance(n: usize, d: f64, ar: f64, ma: f64) -> DMatrix<f64> {
    /// The number of ARMA weights that are kept. They decay geometrically.
    const TERMS: i32 = 150;
    let weight = |j: i32| if j == 0 { 1.0 } else { (ar + ma) * ar.powi(j - 1) };
    let noise_covariance = |lag: f64| {
        let (log_numerator, sign) = libm::lgamma_r(lag + d);
        let (log_denominator, _) = libm::lgamma_r(lag + 1.0 - d);
        f64::from(sign) * libm::exp(log_numerator - log_denominator) * libm::tgamma(1.0 - 2.0 * d)
            / (libm::tgamma(d) * libm::tgamma(1.0 - d))
    };
    let noise_covariances: Vec<f64> =
        (0..n as i32 + TERMS).map(|lag| noise_covariance(lag.into())).collect();
    // For each gap, the sum of ψ_j·ψ_k over the pairs with j − k = gap.
    let weight_products: Vec<f64> =
        (0..TERMS).map(|gap| (gap..TERMS).map(|j| weight(j) * weight(j - gap)).sum()).collect();
    let autocovariance = |lag: i32| {
        (1 - TERMS..TERMS)
            .map(|gap| {
                weight_products[gap.unsigned_abs() as usize]
                    * noise_covariances[(lag + gap).unsigned_abs() as usize]
            })
            .sum()
    };
    let covariances: Vec<f64> = (0..n as i32).map(autocovariance).collect();
    DMatrix::from_fn(n, n, |i, j| covariances[i.abs_diff(j)])
}
