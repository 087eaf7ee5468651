//! The exact local Whittle estimator of the order of integration d (Shimotsu and Phillips 2005):
//! the order of the fractional difference Δ^d that leaves a series x with short memory. It
//! minimises
//!
//! R(d) = ln((1/m)·Σ I_j(Δ^d x)) − 2d·(1/m)·Σ ln λ_j,
//!
//! where I_j is the periodogram at λ_j = 2πj/n for n observations, and j runs from 1 to the
//! *bandwidth* m. The search covers d from `LOWEST_ORDER`, −1, to `HIGHEST_ORDER`, 2.5.
//!
//! The two-step estimator of Shimotsu (2010) allows for an unknown mean, which the sample mean
//! estimates well for a low d, and the first observation x_1 for a high d. It applies R to
//! x − (1 − w(d))·x_1 for a demeaned x, where w falls smoothly from 1 at d = ½ to 0 at d = ¾.

use std::f64::consts::{PI, TAU};

use super::differenced::{DifferencedSpectrum, TransformCache};
use super::whittle::{HIGHEST_ORDER, LOWEST_ORDER, TaperedWhittle};
use crate::Result;
use crate::numeric::{Minimum, minimise};

/// R has local minima, so it is first scanned at this many points for each unit of d.
const POINTS_PER_UNIT: usize = 8;
/// A dip in the scan that is further than this above the lowest cannot hide the minimum.
const HOPELESS: f64 = 0.5;
/// The minimiser has a fixed tolerance of 1e-9. It is given d divided by this number, so that it
/// stops at about seven decimals of d. R is so flat at its minimum that rounding hides any more.
const COARSENESS: f64 = 128.0;
/// The second step of the two-step estimator walks downhill in strides of this length in d.
const STRIDE: f64 = 0.02;

/// The exact local Whittle estimator, prepared for one length and bandwidth.
pub(crate) struct ExactWhittle {
    /// Computes (1/m)·Σ I_j(Δ^d x) for any d.
    spectrum: DifferencedSpectrum,
    /// (1/m)·Σ ln λ_j.
    mean_log_frequency: f64,
}

impl ExactWhittle {
    pub(crate) fn new(n: usize, bandwidth: usize) -> Self {
        // Σ ln j = ln m! = ln Γ(m + 1).
        let mean_log_index = libm::lgamma(bandwidth as f64 + 1.0) / bandwidth as f64;
        let mean_log_frequency = libm::log(TAU / n as f64) + mean_log_index;
        Self { spectrum: DifferencedSpectrum::new(n, bandwidth), mean_log_frequency }
    }

    /// Returns the objective R as a function of d, and of a level to subtract from the data.
    fn objective(&self, data: &[f64]) -> impl Fn(f64, f64) -> f64 {
        // The Fourier transforms of the data are kept here, to be reused at every d.
        let transforms = TransformCache::default();
        move |d, level| {
            let mean = self.spectrum.mean_ordinate(data, &transforms, d, level);
            libm::log(mean.max(f64::MIN_POSITIVE)) - 2.0 * d * self.mean_log_frequency
        }
    }

    /// Returns the d at the global minimum of R, for a series whose mean is taken to be zero.
    pub(crate) fn estimate(&self, data: &[f64]) -> f64 {
        let objective = self.objective(data);
        let last = ((HIGHEST_ORDER - LOWEST_ORDER) * POINTS_PER_UNIT as f64) as usize;
        let orders = (0..=last).map(|point| LOWEST_ORDER + point as f64 / POINTS_PER_UNIT as f64);
        // A `Minimum` is any point `at` with the objective's `value` there.
        let points: Vec<_> = orders.map(|at| Minimum { at, value: objective(at, 0.0) }).collect();
        let lower_of = |a: Minimum, b: Minimum| if b.value < a.value { b } else { a };
        let lowest = points.iter().copied().fold(points[0], lower_of);
        let mut best = lowest;
        // Every dip of the scan that is not hopeless is refined, and the lowest result wins.
        for (index, point) in points.iter().enumerate() {
            let left = points[index.saturating_sub(1)];
            let right = points[(index + 1).min(points.len() - 1)];
            if point.value <= left.value.min(right.value).min(lowest.value + HOPELESS) {
                let reach = 1.0 / POINTS_PER_UNIT as f64;
                best = lower_of(best, refine(|d| objective(d, 0.0), point.at, reach));
            }
        }
        best.at
    }
}

/// The two-step exact local Whittle estimator, prepared for one length and bandwidth.
pub(crate) struct TwoStepWhittle {
    /// Gives a rough first estimate. It differences and tapers the data, so needs no mean.
    first_step: TaperedWhittle,
    second_step: ExactWhittle,
}

impl TwoStepWhittle {
    pub(crate) fn new(n: usize, bandwidth: usize) -> Self {
        Self {
            first_step: TaperedWhittle::new(n, bandwidth),
            second_step: ExactWhittle::new(n, bandwidth),
        }
    }

    /// Estimates d from the residuals of a mean or a trend, as the local minimum of R downhill from
    /// the tapered estimate. It need not be the lowest: w adds spurious minima between ½ and ¾.
    pub(crate) fn estimate(&self, residuals: &[f64]) -> Result<f64> {
        let start = self.first_step.estimate(residuals)?;
        let objective = self.second_step.objective(residuals);
        // 1 − w(d): the share of the first observation that is subtracted.
        let share = |d: f64| (1.0 - libm::cos(4.0 * PI * d.clamp(0.5, 0.75))) / 2.0;
        let at = |d: f64| objective(d, share(d) * residuals[0]);
        let point = |d: f64| {
            let d = d.clamp(LOWEST_ORDER, HIGHEST_ORDER);
            Minimum { at: d, value: at(d) }
        };
        let (below, mut best, above) = (point(start - STRIDE), point(start), point(start + STRIDE));
        let (stride, mut next) =
            if below.value < above.value { (-STRIDE, below) } else { (STRIDE, above) };
        while next.value < best.value {
            (best, next) = (next, point(next.at + stride));
        }
        Ok(refine(at, best.at, STRIDE).at)
    }
}

/// Finds a minimum of the objective within `reach` of `center`, and within the orders searched.
fn refine(objective: impl Fn(f64) -> f64, center: f64, reach: f64) -> Minimum {
    let (lower, upper) = ((center - reach).max(LOWEST_ORDER), (center + reach).min(HIGHEST_ORDER));
    let found = minimise(|at| objective(at * COARSENESS), lower / COARSENESS, upper / COARSENESS);
    Minimum { at: found.at * COARSENESS, ..found }
}
