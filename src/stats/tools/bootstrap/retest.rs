//! Bootstraps that put each draw through a whole test again, its searches and choices included.

use super::draws::in_eights;
use super::inference::{critical_draws, upper_tail};
use super::wild::Wild;
use crate::stats::numeric::Stream;
use crate::stats::{Alternative, Error, Result, TabulatedTest};

/// The statistics of the draws.
pub(crate) struct Retests(Vec<f64>);

impl Wild {
    /// Tests `reps` draws. Each thread makes its own `plan`, and gives it to `statistic`. A draw that
    /// the test refuses is left out, unless more than one in ten is.
    pub(crate) fn retest<P>(
        &self,
        reps: usize,
        seed: u64,
        plan: impl Fn() -> Result<P> + Sync,
        statistic: impl Fn(&P, &[f64]) -> Result<f64> + Sync,
    ) -> Result<Retests> {
        let draws = in_eights(self.len(), reps, seed, || {
            let (plan, statistic) = (plan().ok(), &statistic);
            move |stream: &mut Stream, results: &mut [Option<f64>]| {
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
    /// A two-sided test doubles the smaller tail, since the draws are seldom centred on zero.
    pub(crate) fn p_value(&self, observed: f64, alternative: Alternative) -> f64 {
        let tail = |sign: f64| upper_tail(self.0.iter().map(|draw| sign * draw), sign * observed);
        match alternative {
            Alternative::Greater => tail(1.0),
            Alternative::Less => tail(-1.0),
            Alternative::TwoSided => (2.0 * tail(1.0).min(tail(-1.0))).min(1.0),
        }
    }

    /// For a test that rejects when its statistic is large.
    pub(crate) fn test(self, statistic: f64) -> Result<TabulatedTest> {
        let p_value = self.p_value(statistic, Alternative::Greater);
        let too_few = |_| Error::degenerate("too many bootstrap draws fail; raise `reps`");
        let critical_values = critical_draws(self.0).try_into().map_err(too_few)?;
        Ok(TabulatedTest { statistic, p_value, critical_values })
    }
}
