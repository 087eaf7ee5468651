//! The test of Chow (1960) that a regression has the same coefficients on both sides of known
//! dates.
//!
//! The regression is fitted to each *regime*, the stretch between two breaks. The statistic is the
//! Wald statistic for equal coefficients over the number q of restrictions, and is referred to the
//! F distribution. With classical errors it is ((RSS₀ − RSS)/q)/(RSS/df), where RSS₀ is the
//! residual sum of squares without breaks, and RSS and the degrees of freedom df belong to the
//! regimes together. A break's *position* is the number of observations before it.

use super::regimes::{Regimes, regime_ranges};
use crate::numeric::{check_inexact, f_tail};
use crate::tools::least_squares::checked_fit;
use crate::{Error, ErrorModel, Result, Trend};

/// The most restrictions in one test, since robust errors invert a matrix with a row for each.
const MOST_RESTRICTIONS: usize = 2000;

/// Options of [`chow_test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChowOptions {
    /// The number of observations before each break, in rising order.
    pub at: Vec<usize>,
    /// The deterministic terms, which may change like the other coefficients.
    pub trend: Trend,
    /// Whether the errors are taken to be uncorrelated with one variance (`Classical`), or the test
    /// is robust to heteroskedasticity or autocorrelation. Robust variances are estimated within
    /// each regime.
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
    /// The probability of a larger statistic if no coefficient changes.
    pub p_value: f64,
    /// The degrees of freedom of the numerator and the denominator.
    pub df: [usize; 2],
    /// The number of autocovariances in Newey–West errors; `None` for other errors.
    pub lags: Option<usize>,
}

/// Tests whether the regression of `y` on deterministic terms and `x` changes at known positions.
///
/// The statistic is the F form of the Wald statistic for equal coefficients in all the regimes.
///
/// # Null hypothesis
///
/// Every coefficient is the same in all the regimes. The alternative is that at least one changes
/// at one of the positions `options.at`.
///
/// # Errors
///
/// Fails if the positions do not rise within the sample, a regime is too short or has collinear
/// regressors, or the data are not finite, differ in length or fit exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{ChowOptions, arfima, chow_test};
///
/// // White noise whose mean rises by 2 after observation 60.
/// let mut y = arfima(100, &Default::default())?;
/// y[60..].iter_mut().for_each(|value| *value += 2.0);
/// let test = chow_test(&y, &[], &ChowOptions::new(vec![60]))?;
/// assert_eq!(test.df, [1, 98]);
/// assert!(test.p_value < 0.001);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Chow (1960), "Tests of equality between sets of coefficients in two linear regressions",
/// *Econometrica* 28, 591–605.
pub fn chow_test(y: &[f64], x: &[&[f64]], options: &ChowOptions) -> Result<ChowTest> {
    let (_, unbroken) = checked_fit(y, x, options.trend)?;
    let errors = options.errors.with_lags_for(y.len())?;
    let ranges = regime_ranges(0..y.len(), &options.at);
    if options.at.is_empty() || ranges.iter().any(|range| range.is_empty()) {
        let message = "`at` must name at least one break, in rising order and inside the sample";
        return Err(Error::invalid("at", message));
    }
    let restrictions = options.at.len() * unbroken.coefficients.len();
    if restrictions > MOST_RESTRICTIONS {
        let message =
            format!("at most {MOST_RESTRICTIONS} changes can be tested, not {restrictions}");
        return Err(Error::invalid("at", message));
    }
    // The residuals and orthonormal regressors of the fit without breaks give the same statistic as
    // `y` and `x`, with less rounding error.
    let regimes = Regimes::new(&unbroken.residuals, unbroken.basis.columns(), &ranges)?;
    check_inexact(regimes.rss, y)?;
    let statistic = regimes.wald(unbroken.rss, errors)? / restrictions as f64;
    Ok(ChowTest {
        statistic,
        p_value: f_tail(statistic, restrictions, regimes.freedom),
        df: [restrictions, regimes.freedom],
        lags: errors.lags(),
    })
}
