//! The exact local Whittle estimator of Shimotsu and Phillips (2005), which minimises
//!
//! R(d) = ln((1/m)·Σ I_j(Δ^d x)) − 2d·(1/m)·Σ ln λ_j,
//!
//! and the two-step estimator of Shimotsu (2010), which applies it to x − (1 − w(d))·x_1 for a
//! demeaned x, where w falls smoothly from 1 at d = ½ to 0 at d = ¾.

use std::f64::consts::{PI, TAU};

use super::whittle::{HIGHEST_ORDER, LOWEST_ORDER, tapered_whittle};
use crate::stats::Result;
use crate::stats::numeric::{
    Filter, Minimum, add_scaled, fractional_difference, fractional_weights, mean, minimise,
    periodogram, sum_of_squares,
};

/// R has local minima, so it is first scanned at this many points for each unit of d.
const POINTS_PER_UNIT: usize = 8;
/// A dip in the scan that is further than this above the lowest cannot hide the minimum.
const HOPELESS: f64 = 0.5;
/// Each evaluation of R takes three Fourier transforms. Searching over d divided by this number
/// stops the search at seven decimals, which is all that rounding leaves of a flat minimum.
const COARSENESS: f64 = 128.0;
/// The second step walks downhill in strides of this length, until it has passed a minimum.
const STRIDE: f64 = 0.02;

struct Objective {
    /// Convolves weights with the first differences of the data, scaled to unit variance.
    changes: Filter,
    /// The first observation, on the same scale.
    first: f64,
    n: usize,
    bandwidth: usize,
    mean_log_frequency: f64,
}

impl Objective {
    fn new(data: &[f64], bandwidth: usize) -> Self {
        let n = data.len();
        let mut changes = fractional_difference(data, 1.0);
        let scale = (sum_of_squares(&changes) / n as f64).sqrt();
        changes.iter_mut().for_each(|change| *change /= scale);
        let mean_log_index = libm::lgamma(bandwidth as f64 + 1.0) / bandwidth as f64;
        let mean_log_frequency = libm::log(TAU / n as f64) + mean_log_index;
        Self { changes: Filter::new(&changes), first: changes[0], n, bandwidth, mean_log_frequency }
    }

    /// Δ^d of the data less `share` of their first observation.
    fn filtered(&self, d: f64, share: f64) -> Vec<f64> {
        let weights = fractional_weights(d - 1.0, self.n);
        let mut filtered = self.changes.apply(&weights);
        add_scaled(&mut filtered, -share * self.first, &weights);
        filtered
    }

    fn of_filtered(&self, filtered: &[f64], d: f64) -> f64 {
        let level = mean(&periodogram(filtered)[..self.bandwidth]).max(f64::MIN_POSITIVE);
        libm::log(level) - 2.0 * d * self.mean_log_frequency
    }

    fn at(&self, d: f64, share: f64) -> f64 {
        self.of_filtered(&self.filtered(d, share), d)
    }

    /// R on an even grid. Orders that differ by a whole number share one fractional filter.
    fn scan(&self) -> Vec<Minimum> {
        let count = ((HIGHEST_ORDER - LOWEST_ORDER) * POINTS_PER_UNIT as f64) as usize + 1;
        let order = |point: usize| LOWEST_ORDER + point as f64 / POINTS_PER_UNIT as f64;
        let mut points = vec![Minimum { at: 0.0, value: 0.0 }; count];
        for start in 0..POINTS_PER_UNIT {
            let mut filtered = self.filtered(order(start + POINTS_PER_UNIT), 0.0);
            let mut record = |point: usize, series: &[f64]| {
                let at = order(point);
                points[point] = Minimum { at, value: self.of_filtered(series, at) };
            };
            record(start, &fractional_difference(&filtered, -1.0));
            for point in (start + POINTS_PER_UNIT..count).step_by(POINTS_PER_UNIT) {
                record(point, &filtered);
                filtered = fractional_difference(&filtered, 1.0);
            }
        }
        points
    }
}

/// The global minimum of R, for a series whose mean is taken to be zero.
pub(super) fn exact_whittle(data: &[f64], bandwidth: usize) -> f64 {
    let objective = Objective::new(data, bandwidth);
    let points = objective.scan();
    let lower_of = |a: Minimum, b: Minimum| if b.value < a.value { b } else { a };
    let lowest = points.iter().copied().fold(points[0], lower_of);
    let mut best = lowest;
    for (index, point) in points.iter().enumerate() {
        let left = points[index.saturating_sub(1)];
        let right = points[(index + 1).min(points.len() - 1)];
        if point.value <= left.value.min(right.value).min(lowest.value + HOPELESS) {
            let reach = 1.0 / POINTS_PER_UNIT as f64;
            best = lower_of(best, refine(|d| objective.at(d, 0.0), point.at, reach));
        }
    }
    best.at
}

/// The minimum of R that lies downhill from the tapered estimate, for residuals from a mean or a
/// trend. It need not be the lowest: w makes minima of its own between ½ and ¾.
pub(super) fn two_step_whittle(residuals: &[f64], bandwidth: usize) -> Result<f64> {
    let start = tapered_whittle(residuals, bandwidth)?;
    let objective = Objective::new(residuals, bandwidth);
    let at = |d: f64| objective.at(d, (1.0 - libm::cos(4.0 * PI * d.clamp(0.5, 0.75))) / 2.0);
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

/// The minimum within `reach` of `center`.
fn refine(objective: impl Fn(f64) -> f64, center: f64, reach: f64) -> Minimum {
    let (lower, upper) = ((center - reach).max(LOWEST_ORDER), (center + reach).min(HIGHEST_ORDER));
    let found = minimise(|at| objective(at * COARSENESS), lower / COARSENESS, upper / COARSENESS);
    Minimum { at: found.at * COARSENESS, ..found }
}
