//! Regimes with a straight line each. Every pair of neighbouring breaks is tried.

use rayon::prelude::*;

use super::layers::{Layer, RegimeModel};
use crate::stats::numeric::lanes::vectorised;
use crate::stats::numeric::{earliest_best, running_sums};

pub(super) struct Lines {
    sums: Vec<f64>,
    /// The area under `sums`, which gives Σ t·y over a regime.
    areas: Vec<f64>,
}

/// The possible starts of a regime, latest first.
struct Starts {
    positions: Vec<f64>,
    sums: Vec<f64>,
    areas: Vec<f64>,
    gains: Vec<f64>,
}

impl Lines {
    fn point(&self, position: usize) -> [f64; 3] {
        [position as f64, self.sums[position], self.areas[position]]
    }
}

/// The gain between two points, each a position with its sum and area, at least 2 apart.
#[inline(always)]
fn line_gain(start: [f64; 3], end: [f64; 3]) -> f64 {
    let (len, sum) = (end[0] - start[0], end[1] - start[1]);
    let tilt = 0.5 * len * (end[1] + start[1]) - (end[2] - start[2]);
    let spread = len * len - 1.0;
    (sum * sum * spread + 12.0 * tilt * tilt) / (len * spread)
}

/// Minus the total gain up to `end`, for the starts from the index `from` on.
#[inline(always)]
fn write_losses(starts: &Starts, from: usize, end: [f64; 3], losses: &mut Vec<f64>) {
    losses.resize(starts.gains.len() - from, 0.0);
    let count = losses.len();
    let (positions, gains) = (&starts.positions[from..][..count], &starts.gains[from..][..count]);
    let (sums, areas) = (&starts.sums[from..][..count], &starts.areas[from..][..count]);
    for (i, loss) in losses.iter_mut().enumerate() {
        *loss = -gains[i] - line_gain([positions[i], sums[i], areas[i]], end);
    }
}

impl RegimeModel for Lines {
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

    fn extend(&self, before: &Layer, ends: &[u32], spacing: u32, tie: f64) -> (Vec<f64>, Vec<u32>) {
        let gather = |part: usize| {
            before.positions.iter().rev().map(|&start| self.point(start as usize)[part]).collect()
        };
        let gains = before.gains.iter().rev().copied().collect();
        let starts = Starts { positions: gather(0), sums: gather(1), areas: gather(2), gains };
        let best_start = |losses: &mut Vec<f64>, &end: &u32| {
            let usable = before.positions.partition_point(|start| start + spacing <= end);
            let (from, end) = (starts.gains.len() - usable, self.point(end as usize));
            vectorised!(|_| write_losses(&starts, from, end, losses));
            let (least, from_end) = earliest_best(losses, tie);
            (-least, before.positions[usable - 1 - from_end])
        };
        ends.par_iter().with_min_len(512).map_init(Vec::new, best_start).unzip()
    }
}
