//! Searches in one variable: for a local minimum by Brent's method, which mixes golden sections
//! with parabolic interpolation, and for the point where a condition changes by bisection.

use std::convert::Infallible;

use super::precision::probed_minimum;

/// The share of an interval that a golden section cuts off.
const GOLDEN: f64 = 0.381_966_011_250_105_1;
/// The tolerance of [`minimise`]: absolute for a small argument, and relative for a large one.
const TOLERANCE: f64 = 1e-9;
const MAX_STEPS: usize = 200;

/// A point `at` and the objective's value there: a minimum, or a trial point of a search for one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Minimum {
    pub(crate) at: f64,
    pub(crate) value: f64,
}

/// An interval that holds a local minimum, with the three lowest points that were found in it.
pub(super) struct MinimumBracket {
    left: Minimum,
    right: Minimum,
    best: Minimum,
    second: Minimum,
    third: Minimum,
}

impl MinimumBracket {
    /// Makes a bracket in which `best` lies between the ends, and is no higher than either. An end
    /// at which the objective has not been evaluated is given an infinite value.
    pub(super) fn new(left: Minimum, best: Minimum, right: Minimum) -> Self {
        Self { left, right, best, second: best, third: best }
    }

    pub(super) fn best(&self) -> Minimum {
        self.best
    }

    pub(super) fn width(&self) -> f64 {
        self.right.at - self.left.at
    }

    /// Whether the value at each end exceeds the best value by at most `share` times |best value|.
    pub(super) fn is_level(&self, share: f64) -> bool {
        self.left.value.max(self.right.value) - self.best.value <= share * self.best.value.abs()
    }

    /// Returns the geometric mean of the best point and an end, if one is over twenty times the
    /// other: the point to try next in a bracket that spans orders of magnitude. Returns `None`
    /// otherwise, and if the bracket contains zero.
    pub(super) fn geometric_middle(&self) -> Option<f64> {
        let ratios = [self.left, self.right].map(|end| end.at / self.best.at);
        let is_extreme =
            |ratio: &f64| ratio.is_normal() && *ratio > 0.0 && !(0.05..=20.0).contains(ratio);
        let has_one_sign = self.left.at > 0.0 || self.right.at < 0.0;
        let ratio = ratios.into_iter().filter(|_| has_one_sign).find(is_extreme)?;
        Some(self.best.at * ratio.sqrt())
    }

    /// Narrows the bracket with a new point that lies between its ends.
    pub(super) fn narrow(&mut self, trial: Minimum) {
        let Self { left, right, best, second, third } = self;
        if trial.value <= best.value {
            *(if trial.at < best.at { right } else { left }) = *best;
            (*best, *second, *third) = (trial, *best, *second);
        } else {
            *(if trial.at < best.at { left } else { right }) = trial;
            if trial.value <= second.value || second.at == best.at {
                (*second, *third) = (trial, *second);
            } else if trial.value <= third.value || third.at == best.at || third.at == second.at {
                *third = trial;
            }
        }
    }

    /// Narrows the bracket by Brent's method, until both ends lie within twice the `tolerance` of
    /// the best point. If `level_share` is given, it also stops once [`Self::is_level`] holds.
    pub(super) fn search<E>(
        &mut self,
        mut objective: impl FnMut(f64) -> Result<f64, E>,
        tolerance: impl Fn(&Self) -> f64,
        level_share: Option<f64>,
    ) -> Result<(), E> {
        let (mut step, mut earlier_step) = (0.0_f64, 0.0_f64);
        for _ in 0..MAX_STEPS {
            let (left, right, best) = (self.left.at, self.right.at, self.best.at);
            let tolerance = tolerance(self);
            if (best - left).max(right - best) <= 2.0 * tolerance
                || level_share.is_some_and(|share| self.is_level(share))
            {
                break;
            }
            // The signed distance from the best point to the farther end.
            let wider_side = if best - left < right - best { right } else { left } - best;
            let jump = step_to_vertex(self.best, self.second, self.third);
            let inside = (left..right).contains(&(best + jump));
            // The parabola's step is taken if it stays inside and is under half the step before
            // last, which ensures progress. Otherwise a golden section cuts the wider side.
            if earlier_step.abs() > tolerance && inside && jump.abs() < 0.5 * earlier_step.abs() {
                let margin = (best + jump - left).min(right - best - jump);
                earlier_step = step;
                step = if margin < 2.0 * tolerance { tolerance.copysign(wider_side) } else { jump };
            } else {
                (earlier_step, step) = (wider_side, GOLDEN * wider_side);
            }
            let at = best + step.abs().max(tolerance).copysign(step);
            self.narrow(Minimum { at, value: objective(at)? });
        }
        Ok(())
    }
}

/// Finds a local minimum between the bounds, with a tolerance that suits an argument of about 1 in
/// size. A minimum on a bound is reported exactly on it.
pub(crate) fn minimise(mut objective: impl FnMut(f64) -> f64, lower: f64, upper: f64) -> Minimum {
    let [left, right] = [lower, upper].map(|at| Minimum { at, value: f64::INFINITY });
    let at = lower + GOLDEN * (upper - lower);
    let mut bracket = MinimumBracket::new(left, Minimum { at, value: objective(at) }, right);
    let tolerance = |bracket: &MinimumBracket| TOLERANCE * (1.0 + bracket.best.at.abs());
    let Ok(()) = bracket.search(|at| Ok::<_, Infallible>(objective(at)), tolerance, None);
    let Minimum { at, value } = bracket.best;
    if let Some(bound) =
        [lower, upper].into_iter().find(|bound| (at - bound).abs() < 1e3 * TOLERANCE)
    {
        return Minimum { at: bound, value: objective(bound) };
    }
    // This leaves `at` unchanged, except when the command `fracpipe verify` moves it on purpose
    // by the search's precision, to measure how much later results depend on that precision.
    let at =
        probed_minimum(|at| Some(objective(at)), at, 4.0 * tolerance(&bracket), [lower, upper]);
    Minimum { at, value }
}

/// Returns the step from `best` to the vertex of the parabola through the three points. The step is
/// not finite if they lie on a line.
fn step_to_vertex(best: Minimum, second: Minimum, third: Minimum) -> f64 {
    let near = (best.at - second.at) * (best.value - third.value);
    let far = (best.at - third.at) * (best.value - second.value);
    ((best.at - third.at) * far - (best.at - second.at) * near) / (2.0 * (near - far))
}

/// Finds where `is_below` turns from true to false between the bounds. It halves the interval
/// `steps` times, and returns the upper end of what remains.
pub(crate) fn bisect(
    mut low: f64,
    mut high: f64,
    steps: usize,
    is_below: impl Fn(f64) -> bool,
) -> f64 {
    for _ in 0..steps {
        let middle = low.midpoint(high);
        *(if is_below(middle) { &mut low } else { &mut high }) = middle;
    }
    high
}
