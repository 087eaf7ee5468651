//! The least-squares break dates of a regression whose coefficients all change at each break, by
//! the dynamic programme of Bai and Perron (2003). A break's *position* is the number of
//! observations before it, and a *regime* is the stretch between two breaks.
//!
//! With R(m, t) the least residual sum of squares (RSS) of the first t observations with m breaks,
//! R(m, t) = min over s of R(m − 1, s) + RSS(s..t). A *sweep* fits one observation after another
//! from s, and so gives RSS(s..t) for every t. Each RSS is used at once and never stored, so memory
//! is linear in the number of observations. Time is linear for one break and quadratic for more.
//! If the regressors are only a constant, or a constant and time, each RSS has a closed form, and a
//! faster search that uses it is tried first.

use std::ops::Range;

use super::trend::{Partition, TIE_TOLERANCE, trend_partitions};
use crate::numeric::{Candidates, sum_of_squares};
use crate::tools::least_squares::{RunningFit, polynomial_residuals};
use crate::{Error, Result};

/// The regressors are scaled to a mean square of 1 over the sample. One is collinear within a
/// regime if its residuals on the earlier regressors have a mean square there of at most this.
const COLLINEAR: f64 = 1e-16;
/// The most observations in a search for several breaks, which takes minutes at this length.
const LONGEST: usize = 200_000;
/// The closed-form search treats two RSS as tied if they differ by less than a tolerance. It is
/// trusted while that tolerance is below this share of the errors' variance, since moving a break
/// by one date changes the RSS by about that variance. Only huge breaks make the tolerance larger.
const RESOLUTION: f64 = 1e-5;

/// A regression whose break dates are to be found.
pub(crate) struct RegressionSearch<'a> {
    /// The response.
    pub(crate) y: &'a [f64],
    /// The regressors, made orthonormal over the whole sample.
    pub(crate) orthonormal: &'a [Vec<f64>],
    /// `Some(0)` if the regressors are only a constant, `Some(1)` if they are a constant and time,
    /// and otherwise `None`.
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

    /// Runs the closed-form search, `trend_partitions`, which gives the best positions and their
    /// RSS for each number of breaks. Returns `None` if it does not apply, or if its answer could
    /// differ from that of the sweeps. The two may choose differently between sets of breaks that
    /// fit equally well. Such a tie shows as a different answer for the reversed data, which are
    /// searched too unless there are more than `LONGEST` observations.
    fn in_closed_form(&self, range: &Range<usize>, most: usize) -> Option<Vec<Vec<usize>>> {
        let (degree, n, spacing) = (self.degree?, range.len(), self.shortest);
        // That search needs the data less their overall mean or line, and the first and last
        // positions allowed, with the least distance between two breaks.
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
        // The fit takes one row at a time: an observation's regressors and then its response.
        let (mut fit, mut row) = (RunningFit::new(size + 1), vec![0.0; size + 1]);
        let mut first = None;
        for (taken, t) in (1..).zip(order) {
            let first = *first.get_or_insert(t);
            row.iter_mut().zip(self.orthonormal).for_each(|(entry, x)| *entry = scale * x[t]);
            row[size] = self.y[t];
            fit.push(&mut row);
            // A regressor's pivot is its residual sum of squares on the regressors before it.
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
        // The paths to a first break consist of one regime, from the start.
        self.sweep(start..last, |t, rss| best[offset(t + 1)].rss = rss)?;
        if most > 1 {
            // Each path to a break at `from` is extended by one regime, to every later position.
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
        // `finals[m]` is the best path to the end whose last break follows m others. One backward
        // sweep gives the RSS of the last regime for every start. Ties go to the earliest start.
        let mut finals = vec![BestPath { rss: f64::INFINITY, last_start: last }; most];
        self.sweep((first..end).rev(), |from, rss| {
            for (before, total) in best[offset(from)..].iter().zip(&mut finals) {
                if before.rss + rss <= total.rss {
                    *total = BestPath { rss: before.rss + rss, last_start: from };
                }
            }
        })?;
        // Follows such a path back from its last break, through the `earlier` ones.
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
