//! The M tests of Ng and Perron (2001), on y_0, …, y_T detrended as for DF-GLS. With
//! κ = Σ y²_{t−1}/T² and the autoregressive long-run variance s² = σ²/(1 − Σ c_j)²,
//!
//! MZα = (y_T²/T − s²)/(2κ), MSB = √(κ/s²), MZt = MZα·MSB, and MPT = (c²κ + c′·y_T²/T)/s²,
//!
//! where c′ is c = 7 for a constant, and 1 + c = 14.5 for a linear trend.

use super::df_gls::GlsDetrending;
use super::dickey_fuller::{Autoregression, LagOrder};
use crate::stats::numeric::{Stream, sum_of_squares};
use crate::stats::tools::simulated_null::{NullDesign, SimulatedNull, random_walk, shortened};
use crate::stats::{Result, TabulatedTest, Trend, options};

options! {
    /// Options of [`ng_perron`].
    NgPerronOptions {
        /// The deterministic terms: a constant or a linear trend.
        trend: Trend = Trend::Constant,
        /// The number of lagged differences in the long-run variance, or how to choose it.
        lags: LagOrder = LagOrder::Maic,
        /// The most that a criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize> = None,
    }
}

/// The result of [`ng_perron`]. Each test rejects when its statistic is small.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NgPerron {
    /// The coefficient form.
    pub mza: TabulatedTest,
    /// The t form.
    pub mzt: TabulatedTest,
    /// The modified Sargan–Bhargava test.
    pub msb: TabulatedTest,
    /// The modified point-optimal test.
    pub mpt: TabulatedTest,
    /// The lags used.
    pub lags: usize,
}

/// The four M tests of a unit root against stationarity about a constant or a linear trend.
pub fn ng_perron(y: &[f64], options: &NgPerronOptions) -> Result<NgPerron> {
    NgPerronPlan::new(y.len(), options)?.apply(y)
}

pub(crate) struct NgPerronPlan {
    options: NgPerronOptions,
    detrending: GlsDetrending,
    nulls: [SimulatedNull<WalkNull>; 4],
}

impl NgPerronPlan {
    pub(crate) fn new(n: usize, options: &NgPerronOptions) -> Result<Self> {
        let (trend, detrending) = (options.trend, GlsDetrending::new(n, options.trend)?);
        let null = |which| SimulatedNull::new(WalkNull { n: shortened(n, n), trend, which });
        Ok(Self { options: options.clone(), detrending, nulls: std::array::from_fn(null) })
    }

    pub(crate) fn apply(&self, y: &[f64]) -> Result<NgPerron> {
        let (found, lags) = self.statistics(y, self.options.lags, self.options.max_lags)?;
        let test = |which: usize| self.nulls[which].left_test(found[which]);
        Ok(NgPerron { mza: test(0)?, mzt: test(1)?, msb: test(2)?, mpt: test(3)?, lags })
    }

    /// MZα, MZt, MSB and MPT, and the lags.
    pub(crate) fn statistics(
        &self,
        y: &[f64],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<([f64; 4], usize)> {
        let (levels, lags) = self.detrending.apply(y, lags, max_lags)?;
        let long_run = Autoregression::new(y, &levels, Trend::None).long_run_variance(lags)?;
        let last = levels.len() - 1;
        let spread = sum_of_squares(&levels[..last]) / (last as f64).powi(2) / long_run;
        let end = levels[last].powi(2) / last as f64 / long_run;
        let (mza, msb, c) =
            ((end - 1.0) / (2.0 * spread), spread.sqrt(), self.detrending.noncentrality);
        let mpt = c * c * spread + (c + f64::from(self.options.trend == Trend::Linear)) * end;
        Ok(([mza, mza * msb, msb, mpt], lags))
    }
}

/// One of the statistics, without lags, of a Gaussian random walk.
#[derive(Clone, PartialEq, Eq, Hash)]
struct WalkNull {
    n: usize,
    trend: Trend,
    which: usize,
}

impl NullDesign for WalkNull {
    fn sampler(&self, _: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let options = NgPerronOptions { trend: self.trend, ..Default::default() };
        let plan = NgPerronPlan::new(self.n, &options)?;
        Ok(move |stream: &mut Stream| {
            let walk = random_walk(stream, self.n);
            Ok(-plan.statistics(&walk, LagOrder::Count(0), None)?.0[self.which])
        })
    }
}
