//! The variance-ratio test of Nielsen (2010) for the *rank* of p series: the number of
//! cointegrating relations, or independent combinations of them that are less persistent than they
//! are.
//!
//! The series must share one *order of integration* d above ½. That is the power of the fractional
//! difference Δ^d = (1 − L)^d, for the lag operator L, which leaves only short-run autocorrelation.
//! A negative power of Δ is a *fractional sum*.
//!
//! With Z the n × p detrended series and Z̃ = Δ^(−0.1)·Z, let λ_1 ≤ … ≤ λ_p be the eigenvalues of
//! Z′Z(Z̃′Z̃)⁻¹. The statistic for rank r is n^0.2·(λ_1 + … + λ_{p−r}). Summing enlarges a
//! stationary series much less than a persistent one, so a further relation makes the statistic
//! large. Its p-value is simulated from p − r independent series of order d, which stand for the
//! *common trends* that drive all p.

use nalgebra::DMatrix;

use crate::memory::MemoryPlan;
use crate::numeric::*;
use crate::tools::least_squares::{Basis, without_trend};
use crate::tools::response_surface::SurfaceKey;
use crate::tools::simulated_null::{NullDesign, NullDistribution, SimulatedNull, shortened};
use crate::{
    Bandwidth, Error, IntervalRule, Memory, MemoryOptions, Result, TabulatedTest, Trend, options,
};

/// The order of the fractional sum, which the paper recommends.
const SUM_ORDER: f64 = 0.1;
const MOST_SERIES: usize = 12;

options! {
    /// Options of [`cointegration_rank`].
    RankOptions {
        /// What is removed from each series.
        trend: Trend = Trend::Constant,
        /// The series' order of integration, above 0.5 and at most 1.5; if `None`, the mean of
        /// their estimates.
        d: Option<f64> = None,
        /// The number of low Fourier frequencies from which d is estimated. `Power(a)` is ⌊n^a⌋.
        bandwidth: Bandwidth = Bandwidth::Power(0.65),
        /// The rank is the first that is not rejected at 1 − `level`.
        level: f64 = 0.95,
    }
}

/// The result of [`cointegration_rank`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CointegrationRank {
    /// The test of each rank from 0 to one less than the number of series, against a higher one.
    pub tests: Vec<TabulatedTest>,
    /// The first rank that is not rejected.
    pub rank: usize,
    /// The eigenvalues, rising, each times n^0.2.
    pub eigenvalues: Vec<f64>,
    /// The order that was given or estimated. For the p-values it is clamped to 0.5 to 1.5.
    pub d: f64,
    /// The estimate of d for each series, by the two-step exact local Whittle estimator.
    pub estimates: Vec<Memory>,
}

/// Tests and estimates the number of cointegrating relations among these series.
///
/// The statistics compare the variance of the series with that of their fractional sums, and need
/// no model of the short-run dynamics. The series must share one order of integration above 0.5.
///
/// # Null hypothesis
///
/// There is one test for each rank r below the number of series. Its null hypothesis is r
/// cointegrating relations, and its alternative is more than r. The estimate is the first rank that
/// is not rejected.
///
/// # Errors
///
/// Fails if an option is out of range, there are not 2 to 12 series, or they are too short,
/// collinear, not finite or differ in length.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{ArfimaOptions, RankOptions, arfima, cointegration_rank};
///
/// // x is a random walk, and y is x plus independent white noise.
/// let mut walk = ArfimaOptions::default();
/// (walk.d, walk.seed) = (1.0, 1);
/// let x = arfima(200, &walk)?;
/// let mut y = arfima(200, &Default::default())?;
/// y.iter_mut().zip(&x).for_each(|(y, x)| *y += x);
/// let mut options = RankOptions::default();
/// options.d = Some(1.0);
/// let result = cointegration_rank(&[&y, &x], &options)?;
/// assert!(result.tests[0].p_value < 0.01); // Rank 0 is rejected.
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Nielsen (2010), "Nonparametric cointegration analysis of fractional systems with unknown
/// integration orders", *Journal of Econometrics* 155, 170–187.
pub fn cointegration_rank(series: &[&[f64]], options: &RankOptions) -> Result<CointegrationRank> {
    RankPlan::new(series.first().map_or(0, |first| first.len()), series.len(), options)?
        .apply(series)
}

/// Computes the eigenvalues of the variance ratio, for series of one length.
struct VarianceRatio {
    trend: Trend,
    /// The filter Δ^(−0.1).
    sum: Differencer,
}

impl VarianceRatio {
    fn new(n: usize, trend: Trend) -> Self {
        Self { trend, sum: Differencer::new(-SUM_ORDER, n) }
    }

    /// The eigenvalues of Z′Z(Z̃′Z̃)⁻¹ in rising order, each times n^0.2.
    fn eigenvalues(&self, series: &[impl AsRef<[f64]>]) -> Result<Vec<f64>> {
        let columns: Vec<Vec<f64>> =
            series.iter().map(|column| without_trend(column.as_ref(), self.trend)).collect();
        let collinear = |_| Error::degenerate("one series is an exact combination of the others");
        // With orthonormal series, the eigenvalues are the reciprocals of those of Z̃′Z̃.
        let basis = Basis::new(&columns).map_err(collinear)?;
        let sums: Vec<Vec<f64>> =
            basis.columns().iter().map(|column| self.sum.of(column)).collect();
        let products = DMatrix::from_fn(sums.len(), sums.len(), |i, j| dot(&sums[i], &sums[j]));
        let scale = libm::pow(sums[0].len() as f64, 2.0 * SUM_ORDER);
        let mut values: Vec<f64> =
            products.symmetric_eigenvalues().iter().map(|reciprocal| scale / reciprocal).collect();
        sort_ascending(&mut values);
        Ok(values)
    }
}

/// All that the null distribution of one rank's statistic depends on, apart from d.
#[derive(Clone, PartialEq, Eq, Hash)]
struct RankDesign {
    n: usize,
    trend: Trend,
    /// The number of independent series to simulate: the number of series less the rank.
    common_trends: usize,
}

impl NullDesign for RankDesign {
    /// Returns a function that draws the statistic once, from independent Gaussian series of order
    /// `d`.
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let (ratio, integration) =
            (VarianceRatio::new(self.n, self.trend), Differencer::unshared(-d, self.n));
        Ok(move |stream: &mut Stream| {
            let series: Vec<Vec<f64>> =
                (0..self.common_trends).map(|_| integration.of(&stream.normals(self.n))).collect();
            Ok(sum(&ratio.eigenvalues(&series)?))
        })
    }

    fn surface_key(&self) -> Option<SurfaceKey> {
        let name = format!("cointegration_rank {:?} trends {}", self.trend, self.common_trends);
        Some(SurfaceKey { name, n: self.n, shares: Vec::new() })
    }
}

/// The part of [`cointegration_rank`] that depends only on the size of the data and the options, so
/// that many samples can share it.
pub struct RankPlan {
    options: RankOptions,
    ratio: VarianceRatio,
    /// Estimates the d of each series.
    memory: MemoryPlan,
    /// The null distribution for each rank from 0.
    nulls: Vec<SimulatedNull<RankDesign>>,
}

impl RankPlan {
    /// Checks the options, and prepares the method for `count` series of `n` observations.
    pub fn new(n: usize, count: usize, options: &RankOptions) -> Result<Self> {
        let RankOptions { trend, d, bandwidth, level } = *options;
        check_level(level)?;
        if !(2..=MOST_SERIES).contains(&count) {
            return Err(Error::invalid(
                "series",
                format!("the test takes 2 to {MOST_SERIES} series, not {count}"),
            ));
        }
        check_enough(n, 20 + 5 * count, &format!("for the rank of {count} series"))?;
        if let Some(d) = d.filter(|d| !(0.5 < *d && *d <= 1.5)) {
            return Err(Error::invalid(
                "d",
                format!("`d` must lie above 0.5 and be at most 1.5, not {d}"),
            ));
        }
        // The estimates of d remove a polynomial of this degree: 1 for a linear trend, and
        // otherwise the mean. `SmallSample` gives them a wider standard error than the asymptotic
        // one.
        let degree = trend.terms().saturating_sub(1);
        let memory = MemoryOptions {
            bandwidth,
            degree,
            interval: IntervalRule::SmallSample,
            ..Default::default()
        };
        let null = |rank: usize| {
            SimulatedNull::new(RankDesign {
                // A sample longer than 1,024 is simulated at that length.
                n: shortened(n, n),
                trend,
                common_trends: count - rank,
            })
        };
        let (memory, nulls) = (MemoryPlan::new(n, &memory)?, (0..count).map(null).collect());
        Ok(Self { options: options.clone(), ratio: VarianceRatio::new(n, trend), memory, nulls })
    }

    /// Runs the method on data of the length that the plan was made for.
    pub fn apply(&self, series: &[&[f64]]) -> Result<CointegrationRank> {
        series.iter().try_for_each(|values| check_varies("series", values))?;
        if series.iter().any(|values| values.len() != series[0].len()) {
            return Err(Error::invalid("series", "the series differ in length"));
        }
        let estimates =
            series.iter().map(|values| self.memory.apply(values)).collect::<Result<Vec<_>>>()?;
        let (eigenvalues, d) =
            (self.ratio.eigenvalues(series)?, self.options.d.unwrap_or(mean_order(&estimates)));
        let test = |rank: usize| {
            self.nulls[rank].test(d.max(0.5), sum(&eigenvalues[..series.len() - rank]))
        };
        let tests = (0..series.len()).map(test).collect::<Result<Vec<_>>>()?;
        let rank = tests.iter().take_while(|test| test.p_value < 1.0 - self.options.level).count();
        Ok(CointegrationRank { tests, rank, eigenvalues, d, estimates })
    }

    /// Returns a function that computes only the statistic for rank 0, of any number of series.
    pub fn statistic(&self) -> impl Fn(&[Vec<f64>]) -> Result<f64> + Sync {
        let ratio = &self.ratio;
        move |series| Ok(sum(&ratio.eigenvalues(series)?))
    }

    /// Returns the null distribution of the statistic for each rank from 0.
    pub fn into_nulls(self) -> Vec<Box<dyn NullDistribution>> {
        self.nulls.into_iter().map(|null| Box::new(null) as _).collect()
    }
}

/// The mean of the series' estimates of d.
fn mean_order(estimates: &[Memory]) -> f64 {
    estimates.iter().map(|memory| memory.estimate).sum::<f64>() / estimates.len() as f64
}
