//! The least-squares broken trend at given positions, in O(n) however many they are.

use smallvec::{SmallVec, smallvec};

use crate::stats::Change;
use crate::stats::numeric::{is_rounding_error_of, subtract_line, sum_of_squares, time_moments};

/// One item for each regime or each of their ends, which for a few needs no allocation.
type Few<T> = SmallVec<[T; 4]>;

/// The trend of one regime.
#[derive(Clone, Copy, Default)]
struct Line {
    /// The number of observations before the regime.
    start: usize,
    len: usize,
    /// The level in the middle of the regime.
    level: f64,
    slope: f64,
}

impl Line {
    fn at(self, t: usize) -> f64 {
        self.level + self.slope * (t as f64 - self.start as f64 - (self.len as f64 + 1.0) / 2.0)
    }

    /// Σ t² for time counted from the middle.
    fn spread(self) -> f64 {
        let len = self.len as f64;
        len * (len * len - 1.0) / 12.0
    }
}

pub(crate) struct TrendFit {
    change: Change,
    lines: Few<Line>,
    /// Exact zeros if the fit is exact.
    pub(crate) residuals: Vec<f64>,
    pub(crate) rss: f64,
}

/// Fits the trend with breaks at `positions`, which rise and identify every coefficient, to data
/// whose sum of squares is `total`.
pub(crate) fn fit_trend(
    data: Vec<f64>,
    total: f64,
    change: Change,
    positions: &[usize],
) -> TrendFit {
    let mut residuals = data;
    let mut lines = remove_lines(&mut residuals, change, positions);
    let mut rss = sum_of_squares(&residuals);
    // Where the trend dwarfs the residuals, a second fit removes the rounding error of the first.
    if rss < 1e-8 * total {
        for (line, rest) in lines.iter_mut().zip(remove_lines(&mut residuals, change, positions)) {
            line.level += rest.level;
            line.slope += rest.slope;
        }
        rss = sum_of_squares(&residuals);
        if is_rounding_error_of(rss, total) {
            residuals.fill(0.0);
            rss = 0.0;
        }
    }
    TrendFit { change, lines, residuals, rss }
}

impl TrendFit {
    /// The constant, the slope if there is a trend, and then each break's step and ramp.
    pub(crate) fn coefficients(&self) -> Vec<f64> {
        let mut coefficients = vec![self.lines[0].at(0)];
        if self.change != Change::Mean {
            coefficients.push(self.lines[0].slope);
        }
        for (before, after) in self.lines.iter().zip(&self.lines[1..]) {
            if self.change != Change::Slope {
                coefficients.push(after.at(after.start) - before.at(after.start));
            }
            if matches!(self.change, Change::Slope | Change::Both) {
                coefficients.push(after.slope - before.slope);
            }
        }
        coefficients
    }

    pub(crate) fn fitted(&self) -> Vec<f64> {
        let mut fitted = vec![0.0; self.residuals.len()];
        for line in &self.lines {
            subtract_line(&mut fitted[line.start..][..line.len], -line.level, -line.slope);
        }
        fitted
    }
}

fn remove_lines(values: &mut [f64], change: Change, positions: &[usize]) -> Few<Line> {
    let mut start = 0;
    let own_line = |&end: &usize| {
        let (sum, tilt) = time_moments(&values[start..end]);
        let mut line = Line { start, len: end - start, ..Line::default() };
        line.level = sum / line.len as f64;
        if change != Change::Mean && line.len > 1 {
            line.slope = tilt / line.spread();
        }
        start = end;
        line
    };
    let mut lines: Few<Line> = positions.iter().chain([&values.len()]).map(own_line).collect();
    match change {
        Change::Level => share_slope(&mut lines),
        Change::Slope => join(&mut lines),
        Change::Mean | Change::Both => {}
    }
    for line in &lines {
        subtract_line(&mut values[line.start..][..line.len], line.level, line.slope);
    }
    lines
}

fn share_slope(lines: &mut [Line]) {
    let tilt: f64 = lines.iter().map(|line| line.slope * line.spread()).sum();
    let slope = tilt / lines.iter().map(|line| line.spread()).sum::<f64>();
    lines.iter_mut().for_each(|line| line.slope = slope);
}

/// Replaces the regimes' own lines by the nearest that meet at the breaks. The unknowns are the
/// heights at time 0, at each break and at the end, and their normal equations are tridiagonal.
fn join(lines: &mut [Line]) {
    #[derive(Clone, Copy, Default)]
    struct Knot {
        diagonal: f64,
        next: f64,
        height: f64,
    }
    // The weight of a regime's right-hand knot in the middle of the regime.
    let right_share = |line: &Line| 0.5 + 0.5 / line.len as f64;
    let mut knots: Few<Knot> = smallvec![Knot::default(); lines.len() + 1];
    for (i, line) in lines.iter().enumerate() {
        let (len, right) = (line.len as f64, right_share(line));
        let (left, stiffness) = (1.0 - right, line.spread() / (len * len));
        let (sum, tilt) = (len * line.level, line.slope * line.spread() / len);
        knots[i].diagonal += len * left * left + stiffness;
        knots[i].next = len * left * right - stiffness;
        knots[i].height += left * sum - tilt;
        let factor = knots[i].next / knots[i].diagonal;
        knots[i + 1].diagonal = len * right * right + stiffness - factor * knots[i].next;
        knots[i + 1].height = right * sum + tilt - factor * knots[i].height;
    }
    let mut right = knots[lines.len()].height / knots[lines.len()].diagonal;
    for (line, knot) in lines.iter_mut().zip(&knots).rev() {
        let left = (knot.height - knot.next * right) / knot.diagonal;
        line.slope = (right - left) / line.len as f64;
        line.level = left + (right - left) * right_share(line);
        right = left;
    }
}
