//! What every test shares whose null hypothesis is not a value of the order of integration d: its
//! option `inference: "calibrated"`, and the check of its usual p-value.
//!
//! A test describes its *verdict* (its statistic and its usual p-value), and how to compute the
//! statistic on a *draw*, a series simulated from a model that was fitted under the null
//! hypothesis. [`Verdict::judge`] then does one of two things. If the script asked for it, it gives
//! the *calibrated* p-value, from many draws. Otherwise it checks a rejection with a few draws, and
//! warns if they overturn it. So the remedy for that warning is always the same, and a call that
//! takes it has nothing left to warn of. A check that cannot be run gives a warning too.

use std::sync::Arc;

use super::call::CheckLevel;
use super::prelude::*;
use super::seasons::calendar_period;
use crate::data::Frequency;
use crate::diagnostics::{self, Draw, DrawStatistic, NullModel, Seasons, is_starred};
use crate::stats::{self, Alternative, ErrorKind, Warning};

/// The argument `inference` of a test that has no bootstrap of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TestInference {
    Asymptotic,
    Calibrated,
}

choice!(TestInference { "asymptotic" => Asymptotic, "calibrated" => Calibrated });

impl TestInference {
    /// Returns the number of draws if the p-value is to be calibrated. Otherwise it fails if the
    /// script gave `reps` or `per`, which would have no effect.
    pub(super) fn draws(self, call: &Call, reps: usize) -> StepResult<Option<usize>> {
        if self == Self::Asymptotic {
            call.refuse(&["reps", "per"], "without `inference: \"calibrated\"`")?;
        }
        Ok((self == Self::Calibrated).then_some(reps))
    }
}

/// The hint of a warning that draws from the null model overturn a rejection.
pub(super) const USE_CALIBRATED: &str = "use `inference: \"calibrated\"`";

/// What the dates of `y` say about its seasons.
pub(super) fn seasons_of(y: &Series) -> Seasons {
    match y.frequency() {
        Frequency::Annual => Seasons::None,
        frequency => calendar_period(frequency).map_or(Seasons::Unknown, Seasons::Period),
    }
}

/// Formats a p-value for a message, as "p = 0.031".
pub(super) fn format_p_value(p_value: f64) -> String {
    if p_value < 0.001 { "p < 0.001".to_owned() } else { format!("p = {p_value:.3}") }
}

/// Runs a `check` of a verdict on what it `needs`, such as a fitted model. If that is an error, the
/// warning says that the verdict is unchecked, since silence would suggest that it had passed.
pub(super) fn check_with<T>(
    needs: stats::Result<T>,
    check: impl FnOnce(T) -> Option<Warning>,
) -> Option<Warning> {
    needs.map_or_else(|error| Some(unchecked_warning(&error)), check)
}

/// The warning that a verdict could not be checked, because of this `error`.
pub(super) fn unchecked_warning(error: &stats::Error) -> Warning {
    let (caution, remedy) = match error.kind() {
        ErrorKind::TooFewObservations => (Caution::ShortSample, "use a longer sample"),
        _ => (Caution::Asymptotics, "look at a plot of the data"),
    };
    let message = format!("the assumptions of this result could not be checked: {error}");
    let hint = format!(
        "{remedy}, or add `accept: \"{}\"` if you know that the assumptions hold",
        caution.name()
    );
    Warning::new(caution, message).hint(hint)
}

/// How a test is repeated under its null hypothesis.
pub(super) struct Redraws<'a> {
    /// The name of the null model.
    pub(super) model: String,
    has_dynamics: bool,
    has_changing_variance: bool,
    /// The kind of warning and the cause that it names, if the test knows better than the model.
    cause: Option<(Caution, String)>,
    statistic: Box<DrawStatistic<'a>>,
}

impl<'a> Redraws<'a> {
    /// Repeats a test on series drawn from `model`. `statistic` computes its statistic on one.
    pub(super) fn of_series(
        model: NullModel,
        statistic: impl Fn(&[f64]) -> stats::Result<f64> + Sync + 'a,
    ) -> Self {
        Self::new(model, move |model, draw| statistic(&model.draw(draw)))
    }

    /// Repeats a test whose data take more than one series from `model`, such as a regression.
    /// `statistic` makes the data of a draw, and computes the statistic on them.
    pub(super) fn new(
        model: NullModel,
        statistic: impl Fn(&NullModel, Draw) -> stats::Result<f64> + Sync + 'a,
    ) -> Self {
        let model = Arc::new(model);
        Self::described_by(&Arc::clone(&model), move |draw| statistic(&model, draw))
    }

    /// Gives a warning this kind, and completes "the rejection may come from" with this cause. With
    /// `None`, the short-run model decides both.
    pub(super) fn blaming(self, cause: Option<(Caution, String)>) -> Self {
        Self { cause, ..self }
    }

    /// Changes the name of the null model, for draws that are more than one series of one model.
    pub(super) fn renamed(self, rename: impl FnOnce(String) -> String) -> Self {
        Self { model: rename(self.model), ..self }
    }

    /// Repeats a test by `statistic`, which makes its own draws from `model`.
    pub(super) fn described_by(
        model: &NullModel,
        statistic: impl Fn(Draw) -> stats::Result<f64> + Sync + 'a,
    ) -> Self {
        Self {
            model: model.to_string(),
            has_dynamics: !model.model.is_white_noise(),
            has_changing_variance: model.has_changing_variance(),
            cause: None,
            statistic: Box::new(statistic),
        }
    }
}

/// The outcome of a test as its theory gives it.
pub(super) struct Verdict {
    pub(super) statistic: f64,
    pub(super) p_value: f64,
    /// The critical values at 10%, 5% and 1%, or none if the test reports none.
    pub(super) critical_values: Vec<f64>,
    /// The side on which the statistic rejects.
    pub(super) alternative: Alternative,
    /// The kind of warning if autocorrelation or seasons explain a rejection: `SerialCorrelation`
    /// in a regression, and otherwise `ShortRunDynamics`.
    pub(super) dynamics: Caution,
}

/// The p-value and the critical values that a test reports.
pub(super) struct JudgedVerdict {
    pub(super) p_value: f64,
    pub(super) critical_values: Vec<f64>,
    /// The name of the null model, if they are calibrated.
    pub(super) model: Option<Text>,
}

impl Verdict {
    /// The verdict of a test that rejects when its statistic is large.
    pub(super) fn upper_tail(
        statistic: f64,
        p_value: f64,
        critical_values: impl Into<Vec<f64>>,
        dynamics: Caution,
    ) -> Self {
        let (critical_values, alternative) = (critical_values.into(), Alternative::Greater);
        Self { statistic, p_value, critical_values, alternative, dynamics }
    }

    /// The p-value and the critical values as the test's theory gives them.
    pub(super) fn uncalibrated(self) -> JudgedVerdict {
        JudgedVerdict { p_value: self.p_value, critical_values: self.critical_values, model: None }
    }

    /// Calibrates the verdict with `reps` draws. If `reps` is `None`, it leaves the verdict as it
    /// is, but checks a rejection and records any warning. `redraws` fits the null model, and is
    /// called only if draws are needed.
    pub(super) fn judge<'a>(
        self,
        call: &mut Call,
        reps: Option<usize>,
        redraws: impl FnOnce() -> stats::Result<Redraws<'a>>,
    ) -> StepResult<JudgedVerdict> {
        let Some(reps) = reps else {
            if call.check_level == CheckLevel::Full && is_starred(self.p_value) {
                call.warnings.extend(check_with(redraws(), |redraws| self.warning(&redraws)));
            }
            return Ok(self.uncalibrated());
        };
        let redraws = redraws()?;
        let calibration = diagnostics::calibrate(reps, call.seed(), &*redraws.statistic)?;
        Ok(JudgedVerdict {
            p_value: calibration.p_value(self.statistic, self.alternative),
            critical_values: calibration.critical_values(self.alternative),
            model: Some(Text::plain(redraws.model)),
        })
    }

    /// Returns a warning if a few draws overturn this verdict, which is a rejection, or if they fail.
    pub(super) fn warning(&self, redraws: &Redraws) -> Option<Warning> {
        check_with(self.overturning_warning(redraws, 1.0), |warning| warning)
    }

    /// Returns a warning if a few draws overturn this verdict, and an error if they fail. Unless the
    /// null model has dynamics, the calibrated p-value must be `allowance` times as high as usual to
    /// overturn it, which suits one verdict among many.
    pub(super) fn overturning_warning(
        &self,
        redraws: &Redraws,
        allowance: f64,
    ) -> stats::Result<Option<Warning>> {
        let Self { statistic, p_value, alternative, .. } = *self;
        let drawn =
            diagnostics::overturning_p_value(statistic, p_value, alternative, &*redraws.statistic)?;
        let bound = allowance * diagnostics::thresholds::overturning(p_value);
        let Some(calibrated) = drawn.filter(|&drawn| redraws.has_dynamics || drawn >= bound) else {
            return Ok(None);
        };
        let (caution, cause) = if let Some((caution, cause)) = &redraws.cause {
            (*caution, cause.as_str())
        } else if redraws.has_dynamics {
            (self.dynamics, "short-run dynamics")
        } else if redraws.has_changing_variance {
            (Caution::ChangingVariance, "a changing variance or outliers")
        } else {
            (Caution::Asymptotics, "the large-sample approximation")
        };
        let message = format!(
            "the rejection may come from {cause}: {} as called, but about {calibrated:.2} under \
             the fitted null model, {}",
            format_p_value(p_value),
            redraws.model
        );
        Ok(Some(Warning::new(caution, message).hint(USE_CALIBRATED)))
    }
}
