//! Calibrates several statistics from one set of *draws*, the samples that are simulated under the
//! null hypothesis. The t ratios of a regression are the main example. A calibrated statistic
//! rejects when it is large.

use std::sync::OnceLock;

use fracpipe_stats::{Alternative, Error, Result};

use crate::calibration::{Calibration, on_draws};
use crate::null_model::Draw;

/// A function that makes the data of one draw, and computes all the statistics on them.
pub type DrawStatistics<'a> = dyn Fn(Draw) -> Result<Vec<f64>> + Sync + 'a;

/// Returns the calibrated p-value of each of the `observed` statistics, from `reps` draws.
pub fn calibrate_jointly(
    observed: &[f64],
    reps: usize,
    seed: u64,
    statistics: &DrawStatistics,
) -> Result<Vec<f64>> {
    let draws = on_draws(reps, seed, statistics)?;
    let p_value = |(column, &statistic): (usize, &f64)| {
        Ok(Calibration::of_column(&draws, column)?.p_value(statistic, Alternative::Greater))
    };
    observed.iter().enumerate().map(p_value).collect()
}

/// Keeps the draws of a check, so that the checks of further statistics need not repeat them. All
/// draws must have one seed.
pub struct SharedDraws<'a> {
    statistics: &'a DrawStatistics<'a>,
    kept: Vec<OnceLock<Option<Vec<f64>>>>,
}

impl<'a> SharedDraws<'a> {
    /// Prepares to keep the results of `statistics`.
    pub fn new(statistics: &'a DrawStatistics<'a>) -> Self {
        Self { statistics, kept: vec![OnceLock::new(); crate::thresholds::MOST_CHECK_DRAWS] }
    }

    /// Returns the statistic with the index `column` on this draw.
    pub fn statistic(&self, column: usize, draw: Draw) -> Result<f64> {
        let Some(kept) = self.kept.get(draw.index as usize) else {
            return Ok((self.statistics)(draw)?[column]);
        };
        let statistics = kept.get_or_init(|| (self.statistics)(draw).ok());
        let statistic = statistics.as_ref().map(|statistics| statistics[column]);
        statistic.ok_or_else(|| Error::degenerate("the test fails on this draw"))
    }
}
