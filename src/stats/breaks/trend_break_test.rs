//! A test for a change in the slope of a trend that holds for any d from 0 to 1.5: the supremum of
//! the Wald statistics in `sup_wald`, against the simulated distribution in `sup_wald_null`.

use std::ops::RangeInclusive;

use super::sup_wald::{HIGHEST_ESTIMATE, WaldProcess};
use super::sup_wald_null::{NullDesign, NullDistribution};
use crate::stats::numeric::{Candidates, check_enough, check_residuals, check_varies};
use crate::stats::tools::bootstrap::check_reps;
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::tools::spectrum::{AtBandwidth, ExtendedWhittle};
use crate::stats::{Bandwidth, Error, Result, Warning, options};

const FEWEST_OBSERVATIONS: usize = 20;
const REPS: RangeInclusive<usize> = 99..=1_000_000;

options! {
    /// The options of [`trend_break_test`].
    TrendBreakOptions {
        /// The share of the sample at each end where no break is sought, or a number of observations.
        trim: f64 = 0.15,
        /// The number of frequencies in the estimate of d.
        bandwidth: Bandwidth = Bandwidth::Power(0.65),
        /// The number of simulated statistics behind the p-value.
        reps: usize = 4999,
        /// The seed of that simulation. Calls that share it and the sample size share the work.
        seed: u64 = 0,
    }
}

/// The result of [`trend_break_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrendBreak {
    /// The largest Wald statistic.
    pub statistic: f64,
    /// The simulated p-value, which is at least 1/(`reps` + 1).
    pub p_value: f64,
    /// The simulated critical values at 10%, 5% and 1%.
    pub critical_values: [f64; 3],
    /// The estimate of d, made as if there were no break.
    pub d: f64,
    /// The position at which the Wald statistic is largest.
    pub position: usize,
    /// The first candidate position.
    pub first_position: usize,
    /// The Wald statistic at each candidate position.
    pub process: Vec<f64>,
    /// The number of frequencies used.
    pub bandwidth: usize,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Tests a linear trend against one whose slope changes at an unknown date.
pub fn trend_break_test(data: &[f64], options: &TrendBreakOptions) -> Result<TrendBreak> {
    TrendBreakPlan::new(data.len(), options)?.apply(data)
}

pub(crate) struct TrendBreakPlan {
    candidates: Candidates,
    parts: AtBandwidth<(ExtendedWhittle, NullDistribution)>,
}

impl TrendBreakPlan {
    pub(crate) fn new(n: usize, options: &TrendBreakOptions) -> Result<Self> {
        let TrendBreakOptions { reps, seed, .. } = *options;
        check_enough(n, FEWEST_OBSERVATIONS, "to test for a trend break")?;
        check_reps(reps, REPS)?;
        let candidates = Candidates::new(n, options.trim, 2)?;
        if candidates.first < n / 100 {
            let message =
                "`trim` must cut at least 1% of the sample, or the supremum does not settle";
            return Err(Error::invalid("trim", message));
        }
        let parts = AtBandwidth::new(options.bandwidth, n, move |bandwidth| {
            let design = NullDesign { n, bandwidth, candidates, reps, seed };
            Ok((ExtendedWhittle::new(n, bandwidth, 1)?, NullDistribution::new(design)))
        })?;
        Ok(Self { candidates, parts })
    }

    pub(crate) fn apply(&self, data: &[f64]) -> Result<TrendBreak> {
        check_varies("y", data)?;
        let (residuals, candidates) = (polynomial_residuals(data, 1), self.candidates);
        check_residuals(&residuals, data, "a linear trend")?;
        self.parts.with(&residuals, |bandwidth, (whittle, null)| {
            let process = WaldProcess::new(&residuals, whittle, candidates)?;
            let (index, statistic) = process.supremum();
            let (p_value, critical_values) = null.assess(process.d, statistic)?;
            let doubt = "the estimate of d is at its upper limit of 1.5: either the break is large, \
                         or d is too high for this test, which then rejects too often";
            let warnings = Vec::from_iter((process.d == HIGHEST_ESTIMATE).then(|| Warning::new(doubt)));
    Ok(TrendBreak {
        statistic,
        p_value,
        critical_values,
        d: process.d,
        position: candidates.first + index,
        first_position: candidates.first,
        process: process.values,
        bandwidth,
        warnings,
    })
})
    }
}
