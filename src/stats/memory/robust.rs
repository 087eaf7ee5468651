//! The estimators of d that withstand level shifts or added noise, behind one interface.

use super::contaminated::{ContaminatedWhittle, Contamination, HIGHEST, Rival, rivals};
use super::log_periodogram::TrimmedRegression;
use super::memory::{IntervalRule, Memory, MemoryMethod, MemoryOptions, ON_BOUND};
use crate::caution::Caution;
use crate::stats::numeric::normal_reach;
use crate::stats::tools::second_look::LOWER_BANDWIDTH;
use crate::stats::{Result, Warning};

enum Form {
    Whittle(ContaminatedWhittle),
    Trimmed(TrimmedRegression),
}

pub(super) struct RobustEstimator {
    form: Form,
    kind: Contamination,
    n: usize,
}

impl RobustEstimator {
    pub(super) fn new(method: MemoryMethod, n: usize, bandwidth: usize) -> Result<Self> {
        let kind = if method == MemoryMethod::Noise {
            Contamination::Noise
        } else {
            Contamination::Shifts
        };
        let form = match method {
            MemoryMethod::Trimmed | MemoryMethod::Adaptive => Form::Trimmed(
                TrimmedRegression::new(n, bandwidth, method == MemoryMethod::Adaptive)?,
            ),
            _ => Form::Whittle(ContaminatedWhittle::new(kind, n, bandwidth)),
        };
        Ok(Self { form, kind, n })
    }

    pub(super) fn apply(&self, ordinates: &[f64], options: &MemoryOptions) -> Result<Memory> {
        let (bandwidth, reach) = (ordinates.len(), normal_reach(options.level));
        let normal = |d: f64, std_error: f64| [d, d - reach * std_error, d + reach * std_error];
        let [estimate, lower, upper] = match (&self.form, options.interval) {
            (Form::Trimmed(regression), rule) => {
                let (d, std_error) = regression.estimate(ordinates, rule)?;
                normal(d, std_error)
            }
            (Form::Whittle(whittle), IntervalRule::SmallSample) => {
                whittle.with_interval(ordinates, reach)
            }
            (Form::Whittle(whittle), IntervalRule::Asymptotic) => {
                let d = whittle.estimate(ordinates);
                // That of Hurvich, Moulines and Soulier has no bound as d nears zero.
                let factor =
                    if self.kind == Contamination::Noise { 1.0 + 0.5 / d.max(0.01) } else { 1.0 };
                normal(d, 0.5 * factor / (bandwidth as f64).sqrt())
            }
        };
        let highest =
            if self.kind == Contamination::Noise && estimate < HIGHEST { 0.75 } else { 0.5 };
        let is_on_bound =
            matches!(&self.form, Form::Whittle(whittle) if whittle.is_on_bound(estimate));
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
                is_of_estimate: is_on_bound,
                ..Warning::new(Caution::OrderOutOfRange, message)
            }
        };
        let std_error = (estimate - lower).max(upper - estimate) / reach;
        Ok(Memory {
            estimate,
            std_error,
            lower,
            upper,
            bandwidth,
            warnings: Vec::from_iter(reason.map(doubt)),
        })
    }

    /// A warning if the asymptotic interval is too narrow, or if short-run dynamics bias the estimate.
    pub(super) fn check(
        &self,
        periodogram: &[f64],
        found: &Memory,
        options: &MemoryOptions,
    ) -> Option<Warning> {
        let Memory { estimate, std_error, bandwidth, .. } = *found;
        let at_hand = MemoryOptions { interval: IntervalRule::SmallSample, ..*options };
        if options.interval == IntervalRule::Asymptotic {
            let Memory { lower, upper, std_error: wider, .. } =
                self.apply(&periodogram[..bandwidth], &at_hand).ok()?;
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
        let quick = MemoryOptions { interval: IntervalRule::Asymptotic, ..*options };
        let is_noise = self.kind == Contamination::Noise;
        // Beside noise a short-run term can stand in for almost any d, so that shows nothing.
        let leaves_out_zero = !is_noise && !(found.lower..=found.upper).contains(&0.0);
        let second = |rival: &Rival| {
            let second = (rival.lead > -1.0)
                .then(|| self.apply(&rival.corrected[..bandwidth], &quick))?
                .ok()?
                .estimate;
            // Beside noise, a large autoregressive root is hard to tell from a higher d, so less
            // evidence of one must do.
            let needed = if is_noise && rival.is_persistent { 1.15 } else { 4.0 };
            let is_biased = rival.lead > needed && (estimate - second).abs() > 0.5 * std_error;
            let is_explained =
                leaves_out_zero && second.abs() < estimate.abs().min(1.5 * std_error);
            (is_biased || is_explained).then_some(second)
        };
        let mut rivals = rivals(self.kind, self.n, periodogram);
        rivals.sort_by(|a, b| b.lead.total_cmp(&a.lead));
        rivals.iter().find_map(second).map(|second| {
            let message = format!("short-run dynamics may bias the estimate of {estimate:.2}: without them it is about {second:.2}");
            Warning::new(Caution::ShortRunDynamics, message).hint(LOWER_BANDWIDTH)
        })
    }
}
