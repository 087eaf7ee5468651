//! The tests of Chang and Perron (2017) that the order of integration d is 1, about a trend that
//! may break. Order 1 is a unit root, and a lower order, which may be a fraction, means that shocks
//! die out. Theorems, equations and remarks are numbered as in that paper.
//!
//! The test detrends the series in levels, takes first differences (*changes*), and fits an ARMA
//! model to them for their *short-run dynamics*. The statistic is the score √(T/ω²)·Σ_k r_k/k,
//! where r_k are the autocorrelations of the T residuals, and ω² makes it standard normal. The
//! *position* of a break is the number of observations before it. A *plan* is a method prepared for
//! one sample size and set of options. L is the lag operator.

use std::f64::consts::PI;

use crate::breaks::{BreaksPlan, FitDetail, TrendBreakPlan, fit_trend};
use crate::caution::Caution;
use crate::memory::{ScorePlan, ScoreTest};
use crate::numeric::*;
use crate::tools::arma::ArmaOrders;
use crate::tools::bootstrap::WildBootstrap;
use crate::tools::spectrum::check_random;
use crate::{
    Alternative, ArOrder, BreakCount, BreakFit, BreaksOptions, Change, DatingMethod, Error,
    Inference, Result, TrendBreakOptions, Warning, options,
};

/// The significance level at which the pre-test must find a break for one to be fitted.
const PRETEST_LEVEL: f64 = 0.05;
const FEWEST_OBSERVATIONS: usize = 8;

/// How [`fractional_unit_root`] treats the break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FractionalUnitRootMethod {
    /// Fits no break: theorem 2 of Chang and Perron (2017), or theorem 1 for [`Change::Mean`].
    None,
    /// Dates the break by a least-squares fit of the broken trend to the series.
    Static,
    /// Dates the break by the regression with a lagged dependent variable, the paper's equation 10.
    Dynamic,
    /// Dates the break as `Static` does, cuts out a window around that date, joins the two parts,
    /// and fits a change of slope at the join.
    Trimmed,
}

/// How the short-run dynamics are fitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArFit {
    /// Least squares, as in [`lm_test`](crate::lm_test). With p autoregressive terms, the first p
    /// differences serve only as lags.
    LeastSquares,
    /// For an AR(1) only: the coefficient is the first autocorrelation, and no difference is lost.
    YuleWalker,
}

options! {
    /// The options of [`fractional_unit_root`].
    FractionalUnitRootOptions {
        /// What changes at the break: the `Mean` of a series without a trend, or the `Level`, the
        /// `Slope` or `Both` of a linear trend.
        change: Change = Change::Slope,
        /// How the break is dated.
        method: FractionalUnitRootMethod = FractionalUnitRootMethod::Trimmed,
        /// The positions of known breaks, which replace `method` and `pretest`.
        at: Option<Vec<usize>> = None,
        /// The even number of observations around the break that the trimmed method cuts out.
        window: usize = 6,
        /// The share of the sample at each end in which no break is sought, or from 1 up a number
        /// of observations.
        trim: f64 = 0.15,
        /// The autoregressive order of the short-run dynamics.
        ar: ArOrder = ArOrder::Fixed(0),
        /// The highest order that a criterion may choose.
        max_ar: usize = 2,
        /// The moving-average order.
        ma: usize = 0,
        /// How the dynamics are fitted.
        ar_fit: ArFit = ArFit::LeastSquares,
        /// Whether to fit the break only if a *pre-test* for a change of slope,
        /// [`trend_break_test`](crate::trend_break_test), finds one at 5%.
        pretest: bool = false,
        /// The side of 1 on which to reject.
        alternative: Alternative = Alternative::Less,
        /// Whether the p-value comes from the normal distribution or from a bootstrap.
        inference: Inference = Inference::Asymptotic,
        /// The number of bootstrap draws.
        reps: usize = 999,
        /// The seed of the bootstrap.
        seed: u64 = 0,
    }
}

/// The result of [`fractional_unit_root`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FractionalUnitRoot {
    /// The score: standard normal under the null, and negative when d is below 1.
    pub statistic: f64,
    /// The p-value.
    pub p_value: f64,
    /// The number of observations up to each break, in the series as given.
    pub positions: Vec<usize>,
    /// The autoregressive coefficients φ, of 1 − φ_1·L − … .
    pub ar: Vec<f64>,
    /// The moving-average coefficients θ, of 1 + θ_1·L + … .
    pub ma: Vec<f64>,
    /// The standard errors under the null of `ar`, and then of `ma`.
    pub std_errors: Vec<f64>,
    /// The p-value of the pre-test, if there was one.
    pub pretest_p_value: Option<f64>,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests a unit root against fractional alternatives, allowing for a break in trend under both.
///
/// The null hypothesis is that the order of integration d is 1. The alternative is d < 1, unless
/// `options.alternative` says otherwise. By default the slope of a linear trend may change once, at
/// an unknown date.
///
/// # Errors
///
/// Fails if an option is out of range, the data are too few, not finite or an exact trend, or the
/// ARMA model cannot be fitted.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, frac_diff, fractional_unit_root};
///
/// let noise = arfima(500, &Default::default())?;
/// let series = frac_diff(&noise, -0.6)?; // Nonstationary, but of order 0.6 and not 1.
/// assert!(fractional_unit_root(&series, &Default::default())?.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Chang and Perron (2017), "Fractional unit root tests allowing for a structural change in trend
/// under both the null and alternative hypotheses", *Econometrics* 5, article 5.
pub fn fractional_unit_root(
    data: &[f64],
    options: &FractionalUnitRootOptions,
) -> Result<FractionalUnitRoot> {
    FractionalUnitRootPlan::new(data.len(), options)?.test(data, options.seed)
}

/// [`fractional_unit_root`], prepared for one sample size and one set of options.
pub struct FractionalUnitRootPlan {
    options: FractionalUnitRootOptions,
    /// The test of whether the trend breaks at all, if the options ask for one.
    pretest: Option<TrendBreakPlan>,
    /// The fit of the broken trend, or `None` if no break is fitted.
    dating: Option<BreaksPlan>,
    /// Fits the ARMA model to the changes, and computes the score from its residuals.
    score: ScorePlan,
}

impl FractionalUnitRootPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &FractionalUnitRootOptions) -> Result<Self> {
        check_enough(n, FEWEST_OBSERVATIONS, "for a unit root test")?;
        check_window(n, options)?;
        let pretest = pretest(n, options)?;
        let (change, trim) = (options.change, options.trim);
        let plan = |count, method| {
            BreaksPlan::new(n, &BreaksOptions { change, count, method, trim, ..Default::default() })
        };
        let dating = match (&options.at, options.method) {
            (Some(known), _) => Some(plan(BreakCount::At(known.clone()), DatingMethod::Levels)?),
            (None, FractionalUnitRootMethod::None) => None,
            (None, FractionalUnitRootMethod::Dynamic) => {
                Some(plan(BreakCount::Exactly(1), DatingMethod::Dynamic)?)
            }
            _ => Some(plan(BreakCount::Exactly(1), DatingMethod::Levels)?),
        };
        // The Yule–Walker fit is made in this file, so its score plan gets no ARMA terms.
        let orders = match (options.ar_fit, options.ar, options.ma) {
            (ArFit::LeastSquares, ar, ma) => ArmaOrders::new(ar, options.max_ar, ma)?,
            (ArFit::YuleWalker, ArOrder::Fixed(1), 0) => ArmaOrders::new(ArOrder::Fixed(0), 0, 0)?,
            (ArFit::YuleWalker, ..) => {
                let message = "`ar_fit: \"yule_walker\"` needs `ar: 1` and no moving average";
                return Err(Error::invalid("ar_fit", message));
            }
        };
        let changes = n - 1 - if options.cuts_out_window() { options.window } else { 0 };
        // The `false` below says that the ARMA residuals are not demeaned.
        Ok(Self {
            options: options.clone(),
            pretest,
            dating,
            score: ScorePlan::new(changes, orders, false),
        })
    }

    /// Runs the test, with an asymptotic or a bootstrap p-value as the options say.
    pub fn test(&self, data: &[f64], seed: u64) -> Result<FractionalUnitRoot> {
        let mut test = self.apply(data)?;
        let (n, options) = (data.len(), &self.options);
        if options.inference == Inference::Bootstrap {
            let draws = self.draws(data, &self.detrended(data)?.0, &test);
            // Each draw goes through the whole test, including the dating of the break.
            let retests =
                draws.retest(options.reps, seed, || Self::new(n, options), Self::statistic)?;
            test.p_value = retests.p_value(test.statistic, options.alternative);
        }
        Ok(test)
    }

    /// Returns the deviations of `data` from the broken trend that the test fits.
    pub fn deviations(&self, data: &[f64]) -> Result<Vec<f64>> {
        let mut deviations = self.all_changes(data.len(), &self.detrended(data)?.0);
        cumulate(&mut deviations);
        Ok(deviations)
    }

    fn statistic(&self, data: &[f64]) -> Result<f64> {
        Ok(self.apply(data)?.statistic)
    }

    /// Returns one detrended change for each of the `n` observations. The first is zero, and so are
    /// those in the window cut out around the break. A shift in level there thus counts as part of
    /// the trend.
    fn all_changes(&self, n: usize, null: &DetrendedChanges) -> Vec<f64> {
        let mut changes = null.changes.clone();
        let window_start = null
            .positions
            .first()
            .map_or(0, |position| position.saturating_sub(self.options.window / 2 + 1));
        let window_start = window_start.min(changes.len());
        changes.splice(window_start..window_start, vec![0.0; n - 1 - changes.len()]);
        changes.insert(0, 0.0);
        changes
    }

    /// Makes a wild bootstrap, whose draws give random signs to the fitted residuals. They have a
    /// unit root, and the trend and the dynamics that `test` fitted.
    fn draws(
        &self,
        data: &[f64],
        null: &DetrendedChanges,
        test: &FractionalUnitRoot,
    ) -> WildBootstrap {
        let changes = self.all_changes(data.len(), null);
        // The 1.0 is the order d. The bootstrap writes a moving average as 1 − c_1·L − …, hence the
        // change of sign. Its trend is the data less the running sum of these changes.
        WildBootstrap::new(&changes, 1.0, &test.ar, &negated(&test.ma)).around_trend_of(data)
    }

    /// Runs any pre-test, removes the trend, and takes first differences. Also returns their sum
    /// of squares.
    fn detrended(&self, data: &[f64]) -> Result<(DetrendedChanges, f64)> {
        check_random(data)?;
        // The pre-test has an asymptotic p-value, so its seed of 0 is not used.
        let pretest = self.pretest.as_ref().map(|plan| plan.test(data, 0)).transpose()?;
        let pretest_p_value = pretest.map(|test| test.p_value);
        let null = match &self.dating {
            Some(plan) if pretest_p_value.is_none_or(|p_value| p_value <= PRETEST_LEVEL) => {
                // With a window cut out the trend is refitted, so only the break's date is needed.
                let detail = if self.options.cuts_out_window() {
                    FitDetail::Dates
                } else {
                    FitDetail::Residuals
                };
                around_breaks(data, plan.apply_for(detail, data)?, &self.options)
            }
            _ => without_break(data, self.options.change),
        };
        let squares = sum_of_squares(&null.changes);
        check_residual_squares(squares, sum_of_squares(data), "a broken trend")?;
        Ok((DetrendedChanges { pretest_p_value, ..null }, squares))
    }

    /// Runs the test with its asymptotic p-value, whatever the options say.
    fn apply(&self, data: &[f64]) -> Result<FractionalUnitRoot> {
        let (null, squares) = self.detrended(data)?;
        let mut test = match self.options.ar_fit {
            ArFit::LeastSquares => self.score.apply(null.changes)?,
            ArFit::YuleWalker => yule_walker_score(&null.changes, squares, &self.score)?,
        };
        test.warnings.extend(null.warnings);
        Ok(FractionalUnitRoot {
            statistic: test.score,
            p_value: normal_p_value(test.score, self.options.alternative),
            positions: null.positions,
            ar: test.ar,
            ma: test.ma,
            std_errors: test.std_errors,
            pretest_p_value: null.pretest_p_value,
            warnings: test.warnings,
        })
    }
}

impl FractionalUnitRootOptions {
    /// Whether a window of observations is cut out around an estimated break.
    fn cuts_out_window(&self) -> bool {
        self.at.is_none() && self.method == FractionalUnitRootMethod::Trimmed
    }
}

/// Refuses a window that is odd, empty or more than half of the sample, if one is cut out.
fn check_window(n: usize, options: &FractionalUnitRootOptions) -> Result<()> {
    let window = options.window;
    let wanted = match window {
        _ if !options.cuts_out_window() => return Ok(()),
        _ if window == 0 || window % 2 == 1 => "an even number, 2 or more".to_owned(),
        _ if window > n / 2 => format!("at most half of the {n} observations"),
        _ => return Ok(()),
    };
    Err(Error::invalid("window", format!("`window` must be {wanted}, but is {window}")))
}

/// Prepares the pre-test for a break in trend, or returns `None` if there is to be none.
fn pretest(n: usize, options: &FractionalUnitRootOptions) -> Result<Option<TrendBreakPlan>> {
    if !options.pretest || options.at.is_some() {
        return Ok(None);
    }
    if options.method == FractionalUnitRootMethod::None
        || matches!(options.change, Change::Mean | Change::Level)
    {
        let message =
            "the pre-test decides whether to fit a change of slope, but this model has none";
        return Err(Error::invalid("pretest", message));
    }
    let options = TrendBreakOptions { trim: options.trim, ..TrendBreakOptions::default() };
    TrendBreakPlan::new(n, &options).map(Some)
}

/// The differences of the detrended series, which have short memory under the null.
struct DetrendedChanges {
    changes: Vec<f64>,
    /// The positions of the breaks that were fitted.
    positions: Vec<usize>,
    pretest_p_value: Option<f64>,
    warnings: Vec<Warning>,
}

/// Differences the data, and removes the mean that a linear trend leaves in the differences.
fn without_break(data: &[f64], change: Change) -> DetrendedChanges {
    let mut changes = differences(data);
    if change != Change::Mean {
        center(&mut changes);
    }
    DetrendedChanges { changes, positions: Vec::new(), pretest_p_value: None, warnings: Vec::new() }
}

/// Differences the residuals from the broken trend of `fit`. If a window is cut out around the
/// break, the trend is refitted to what remains.
fn around_breaks(
    data: &[f64],
    fit: BreakFit,
    options: &FractionalUnitRootOptions,
) -> DetrendedChanges {
    let changes = if options.cuts_out_window() {
        spliced_changes(data, fit.positions[0], options.window)
    } else {
        differences(&fit.residuals)
    };
    let mut warnings = fit.warnings;
    warnings.extend(size_warning(options));
    DetrendedChanges { changes, positions: fit.positions, pretest_p_value: None, warnings }
}

/// Removes `window` observations around `position`, and shifts what follows so that the two parts
/// meet. Returns the differences of the result, less a trend whose slope changes at the join.
fn spliced_changes(data: &[f64], position: usize, window: usize) -> Vec<f64> {
    // Counting from 1, observations `last_before` + 1 to `first_after` are cut out.
    let last_before = position.saturating_sub(window / 2);
    let first_after = position + window / 2;
    // Remark 2: a window that reaches an end of the sample leaves a trend with no break.
    if last_before < 2 {
        return centered(&differences(&data[first_after - 1..]));
    }
    if first_after >= data.len() {
        return centered(&differences(&data[..last_before]));
    }
    // The whole movement of the series during the window is subtracted from all later values.
    let shift = data[first_after - 1] - data[last_before - 1];
    let mut spliced = [&data[..last_before], &data[first_after..]].concat();
    update(&mut spliced[last_before..], [], move |value, []| value - shift);
    let total = sum_of_squares(&spliced);
    differences(&fit_trend(spliced, total, Change::Slope, &[last_before]).residuals)
}

/// Warns of the models and methods with which an estimated break makes the test reject too often.
fn size_warning(options: &FractionalUnitRootOptions) -> Option<Warning> {
    let message = match options.change {
        _ if options.at.is_some() => return None,
        Change::Mean | Change::Level => {
            "a shift in level cannot be dated under a unit root, and trying makes the test reject too often; `method: \"none\"` holds its level"
        }
        Change::Both if !options.cuts_out_window() => {
            "with `change: \"both\"` this method rejects too often; `method: \"trimmed\"` holds its level better"
        }
        _ => return None,
    };
    Some(Warning::new(Caution::OutsideTheory, message))
}

/// Computes the score from the residuals of an AR(1) whose coefficient φ is the first
/// autocorrelation of the `changes`, whose sum of squares is `squares`. `white_noise` is the test
/// without ARMA terms, whose ω² = π²/6 is replaced by that of section 4:
/// ω² = π²/6 − (1 − φ²)·(ln(1 − φ)/φ)².
fn yule_walker_score(changes: &[f64], squares: f64, white_noise: &ScorePlan) -> Result<ScoreTest> {
    let phi = dot(changes, &changes[1..]) / squares;
    // The residuals are x_t − φ·x_{t−1}, for the changes x.
    let mut test = white_noise.apply(multiplied(changes, &[phi]))?;
    let overlap = if phi == 0.0 { 1.0 } else { libm::log1p(-phi) / phi };
    test.score /= (1.0 - (1.0 - phi * phi) * overlap * overlap / (PI * PI / 6.0)).sqrt();
    test.ar = vec![phi];
    test.std_errors = vec![((1.0 - phi * phi) / changes.len() as f64).sqrt()];
    if phi.abs() >= 0.95 {
        test.warnings.push(Warning::new(
            Caution::NearUnitRoot,
            "the fitted autoregressive root is near the unit circle, so the p-value is unreliable",
        ));
    }
    Ok(test)
}
