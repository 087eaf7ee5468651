//! The covariance matrix of a stationary ARFIMA model, from its definition.

use nalgebra::DMatrix;

/// For unit shocks, with at most one AR and one MA coefficient: each pair of the ARMA weights times the
/// autocovariance of fractional noise at their distance (Hosking 1981).
pub(crate) fn arfima_covariance(n: usize, d: f64, ar: f64, ma: f64) -> DMatrix<f64> {
    const TERMS: i32 = 150;
    let weight = |j: i32| if j == 0 { 1.0 } else { (ar + ma) * ar.powi(j - 1) };
    let of_noise = |lag: f64| {
        let ([(top, sign), (bottom, _)], scale) =
            ([lag + d, lag + 1.0 - d].map(libm::lgamma_r), libm::tgamma(1.0 - 2.0 * d));
        f64::from(sign) * libm::exp(top - bottom) * scale
            / (libm::tgamma(d) * libm::tgamma(1.0 - d))
    };
    let noise: Vec<f64> = (0..n as i32 + TERMS).map(|lag| of_noise(lag.into())).collect();
    let pairs: Vec<f64> =
        (0..TERMS).map(|gap| (gap..TERMS).map(|j| weight(j) * weight(j - gap)).sum()).collect();
    let at = |lag: i32| {
        (1 - TERMS..TERMS)
            .map(|gap| {
                pairs[gap.unsigned_abs() as usize] * noise[(lag + gap).unsigned_abs() as usize]
            })
            .sum()
    };
    let covariances: Vec<f64> = (0..n as i32).map(at).collect();
    DMatrix::from_fn(n, n, |i, j| covariances[i.abs_diff(j)])
}
