//! The least-squares break dates of a regression whose coefficients all change, by the dynamic
//! programme of Bai and Perron (2003).
//!
//! The sum of squares of each regime is used as soon as it is computed and never stored, so memory
//! is linear in n. Time is linear for one break and quadratic for more.

use std::ops::Range;

use super::running_fit::RunningFit;
use crate::stats::{Error, Result};

/// Columns have a mean square of 1 over the sample. One that keeps less than this within a
/// regime, given the others, is collinear with them there.
const COLLINEAR: f64 = 1e-16;

pub(super) struct Search {
    /// For each observation, the regressors and then the response.
    rows: Vec<f64>,
    width: usize,
    /// The fewest observations in a regime.
    shortest: usize,
}

impl Search {
    pub(super) fn new(y: &[f64], orthonormal: &[Vec<f64>], shortest: usize) -> Self {
        let scale = (y.len() as f64).sqrt();
        let row = |t: usize| orthonormal.iter().map(move |column| scale * column[t]).chain([y[t]]);
        Self { rows: (0..y.len()).flat_map(row).collect(), width: orthonormal.len() + 1, shortest }
    }

    /// Takes the observations in the order given, and calls `visit` with the latest and the RSS so
    /// far, once there are enough for a regime.
    fn sweep(
        &self,
        order: impl Iterator<Item = usize>,
        mut visit: impl FnMut(usize, f64),
    ) -> Result<()> {
        let mut fit = RunningFit::new(self.width);
        let mut row = vec![0.0; self.width];
        let mut first = None;
        for (taken, t) in (1..).zip(order) {
            let first = *first.get_or_insert(t);
            row.copy_from_slice(&self.rows[t * self.width..][..self.width]);
            fit.push(&mut row);
            let is_lost = |pivot: &f64| *pivot <= COLLINEAR * taken as f64;
            if taken == self.shortest && fit.pivots()[..self.width - 1].iter().any(is_lost) {
                return Err(Error::degenerate(format!(
                    "the regressors are collinear in observations {} to {}, which could be a regime",
                    first.min(t) + 1,
                    first.max(t) + 1
                )));
            }
            if taken >= self.shortest {
                visit(t, fit.rss());
            }
        }
        Ok(())
    }

    /// The best positions of 1 to `most` breaks in `range`, which must have room for them.
    pub(super) fn best(&self, range: Range<usize>, most: usize) -> Result<Vec<Vec<usize>>> {
        let Range { start, end } = range;
        let (first, last) = (start + self.shortest, end - self.shortest);
        // For a break at each position, and each count of earlier ones: the least RSS up to it,
        // and the position of the break before.
        let slot = |position: usize| (position - first) * most;
        let mut best = vec![(f64::INFINITY, start); slot(last + 1)];
        self.sweep(start..last, |t, rss| best[slot(t + 1)].0 = rss)?;
        if most > 1 {
            for from in first..=last - self.shortest {
                let before = best[slot(from)..][..most - 1].to_vec();
                self.sweep(from..last, |t, rss| {
                    for (before, after) in before.iter().zip(&mut best[slot(t + 1) + 1..]) {
                        if before.0 + rss < after.0 {
                            *after = (before.0 + rss, from);
                        }
                    }
                })?;
            }
        }
        let mut finals = vec![(f64::INFINITY, last); most];
        self.sweep((first..end).rev(), |from, rss| {
            for (before, total) in best[slot(from)..].iter().zip(&mut finals) {
                if before.0 + rss <= total.0 {
                    *total = (before.0 + rss, from);
                }
            }
        })?;
        let trace = |earlier: usize| {
            let mut positions = vec![finals[earlier].1; earlier + 1];
            for index in (0..earlier).rev() {
                positions[index] = best[slot(positions[index + 1]) + index + 1].1;
            }
            positions
        };
        Ok((0..most).map(trace).collect())
    }
}
