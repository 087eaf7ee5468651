//! The entry point of the search for least-squares break dates in a series whose *regimes* (the
//! stretches between breaks) each have a separate mean, or a separate line.
//!
//! It takes the data and the candidate positions, and returns the best breaks and their residual
//! sum of squares for each number of breaks asked for. A break's *position* is the number of
//! observations before it. Hopeless positions are ruled out first, and a dynamic programme then
//! maximises the *gain*: the sum of squares that the regimes' means or lines explain.

use std::ops::RangeInclusive;

use super::layers::{BestPartition, RegimeModel, best_partitions};
use super::lines::LineRegimes;
use super::means::MeanRegimes;
use super::narrow::possible_positions;
use crate::numeric::{Candidates, sum_of_squares};
use crate::{Error, Result};

/// Sums of squares are tied when they differ by less than this share of the total.
pub(crate) const TIE_TOLERANCE: f64 = 16.0 * f64::EPSILON;
/// The limit on breaks times observations, to which the memory of a search is proportional.
const MAX_TABLE_ENTRIES: usize = 50_000_000;

/// The best way to split the series with a given number of breaks.
pub(crate) struct Partition {
    /// The positions of the breaks, in rising order.
    pub(crate) positions: Vec<usize>,
    /// The residual sum of squares over all the regimes.
    pub(crate) rss: f64,
}

/// Finds the best partition for each number of breaks in `counts`, which must not include 0. Each
/// regime has a mean if `degree` is 0, and a line if it is 1. `candidates` gives the first and last
/// positions allowed, and the least distance between two breaks. Ties go to the earliest dates.
///
/// The overall mean or line must already be removed from `data`. Rounding error and the tolerance
/// for ties grow with the total sum of squares, which a high level or a steep trend would inflate.
pub(crate) fn trend_partitions(
    degree: usize,
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Partition>> {
    match degree {
        0 => search::<MeanRegimes>(data, candidates, counts),
        _ => search::<LineRegimes>(data, candidates, counts),
    }
}

/// The error for a search that would take too much time or memory.
pub(crate) fn search_too_large(count: usize, n: usize) -> Error {
    let message = format!("the search for {count} such breaks in {n} observations is too large");
    Error::invalid("count", message)
}

/// Runs the search. `R` computes the gain of any regime, for a mean or for a line.
fn search<R: RegimeModel>(
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Partition>> {
    let (n, most, total) = (data.len(), *counts.end(), sum_of_squares(data));
    if most * n > MAX_TABLE_ENTRIES {
        return Err(search_too_large(most, n));
    }
    // The dynamic programme prefers the later of two tied breaks, so it is given the data reversed.
    let reversed: Vec<f64> = data.iter().rev().copied().collect();
    let Candidates { first, last, spacing } = candidates;
    let regimes = R::new(&reversed);
    let candidates = Candidates { first: n - last, last: n - first, spacing };
    // `allowed[0]` lists the positions that are still possible for the first break, `allowed[1]`
    // those for the second, and so on. The time can grow with the number of pairs of positions of
    // one break and the next, so that is limited.
    let allowed = possible_positions(&regimes, &reversed, candidates, counts.clone());
    let pairs = allowed.windows(2).map(|pair| pair[0].len() as f64 * pair[1].len() as f64);
    if pairs.sum::<f64>() > R::MAX_PAIRS {
        return Err(search_too_large(most, n));
    }
    // The search gives its positions in the reversed data in falling order, so they rise once they
    // are mirrored back.
    let restore = |BestPartition { gain, positions }| Partition {
        positions: positions.iter().map(|position| n - position).collect(),
        rss: total - gain,
    };
    let partitions =
        best_partitions(&regimes, allowed, spacing as u32, counts, TIE_TOLERANCE * total);
    Ok(partitions.into_iter().map(restore).collect())
}
