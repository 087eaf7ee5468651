//! The DF-GLS test of a unit root (Elliott, Rothenberg and Stock 1996), and its detrending by
//! generalised least squares (GLS), which `ng_perron` uses too.
//!
//! The trend is fitted to the *quasi-differences* y_t − (1 − c/n)·y_{t−1} of the n observations,
//! with c = 7 for a constant and 13.5 for a linear trend. With x the data less that trend, the
//! statistic is the t ratio of γ in the Dickey–Fuller regression Δx_t = γ·x_{t−1} + Σ_{j≤lags}
//! c_j·Δx_{t−j} + e_t. Lags are chosen on data detrended by ordinary least squares, as Perron and
//! Qu (2007) advise.

use super::adf::{AdfOptions, UnitRootTest};
use super::dickey_fuller::{DickeyFullerRegression, LagOrder, detrended};
use crate::numeric::{add_scaled, multiplied};
use crate::tools::least_squares::{Basis, trend_columns};
use crate::tools::quantiles::{self, TabulatedDistribution, check_tabulated_length};
use crate::{Error, Result, Trend};

/// Runs the DF-GLS test: a Dickey–Fuller test after detrending by generalised least squares, which
/// has more power than [`adf`](super::adf()).
///
/// The null hypothesis is a unit root. The alternative is that the series is stationary about a
/// constant or a linear trend, as `options.trend` says.
///
/// # Errors
///
/// Fails if the trend is [`Trend::None`], or the data are too few, not finite or fitted exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, df_gls};
///
/// let mut noise = arfima(500, &Default::default())?;
/// noise[0] = 0.0; // The test has most power for a series that starts near its mean.
/// assert!(df_gls(&noise, &Default::default())?.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Elliott, Rothenberg and Stock (1996), "Efficient tests for an autoregressive unit root",
/// *Econometrica* 64, 813–836.
pub fn df_gls(y: &[f64], options: &AdfOptions) -> Result<UnitRootTest> {
    DfGlsPlan::new(y.len(), options)?.apply(y)
}

/// GLS detrending, prepared for one sample size and one kind of trend.
pub(super) struct GlsDetrending {
    trend: Trend,
    /// The constant c, 7 or 13.5. The test is tuned to the alternative of a root of 1 − c/n.
    pub(super) noncentrality: f64,
    /// The coefficient 1 − c/n of the quasi-differences.
    root: f64,
    /// The regressors of the deterministic terms.
    columns: Vec<Vec<f64>>,
    /// The QR factorisation of the quasi-differenced `columns`, for regressions on them.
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
        // `multiplied` takes the quasi-differences, and keeps the first observation as it is.
        let filtered: Vec<_> = columns.iter().map(|column| multiplied(column, &[root])).collect();
        Ok(Self { trend, noncentrality, root, columns, basis: Basis::new(&filtered)? })
    }

    /// Returns the detrended series, and the number of lags for its Dickey–Fuller regression.
    pub(super) fn apply(
        &self,
        y: &[f64],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<(Vec<f64>, usize)> {
        let mut levels = detrended(y, self.trend)?;
        // `levels` are the ordinary least-squares residuals. Removing their GLS trend, below, gives
        // the same series as removing that of `y`. `y` itself serves only to judge rounding error.
        let lags =
            DickeyFullerRegression::new(y, &levels, Trend::None).choose_lags(lags, max_lags)?;
        let fit = self.basis.fit(&multiplied(&levels, &[self.root]));
        for (column, coefficient) in self.columns.iter().zip(fit.coefficients) {
            add_scaled(&mut levels, -coefficient, column);
        }
        Ok((levels, lags))
    }
}

/// [`df_gls`], prepared for one sample size and one set of options.
pub struct DfGlsPlan {
    options: AdfOptions,
    detrending: GlsDetrending,
    /// The null distribution for this sample size, from a stored table.
    null: TabulatedDistribution,
}

impl DfGlsPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &AdfOptions) -> Result<Self> {
        let detrending = GlsDetrending::new(n, options.trend)?;
        let null = quantiles::df_gls(options.trend.terms(), n);
        Ok(Self { options: options.clone(), detrending, null })
    }

    /// Runs the test on a series of the length given to [`Self::new`].
    pub fn apply(&self, y: &[f64]) -> Result<UnitRootTest> {
        let (levels, lags) = self.detrending.apply(y, self.options.lags, self.options.max_lags)?;
        let regression = DickeyFullerRegression::new(y, &levels, Trend::None);
        // The test rejects in the left tail. `rows` counts the observations in the regression.
        let test = self.null.left_test(regression.t_ratio(lags)?);
        Ok(UnitRootTest::tabulated(test, lags, regression.rows(lags)))
    }
}
