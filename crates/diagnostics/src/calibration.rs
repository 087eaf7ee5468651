//! Calibrated p-values: the share of *draws*, series simulated under the null hypothesis, on which
//! a test's statistic is as extreme as on the data.
//!
//! [`calibrate`] gives the p-value of `inference: "calibrated"`. [`overturning_p_value`] is the
//! same computation with as few draws as will show whether an asymptotic rejection stands.

use fracpipe_stats::tools::bootstrap::{check_reps, critical_draws, p_value_among};
use fracpipe_stats::{Alternative, Error, Result};
use rayon::prelude::*;

use crate::null_model::Draw;
use crate::thresholds::{DECISIVE_COUNT, MOST_CHECK_DRAWS, STARRED, overturning};

/// A function that makes the data of one draw, and computes a test's statistic on them.
pub type DrawStatistic<'a> = dyn Fn(Draw) -> Result<f64> + Sync + 'a;

/// Whether a table would give this p-value a star, which it does below 10%.
pub fn is_starred(p_value: f64) -> bool {
    p_value < STARRED
}

/// The statistics of the draws on which a test succeeded.
pub struct Calibration(Vec<f64>);

impl Calibration {
    /// Keeps the finite statistics among `draws`, in which `None` stands for a failure. It is an
    /// error if more than one draw in ten is lost, since the rest may then not be typical.
    pub fn new(draws: &[Option<f64>]) -> Result<Self> {
        check_reps(draws.len(), Self::ALLOWED_REPS)?;
        let kept: Vec<f64> = draws.iter().flatten().copied().filter(|x| x.is_finite()).collect();
        if 10 * kept.len() < 9 * draws.len() {
            let (failed, reps) = (draws.len() - kept.len(), draws.len());
            let message =
                format!("the test fails in {failed} of the {reps} draws from the null model");
            return Err(Error::degenerate(message));
        }
        Ok(Self(kept))
    }

    /// Keeps the statistic with the index `column` from `draws` that each have several.
    pub(crate) fn of_column(draws: &[Option<Vec<f64>>], column: usize) -> Result<Self> {
        Self::new(&Vec::from_iter(draws.iter().map(|draw| Some(draw.as_ref()?[column]))))
    }

    /// The mean of the statistics.
    pub(crate) fn mean(&self) -> f64 {
        fracpipe_stats::numeric::mean(&self.0)
    }

    /// The numbers of draws that may be asked for. Fewer allow no test at 5%.
    pub const ALLOWED_REPS: std::ops::RangeInclusive<usize> = 19..=10_000_000;

    /// Whether all draws gave one value, up to rounding, so that they say nothing.
    pub fn is_constant(&self) -> bool {
        self.0.iter().all(|draw| (draw - self.0[0]).abs() <= 1e-12 * self.0[0].abs())
    }

    /// Returns the p-value of the `observed` statistic.
    pub fn p_value(&self, observed: f64, alternative: Alternative) -> f64 {
        p_value_among(&self.0, observed, alternative)
    }

    /// Returns the critical values of a one-sided test at 10%, 5% and 1%, without any for which the
    /// draws are too few. A two-sided test has none.
    pub fn critical_values(&self, alternative: Alternative) -> Vec<f64> {
        let sign = match alternative {
            Alternative::Greater => 1.0,
            Alternative::Less => -1.0,
            _ => return Vec::new(),
        };
        let upper = critical_draws(self.0.iter().map(|draw| sign * draw).collect());
        upper.into_iter().map(|value| sign * value).collect()
    }
}

/// Runs `compute` on `reps` draws, on all cores. A draw on which it fails gives `None`.
pub fn on_draws<T: Send>(
    reps: usize,
    seed: u64,
    compute: &(dyn Fn(Draw) -> Result<T> + Sync),
) -> Result<Vec<Option<T>>> {
    check_reps(reps, Calibration::ALLOWED_REPS)?;
    let of_draw = |index: usize| compute(Draw { seed, index: index as u64 }).ok();
    Ok((0..reps).into_par_iter().map(of_draw).collect())
}

/// Computes `statistic` on `reps` draws.
pub fn calibrate(reps: usize, seed: u64, statistic: &DrawStatistic) -> Result<Calibration> {
    Calibration::new(&on_draws(reps, seed, statistic)?)
}

/// Returns a rough calibrated p-value if it overturns the rejection that the `observed` statistic
/// gave with this `p_value`, and `None` if the rejection stands. It is an error if the statistic
/// fails on most draws, since they then show neither.
///
/// The draws have a fixed seed, so that a warning does not depend on the seed of a script. They
/// stop as soon as the answer is clear: after about 50 if none is as extreme as the data.
pub fn overturning_p_value(
    observed: f64,
    p_value: f64,
    alternative: Alternative,
    statistic: &DrawStatistic,
) -> Result<Option<f64>> {
    /// The count is looked at after each batch of this many draws, but not after the first.
    const BATCH: usize = 8;
    let bound = overturning(p_value);
    let tails = if alternative == Alternative::TwoSided { 2.0 } else { 1.0 };
    let (mut kept, mut above, mut below, mut share) = (0.0_f64, 0.0_f64, 0.0_f64, 0.0);
    for index in 0..MOST_CHECK_DRAWS {
        if let Ok(drawn) = statistic(Draw { seed: 0, index: index as u64 }) {
            kept += 1.0;
            above += f64::from(drawn >= observed);
            below += f64::from(drawn <= observed);
        }
        if index > BATCH && (index + 1) % BATCH == 0 {
            if 2.0 * kept < index as f64 {
                return Err(Error::degenerate("the test fails in most draws from the null model"));
            }
            let extreme = match alternative {
                Alternative::Greater => above,
                Alternative::Less => below,
                _ => above.min(below),
            };
            share = (tails * extreme / kept).min(1.0);
            let std_error = (bound * (tails - bound) / kept).sqrt();
            // A needless warning is cheap to avoid, so it takes twice the evidence.
            let distance = (share - bound) / std_error;
            if !(-DECISIVE_COUNT..=2.0 * DECISIVE_COUNT).contains(&distance) {
                break;
            }
        }
    }
    Ok((share >= bound).then_some(share))
}
