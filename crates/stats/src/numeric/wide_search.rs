//! Minimises a function of one number between two bounds, when nothing is known of the scale of the
//! function or of its argument, as for a function that a user's script supplies.
//!
//! A scan of evenly spaced points brackets each local minimum. Where the function falls towards a
//! bound, or is flat beside it, the scan gains a *ladder*: points at a tenth, a hundredth, … of the
//! spacing from that bound. Brent's method (golden sections and parabolic interpolation) then
//! refines each bracket, to a precision that is proportional to the distance from zero or the
//! nearer bound. A [`Minimum`] is any point `at` with the function's `value` there, and a
//! [`MinimumBracket`] is an interval with a point inside it that is no higher than the ends.

use super::minimise::{Minimum, MinimumBracket};
use super::precision::probed_minimum;

/// The number of evenly spaced points.
const SCANNED: usize = 24;
/// A refinement's first tolerance, as a share of the minimum's distance from zero or a bound.
const PRECISION: f64 = 1e-9;
/// The smallest tolerance, as a share of the whole interval. It ends the search for a kink at zero.
const FINEST: f64 = 1e-30;
/// Two values that differ by less than this share may differ by rounding alone.
const ROUNDING: f64 = 1e-13;

/// Where a search ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SearchEnding {
    /// At a minimum strictly between the bounds.
    Inside,
    /// On the lower bound, or so near it that only rounding tells the values apart.
    LowerBound,
    /// On the upper bound, or so near it that only rounding tells the values apart.
    UpperBound,
    /// The function had one value at every point that was tried.
    Flat,
}

/// Returns the argument of the least value found, and whether it is on a bound.
///
/// An error of the objective ends the search, except on a ladder, where it only ends that ladder.
/// A bound itself is evaluated only if the lowest value lies right beside it.
pub fn minimise_widely<E>(
    mut objective: impl FnMut(f64) -> Result<f64, E>,
    lower: f64,
    upper: f64,
) -> Result<(f64, SearchEnding), E> {
    let spacing = (upper - lower) / (SCANNED + 1) as f64;
    let evenly = (1..=SCANNED).map(|index| lower + spacing * index as f64);
    let scan = evenly.map(|at| Ok(Minimum { at, value: objective(at)? }));
    let mut points = scan.collect::<Result<Vec<_>, E>>()?;
    let largest_value = points.iter().map(|point| point.value.abs()).fold(0.0, f64::max);

    let mut ladders = Vec::new();
    for (bound, outer, inner) in [(lower, 0, 1), (upper, SCANNED - 1, SCANNED - 2)] {
        if points[outer].value <= points[inner].value {
            ladders.extend(ladder(&mut objective, bound, points[outer]));
        }
    }
    // A function that looks flat may still vary on a far smaller scale around zero.
    if lower < 0.0 && 0.0 < upper && is_flat(&points) {
        for at in [-spacing, spacing] {
            let start = Minimum { at: at.clamp(lower, upper), ..points[0] };
            ladders.extend(ladder(&mut objective, 0.0, start));
        }
    }
    points.append(&mut ladders);
    points.sort_by(|a, b| a.at.total_cmp(&b.at));
    points.dedup_by_key(|point| point.at);
    if is_flat(&points) {
        return Ok((lower + spacing, SearchEnding::Flat));
    }

    let ends = [points[0], points[points.len() - 1]];
    let mut best = if ends[1].value < ends[0].value { ends[1] } else { ends[0] };
    for &[left, middle, right] in points.array_windows() {
        if middle.value < left.value && middle.value <= right.value {
            let found =
                refine(&mut objective, MinimumBracket::new(left, middle, right), [lower, upper])?;
            best = if found.value < best.value { found } else { best };
        }
    }

    // The minimum is on a bound if the outermost point on that side is the lowest, or if the best
    // point is very near the bound and lower than the outermost one by rounding alone.
    let bounds = [(lower, SearchEnding::LowerBound), (upper, SearchEnding::UpperBound)];
    for ((bound, ending), end) in bounds.into_iter().zip(ends) {
        let (rise, distance) = (end.value - best.value, (best.at - bound).abs());
        if rise <= 0.0 || rise <= ROUNDING * best.value.abs() && distance <= 1e-5 * spacing {
            return objective(bound).map(|_| (bound, ending));
        }
        // A value near zero may be a difference of large ones, and then carries their rounding
        // error. The dip is taken for such noise, and the search counts as ending on the bound,
        // unless five values fall steadily from the bound to the best point.
        if rise <= ROUNDING * largest_value && distance <= ROUNDING * spacing {
            let between =
                (1..6).map(|step| objective(bound + (best.at - bound) * f64::from(step) / 5.0));
            if !between.collect::<Result<Vec<f64>, E>>()?.is_sorted_by(|a, b| a > b) {
                return Ok((best.at, ending));
            }
        }
    }
    // This leaves the point unchanged, except when the command `fracpipe verify` moves it on
    // purpose by `tolerance` or more, to measure how much later results depend on the precision.
    let tolerance = (100.0 * PRECISION * best.at.abs()).max(1e-20 * spacing);
    let at = probed_minimum(|at| objective(at).ok(), best.at, tolerance, [lower, upper]);
    Ok((at, SearchEnding::Inside))
}

fn is_flat(points: &[Minimum]) -> bool {
    points.iter().all(|point| point.value == points[0].value)
}

/// Evaluates points from `start` towards `anchor`, each ten times nearer than the last, until the
/// objective has clearly risen again or fails. Floating-point numbers approach zero over hundreds
/// of powers of ten. So towards zero the factor is squared at each step, once the distance is tiny
/// compared with both 1 and the distance of `start`.
fn ladder<E>(
    mut objective: impl FnMut(f64) -> Result<f64, E>,
    anchor: f64,
    start: Minimum,
) -> Vec<Minimum> {
    let (mut rungs, mut least) = (Vec::new(), start.value);
    let (mut distance, mut factor) = (start.at - anchor, 0.1_f64);
    let tiny = 1e-16 * distance.abs().min(1.0);
    loop {
        if anchor == 0.0 && distance.abs() < tiny {
            factor *= factor;
        }
        distance *= factor;
        let at = anchor + distance;
        let Some(value) = (at != anchor).then(|| objective(at).ok()).flatten() else { break };
        rungs.push(Minimum { at, value });
        if value > least + ROUNDING * least.abs() {
            break;
        }
        least = least.min(value);
    }
    rungs
}

/// Finds the minimum within a bracket. A kink, or a dip that is narrow for its distance from zero,
/// leaves the ends well above the best point, and the search then goes on with a finer tolerance.
fn refine<E>(
    mut objective: impl FnMut(f64) -> Result<f64, E>,
    mut bracket: MinimumBracket,
    [lower, upper]: [f64; 2],
) -> Result<Minimum, E> {
    // Brent's steps are on a linear scale, so a bracket that spans many powers of ten is first
    // bisected on a log scale, until its ends are within a factor of twenty of its best point.
    while let Some(at) = bracket.geometric_middle() {
        bracket.narrow(Minimum { at, value: objective(at)? });
    }
    let finest = (FINEST * (upper - lower)).min(f64::EPSILON * bracket.width());
    for share in [PRECISION, 1e-4 * PRECISION, 0.0] {
        let tolerance = |bracket: &MinimumBracket| {
            let at = bracket.best().at;
            let scale = at.abs().min(at - lower).min(upper - at);
            // A step that is tiny for its bracket may leave the value unchanged, and so would not
            // show which side is lower.
            let least_step = (1e-5 * bracket.width()).max(f64::EPSILON * at.abs()).max(finest);
            least_step.max(share * scale)
        };
        // The search also stops once the values at both ends are within a relative `EPSILON` of the
        // best value. `is_level` asks the same of another relative difference.
        bracket.search(&mut objective, tolerance, Some(f64::EPSILON))?;
        if bracket.is_level(100.0 * ROUNDING) {
            break;
        }
    }
    Ok(bracket.best())
}
