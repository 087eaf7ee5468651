//! Probabilities, quantiles and p-values of the normal, chi-squared, t, F and Kolmogorov
//! distributions. A *tail* is the probability of exceeding a value, and `df` is degrees of freedom.

use std::f64::consts::{PI, SQRT_2, TAU};

use statrs::function::beta::beta_reg;
use statrs::function::erf::erfc_inv;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur};

use super::minimise::bisect;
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
    // `checked_gamma_ur` is the upper regularised incomplete gamma function. It refuses x ≤ 0 and
    // an infinite x, where the tail is 1 and 0.
    checked_gamma_ur(df / 2.0, x / 2.0).unwrap_or(f64::from(x <= 0.0))
}

/// The distribution function of a chi-squared variable with noncentrality λ ≥ 0. It is a mixture of
/// central distributions with df + 2j degrees of freedom, where j is Poisson with mean λ/2.
pub fn chi_squared_cdf(x: f64, df: f64, noncentrality: f64) -> f64 {
    let central = |df: f64| checked_gamma_lr(df / 2.0, x / 2.0).unwrap_or(f64::from(x > 0.0));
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

/// Returns a quantile of the central chi-squared distribution, by bisection on the smaller tail.
pub fn chi_squared_quantile(probability: f64, df: f64) -> f64 {
    let is_below = |x: f64| {
        if probability < 0.5 {
            chi_squared_cdf(x, df, 0.0) < probability
        } else {
            chi_squared_tail(x, df) > 1.0 - probability
        }
    };
    // The interval, whose upper end lies far out in the tail, is halved 200 times.
    bisect(0.0, df + 100.0 * (df.sqrt() + 1.0), 200, is_below)
}

/// Returns the probability that an F(`restrictions`, `residual_df`) variable exceeds `statistic`.
/// A NaN statistic, as from 0/0, is no evidence against the null hypothesis and gives 1.
pub(crate) fn f_tail(statistic: f64, restrictions: usize, residual_df: usize) -> f64 {
    let (numerator_df, denominator_df) = (restrictions as f64, residual_df as f64);
    beta_reg(
        denominator_df / 2.0,
        numerator_df / 2.0,
        denominator_df / (denominator_df + numerator_df * statistic.max(0.0)),
    )
}

/// Returns P(F ≤ x) and P(F > x). The smaller of the two is accurate even when it is tiny.
pub fn f_tails(x: f64, numerator_df: f64, denominator_df: f64) -> [f64; 2] {
    let odds = numerator_df * x.max(0.0) / denominator_df;
    // odds/(1 + odds) has a beta distribution, whose distribution function is `beta_reg`. P(F > x)
    // is the same function with the degrees of freedom swapped and the odds inverted.
    let beta_cdf = |a: f64, b: f64, odds: f64| beta_reg(a / 2.0, b / 2.0, 1.0 / (1.0 + 1.0 / odds));
    // `beta_reg` loses digits at an argument very near 1, so there the larger probability is
    // computed as 1 less the smaller.
    match odds {
        ..1e-4 if x <= 1.0 => [
            beta_cdf(numerator_df, denominator_df, odds),
            1.0 - beta_cdf(numerator_df, denominator_df, odds),
        ],
        1e4.. if x >= 1.0 => [
            1.0 - beta_cdf(denominator_df, numerator_df, 1.0 / odds),
            beta_cdf(denominator_df, numerator_df, 1.0 / odds),
        ],
        _ => [
            beta_cdf(numerator_df, denominator_df, odds),
            beta_cdf(denominator_df, numerator_df, 1.0 / odds),
        ],
    }
}

/// Returns the x with P(F ≤ x) = `below` and P(F > x) = `above`, by bisection on ln x. Both are
/// given so that a tiny one keeps its digits. The result is infinite if x exceeds exp(690).
pub fn f_quantile([below, above]: [f64; 2], numerator_df: f64, denominator_df: f64) -> f64 {
    const LARGEST_LOG: f64 = 690.0;
    let is_below = |logarithm: f64| {
        let tails = f_tails(libm::exp(logarithm), numerator_df, denominator_df);
        if below < above { tails[0] < below } else { tails[1] > above }
    };
    if is_below(LARGEST_LOG) {
        f64::INFINITY
    } else {
        libm::exp(bisect(-LARGEST_LOG, LARGEST_LOG, 70, is_below))
    }
}

/// The distribution function of Student's t with `df` degrees of freedom, whose square is F(1, df).
pub fn t_cdf(x: f64, df: f64) -> f64 {
    let tail = f_tails(x * x, 1.0, df)[1] / 2.0;
    if x < 0.0 { tail } else { 1.0 - tail }
}

/// The quantile function of Student's t with `df` degrees of freedom.
pub fn t_quantile(probability: f64, df: f64) -> f64 {
    let outside = 2.0 * probability.min(1.0 - probability);
    match outside {
        1.0 => 0.0,
        _ => f_quantile([1.0 - outside, outside], 1.0, df).sqrt().copysign(probability - 0.5),
    }
}

/// The two-sided p-value of each coefficient, from Student's t.
pub(crate) fn t_p_values(coefficients: &[f64], std_errors: &[f64], residual_df: usize) -> Vec<f64> {
    let p_value = |(&coefficient, &std_error): (&f64, &f64)| {
        let ratio = if coefficient == 0.0 { 0.0 } else { coefficient / std_error };
        f_tail(ratio * ratio, 1, residual_df)
    };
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
