//! A quick search for the minimum of a smooth function of one variable, by a grid and a fixed
//! number of parabolic steps.
//!
//! The searches of this crate are nested, and need only two or three digits, so they avoid the many
//! evaluations of a search to full precision. Since the number of steps is fixed, a change in the
//! last bit of the data changes the result about as little.

/// An argument of a function, with the function's value there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GridPoint {
    pub(crate) at: f64,
    pub(crate) value: f64,
}

/// Returns `count` evenly spaced numbers from `lowest` to `highest`.
pub(crate) fn evenly_spaced(lowest: f64, highest: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| lowest + (highest - lowest) * index as f64 / (count - 1) as f64)
}

/// Returns the index of the first point with the lowest value.
pub(crate) fn lowest_index(points: &[GridPoint]) -> usize {
    let is_lower = |best: usize, index: usize| points[index].value < points[best].value;
    (0..points.len()).fold(0, |best, index| if is_lower(best, index) { index } else { best })
}

/// Adds up to `steps` points to the three or more `points`, which are in increasing order of their
/// arguments. Each new point is the vertex of a parabola through the lowest point and two
/// neighbours. Returns the lowest point of all.
pub(crate) fn refine(
    points: &mut Vec<GridPoint>,
    steps: usize,
    function: &mut dyn FnMut(f64) -> f64,
) -> GridPoint {
    /// A vertex this close to a known point would add nothing but rounding error.
    const RESOLUTION: f64 = 1e-4;
    for _ in 0..steps {
        let middle = lowest_index(points).clamp(1, points.len() - 2);
        let [left, centre, right] = [points[middle - 1], points[middle], points[middle + 1]];
        let left_slope = (centre.value - left.value) / (centre.at - left.at);
        let right_slope = (right.value - centre.value) / (right.at - centre.at);
        let curvature = (right_slope - left_slope) / (right.at - left.at);
        let at = (left.at + centre.at - left_slope / curvature) / 2.0;
        let is_inside = left.at + RESOLUTION < at && at < right.at - RESOLUTION;
        if !(curvature > 0.0 && is_inside && (at - centre.at).abs() > RESOLUTION) {
            break;
        }
        points.insert(middle + usize::from(at > centre.at), GridPoint { at, value: function(at) });
    }
    points[lowest_index(points)]
}

/// Minimises `function` over a `grid` of three or more increasing arguments, and refines the result
/// by up to `steps` parabolas.
pub(crate) fn minimise_on_grid(
    grid: &mut dyn Iterator<Item = f64>,
    steps: usize,
    function: &mut dyn FnMut(f64) -> f64,
) -> GridPoint {
    let mut points = grid.map(|at| GridPoint { at, value: function(at) }).collect();
    refine(&mut points, steps, function)
}
