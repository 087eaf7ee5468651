//! The DF-GLS test of Elliott, Rothenberg and Stock (1996): a Dickey–Fuller regression without
//! deterministic terms, on data whose trend was fitted after quasi-differencing at 1 − c/n,
//! with c = 7 for a constant and 13.5 for a linear trend.
//!
//! Lags are chosen on data detrended by OLS, as Perron and Qu (2007) advise.

use super::adf::{AdfOptions, UnitRootTest};
use super::dickey_fuller::{Autoregression, detrended};
use crate::stats::numeric::{add_scaled, multiplied};
use crate::stats::tools::least_squares::{Basis, trend_columns};
use crate::stats::tools::quantiles::{self, Distribution, check_tabulated_length};
use crate::stats::{Error, Result, TabulatedTest, Trend};

/// The DF-GLS test of a unit root against stationarity about a constant or a linear trend.
pub fn df_gls(y: &[f64], options: &AdfOptions) -> Result<UnitRootTest> {
    DfGlsPlan::new(y.len(), options)?.apply(y)
}

pub(crate) struct DfGlsPlan {
    options: AdfOptions,
    root: f64,
    /// The deterministic terms, and the basis of their quasi-differences.
    columns: Vec<Vec<f64>>,
    basis: Basis,
    null: Distribution,
}

impl DfGlsPlan {
    pub(crate) fn new(n: usize, options: &AdfOptions) -> Result<Self> {
        let noncentrality = match options.trend {
            Trend::Constant => 7.0,
            Trend::Linear => 13.5,
            Trend::None => {
                let message =
                    "DF-GLS needs a trend to remove; without one it is `adf(trend: \"none\")`";
                return Err(Error::invalid("trend", message));
            }
        };
        check_tabulated_length(n, 20)?;
        let (root, columns) = (1.0 - noncentrality / n as f64, trend_columns(options.trend, n));
        let filtered: Vec<_> = columns.iter().map(|column| multiplied(column, &[root])).collect();
        let (basis, null) = (Basis::new(&filtered)?, quantiles::df_gls(columns.len(), n));
        Ok(Self { options: options.clone(), root, columns, basis, null })
    }

    pub(crate) fn apply(&self, y: &[f64]) -> Result<UnitRootTest> {
        let AdfOptions { trend, lags, max_lags } = self.options;
        let mut levels = detrended(y, trend)?;
        let lags = Autoregression::new(y, &levels, Trend::None).choose_lags(lags, max_lags)?;
        let fit = self.basis.fit(&multiplied(&levels, &[self.root]));
        for (column, coefficient) in self.columns.iter().zip(fit.coefficients) {
            add_scaled(&mut levels, -coefficient, column);
        }
        let regression = Autoregression::new(y, &levels, Trend::None);
        let TabulatedTest { statistic, p_value, critical_values } =
            self.null.left_test(regression.t_ratio(lags)?);
        Ok(UnitRootTest { statistic, p_value, critical_values, lags, n: regression.rows(lags) })
    }
}
