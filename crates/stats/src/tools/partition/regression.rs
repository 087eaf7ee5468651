//! The least-squares break dates of a regression whose coefficients all change at each break, by
//! the dynamic programme of Bai and Perron (2003). A break's *position* is the number of
//! observations before it, and a *regime* is the stretch between two breaks.
//!
//! With R(m, t) the least residual sum of squares (RSS) of the first t observations with m breaks,
//! R(m, t) = min over s of R(m − 1, s) + RSS(s..t). A *sweep* fits one observation after another
//! from s, and so gives RSS(s..t) for every t. Each RSS is used at once and never stored, so memory
//! is linear in n. Time is linear for one break and quadratic for more.

use std::ops::Range;

use super::trend::{Partition, TIE_TOLERANCE, trend_partitions};
use crate::numeric::{Candidates, sum_of_squares};
use crate::tools::least_squares::{RunningFit, polynomial_residuals};
use crate::{Error, Result};

/// The columns are scaled to a mean square of 1 over the sample. A column is collinear within a
/// regime if the earlier columns leave it a mean square there of no more than this.
const COLLINEAR: f64 = 1e-16;
/// The most observations in a search for several breaks, which takes minutes at this length.
const LONGEST: usize = 200_000;
/// The closed-form search is trusted while its tolerance for ties is below this share of the errors'
/// variance, which is about what moving a break by one date costs. Only huge breaks exceed that.
const RESOLUTION: f64 = 1e-5;

/// A regression whose break dates are to be found.
pub(crate) struct RegressionSearch<'a> {
    /// The response.
    pub(crate) y: &'a [f64],
    /// The regressors, made orthonormal over the whole sample.
    pub(crate) orthonormal: &'a [Vec<f64>],
    /// `Some(0)` if the regressors span only a constant, `Some(1)` if only a line, and else `None`.
    pub(crate) degree: Option<usize>,
    /// The fewest observations in a regime.
    pub(crate) shortest: usize,
}

/// The best way found so far to reach some position with a given number of breaks.
#[derive(Clone, Copy)]
struct BestPath {
    /// The total RSS of the regimes up to that position.
    rss: f64,
    /// The position at which the last of those regimes starts.
    last_start: usize,
}

impl RegressionSearch<'_> {
    /// Finds the best positions for each number of breaks from 1 to `most`, among the observations
    /// in `range`, which must be long enough for that many.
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

    /// Runs the fast search for a mean or a line. Returns `None` if it does not apply, or if its
    /// answer could differ from that of the sweeps. The two choose differently between partitions
    /// that fit equally well, and such ties are detected by searching the reversed data too.
    fn in_closed_form(&self, range: &Range<usize>, most: usize) -> Option<Vec<Vec<usize>>> {
        let (degree, n, spacing) = (self.degree?, range.len(), self.shortest);
        let mut data = polynomial_residuals(&self.y[range.clone()], degree);
        let candidates = Candidates { first: spacing, last: n - spacing, spacing };
        let tie = TIE_TOLERANCE * sum_of_squares(&data);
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

    /// Fits the observations one by one in the given `order`. Once there are enough for a regime,
    /// calls `visit` after each with its index and the RSS so far.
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
            let is_collinear = |pivot: &f64| *pivot <= COLLINEAR * taken as f64;
            if taken == self.shortest
                && let Some(term) = fit.pivots()[..size].iter().position(is_collinear)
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

    /// Runs the general dynamic programme, with the arguments and the result of [`Self::best`].
    fn by_sweeps(&self, range: Range<usize>, most: usize) -> Result<Vec<Vec<usize>>> {
        let Range { start, end } = range;
        let (first, last) = (start + self.shortest, end - self.shortest);
        // `best[offset(position) + m]` is the best path to a break at `position` after m others.
        let offset = |position: usize| (position - first) * most;
        let mut best = vec![BestPath { rss: f64::INFINITY, last_start: start }; offset(last + 1)];
        self.sweep(start..last, |t, rss| best[offset(t + 1)].rss = rss)?;
        if most > 1 {
            for from in first..=last - self.shortest {
                let before = best[offset(from)..][..most - 1].to_vec();
                self.sweep(from..last, |t, rss| {
                    for (before, after) in before.iter().zip(&mut best[offset(t + 1) + 1..]) {
                        if before.rss + rss < after.rss {
                            *after = BestPath { rss: before.rss + rss, last_start: from };
                        }
                    }
                })?;
            }
        }
        let mut finals = vec![BestPath { rss: f64::INFINITY, last_start: last }; most];
        self.sweep((first..end).rev(), |from, rss| {
            for (before, total) in best[offset(from)..].iter().zip(&mut finals) {
                if before.rss + rss <= total.rss {
                    *total = BestPath { rss: before.rss + rss, last_start: from };
                }
            }
        })?;
        let trace = |earlier: usize| {
            let mut positions = vec![finals[earlier].last_start; earlier + 1];
            for index in (0..earlier).rev() {
                positions[index] = best[offset(positions[index + 1]) + index + 1].last_start;
            }
            positions
        };
        Ok((0..most).map(trace).collect())
    }
}
