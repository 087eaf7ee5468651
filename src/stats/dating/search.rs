//! The positions that minimise a design's residual sum of squares, by the search that suits it.

use std::ops::RangeInclusive;

use multiversion::multiversion;

use super::joint::Joint;
use super::lines::Lines;
use super::mean_shifts::Means;
use super::narrow::possible_places;
use super::partition::{Regimes, best_partitions};
use super::profile::{Profile, rss_at};
use super::{Change, Design};
use crate::stats::numeric::{Candidates, centered, differences, sum_of_squares};
use crate::stats::{Error, Result, Warning};

/// Sums of squares are tied when they differ by less than this share of the total.
const TIE: f64 = 16.0 * f64::EPSILON;
/// Limits on breaks times observations, which is the memory that a search needs.
const MAX_SEPARATE_CELLS: usize = 50_000_000;
const MAX_JOINT_CELLS: usize = 10_000_000;
const MAX_JOINT_BREAKS: usize = 20;

/// The outcome of a search for some number of breaks.
#[derive(Clone, Debug)]
pub(crate) struct Dating {
    pub(crate) positions: Vec<usize>,
    pub(super) rss: f64,
    /// Whether the positions are known to be the best of all.
    pub(super) exhaustive: bool,
    /// For one break, the sum of squares at each candidate.
    pub(super) process: Vec<f64>,
}

impl Dating {
    pub(super) fn local(rss: f64, positions: Vec<usize>) -> Self {
        Self { positions, rss, exhaustive: false, process: Vec::new() }
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        let message = "the search was not exhaustive, so other dates may fit better than these";
        (!self.exhaustive).then(|| Warning::new(message))
    }

    fn global(rss: f64, positions: Vec<usize>) -> Self {
        Self { exhaustive: true, ..Self::local(rss, positions) }
    }
}

/// The difference below which two sums of squares of these data count as equal.
pub(super) fn tie(design: Design, data: &[f64]) -> f64 {
    if design.rho == 0.0 {
        return TIE * sum_of_squares(data);
    }
    TIE * sum_of_squares(&design.quasi_difference(data)[1..])
}

/// The best `count` breaks, for data that are free of the unbroken trend.
pub(crate) fn date_breaks(
    design: Design,
    data: &[f64],
    candidates: Candidates,
    count: usize,
) -> Result<Dating> {
    Ok(search(design, data, candidates, count..=count)?.remove(0))
}

/// The best breaks for each of `counts`.
pub(super) fn search(
    design: Design,
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Dating>> {
    check_room(design, data.len(), candidates, *counts.end())?;
    let mut datings = Vec::new();
    if counts.contains(&0) {
        datings.push(Dating::global(rss_at(design, data, &[]), Vec::new()));
    }
    if counts.contains(&1) {
        datings.push(one_break(design, data, candidates));
    }
    if *counts.end() >= 2 {
        datings.extend(several(design, data, candidates, *counts.start().max(&2)..=*counts.end())?);
    }
    Ok(datings)
}

fn check_room(design: Design, n: usize, candidates: Candidates, count: usize) -> Result<()> {
    let spacing = candidates.spacing;
    if count > candidates.capacity() {
        return Err(Error::too_few(format!(
            "{count} breaks do not fit at least {spacing} observations apart; \
             `trim` and `spacing` leave room for {}",
            candidates.capacity()
        )));
    }
    if n <= design.coefficients(count) {
        let breaks = if count == 1 { "a break".to_owned() } else { format!("{count} breaks") };
        return Err(Error::too_few(format!("{n} observations are too few for {breaks}")));
    }
    Ok(())
}

fn one_break(design: Design, data: &[f64], candidates: Candidates) -> Dating {
    let process = Profile::first(design, data.len(), candidates.positions()).rss(data);
    let (rss, index) = earliest_best(&process, tie(design, data));
    Dating { process, ..Dating::global(rss, vec![candidates.first + index]) }
}

fn too_large(count: usize, n: usize) -> Error {
    let message = format!("the search for {count} such breaks in {n} observations is too large");
    Error::invalid("count", message)
}

fn several(
    design: Design,
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Dating>> {
    if design == Design::levels(Change::Mean) {
        return separate::<Means>(data, candidates, counts);
    }
    if design == Design::levels(Change::Both) {
        return separate::<Lines>(data, candidates, counts);
    }
    if design == (Design { rho: 1.0, ..Design::levels(Change::Slope) }) {
        return in_differences(data, candidates, counts);
    }
    let (n, most) = (data.len(), *counts.end());
    if most > MAX_JOINT_BREAKS || most * n > MAX_JOINT_CELLS {
        return Err(too_large(most, n));
    }
    let guesses = if matches!(design.change, Change::Mean | Change::Level) {
        separate::<Means>(data, candidates, 2..=most)?
    } else {
        in_differences(data, candidates, 2..=most)?
    };
    let joint = Joint { design, data, candidates, tie: tie(design, data) };
    let mut datings = vec![one_break(design, data, candidates)];
    for guess in guesses {
        datings.push(joint.one_more(&datings[datings.len() - 1], guess.positions));
    }
    Ok(datings.split_off(counts.start() - 1))
}

/// Breaks in the slope, as breaks in the mean of the differences.
fn in_differences(
    data: &[f64],
    levels: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Dating>> {
    let candidates = Candidates { first: levels.first - 1, last: levels.last - 1, ..levels };
    let mut datings = separate::<Means>(&centered(&differences(data)), candidates, counts)?;
    datings.iter_mut().flat_map(|dating| &mut dating.positions).for_each(|position| *position += 1);
    Ok(datings)
}

fn separate<R: Regimes>(
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Dating>> {
    let (n, most, total) = (data.len(), *counts.end(), sum_of_squares(data));
    if most * n > MAX_SEPARATE_CELLS {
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
    let restore = |(gain, positions): (f64, Vec<usize>)| {
        Dating::global(total - gain, positions.iter().map(|position| n - position).collect())
    };
    let partitions = best_partitions(&regimes, places, spacing as u32, counts, TIE * total);
    Ok(partitions.into_iter().map(restore).collect())
}

/// The least value, and the first index at which it is reached to within `tie`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn earliest_best(values: &[f64], tie: f64) -> (f64, usize) {
    let (chunks, rest) = values.as_chunks::<16>();
    let mut lanes = [f64::MAX; 16];
    for chunk in chunks {
        for (lane, &value) in lanes.iter_mut().zip(chunk) {
            *lane = if value < *lane { value } else { *lane };
        }
    }
    let least = lanes.iter().chain(rest).fold(f64::MAX, |a, &b| if b < a { b } else { a });
    let ties = |value: &f64| *value <= least + tie;
    let holds_tie = |chunk: &[f64; 16]| chunk.iter().fold(false, |any, value| any | ties(value));
    let skipped = 16 * chunks.iter().position(holds_tie).unwrap_or(chunks.len());
    (least, skipped + values[skipped..].iter().position(ties).unwrap_or(0))
}
