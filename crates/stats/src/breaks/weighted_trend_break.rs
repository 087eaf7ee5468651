//! The test for a break in the slope of a trend of Harvey, Leybourne and Taylor (2009). The errors
//! may be stationary, I(0), or have a unit root, I(1).
//!
//! The statistic is λ·t₀ + m·(1 − λ)·t₁. Here t₀ and t₁ are the largest absolute t ratios of the
//! change in slope, from regressions in levels and in first differences, over the candidate
//! *positions* (the numbers of observations before the break). Both use a Bartlett long-run
//! variance. The weight is λ = exp(−(500·S₀·S₁)²), where S₀ and S₁ are the KPSS statistics of the
//! residuals of those two fits: each is large if its residuals are not stationary. The constant m
//! gives the statistic the same 5% critical value under both kinds of errors. P-values are
//! simulated.

use super::dating::BreakShape::{Pulse, Ramp, Step};
use super::kernel_scan::KernelScan;
use super::trend_break_test::ALLOWED_REPS;
use crate::numeric::*;
use crate::tools::bootstrap::check_reps;
use crate::tools::least_squares::polynomial_residuals;
use crate::tools::long_run_variance::bartlett_sum;
use crate::tools::response_surface::SurfaceKey;
use crate::tools::simulated_null::{NullDesign, NullDistribution, SimulatedNull, shortened};
use crate::{Change, Error, Result, Trend, options};

/// The paper's constant m at the 5% level, for a break in the slope alone.
const M_FOR_SLOPE: f64 = 0.853;
/// The paper's constant m at the 5% level, for a break in both the slope and the level.
const M_FOR_BOTH: f64 = 1.052;

options! {
    /// Options of [`weighted_trend_break`].
    WeightedBreakOptions {
        /// What changes: the slope of a continuous trend, or both its slope and its level.
        change: Change = Change::Slope,
        /// The share of the sample at each end where no break is sought, or a number of
        /// observations.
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
    /// The larger of the p-values simulated under white noise and under a random walk.
    pub p_value: f64,
    /// The critical values at 10%, 5% and 1%, each the larger of those from the two simulations.
    pub critical_values: [f64; 3],
    /// The weight λ of the t ratio in levels: near 1 for stationary errors, and near 0 for a unit
    /// root.
    pub weight: f64,
    /// The position at which `process` is largest.
    pub position: usize,
    /// The first candidate position.
    pub first_position: usize,
    /// The weighted t ratio at each candidate position.
    pub process: Vec<f64>,
    /// The lags of the long-run variance in levels, ⌊4·(n/100)^(1/4)⌋ for n observations. In
    /// differences, the same rule is applied to n − 1.
    pub lags: usize,
}

/// Tests a linear trend against one whose slope changes at an unknown date.
///
/// The statistic is a weighted average of the largest t ratios of the break in levels and in first
/// differences. The weight moves to the one that suits the errors, so the user need not know
/// whether they have a unit root. For errors of a fractional order, use
/// [`trend_break_test`](crate::trend_break_test()).
///
/// # Null hypothesis
///
/// The series is a linear trend plus errors that are I(0) or I(1). The alternative is one change in
/// the slope or, with [`Change::Both`], in the slope and the level.
///
/// # Errors
///
/// Fails if an option is out of range, there are fewer than 20 observations, or the data are not
/// finite or lie exactly on a line or a broken line.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{WeightedBreakOptions, arfima, weighted_trend_break};
///
/// // White noise around a trend whose slope rises from 0 to 10 after observation 60.
/// let mut y = arfima(100, &Default::default())?;
/// y[60..].iter_mut().zip(1..).for_each(|(value, t)| *value += 10.0 * f64::from(t));
/// let mut options = WeightedBreakOptions::default();
/// options.reps = 199;
/// let test = weighted_trend_break(&y, &options)?;
/// assert!(test.p_value < 0.01);
/// assert!(test.position.abs_diff(60) <= 2);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Harvey, Leybourne and Taylor (2009), "Simple, robust, and powerful tests of the breaking trend
/// hypothesis", *Econometric Theory* 25, 995–1029.
pub fn weighted_trend_break(y: &[f64], options: &WeightedBreakOptions) -> Result<WeightedBreak> {
    WeightedBreakPlan::new(y.len(), options)?.apply(y)
}

/// All that the statistic's null distribution depends on, apart from the errors' order of
/// integration d. `SimulatedNull` simulates that distribution, and caches the draws under this key.
#[derive(Clone, PartialEq, Eq, Hash)]
struct WeightedBreakDesign {
    n: usize,
    change: Change,
    candidates: Candidates,
}

/// Computes the statistic from two *scans*. Each gives the Wald statistic (the squared t ratio) of
/// the last regressor that a break adds, at every candidate position.
struct WeightedScans {
    levels: KernelScan,
    differences: KernelScan,
    /// The constant m, which scales the t ratio in differences.
    m: f64,
}

/// What the scan in levels, or the scan in differences, finds in a series.
struct ScanRatios {
    /// The absolute t ratio of the break at each candidate position.
    ratios: Vec<f64>,
    largest: f64,
    /// The KPSS statistic of the residuals, with the break where the ratio is largest.
    kpss: f64,
}

/// The two scans of a series, combined.
struct WeightedRatios {
    statistic: f64,
    /// The weight λ of the scan in levels.
    weight: f64,
    /// The weighted t ratio at each candidate position.
    process: Vec<f64>,
}

/// The lags of the long-run variance of `n` observations.
fn lags(n: usize) -> usize {
    exact_floor(4.0 * (n as f64 / 100.0).sqrt().sqrt())
}

impl WeightedBreakDesign {
    fn scans(&self) -> Result<WeightedScans> {
        let Self { n, change, candidates } = *self;
        // Differencing turns a ramp (a change of slope) into a step, and a step into a one-period
        // pulse.
        let (level_shapes, difference_shapes, m): (&[_], &[_], f64) = match change {
            Change::Slope => (&[Ramp], &[Step], M_FOR_SLOPE),
            Change::Both => (&[Step, Ramp], &[Pulse, Step], M_FOR_BOTH),
            _ => return Err(Error::invalid("change", "`change` must be \"slope\" or \"both\"")),
        };
        let levels = KernelScan::new(n, Trend::Linear, level_shapes, lags(n), candidates)?;
        // The differences lack the first observation, so each position is 1 lower in them.
        let shifted = candidates.after_losing(1);
        let differences =
            KernelScan::new(n - 1, Trend::Constant, difference_shapes, lags(n - 1), shifted)?;
        Ok(WeightedScans { levels, differences, m })
    }
}

impl NullDesign for WeightedBreakDesign {
    /// Returns a function that draws Gaussian white noise from a random stream, integrates it `d`
    /// times (that is, differences it −`d` times), and computes its statistic.
    fn sampler(&self, d: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        let (scans, integration) = (self.scans()?, Differencer::unshared(-d, self.n));
        Ok(move |stream: &mut Stream| {
            Ok(scans.weigh(&integration.of(&stream.normals(self.n)))?.statistic)
        })
    }

    fn surface_key(&self) -> Option<SurfaceKey> {
        let Self { n, change, candidates } = *self;
        // The distribution jumps with the lags, so a surface covers only lengths that share them.
        let name = format!("weighted_trend_break {change:?} lags {} {}", lags(n), lags(n - 1));
        Some(SurfaceKey { name, n, shares: vec![candidates.trimmed_share(n)] })
    }
}

impl WeightedScans {
    /// Scans `y` in levels and in differences, and weights the results.
    fn weigh(&self, y: &[f64]) -> Result<WeightedRatios> {
        let run = |scan: &KernelScan, data: &[f64]| -> Result<ScanRatios> {
            let ratios: Vec<f64> = scan.walds(data)?.into_iter().map(f64::sqrt).collect();
            let (index, largest) = first_largest(ratios.iter().copied());
            let mut residuals = scan.residuals(data, scan.candidates.first + index)?;
            // KPSS is the sum of the squared partial sums of the residuals, over n² times their
            // long-run variance. `long_run` is n times that variance.
            let long_run = bartlett_sum(&[&residuals], scan.lags)[0];
            cumulate(&mut residuals);
            let kpss = sum_of_squares(&residuals) / (data.len() as f64 * long_run);
            Ok(ScanRatios { ratios, largest, kpss })
        };
        let (levels, changes) = (run(&self.levels, y)?, run(&self.differences, &differences(y))?);
        let weight = libm::exp(-(500.0 * levels.kpss * changes.kpss).powi(2));
        let weighted =
            |(level, change): (f64, f64)| weight * level + self.m * (1.0 - weight) * change;
        let process = levels.ratios.into_iter().zip(changes.ratios).map(weighted).collect();
        Ok(WeightedRatios {
            statistic: weighted((levels.largest, changes.largest)),
            weight,
            process,
        })
    }
}

/// The part of [`weighted_trend_break`] that depends only on the length and the options, for use on
/// many series.
pub struct WeightedBreakPlan {
    scans: WeightedScans,
    null: SimulatedNull<WeightedBreakDesign>,
}

impl WeightedBreakPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &WeightedBreakOptions) -> Result<Self> {
        let WeightedBreakOptions { change, trim, reps } = *options;
        check_enough(n, 20, "to test for a trend break")?;
        check_reps(reps, ALLOWED_REPS)?;
        // Each candidate leaves at least 3 observations on either side.
        let candidates = Candidates::for_supremum(n, trim, 3)?;
        // `shortened` caps the length of the simulated series, to save time, and rescales the
        // candidates to match. The simulation always has the seed 0.
        let simulated =
            WeightedBreakDesign { n: shortened(n, n), change, candidates: candidates.shortened(n) };
        let null = SimulatedNull::with(simulated, reps, 0);
        Ok(Self { scans: WeightedBreakDesign { n, change, candidates }.scans()?, null })
    }

    /// Runs the method on data of the length that the plan was made for.
    pub fn apply(&self, y: &[f64]) -> Result<WeightedBreak> {
        check_varies("y", y)?;
        check_residuals(&polynomial_residuals(y, 1), y, "a linear trend")?;
        let WeightedRatios { statistic, weight, process } = self.scans.weigh(y)?;
        let levels = &self.scans.levels;
        let (peak, _) = first_largest(process.iter().copied());
        // White noise has the order of integration 0, and a random walk 1.
        let (noise, walk) = (self.null.test(0.0, statistic)?, self.null.test(1.0, statistic)?);
        Ok(WeightedBreak {
            statistic,
            p_value: noise.p_value.max(walk.p_value),
            critical_values: [0, 1, 2]
                .map(|i| noise.critical_values[i].max(walk.critical_values[i])),
            weight,
            position: levels.candidates.first + peak,
            first_position: levels.candidates.first,
            process,
            lags: levels.lags,
        })
    }

    /// Computes only the statistic of `y`.
    pub fn statistic(&self, y: &[f64]) -> Result<f64> {
        Ok(self.scans.weigh(y)?.statistic)
    }

    /// Uses a stored null distribution, if there is one, in place of the `reps` draws.
    pub fn with_stored_null(self) -> Self {
        Self { null: self.null.unless_stored(), ..self }
    }

    /// Returns the null distribution of the statistic.
    pub fn into_null(self) -> Box<dyn NullDistribution> {
        Box::new(self.null)
    }
}
