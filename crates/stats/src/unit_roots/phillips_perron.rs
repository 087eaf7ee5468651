//! The Z_t test of a unit root of Phillips and Perron (1988). It takes the t ratio t of a
//! Dickey–Fuller regression without lags, and corrects it for autocorrelation:
//!
//! Z_t = t·√(γ₀/λ²) − n·(λ² − γ₀)/(2λ·√S).
//!
//! γ₀ is the variance of the n residuals, and λ² their long-run variance. S is the sum of squares of
//! the lagged level, once the deterministic terms are regressed out of it.

use super::adf::UnitRootTest;
use super::dickey_fuller::{DickeyFullerRegression, LagOrder, detrended};
use crate::tools::long_run_variance::{bartlett_lags, bartlett_sum};
use crate::{Result, Trend, options};

options! {
    /// Options of [`phillips_perron`].
    PhillipsPerronOptions {
        /// The deterministic terms.
        trend: Trend = Trend::Constant,
        /// The autocovariances in the long-run variance; ⌊4·(n/100)^(2/9)⌋ if `None`.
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
    let fit = regression.fit(regression.choose_lags(LagOrder::Count(0), None)?)?;
    let (n, level_column) = (regression.rows(0), regression.width(0) - 2);
    let lags = bartlett_lags(options.lags, n)?;

    // A row ends with the response, which orthogonalising turns into the residual.
    let mut row = vec![0.0; level_column + 2];
    let residual = |t| {
        regression.write_row(t, &mut row);
        fit.orthogonalise(&mut row);
        row[level_column + 1]
    };
    let long_run = bartlett_sum(&[(0..n).map(residual).collect::<Vec<_>>()], lags)[0] / n as f64;
    let variance = fit.rss() / n as f64;
    let correction =
        n as f64 * (long_run - variance) / (2.0 * (long_run * fit.pivots()[level_column]).sqrt());
    let statistic = regression.t_ratio(0)? * (variance / long_run).sqrt() - correction;
    Ok(UnitRootTest::dickey_fuller(statistic, (options.trend, 1), lags, n))
}
