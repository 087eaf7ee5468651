//! Finds the break positions that minimise the residual sum of squares (RSS) of a broken trend. A
//! *position* is the number of observations before a break, the *candidates* are the positions
//! allowed, and a *regime* is the stretch between two breaks.
//!
//! The algorithm depends on the *design*, which is the form of the regression. Its `change` says
//! what breaks: the `Mean` of a series without a trend, or the `Level`, the `Slope` or `Both` of a
//! linear trend. Its `rho` is the ρ with which all variables are transformed to y_t − ρ·y_{t−1}.
//! The plain regression, with ρ = 0 and no lag of the series as a regressor, is *in levels*.
//!
//! One break is tried at every candidate. Several are found exactly by dynamic programming if the
//! regimes can be fitted separately, in levels or in differences. Otherwise the dates from such a
//! fit are only the first guess of [`JointSearch`], which moves breaks until the RSS stops falling,
//! and so may end at a local optimum.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use super::design::DatingRegression;
use super::joint::JointSearch;
use super::profile::{RssProfile, rss_at};
use crate::caution::Caution;
use crate::numeric::{Candidates, centered, differences, earliest_best, sum_of_squares};
use crate::tools::partition::{TIE_TOLERANCE, search_too_large, trend_partitions};
use crate::{Change, Error, Result, Warning};

/// The limit on breaks times observations in a joint search, whose memory is proportional to that.
const MAX_JOINT_SIZE: usize = 10_000_000;
/// The most breaks in a joint search.
const MAX_JOINT_BREAKS: usize = 20;

/// The outcome of a search for some number of breaks.
#[derive(Clone, Debug)]
pub(crate) struct Dating {
    pub(crate) positions: Vec<usize>,
    pub(crate) rss: f64,
    /// Whether the positions are known to be the best of all.
    pub(crate) exhaustive: bool,
    /// For one break, the RSS at each candidate position; empty for other numbers of breaks.
    pub(crate) process: Vec<f64>,
}

impl Dating {
    /// Breaks from a local search, which other positions may beat.
    pub(super) fn local(rss: f64, positions: Vec<usize>) -> Self {
        Self { positions, rss, exhaustive: false, process: Vec::new() }
    }

    /// Warns if the positions are not known to be the best of all.
    pub(crate) fn warning(&self) -> Option<Warning> {
        let message = "the search was not exhaustive, so other dates may fit better than these";
        (!self.exhaustive).then(|| Warning::new(Caution::UncertainOptimum, message))
    }

    /// Breaks that are known to be the best of all.
    fn global(rss: f64, positions: Vec<usize>) -> Self {
        Self { exhaustive: true, ..Self::local(rss, positions) }
    }
}

/// The difference below which two sums of squares of these data count as equal.
pub(crate) fn tie_tolerance(design: DatingRegression, data: &[f64]) -> f64 {
    if design.rho == 0.0 {
        return TIE_TOLERANCE * sum_of_squares(data);
    }
    transformed_tolerance(&design.quasi_difference(data))
}

/// The [`tie_tolerance`] of data that are already quasi-differenced.
fn transformed_tolerance(values: &[f64]) -> f64 {
    // The first value is not differenced and could dwarf the rest, so it is left out.
    TIE_TOLERANCE * sum_of_squares(&values[1..])
}

/// The search for each of some numbers of breaks, in series of one length.
#[derive(Clone)]
pub(crate) struct BreakSearch {
    pub(crate) design: DatingRegression,
    pub(crate) candidates: Candidates,
    /// The numbers of breaks to search for.
    counts: RangeInclusive<usize>,
    /// The part of the RSS of a single break that does not depend on the data. It is computed on
    /// first use, as not every search needs it.
    first_break: OnceLock<Arc<RssProfile>>,
}

impl BreakSearch {
    /// Prepares the search in series of `n` observations. Fails if the largest of `counts` does not
    /// fit among the candidates, or leaves no degree of freedom.
    pub(crate) fn new(
        design: DatingRegression,
        n: usize,
        candidates: Candidates,
        counts: RangeInclusive<usize>,
    ) -> Result<Self> {
        let (count, spacing) = (*counts.end(), candidates.spacing);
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
        Ok(Self { design, candidates, counts, first_break: OnceLock::new() })
    }

    /// Finds the best breaks for each number in `counts`. `data` must be free of the unbroken
    /// trend, and `total` is their sum of squares.
    pub(crate) fn run(&self, data: &[f64], total: f64) -> Result<Vec<Dating>> {
        let (counts, mut datings) = (&self.counts, Vec::new());
        if counts.contains(&0) {
            datings.push(Dating::global(rss_at(self.design, data, &[]), Vec::new()));
        }
        if counts.contains(&1) {
            datings.push(self.one_break(data, total));
        }
        if *counts.end() >= 2 {
            datings.extend(self.several(data, total, *counts.start().max(&2)..=*counts.end())?);
        }
        Ok(datings)
    }

    /// Finds the best single break. Among positions whose RSS is tied, the earliest wins.
    fn one_break(&self, data: &[f64], total: f64) -> Dating {
        let Self { design, candidates, .. } = *self;
        let profile = || RssProfile::first(design, data.len(), candidates.positions());
        let profile = self.first_break.get_or_init(profile);
        let (tie, process) = if design.rho == 0.0 {
            (TIE_TOLERANCE * total, profile.rss(data, total))
        } else {
            let values = design.quasi_difference(data);
            (transformed_tolerance(&values), profile.rss_of_transformed(values))
        };
        let (rss, index) = earliest_best(&process, tie);
        Dating { process, ..Dating::global(rss, vec![candidates.first + index]) }
    }

    /// Finds the best breaks for each number in `counts`, which starts at 2 or more.
    fn several(
        &self,
        data: &[f64],
        total: f64,
        counts: RangeInclusive<usize>,
    ) -> Result<Vec<Dating>> {
        let Self { design, candidates, .. } = *self;
        // In these designs the regimes share no coefficient: each has its own mean or line or, in
        // first differences, its own slope.
        if design == DatingRegression::levels(Change::Mean)
            || design == DatingRegression::levels(Change::Both)
        {
            return separate_regimes(design.change.degree(), data, candidates, counts);
        }
        if design == (DatingRegression { rho: 1.0, ..DatingRegression::levels(Change::Slope) }) {
            return in_differences(data, candidates, counts);
        }
        let (n, most) = (data.len(), *counts.end());
        if most > MAX_JOINT_BREAKS || most * n > MAX_JOINT_SIZE {
            return Err(search_too_large(most, n));
        }
        let guesses = if matches!(design.change, Change::Mean | Change::Level) {
            separate_regimes(0, data, candidates, 2..=most)?
        } else {
            in_differences(data, candidates, 2..=most)?
        };
        let joint =
            JointSearch { design, data, total, candidates, tie: tie_tolerance(design, data) };
        // Each number of breaks starts from the answer for one fewer, so all from 1 are computed.
        let mut datings = vec![self.one_break(data, total)];
        for guess in guesses {
            datings.push(joint.one_more(&datings[datings.len() - 1], guess.positions));
        }
        Ok(datings.split_off(counts.start() - 1))
    }
}

/// Dates breaks in the slope as breaks in the mean of the first differences. The candidates
/// `levels` and the result are positions in the undifferenced data, which are 1 more than in the
/// differences.
fn in_differences(
    data: &[f64],
    levels: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Dating>> {
    let mut datings =
        separate_regimes(0, &centered(&differences(data)), levels.after_losing(1), counts)?;
    datings.iter_mut().flat_map(|dating| &mut dating.positions).for_each(|position| *position += 1);
    Ok(datings)
}

/// Dates breaks exactly, by dynamic programming, between regimes that each have a separate mean
/// (`degree` 0) or line (`degree` 1).
fn separate_regimes(
    degree: usize,
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Dating>> {
    let partitions = trend_partitions(degree, data, candidates, counts)?;
    Ok(partitions.into_iter().map(|best| Dating::global(best.rss, best.positions)).collect())
}
