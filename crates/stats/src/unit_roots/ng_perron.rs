//! The four M (modified) tests of a unit root of Ng and Perron (2001), with simulated p-values.
//!
//! They use the series y_0, …, y_T once it is detrended by generalised least squares, as for the
//! DF-GLS test. Let κ = Σ y²_{t−1}/T². Let s² = σ²/(1 − Σ c_j)² be the long-run variance from the
//! Dickey–Fuller regression of Δy_t on y_{t−1} and lags of Δy_t, which has error variance σ² and
//! coefficients c_j on those lags. Then
//!
//! MZα = (y_T²/T − s²)/(2κ), MSB = √(κ/s²), MZt = MZα·MSB, and MPT = (c²κ + c′·y_T²/T)/s²,
//!
//! where c = c′ = 7 for a constant, and c = 13.5 and c′ = 1 + c for a linear trend.

use super::df_gls::GlsDetrending;
use super::dickey_fuller::{DickeyFullerRegression, LagOrder};
use crate::numeric::{Stream, sum_of_squares};
use crate::tools::response_surface::SurfaceKey;
use crate::tools::simulated_null::{
    NullDesign, NullDistribution, SimulatedNull, random_walk, shortened,
};
use crate::{Result, TabulatedTest, Trend, options};

options! {
    /// Options of [`ng_perron`].
    NgPerronOptions {
        /// The deterministic terms: a constant or a linear trend.
        trend: Trend = Trend::Constant,
        /// The number of lagged differences in the long-run variance, or how to choose it.
        lags: LagOrder = LagOrder::Maic,
        /// The most lags that a criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize> = None,
    }
}

/// The result of [`ng_perron`]: the statistic, p-value and critical values of each test. Each
/// rejects when its statistic is small.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NgPerron {
    /// MZα, the modified Phillips–Perron test of the autoregressive coefficient.
    pub mza: TabulatedTest,
    /// MZt, the modified Phillips–Perron t test.
    pub mzt: TabulatedTest,
    /// MSB, the modified Sargan–Bhargava test.
    pub msb: TabulatedTest,
    /// MPT, the modified point-optimal test.
    pub mpt: TabulatedTest,
    /// The lags used.
    pub lags: usize,
}

/// Runs the four M tests of Ng and Perron, which reject a true unit root less often than the
/// Phillips–Perron test when the differences follow a moving average with a negative coefficient.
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
/// use fracpipe::stats::{LagOrder, NgPerronOptions, arfima, ng_perron};
///
/// let mut noise = arfima(100, &Default::default())?;
/// noise[0] = 0.0; // The tests have most power for a series that starts near its mean.
/// let mut options = NgPerronOptions::default();
/// options.lags = LagOrder::Count(0);
/// assert!(ng_perron(&noise, &options)?.mzt.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Ng and Perron (2001), "Lag length selection and the construction of unit root tests with good
/// size and power", *Econometrica* 69, 1519–1554.
pub fn ng_perron(y: &[f64], options: &NgPerronOptions) -> Result<NgPerron> {
    NgPerronPlan::new(y.len(), options)?.apply(y)
}

/// [`ng_perron`], prepared for one sample size and one set of options.
pub struct NgPerronPlan {
    options: NgPerronOptions,
    /// Removes the trend by generalised least squares, and chooses the lags.
    detrending: GlsDetrending,
    /// The null distributions of MZα, MZt, MSB and MPT.
    nulls: [SimulatedNull<MStatisticNull>; 4],
}

impl NgPerronPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &NgPerronOptions) -> Result<Self> {
        let (trend, detrending) = (options.trend, GlsDetrending::new(n, options.trend)?);
        // `shortened(n, n)` is the length that is simulated: n, but at most 1024.
        let null = |index| SimulatedNull::new(MStatisticNull { n: shortened(n, n), trend, index });
        Ok(Self { options: options.clone(), detrending, nulls: std::array::from_fn(null) })
    }

    /// Runs the tests on a series of the length given to [`Self::new`].
    pub fn apply(&self, y: &[f64]) -> Result<NgPerron> {
        let (statistics, lags) = self.statistics(y, self.options.lags, self.options.max_lags)?;
        let test = |index: usize| self.nulls[index].left_test(statistics[index]);
        Ok(NgPerron { mza: test(0)?, mzt: test(1)?, msb: test(2)?, mpt: test(3)?, lags })
    }

    /// Returns the statistics MZα, MZt, MSB and MPT in that order, and the number of lags used.
    pub fn statistics(
        &self,
        y: &[f64],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<([f64; 4], usize)> {
        let (levels, lags) = self.detrending.apply(y, lags, max_lags)?;
        // The regression is on `levels`, the detrended series. `y` only sets the scale of rounding.
        let long_run =
            DickeyFullerRegression::new(y, &levels, Trend::None).long_run_variance(lags)?;
        let last = levels.len() - 1;
        // κ/s² and y_T²/(T·s²).
        let scaled_kappa = sum_of_squares(&levels[..last]) / (last as f64).powi(2) / long_run;
        let scaled_end = levels[last].powi(2) / last as f64 / long_run;
        let (mza, msb, c) = (
            (scaled_end - 1.0) / (2.0 * scaled_kappa),
            scaled_kappa.sqrt(),
            self.detrending.noncentrality,
        );
        let mpt = c * c * scaled_kappa
            + (c + f64::from(self.options.trend == Trend::Linear)) * scaled_end;
        Ok(([mza, mza * msb, msb, mpt], lags))
    }

    /// Returns the null distributions of the negatives of MZα, MZt, MSB and MPT.
    pub fn into_nulls(self) -> Vec<Box<dyn NullDistribution>> {
        self.nulls.into_iter().map(|null| Box::new(null) as _).collect()
    }
}

/// The null distribution of one M statistic: its value, without lags, for a Gaussian random walk.
#[derive(Clone, PartialEq, Eq, Hash)]
struct MStatisticNull {
    n: usize,
    trend: Trend,
    /// The statistic's place in the order MZα, MZt, MSB, MPT.
    index: usize,
}

impl NullDesign for MStatisticNull {
    /// Returns a function that draws the statistic once from a stream of random numbers. The unused
    /// argument is the order of integration, which is always 1 here.
    fn sampler(&self, _: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let options = NgPerronOptions { trend: self.trend, ..Default::default() };
        let plan = NgPerronPlan::new(self.n, &options)?;
        Ok(move |stream: &mut Stream| {
            let walk = random_walk(stream, self.n);
            let (statistics, _) = plan.statistics(&walk, LagOrder::Count(0), None)?;
            // `SimulatedNull` expects large values to reject, so it is given the negative, and its
            // `left_test` turns the sign back.
            Ok(-statistics[self.index])
        })
    }

    fn surface_key(&self) -> Option<SurfaceKey> {
        let name =
            format!("ng_perron {} {:?}", ["MZa", "MZt", "MSB", "MPT"][self.index], self.trend);
        Some(SurfaceKey { name, n: self.n, shares: Vec::new() })
    }
}
