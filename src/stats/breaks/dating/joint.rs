//! Several breaks where the regimes share a coefficient or must meet, so that they cannot be
//! fitted one by one.
//!
//! Two breaks are found by trying every pair that [`Pairs`] does not rule out. Further breaks are added one at a time, and then
//! single breaks and neighbouring pairs are moved until no move lowers the sum of squares.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::design::Design;
use super::pairs::Pairs;
use super::profile::{Profile, extend, regressors, rss_at};
use super::search::Dating;
use crate::stats::numeric::{Candidates, earliest_best};

/// Every pair is tried for two breaks while candidates times observations stay below this.
const MAX_PAIR_WORK: usize = 2_000_000_000;
/// The same bound for moving a pair among more breaks, which is done many times.
const MAX_MOVE_WORK: usize = 4_000_000;

pub(super) struct Joint<'a> {
    pub(super) design: Design,
    pub(super) data: &'a [f64],
    /// The sum of their squares.
    pub(super) total: f64,
    pub(super) candidates: Candidates,
    pub(super) tie: f64,
}

impl Joint<'_> {
    /// The best found with one more break than `fewer`. `guess` is another place to start from.
    pub(super) fn one_more(&self, fewer: &Dating, guess: Vec<usize>) -> Dating {
        let range = self.candidates.positions();
        if fewer.positions.len() == 1 && self.pair_work(&range) <= MAX_PAIR_WORK {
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

    fn pair_work(&self, range: &RangeInclusive<usize>) -> usize {
        (range.end() - range.start()) * self.data.len()
    }

    fn improve(&self, best: &mut Dating, other: Dating) -> bool {
        // The margin keeps rounding error from moving the breaks in a circle.
        let better = other.rss < best.rss * (1.0 - 1e-10) - self.tie;
        if better {
            *best = other;
        }
        better
    }

    fn move_singles(&self, mut best: Dating) -> Dating {
        let count = best.positions.len();
        let (mut index, mut settled) = (0, 0);
        while settled < count {
            let mut held = best.positions.clone();
            held.remove(index % count);
            let moved = self.best_single(&held).is_some_and(|new| self.improve(&mut best, new));
            settled = if moved { 0 } else { settled + 1 };
            index += 1;
        }
        best
    }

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

    /// The breaks at `held` and the best one more, if there is room for it.
    fn best_single(&self, held: &[usize]) -> Option<Dating> {
        let Candidates { first, last, spacing } = self.candidates;
        let n = self.data.len();
        let others = regressors(self.design, n, held);
        let mut rss = Profile::new(self.design, others, n, first..=last).rss(self.data, self.total);
        for position in held {
            let too_near = (position + 1).saturating_sub(spacing).max(first) - first
                ..(position + spacing).min(last + 1) - first;
            rss[too_near].fill(f64::MAX);
        }
        let (least, index) = earliest_best(&rss, self.tie);
        (least < f64::MAX).then(|| Dating::local(least, merged(held, &[first + index])))
    }

    /// The breaks at `held` and the best two more within `range`, which has room for them.
    fn best_pair(&self, held: &[usize], range: RangeInclusive<usize>) -> Dating {
        let (design, n, spacing) = (self.design, self.data.len(), self.candidates.spacing);
        let fixed = regressors(design, n, held);
        let best_partner = |position: usize| {
            let mut others = fixed.clone();
            extend(&mut others, design, design.shapes(), n, position);
            let profile = Profile::new(design, others, n, position + spacing..=*range.end());
            let (least, index) = earliest_best(&profile.rss(self.data, self.total), self.tie);
            (least, position + spacing + index)
        };
        let firsts = *range.start()..range.end() - spacing + 1;
        let floors: Vec<f64> = match Pairs::new(design, &fixed, self.data, range.clone()) {
            Some(pairs) => {
                let floor = |first| pairs.floor(first, spacing);
                firsts.clone().into_par_iter().with_min_len(256).map(floor).collect()
            }
            None => vec![0.0; firsts.len()],
        };
        let (lowest, likeliest) = earliest_best(&floors, 0.0);
        let reached = best_partner(firsts.start + likeliest).0.max(lowest);
        let unless_ruled_out = |(first, floor): (usize, f64)| match floor > reached + self.tie {
            true => (f64::MAX, 0),
            false => best_partner(first),
        };
        let (rss, partners): (Vec<f64>, Vec<usize>) =
            firsts.into_par_iter().zip(floors).with_min_len(64).map(unless_ruled_out).unzip();
        let (least, index) = earliest_best(&rss, self.tie);
        Dating::local(least, merged(held, &[range.start() + index, partners[index]]))
    }
}

fn merged(held: &[usize], added: &[usize]) -> Vec<usize> {
    let mut positions = [held, added].concat();
    positions.sort_unstable();
    positions
}
