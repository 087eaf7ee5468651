//! What the tests of a unit root and of cointegration share in judging their p-values: the verdict
//! and the draws that `steps::verdict` needs, and a few warnings that need no draws.
//!
//! A *draw* is a series simulated from a model that was fitted under the null hypothesis, and a
//! *calibrated* p-value comes from many draws. Throughout, `reps` is their number if the script
//! asked for such a p-value. It allows for the lags and the length of the sample, so the call then
//! gets none of the warnings here.

use crate::diagnostics::thresholds::FEWEST_TO_CHOOSE_LAGS;
use crate::diagnostics::{Null, NullModel};
use crate::stats::numeric::LEVELS;
use crate::stats::{self, Alternative, LagOrder, UnitRootTest, Warning};
use crate::steps::many_lags::many_lags;
use crate::steps::prelude::*;
use crate::steps::verdict::{JudgedVerdict, Redraws, USE_CALIBRATED, Verdict, seasons_of};

/// Describes the outcome of a test that rejects a unit root when its statistic is small.
pub(in crate::steps) fn unit_root_verdict(
    statistic: f64,
    p_value: f64,
    critical_values: [f64; 3],
) -> Verdict {
    Verdict {
        statistic,
        p_value,
        critical_values: critical_values.into(),
        alternative: Alternative::Less,
        dynamics: Caution::ShortRunDynamics,
    }
}

/// Repeats a test on series with a unit root, whose changes follow a model of those of `y`.
pub(in crate::steps) fn unit_root_redraws<'a>(
    y: &Series,
    statistic: impl Fn(&[f64]) -> stats::Result<f64> + Sync + 'a,
) -> stats::Result<Redraws<'a>> {
    let model = NullModel::fit(y.values(), Null::UnitRoot, seasons_of(y), None)?;
    Ok(Redraws::of_series(model, statistic))
}

/// Calibrates or checks a Dickey–Fuller `test`. If the draws give no warning, it still warns of a
/// p-value that contradicts the critical values beside it.
pub(in crate::steps) fn judge_dickey_fuller<'a>(
    call: &mut Call,
    test: &UnitRootTest,
    reps: Option<usize>,
    redraws: impl FnOnce() -> stats::Result<Redraws<'a>>,
) -> StepResult<JudgedVerdict> {
    let earlier_warnings = call.warnings.len();
    let verdict = unit_root_verdict(test.statistic, test.p_value, test.critical_values);
    let judged = verdict.judge(call, reps, redraws)?;
    if reps.is_none() && call.warnings.len() == earlier_warnings {
        call.check_data(|| critical_value_warning(test));
    }
    Ok(judged)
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
            Warning::new(Caution::ShortSample, message).hint(USE_CALIBRATED)
        }),
    });
}

/// Records the `warnings` of a search for a break, which say that it ended at the edge of its dates.
/// Their hint is the call `without_break`.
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
