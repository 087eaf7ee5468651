//! The Chow test of equal coefficients on both sides of known dates: the Wald statistic over the
//! number of restrictions, referred to the F distribution.

use super::regimes::{Regimes, ranges};
use crate::caution::Caution;
use crate::stats::numeric::{check_inexact, f_tail};
use crate::stats::regression::{Residuals, too_many_lags};
use crate::stats::tools::bootstrap::Wild;
use crate::stats::tools::least_squares::checked_fit;
use crate::stats::tools::long_run_variance::bartlett_lags;
use crate::stats::tools::second_look::Redraw;
use crate::stats::tools::spectrum::first_autocorrelation;
use crate::stats::{Alternative, Error, ErrorModel, Result, Trend, Warning};

/// Robust errors invert a matrix with a row for each restriction.
const MOST_RESTRICTIONS: usize = 2000;

/// Options of [`chow_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChowOptions {
    /// The positions of the breaks, rising.
    pub at: Vec<usize>,
    /// The deterministic terms, which may change like the other coefficients.
    pub trend: Trend,
    /// What the test allows for. Robust errors are estimated within each regime.
    pub errors: ErrorModel,
}

impl ChowOptions {
    /// A test at these positions, with a constant and classical errors.
    pub fn new(at: Vec<usize>) -> Self {
        Self { at, trend: Trend::Constant, errors: ErrorModel::Classical }
    }
}

/// The result of [`chow_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChowTest {
    /// The F statistic.
    pub statistic: f64,
    /// The probability of a larger one if no coefficient changes.
    pub p_value: f64,
    /// The degrees of freedom of the numerator and the denominator.
    pub df: [usize; 2],
    /// The autocovariances in Newey–West errors.
    pub lags: Option<usize>,
}

/// Tests whether the regression of `y` on deterministic terms and `x` changes at known positions.
pub fn chow_test(y: &[f64], x: &[&[f64]], options: &ChowOptions) -> Result<ChowTest> {
    let (_, whole) = checked_fit(y, x, options.trend)?;
    let errors = options.errors.settled(y.len())?;
    let ranges = ranges(0..y.len(), &options.at);
    if options.at.is_empty() || ranges.iter().any(|range| range.is_empty()) {
        let message = "`at` must name at least one break, in rising order and inside the sample";
        return Err(Error::invalid("at", message));
    }
    let restrictions = options.at.len() * whole.coefficients.len();
    if restrictions > MOST_RESTRICTIONS {
        let message =
            format!("at most {MOST_RESTRICTIONS} changes can be tested, not {restrictions}");
        return Err(Error::invalid("at", message));
    }
    let regimes = Regimes::new(&whole.residuals, whole.basis.columns(), &ranges)?;
    check_inexact(regimes.rss, y)?;
    let statistic = regimes.wald(whole.rss, errors)? / restrictions as f64;
    Ok(ChowTest {
        statistic,
        p_value: f_tail(statistic, restrictions, regimes.freedom),
        df: [restrictions, regimes.freedom],
        lags: errors.lags(),
    })
}

/// A warning if the regimes of a test on `n` observations are too short for its robust errors.
pub(crate) fn chow_design(n: usize, options: &ChowOptions, test: &ChowTest) -> Option<Warning> {
    let shortest = ranges(0..n, &options.at).iter().map(|range| range.len()).min()?;
    let coefficients = test.df[0] / options.at.len();
    // With this many, the size stays below about 0.1. Each lag takes up about half an observation's worth.
    // Andrews' errors are about as noisy as those with the usual lags.
    let usual = bartlett_lags(None, n).ok().filter(|_| options.errors.allows_autocorrelation());
    let needed = (4 + 4 * coefficients) * (2 + test.lags.or(usual).unwrap_or(0)) / 2;
    too_many_lags(options.errors, n).or_else(|| {
        (options.errors != ErrorModel::Classical && shortest < needed).then(|| {
            let message = format!(
                "robust errors from a regime of {shortest} observations make the test reject too \
                 often; it takes about {needed}"
            );
            Warning::new(Caution::ShortRegime, message).hint("use `errors: \"classical\"`")
        })
    })
}

/// A warning if the verdict depends on errors that are not what the test takes them to be.
pub(crate) fn check_chow(
    y: &[f64],
    x: &[&[f64]],
    options: &ChowOptions,
    test: &ChowTest,
) -> Option<Warning> {
    let (_, whole) = checked_fit(y, x, options.trend).ok()?;
    let ranges = ranges(0..y.len(), &options.at);
    let regimes = Regimes::new(&whole.residuals, whole.basis.columns(), &ranges).ok()?;
    let (values, errors) = (&regimes.residuals(), options.errors.settled(y.len()).ok()?);
    let residuals = Residuals { values, basis: &whole.basis, fitted: ranges.len(), errors };
    let under = |factor: f64| f_tail(test.statistic / factor, test.df[0], test.df[1]);
    let serial = residuals.mean_understatement();
    let ChowTest { statistic, p_value, .. } = *test;
    residuals.serial_correlation(serial, p_value, under(serial)).or_else(|| {
        let ar = Vec::from_iter(errors.allows_autocorrelation().then(|| first_autocorrelation(values)));
        let remedy = match errors {
            ErrorModel::Classical => "use `errors: \"white\"`",
            _ => "robust errors need longer regimes; try classical ones, with a lag of the series among the regressors",
        };
        let moves = || residuals.homoskedasticity() < 0.1;
        let draws = || (errors != ErrorModel::Classical || moves()).then(|| Wild::new(&whole.residuals, 0.0, &ar, &[]));
        let redraw = Redraw { statistic, p_value, alternative: Alternative::Greater, remedy };
        redraw.check(draws, || Ok(()), |(), draw| Ok(chow_test(draw, x, options)?.statistic)).or_else(|| {
            // The draws cannot reach a very small p-value, nor tell what moves the variance.
            let white = regimes.wald(whole.rss, ErrorModel::White).ok()? / test.df[0] as f64;
            residuals.changing_variance(1.0, p_value, under((statistic / white).max(1.0)))
        })
    })
}
