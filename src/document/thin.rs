//! Drops the points of a long series that print could not tell apart.

use std::collections::HashSet;

use super::{Point, extents};

/// Across a page, each is narrower than the line is thick.
const COLUMNS: f64 = 700.0;

/// A line with its ends, and the lowest and the highest point of each narrow column of the chart.
pub(crate) fn thin_line(count: usize, point: impl Fn(usize) -> Point) -> Vec<Point> {
    thin_to(COLUMNS, count, point)
}

/// The same, for so many columns.
pub(crate) fn thin_to(columns: f64, count: usize, point: impl Fn(usize) -> Point) -> Vec<Point> {
    if count as f64 <= 2.0 * columns {
        return (0..count).map(point).collect();
    }
    let (left, right) = (point(0).0, point(count - 1).0);
    let column = |x: f64| ((x - left) / (right - left) * columns) as i64;
    let mut kept = vec![0];
    let mut index = 0;
    while index < count {
        let first = point(index);
        let (mut low, mut high) = ((index, first.1), (index, first.1));
        while index < count
            && let (x, y) = point(index)
            && column(x) == column(first.0)
        {
            // A gap remains only where a whole column is missing.
            if y < low.1 || low.1.is_nan() {
                low = (index, y);
            }
            if y > high.1 || high.1.is_nan() {
                high = (index, y);
            }
            index += 1;
        }
        kept.extend([low.0.min(high.0), low.0.max(high.0)]);
    }
    kept.push(count - 1);
    kept.dedup();
    kept.into_iter().map(point).collect()
}

/// A cloud of points with one for each small square of the chart that holds any.
pub(crate) fn thin_dots(mut points: Vec<Point>) -> Vec<Point> {
    const SQUARES: Point = (220.0, 110.0);
    if points.len() as f64 > 2.0 * COLUMNS {
        let (across, up) = extents(points.iter().copied());
        let square = |value: f64, (low, high): Point, count: f64| {
            ((value - low) / (high - low) * count) as i64
        };
        let mut seen = HashSet::new();
        points.retain(|&(x, y)| {
            seen.insert((square(x, across, SQUARES.0), square(y, up, SQUARES.1)))
        });
    }
    points
}

/// The same path without the points that lie on a straight stretch of it.
pub(crate) fn straighten(points: &[Point]) -> Vec<Point> {
    const TOLERANCE: f64 = 0.01;
    let mut kept: Vec<Point> = Vec::new();
    let mut heading = (0.0, 0.0);
    for &point in points {
        if let [.., from, last] = kept.as_mut_slice() {
            let aside = (point.0 - from.0) * heading.1 - (point.1 - from.1) * heading.0;
            let onward = (point.0 - last.0) * heading.0 + (point.1 - last.1) * heading.1;
            if aside.abs() < TOLERANCE && onward > 0.0 {
                *last = point;
                continue;
            }
        }
        if let Some(last) = kept.last() {
            let step = (point.0 - last.0, point.1 - last.1);
            let length = (step.0 * step.0 + step.1 * step.1).sqrt();
            heading = (step.0 / length, step.1 / length);
        }
        kept.push(point);
    }
    kept
}
