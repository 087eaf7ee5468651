//! What the tests of a unit root and of cointegration share in judging their p-values: the verdict
//! and the draws that `steps::verdict` needs, and a few warnings that need no draws.
//!
//! A *draw* is a series simulated from a model that was fitted under the null hypothesis, and a
//! *calibrated* p-value comes from many draws. Throughout, `reps` is their number if the script
//! asked for such a p-value. It allows for the lags and the length of the sample, so the call then
//! gets none of the warnings here.

use crate::diagnostics::thresholds::FEWEST_TO_CHOOSE_LAGS;
use crate::diagnostics::unit_roots::{Detrending, is_clearly_stationary};
use crate::diagnostics::{Null, NullModel, check_sample_size, is_starred};
use crate::stats::numeric::LEVELS;
use crate::stats::tools::least_squares::without_trend;
use crate::stats::{self, Alternative, BreaksOptions, LagOrder, Trend, UnitRootTest, Warning};
use crate::steps::many_lags::many_lags;
use crate::steps::prelude::*;
use crate::steps::verdict::{
    JudgedVerdict, Redraws, USE_CALIBRATED, Verdict, check_with, seasons_of,
};

/// The outcome of a test that rejects a unit root when its statistic is small.
pub(in crate::steps) struct UnitRootVerdict<'a> {
    verdict: Verdict,
    /// The series that was tested, or the dependent one in a test of cointegration.
    y: &'a Series,
    /// Removes from a series the terms around which it is stationary under the alternative.
    detrend: &'a Detrending<'a>,
    /// The test, if its p-value may be asymptotic while its critical values are not.
    asymptotic_test: Option<&'a UnitRootTest>,
}

impl<'a> UnitRootVerdict<'a> {
    pub(in crate::steps) fn new(
        statistic: f64,
        p_value: f64,
        critical_values: [f64; 3],
        y: &'a Series,
        detrend: &'a Detrending<'a>,
    ) -> Self {
        let verdict = Verdict {
            statistic,
            p_value,
            critical_values: critical_values.into(),
            alternative: Alternative::Less,
            dynamics: Caution::ShortRunDynamics,
        };
        Self { verdict, y, detrend, asymptotic_test: None }
    }

    /// Describes a Dickey–Fuller `test`, whose p-value is also compared with its critical values.
    pub(in crate::steps) fn of_test(
        test: &'a UnitRootTest,
        y: &'a Series,
        detrend: &'a Detrending<'a>,
    ) -> Self {
        let plain = Self::new(test.statistic, test.p_value, test.critical_values, y, detrend);
        Self { asymptotic_test: Some(test), ..plain }
    }

    /// Calibrates or checks the verdict as [`Verdict::judge`] does, but spares a series that is
    /// clearly stationary.
    pub(in crate::steps) fn judge<'r>(
        self,
        call: &mut Call,
        reps: Option<usize>,
        redraws: impl FnOnce() -> stats::Result<Redraws<'r>>,
    ) -> StepResult<JudgedVerdict> {
        if reps.is_some() {
            return self.verdict.judge(call, reps, redraws);
        }
        call.check_data(|| self.warning(redraws));
        Ok(self.verdict.uncalibrated())
    }

    /// Returns a warning if the verdict is a rejection that does not stand.
    pub(in crate::steps) fn warning<'r>(
        &self,
        redraws: impl FnOnce() -> stats::Result<Redraws<'r>>,
    ) -> Option<Warning> {
        if !is_starred(self.verdict.p_value)
            || is_clearly_stationary(self.y.values(), seasons_of(self.y), self.detrend)
        {
            return None;
        }
        let overturned = check_with(redraws(), |redraws| self.verdict.warning(&redraws));
        overturned.or_else(|| critical_value_warning(self.asymptotic_test?))
    }
}

/// Returns a function that removes `trend` from a series, by least squares.
pub(in crate::steps) fn trend_removal(trend: Trend) -> impl Fn(&[f64]) -> stats::Result<Vec<f64>> {
    move |values| Ok(without_trend(values, trend))
}

/// Returns a function that removes from a series the broken trend that `options` describe.
pub(super) fn break_removal(options: BreaksOptions) -> impl Fn(&[f64]) -> stats::Result<Vec<f64>> {
    move |values| Ok(stats::breaks::breaks(values, &options)?.residuals)
}

/// Repeats a test on series with a unit root, whose changes follow a model of those of `y`.
pub(in crate::steps) fn unit_root_redraws<'a>(
    y: &Series,
    statistic: impl Fn(&[f64]) -> stats::Result<f64> + Sync + 'a,
) -> stats::Result<Redraws<'a>> {
    let model = NullModel::fit(y.values(), Null::UnitRoot, seasons_of(y), None)?;
    Ok(Redraws::of_series(model, statistic))
}

/// Warns if the asymptotic p-value rejects at 10%, 5% or 1%, but the statistic does not reach the
/// critical value at that level for this sample size.
fn critical_value_warning(test: &UnitRootTest) -> Option<Warning> {
    let mut levels = LEVELS.into_iter().zip(test.critical_values);
    let (level, critical) =
        levels.find(|&(level, critical)| test.p_value < level && test.statistic > critical)?;
    let message = format!(
        "the asymptotic p-value is {:.3}, but with {} observations the statistic does not reach \
         the {}% critical value of {critical:.3}",
        test.p_value,
        test.n,
        100.0 * level
    );
    Some(Warning::new(Caution::Asymptotics, message).hint(USE_CALIBRATED))
}

/// Warns if a fixed number of `lags` is too large for `n` observations, or if a rule other than the
/// modified AIC chooses the lags from too few.
pub(in crate::steps) fn check_lag_choice(
    call: &mut Call,
    lags: LagOrder,
    n: usize,
    reps: Option<usize>,
) {
    call.check_design(|| match lags {
        _ if reps.is_some() => None,
        LagOrder::Count(lags) => many_lags(lags, n),
        LagOrder::Maic => None,
        _ => (n < FEWEST_TO_CHOOSE_LAGS).then(|| {
            let message = format!(
                "with {n} observations, choosing the lags from the data makes the test reject too \
                 often"
            );
            // Calibration fits a model to the changes of the series.
            let can_calibrate = check_sample_size(n.saturating_sub(1)).is_ok();
            let hint = if can_calibrate { USE_CALIBRATED } else { "use `lags: 0`" };
            Warning::new(Caution::ShortSample, message).hint(hint)
        }),
    });
}

/// Records the `warnings` of a search for a break, which say that it ended at the edge of its
/// dates. Their hint is the call `without_break`.
pub(in crate::steps) fn warn_of_edge(
    call: &mut Call,
    warnings: &[Warning],
    reps: Option<usize>,
    without_break: &str,
) {
    if reps.is_none() {
        let hint = || format!("test without a break, by `{without_break}`, or lower `trim`");
        call.warnings.extend(warnings.iter().map(|warning| warning.clone().hint(hint())));
    }
}

/// The test of a unit root around a linear trend that does not break, as a script writes it.
pub(super) const TEST_WITHOUT_BREAK: &str = "adf(y, trend: \"linear\", inference: \"calibrated\")";
