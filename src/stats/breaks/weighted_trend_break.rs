//! The test for a break in the slope of a trend of Harvey, Leybourne and Taylor (2009), for errors
//! that are I(0) or I(1): λ·t₀ + m·(1 − λ)·t₁.
//!
//! t₀ and t₁ are the largest robust t ratios of the break in levels and in differences, and
//! λ = exp(−(500·S₀·S₁)²) for the KPSS statistics S of those two fits. The constant m gives both
//! limits the same 5% point.

use super::dating::Shape::{Pulse, Ramp, Step};
use super::kernel_scan::KernelScan;
use super::trend_break_test::REPS;
use crate::stats::numeric::*;
use crate::stats::tools::bootstrap::{Wild, check_reps};
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::tools::long_run_variance::bartlett_sum;
use crate::stats::tools::second_look::{QUOTE_LARGER, Redraw};
use crate::stats::tools::simulated_null::{NullDesign, SimulatedNull, shortened};
use crate::stats::{Alternative, Change, Error, Result, Trend, Warning, options};

options! {
    /// Options of [`weighted_trend_break`].
    WeightedBreakOptions {
        /// What changes: the slope of a continuous trend, or both its slope and its level.
        change: Change = Change::Slope,
        /// The share of the sample at each end where no break is sought, or a number of observations.
        trim: f64 = 0.15,
        /// The number of simulated statistics behind the p-value, for each kind of errors.
        reps: usize = 4999,
    }
}

/// The result of [`weighted_trend_break`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WeightedBreak {
    /// The weighted statistic.
    pub statistic: f64,
    /// The larger of its simulated p-values under white noise and under a random walk.
    pub p_value: f64,
    /// The larger critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// λ, which is near 1 for stationary errors and near 0 for a unit root.
    pub weight: f64,
    /// The position at which `process` is largest.
    pub position: usize,
    /// The first candidate position.
    pub first_position: usize,
    /// The weighted t ratio at each candidate position.
    pub process: Vec<f64>,
    /// The lags of the long-run variance in levels, ⌊4·(n/100)^(1/4)⌋. The differences have n − 1 for n.
    pub lags: usize,
}

/// Tests a linear trend against one whose slope changes at an unknown date.
pub fn weighted_trend_break(y: &[f64], options: &WeightedBreakOptions) -> Result<WeightedBreak> {
    WeightedBreakPlan::new(y.len(), options)?.apply(y)
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Design {
    n: usize,
    change: Change,
    candidates: Candidates,
}

/// In levels and in differences, and the constant m.
struct Scans([KernelScan; 2], f64);

impl Design {
    fn scans(&self) -> Result<Scans> {
        let Self { n, change, candidates } = *self;
        let (levels, differences, constant): (&[_], &[_], f64) = match change {
            Change::Slope => (&[Ramp], &[Step], 0.853),
            Change::Both => (&[Step, Ramp], &[Pulse, Step], 1.052),
            _ => return Err(Error::invalid("change", "`change` must be \"slope\" or \"both\"")),
        };
        let lags = |n: usize| exact_floor(4.0 * (n as f64 / 100.0).sqrt().sqrt());
        let levels = KernelScan::new(n, Trend::Linear, levels, lags(n), candidates)?;
        let later = candidates.after_losing(1);
        Ok(Scans(
            [levels, KernelScan::new(n - 1, Trend::Constant, differences, lags(n - 1), later)?],
            constant,
        ))
    }
}

impl NullDesign for Design {
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let (scans, integration) = (self.scans()?, Differencer::unshared(-d, self.n));
        Ok(move |stream: &mut Stream| Ok(scans.weigh(&integration.of(&stream.normals(self.n)))?.0))
    }
}

impl Scans {
    /// The statistic, the weight and the process.
    fn weigh(&self, y: &[f64]) -> Result<(f64, f64, Vec<f64>)> {
        let part = |scan: &KernelScan, data: &[f64]| -> Result<(Vec<f64>, f64, f64)> {
            let ratios: Vec<f64> = scan.walds(data)?.into_iter().map(f64::sqrt).collect();
            let (index, largest) = first_largest(ratios.iter().copied());
            let mut residuals = scan.residuals(data, scan.candidates.first + index)?;
            let long_run = bartlett_sum(&[&residuals], scan.lags)[0];
            cumulate(&mut residuals);
            Ok((ratios, largest, sum_of_squares(&residuals) / (data.len() as f64 * long_run)))
        };
        let (levels, changes) = (part(&self.0[0], y)?, part(&self.0[1], &differences(y))?);
        let weight = libm::exp(-(500.0 * levels.2 * changes.2).powi(2));
        let weighed =
            |(level, change): (f64, f64)| weight * level + self.1 * (1.0 - weight) * change;
        let process = levels.0.into_iter().zip(changes.0).map(weighed).collect();
        Ok((weighed((levels.1, changes.1)), weight, process))
    }
}

pub(crate) struct WeightedBreakPlan {
    scans: Scans,
    null: SimulatedNull<Design>,
}

impl WeightedBreakPlan {
    pub(crate) fn new(n: usize, options: &WeightedBreakOptions) -> Result<Self> {
        let WeightedBreakOptions { change, trim, reps } = *options;
        check_enough(n, 20, "to test for a trend break")?;
        check_reps(reps, REPS)?;
        let candidates = Candidates::for_supremum(n, trim, 3)?;
        let simulated = Design { n: shortened(n, n), change, candidates: candidates.shortened(n) };
        let null = SimulatedNull::with(simulated, reps, 0);
        Ok(Self { scans: Design { n, change, candidates }.scans()?, null })
    }

    pub(crate) fn apply(&self, y: &[f64]) -> Result<WeightedBreak> {
        check_varies("y", y)?;
        check_residuals(&polynomial_residuals(y, 1), y, "a linear trend")?;
        let ((statistic, weight, process), levels) = (self.scans.weigh(y)?, &self.scans.0[0]);
        let (noise, walk) = (self.null.test(0.0, statistic)?, self.null.test(1.0, statistic)?);
        Ok(WeightedBreak {
            statistic,
            p_value: noise.p_value.max(walk.p_value),
            critical_values: [0, 1, 2]
                .map(|i| noise.critical_values[i].max(walk.critical_values[i])),
            weight,
            position: levels.candidates.first + first_largest(process.iter().copied()).0,
            first_position: levels.candidates.first,
            process,
            lags: levels.lags,
        })
    }

    /// A warning if draws like the errors around the broken trend overturn a rejection.
    pub(crate) fn check(&self, y: &[f64], test: &WeightedBreak) -> Option<Warning> {
        let (WeightedBreak { statistic, p_value, weight, position, .. }, scans) =
            (test, &self.scans);
        let draws = || match *weight > 0.5 {
            true => Wild::sieve(&scans.0[0].residuals(y, *position).ok()?, 0.0, 4).ok(),
            false => Wild::sieve(&[&[0.0], &centered(&differences(y))[..]].concat(), 1.0, 4).ok(),
        };
        let (statistic, p_value) = (*statistic, *p_value);
        let redraw =
            Redraw { statistic, p_value, alternative: Alternative::Greater, remedy: QUOTE_LARGER };
        redraw.check_dynamics(draws, |draw| Ok(scans.weigh(draw)?.0))
    }
}
