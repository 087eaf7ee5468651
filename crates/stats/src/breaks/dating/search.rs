//! Finds the break positions that minimise the residual sum of squares (RSS) of a broken trend, by
//! the algorithm that suits the *design*, which is the form of the regression. A *position* is the
//! number of observations before a break.
//!
//! One break is tried at every candidate. Several are found exactly by dynamic programming if the
//! regimes can be fitted separately, in levels or in differences. Otherwise such a partition is only
//! the first guess of [`JointSearch`], whose answer may be a local optimum.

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
    TIE_TOLERANCE * sum_of_squares(&design.quasi_difference(data)[1..])
}

/// The search for each of some numbers of breaks, in series of one length.
#[derive(Clone)]
pub(crate) struct BreakSearch {
    pub(crate) design: DatingRegression,
    pub(crate) candidates: Candidates,
    /// The numbers of breaks to search for.
    counts: RangeInclusive<usize>,
    /// The tables for dating a single break. They are made on first use, as not every search needs them.
    first_break: OnceLock<Arc<RssProfile>>,
}

impl BreakSearch {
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

    /// Finds the best breaks for each number in `counts`. `data` must be free of the unbroken trend,
    /// and `total` is their sum of squares.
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

    fn one_break(&self, data: &[f64], total: f64) -> Dating {
        let Self { design, candidates, .. } = *self;
        let profile = || RssProfile::first(design, data.len(), candidates.positions());
        let process = self.first_break.get_or_init(profile).rss(data, total);
        let tie =
            if design.rho == 0.0 { TIE_TOLERANCE * total } else { tie_tolerance(design, data) };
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
        let mut datings = vec![self.one_break(data, total)];
        for guess in guesses {
            datings.push(joint.one_more(&datings[datings.len() - 1], guess.positions));
        }
        Ok(datings.split_off(counts.start() - 1))
    }
}

/// Dates breaks in the slope as breaks in the mean of the first differences. `levels` and the result
/// refer to positions in the undifferenced data.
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

/// Dates breaks between regimes that each have a separate mean (`degree` 0) or line (`degree` 1).
fn separate_regimes(
    degree: usize,
    data: &[f64],
    candidates: Candidates,
    counts: RangeInclusive<usize>,
) -> Result<Vec<Dating>> {
    let partitions = trend_partitions(degree, data, candidates, counts)?;
    Ok(partitions.into_iter().map(|best| Dating::global(best.rss, best.positions)).collect())
}
