//! The variance-ratio test of Nielsen (2010) for the number of cointegrating relations among series of
//! one order of integration d above ½, whatever the order of those relations. That number is the *rank*.
//!
//! With Z the p detrended series and Z̃ = Δ^(−0.1)·Z their fractional sums, let λ_1 ≤ … ≤ λ_p be the
//! eigenvalues of Z′Z(Z̃′Z̃)⁻¹. The statistic for rank r is n^0.2·(λ_1 + … + λ_{p−r}). Its p-value is
//! simulated from p − r independent series of order d, which stand for the *common trends*.

use nalgebra::DMatrix;

use crate::caution::Caution;
use crate::memory::MemoryPlan;
use crate::numeric::*;
use crate::tools::bootstrap::WildBootstrap;
use crate::tools::least_squares::{Basis, without_trend};
use crate::tools::second_look::*;
use crate::tools::simulated_null::{NullDesign, SimulatedNull, shortened};
use crate::{
    Alternative, Bandwidth, Error, IntervalRule, Memory, MemoryOptions, Result, TabulatedTest,
    Trend, Warning, options,
};

/// The order of the fractional sum, which the paper recommends.
const SUM_ORDER: f64 = 0.1;
const MOST_SERIES: usize = 12;

options! {
    /// Options of [`cointegration_rank`].
    RankOptions {
        /// What is removed from each series.
        trend: Trend = Trend::Constant,
        /// The series' order of integration, above 0.5 and at most 1.5; if `None`, the mean of their estimates.
        d: Option<f64> = None,
        /// The number of frequencies in the estimates of d.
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
    /// The order that was given or estimated. The p-values take one outside 0.5 to 1.5 as that bound.
    pub d: f64,
    /// The two-step exact local Whittle estimate for each series.
    pub estimates: Vec<Memory>,
}

/// Tests and estimates the number of cointegrating relations among these series.
///
/// The statistics compare the variance of the series with that of their fractional sums, and need no
/// model of the short-run dynamics. The series must share one order of integration above 0.5.
///
/// # Null hypothesis
///
/// There is one test for each rank r below the number of series. Its null hypothesis is r cointegrating
/// relations, and its alternative is more than r. The estimate is the first rank that is not rejected.
///
/// # Errors
///
/// Fails if an option is out of range, there are not 2 to 12 series, or they are too short, collinear,
/// not finite or differ in length.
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
/// Nielsen (2010), "Nonparametric cointegration analysis of fractional systems with unknown integration
/// orders", *Journal of Econometrics* 155, 170–187.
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
        values.sort_by(f64::total_cmp);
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
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let (ratio, integration) =
            (VarianceRatio::new(self.n, self.trend), Differencer::unshared(-d, self.n));
        Ok(move |stream: &mut Stream| {
            let series: Vec<Vec<f64>> =
                (0..self.common_trends).map(|_| integration.of(&stream.normals(self.n))).collect();
            Ok(sum(&ratio.eigenvalues(&series)?))
        })
    }
}

/// The part of [`cointegration_rank`] that depends only on the size of the data and the options.
pub struct RankPlan {
    options: RankOptions,
    ratio: VarianceRatio,
    /// Estimates the d of each series.
    memory: MemoryPlan,
    /// The null distribution for each rank, from 0.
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
        let degree = trend.terms().saturating_sub(1);
        let memory = MemoryOptions {
            bandwidth,
            degree,
            interval: IntervalRule::SmallSample,
            ..Default::default()
        };
        let null = |rank: usize| {
            SimulatedNull::new(RankDesign {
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
        let test = |rank: usize| self.test(rank, d, sum(&eigenvalues[..series.len() - rank]));
        let tests = (0..series.len()).map(test).collect::<Result<Vec<_>>>()?;
        let rank = tests.iter().take_while(|test| test.p_value < 1.0 - self.options.level).count();
        Ok(CointegrationRank { tests, rank, eigenvalues, d, estimates })
    }

    fn test(&self, rank: usize, d: f64, statistic: f64) -> Result<TabulatedTest> {
        self.nulls[rank].test(d.max(0.5), statistic)
    }

    /// A warning if the series are not of one order in the test's range, or if its last rejection
    /// depends on d or on a constant variance.
    pub fn check(&self, series: &[&[f64]], result: &CointegrationRank) -> Option<Warning> {
        let CointegrationRank { tests, estimates, .. } = result;
        let rank = result.rank.max(1) - 1;
        let TabulatedTest { statistic, p_value, .. } = tests[rank];
        let (orders, order) =
            (|| estimates.iter().map(|memory| memory.estimate), mean_order(estimates));
        let (lowest, highest) = (orders().fold(order, f64::min), orders().fold(order, f64::max));
        let std_error = estimates[0].std_error;
        let differ = highest - lowest > (2.0 + 0.5 * series.len() as f64) * std_error;
        // A series that is plainly stationary lowers the mean order, and so can hide a relation too.
        if is_starred(p_value) && (differ || lowest < 0.5)
            || differ && lowest < 0.5 - 2.0 * std_error
            || !(0.5 - std_error..1.5 + std_error).contains(&order)
        {
            let message = format!(
                "the series have d from {lowest:.2} to {highest:.2}, and the test needs one order from 0.5 to 1.5"
            );
            let hint = "a series with less memory than the rest counts as a relation on its own";
            return Some(Warning::new(Caution::OrderOutOfRange, message).hint(hint));
        }
        is_starred(p_value).then_some(())?;
        let (d, how) = match self.options.d {
            Some(_) => (order, "at the estimate"),
            None => {
                let bandwidth = Bandwidth::Count((estimates[0].bandwidth / 2).max(2));
                let options = MemoryOptions {
                    bandwidth,
                    degree: self.options.trend.terms().saturating_sub(1),
                    ..Default::default()
                };
                let narrower = series.iter().map(|values| crate::memory(values, &options).ok());
                (mean_order(&narrower.collect::<Option<Vec<_>>>()?), "with half the bandwidth, at")
            }
        };
        let second_p_value = self.test(rank, d, statistic).ok()?.p_value;
        if overturns(p_value, second_p_value) {
            let effect = contrast(p_value, &format!("{how} d = {d:.2}"), second_p_value);
            let (caution, hint) = match self.options.d {
                Some(_) => (Caution::OrderOutOfRange, "leave out `d`"),
                None => (Caution::ShortRunDynamics, LOWER_BANDWIDTH),
            };
            return Some(
                Warning::new(caution, format!("the test of rank {rank} depends on d: {effect}"))
                    .hint(hint),
            );
        }
        self.check_variance(series, result.d.clamp(0.5, 1.5), &tests[0])
    }

    /// Warns if a changing variance may explain the rejection in `test`. The bootstrap gives the shocks of
    /// all the series the same random signs, which keeps their variances and covariances at each date.
    fn check_variance(&self, series: &[&[f64]], d: f64, test: &TabulatedTest) -> Option<Warning> {
        let n = series[0].len();
        let from_start = |values: &&[f64]| {
            Vec::from_iter(
                without_trend(values, self.ratio.trend)
                    .iter()
                    .scan(None, |first, &value| Some(value - *first.get_or_insert(value))),
            )
        };
        let shocks: Vec<Vec<f64>> =
            series.iter().map(|values| fractional_difference(&from_start(values), d)).collect();
        let (ratio, integration) = (&self.ratio, Differencer::unshared(-d, n));
        let statistic = |(): &(), draw: &[f64]| {
            let signed = |series_shocks: &Vec<f64>| {
                Vec::from_iter(series_shocks.iter().zip(draw).map(|(shock, sign)| shock * sign))
            };
            let series: Vec<Vec<f64>> =
                shocks.iter().map(|series_shocks| integration.of(&signed(series_shocks))).collect();
            Ok(sum(&ratio.eigenvalues(&series)?))
        };
        let moves = n <= LONGEST_REDRAWN
            && shocks.iter().any(|series_shocks| constant_variance_p_value(series_shocks) < 0.05);
        let signs = moves.then(|| WildBootstrap::new(&vec![1.0; n], 0.0, &[], &[]))?;
        let second_p_value = signs
            .retest(LOOK_REPS, LOOK_SEED, || Ok(()), statistic)
            .ok()?
            .p_value(test.statistic, Alternative::Greater);
        overturns(test.p_value, second_p_value).then(|| {
            let effect = contrast(
                test.p_value,
                "from a bootstrap with the variances of these data",
                second_p_value,
            );
            Warning::new(
                Caution::ChangingVariance,
                format!("the variance changes over the sample: {effect}"),
            )
            .hint(QUOTE_LARGER)
        })
    }
}

/// The mean of the series' estimates of d.
fn mean_order(estimates: &[Memory]) -> f64 {
    estimates.iter().map(|memory| memory.estimate).sum::<f64>() / estimates.len() as f64
}
