//! The DF-GLS test of Elliott, Rothenberg and Stock (1996): a Dickey–Fuller regression without
//! deterministic terms, on data whose trend was fitted after quasi-differencing at 1 − c/n,
//! with c = 7 for a constant and 13.5 for a linear trend.
//!
//! Lags are chosen on data detrended by OLS, as Perron and Qu (2007) advise.

use super::adf::{AdfOptions, UnitRootTest};
use super::dickey_fuller::{Autoregression, LagOrder, detrended};
use crate::stats::numeric::{add_scaled, multiplied};
use crate::stats::tools::least_squares::{Basis, trend_columns};
use crate::stats::tools::quantiles::{self, Distribution, check_tabulated_length};
use crate::stats::{Error, Result, Trend};

/// The DF-GLS test of a unit root against stationarity about a constant or a linear trend.
pub fn df_gls(y: &[f64], options: &AdfOptions) -> Result<UnitRootTest> {
    DfGlsPlan::new(y.len(), options)?.apply(y)
}

pub(super) struct GlsDetrending {
    trend: Trend,
    pub(super) noncentrality: f64,
    root: f64,
    /// The deterministic terms, and the basis of their quasi-differences.
    columns: Vec<Vec<f64>>,
    basis: Basis,
}

impl GlsDetrending {
    pub(super) fn new(n: usize, trend: Trend) -> Result<Self> {
        let noncentrality = match trend {
            Trend::Constant => 7.0,
            Trend::Linear => 13.5,
            Trend::None => {
                let message =
                    "DF-GLS needs a trend to remove; without one it is `adf(trend: \"none\")`";
                return Err(Error::invalid("trend", message));
            }
        };
        check_tabulated_length(n, 20)?;
        let (root, columns) = (1.0 - noncentrality / n as f64, trend_columns(trend, n));
        let filtered: Vec<_> = columns.iter().map(|column| multiplied(column, &[root])).collect();
        Ok(Self { trend, noncentrality, root, columns, basis: Basis::new(&filtered)? })
    }

    /// The detrended series, and the lags for its regression.
    pub(super) fn apply(
        &self,
        y: &[f64],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<(Vec<f64>, usize)> {
        let mut levels = detrended(y, self.trend)?;
        let lags = Autoregression::new(y, &levels, Trend::None).choose_lags(lags, max_lags)?;
        let fit = self.basis.fit(&multiplied(&levels, &[self.root]));
        for (column, coefficient) in self.columns.iter().zip(fit.coefficients) {
            add_scaled(&mut levels, -coefficient, column);
        }
        Ok((levels, lags))
    }
}

pub(crate) struct DfGlsPlan {
    options: AdfOptions,
    detrending: GlsDetrending,
    null: Distribution,
}

impl DfGlsPlan {
    pub(crate) fn new(n: usize, options: &AdfOptions) -> Result<Self> {
        let detrending = GlsDetrending::new(n, options.trend)?;
        let null = quantiles::df_gls(options.trend.terms(), n);
        Ok(Self { options: options.clone(), detrending, null })
    }

    pub(crate) fn apply(&self, y: &[f64]) -> Result<UnitRootTest> {
        let (levels, lags) = self.detrending.apply(y, self.options.lags, self.options.max_lags)?;
        let regression = Autoregression::new(y, &levels, Trend::None);
        let test = self.null.left_test(regression.t_ratio(lags)?);
        Ok(UnitRootTest::tabulated(test, lags, regression.rows(lags)))
    }
}
