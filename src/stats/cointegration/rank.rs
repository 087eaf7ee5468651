//! The variance-ratio test of Nielsen (2010) for the number of cointegrating relations among series of
//! one order d above ½, whatever the order of those relations.
//!
//! With Z the detrended series and Z̃ = Δ^(−0.1)·Z, let λ_1 ≤ … ≤ λ_p be the eigenvalues of Z′Z(Z̃′Z̃)⁻¹.
//! The statistic for rank r is n^0.2·(λ_1 + … + λ_{p−r}).

use nalgebra::DMatrix;

use crate::caution::Caution;
use crate::stats::memory::MemoryPlan;
use crate::stats::numeric::*;
use crate::stats::tools::bootstrap::Wild;
use crate::stats::tools::least_squares::{Basis, without_trend};
use crate::stats::tools::second_look::*;
use crate::stats::tools::simulated_null::{NullDesign, SimulatedNull, shortened};
use crate::stats::{
    Alternative, Bandwidth, Error, IntervalRule, Memory, MemoryOptions, Result, TabulatedTest,
    Trend, Warning, options,
};

/// The order of the fractional sum, which the paper recommends.
const SUMMED: f64 = 0.1;
const MOST_SERIES: usize = 12;

options! {
    /// Options of [`cointegration_rank`].
    RankOptions {
        /// What is removed from each series.
        trend: Trend = Trend::Constant,
        /// Their order of integration, above 0.5 and at most 1.5; if `None`, the mean of their estimates.
        d: Option<f64> = None,
        /// The number of frequencies in those estimates.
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
    /// The order at which the p-values were simulated, were it from 0.5 to 1.5.
    pub d: f64,
    /// The two-step exact local Whittle estimate for each series.
    pub estimates: Vec<Memory>,
}

/// Tests and estimates the number of cointegrating relations among these series.
pub fn cointegration_rank(series: &[&[f64]], options: &RankOptions) -> Result<CointegrationRank> {
    RankPlan::new(series.first().map_or(0, |first| first.len()), series.len(), options)?
        .apply(series)
}

struct Ratio {
    trend: Trend,
    sum: Differencer,
}

impl Ratio {
    fn new(n: usize, trend: Trend) -> Self {
        Self { trend, sum: Differencer::new(-SUMMED, n) }
    }

    fn eigenvalues(&self, series: &[impl AsRef<[f64]>]) -> Result<Vec<f64>> {
        let columns: Vec<Vec<f64>> =
            series.iter().map(|own| without_trend(own.as_ref(), self.trend)).collect();
        let collinear = |_| Error::degenerate("one series is an exact combination of the others");
        // With orthonormal series, the eigenvalues are the reciprocals of those of Z̃′Z̃.
        let basis = Basis::new(&columns).map_err(collinear)?;
        let sums: Vec<Vec<f64>> = basis.columns().iter().map(|own| self.sum.of(own)).collect();
        let products = DMatrix::from_fn(sums.len(), sums.len(), |i, j| dot(&sums[i], &sums[j]));
        let scale = libm::pow(sums[0].len() as f64, 2.0 * SUMMED);
        let mut values: Vec<f64> =
            products.symmetric_eigenvalues().iter().map(|own| scale / own).collect();
        values.sort_by(f64::total_cmp);
        Ok(values)
    }
}

/// So many independent series, which are the common trends.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Design {
    n: usize,
    trend: Trend,
    trends: usize,
}

impl NullDesign for Design {
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let (ratio, integration) =
            (Ratio::new(self.n, self.trend), Differencer::unshared(-d, self.n));
        Ok(move |stream: &mut Stream| {
            let series: Vec<Vec<f64>> =
                (0..self.trends).map(|_| integration.of(&stream.normals(self.n))).collect();
            Ok(sum(&ratio.eigenvalues(&series)?))
        })
    }
}

pub(crate) struct RankPlan {
    options: RankOptions,
    ratio: Ratio,
    memory: MemoryPlan,
    /// By rank.
    nulls: Vec<SimulatedNull<Design>>,
}

impl RankPlan {
    pub(crate) fn new(n: usize, count: usize, options: &RankOptions) -> Result<Self> {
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
            SimulatedNull::new(Design { n: shortened(n, n), trend, trends: count - rank })
        };
        let (memory, nulls) = (MemoryPlan::new(n, &memory)?, (0..count).map(null).collect());
        Ok(Self { options: options.clone(), ratio: Ratio::new(n, trend), memory, nulls })
    }

    pub(crate) fn apply(&self, series: &[&[f64]]) -> Result<CointegrationRank> {
        series.iter().try_for_each(|own| check_varies("series", own))?;
        if series.iter().any(|own| own.len() != series[0].len()) {
            return Err(Error::invalid("series", "the series differ in length"));
        }
        let estimates =
            series.iter().map(|own| self.memory.apply(own)).collect::<Result<Vec<_>>>()?;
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
    pub(crate) fn check(&self, series: &[&[f64]], found: &CointegrationRank) -> Option<Warning> {
        let CointegrationRank { tests, estimates, .. } = found;
        let rank = found.rank.max(1) - 1;
        let TabulatedTest { statistic, p_value, .. } = tests[rank];
        let (orders, order) = (|| estimates.iter().map(|own| own.estimate), mean_order(estimates));
        let (lowest, highest) = (orders().fold(order, f64::min), orders().fold(order, f64::max));
        let spread = estimates[0].std_error;
        let differ = highest - lowest > (2.0 + 0.5 * series.len() as f64) * spread;
        // A series that is plainly stationary lowers the mean order, and so can hide a relation too.
        if is_starred(p_value) && (differ || lowest < 0.5)
            || differ && lowest < 0.5 - 2.0 * spread
            || !(0.5 - spread..1.5 + spread).contains(&order)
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
                let narrower = series.iter().map(|own| crate::stats::memory(own, &options).ok());
                (mean_order(&narrower.collect::<Option<Vec<_>>>()?), "with half the bandwidth, at")
            }
        };
        let second = self.test(rank, d, statistic).ok()?.p_value;
        if overturns(p_value, second) {
            let effect = contrast(p_value, &format!("{how} d = {d:.2}"), second);
            let (caution, hint) = match self.options.d {
                Some(_) => (Caution::OrderOutOfRange, "leave out `d`"),
                None => (Caution::ShortRunDynamics, LOWER_BANDWIDTH),
            };
            return Some(
                Warning::new(caution, format!("the test of rank {rank} depends on d: {effect}"))
                    .hint(hint),
            );
        }
        self.variance(series, found.d.clamp(0.5, 1.5), &tests[0])
    }

    /// Redraws the shocks of all series with the same random signs, which keeps their variances.
    fn variance(&self, series: &[&[f64]], d: f64, test: &TabulatedTest) -> Option<Warning> {
        let n = series[0].len();
        let from_start = |own: &&[f64]| {
            Vec::from_iter(
                without_trend(own, self.ratio.trend)
                    .iter()
                    .scan(None, |first, &value| Some(value - *first.get_or_insert(value))),
            )
        };
        let shocks: Vec<Vec<f64>> =
            series.iter().map(|own| fractional_difference(&from_start(own), d)).collect();
        let (ratio, integration) = (&self.ratio, Differencer::unshared(-d, n));
        let statistic = |(): &(), draw: &[f64]| {
            let signed = |own: &Vec<f64>| {
                Vec::from_iter(own.iter().zip(draw).map(|(shock, sign)| shock * sign))
            };
            let series: Vec<Vec<f64>> =
                shocks.iter().map(|own| integration.of(&signed(own))).collect();
            Ok(sum(&ratio.eigenvalues(&series)?))
        };
        let moves = n <= LONGEST_REDRAWN && shocks.iter().any(|own| constant_variance(own) < 0.05);
        let signs = moves.then(|| Wild::new(&vec![1.0; n], 0.0, &[], &[]))?;
        let second = signs
            .retest(LOOK_REPS, LOOK_SEED, || Ok(()), statistic)
            .ok()?
            .p_value(test.statistic, Alternative::Greater);
        overturns(test.p_value, second).then(|| {
            let effect =
                contrast(test.p_value, "from a bootstrap with the variances of these data", second);
            Warning::new(
                Caution::ChangingVariance,
                format!("the variance changes over the sample: {effect}"),
            )
            .hint(QUOTE_LARGER)
        })
    }
}

fn mean_order(estimates: &[Memory]) -> f64 {
    estimates.iter().map(|own| own.estimate).sum::<f64>() / estimates.len() as f64
}
