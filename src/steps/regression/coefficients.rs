//! The p-values of a regression's coefficients, as the steps `regress`, `wald_test` and `har` check
//! and calibrate them.
//!
//! A *draw* is a sample that is simulated from the fitted regression. A *calibrated* p-value is the
//! share of draws in which a statistic, measured from the draws' true coefficients, is as large as
//! in the data. A *term* is one regressor, counting the constant and the trend.

use crate::diagnostics::thresholds::{
    FEW_OBSERVATIONS, FEWEST_ROBUST_OBSERVATIONS, LARGEST_UNDERSTATEMENT,
    OBSERVATIONS_PER_NEWEY_WEST_LAG, UNDERSTATEMENT_DRAWS, search_allowance,
};
use crate::diagnostics::{
    CoefficientDraws, Draw, RegressionSetup, SharedDraws, calibrate_jointly, is_starred,
};
use crate::stats::numeric::{centered, sum_of_squares};
use crate::stats::regression::{WaldTest, exclusions};
use crate::stats::tools::least_squares::checked_fit;
use crate::stats::tools::long_run_variance::lags_beyond;
use crate::stats::{ErrorModel, Regression, Trend, Warning};
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, Verdict, unchecked_warning};

/// The p-values of one regression.
pub(in crate::steps) struct CoefficientTests<'a> {
    pub(in crate::steps) setup: RegressionSetup<'a>,
    /// The kind of standard errors.
    pub(in crate::steps) errors: ErrorModel,
    /// Gives the name of the term with this index.
    pub(in crate::steps) name: &'a dyn Fn(usize) -> String,
}

impl CoefficientTests<'_> {
    /// Replaces the p-values in `fit` by calibrated ones from `reps` draws, and returns the name of
    /// the model of the errors. If `reps` is `None`, it checks them and records any warnings.
    pub(in crate::steps) fn judge(
        &self,
        call: &mut Call,
        reps: Option<usize>,
        fit: &mut Regression,
    ) -> StepResult<Option<Text>> {
        let n = self.setup.y.len();
        let errors = self.errors.with_lags_for(n)?;
        let Some(reps) = reps else {
            call.check_design(|| {
                (fit.lags.and_then(|lags| lags_beyond(lags, n, OBSERVATIONS_PER_NEWEY_WEST_LAG)))
                    .or_else(|| self.leverage_warning())
            });
            call.check_data(|| self.data_warning(errors, fit));
            return Ok(None);
        };
        let draws = CoefficientDraws::new(self.setup)?;
        // The F statistic of the slopes, if there is one, follows the t ratios.
        let size = fit.coefficients.len();
        let slopes =
            fit.f_statistic.map(|_| exclusions(self.setup.trend.terms().min(1)..size, size));
        let statistics = |draw: Draw| {
            let refit = draws.refit(draw)?;
            let scores = refit.score_variance(errors)?;
            let mut statistics = absolute(refit.t_ratios(&scores));
            if let Some(slopes) = &slopes {
                // A singular covariance matrix makes the statistic as large as can be.
                let test = WaldTest::new(&refit, &scores, slopes);
                statistics.push(test.map_or(f64::MAX, |test| test.statistic));
            }
            Ok(statistics)
        };
        let observed = Vec::from_iter(absolute_ratios(fit).into_iter().chain(fit.f_statistic));
        let mut p_values = calibrate_jointly(&observed, reps, call.seed(), &statistics)?;
        fit.f_p_value = p_values.split_off(size).pop();
        fit.p_values = p_values;
        Ok(Some(Text::plain(draws.errors.to_string())))
    }

    /// A warning if the standard errors are robust, and a coefficient rests on too few observations
    /// for them.
    fn leverage_warning(&self) -> Option<Warning> {
        let RegressionSetup { y, x, trend, .. } = self.setup;
        let (_, fit) =
            (self.errors != ErrorModel::Classical).then(|| checked_fit(y, x, trend))?.ok()?;
        let counts = fit.effective_observations();
        let term = counts.iter().rposition(|&count| count < FEWEST_ROBUST_OBSERVATIONS)?;
        let message = format!(
            "the coefficient of `{}` rests on too few observations for robust errors, which make \
             its standard error too small",
            (self.name)(term)
        );
        let hint = "use `inference: \"calibrated\"` for its p-value, and quote its standard error \
                    with `errors: \"classical\"`";
        Some(Warning::new(Caution::Leverage, message).hint(hint))
    }

    /// A warning if a significant term may be spurious, or if a few draws overturn its p-value or
    /// show that its standard error is far too small.
    fn data_warning(&self, errors: ErrorModel, fit: &Regression) -> Option<Warning> {
        // The search runs from the last coefficient, since a slope matters more than the constant.
        let size = fit.p_values.len();
        let starred =
            Vec::from_iter((0..size).rev().filter(|&term| is_starred(fit.p_values[term])));
        let draws = match (!starred.is_empty()).then(|| CoefficientDraws::new(self.setup))? {
            Ok(draws) => draws,
            Err(error) => return Some(unchecked_warning(&error)),
        };
        if starred.iter().any(|&term| draws.may_be_spurious[term]) {
            return Some(spurious_warning());
        }
        let statistics = |draw: Draw| {
            let refit = draws.refit(draw)?;
            Ok(refit.t_ratios(&refit.score_variance(errors)?))
        };
        let (shared, ratios) = (SharedDraws::new(&statistics), absolute_ratios(fit));
        let overturned = |&term: &usize| {
            // Among many coefficients, the draws would often overturn one by chance.
            let allowance = search_allowance(size);
            let verdict = regression_verdict(ratios[term], fit.p_values[term]);
            let redraws = Redraws::described_by(&draws.errors, |draw| {
                Ok(shared.statistic(term, draw)?.abs().min(f64::MAX))
            });
            let mut warning = match verdict.overturning_warning(&redraws, allowance) {
                Ok(warning) => warning?,
                Err(error) => return Some(unchecked_warning(&error)),
            };
            if errors != ErrorModel::Classical
                && warning.caution != Caution::SerialCorrelation
                && draws.fit.effective_observations()[term] < FEW_OBSERVATIONS
            {
                warning.caution = Caution::Leverage;
            }
            warning.message = format!("for `{}`, {}", (self.name)(term), warning.message).into();
            Some(warning)
        };
        starred.iter().find_map(overturned).or_else(|| {
            // The constant's standard error is seldom of interest, unless it is the only term.
            let is_constant =
                |term: usize| term == 0 && size > 1 && self.setup.trend != Trend::None;
            let mut terms = starred.iter().filter(|&&term| !is_constant(term));
            terms.find_map(|&term| self.understatement_warning(term, &draws, &shared))
        })
    }

    /// A warning if the t ratios of `term` vary far more from draw to draw than its standard error
    /// implies, and another kind of standard error would allow for the cause.
    fn understatement_warning(
        &self,
        term: usize,
        draws: &CoefficientDraws,
        shared: &SharedDraws,
    ) -> Option<Warning> {
        let has_dynamics = !draws.errors.model.is_white_noise();
        let is_classical = self.errors == ErrorModel::Classical;
        let remedy = if has_dynamics && !self.errors.is_prewhitened() {
            "use `errors: \"newey_west\", prewhiten: true`"
        } else if is_classical {
            "use `errors: \"hc3\"`"
        } else {
            return None;
        };
        let ratio = |index: u64| shared.statistic(term, Draw { seed: 0, index }).ok();
        let ratios = (0..UNDERSTATEMENT_DRAWS).map(ratio).collect::<Option<Vec<f64>>>()?;
        let factor = (sum_of_squares(&centered(&ratios)) / ratios.len() as f64).sqrt();
        (factor > LARGEST_UNDERSTATEMENT && factor.is_finite()).then_some(())?;
        // The variance is the cause if White's standard error makes up most of the factor.
        let ratio_under =
            |errors| Some(draws.fit.t_ratios(&draws.fit.score_variance(errors).ok()?)[term]);
        let of_variance = ratio_under(ErrorModel::Classical)? / ratio_under(ErrorModel::White)?;
        let (caution, cause) = match is_classical && (!has_dynamics || of_variance > factor.sqrt())
        {
            true => (Caution::ChangingVariance, "changing variance"),
            false => (Caution::SerialCorrelation, "autocorrelation"),
        };
        let message = format!(
            "the standard error of `{}` may be {factor:.1} times too small, given the {cause} of the errors",
            (self.name)(term)
        );
        Some(Warning::new(caution, message).hint(remedy))
    }
}

fn absolute(values: Vec<f64>) -> Vec<f64> {
    // A standard error of zero gives a ratio that is larger than any other, and not a failed draw.
    values.into_iter().map(|value| value.abs().min(f64::MAX)).collect()
}

/// The absolute value of each coefficient's t ratio.
fn absolute_ratios(fit: &Regression) -> Vec<f64> {
    absolute(fit.coefficients.iter().zip(&fit.std_errors).map(|(b, error)| b / error).collect())
}

/// The verdict of a test on a regression that rejects for a large `statistic`.
pub(in crate::steps) fn regression_verdict(statistic: f64, p_value: f64) -> Verdict {
    Verdict::upper_tail(statistic, p_value, [], Caution::SerialCorrelation)
}

/// The warning that a persistent term is significant while the residuals may have a unit root.
pub(super) fn spurious_warning() -> Warning {
    let message =
        "the residuals may have a unit root, which makes unrelated terms look significant";
    let hint = "regress the differences, as in `regress(diff(y), diff(x))`, or use \
                `inference: \"calibrated\"`";
    Warning::new(Caution::SpuriousRegression, message).hint(hint)
}

/// The note under a table of coefficients whose p-values are calibrated.
pub(in crate::steps) fn calibrated_coefficients_note(model: &Value) -> Option<ResultNote> {
    matches!(model, Value::Text(_)).then_some(ResultNote {
        topic: NoteTopic::Inference,
        sentence: "The $p$-values are calibrated by draws from the fitted regression. Standard \
                   errors and intervals are not.",
    })
}
