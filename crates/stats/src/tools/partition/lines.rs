//! One stage of the dynamic programme that finds the dates of breaks in a series, when each
//! *regime* (a stretch between breaks) is fitted by its own straight line. The stage adds one
//! break.
//!
//! A regime's *gain* is the sum of squares that its line explains. For m observations it is
//! (Σ y)²/m + 12·(Σ t·y)²/(m(m² − 1)), with time t counted from the middle of the regime, and both
//! sums follow from running sums. A *position* is the number of observations before a break. Every
//! pair of positions for two neighbouring breaks is tried, and the largest total gain is kept.

use rayon::prelude::*;

use super::layers::{BreakLayer, RegimeModel};
use crate::numeric::lanes::vectorised;
use crate::numeric::{earliest_best, running_sums};

/// The running sums of a series, from which the gain of a line follows for any regime.
pub(super) struct LineRegimes {
    /// The sum of the first k observations, for k from 0 to n.
    sums: Vec<f64>,
    /// The area under `sums` up to each k, by the trapezoid rule. Summation by parts turns it into
    /// Σ t·y over a regime.
    areas: Vec<f64>,
}

/// The possible starts of a regime, latest first, each with the running sum and area there and the
/// best total gain before it. Separate vectors let the compiler vectorise the loop over them.
struct RegimeStarts {
    positions: Vec<f64>,
    sums: Vec<f64>,
    areas: Vec<f64>,
    gains: Vec<f64>,
}

impl LineRegimes {
    /// The position, the running sum and the area at `position`, as [`line_gain`] takes them.
    fn point(&self, position: usize) -> [f64; 3] {
        [position as f64, self.sums[position], self.areas[position]]
    }
}

/// The gain of a line between two points at least 2 apart, each `[position, running sum, area]`.
#[inline(always)]
fn line_gain(start: [f64; 3], end: [f64; 3]) -> f64 {
    let [start_position, start_sum, start_area] = start;
    let [end_position, end_sum, end_area] = end;
    let (len, sum) = (end_position - start_position, end_sum - start_sum);
    let time_moment = 0.5 * len * (end_sum + start_sum) - (end_area - start_area);
    let spread = len * len - 1.0;
    (sum * sum * spread + 12.0 * time_moment * time_moment) / (len * spread)
}

/// Writes to `losses` the negative of the total gain up to `end`, for each start from index `from`.
#[inline(always)]
fn write_losses(starts: &RegimeStarts, from: usize, end: [f64; 3], losses: &mut Vec<f64>) {
    losses.resize(starts.gains.len() - from, 0.0);
    let count = losses.len();
    let (positions, gains) = (&starts.positions[from..][..count], &starts.gains[from..][..count]);
    let (sums, areas) = (&starts.sums[from..][..count], &starts.areas[from..][..count]);
    for (i, loss) in losses.iter_mut().enumerate() {
        *loss = -gains[i] - line_gain([positions[i], sums[i], areas[i]], end);
    }
}

impl RegimeModel for LineRegimes {
    // The caller refuses a search with more pairs of positions than this, as too slow.
    const MAX_PAIRS: f64 = 2e11;

    fn new(data: &[f64]) -> Self {
        let sums = running_sums(data.iter().copied());
        let areas = running_sums(sums.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0));
        Self { sums, areas }
    }

    fn n(&self) -> usize {
        self.sums.len() - 1
    }

    fn gain(&self, start: usize, end: usize) -> f64 {
        line_gain(self.point(start), self.point(end))
    }

    /// `before` lists the rising positions of the previous break, each with the best total gain up
    /// to it. For each position in `ends`, this returns the best total gain up to there, and the
    /// previous break that achieves it. That break lies at least `spacing` earlier, and is the
    /// latest of those whose totals are within `tie` of the best.
    fn extend(
        &self,
        before: &BreakLayer,
        ends: &[u32],
        spacing: u32,
        tie: f64,
    ) -> (Vec<f64>, Vec<u32>) {
        let gather = |part: usize| {
            before.positions.iter().rev().map(|&start| self.point(start as usize)[part]).collect()
        };
        let gains = before.gains.iter().rev().copied().collect();
        let starts =
            RegimeStarts { positions: gather(0), sums: gather(1), areas: gather(2), gains };
        let best_start = |losses: &mut Vec<f64>, &end: &u32| {
            let usable = before.positions.partition_point(|start| start + spacing <= end);
            let (from, end) = (starts.gains.len() - usable, self.point(end as usize));
            vectorised!(|_| write_losses(&starts, from, end, losses));
            // The least loss, and the index of the first loss within `tie` of it.
            let (least, from_end) = earliest_best(losses, tie);
            (-least, before.positions[usable - 1 - from_end])
        };
        ends.par_iter().with_min_len(512).map_init(Vec::new, best_start).unzip()
    }
}
