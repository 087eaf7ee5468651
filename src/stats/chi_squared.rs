//! The chi-squared distribution, central or not.
//!
//! With noncentrality λ, it is a mixture of central ones with df + 2j degrees of freedom,
//! where j is Poisson with mean λ/2.

use statrs::function::gamma::checked_gamma_lr;

use super::numeric::chi_squared_tail;

pub(crate) fn cdf(x: f64, df: f64, noncentrality: f64) -> f64 {
    let central = |df: f64| checked_gamma_lr(df / 2.0, x / 2.0).unwrap_or(f64::from(x > 0.0));
    let mean = noncentrality / 2.0;
    if mean == 0.0 {
        return central(df);
    }
    let reach = 10.0 * mean.sqrt() + 40.0;
    let terms = ((mean - reach).max(0.0) as u64..=(mean + reach) as u64).map(|j| j as f64);
    let weighted = terms.map(|j| {
        libm::exp(j * libm::log(mean) - mean - libm::lgamma(j + 1.0)) * central(df + 2.0 * j)
    });
    weighted.sum::<f64>().min(1.0)
}

/// The central quantile, by bisection on the smaller tail.
pub(crate) fn quantile(probability: f64, df: f64) -> f64 {
    let is_below = |x: f64| {
        if probability < 0.5 {
            cdf(x, df, 0.0) < probability
        } else {
            chi_squared_tail(x, df) > 1.0 - probability
        }
    };
    let (mut low, mut high) = (0.0, df + 100.0 * (df.sqrt() + 1.0));
    for _ in 0..200 {
        let middle = 0.5 * (low + high);
        *(if is_below(middle) { &mut low } else { &mut high }) = middle;
    }
    high
}
