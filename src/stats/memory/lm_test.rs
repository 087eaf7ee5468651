//! The LM test of Iacone, Leybourne and Taylor (2019), equation 3.9: the squared score of the
//! residuals from a trend with breaks at their least-squares dates.

use super::null_residuals::NullPlan;
use super::score::ScorePlan;
use super::short_run::{OF_INTERVAL, ScoreChecks, of_exclusion};
use crate::stats::numeric::{check_can_vary, check_order, negated, normal_p_value};
use crate::stats::tools::arma::ArmaOrders;
use crate::stats::tools::bootstrap::Wild;
use crate::stats::tools::second_look::{Redraw, USE_BOOTSTRAP, edge_that_matters};
use crate::stats::{Alternative, ArOrder, Inference, Result, Trend, Warning};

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
    /// The highest order that a criterion may choose; by default 2.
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
    /// Where the p-value comes from; by default the limit. The bootstrap holds its level best with
    /// [`ArOrder::Aic`].
    pub inference: Inference,
    /// The number of bootstrap draws; by default 999.
    pub reps: usize,
    /// The seed of the bootstrap.
    pub seed: u64,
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
            inference: Inference::Asymptotic,
            reps: 999,
            seed: 0,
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
    LmPlan::new(data.len(), options)?.test(data, options.seed)
}

pub(crate) struct LmPlan {
    null: NullPlan,
    score: ScorePlan,
    options: LmOptions,
}

impl LmPlan {
    pub(crate) fn new(n: usize, options: &LmOptions) -> Result<Self> {
        check_order("d0", options.d0)?;
        check_can_vary("y", n)?;
        let null = NullPlan::new(n, options)?;
        let orders = ArmaOrders::new(options.ar, options.max_ar, options.ma)?;
        let score = ScorePlan::new(n - null.lost, orders, options.center);
        Ok(Self { null, score, options: options.clone() })
    }

    /// The test with the inference that the options name.
    pub(crate) fn test(&self, data: &[f64], seed: u64) -> Result<LmTest> {
        let mut test = self.apply(data)?;
        let (n, options) = (data.len(), &self.options);
        if options.inference == Inference::Bootstrap {
            let draws = self.draws(data, &self.null.apply(data)?.values, &test);
            let retests =
                draws.retest(options.reps, seed, || Self::new(n, options), Self::score)?;
            test.p_value = retests.p_value(test.score, options.alternative);
        }
        Ok(test)
    }

    /// A warning if the verdict depends on the short-run dynamics, the variance or the limit.
    pub(crate) fn check(&self, data: &[f64], test: &LmTest) -> Option<Warning> {
        self.doubt(data, test, 1.0)
    }

    fn doubt(&self, data: &[f64], test: &LmTest, share: f64) -> Option<Warning> {
        let (n, options, p_value) = (data.len(), &self.options, test.p_value);
        let (values, alternative) = (&self.null.apply(data).ok()?.values, options.alternative);
        let orders = (test.ar.len(), test.ma.len());
        let checks = ScoreChecks { values, orders, alternative, p_value, score: test.score, share };
        let wider =
            |trim| Ok(Self::new(n, &LmOptions { trim, ..options.clone() })?.apply(data)?.p_value);
        let redraw = Redraw { statistic: test.score, p_value, alternative, remedy: USE_BOOTSTRAP };
        let draws =
            || (options.inference != Inference::Bootstrap).then(|| self.draws(data, values, test));
        edge_that_matters(&test.warnings, p_value, wider)
            .or_else(|| checks.dynamics())
            .or_else(|| redraw.check(draws, || Self::new(n, options), Self::score))
    }

    /// The checks for an interval from a model like this test's, which leaves out d0 with this p-value.
    pub(super) fn check_exclusion(&self, data: &[f64], p_value: f64) -> Option<Warning> {
        let warning =
            self.doubt(data, &LmTest { p_value, ..self.apply(data).ok()? }, OF_INTERVAL)?;
        Some(of_exclusion(warning, self.options.d0, "lm_test"))
    }

    fn score(&self, data: &[f64]) -> Result<f64> {
        Ok(self.apply(data)?.score)
    }

    /// Series of order d0, with the broken trend that left `residuals` and the dynamics that `test` fitted.
    fn draws(&self, data: &[f64], residuals: &[f64], test: &LmTest) -> Wild {
        let differences = [&vec![0.0; self.null.lost], residuals].concat();
        Wild::new(&differences, self.options.d0, &test.ar, &negated(&test.ma)).around_trend_of(data)
    }

    /// The asymptotic test.
    pub(super) fn apply(&self, data: &[f64]) -> Result<LmTest> {
        let mut null = self.null.apply(data)?;
        let test = self.score.apply(null.values)?;
        null.warnings.extend(test.warnings);
        Ok(LmTest {
            statistic: test.score * test.score,
            score: test.score,
            p_value: normal_p_value(test.score, self.options.alternative),
            positions: null.positions,
            ar: test.ar,
            ma: test.ma,
            std_errors: test.std_errors,
            residuals: test.residuals,
            warnings: null.warnings,
        })
    }
}
