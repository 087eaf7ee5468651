//! The built-in distribution and quantile functions of the normal, chi-squared, t and F
//! distributions.
//!
//! Scripts use them for critical values, p-values and asymptotic power curves. This file only
//! declares them and checks their arguments; the mathematics is in `stats::numeric`. `step!`
//! declares a built-in function, with defaults written as in a script. The doc comments within it
//! are the manual's text. A function's body follows its return type, or is the Rust function of the
//! same name. A `Probability` is a number strictly between 0 and 1.

use crate::stats::numeric::{self, chi_squared_cdf, chi_squared_quantile};
use crate::steps::prelude::*;

/// The largest degrees of freedom, and the largest noncentrality, that these functions accept.
const LARGEST: f64 = 1e6;

step! {
    /// The probability that a standard normal variable is at most `x`.
    NORMAL_CDF: fn normal_cdf(NormalCdfArgs {
        /// The point.
        x: f64,
    }) -> f64 = |args, call| Ok(call.at_number(args.x, numeric::normal_cdf));
    example: "p = normal_cdf(1.96)\nexpect p == 0.975002 within 1e-6";
}

step! {
    /// A quantile of the standard normal distribution.
    NORMAL_QUANTILE: fn normal_quantile(NormalQuantileArgs {
        /// Between 0 and 1.
        probability: Probability,
    }) -> f64 = |args| Ok(numeric::normal_quantile(args.probability.0));
    example: "critical = normal_quantile(0.95)\nexpect critical == 1.644854 within 1e-6";
}

/// An argument that gives degrees of freedom, which need not be whole.
#[derive(Clone, Copy)]
struct DegreesOfFreedom(f64);

impl FromValue<'_> for DegreesOfFreedom {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        match f64::from_value(value)? {
            df @ 0.1..=LARGEST => Ok(Self(df)),
            df => Err(format!("must lie from 0.1 to {LARGEST}, not {df}").into()),
        }
    }
}

// In the help text below, `lm_test` is the Lagrange multiplier test that a series of n observations
// has the order of fractional integration d = d0, and θ measures the distance from that null.
step! {
    /// The probability that a chi-squared variable, central or not, is at most `x`.
    ///
    /// The noncentral distribution gives the asymptotic local power of a Lagrange multiplier test.
    /// For example, the step `lm_test` tests that the order of integration d equals d0. Without
    /// ARMA terms, its statistic has the noncentrality θ²π²/6 when d = d0 + θ/√n. In the example,
    /// 1.644934 is π²/6, and `==` needs no `within` because numbers that agree to 12 digits count
    /// as equal.
    CHI2_CDF: fn chi2_cdf(Chi2CdfArgs {
        /// The point.
        x: f64,
        /// The degrees of freedom.
        df: DegreesOfFreedom = "1",
        /// The noncentrality: the sum of the squared means of the normal variables whose squares
        /// are added up.
        noncentrality: f64 = "0",
    }) -> f64;
    example: r#"
        curve = for theta in sequence(0, 3, by: 0.25) {
          local_power = 1 - chi2_cdf(chi2_quantile(0.95), noncentrality: 1.644934 * theta^2)
        }
        expect curve[theta: 0].local_power == 0.05
    "#;
}

fn chi2_cdf(call: &mut Call, args: Chi2CdfArgs) -> StepResult<f64> {
    if !(0.0..=LARGEST).contains(&args.noncentrality) {
        let message =
            format!("`noncentrality` must lie from 0 to {LARGEST}, not {}", args.noncentrality);
        return Err(StepError::new(message).at("noncentrality"));
    }
    Ok(call.at_number(args.x, move |x| chi_squared_cdf(x, args.df.0, args.noncentrality)))
}

step! {
    /// A quantile of the chi-squared distribution.
    CHI2_QUANTILE: fn chi2_quantile(Chi2QuantileArgs {
        /// Between 0 and 1.
        probability: Probability,
        /// The degrees of freedom.
        df: DegreesOfFreedom = "1",
    }) -> f64 = |args| Ok(chi_squared_quantile(args.probability.0, args.df.0));
    example: "critical = chi2_quantile(0.95, df: 2)\nexpect critical == 5.991465 within 1e-6";
}

step! {
    /// The probability that a variable with Student's t distribution is at most `x`.
    T_CDF: fn t_cdf(TCdfArgs {
        /// The point.
        x: f64,
        /// The degrees of freedom.
        df: DegreesOfFreedom,
    }) -> f64 = |args, call| Ok(call.at_number(args.x, move |x| numeric::t_cdf(x, args.df.0)));
    example: "p_value = 2 * t_cdf(-abs(2.228), df: 10)\nexpect p_value == 0.05 within 1e-4";
}

step! {
    /// A quantile of Student's t distribution.
    T_QUANTILE: fn t_quantile(TQuantileArgs {
        /// Between 0 and 1.
        probability: Probability,
        /// The degrees of freedom.
        df: DegreesOfFreedom,
    }) -> f64 = |args| Ok(numeric::t_quantile(args.probability.0, args.df.0));
    example: "critical = t_quantile(0.975, df: 10)\nexpect critical == 2.228139 within 1e-6";
}

// `f_tails` gives the pair P(F ≤ x) and P(F > x), and `numeric::f_quantile` takes such a pair.
step! {
    /// The probability that an F variable is at most `x`.
    F_CDF: fn f_cdf(FCdfArgs {
        /// The point.
        x: f64,
        /// The degrees of freedom of the numerator.
        df1: DegreesOfFreedom,
        /// The degrees of freedom of the denominator.
        df2: DegreesOfFreedom,
    }) -> f64 = |args, call| Ok(call.at_number(args.x, move |x| numeric::f_tails(x, args.df1.0, args.df2.0)[0]));
    example: "p_value = 1 - f_cdf(3.098, df1: 3, df2: 20)\nexpect p_value == 0.05 within 1e-4";
}

step! {
    /// A quantile of the F distribution.
    F_QUANTILE: fn f_quantile(FQuantileArgs {
        /// Between 0 and 1.
        probability: Probability,
        /// The degrees of freedom of the numerator.
        df1: DegreesOfFreedom,
        /// The degrees of freedom of the denominator.
        df2: DegreesOfFreedom,
    }) -> f64 = |FQuantileArgs { probability: Probability(below), df1, df2, .. }| {
        Ok(numeric::f_quantile([below, 1.0 - below], df1.0, df2.0))
    };
    example: "critical = f_quantile(0.95, df1: 3, df2: 20)\nexpect critical == 3.098391 within 1e-6";
}
