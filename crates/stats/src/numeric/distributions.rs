//! Probabilities, quantiles and p-values of the normal, chi-squared, t, F and Kolmogorov
//! distributions. A *tail* is the probability of exceeding a value, and `df` is degrees of freedom.

use std::f64::consts::{PI, SQRT_2, TAU};

use statrs::function::erf::erfc_inv;

use super::incomplete::{ChiSquared, Fisher, Tails};
use crate::Alternative;

/// The significance levels at which every hypothesis test of this crate gives critical values.
pub const LEVELS: [f64; 3] = [0.1, 0.05, 0.01];

/// The standard normal distribution function.
pub fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

/// The standard normal quantile, for a probability strictly between 0 and 1.
pub fn normal_quantile(probability: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * probability)
}

/// Returns the half-width, in standard errors, of a normal confidence interval: 1.96 for 0.95.
pub fn normal_critical_value(level: f64) -> f64 {
    -normal_quantile((1.0 - level) / 2.0)
}

/// The p-value of a statistic that is standard normal under the null and rises with the parameter.
/// `alternative` says on which side of its null value the parameter is suspected to lie.
pub fn normal_p_value(z: f64, alternative: Alternative) -> f64 {
    match alternative {
        Alternative::TwoSided => 2.0 * normal_cdf(-z.abs()),
        Alternative::Less => normal_cdf(z),
        Alternative::Greater => normal_cdf(-z),
    }
}

/// The two-sided p-value of each coefficient, from the normal distribution.
pub fn normal_p_values(coefficients: &[f64], std_errors: &[f64]) -> Vec<f64> {
    let p_value = |(value, error)| normal_p_value(value / error, Alternative::TwoSided);
    coefficients.iter().zip(std_errors).map(p_value).collect()
}

/// The probability that a chi-squared variable with `df` > 0 degrees of freedom exceeds `x`.
pub fn chi_squared_tail(x: f64, df: f64) -> f64 {
    ChiSquared::new(df).tails(x)[1]
}

/// The distribution function of a chi-squared variable with noncentrality λ ≥ 0. It is a mixture of
/// central distributions with df + 2j degrees of freedom, where j is Poisson with mean λ/2.
pub fn chi_squared_cdf(x: f64, df: f64, noncentrality: f64) -> f64 {
    let central = |df: f64| ChiSquared::new(df).tails(x)[0];
    let mean = noncentrality / 2.0;
    if mean == 0.0 {
        return central(df);
    }
    // Values of j further than this from their mean have a negligible Poisson probability.
    let reach = 10.0 * mean.sqrt() + 40.0;
    let terms = ((mean - reach).max(0.0) as u64..=(mean + reach) as u64).map(|j| j as f64);
    let weighted = terms.map(|j| {
        libm::exp(j * libm::log(mean) - mean - libm::lgamma(j + 1.0)) * central(df + 2.0 * j)
    });
    weighted.sum::<f64>().min(1.0)
}

/// Returns a quantile of the central chi-squared distribution.
pub fn chi_squared_quantile(probability: f64, df: f64) -> f64 {
    // The cube root of χ²/df is nearly normal (Wilson and Hilferty 1931). That fails near zero,
    // where the first term of the power series gives a lower bound.
    let variance = 2.0 / (9.0 * df);
    let root = 1.0 - variance + normal_quantile(probability) * variance.sqrt();
    let bound =
        || 2.0 * libm::exp((libm::log(probability) + libm::lgamma(df / 2.0 + 1.0)) * 2.0 / df);
    let start = if root > 0.5 { df * root.powi(3) } else { bound() };
    ChiSquared::new(df).quantile([probability, 1.0 - probability], start)
}

/// Returns the probability that an F(`restrictions`, `residual_df`) variable exceeds `statistic`.
/// A NaN statistic, as from 0/0, is no evidence against the null hypothesis and gives 1.
pub(crate) fn f_tail(statistic: f64, restrictions: usize, residual_df: usize) -> f64 {
    f_tails(statistic, restrictions as f64, residual_df as f64)[1]
}

/// Returns P(F ≤ x) and P(F > x). The smaller of the two is accurate even when it is tiny.
pub fn f_tails(x: f64, numerator_df: f64, denominator_df: f64) -> [f64; 2] {
    Fisher::new(numerator_df, denominator_df).tails(x.max(0.0))
}

/// Returns the x with P(F ≤ x) = `below` and P(F > x) = `above`. Both are given so that a tiny one
/// keeps its digits. The result is infinite if x exceeds about exp(690).
pub fn f_quantile([below, above]: [f64; 2], numerator_df: f64, denominator_df: f64) -> f64 {
    // The cube root r of F is a ratio of two nearly normal variables (Paulson 1942), which gives a
    // quadratic equation for r. Where that has no positive solution, the search starts from 1.
    let z = normal_quantile(below.min(above)).copysign(below - above);
    let [top, bottom] = [numerator_df, denominator_df].map(|df| 2.0 / (9.0 * df));
    let (top_mean, bottom_mean) = (1.0 - top, 1.0 - bottom);
    let leading = bottom_mean * bottom_mean - z * z * bottom;
    let spread = (top * leading + bottom * top_mean * top_mean).sqrt();
    let root = (top_mean * bottom_mean + z * spread) / leading;
    let start = if leading > 0.0 && root > 0.0 { root.powi(3) } else { 1.0 };
    Fisher::new(numerator_df, denominator_df).quantile([below, above], start)
}

/// The distribution function of Student's t with `df` degrees of freedom, whose square is F(1, df).
pub fn t_cdf(x: f64, df: f64) -> f64 {
    let tail = f_tails(x * x, 1.0, df)[1] / 2.0;
    if x < 0.0 { tail } else { 1.0 - tail }
}

/// The quantile function of Student's t with `df` degrees of freedom.
pub fn t_quantile(probability: f64, df: f64) -> f64 {
    let outside = 2.0 * probability.min(1.0 - probability);
    if outside == 1.0 {
        return 0.0;
    }
    // The search starts from Fisher's expansion of t in powers of 1/df, about the normal quantile.
    let square = normal_quantile(outside / 2.0).powi(2);
    let second = (5.0 * square * square + 16.0 * square + 3.0) / (96.0 * df);
    let start = square * (1.0 + ((square + 1.0) / 4.0 + second) / df).powi(2);
    let squared = Fisher::new(1.0, df).quantile([1.0 - outside, outside], start);
    squared.sqrt().copysign(probability - 0.5)
}

/// The two-sided p-value of each coefficient, from Student's t.
pub(crate) fn t_p_values(coefficients: &[f64], std_errors: &[f64], residual_df: usize) -> Vec<f64> {
    let squared_t = Fisher::new(1.0, residual_df as f64);
    // A ratio of 0/0 is NaN, which `max` turns into 0.
    let p_value =
        |(value, error): (&f64, &f64)| squared_t.tails((value / error).powi(2).max(0.0))[1];
    coefficients.iter().zip(std_errors).map(p_value).collect()
}

/// Returns the probability that a Brownian bridge leaves ±`bound`, which is the limiting p-value of
/// the Kolmogorov–Smirnov test. Of the two series for it, this sums the one that converges faster.
pub(crate) fn kolmogorov_tail(bound: f64) -> f64 {
    if bound < 1.0 {
        let term = |odd: f64| libm::exp(-(odd * PI / bound).powi(2) / 8.0);
        return 1.0 - TAU.sqrt() / bound * [1.0, 3.0, 5.0, 7.0].map(term).iter().sum::<f64>();
    }
    let term = |j: i32| (-1f64).powi(j - 1) * libm::exp(-2.0 * (f64::from(j) * bound).powi(2));
    2.0 * (1..=5).map(term).sum::<f64>()
}
