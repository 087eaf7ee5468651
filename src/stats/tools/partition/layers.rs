//! One break at a time: the best m breaks before t extend the best m − 1 before some earlier break.
//!
//! A regime's *gain* is the sum of squares that its own coefficients explain. The data come
//! reversed, so that preferring the later of two tied breaks here gives the earliest dates.

use std::ops::RangeInclusive;

use crate::stats::numeric::earliest_best;

/// The best gain up to each of some positions, given that a break lies there.
pub(super) struct Layer {
    pub(super) positions: Vec<u32>,
    pub(super) gains: Vec<f64>,
}

/// A model in which each regime is fitted on its own.
pub(super) trait RegimeModel {
    /// The most pairs of neighbouring breaks that [`RegimeModel::extend`] may be given in all.
    const MAX_PAIRS: f64;

    fn new(data: &[f64]) -> Self;

    fn n(&self) -> usize;

    /// The gain of the regime from position `start` to position `end`.
    fn gain(&self, start: usize, end: usize) -> f64;

    /// For each of `ends`, the best total gain and the position of the break before it.
    fn extend(&self, before: &Layer, ends: &[u32], spacing: u32, tie: f64) -> (Vec<f64>, Vec<u32>);
}

/// The total gain and the positions of the best partition, for each number of breaks in `counts`.
/// `places` has the rising positions at which the first break may lie, then the second, and so on.
pub(super) fn best_partitions(
    regimes: &impl RegimeModel,
    places: Vec<Vec<u32>>,
    spacing: u32,
    counts: RangeInclusive<usize>,
    tie: f64,
) -> Vec<(f64, Vec<usize>)> {
    let mut layer = Layer { positions: Vec::new(), gains: Vec::new() };
    let mut links: Vec<(Vec<u32>, Vec<u32>)> = Vec::new();
    let mut partitions = Vec::new();
    for (count, mut positions) in (1..).zip(places) {
        let (gains, earlier) = if let Some(first) = layer.positions.first() {
            positions.retain(|&position| position >= first + spacing);
            regimes.extend(&layer, &positions, spacing, tie)
        } else {
            (positions.iter().map(|&end| regimes.gain(0, end as usize)).collect(), Vec::new())
        };
        links.push((positions.clone(), earlier));
        layer = Layer { positions, gains };
        if counts.contains(&count) {
            let loss =
                |(gain, &start): (&f64, &u32)| -gain - regimes.gain(start as usize, regimes.n());
            let losses: Vec<f64> =
                layer.gains.iter().zip(&layer.positions).map(loss).rev().collect();
            let (least, from_end) = earliest_best(&losses, tie);
            let mut chain = vec![layer.positions[losses.len() - 1 - from_end]];
            for (ends, earlier) in links[1..].iter().rev() {
                chain.push(earlier[ends.partition_point(|&end| end < chain[chain.len() - 1])]);
            }
            partitions
                .push((-least, chain.into_iter().map(|position| position as usize).collect()));
        }
    }
    partitions
}
