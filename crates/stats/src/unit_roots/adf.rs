//! The augmented Dickey–Fuller test of a unit root: the t ratio of γ in the regression
//! Δy_t = deterministic terms + γ·y_{t−1} + Σ_{j≤lags} c_j·Δy_{t−j} + e_t.
//! Under a unit root γ is 0, and for a stationary series it is negative.
//!
//! The file also declares [`UnitRootTest`], the result that several tests of a unit root share.

use super::dickey_fuller::{DickeyFullerRegression, LagOrder, detrended};
use crate::{Result, TabulatedTest, Trend, options};

options! {
    /// Options of [`adf`] and [`df_gls`](super::df_gls()).
    AdfOptions {
        /// The deterministic terms: none, a constant, or a constant and a linear trend.
        trend: Trend = Trend::Constant,
        /// The number of lagged differences, or the criterion that chooses it.
        lags: LagOrder = LagOrder::Bic,
        /// The most lags that a criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize> = None,
    }
}

/// The result of a test of a unit root, which rejects when its statistic is small.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UnitRootTest {
    /// The t ratio.
    pub statistic: f64,
    /// The probability of a smaller statistic under a unit root.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The lags used.
    pub lags: usize,
    /// The number of observations in the regression.
    pub n: usize,
}

impl UnitRootTest {
    /// Makes the result from a test against a stored or simulated null distribution.
    pub(super) fn tabulated(test: TabulatedTest, lags: usize, n: usize) -> Self {
        let TabulatedTest { statistic, p_value, critical_values } = test;
        Self { statistic, p_value, critical_values, lags, n }
    }
}

/// Runs the augmented Dickey–Fuller test.
///
/// The null hypothesis is a unit root. The alternative is that the series is stationary about the
/// deterministic terms of `options.trend`. The statistic is the t ratio of the lagged level, in a
/// regression of the differences on that level, those terms and lagged differences.
///
/// # Errors
///
/// Fails if the data are too few for the lags, are not finite, or are fitted exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{adf, arfima};
///
/// let noise = arfima(500, &Default::default())?;
/// // White noise is stationary, so a unit root is rejected.
/// assert!(adf(&noise, &Default::default())?.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Dickey and Fuller (1979), "Distribution of the estimators for autoregressive time series with
///   a unit root", *Journal of the American Statistical Association* 74, 427–431.
/// - MacKinnon (1994), "Approximate asymptotic distribution functions for unit-root and
///   cointegration tests", *Journal of Business & Economic Statistics* 12, 167–176.
pub fn adf(y: &[f64], options: &AdfOptions) -> Result<UnitRootTest> {
    // Removing the trend first leaves the t ratio as it is, and keeps rounding error small.
    let levels = detrended(y, options.trend)?;
    let regression = DickeyFullerRegression::new(y, &levels, options.trend);
    let lags = regression.choose_lags(options.lags, options.max_lags)?;
    let statistic = regression.t_ratio(lags)?;
    // This adds MacKinnon's p-value and critical values for this trend and 1 series. `rows` counts
    // the observations in the regression.
    Ok(UnitRootTest::dickey_fuller(statistic, (options.trend, 1), lags, regression.rows(lags)))
}
