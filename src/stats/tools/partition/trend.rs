//! Partitions into regimes that each have a mean or a line.

use std::ops::RangeInclusive;

use super::layers::{RegimeModel, best_partitions};
use super::lines::Lines;
use super::means::Means;
use super::narrow::possible_places;
use crate::stats::numeric::{Candidates, sum_of_squares};
use crate::stats::{Error, Result};

/// Sums of squares are tied when they differ by less than this share of the total.
pub(crate) const TIE: f64 = 16.0 * f64::EPSILON;
/// The limit on breaks times observations, which is the memory that a search needs.
const MAX_CELLS: usize = 50_000_000;

pub(crate) struct Partition {
    pub(crate) positions: Vec<usize>,
    pub(crate) rss: f64,
}

/// The best partition for each number of breaks in `counts`, none of them 0, when each regime has a
/// mean or, for a `degree` of 1, a line. The data are free of the unbroken trend. Ties go to the
/// earliest dates.
pub(crate) fn trend_partitions(
    degree: usize,
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Partition>> {
    match degree {
        0 => search::<Means>(data, candidates, counts),
        _ => search::<Lines>(data, candidates, counts),
    }
}

pub(crate) fn too_large(count: usize, n: usize) -> Error {
    let message = format!("the search for {count} such breaks in {n} observations is too large");
    Error::invalid("count", message)
}

fn search<R: RegimeModel>(
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Partition>> {
    let (n, most, total) = (data.len(), *counts.end(), sum_of_squares(data));
    if most * n > MAX_CELLS {
        return Err(too_large(most, n));
    }
    let reversed: Vec<f64> = data.iter().rev().copied().collect();
    let Candidates { first, last, spacing } = candidates;
    let regimes = R::new(&reversed);
    let candidates = Candidates { first: n - last, last: n - first, spacing };
    let places = possible_places(&regimes, &reversed, candidates, counts.clone());
    let pairs = places.windows(2).map(|pair| pair[0].len() as f64 * pair[1].len() as f64);
    if pairs.sum::<f64>() > R::MAX_PAIRS {
        return Err(too_large(most, n));
    }
    let restore = |(gain, positions): (f64, Vec<usize>)| Partition {
        positions: positions.iter().map(|position| n - position).collect(),
        rss: total - gain,
    };
    let partitions = best_partitions(&regimes, places, spacing as u32, counts, TIE * total);
    Ok(partitions.into_iter().map(restore).collect())
}
