//! The augmented Dickey–Fuller test: the t ratio of the lagged level in a regression of the
//! differences on it, deterministic terms and their own lags.

use super::dickey_fuller::{Autoregression, LagOrder, detrended};
use crate::stats::{Result, TabulatedTest, Trend, options};

options! {
    /// Options of [`adf`] and [`df_gls`](super::df_gls()).
    AdfOptions {
        /// The deterministic terms.
        trend: Trend = Trend::Constant,
        /// The number of lagged differences, or how to choose it.
        lags: LagOrder = LagOrder::Bic,
        /// The most that a criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize> = None,
    }
}

/// A test of a unit root, which rejects when its statistic is small.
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
    pub(super) fn tabulated(test: TabulatedTest, lags: usize, n: usize) -> Self {
        let TabulatedTest { statistic, p_value, critical_values } = test;
        Self { statistic, p_value, critical_values, lags, n }
    }
}

/// The augmented Dickey–Fuller test of a unit root against stationarity.
pub fn adf(y: &[f64], options: &AdfOptions) -> Result<UnitRootTest> {
    let levels = detrended(y, options.trend)?;
    let regression = Autoregression::new(y, &levels, options.trend);
    let lags = regression.choose_lags(options.lags, options.max_lags)?;
    let statistic = regression.t_ratio(lags)?;
    Ok(UnitRootTest::dickey_fuller(statistic, (options.trend, 1), lags, regression.rows(lags)))
}
