//! Fits a broken mean or linear trend by least squares, when the breaks are given, in O(n) time
//! however many they are. A break's *position* is the number of observations before it.
//!
//! Each *regime*, the stretch between two breaks, first gets a separate mean (`Change::Mean`) or
//! line, which is the answer if both level and slope may change (`Change::Both`). If only the level
//! may change (`Change::Level`), the lines are then given their pooled slope. If only the slope may
//! change (`Change::Slope`), they are replaced by the closest lines that meet at the breaks.

use smallvec::{SmallVec, smallvec};

use crate::Change;
use crate::numeric::{is_rounding_error_of, mean, subtract_line, sum_of_squares, time_moments};

/// A short list, such as one item for each regime, which needs no allocation for up to four.
type ShortVec<T> = SmallVec<[T; 4]>;

/// The trend of one regime.
#[derive(Clone, Copy, Default)]
struct RegimeLine {
    /// The number of observations before the regime.
    start: usize,
    len: usize,
    /// The level in the middle of the regime.
    level: f64,
    slope: f64,
}

impl RegimeLine {
    /// The height of the line at time `t`, where the first observation of the sample has t = 1.
    fn at(self, t: usize) -> f64 {
        self.level + self.slope * (t as f64 - self.start as f64 - (self.len as f64 + 1.0) / 2.0)
    }

    /// Σ t² over the regime, with time t counted from its middle.
    fn time_squares(self) -> f64 {
        let len = self.len as f64;
        len * (len * len - 1.0) / 12.0
    }
}

/// A fitted broken trend.
pub(crate) struct TrendFit {
    change: Change,
    lines: ShortVec<RegimeLine>,
    /// The data less the trend; exact zeros if the fit is exact.
    pub(crate) residuals: Vec<f64>,
    /// The residual sum of squares.
    pub(crate) rss: f64,
}

/// Fits the trend with breaks at `positions`, which must rise and identify every coefficient.
/// `total` is the sum of squares of `data`, against which rounding error is judged.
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
    /// The constant, the slope if there is a trend, and then each break's change in level and in
    /// slope, as far as the model has them.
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

    /// The value of the broken trend at each observation.
    pub(crate) fn fitted(&self) -> Vec<f64> {
        let mut fitted = vec![0.0; self.residuals.len()];
        for line in &self.lines {
            // Subtracting the negated line from zeros gives the line.
            subtract_line(&mut fitted[line.start..][..line.len], -line.level, -line.slope);
        }
        fitted
    }
}

/// Fits the broken trend, subtracts it from `values`, and returns the line of each regime.
fn remove_lines(values: &mut [f64], change: Change, positions: &[usize]) -> ShortVec<RegimeLine> {
    let (mut lines, mut start) = (ShortVec::new(), 0);
    for &end in positions.iter().chain([&values.len()]) {
        let regime = &values[start..end];
        let mut line = RegimeLine { start, len: regime.len(), ..RegimeLine::default() };
        if change == Change::Mean || line.len == 1 {
            line.level = mean(regime);
        } else {
            // Σ y and Σ t·y over the regime, with time t counted from its middle.
            let (sum, time_moment) = time_moments(regime);
            (line.level, line.slope) = (sum / line.len as f64, time_moment / line.time_squares());
        }
        lines.push(line);
        start = end;
    }
    match change {
        Change::Level => share_slope(&mut lines),
        Change::Slope => make_continuous(&mut lines),
        Change::Mean | Change::Both => {}
    }
    for line in &lines {
        subtract_line(&mut values[line.start..][..line.len], line.level, line.slope);
    }
    lines
}

/// Gives all the lines their pooled least-squares slope.
fn share_slope(lines: &mut [RegimeLine]) {
    let time_moment: f64 = lines.iter().map(|line| line.slope * line.time_squares()).sum();
    let slope = time_moment / lines.iter().map(|line| line.time_squares()).sum::<f64>();
    lines.iter_mut().for_each(|line| line.slope = slope);
}

/// Replaces the regimes' separate lines by the closest ones that meet at the breaks. The unknowns
/// are the heights at the *knots*, which are time 0, each break and the end. Their normal equations
/// are tridiagonal, and are solved by forward elimination and back substitution.
///
/// A line with the heights a and b at its two knots has the slope (b − a)/len, and the level
/// (1 − w)·a + w·b, where w is `right_share`. Using it in place of the separate line adds
/// len·(change in level)² + `time_squares`·(change in slope)² to the residual sum of squares. The
/// heights minimise the total of that over the regimes.
fn make_continuous(lines: &mut [RegimeLine]) {
    /// The normal equation of one knot, after the earlier knots are eliminated.
    #[derive(Clone, Copy, Default)]
    struct Knot {
        diagonal: f64,
        /// The coefficient of the next knot's height.
        next: f64,
        right_side: f64,
    }
    // The weight of a regime's right-hand knot in the middle of the regime.
    let right_share = |line: &RegimeLine| 0.5 + 0.5 / line.len as f64;
    let mut knots: ShortVec<Knot> = smallvec![Knot::default(); lines.len() + 1];
    // Each regime adds its terms to the equations of its two knots, and the left knot is then
    // eliminated from the right one's equation. `left` and `right` are 1 − w and w.
    for (i, line) in lines.iter().enumerate() {
        let (len, right) = (line.len as f64, right_share(line));
        let (left, stiffness) = (1.0 - right, line.time_squares() / (len * len));
        let (sum, time_moment) = (len * line.level, line.slope * line.time_squares() / len);
        knots[i].diagonal += len * left * left + stiffness;
        knots[i].next = len * left * right - stiffness;
        knots[i].right_side += left * sum - time_moment;
        let factor = knots[i].next / knots[i].diagonal;
        knots[i + 1].diagonal = len * right * right + stiffness - factor * knots[i].next;
        knots[i + 1].right_side = right * sum + time_moment - factor * knots[i].right_side;
    }
    // Back substitution from the last knot. From here on, `left` and `right` are heights.
    let mut right = knots[lines.len()].right_side / knots[lines.len()].diagonal;
    for (line, knot) in lines.iter_mut().zip(&knots).rev() {
        let left = (knot.right_side - knot.next * right) / knot.diagonal;
        line.slope = (right - left) / line.len as f64;
        line.level = left + (right - left) * right_share(line);
        right = left;
    }
}
