//! The dynamic programme that splits a series at *breaks* into the stretches (*regimes*) that fit
//! it best. It adds one break at a time: the best m breaks of which the last is at position t
//! extend the best m − 1 breaks of which the last is at some earlier position.
//!
//! A break's *position* is the number of observations before it. A regime's *gain* is the sum of
//! squares that its mean or line explains, so the best partition has the largest total gain.
//! Gains within `tie` of each other count as equal, and breaks lie at least `spacing` apart. Of two
//! tied breaks, the later is chosen. The caller passes the series in reverse order, so that ties go
//! to the earliest dates of the original.

use std::ops::RangeInclusive;

use crate::numeric::{Candidates, earliest_best};

/// One stage of the recursion: the positions that the m-th break may take, with their best gains.
pub(super) struct BreakLayer {
    /// The possible positions of the break, in rising order.
    pub(super) positions: Vec<u32>,
    /// For each position, the largest total gain of the regimes up to a break there.
    pub(super) gains: Vec<f64>,
}

/// A model of a series in which each regime is fitted separately, by a mean or by a line.
pub(super) trait RegimeModel {
    /// The caller refuses a search as too slow if it has more pairs than this of a position for one
    /// break and a position for the next.
    const MAX_PAIRS: f64;

    /// Computes the running sums of `data` from which any regime's gain follows.
    fn new(data: &[f64]) -> Self;

    /// The number of observations.
    fn n(&self) -> usize;

    /// The gain of the regime from position `start` to position `end`.
    fn gain(&self, start: usize, end: usize) -> f64;

    /// Lists the positions of each break in the partitions whose gain is within the margin of the
    /// best for one of these numbers of breaks, if the model has a quick way to find them.
    fn shortlist(
        &self,
        _candidates: Candidates,
        _counts: &RangeInclusive<usize>,
        _margin: f64,
    ) -> Option<Vec<Vec<u32>>> {
        None
    }

    /// Adds a break after those of `before`. Returns, for each position in `ends`, the best total
    /// gain up to it, and the position of the previous break that achieves this gain.
    fn extend(
        &self,
        before: &BreakLayer,
        ends: &[u32],
        spacing: u32,
        tie: f64,
    ) -> (Vec<f64>, Vec<u32>);
}

/// The best partition for one number of breaks.
pub(super) struct BestPartition {
    /// The total gain of all the regimes.
    pub(super) gain: f64,
    /// The positions of the breaks in the reversed data, from the last to the first.
    pub(super) positions: Vec<usize>,
}

/// What is kept of a layer in order to trace the best partition back from its last break.
struct BackLinks {
    /// The possible positions of the layer's break, in rising order.
    ends: Vec<u32>,
    /// For each of `ends`, the best position of the break before it.
    earlier: Vec<u32>,
}

/// Finds the best partition for each number of breaks in `counts`. `allowed_positions` lists the
/// rising positions at which the first break may lie, then those of the second, and so on.
pub(super) fn best_partitions(
    regimes: &impl RegimeModel,
    allowed_positions: Vec<Vec<u32>>,
    spacing: u32,
    counts: RangeInclusive<usize>,
    tie: f64,
) -> Vec<BestPartition> {
    let mut layer = BreakLayer { positions: Vec::new(), gains: Vec::new() };
    let mut links: Vec<BackLinks> = Vec::new();
    let mut partitions = Vec::new();
    for (count, mut positions) in (1..).zip(allowed_positions) {
        let (gains, earlier) = if let Some(first) = layer.positions.first() {
            positions.retain(|&position| position >= first + spacing);
            regimes.extend(&layer, &positions, spacing, tie)
        } else {
            (positions.iter().map(|&end| regimes.gain(0, end as usize)).collect(), Vec::new())
        };
        links.push(BackLinks { ends: positions.clone(), earlier });
        layer = BreakLayer { positions, gains };
        if counts.contains(&count) {
            // Add the final regime and choose the last break. `earliest_best` finds the first of
            // the least values, so the totals are negated and listed from the latest position.
            let loss =
                |(gain, &start): (&f64, &u32)| -gain - regimes.gain(start as usize, regimes.n());
            let losses: Vec<f64> =
                layer.gains.iter().zip(&layer.positions).map(loss).rev().collect();
            let (least, from_end) = earliest_best(&losses, tie);
            // Follow the links back from that break to the first.
            let mut chain = vec![layer.positions[losses.len() - 1 - from_end]];
            for BackLinks { ends, earlier } in links[1..].iter().rev() {
                chain.push(earlier[ends.partition_point(|&end| end < chain[chain.len() - 1])]);
            }
            let positions = chain.into_iter().map(|position| position as usize).collect();
            partitions.push(BestPartition { gain: -least, positions });
        }
    }
    partitions
}
