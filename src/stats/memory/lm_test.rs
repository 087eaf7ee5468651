//! The LM test of Iacone, Leybourne and Taylor (2019), equation 3.9: the squared score of the
//! residuals from a trend with breaks at their least-squares dates.

use super::null_residuals::NullPlan;
use super::score::ScorePlan;
use crate::stats::numeric::{check_can_vary, check_order, check_varies, normal_p_value};
use crate::stats::tools::arma::ArmaOrders;
use crate::stats::{Alternative, ArOrder, Result, Trend, Warning};

/// The options of [`lm_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LmOptions {
    /// The order of integration under the null.
    pub d0: f64,
    /// The number of breaks to estimate; by default 1. Not used with `at` or without a trend.
    pub breaks: usize,
    /// The positions of known breaks.
    pub at: Option<Vec<usize>>,
    /// By default a linear trend, whose slope breaks. A constant breaks in its level.
    pub trend: Trend,
    /// The autoregressive order of the short-run dynamics; by default 0.
    pub ar: ArOrder,
    /// The highest order that BIC may choose; by default 2.
    pub max_ar: usize,
    /// The moving-average order; by default 0.
    pub ma: usize,
    /// Whether to demean the ARMA residuals before their autocorrelations are taken; by default not.
    pub center: bool,
    /// The share of the sample at each end that has no break, or a count; by default 0.15.
    pub trim: f64,
    /// The least distance between breaks, as a share of the sample or a count; by default 0.10.
    pub spacing: f64,
    /// The side of `d0` on which to reject; by default both.
    pub alternative: Alternative,
}

impl LmOptions {
    /// The defaults for testing that the order of integration is `d0`.
    pub fn new(d0: f64) -> Self {
        Self {
            d0,
            breaks: 1,
            at: None,
            trend: Trend::Linear,
            ar: ArOrder::Fixed(0),
            max_ar: 2,
            ma: 0,
            center: false,
            trim: 0.15,
            spacing: 0.10,
            alternative: Alternative::TwoSided,
        }
    }
}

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
    LmPlan::new(data.len(), options)?.apply(data)
}

pub(crate) struct LmPlan {
    null: NullPlan,
    score: ScorePlan,
    alternative: Alternative,
}

impl LmPlan {
    pub(crate) fn new(n: usize, options: &LmOptions) -> Result<Self> {
        check_order("d0", options.d0)?;
        check_can_vary("y", n)?;
        let null = NullPlan::new(n, options)?;
        let orders = ArmaOrders::new(options.ar, options.max_ar, options.ma)?;
        let score = ScorePlan::new(n - null.lost, orders, options.center);
        Ok(Self { null, score, alternative: options.alternative })
    }

    pub(crate) fn apply(&self, data: &[f64]) -> Result<LmTest> {
        check_varies("y", data)?;
        let mut null = self.null.apply(data)?;
        let test = self.score.apply(null.values)?;
        null.warnings.extend(test.warnings);
        Ok(LmTest {
            statistic: test.score * test.score,
            score: test.score,
            p_value: normal_p_value(test.score, self.alternative),
            positions: null.positions,
            ar: test.ar,
            ma: test.ma,
            std_errors: test.std_errors,
            residuals: test.residuals,
            warnings: null.warnings,
        })
    }
}
