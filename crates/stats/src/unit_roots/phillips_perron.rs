//! The Z_t test of a unit root of Phillips and Perron (1988). It takes the t ratio t of the lagged
//! level y_{t−1} in the Dickey–Fuller regression of Δy_t on deterministic terms and that level, and
//! corrects it for autocorrelation:
//!
//! Z_t = t·√(γ₀/λ²) − n·(λ² − γ₀)/(2λ·√S).
//!
//! γ₀ is the variance of the n residuals, and λ² their long-run variance: γ₀ plus twice their first
//! autocovariances, under Bartlett's linearly falling weights. S is the sum of squares of the
//! lagged level, once the deterministic terms are regressed out of it.

use super::adf::UnitRootTest;
use super::dickey_fuller::{DickeyFullerRegression, LagOrder, detrended};
use crate::tools::long_run_variance::{bartlett_lags, bartlett_sum};
use crate::{Result, Trend, options};

options! {
    /// Options of [`phillips_perron`].
    PhillipsPerronOptions {
        /// The deterministic terms: none, a constant, or a constant and a linear trend.
        trend: Trend = Trend::Constant,
        /// The number of autocovariances in the long-run variance; ⌊4·(n/100)^(2/9)⌋ if `None`.
        lags: Option<usize> = None,
    }
}

/// Runs the Phillips–Perron Z_t test, which allows for autocorrelation by a long-run variance and
/// not by lagged differences.
///
/// The null hypothesis is a unit root. The alternative is that the series is stationary about the
/// deterministic terms of `options.trend`.
///
/// # Errors
///
/// Fails if the data are too few for the lags, are not finite, or are fitted exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, phillips_perron};
///
/// let noise = arfima(200, &Default::default())?;
/// // White noise is stationary, so a unit root is rejected.
/// assert!(phillips_perron(&noise, &Default::default())?.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Phillips and Perron (1988), "Testing for a unit root in time series regression", *Biometrika*
/// 75, 335–346.
pub fn phillips_perron(y: &[f64], options: &PhillipsPerronOptions) -> Result<UnitRootTest> {
    let levels = detrended(y, options.trend)?;
    let regression = DickeyFullerRegression::new(y, &levels, options.trend);
    // The regression has 0 lagged differences, for which `choose_lags` only checks the sample size.
    // A row of it holds the deterministic terms, the lagged level and the response Δy_t.
    let fit = regression.fit(regression.choose_lags(LagOrder::Count(0), None)?)?;
    let (n, level_column) = (regression.rows(0), regression.width(0) - 2);
    let lags = bartlett_lags(options.lags, n)?;

    // `orthogonalise` replaces each entry of a row by its residual on the earlier columns, and so
    // turns the response into the regression's residual.
    let mut row = vec![0.0; level_column + 2];
    let residual = |t| {
        regression.write_row(t, &mut row);
        fit.orthogonalise(&mut row);
        row[level_column + 1]
    };
    // `bartlett_sum` gives n·λ², as a 1 × 1 matrix.
    let long_run = bartlett_sum(&[(0..n).map(residual).collect::<Vec<_>>()], lags)[0] / n as f64;
    let variance = fit.rss() / n as f64;
    // The pivot of the lagged level is S.
    let correction =
        n as f64 * (long_run - variance) / (2.0 * (long_run * fit.pivots()[level_column]).sqrt());
    let statistic = regression.t_ratio(0)? * (variance / long_run).sqrt() - correction;
    // Z_t has the Dickey–Fuller distribution, so it gets MacKinnon's p-value for 1 series.
    Ok(UnitRootTest::dickey_fuller(statistic, (options.trend, 1), lags, n))
}
