//! Estimates the order of integration d of a *contaminated* series: one with long memory, whose
//! spectrum grows like λ^(−2d) as the frequency λ nears zero, plus either shifts in its level or
//! added noise.
//!
//! The estimator is of the *local Whittle* kind: it fits a model of the spectrum to the periodogram
//! I (the sample spectrum, whose values are called *ordinates*) at the m lowest Fourier frequencies
//! 2πj/n. The model is a constant times g = λ^(−2d) + θ·h(λ), with a *weight* θ ≥ 0. Level shifts
//! have h = λ^(−2)/n (Hou and Perron 2014), and added noise has h = 1 (Hurvich, Moulines and
//! Soulier 2005).
//!
//! The objective is ln mean(I/g) + mean(ln g), which is −1/m times the log likelihood. So the
//! *likelihood ratio* statistic of two fits is 2m times the difference of their objectives. There
//! are often several minima, so both d and θ are scanned on an even grid before a local search.

use std::f64::consts::TAU;

use crate::numeric::*;

/// The highest d that is searched.
pub(super) const HIGHEST_D: f64 = 0.99;
/// The number of grid intervals in the scan over d.
const ORDER_STEPS: usize = 12;
/// The number of grid intervals in the scan over the weight θ, on a logarithmic scale.
const WEIGHT_STEPS: usize = 6;
/// The number of times that a grid interval is halved to find an end of a confidence interval.
const BISECTIONS: usize = 14;

/// What has been added to the series with long memory.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Contamination {
    Shifts,
    Noise,
}

/// The estimator, prepared for one kind of contamination and one set of frequencies.
pub(super) struct ContaminatedWhittle {
    /// ln λ² at each frequency.
    log_squares: Vec<f64>,
    /// The contamination's spectral shape h(λ) at each frequency.
    contamination: Vec<f64>,
    /// The lowest d that is searched.
    lowest_d: f64,
    /// The largest θ that is searched.
    largest_weight: f64,
}

/// An estimate of d and its confidence interval, which need not be symmetric.
pub(super) struct IntervalEstimate {
    pub(super) estimate: f64,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

/// Evaluates `objective` on an even grid of `steps` intervals, and then searches between the
/// neighbours of the best grid point. Returns the minimum, and all the grid points from `from` to
/// `to`. A `Minimum` is any point `at` with the objective's `value` there.
fn scan_and_minimise(
    objective: impl Fn(f64) -> f64,
    from: f64,
    to: f64,
    steps: usize,
) -> (Minimum, Vec<Minimum>) {
    let at = |step: usize| {
        if step < steps { from + (to - from) * step as f64 / steps as f64 } else { to }
    };
    let values: Vec<f64> = (0..=steps).map(|step| objective(at(step))).collect();
    let (value, best) = earliest_best(&values, 0.0);
    // A local search is slowest when the minimum is on a bound. It is skipped if the best grid
    // point is a bound and the objective is higher just inside it.
    let is_bound = [(0, from + 1e-7), (steps, to - 1e-7)]
        .iter()
        .any(|&(step, beside)| best == step && objective(beside) > value);
    let found = (!is_bound).then(|| minimise(&objective, at(best.saturating_sub(1)), at(best + 1)));
    let grid: Vec<Minimum> =
        (0..).zip(values).map(|(step, value)| Minimum { at: at(step), value }).collect();
    (found.filter(|found| found.value < value).unwrap_or(grid[best]), grid)
}

impl ContaminatedWhittle {
    /// Prepares the estimator for the lowest `bandwidth` Fourier frequencies of `n` observations.
    pub(super) fn new(kind: Contamination, n: usize, bandwidth: usize) -> Self {
        let squares = (1..=bandwidth).map(|j| (TAU * j as f64 / n as f64).powi(2)).collect();
        Self::from_squares(kind, n, squares)
    }

    /// Prepares the estimator from the `squares` λ² of the frequencies. A fit to all frequencies
    /// passes 4·sin²(λ/2) instead, which λ² approximates only near zero.
    fn from_squares(kind: Contamination, n: usize, squares: Vec<f64>) -> Self {
        let log_squares = squares.iter().map(|&square| libm::log(square)).collect();
        match kind {
            Contamination::Shifts => {
                let contamination =
                    squares.iter().map(|square| 1.0 / (square * n as f64)).collect();
                Self { log_squares, contamination, lowest_d: -0.5, largest_weight: 1e4 }
            }
            Contamination::Noise => Self {
                log_squares,
                contamination: vec![1.0; squares.len()],
                lowest_d: 0.0,
                largest_weight: 1e6,
            },
        }
    }

    /// Minimises the objective over θ for this `d`. Returns that θ, and the objective up to a
    /// constant.
    fn profile(&self, ordinates: &[f64], d: f64) -> Minimum {
        let powers: Vec<f64> = self.log_squares.iter().map(|log| libm::exp(d * log)).collect();
        let times = |values: &[f64]| Vec::from_iter(values.iter().zip(&powers).map(|(a, b)| a * b));
        // Once I and g are multiplied by λ^(2d), I becomes `whitened`, and g the factor
        // 1 + θ·share.
        let (whitened, shares) = (times(ordinates), times(&self.contamination));
        let largest = first_largest(shares.iter().copied()).1;
        // θ is searched through size = ln(1 + θ·largest), the logarithm of the largest factor.
        let weight = |size: f64| libm::expm1(size) / largest;
        let objective = |size: f64| {
            let (weight, mut total, mut log_sum) = (weight(size), 0.0, 0.0);
            // One logarithm is taken for each sixteen factors, whose product cannot overflow.
            for (whitened, shares) in whitened.chunks(16).zip(shares.chunks(16)) {
                let mut product = 1.0;
                for (ordinate, share) in whitened.iter().zip(shares) {
                    let factor = 1.0 + weight * share;
                    (total, product) = (total + ordinate / factor, product * factor);
                }
                log_sum += libm::log(product);
            }
            libm::log(total) + log_sum / whitened.len() as f64
        };
        let largest_size = libm::log1p(self.largest_weight * largest);
        let (best, _) = scan_and_minimise(objective, 0.0, largest_size, WEIGHT_STEPS);
        // The last term is the mean of ln λ^(−2d), which the scaling took out of mean(ln g).
        Minimum { at: weight(best.at), value: best.value - d * mean(&self.log_squares) }
    }

    /// Minimises [`Self::profile`] over d. Returns the minimum, and the grid that was scanned.
    fn search(&self, ordinates: &[f64]) -> (Minimum, Vec<Minimum>) {
        scan_and_minimise(
            |d| self.profile(ordinates, d).value,
            self.lowest_d,
            HIGHEST_D,
            ORDER_STEPS,
        )
    }

    /// Whether an estimate lies at an end of the range that is searched.
    pub(super) fn is_on_bound(&self, d: f64) -> bool {
        d == self.lowest_d || d == HIGHEST_D
    }

    /// Returns the estimate of d from the periodogram at the prepared frequencies.
    pub(super) fn estimate(&self, ordinates: &[f64]) -> f64 {
        let (best, _) = self.search(ordinates);
        best.at
    }

    /// Returns the estimate of d, with the least and the greatest d whose likelihood ratio against
    /// it is at most `critical_z`², for a normal critical value such as 1.96.
    pub(super) fn with_interval(&self, ordinates: &[f64], critical_z: f64) -> IntervalEstimate {
        let (best, mut points) = self.search(ordinates);
        let threshold = best.value + critical_z * critical_z / (2 * ordinates.len()) as f64;
        points.insert(points.partition_point(|point| point.at < best.at), best);
        let is_inside = |d: f64| self.profile(ordinates, d).value <= threshold;
        let first = points.iter().position(|point| point.value <= threshold).unwrap_or(0);
        let last = points.iter().rposition(|point| point.value <= threshold).unwrap_or(0);
        // Each end lies between the outermost accepted point and its rejected neighbour, if it has
        // one.
        let end = |inside: usize, outside: Option<&Minimum>| match outside {
            Some(outside) => bisect(outside.at, points[inside].at, BISECTIONS, |d| !is_inside(d)),
            None => points[inside].at,
        };
        IntervalEstimate {
            estimate: best.at,
            lower: end(first, points[..first].last()),
            upper: end(last, points.get(last + 1)),
        }
    }
}
