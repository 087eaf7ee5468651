//! Tail probabilities of the normal and chi-squared distributions.

use std::f64::consts::SQRT_2;

use statrs::function::{erf::erfc_inv, gamma::checked_gamma_ur};

use crate::stats::Alternative;

pub(crate) fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

/// The standard normal quantile, for a probability strictly between 0 and 1.
pub(crate) fn normal_quantile(probability: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * probability)
}

/// The p-value of a statistic that is standard normal under the null and rises with the parameter.
pub(crate) fn normal_p_value(z: f64, alternative: Alternative) -> f64 {
    match alternative {
        Alternative::TwoSided => 2.0 * normal_cdf(-z.abs()),
        Alternative::Less => normal_cdf(z),
        Alternative::Greater => normal_cdf(-z),
    }
}

/// The probability that a chi-squared variable with `df` > 0 degrees of freedom exceeds `x`.
pub(crate) fn chi_squared_tail(x: f64, df: f64) -> f64 {
    // The incomplete gamma function is undefined at the two ends, where the tail is 1 and 0.
    checked_gamma_ur(df / 2.0, x / 2.0).unwrap_or(f64::from(x <= 0.0))
}
