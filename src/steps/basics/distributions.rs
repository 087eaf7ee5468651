//! Distribution functions, for critical values and asymptotic power curves.

use super::Probability;
use crate::stats::numeric::{self, chi_squared_cdf, chi_squared_quantile};
use crate::steps::prelude::*;

const LARGEST: f64 = 1e6;

step! {
    /// The probability that a standard normal variable is at most `x`.
    NORMAL_CDF: fn normal_cdf(NormalCdfArgs {
        /// The point.
        x: f64,
    }) -> f64 = |args| Ok(numeric::normal_cdf(args.x));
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

fn degrees_of_freedom(df: f64) -> StepResult<f64> {
    if (0.1..=LARGEST).contains(&df) {
        return Ok(df);
    }
    Err(StepError::new(format!("`df` must lie from 0.1 to {LARGEST}, not {df}")).at("df"))
}

step! {
    /// The probability that a chi-squared variable, central or not, is at most `x`.
    ///
    /// With a noncentrality, it gives the asymptotic local power of an LM test: against d = d0 + θ/√n,
    /// `lm_test` without ARMA terms has noncentrality θ²π²/6.
    CHI2_CDF: fn chi2_cdf(Chi2CdfArgs {
        /// The point.
        x: f64,
        /// The degrees of freedom.
        df: f64 = "1",
        /// The sum of the squared means of the normal variables behind it.
        noncentrality: f64 = "0",
    }) -> f64;
    example: r#"
        curve = for theta in sequence(0, 3, by: 0.25) {
          local_power = 1 - chi2_cdf(chi2_quantile(0.95), noncentrality: 1.644934 * theta^2)
        }
        expect curve[theta: 0].local_power == 0.05
    "#;
}

fn chi2_cdf(_: &mut Call, args: Chi2CdfArgs) -> StepResult<f64> {
    if !(0.0..=LARGEST).contains(&args.noncentrality) {
        let message =
            format!("`noncentrality` must lie from 0 to {LARGEST}, not {}", args.noncentrality);
        return Err(StepError::new(message).at("noncentrality"));
    }
    Ok(chi_squared_cdf(args.x, degrees_of_freedom(args.df)?, args.noncentrality))
}

step! {
    /// A quantile of the chi-squared distribution.
    CHI2_QUANTILE: fn chi2_quantile(Chi2QuantileArgs {
        /// Between 0 and 1.
        probability: Probability,
        /// The degrees of freedom.
        df: f64 = "1",
    }) -> f64 = |args| Ok(chi_squared_quantile(args.probability.0, degrees_of_freedom(args.df)?));
    example: "critical = chi2_quantile(0.95, df: 2)\nexpect critical == 5.991465 within 1e-6";
}
