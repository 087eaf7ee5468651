//! Dates several breaks in a mean or trend whose regimes (the stretches between breaks) cannot be
//! fitted one by one: they share a coefficient, their lines must meet, or the regression is in
//! quasi-differences y_t − ρ·y_{t−1}, which span the breaks.
//!
//! The dates should minimise the residual sum of squares (RSS). A break's *position* is the number
//! of observations before it. Two breaks are found exactly, unless the sample is very long, by
//! trying every pair that a lower bound on the RSS does not rule out. More breaks get a local
//! search: one is added at a time, and then single breaks and neighbouring pairs are moved, with
//! the others *held* in place, until no move lowers the RSS.
//!
//! A `Dating` is a set of positions with its RSS. It is `exhaustive` if the positions are known to
//! be the best of all, and `Dating::local` makes one that is not.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::design::DatingRegression;
use super::pairs::PairBounds;
use super::profile::{RssProfile, push_shapes, regressors, rss_at};
use super::search::Dating;
use crate::numeric::{Candidates, earliest_best};

/// Every pair is tried for two breaks while candidates times observations stay below this.
const MAX_PAIR_WORK: usize = 2_000_000_000;
/// The limit on candidates times observations for moving a pair among more breaks. It is lower,
/// because such a move is made many times.
const MAX_MOVE_WORK: usize = 4_000_000;

/// The search for several breaks in one series.
pub(super) struct JointSearch<'a> {
    /// The form of the regression: which regressors a break adds, and how the data are transformed.
    pub(super) design: DatingRegression,
    /// The series, less its unbroken trend.
    pub(super) data: &'a [f64],
    /// The sum of squares of `data`.
    pub(super) total: f64,
    /// The first and the last position that a break may take, and the least distance between two.
    pub(super) candidates: Candidates,
    /// Sums of squares that differ by less than this count as equal.
    pub(super) tie: f64,
}

impl JointSearch<'_> {
    /// Finds one more break than `fewer` has. The local search starts both from `fewer` and from
    /// `guess`, which holds positions for all the breaks.
    pub(super) fn one_more(&self, fewer: &Dating, guess: Vec<usize>) -> Dating {
        let range = self.candidates.positions();
        if fewer.positions.len() == 1 && self.pair_work(&range) <= MAX_PAIR_WORK {
            // With no other break held, the best pair is the best of all.
            return Dating { exhaustive: true, ..self.best_pair(&[], range) };
        }
        let from_guess = Dating::local(rss_at(self.design, self.data, &guess), guess);
        let mut best = self.move_singles(from_guess);
        if let Some(added) = self.best_single(&fewer.positions) {
            let added = self.move_singles(added);
            self.improve(&mut best, added);
        }
        while self.move_pairs(&mut best) {
            best = self.move_singles(best);
        }
        best
    }

    /// A measure of the cost of trying every pair of positions in `range`.
    fn pair_work(&self, range: &RangeInclusive<usize>) -> usize {
        (range.end() - range.start()) * self.data.len()
    }

    /// Replaces `best` by `other` if that has a clearly lower RSS, and returns `true` if it did.
    fn improve(&self, best: &mut Dating, other: Dating) -> bool {
        // The margin keeps rounding error from moving the breaks in a circle.
        let better = other.rss < best.rss * (1.0 - 1e-10) - self.tie;
        if better {
            *best = other;
        }
        better
    }

    /// Moves each break in turn to its best position given the others, until none moves.
    fn move_singles(&self, mut best: Dating) -> Dating {
        let count = best.positions.len();
        let (mut index, mut unmoved) = (0, 0);
        while unmoved < count {
            let mut held = best.positions.clone();
            held.remove(index % count);
            let moved = self.best_single(&held).is_some_and(|new| self.improve(&mut best, new));
            unmoved = if moved { 0 } else { unmoved + 1 };
            index += 1;
        }
        best
    }

    /// Moves each pair of neighbouring breaks to its best positions. Returns `true` if any moved.
    fn move_pairs(&self, best: &mut Dating) -> bool {
        let Candidates { first, last, spacing } = self.candidates;
        let mut moved = false;
        for index in 0..best.positions.len() - 1 {
            let (before, after) = (&best.positions[..index], &best.positions[index + 2..]);
            let range = before.last().map_or(first, |position| position + spacing)
                ..=after.first().map_or(last, |position| position - spacing);
            if self.pair_work(&range) <= MAX_MOVE_WORK {
                let pair = self.best_pair(&[before, after].concat(), range);
                moved |= self.improve(best, pair);
            }
        }
        moved
    }

    /// Adds the best further break to those at `held`; `None` if every candidate is too near them.
    fn best_single(&self, held: &[usize]) -> Option<Dating> {
        let Candidates { first, last, spacing } = self.candidates;
        let n = self.data.len();
        // `rss` has the RSS with one more break at each position from `first` to `last`.
        // `earliest_best` gives its least value, and the first index that ties with that.
        let others = regressors(self.design, n, held);
        let mut rss =
            RssProfile::new(self.design, others, n, first..=last).rss(self.data, self.total);
        for position in held {
            let too_near = (position + 1).saturating_sub(spacing).max(first) - first
                ..(position + spacing).min(last + 1) - first;
            rss[too_near].fill(f64::MAX);
        }
        let (least, index) = earliest_best(&rss, self.tie);
        (least < f64::MAX).then(|| Dating::local(least, merged(held, &[first + index])))
    }

    /// Adds the best two further breaks to those at `held`. Both lie in `range`, which must be long
    /// enough for them.
    fn best_pair(&self, held: &[usize], range: RangeInclusive<usize>) -> Dating {
        let (design, n, spacing) = (self.design, self.data.len(), self.candidates.spacing);
        let fixed = regressors(design, n, held);
        // Given the first break of the pair, the least RSS and the position of the second break.
        // `fixed` holds the regressors of the trend and of the held breaks.
        let best_partner = |position: usize| {
            let mut others = fixed.clone();
            push_shapes(&mut others, design, design.shapes(), n, position);
            let profile = RssProfile::new(design, others, n, position + spacing..=*range.end());
            let (least, index) = earliest_best(&profile.rss(self.data, self.total), self.tie);
            (least, position + spacing + index)
        };
        let firsts = *range.start()..range.end() - spacing + 1;
        // For each first break, a lower bound on the RSS with any second one. Some regressions have
        // no such bound, and then 0 rules nothing out.
        let bounds: Vec<f64> = match PairBounds::new(design, &fixed, self.data, range.clone()) {
            Some(pairs) => {
                let bound = |first| pairs.lower_bound(first, spacing);
                firsts.clone().into_par_iter().with_min_len(256).map(bound).collect()
            }
            None => vec![0.0; firsts.len()],
        };
        // The first break with the lowest bound gives an RSS to beat. Only the first breaks whose
        // bound does not exceed that RSS are searched in full.
        let (lowest, likeliest) = earliest_best(&bounds, 0.0);
        let best_known_rss = best_partner(firsts.start + likeliest).0.max(lowest);
        let unless_ruled_out =
            |(first, bound): (usize, f64)| match bound > best_known_rss + self.tie {
                true => (f64::MAX, 0),
                false => best_partner(first),
            };
        let (rss, partners): (Vec<f64>, Vec<usize>) =
            firsts.into_par_iter().zip(bounds).with_min_len(64).map(unless_ruled_out).unzip();
        let (least, index) = earliest_best(&rss, self.tie);
        Dating::local(least, merged(held, &[range.start() + index, partners[index]]))
    }
}

/// Both sets of positions together, in rising order.
fn merged(held: &[usize], added: &[usize]) -> Vec<usize> {
    let mut positions = [held, added].concat();
    positions.sort_unstable();
    positions
}
