//! Autoregressions from the Yule–Walker equations.

use crate::stats::numeric::with_partial;

/// The autoregression with these autocorrelations, which is always stationary, by Durbin's
/// recursion. Without an `order`, it is the one with the lowest AIC.
pub(crate) fn yule_walker(correlations: &[f64], n: usize, order: Option<usize>) -> Vec<f64> {
    let (mut ar, mut variance) = (Vec::new(), 1.0);
    let (mut best, mut lowest) = (Vec::new(), 0.0);
    for lag in 0..order.unwrap_or(correlations.len()) {
        let explained: f64 =
            ar.iter().zip(correlations[..lag].iter().rev()).map(|(a, r)| a * r).sum();
        let partial = (correlations[lag] - explained) / variance;
        ar = with_partial(&ar, partial);
        variance *= 1.0 - partial * partial;
        let criterion = n as f64 * libm::log(variance) + 2.0 * ar.len() as f64;
        if order.is_some() || criterion < lowest {
            (best, lowest) = (ar.clone(), criterion);
        }
    }
    best
}
