//! The Chow test of equal coefficients on both sides of known dates: the Wald statistic over the
//! number of restrictions, referred to the F distribution.

use super::regimes::{Regimes, ranges};
use crate::stats::numeric::{check_inexact, f_tail};
use crate::stats::tools::least_squares::checked_fit;
use crate::stats::{Error, ErrorModel, Result, Trend};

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
