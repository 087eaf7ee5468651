//! Runs a wild bootstrap that puts each drawn series through a whole hypothesis test again,
//! including any search for a break date or choice of lags, and turns the resulting statistics into
//! a p-value.
//!
//! [`WildBootstrap`] draws the series under the null hypothesis, by giving random signs to a fitted
//! model's innovations.

use super::draws::in_parts;
use super::inference::{critical_draws, p_value_among};
use super::wild::WildBootstrap;
use crate::numeric::Stream;
use crate::numeric::lanes::LANES;
use crate::{Alternative, Error, Result, TabulatedTest};

/// The statistics of the bootstrap draws on which the test succeeded.
pub(crate) struct Retests(Vec<f64>);

impl WildBootstrap {
    /// Computes `statistic` on `reps` draws. `plan` prepares whatever the test can compute without
    /// the data; each thread calls it once, and passes the result to `statistic`. Draws on which
    /// the test fails are left out, but it is an error if more than one in ten do.
    pub(crate) fn retest<P>(
        &self,
        reps: usize,
        seed: u64,
        plan: impl Fn() -> Result<P> + Sync,
        statistic: impl Fn(&P, &[f64]) -> Result<f64> + Sync,
    ) -> Result<Retests> {
        // `in_parts` calls the outer closure once in each thread, and the inner one for each group
        // of up to eight results, which has its own random stream.
        let draws = in_parts(self.len(), reps, LANES, || {
            let (plan, statistic) = (plan().ok(), &statistic);
            move |group: usize, results: &mut [Option<f64>]| {
                let stream = &mut Stream::child(seed, group as u64);
                results.fill_with(|| statistic(plan.as_ref()?, &self.series(stream)).ok());
            }
        })?;
        let kept: Vec<f64> = draws.into_iter().flatten().filter(|draw| draw.is_finite()).collect();
        if 10 * kept.len() < 9 * reps {
            let failed = reps - kept.len();
            let message = format!("the test fails in {failed} of the {reps} bootstrap draws");
            return Err(Error::degenerate(message));
        }
        Ok(Retests(kept))
    }
}

impl Retests {
    /// Returns the p-value of the `observed` statistic.
    pub(crate) fn p_value(&self, observed: f64, alternative: Alternative) -> f64 {
        p_value_among(&self.0, observed, alternative)
    }

    /// Returns the p-value, and the critical values at 10%, 5% and 1%, of a test that rejects when
    /// its statistic is large. Fails if too few draws remain to give all three.
    pub(crate) fn test(self, statistic: f64) -> Result<TabulatedTest> {
        let p_value = self.p_value(statistic, Alternative::Greater);
        let too_few = |_| Error::degenerate("too many bootstrap draws fail; raise `reps`");
        let critical_values = critical_draws(self.0).try_into().map_err(too_few)?;
        Ok(TabulatedTest { statistic, p_value, critical_values })
    }
}
