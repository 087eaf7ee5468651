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
/// the objective's first failure, and tries a bound only if the minimum is there.
pub(crate) fn minimise_widely<E>(
    mut objective: impl FnMut(f64) -> Result<f64, E>,
    lower: f64,
    upper: f64,
) -> Result<Minimum, E> {
    const SCANNED: usize = 24;
    let between =
        |from: f64, to: f64, share: f64| if share == 1.0 { to } else { from + share * (to - from) };
    let point = |index: usize| between(lower, upper, index as f64 / (SCANNED + 1) as f64);
    let mut heights = vec![f64::INFINITY; SCANNED + 2];
    for (index, height) in heights.iter_mut().enumerate().skip(1).take(SCANNED) {
        *height = objective(point(index))?;
    }
    let mut refine = |from: f64, to: f64| {
        let mut failure = None;
        let found = minimise(
            |share| match failure.is_none().then(|| objective(between(from, to, share))) {
                Some(Ok(value)) => value,
                Some(Err(error)) => {
                    failure = Some(error);
                    0.0
                }
                None => 0.0,
            },
            0.0,
            1.0,
        );
        failure.map_or(Ok(Minimum { at: between(from, to, found.at), ..found }), Err)
    };
    let mut best = Minimum { at: lower, value: f64::INFINITY };
    let mut keep = |own: Minimum| best = if own.value < best.value { own } else { best };
    for index in
        (1..=SCANNED).filter(|&i| heights[i] < heights[i - 1] && heights[i] <= heights[i + 1])
    {
        let (mut from, mut to) = (point(index - 1), point(index + 1));
        let mut found = refine(from, to)?;
        // Brent's precision is a share of the interval, which may be far wider than the minimum is large.
        for _ in 0..3 {
            let reach = 1e-5 * (to - from);
            if to - from <= 100.0 * found.at.abs().max(1e-3) && found.at != from && found.at != to {
                break;
            }
            (from, to) = ((found.at - reach).max(lower), (found.at + reach).min(upper));
            let closer = refine(from, to)?;
            found = if closer.value < found.value { closer } else { found };
        }
        keep(found);
        keep(Minimum { at: point(index), value: heights[index] });
    }
    Ok(best)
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
