//! The DF-GLS test of Elliott, Rothenberg and Stock (1996): a Dickey–Fuller regression without
//! deterministic terms, on data whose trend was fitted after quasi-differencing at 1 − c/n,
//! with c = 7 for a constant and 13.5 for a linear trend.
//!
//! Lags are chosen on data detrended by OLS, as Perron and Qu (2007) advise.

use super::adf::{AdfOptions, UnitRootTest};
use super::dickey_fuller::{Autoregression, detrended};
use crate::stats::numeric::{add_scaled, multiplied};
use crate::stats::tools::least_squares::{least_squares, trend_columns};
use crate::stats::tools::quantiles::{self, check_tabulated_length};
use crate::stats::{Error, Result, Trend};

/// The DF-GLS test of a unit root against stationarity about a constant or a linear trend.
pub fn df_gls(y: &[f64], options: &AdfOptions) -> Result<UnitRootTest> {
    let noncentrality = match options.trend {
        Trend::Constant => 7.0,
        Trend::Linear => 13.5,
        Trend::None => {
            let message =
                "DF-GLS needs a trend to remove; without one it is `adf(trend: \"none\")`";
            return Err(Error::invalid("trend", message));
        }
    };
    let n = y.len();
    let mut levels = detrended(y, options.trend)?;
    check_tabulated_length(n, 20)?;
    let lags =
        Autoregression::new(y, &levels, Trend::None).choose_lags(options.lags, options.max_lags)?;

    let root = 1.0 - noncentrality / n as f64;
    let quasi_difference = |series: &Vec<f64>| multiplied(series, &[root]);
    let columns = trend_columns(options.trend, n);
    let filtered: Vec<Vec<f64>> = columns.iter().map(quasi_difference).collect();
    let trend = least_squares(&quasi_difference(&levels), &filtered)?;
    for (column, coefficient) in columns.iter().zip(trend.coefficients) {
        add_scaled(&mut levels, -coefficient, column);
    }

    let regression = Autoregression::new(y, &levels, Trend::None);
    let statistic = regression.t_ratio(lags)?;
    let test = quantiles::df_gls(columns.len(), n).left_test(statistic);
    Ok(UnitRootTest {
        statistic,
        p_value: test.p_value,
        critical_values: test.critical_values,
        lags,
        n: regression.rows(lags),
    })
}
