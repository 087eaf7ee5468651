//! The least-squares break dates of a regression whose coefficients all change, after Bai and Perron
//! (2003).
//!
//! The sum of squares of each regime is used as soon as it is computed and never stored, so memory
//! is linear in n. Time is linear for one break and quadratic for more.

use std::ops::Range;

use super::trend::{Partition, TIE, trend_partitions};
use crate::stats::numeric::{Candidates, sum_of_squares};
use crate::stats::tools::least_squares::{RunningFit, polynomial_residuals};
use crate::stats::{Error, Result};

/// Columns have a mean square of 1 over the sample. One that keeps less than this within a
/// regime, given the others, is collinear with them there.
const COLLINEAR: f64 = 1e-16;
/// The search for several breaks takes minutes at this length.
const LONGEST: usize = 200_000;
/// Closed forms are trusted while their ties are narrower than this share of the errors' variance,
/// which is about what moving a break by one date costs. Only huge breaks make them wider.
const RESOLUTION: f64 = 1e-5;

pub(crate) struct RegressionSearch<'a> {
    pub(crate) y: &'a [f64],
    pub(crate) orthonormal: &'a [Vec<f64>],
    /// 0 if the regressors span only a constant, and 1 if only a line.
    pub(crate) degree: Option<usize>,
    /// The fewest observations in a regime.
    pub(crate) shortest: usize,
}

impl RegressionSearch<'_> {
    /// The best positions of 1 to `most` breaks in `range`, which must have room for them.
    pub(crate) fn best(&self, range: Range<usize>, most: usize) -> Result<Vec<Vec<usize>>> {
        if let Some(found) = self.in_closed_form(&range, most) {
            return Ok(found);
        }
        if most > 1 && range.len() > LONGEST {
            let message = format!(
                "the search for several breaks takes at most {LONGEST} observations of this \
                 regression, not {}; use `max: 1`",
                range.len()
            );
            return Err(Error::invalid("y", message));
        }
        self.by_sweeps(range, most)
    }

    /// The pruned search, unless its answer could differ from that of the sweeps. Between partitions
    /// that fit equally well the two choose differently, and a search from the other end shows those.
    fn in_closed_form(&self, range: &Range<usize>, most: usize) -> Option<Vec<Vec<usize>>> {
        let (degree, n, spacing) = (self.degree?, range.len(), self.shortest);
        let mut data = polynomial_residuals(&self.y[range.clone()], degree);
        let candidates = Candidates { first: spacing, last: n - spacing, spacing };
        let tie = TIE * sum_of_squares(&data);
        let found = trend_partitions(degree, &data, candidates, 1..=most).ok()?;
        let mut is_certain = found.iter().all(|best| tie < RESOLUTION * best.rss / n as f64);
        if is_certain && n <= LONGEST {
            data.reverse();
            let mirrored = trend_partitions(degree, &data, candidates, 1..=most).ok()?;
            is_certain = found.iter().zip(mirrored).all(|(best, mirrored)| {
                mirrored.positions.iter().rev().map(|k| n - k).eq(best.positions.iter().copied())
            });
        }
        let shifted = |best: &Partition| best.positions.iter().map(|k| range.start + k).collect();
        is_certain.then(|| found.iter().map(shifted).collect())
    }

    /// Takes the observations in the order given, and calls `visit` with the latest and the RSS so
    /// far, once there are enough for a regime.
    fn sweep(
        &self,
        order: impl Iterator<Item = usize>,
        mut visit: impl FnMut(usize, f64),
    ) -> Result<()> {
        let (size, scale) = (self.orthonormal.len(), (self.y.len() as f64).sqrt());
        let (mut fit, mut row) = (RunningFit::new(size + 1), vec![0.0; size + 1]);
        let mut first = None;
        for (taken, t) in (1..).zip(order) {
            let first = *first.get_or_insert(t);
            row.iter_mut().zip(self.orthonormal).for_each(|(entry, x)| *entry = scale * x[t]);
            row[size] = self.y[t];
            fit.push(&mut row);
            let is_lost = |pivot: &f64| *pivot <= COLLINEAR * taken as f64;
            if taken == self.shortest
                && let Some(term) = fit.pivots()[..size].iter().position(is_lost)
            {
                return Err(Error::degenerate(format!(
                    "the regressors are collinear in observations {} to {}, which could be a regime",
                    first.min(t) + 1,
                    first.max(t) + 1
                ))
                .of_term(term));
            }
            if taken >= self.shortest {
                visit(t, fit.rss());
            }
        }
        Ok(())
    }

    fn by_sweeps(&self, range: Range<usize>, most: usize) -> Result<Vec<Vec<usize>>> {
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
