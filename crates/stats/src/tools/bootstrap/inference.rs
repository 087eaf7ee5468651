//! P-values and critical values from `reps` simulated values (*draws*) of a test statistic under
//! the null hypothesis.
//!
//! The statistic of the data counts as one more draw, so p = (k + 1)/(reps + 1) if k draws are at
//! least as extreme as it is.

use std::ops::RangeInclusive;

use crate::numeric::{LEVELS, exact_floor};
use crate::{Alternative, Error, Result};

/// Refuses a number of draws outside the `allowed` range.
pub fn check_reps(reps: usize, allowed: RangeInclusive<usize>) -> Result<()> {
    if allowed.contains(&reps) {
        return Ok(());
    }
    let (fewest, most) = allowed.into_inner();
    Err(Error::invalid("reps", format!("`reps` must be from {fewest} to {most}, not {reps}")))
}

/// The p-value when `as_extreme` of `reps` draws are at least as extreme as the data.
pub fn simulated_p_value(as_extreme: usize, reps: usize) -> f64 {
    (as_extreme + 1) as f64 / (reps + 1) as f64
}

/// The p-value of a test that rejects when `observed` is large.
pub fn upper_tail(draws: impl ExactSizeIterator<Item = f64>, observed: f64) -> f64 {
    let reps = draws.len();
    simulated_p_value(draws.filter(|&draw| draw >= observed).count(), reps)
}

/// The p-value of a test that rejects on the side `alternative`. A two-sided test doubles the
/// smaller tail, since the draws are seldom centred on zero.
pub fn p_value_among(draws: &[f64], observed: f64, alternative: Alternative) -> f64 {
    let tail = |sign: f64| upper_tail(draws.iter().map(|draw| sign * draw), sign * observed);
    match alternative {
        Alternative::Greater => tail(1.0),
        Alternative::Less => tail(-1.0),
        Alternative::TwoSided => (2.0 * tail(1.0).min(tail(-1.0))).min(1.0),
    }
}

/// Returns the index, among `reps` draws in increasing order, of the one that a statistic must
/// exceed to have a p-value of at most `level`. Returns `reps` if the draws are too few for that.
pub(crate) fn critical_rank(level: f64, reps: usize) -> usize {
    // `exact_floor` is a floor that forgives a product just short of a whole number by rounding.
    reps - exact_floor(level * (reps + 1) as f64)
}

/// Returns the upper critical values at the `LEVELS` 10%, 5% and 1%, leaving out any for which the
/// draws are too few.
pub fn critical_draws(mut draws: Vec<f64>) -> Vec<f64> {
    let reps = draws.len();
    let ranks = LEVELS.iter().map(|&level| critical_rank(level, reps)).filter(|&rank| rank < reps);
    // The ranks rise, so each search can skip the draws that the last one put below its own rank.
    let mut skipped = 0;
    let select = |rank: usize| {
        let value = *draws[skipped..].select_nth_unstable_by(rank - skipped, f64::total_cmp).1;
        skipped = rank;
        value
    };
    ranks.map(select).collect()
}
