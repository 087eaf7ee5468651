//! The Lagrange multiplier (LM) test of Iacone, Leybourne and Taylor (2019), equation 3.9, that a
//! series is integrated of order d0 about a trend that may break. That means that the fractional
//! difference (1 − L)^d0 of its deviations from the trend, for the lag operator L, has only
//! *short-run dynamics*: those of an autoregressive moving-average (ARMA) process.
//!
//! [`NullPlan`] dates the breaks by least squares, removes the trend and differences the rest by
//! d0. [`ScorePlan`] fits an ARMA model to the result. Its *score* S is Σ r_j/j over the residuals'
//! autocorrelations r_j, scaled to be standard normal, and LM is S². A *plan* is a method prepared
//! for one sample size and one set of options, so that a simulation can reuse it.
//!
//! This file joins the two, and adds the *wild bootstrap*, which rebuilds the series from the
//! fitted model with a random sign on each residual.

use super::null_residuals::NullPlan;
use super::score::ScorePlan;
use crate::numeric::{check_can_vary, check_order, fractional_difference, negated, normal_p_value};
use crate::tools::arma::ArmaOrders;
use crate::tools::bootstrap::WildBootstrap;
use crate::{Alternative, ArOrder, Inference, Result, Trend, Warning};

/// The options of [`lm_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LmOptions {
    /// The order of integration under the null.
    pub d0: f64,
    /// The number of breaks to estimate; by default 1. Not used with `at` or without a trend.
    pub breaks: usize,
    /// The positions of known breaks, each as the number of observations before it.
    pub at: Option<Vec<usize>>,
    /// The deterministic terms; by default a linear trend, whose slope breaks. A constant breaks in
    /// its level.
    pub trend: Trend,
    /// The autoregressive order of the short-run dynamics; by default 0.
    pub ar: ArOrder,
    /// The highest autoregressive order that AIC or BIC may choose; by default 2.
    pub max_ar: usize,
    /// The moving-average order; by default 0.
    pub ma: usize,
    /// Whether to demean the ARMA residuals before their autocorrelations are taken; by default
    /// not.
    pub center: bool,
    /// The share of the sample at each end that has no break, or a count; by default 0.15.
    pub trim: f64,
    /// The least distance between breaks, as a share of the sample or a count; by default 0.10.
    pub spacing: f64,
    /// The side of `d0` on which to reject; by default both.
    pub alternative: Alternative,
    /// Where the p-value comes from; by default the asymptotic distribution. The bootstrap's rate
    /// of false rejections is closest to the nominal one if `ar` is [`ArOrder::Aic`].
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
    /// The signed root S of LM, which is positive if the order of integration seems to exceed d0.
    pub score: f64,
    /// The p-value against the alternative asked for.
    pub p_value: f64,
    /// The number of observations up to each break.
    pub positions: Vec<usize>,
    /// The autoregressive coefficients φ, of 1 − φ_1·L − … .
    pub ar: Vec<f64>,
    /// The moving-average coefficients θ, of 1 + θ_1·L + … .
    pub ma: Vec<f64>,
    /// The standard errors under the null of `ar`, and then of `ma`.
    pub std_errors: Vec<f64>,
    /// The ARMA residuals, which end at the last observation.
    pub residuals: Vec<f64>,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests the order of integration of a series whose trend may break, by the Lagrange multiplier
/// test.
///
/// The null hypothesis is that the deviations from the trend are integrated of order `d0`, with
/// ARMA dynamics. The alternative is another order, or only a lower or a higher one if
/// `options.alternative` says so. The asymptotic distribution is the same whether or not the trend
/// really breaks.
///
/// # Errors
///
/// Fails if an option is out of range, the data are too few, not finite or an exact trend, or the
/// ARMA model cannot be fitted.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{LmOptions, arfima, frac_diff, lm_test};
///
/// let noise = arfima(500, &Default::default())?;
/// let series = frac_diff(&noise, -0.3)?; // Integrated of order 0.3.
/// let test = lm_test(&series, &LmOptions::new(1.0))?;
/// // A unit root is rejected, and the negative score points to a lower order.
/// assert!(test.p_value < 0.01 && test.score < 0.0);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Iacone, Leybourne and Taylor (2019), "Testing the order of fractional integration of a time
/// series in the possible presence of a trend break at an unknown point", *Econometric Theory* 35,
/// 1201–1233.
pub fn lm_test(data: &[f64], options: &LmOptions) -> Result<LmTest> {
    LmPlan::new(data.len(), options)?.test(data, options.seed)
}

/// [`lm_test`], prepared for one sample size and one set of options.
pub struct LmPlan {
    null: NullPlan,
    score: ScorePlan,
    options: LmOptions,
}

impl LmPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &LmOptions) -> Result<Self> {
        check_order("d0", options.d0)?;
        check_can_vary("y", n)?;
        let null = NullPlan::new(n, options)?;
        let orders = ArmaOrders::new(options.ar, options.max_ar, options.ma)?;
        // `null.lost` is 1 if the trend is fitted to first differences, and otherwise 0.
        let score = ScorePlan::new(n - null.lost, orders, options.center);
        Ok(Self { null, score, options: options.clone() })
    }

    /// Runs the test, with an asymptotic or a bootstrap p-value as the options say.
    pub fn test(&self, data: &[f64], seed: u64) -> Result<LmTest> {
        let mut test = self.apply(data)?;
        let (n, options) = (data.len(), &self.options);
        if options.inference == Inference::Bootstrap {
            let draws = self.draws(data, &self.null.apply(data)?.values, &test);
            // Each thread makes its own plan, and computes the score of its draws.
            let retests =
                draws.retest(options.reps, seed, || Self::new(n, options), Self::score)?;
            test.p_value = retests.p_value(test.score, options.alternative);
        }
        Ok(test)
    }

    /// Returns the deviations of `data` from the broken trend that the test fits under its null
    /// hypothesis, and the number of its breaks.
    pub fn deviations(&self, data: &[f64]) -> Result<(Vec<f64>, usize)> {
        let null = self.null.apply(data)?;
        let differences = [&vec![0.0; self.null.lost], &null.values[..]].concat();
        Ok((fractional_difference(&differences, -self.options.d0), null.positions.len()))
    }

    fn score(&self, data: &[f64]) -> Result<f64> {
        Ok(self.apply(data)?.score)
    }

    /// Makes a wild bootstrap of series of order d0, with the broken trend of `data` and the ARMA
    /// dynamics that `test` fitted. `residuals` are the data once detrended and differenced.
    fn draws(&self, data: &[f64], residuals: &[f64], test: &LmTest) -> WildBootstrap {
        // A zero stands in for any lost observation. The bootstrap takes both polynomials in the
        // form 1 − c_1·L − …, so the θ are negated.
        let differences = [&vec![0.0; self.null.lost], residuals].concat();
        WildBootstrap::new(&differences, self.options.d0, &test.ar, &negated(&test.ma))
            .around_trend_of(data)
    }

    /// Runs the test with its asymptotic p-value, whatever the options say.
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
