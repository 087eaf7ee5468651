//! Shortlists the positions of breaks in the mean of a short series, by trying every pair of
//! positions for two neighbouring breaks. In SIMD lanes that is faster than ruling pairs out.
//!
//! A *position* is the number of observations before a break, and a *layer* holds the positions
//! that one break may take. The *gain* of a stretch between breaks is the sum of squares that its
//! mean explains. A pass forwards finds the best total gain up to each position of each layer. A
//! pass backwards keeps the positions of the partitions that come close to the best. The choice
//! among those, which depends on rounding and on the rule for ties, is left to `layers`.

use std::ops::RangeInclusive;

use crate::numeric::lanes::*;
use crate::numeric::{Candidates, earliest_best};

/// With more positions than this for one break, it is faster to rule pairs out.
const MAX_WIDTH: usize = 1000;
/// More positions than this are kept for a break only if many partitions tie, as in an exact fit.
/// Going back from each of them would take longer than the search that the list is to shorten.
const MAX_KEPT: usize = 16;
/// The number of vectors of running maxima, so that one comparison need not wait for another.
const VECTORS: usize = 4;
/// The number of positions whose best gains are found together.
const GROUP: usize = VECTORS * LANES;

/// Lists the positions of each break in the partitions whose gain is within `margin` of the best
/// for some number of breaks in `counts`, or returns `None` if there are too many. `sums`
/// holds the sum of the first k observations, for k from 0 to n.
pub(super) fn shortlist(
    sums: &[f64],
    Candidates { first, last, spacing }: Candidates,
    counts: &RangeInclusive<usize>,
    margin: f64,
) -> Option<Vec<Vec<u32>>> {
    // Layers are numbered from 0. Each starts `spacing` after the one before, so the i-th position
    // of one layer may precede the j-th of the next if i ≤ j.
    let offset = |layer: usize| first + layer * spacing;
    let width = |layer: usize| last + 1 - offset(layer.max(counts.start() - 1));
    if width(0) > MAX_WIDTH {
        return None;
    }
    let sums_in = |layer: usize| &sums[offset(layer)..][..width(layer)];
    let mut reciprocals = vec![f64::NAN; GROUP];
    reciprocals.extend((0..width(0) + GROUP).map(|excess| 1.0 / (spacing + excess) as f64));
    let mut gains = vec![gains_from(0.0, sums_in(0), first as f64)];
    for layer in 1..*counts.end() {
        gains.push(best_gains(&gains[layer - 1], sums_in(layer - 1), sums_in(layer), &reciprocals));
    }

    let (n, mut lists) = (sums.len() - 1, vec![Vec::new(); gains.len()]);
    // The positions at which a regime that starts in the current layer may end.
    let mut ends: Vec<usize> = Vec::new();
    for (layer, gains) in gains.iter().enumerate().rev() {
        ends.extend(counts.contains(&(layer + 1)).then_some(n));
        let mut kept = vec![false; gains.len()];
        for &end in &ends {
            let longest = end - offset(layer);
            let usable = if end == n { gains.len() } else { longest - spacing + 1 };
            let mut losses = gains_from(sums[end], &sums_in(layer)[..usable], -(longest as f64));
            losses.iter_mut().zip(gains).for_each(|(loss, gain)| *loss = -*loss - gain);
            let (least, from) = earliest_best(&losses, margin);
            kept[from] = true;
            for (kept, &loss) in kept.iter_mut().zip(&losses).skip(from) {
                *kept |= loss <= least + margin;
            }
        }
        ends = (offset(layer)..).zip(kept).filter_map(|(end, kept)| kept.then_some(end)).collect();
        if ends.len() > MAX_KEPT {
            return None;
        }
        lists[layer] = ends.iter().map(|&end| end as u32).collect();
    }
    Some(lists)
}

/// Returns the gains of the regimes between a fixed position, where the running sum is `anchor`,
/// and consecutive positions with the running `sums`. The first of those lies `distance` after the
/// fixed one, or before it if that is negative.
fn gains_from(anchor: f64, sums: &[f64], distance: f64) -> Vec<f64> {
    let gain = |(index, sum): (usize, &f64)| {
        (sum - anchor).powi(2) / (distance + f64::from(index as i32)).abs()
    };
    sums.iter().enumerate().map(gain).collect()
}

/// Returns the best total gain up to each position of a layer with the running sums `ends`, from
/// the `gains` and the running sums `starts` of the layer before. `reciprocals[GROUP + j − i]` is
/// 1/(the distance from start i to end j). It is NaN if j < i, so that such a pair never wins.
fn best_gains(gains: &[f64], starts: &[f64], ends: &[f64], reciprocals: &[f64]) -> Vec<f64> {
    let mut found = ends.to_vec();
    found.resize(ends.len().next_multiple_of(GROUP), 0.0);
    vectorised!(|simd| {
        // Each group holds the running sums at its ends, until their gains replace them.
        let groups = found.as_chunks_mut::<LANES>().0.as_chunks_mut::<VECTORS>().0;
        for (index, group) in groups.iter_mut().enumerate() {
            let (sums, mut best) = (*group, [splat(simd, 0.0); VECTORS]);
            let windows = reciprocals[1..(index + 2) * GROUP].windows(GROUP).rev();
            for ((&gain, &start), window) in gains.iter().zip(starts).zip(windows) {
                for ((best, sums), scales) in best.iter_mut().zip(&sums).zip(window.as_chunks().0) {
                    let sum = load(simd, sums) - start;
                    let total = (sum * sum).mul_add(load(simd, scales), splat(simd, gain));
                    *best = greater(*best, total);
                }
            }
            for (lanes, best) in group.iter_mut().zip(best) {
                *lanes = best.to_array();
            }
        }
    });
    found.truncate(ends.len());
    found
}
