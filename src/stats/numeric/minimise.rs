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

/// The least of the local minima that a coarse scan finds, for an argument of any size. It stops at
/// the objective's first failure, and tries a bound only if nothing is lower than right beside it.
pub(crate) fn minimise_widely<E>(
    mut objective: impl FnMut(f64) -> Result<f64, E>,
    lower: f64,
    upper: f64,
) -> Result<Minimum, E> {
    const SCANNED: usize = 24;
    let width = upper - lower;
    let inside = [lower + 1e-15 * width, upper - 1e-15 * width];
    let point = |index: usize| {
        (lower + width * index as f64 / (SCANNED + 1) as f64).clamp(inside[0], inside[1])
    };
    let mut heights = [f64::INFINITY; SCANNED + 2];
    for (index, height) in heights.iter_mut().enumerate().skip(1).take(SCANNED) {
        *height = objective(point(index))?;
    }
    let lowest = |a: Minimum, b: Minimum| if b.value < a.value { b } else { a };
    let mut best = Minimum { at: lower, value: f64::INFINITY };
    for index in
        (1..=SCANNED).filter(|&i| heights[i] < heights[i - 1] && heights[i] <= heights[i + 1])
    {
        let mut found = Minimum { at: point(index), value: heights[index] };
        let (mut from, mut to) = (point(index - 1), point(index + 1));
        // Brent's precision is a share of the interval, which may be far wider than the minimum is large.
        for _ in 0..4 {
            found = lowest(found, minimise_between(&mut objective, from, to)?);
            if to - from <= 100.0 * found.at.abs() {
                break;
            }
            let reach = 1e-5 * (to - from);
            (from, to) = ((found.at - reach).max(inside[0]), (found.at + reach).min(inside[1]));
        }
        best = lowest(best, found);
    }
    for (bound, beside) in [lower, upper].into_iter().zip(inside) {
        if (best.at - bound).abs() <= 1e-6 * width && objective(beside)? <= best.value {
            return Ok(Minimum { at: bound, value: objective(bound)? });
        }
    }
    Ok(best)
}

/// [`minimise`] on any interval, of an objective that may fail.
fn minimise_between<E>(
    mut objective: impl FnMut(f64) -> Result<f64, E>,
    from: f64,
    to: f64,
) -> Result<Minimum, E> {
    let (point, mut failure) = (|share: f64| (from + share * (to - from)).min(to), None);
    let height = |share: f64| match failure.is_none().then(|| objective(point(share))) {
        Some(Ok(value)) => value,
        Some(Err(error)) => {
            failure = Some(error);
            0.0
        }
        None => 0.0,
    };
    let found = minimise(height, 0.0, 1.0);
    failure.map_or(Ok(Minimum { at: point(found.at), ..found }), Err)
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
