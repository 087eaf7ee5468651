//! Drops the points of a chart that would make no visible difference in print.
//!
//! A series may have millions of observations, which would make huge files and exhaust the memory
//! of LaTeX. The plotting functions thin their data when they build a figure, and `report::figure`
//! thins each line again once it knows the width of the chart.

use std::collections::HashSet;

use super::{AxisRange, ChartPoint, extents};

/// The number of vertical strips into which a chart is divided by default. Even in a chart as wide
/// as the page, a strip is narrower than the line is thick.
const STRIPS: f64 = 700.0;

/// Thins a line with [`thin_to`], finely enough for a chart as wide as the page.
pub(crate) fn thin_line(count: usize, point: impl Fn(usize) -> ChartPoint) -> Vec<ChartPoint> {
    thin_to(STRIPS, count, point)
}

/// Thins the line through `point(0)` to `point(count - 1)`, which are in order of x. The range of x
/// is divided into `strips` equal strips. The result keeps both ends of the line, and the lowest
/// and the highest point of each strip.
pub(crate) fn thin_to(
    strips: f64,
    count: usize,
    point: impl Fn(usize) -> ChartPoint,
) -> Vec<ChartPoint> {
    if count as f64 <= 2.0 * strips {
        return (0..count).map(point).collect();
    }
    let ((left, _), (right, _)) = (point(0), point(count - 1));
    let strip_of = |x: f64| ((x - left) / (right - left) * strips) as i64;
    let mut kept = vec![0];
    let mut index = 0;
    while index < count {
        let (first_x, first_y) = point(index);
        let (mut low_index, mut low) = (index, first_y);
        let (mut high_index, mut high) = (index, first_y);
        while index < count
            && let (x, y) = point(index)
            && strip_of(x) == strip_of(first_x)
        {
            // NaN marks a missing value. It is kept, as a gap, only if the whole strip is missing.
            if y < low || low.is_nan() {
                (low_index, low) = (index, y);
            }
            if y > high || high.is_nan() {
                (high_index, high) = (index, y);
            }
            index += 1;
        }
        kept.extend([low_index.min(high_index), low_index.max(high_index)]);
    }
    kept.push(count - 1);
    kept.dedup();
    kept.into_iter().map(point).collect()
}

/// Thins a large scatter plot: divides the chart into small squares, and keeps the first point in
/// each.
pub(crate) fn thin_dots(mut points: Vec<ChartPoint>) -> Vec<ChartPoint> {
    const SQUARES_ACROSS: f64 = 220.0;
    const SQUARES_UP: f64 = 110.0;
    // A plot of up to 1,400 points is left whole, as a line of that many is.
    if points.len() as f64 > 2.0 * STRIPS {
        let (x_range, y_range) = extents(points.iter().copied());
        let square = |value: f64, (low, high): AxisRange, count: f64| {
            ((value - low) / (high - low) * count) as i64
        };
        let mut seen = HashSet::new();
        points.retain(|&(x, y)| {
            seen.insert((square(x, x_range, SQUARES_ACROSS), square(y, y_range, SQUARES_UP)))
        });
    }
    points
}

/// Removes the points that lie within a straight stretch of a path. The coordinates are those of
/// the page, in typographic points.
pub(crate) fn straighten(points: &[ChartPoint]) -> Vec<ChartPoint> {
    /// How far a point may lie from a straight line and still count as on it.
    const TOLERANCE: f64 = 0.01;
    let mut kept: Vec<ChartPoint> = Vec::new();
    // The unit vector along the last segment that was started.
    let (mut unit_x, mut unit_y) = (0.0, 0.0);
    for &(x, y) in points {
        if let [.., (from_x, from_y), (last_x, last_y)] = kept.as_mut_slice() {
            // These are the cross product and the dot product with the segment's direction. A
            // point that lies on its line and further along it becomes its new end.
            let distance_from_line = (x - *from_x) * unit_y - (y - *from_y) * unit_x;
            let progress = (x - *last_x) * unit_x + (y - *last_y) * unit_y;
            if distance_from_line.abs() < TOLERANCE && progress > 0.0 {
                (*last_x, *last_y) = (x, y);
                continue;
            }
        }
        if let Some(&(last_x, last_y)) = kept.last() {
            let (dx, dy) = (x - last_x, y - last_y);
            let length = (dx * dx + dy * dy).sqrt();
            (unit_x, unit_y) = (dx / length, dy / length);
        }
        kept.push((x, y));
    }
    kept
}
