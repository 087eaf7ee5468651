//! The estimators of the order of integration d that withstand *contamination*: shifts in a series'
//! level, or added noise. The order measures persistence: the spectrum grows like λ^(−2d) as the
//! frequency λ nears zero, and the series is stationary if d < ½. This file puts four estimators
//! behind one interface, and adds the confidence interval and the warnings.
//!
//! All work on the *ordinates*, or values of the periodogram (sample spectrum), at the lowest
//! frequencies, whose number is the *bandwidth*. `LevelShifts` and `Noise` are *Whittle*
//! estimators: they maximise a likelihood for the ordinates that includes the contamination.
//! `Trimmed` and `Adaptive` regress their logarithms on that of λ, and leave out the lowest
//! frequencies, which shifts affect. `Trimmed` leaves out a number that depends only on the sample
//! size, and `Adaptive` revises that number from its own estimate of d.

use super::contaminated::{ContaminatedWhittle, Contamination, HIGHEST_D, IntervalEstimate};
use super::log_periodogram::TrimmedRegression;
use super::memory::{IntervalRule, Memory, MemoryMethod, MemoryOptions, ON_BOUND};
use crate::caution::Caution;
use crate::numeric::normal_critical_value;
use crate::{Result, Warning};

/// The two families of robust estimator.
enum RobustForm {
    Whittle(ContaminatedWhittle),
    Trimmed(TrimmedRegression),
}

/// A robust estimator of d, prepared for `n` observations and one bandwidth.
pub(super) struct RobustEstimator {
    form: RobustForm,
    kind: Contamination,
}

impl RobustEstimator {
    /// Prepares the estimator that `method` names, which must be one of the four robust ones.
    pub(super) fn new(method: MemoryMethod, n: usize, bandwidth: usize) -> Result<Self> {
        let kind = if method == MemoryMethod::Noise {
            Contamination::Noise
        } else {
            Contamination::Shifts
        };
        let form = match method {
            MemoryMethod::Trimmed | MemoryMethod::Adaptive => RobustForm::Trimmed(
                TrimmedRegression::new(n, bandwidth, method == MemoryMethod::Adaptive)?,
            ),
            _ => RobustForm::Whittle(ContaminatedWhittle::new(kind, n, bandwidth)),
        };
        Ok(Self { form, kind })
    }

    /// Estimates d and its interval from the `ordinates` within the bandwidth. If the interval is
    /// not symmetric, the standard error is the one that its longer side implies.
    pub(super) fn apply(&self, ordinates: &[f64], options: &MemoryOptions) -> Result<Memory> {
        let (bandwidth, critical_z) = (ordinates.len(), normal_critical_value(options.level));
        let normal = |d: f64, std_error: f64| IntervalEstimate {
            estimate: d,
            lower: d - critical_z * std_error,
            upper: d + critical_z * std_error,
        };
        let IntervalEstimate { estimate, lower, upper } = match (&self.form, options.interval) {
            (RobustForm::Trimmed(regression), rule) => {
                let (d, std_error) = regression.estimate(ordinates, rule)?;
                normal(d, std_error)
            }
            (RobustForm::Whittle(whittle), IntervalRule::SmallSample) => {
                // The values of d that a likelihood ratio does not reject.
                whittle.with_interval(ordinates, critical_z)
            }
            (RobustForm::Whittle(whittle), IntervalRule::Asymptotic) => {
                let d = whittle.estimate(ordinates);
                // Under noise the standard error is (1 + 1/(2d))/(2√m) for a bandwidth m (Hurvich,
                // Moulines and Soulier 2005). That is infinite at d = 0, so d is taken as at least
                // 0.01.
                let factor =
                    if self.kind == Contamination::Noise { 1.0 + 0.5 / d.max(0.01) } else { 1.0 };
                normal(d, 0.5 * factor / (bandwidth as f64).sqrt())
            }
        };
        // The highest d that the estimator's theory covers is 0.5, or under noise 0.75, which is a
        // little beyond stationarity. An estimate at the top of the range searched (`HIGHEST_D`,
        // 0.99) may stand for a still higher d, so it is held to the stricter bound.
        let highest =
            if self.kind == Contamination::Noise && estimate < HIGHEST_D { 0.75 } else { 0.5 };
        let is_on_bound =
            matches!(&self.form, RobustForm::Whittle(whittle) if whittle.is_on_bound(estimate));
        // The first arm whose condition holds gives the reason. An over-differenced series has d
        // near −0.5 or below, which an interval wholly below −0.4 suggests.
        let reason = match () {
            () if lower > highest => {
                Some("is too high for this estimator, which needs a stationary series")
            }
            () if upper < -0.4 => {
                Some("is too low for this estimator; the series may be over-differenced")
            }
            () if is_on_bound => Some(ON_BOUND),
            () => None,
        };
        let doubt = |reason| {
            let message = format!("the estimate of d, {estimate:.2}, {reason}");
            Warning {
                // On a bound, the estimate itself is in doubt, and not only its interval.
                is_of_estimate: is_on_bound,
                ..Warning::new(Caution::OrderOutOfRange, message)
            }
        };
        let std_error = (estimate - lower).max(upper - estimate) / critical_z;
        Ok(Memory {
            estimate,
            std_error,
            lower,
            upper,
            bandwidth,
            warnings: Vec::from_iter(reason.map(doubt)),
        })
    }
}
