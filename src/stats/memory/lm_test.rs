//! The LM test of Iacone, Leybourne and Taylor (2019), equation 3.9: the squared score of the
//! residuals from a trend with breaks at their least-squares dates.

use super::lm_options::LmOptions;
use super::null_residuals::null_residuals;
use super::score::score_of;
use crate::stats::numeric::{check_order, check_varies, normal_p_value};
use crate::stats::tools::arma::fit_arma;
use crate::stats::{Result, Warning};

/// The outcome of [`lm_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LmTest {
    /// LM, which is chi-squared with one degree of freedom under the null.
    pub statistic: f64,
    /// Its signed root S, which is positive if the order of integration seems to exceed d0.
    pub score: f64,
    /// The p-value against the alternative asked for.
    pub p_value: f64,
    /// The number of observations up to each break.
    pub positions: Vec<usize>,
    /// The coefficients of 1 − φ_1·L − … .
    pub ar: Vec<f64>,
    /// The coefficients of 1 + θ_1·L + … .
    pub ma: Vec<f64>,
    /// The standard errors under the null of `ar`, and then of `ma`.
    pub std_errors: Vec<f64>,
    /// The ARMA residuals, which end at the last observation.
    pub residuals: Vec<f64>,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests the order of integration of a series whose trend may break.
pub fn lm_test(data: &[f64], options: &LmOptions) -> Result<LmTest> {
    check_order("d0", options.d0)?;
    check_varies("y", data)?;
    let mut null = null_residuals(data, options)?;
    let mut fit = fit_arma(null.values, options.ar, options.max_ar, options.ma)?;
    if options.center {
        fit.center_residuals();
    }
    let test = score_of(fit)?;
    null.warnings.extend(test.warnings);
    Ok(LmTest {
        statistic: test.score * test.score,
        score: test.score,
        p_value: normal_p_value(test.score, options.alternative),
        positions: null.positions,
        ar: test.ar,
        ma: test.ma,
        std_errors: test.std_errors,
        residuals: test.residuals,
        warnings: null.warnings,
    })
}
