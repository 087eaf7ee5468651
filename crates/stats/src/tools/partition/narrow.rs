//! Speeds up the search for the *breaks* that cut a series into the stretches (*regimes*) with the
//! least residual sum of squares (RSS), when each regime is fitted by its own mean or line. It
//! rules out positions at which no break of the best such *partition* can lie. A *position* is the
//! number of observations before a break.
//!
//! The possible positions of each break (its *layer*) are grouped into blocks. Leaving out the
//! observations inside the breaks' blocks can only lower the RSS, which gives a lower bound for all
//! partitions with a break in a given block. A block is dropped if its bound exceeds the RSS of a
//! known partition; the rest are split, and this is repeated. It rules out most positions in
//! trending and persistent series, which are those that the search itself is slowest on. For means
//! in a short series, the shortlist of `all_pairs` takes the place of these bounds.

use std::ops::RangeInclusive;

use super::layers::RegimeModel;
use crate::numeric::{Candidates, running_sums, sum_of_squares};

/// A series shorter than this is not narrowed, since searching all its positions is faster.
const MIN_OBSERVATIONS: usize = 500;
/// Beyond this number of breaks, the blocks leave out so many observations that the bounds are
/// useless.
const MAX_BREAKS: usize = 50;
/// A block is dropped only if its bound is too high by this share of the total sum of squares,
/// which is far above rounding error.
const MARGIN: f64 = 1e-9;

/// The consecutive positions from `first` to `last`, both included.
#[derive(Clone, Copy)]
struct PositionBlock {
    first: usize,
    last: usize,
}

impl PositionBlock {
    fn at(position: usize) -> Self {
        Self { first: position, last: position }
    }
}

/// The number of positions in all the blocks together.
fn width(blocks: &[PositionBlock]) -> usize {
    blocks.iter().map(|block| block.last - block.first + 1).sum()
}

/// Lists the positions at which the first break may lie, then those of the second, and so on. The
/// lists cover the best partition for every number of breaks in `counts`. `candidates` gives the
/// first and last position allowed for any break, and the least distance between two.
pub(super) fn possible_positions(
    regimes: &impl RegimeModel,
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Vec<Vec<u32>> {
    if let Some(lists) = regimes.shortlist(candidates, &counts, MARGIN * sum_of_squares(data)) {
        return lists;
    }
    let Candidates { first, last, spacing } = candidates;
    let squares = running_sums(data.iter().map(|value| value * value));
    let bounds = RssBounds { regimes, squares, spacing };
    let mut union = vec![Vec::new(); *counts.end()];
    for count in counts {
        // All the positions of a break that leave room for the `earlier` and the `later` ones.
        let whole = |earlier: usize| {
            let later = count - 1 - earlier;
            vec![PositionBlock { first: first + earlier * spacing, last: last - later * spacing }]
        };
        let mut layers: Vec<Vec<PositionBlock>> = (0..count).map(whole).collect();
        if data.len() >= MIN_OBSERVATIONS && count <= MAX_BREAKS {
            bounds.narrow(&mut layers);
        }
        union.iter_mut().zip(layers).for_each(|(all, blocks)| all.extend(blocks));
    }
    union.into_iter().map(positions).collect()
}

/// Lists the positions in these blocks, which may overlap, once each and in rising order.
fn positions(mut blocks: Vec<PositionBlock>) -> Vec<u32> {
    blocks.sort_unstable_by_key(|block| block.first);
    let mut positions: Vec<u32> = Vec::new();
    for block in blocks {
        let unseen = positions.last().map_or(0, |last| last + 1);
        positions.extend(unseen.max(block.first as u32)..block.last as u32 + 1);
    }
    positions
}

/// Cuts the blocks into about `target_count` smaller ones.
fn split(blocks: &[PositionBlock], target_count: usize) -> Vec<PositionBlock> {
    let size = width(blocks).div_ceil(target_count);
    let parts = |&PositionBlock { first, last }: &PositionBlock| {
        (first..=last)
            .step_by(size)
            .map(move |first| PositionBlock { first, last: last.min(first + size - 1) })
    };
    blocks.iter().flat_map(parts).collect()
}

/// Lower bounds on the RSS of the regimes of one series.
struct RssBounds<'a, R> {
    /// Gives a regime's `gain`: the sum of squares that its mean or line explains.
    regimes: &'a R,
    /// The running sums of the squared observations.
    squares: Vec<f64>,
    /// The least distance between two breaks.
    spacing: usize,
}

impl<R: RegimeModel> RssBounds<'_, R> {
    /// Splits and drops the blocks of each break, until a round removes little or few are left.
    fn narrow(&self, layers: &mut [Vec<PositionBlock>]) {
        let n = self.regimes.n();
        let (start, end) = (PositionBlock::at(0), PositionBlock::at(n));
        let forwards = |from, to| self.least_rss(from, to);
        let backwards = |from, to| self.least_rss(to, from);
        let total_width =
            |layers: &[Vec<PositionBlock>]| layers.iter().map(|l| width(l)).sum::<usize>();
        let mut best_known_rss = f64::INFINITY;
        loop {
            let before = total_width(layers);
            layers.iter_mut().for_each(|blocks| *blocks = split(blocks, n.isqrt()));
            // The best partition with its breaks in the middles of blocks is a real one, so its RSS
            // is an upper bound on the least RSS.
            let middle =
                |block: &PositionBlock| PositionBlock::at(block.first.midpoint(block.last));
            let middles: Vec<Vec<PositionBlock>> =
                layers.iter().map(|blocks| blocks.iter().map(middle).collect()).collect();
            let to_middles = least_costs(start, middles.iter(), forwards);
            for (rss, &block) in to_middles[layers.len() - 1].iter().zip(&middles[layers.len() - 1])
            {
                best_known_rss = best_known_rss.min(rss + forwards(block, end));
            }

            // A block's lower bound is the least RSS before it (its head) plus that after it
            // (tail).
            let heads = least_costs(start, layers.iter(), forwards);
            let tails = least_costs(end, layers.iter().rev(), backwards);
            let through_first = heads[0].iter().zip(&tails[layers.len() - 1]).map(|(a, b)| a + b);
            // If rounding puts even the lowest bound above the best known RSS, its blocks must
            // stay.
            let lowest = through_first.fold(f64::INFINITY, f64::min);
            let limit = best_known_rss.max(lowest) + MARGIN * self.squares[n];
            for ((blocks, heads), tails) in layers.iter_mut().zip(heads).zip(tails.iter().rev()) {
                let mut bounds = heads.iter().zip(tails).map(|(head, tail)| head + tail);
                blocks.retain(|_| bounds.next().is_some_and(|bound| bound <= limit));
            }
            let after = total_width(layers);
            if 10 * after > 9 * before || after < layers.len() * n.isqrt() {
                return;
            }
        }
    }

    /// A lower bound on the RSS of a regime that starts in the block `from` and ends in `to`: the
    /// RSS of the observations between the blocks, or 0 if there are fewer than two. It is infinite
    /// if two breaks in those blocks would lie too close together.
    #[inline(always)]
    fn least_rss(&self, from: PositionBlock, to: PositionBlock) -> f64 {
        let between_breaks = from.first > 0 && to.last < self.regimes.n();
        if between_breaks && to.last < from.first + self.spacing {
            f64::INFINITY
        } else if to.first < from.last + 2 {
            0.0
        } else {
            self.squares[to.first]
                - self.squares[from.last]
                - self.regimes.gain(from.last, to.first)
        }
    }
}

/// For each layer, the least cost of reaching each of its blocks from `origin`, along a path
/// through one block of each earlier layer.
fn least_costs<'a>(
    origin: PositionBlock,
    layers: impl Iterator<Item = &'a Vec<PositionBlock>>,
    cost: impl Fn(PositionBlock, PositionBlock) -> f64,
) -> Vec<Vec<f64>> {
    let (mut costs, origin) = (vec![vec![0.0]], [origin]);
    let mut previous = &origin[..];
    for blocks in layers {
        let mut least = vec![f64::INFINITY; blocks.len()];
        for (&from, so_far) in previous.iter().zip(&costs[costs.len() - 1]) {
            for (least, &to) in least.iter_mut().zip(blocks) {
                *least = least.min(so_far + cost(from, to));
            }
        }
        costs.push(least);
        previous = blocks;
    }
    costs.split_off(1)
}
