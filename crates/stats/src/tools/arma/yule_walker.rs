//! Fits an autoregression x_t = Σ a_j·x_{t−j} + ε_t from the Yule–Walker equations,
//! r_k = Σ a_j·r_{k−j} for the autocorrelations r. Bootstraps use it to model the errors.

use crate::numeric::with_partial;

/// Returns the coefficients of the autoregression with these autocorrelations (from lag 1), by
/// Durbin's recursion. The result is always stationary. If `order` is `None`, the order is the one
/// with the lowest AIC for `n` observations, from 0 up to the number of autocorrelations.
pub(crate) fn yule_walker(correlations: &[f64], n: usize, order: Option<usize>) -> Vec<f64> {
    // `variance` is the share of the series' variance that the fit so far leaves unexplained, so
    // the criterion of order 0 is zero.
    let (mut ar, mut variance) = (Vec::new(), 1.0);
    let (mut best, mut lowest) = (Vec::new(), 0.0);
    for lag in 0..order.unwrap_or(correlations.len()) {
        let explained: f64 =
            ar.iter().zip(correlations[..lag].iter().rev()).map(|(a, r)| a * r).sum();
        let partial = (correlations[lag] - explained) / variance;
        // Adds a lag whose coefficient is this partial autocorrelation, and adjusts the others.
        ar = with_partial(&ar, partial);
        variance *= 1.0 - partial * partial;
        let criterion = n as f64 * libm::log(variance) + 2.0 * ar.len() as f64;
        if order.is_some() || criterion < lowest {
            (best, lowest) = (ar.clone(), criterion);
        }
    }
    best
}
