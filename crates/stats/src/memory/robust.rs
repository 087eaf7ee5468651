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

use super::contaminated::{
    ContaminatedWhittle, Contamination, HIGHEST_D, IntervalEstimate, ShortRunRival,
    short_run_rivals,
};
use super::log_periodogram::TrimmedRegression;
use super::memory::{IntervalRule, Memory, MemoryMethod, MemoryOptions, ON_BOUND};
use crate::caution::Caution;
use crate::numeric::normal_critical_value;
use crate::tools::second_look::LOWER_BANDWIDTH;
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
    n: usize,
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
        Ok(Self { form, kind, n })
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

    /// Warns if the asymptotic interval of the result `found` is too narrow, or if its estimate is
    /// biased by short-run dynamics: autocorrelation that dies out quickly. `periodogram` covers
    /// all Fourier frequencies. The numerical thresholds are tuned by simulation.
    pub(super) fn check(
        &self,
        periodogram: &[f64],
        found: &Memory,
        options: &MemoryOptions,
    ) -> Option<Warning> {
        let Memory { estimate, std_error, bandwidth, .. } = *found;
        let small_sample = MemoryOptions { interval: IntervalRule::SmallSample, ..*options };
        if options.interval == IntervalRule::Asymptotic {
            let Memory { lower, upper, std_error: wider, .. } =
                self.apply(&periodogram[..bandwidth], &small_sample).ok()?;
            if wider > 1.5 * std_error {
                let message = format!(
                    "the interval is too narrow for {bandwidth} frequencies, which allow d from {lower:.2} to {upper:.2}"
                );
                return Some(
                    Warning::new(Caution::Asymptotics, message)
                        .hint("use `interval: \"small_sample\"`"),
                );
            }
        }
        let asymptotic = MemoryOptions { interval: IntervalRule::Asymptotic, ..*options };
        let is_noise = self.kind == Contamination::Noise;
        // An interval that excludes 0 claims long memory, which dynamics may explain away. In the
        // model with noise, dynamics can imitate almost any d, so that check is skipped.
        let leaves_out_zero = !is_noise && !(found.lower..=found.upper).contains(&0.0);
        // A rival is the model with one fixed term added. There are four: an autoregressive or a
        // moving-average term, with a root of 0.25 or 0.55. Its `likelihood_ratio` is twice its
        // gain in log likelihood, and `corrected` is the periodogram with the term divided out.
        // This closure gives the estimate from that periodogram if it warrants a warning: if the
        // rival fits clearly better and moves d, or fits hardly any worse and brings d near 0.
        let telling_estimate = |rival: &ShortRunRival| {
            let corrected = (rival.likelihood_ratio > -1.0)
                .then(|| self.apply(&rival.corrected[..bandwidth], &asymptotic))?
                .ok()?
                .estimate;
            // `is_persistent` marks the autoregressive rival with the root 0.55. Under noise that
            // term is hard to tell from a higher d, so a smaller ratio is enough.
            let needed = if is_noise && rival.is_persistent { 1.15 } else { 4.0 };
            let is_biased =
                rival.likelihood_ratio > needed && (estimate - corrected).abs() > 0.5 * std_error;
            let is_explained =
                leaves_out_zero && corrected.abs() < estimate.abs().min(1.5 * std_error);
            (is_biased || is_explained).then_some(corrected)
        };
        let mut rivals = short_run_rivals(self.kind, self.n, periodogram);
        rivals.sort_by(|a, b| b.likelihood_ratio.total_cmp(&a.likelihood_ratio));
        rivals.iter().find_map(telling_estimate).map(|corrected| {
            let message = format!("short-run dynamics may bias the estimate of {estimate:.2}: without them it is about {corrected:.2}");
            // `LOWER_BANDWIDTH` is the text that advises the user to lower the bandwidth.
            Warning::new(Caution::ShortRunDynamics, message).hint(LOWER_BANDWIDTH)
        })
    }
}
