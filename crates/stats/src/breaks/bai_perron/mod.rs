//! Tests, counts and dates several breaks in all or some of the coefficients of a regression, after
//! Bai and Perron (1998, 2003). This file has the public options, results and functions.
//!
//! A break's *position* is the number of observations before it, and a *regime* is a stretch with
//! no break inside. For each number of breaks k, the dates minimise the residual sum of squares
//! (RSS) of the n observations.
//!
//! sup-F(k) is the Wald statistic for equal coefficients at those k dates, divided by k, and UDmax
//! is the largest sup-F(k). WDmax is the largest after each is rescaled to have the 5% critical
//! value of sup-F(1). F(k | k − 1) is the largest sup-F(1) within the k regimes of the best k − 1
//! breaks; its limit is taken as the largest of k independent copies of the limit of sup-F(1).
//! P-values are read from simulated tables, and a `TabulatedTest` holds a statistic, its p-value
//! and its critical values at 10%, 5% and 1%.

mod problem;

use problem::BreakProblem;

use super::regimes::{Regimes, regime_ranges};
use crate::numeric::*;
use crate::tools::least_squares::checked_fit;
use crate::tools::quantiles::{self, MOST_REGRESSORS};
use crate::{Error, ErrorModel, Result, TabulatedTest, Trend, Warning, options};

/// How many breaks [`bai_perron`] fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BaiPerronCount {
    /// This number of breaks.
    Exactly(usize),
    /// The count that minimises n·ln(RSS/n) + p·ln n, where p counts coefficients and dates.
    Bic,
    /// The count that minimises n·ln(RSS/n) + 2p·ln ln n, after Hannan and Quinn.
    Hq,
    /// The count reached by adding breaks for as long as the test of k − 1 breaks against k has a
    /// p-value below 1 − [`BaiPerronOptions::level`].
    Sequential,
    /// The count that minimises n·ln(RSS/(n − p)) + 0.299·p·(ln n)^2.1, after Liu, Wu and Zidek
    /// (1997).
    Lwz,
}

options! {
    /// Options of [`bai_perron`].
    BaiPerronOptions {
        /// The number of breaks to fit, or how to choose it.
        count: BaiPerronCount = BaiPerronCount::Bic,
        /// The most breaks to consider. `None` means 5, or fewer if `trim` allows no more, or an
        /// exact `count` if that is larger.
        max: Option<usize> = None,
        /// The shortest regime: a share from 0.05 to 0.25, or a number of observations.
        trim: f64 = 0.15,
        /// The deterministic terms (none, a constant, or a constant and time), whose coefficients
        /// change like the others.
        trend: Trend = Trend::Constant,
        /// Whether the tests, standard errors and intervals take the errors to be uncorrelated with
        /// one variance (`Classical`), or allow for heteroskedasticity or autocorrelation.
        errors: ErrorModel = ErrorModel::Classical,
        /// The coverage of the confidence intervals for the dates.
        level: f64 = 0.95,
    }
}

/// The best fit with some number of breaks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BreakModel {
    /// The number of observations before each break.
    pub positions: Vec<usize>,
    /// The residual sum of squares.
    pub rss: f64,
    /// Schwarz's criterion.
    pub bic: f64,
    /// The criterion of Liu, Wu and Zidek.
    pub lwz: f64,
    /// The sup-F test of no break against this many; `None` for the model without a break.
    pub sup_f: Option<TabulatedTest>,
    /// The test of one break fewer against this many; `None` for the model without a break, or if
    /// no regime of the smaller model is long enough to split.
    pub sequential: Option<TabulatedTest>,
}

/// The result of [`bai_perron`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BaiPerron {
    /// The test of no break against any number up to the most considered.
    pub ud_max: TabulatedTest,
    /// The WDmax test: UDmax with the sup-F tests weighted to be equally likely to reject at 5%.
    pub wd_max: TabulatedTest,
    /// The best fit with no break, one, and so on.
    pub models: Vec<BreakModel>,
    /// The number of observations before each break of the chosen model.
    pub positions: Vec<usize>,
    /// The first position in each break's interval.
    pub lower: Vec<usize>,
    /// The last position in each break's interval.
    pub upper: Vec<usize>,
    /// The coefficients of the first regime, then of the second, and so on. Fixed ones come last.
    pub coefficients: Vec<f64>,
    /// The standard errors of the coefficients, taking the dates as known.
    pub std_errors: Vec<f64>,
    /// The two-sided p-values of the coefficients.
    pub p_values: Vec<f64>,
    /// The data less the fitted values.
    pub residuals: Vec<f64>,
    /// The residual sum of squares.
    pub rss: f64,
    /// The number of autocovariances in Newey–West errors; `None` for other errors.
    pub lags: Option<usize>,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Dates and tests breaks in the regression of `y` on deterministic terms and `x`.
///
/// All the coefficients change at each break. For each number of breaks up to `options.max`, the
/// dates minimise the residual sum of squares. The result holds the tests of all those models, and
/// the coefficients and confidence intervals for the dates of the one that `options.count` chooses.
///
/// # Null hypothesis
///
/// For sup-F(k), UDmax and WDmax, no coefficient changes. The alternative is k breaks for sup-F(k),
/// and any number up to the maximum for the other two. F(k | k − 1) tests k − 1 breaks against k.
///
/// # Errors
///
/// Fails if an option is out of range, more than 10 coefficients change, a regime could be too
/// short or have collinear regressors, or the data are not finite, differ in length or fit exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, bai_perron};
///
/// // White noise whose mean is 10 higher in observations 41 to 80.
/// let mut y = arfima(120, &Default::default())?;
/// y[40..80].iter_mut().for_each(|value| *value += 10.0);
/// let fit = bai_perron(&y, &[], &Default::default())?;
/// assert!(fit.ud_max.p_value < 0.01);
/// assert_eq!(fit.models[2].positions, [40, 80]); // The best model with two breaks.
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Bai and Perron (1998), "Estimating and testing linear models with multiple structural
///   changes", *Econometrica* 66, 47–78.
/// - Bai and Perron (2003), "Computation and analysis of multiple structural change models",
///   *Journal of Applied Econometrics* 18, 1–22.
/// - Bai (1997), "Estimation of a change point in multiple regression models", *Review of Economics
///   and Statistics* 79, 551–563.
pub fn bai_perron(y: &[f64], x: &[&[f64]], options: &BaiPerronOptions) -> Result<BaiPerron> {
    partial_bai_perron(y, x, &[], options)
}

/// Dates and tests breaks in the coefficients of the deterministic terms and `x`, in a regression
/// that also has regressors, `fixed`, whose coefficients do not change.
///
/// The tests and the result are those of [`bai_perron`]. A single break is dated exactly. Several
/// are dated by a local search from many starting points, which may miss the best dates.
///
/// # Null hypothesis
///
/// No coefficient changes, against breaks in those of the deterministic terms and `x`.
///
/// # Errors
///
/// Fails as [`bai_perron`] does, and if `fixed` is collinear with the regressors of the regimes.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, partial_bai_perron};
///
/// // The constant rises by 10 after observation 50, and the slope on z stays at 3.
/// let z: Vec<f64> = (0..120).map(|t| f64::from(t % 7)).collect();
/// let mut y = arfima(120, &Default::default())?;
/// y.iter_mut().zip(&z).for_each(|(value, z)| *value += 3.0 * z);
/// y[50..].iter_mut().for_each(|value| *value += 10.0);
/// let fit = partial_bai_perron(&y, &[], &[&z], &Default::default())?;
/// assert_eq!(fit.models[1].positions, [50]);
/// assert!((fit.coefficients.last().unwrap() - 3.0).abs() < 0.3);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Bai and Perron (1998), "Estimating and testing linear models with multiple structural
///   changes", *Econometrica* 66, 47–78.
/// - Bai and Perron (2003), "Computation and analysis of multiple structural change models",
///   *Journal of Applied Econometrics* 18, 1–22.
pub fn partial_bai_perron(
    y: &[f64],
    x: &[&[f64]],
    fixed: &[&[f64]],
    options: &BaiPerronOptions,
) -> Result<BaiPerron> {
    require_tabulated("x", options.trend.terms() + x.len())?;
    date_and_test_breaks(y, x, fixed, options, None)
}

/// Fails if `size`, the number of changing coefficients, is more than the tables of p-values cover.
/// The error blames the argument named `argument`.
pub fn require_tabulated(argument: &'static str, size: usize) -> Result<()> {
    if size <= MOST_REGRESSORS {
        return Ok(());
    }
    let message =
        format!("p-values are known for {MOST_REGRESSORS} changing coefficients, not {size}");
    Err(Error::invalid(argument, message))
}

/// Computes [`partial_bai_perron`] for any number of changing coefficients. If there are more than
/// the tables of p-values cover, the models have no tests, and `ud_max` and `wd_max` hold NaN for
/// all but the statistic of UDmax. A `chosen` number of breaks takes the place of the one that the
/// rule in `options` would choose.
pub fn date_and_test_breaks(
    y: &[f64],
    x: &[&[f64]],
    fixed: &[&[f64]],
    options: &BaiPerronOptions,
    chosen: Option<usize>,
) -> Result<BaiPerron> {
    check_level(options.level)?;
    // `columns` are the deterministic terms, `x` and `fixed`, in that order, and `unbroken` is the
    // fit on them without breaks. The first `problem.size()` coefficients are those that change.
    let (columns, unbroken) = checked_fit(y, &[x, fixed].concat(), options.trend)?;
    let problem = BreakProblem::new(y, &unbroken, fixed.len(), options)?;
    let (columns, fixed) = columns.split_at(problem.size());
    let models = problem.models()?;
    let (ud_max, wd_max) = if problem.is_tabulated() {
        let largest = models.iter().flat_map(|model| &model.sup_f).map(|test| test.statistic);
        let limit = quantiles::ud_max(columns.len(), problem.most, problem.trim);
        // `limit` is the null distribution of UDmax, and `problem.most` the most breaks considered.
        (limit.test(largest.fold(0.0, f64::max)), problem.wd_max(&models))
    } else {
        let unknown = TabulatedTest {
            statistic: f64::NAN,
            p_value: f64::NAN,
            critical_values: [f64::NAN; 3],
        };
        let sup_f = |model: &BreakModel| {
            problem.sup_f(&problem.regimes(0..y.len(), &model.positions)?, model.positions.len())
        };
        let statistic = models[1..]
            .iter()
            .try_fold(0.0, |largest, model| sup_f(model).map(|f| f.max(largest)))?;
        (TabulatedTest { statistic, ..unknown }, unknown)
    };
    let chosen = chosen.unwrap_or_else(|| problem.choose(&models, options));
    let positions = models[chosen].positions.clone();

    // The search used orthonormal regressors. The reported coefficients need the original ones.
    let (lower, upper) = problem.intervals(&positions, options.level)?;
    let regimes = Regimes::partial(y, columns, fixed, &regime_ranges(0..y.len(), &positions))?;
    let coefficients = regimes.coefficients();
    let std_errors = regimes.std_errors(problem.errors)?;
    Ok(BaiPerron {
        warnings: problem.warnings(&positions, options),
        ud_max,
        wd_max,
        models,
        positions,
        lower,
        upper,
        p_values: t_p_values(&coefficients, &std_errors, regimes.freedom),
        coefficients,
        std_errors,
        residuals: regimes.residuals(),
        rss: regimes.rss,
        lags: problem.errors.lags(),
    })
}

/// Computes only the statistics sup-F(k) of [`partial_bai_perron`], for k from 1 to the most breaks
/// considered.
pub fn sup_f_statistics(
    y: &[f64],
    x: &[&[f64]],
    fixed: &[&[f64]],
    options: &BaiPerronOptions,
) -> Result<Vec<f64>> {
    let (_, unbroken) = checked_fit(y, &[x, fixed].concat(), options.trend)?;
    let problem = BreakProblem::new(y, &unbroken, fixed.len(), options)?;
    let sup_f = |at: &Vec<usize>| problem.sup_f(&problem.regimes(0..y.len(), at)?, at.len());
    problem.best_positions(problem.most)?.iter().map(sup_f).collect()
}

/// The breaks that the null hypothesis of a sequential test has.
#[derive(Clone, Copy)]
pub enum EarlierBreaks<'a> {
    /// This many breaks, at the dates that fit best.
    Estimated(usize),
    /// Breaks at these positions.
    At(&'a [usize]),
}

/// Computes only the statistic of [`partial_bai_perron`] for one break beyond the `earlier` ones.
/// It is 0 if no regime is long enough to split.
pub fn sequential_statistic(
    y: &[f64],
    x: &[&[f64]],
    fixed: &[&[f64]],
    options: &BaiPerronOptions,
    earlier: EarlierBreaks,
) -> Result<f64> {
    let (_, unbroken) = checked_fit(y, &[x, fixed].concat(), options.trend)?;
    let problem = BreakProblem::new(y, &unbroken, fixed.len(), options)?;
    let positions = match earlier {
        EarlierBreaks::Estimated(count) => problem.best_positions(count)?.pop().unwrap_or_default(),
        EarlierBreaks::At(positions) => positions.to_vec(),
    };
    Ok(problem.further_break(&positions)?.unwrap_or(0.0))
}
