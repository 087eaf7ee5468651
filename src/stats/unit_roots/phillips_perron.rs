//! The Z_t test of Phillips and Perron (1988), from a Dickey–Fuller regression without lags:
//! Z_t = t·√(γ₀/λ²) − n·(λ² − γ₀)/(2λ·√S), where γ₀ is the variance of the residuals, λ² their
//! long-run variance, and S what the deterministic terms leave of the lagged level's sum of squares.

use super::adf::UnitRootTest;
use super::dickey_fuller::{Autoregression, LagOrder, detrended};
use crate::stats::tools::long_run_variance::{bartlett_lags, bartlett_sum};
use crate::stats::{Result, Trend, options};

options! {
    /// Options of [`phillips_perron`].
    PhillipsPerronOptions {
        /// The deterministic terms.
        trend: Trend = Trend::Constant,
        /// The autocovariances in the long-run variance; ⌊4·(n/100)^(2/9)⌋ if `None`.
        lags: Option<usize> = None,
    }
}

/// The Phillips–Perron test of a unit root against stationarity.
pub fn phillips_perron(y: &[f64], options: &PhillipsPerronOptions) -> Result<UnitRootTest> {
    let levels = detrended(y, options.trend)?;
    let regression = Autoregression::new(y, &levels, options.trend);
    let fit = regression.fit(regression.choose_lags(LagOrder::Count(0), None)?)?;
    let (n, level) = (regression.rows(0), regression.width(0) - 2);
    let lags = bartlett_lags(options.lags, n)?;

    let mut row = vec![0.0; level + 2];
    let residual = |t| {
        regression.write_row(t, &mut row);
        fit.orthogonalise(&mut row);
        row[level + 1]
    };
    let long_run = bartlett_sum(&[(0..n).map(residual).collect::<Vec<_>>()], lags)[0] / n as f64;
    let variance = fit.rss() / n as f64;
    let correction =
        n as f64 * (long_run - variance) / (2.0 * (long_run * fit.pivots()[level]).sqrt());
    let statistic = regression.t_ratio(0)? * (variance / long_run).sqrt() - correction;
    Ok(UnitRootTest::dickey_fuller(statistic, (options.trend, 1), lags, n))
}
