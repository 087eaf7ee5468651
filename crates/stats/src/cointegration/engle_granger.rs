//! The test of Engle and Granger (1987) for cointegration: a stationary combination of series that
//! each have a unit root. It regresses one series on the others "in levels", that is undifferenced,
//! and runs an augmented Dickey–Fuller (ADF) test of a unit root on the residuals.

use crate::tools::least_squares::{OlsFit, checked_fit};
use crate::unit_roots::MOST_SERIES;
use crate::{AdfOptions, Error, Result, Trend, UnitRootTest, adf};

/// The result of [`engle_granger`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EngleGranger {
    /// The unit-root test on the residuals. Its p-value and critical values are MacKinnon's for
    /// this number of series.
    pub test: UnitRootTest,
    /// The coefficients of the regression in levels: the deterministic terms', and then the
    /// regressors'.
    pub coefficients: Vec<f64>,
    /// The residuals of the regression in levels.
    pub residuals: Vec<f64>,
}

/// Regresses `y` on the terms of `trend`, which must include a constant, and on one to five series
/// `x`.
pub(super) fn regression_in_levels(y: &[f64], x: &[&[f64]], trend: Trend) -> Result<OlsFit> {
    // `MOST_SERIES` is 6, the most that MacKinnon's tables cover, and counts `y` too.
    if !(1..MOST_SERIES).contains(&x.len()) {
        let message =
            format!("the test takes 1 to {} regressors, not {}", MOST_SERIES - 1, x.len());
        return Err(Error::invalid("x", message));
    }
    if trend == Trend::None {
        return Err(Error::invalid("trend", "`trend` must be \"constant\" or \"linear\""));
    }
    let (_, fit) = checked_fit(y, x, trend)?;
    Ok(fit)
}

/// Tests that `y` and the series `x`, each with a unit root, have no stationary combination.
///
/// The statistic is the augmented Dickey–Fuller t ratio of the residuals from regressing `y` on `x`
/// and the terms of `options.trend`. It depends on which series is `y`.
///
/// # Null hypothesis
///
/// The series are not cointegrated, so the residuals have a unit root. The alternative is that the
/// residuals are stationary.
///
/// # Errors
///
/// Fails if there is no constant, there are not 1 to 5 regressors, they are collinear, or the data
/// are too few for the lags, not finite, differ in length or fit exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{AdfOptions, ArfimaOptions, LagOrder, arfima, engle_granger};
///
/// // x is a random walk, and y is 2x plus independent white noise.
/// let mut walk = ArfimaOptions::default();
/// (walk.d, walk.seed) = (1.0, 1);
/// let x = arfima(200, &walk)?;
/// let mut y = arfima(200, &Default::default())?;
/// y.iter_mut().zip(&x).for_each(|(y, x)| *y += 2.0 * x);
/// let mut options = AdfOptions::default();
/// options.lags = LagOrder::Count(1);
/// let result = engle_granger(&y, &[&x], &options)?;
/// assert!(result.test.p_value < 0.001);
/// assert!((result.coefficients[1] - 2.0).abs() < 0.2);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Engle and Granger (1987), "Co-integration and error correction: representation, estimation,
///   and testing", *Econometrica* 55, 251–276.
/// - MacKinnon (1994), "Approximate asymptotic distribution functions for unit-root and
///   cointegration tests", *Journal of Business & Economic Statistics* 12, 167–176.
pub fn engle_granger(y: &[f64], x: &[&[f64]], options: &AdfOptions) -> Result<EngleGranger> {
    let OlsFit { coefficients, residuals, .. } = regression_in_levels(y, x, options.trend)?;
    // The residuals are already free of the trend, so their regression has no deterministic terms.
    let UnitRootTest { statistic, lags, n, .. } =
        adf(&residuals, &AdfOptions { trend: Trend::None, ..*options })?;
    // The p-value from `adf` would ignore that the relation was estimated. The right one depends on
    // the trend of the first regression and on the number of series.
    let test = UnitRootTest::dickey_fuller(statistic, (options.trend, 1 + x.len()), lags, n);
    Ok(EngleGranger { test, coefficients, residuals })
}
