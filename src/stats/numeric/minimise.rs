//! Searches in one variable: for a minimum by Brent's method, and for a crossing by bisection.

/// The share of an interval that a golden section cuts off.
const GOLDEN: f64 = 0.381_966_011_250_105_1;
const TOLERANCE: f64 = 1e-9;
const MAX_STEPS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Minimum {
    pub(crate) at: f64,
    pub(crate) value: f64,
}

/// A local minimum between the bounds, for an argument of the order of 1.
/// A minimum on a bound is reported exactly on it.
pub(crate) fn minimise(mut objective: impl FnMut(f64) -> f64, lower: f64, upper: f64) -> Minimum {
    let mut evaluate = |at: f64| Minimum { at, value: objective(at) };
    let (mut left, mut right) = (lower, upper);
    let mut best = evaluate(left + GOLDEN * (right - left));
    let (mut second, mut third) = (best, best);
    let (mut step, mut earlier_step) = (0.0_f64, 0.0_f64);
    for _ in 0..MAX_STEPS {
        let tolerance = TOLERANCE * (1.0 + best.at.abs());
        if (best.at - left).max(right - best.at) <= 2.0 * tolerance {
            break;
        }
        let wider_side = if best.at - left < right - best.at { right } else { left } - best.at;
        let jump = step_to_vertex(best, second, third);
        let inside = (left..right).contains(&(best.at + jump));
        if earlier_step.abs() > tolerance && inside && jump.abs() < 0.5 * earlier_step.abs() {
            let margin = (best.at + jump - left).min(right - best.at - jump);
            earlier_step = step;
            step = if margin < 2.0 * tolerance { tolerance.copysign(wider_side) } else { jump };
        } else {
            (earlier_step, step) = (wider_side, GOLDEN * wider_side);
        }
        let trial = evaluate(best.at + step.abs().max(tolerance).copysign(step));
        if trial.value <= best.value {
            *(if trial.at < best.at { &mut right } else { &mut left }) = best.at;
            (best, second, third) = (trial, best, second);
        } else {
            *(if trial.at < best.at { &mut left } else { &mut right }) = trial.at;
            if trial.value <= second.value || second.at == best.at {
                (second, third) = (trial, second);
            } else if trial.value <= third.value || third.at == best.at || third.at == second.at {
                third = trial;
            }
        }
    }
    for bound in [lower, upper] {
        if (best.at - bound).abs() < 1e3 * TOLERANCE {
            return evaluate(bound);
        }
    }
    best
}

/// From `best` to the vertex of the parabola through three points; not finite if there is none.
fn step_to_vertex(best: Minimum, second: Minimum, third: Minimum) -> f64 {
    let near = (best.at - second.at) * (best.value - third.value);
    let far = (best.at - third.at) * (best.value - second.value);
    ((best.at - third.at) * far - (best.at - second.at) * near) / (2.0 * (near - far))
}

/// Where `is_below` turns false between the bounds, from above, after so many halvings.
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
