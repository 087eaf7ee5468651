//! The weighted test for a break in a trend, of Harvey, Leybourne and Taylor (2009), which a script
//! gets by `trend_break_test(method: "weighted")`. It averages the largest t ratios of the break in
//! levels and in differences, with a weight that depends on how stationary the errors look.
//!
//! `record!` declares the result as a script sees it, and its doc comments are help text. In it,
//! `as Role` tells tables and plots what a field means, and `=> "label"` shows the field in the
//! result's default table. `WeightedBreakPlan` does the mathematics, and holds what depends only on
//! the options and the sample size. The *position* of a break is the number of observations before
//! it.

use super::break_draws::trend_null;
use crate::stats::Change;
use crate::stats::breaks::WeightedBreakPlan;
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, Verdict};

record! {
    WEIGHTED_BREAK: WeightedBreakTest("a weighted trend break test", "Weighted test for a trend break") {
        /// The weighted average of the largest t ratios in levels and in differences.
        statistic: f64 as Statistic => "Statistic",
        /// The larger of the simulated p-values under white noise and under a random walk, unless
        /// it is calibrated.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%, from the same source as the p-value.
        critical_values: Vec<f64> as CriticalValues => "Critical values (10%, 5%, 1%)",
        /// For `"weighted"`, the weight of the t ratio in levels, to six decimals: near 1 for
        /// stationary errors, and 0 for a unit root.
        weight: f64 => "Weight of the levels",
        /// For `"weighted"`, what changes in the trend.
        change: Change => "Change",
        /// The date at which the weighted t ratio is largest.
        dates: Vec<Date> as BreakDates => "Largest at",
        /// The number of observations up to that date.
        positions: Vec<usize> as BreakPositions,
        /// The position of the largest ratio, as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The weighted t ratio at each candidate date.
        process: Series as Process,
        /// For `"weighted"`, the lags of the long-run variance in levels.
        lags: usize as Lags => "Lags",
        /// For a calibrated p-value, the model that was fitted under the null hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For a calibrated p-value, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

/// Runs the weighted test on `y`, and dates the result. `change` says whether the slope alone or
/// the level too may change, as in the plan. `reps` is the number of draws if the p-value is to be
/// calibrated.
pub(super) fn run_weighted_test(
    call: &mut Call,
    plan: &WeightedBreakPlan,
    change: Change,
    reps: Option<usize>,
    y: &Series,
) -> StepResult<WeightedBreakTest> {
    let test = plan.apply(y.values())?;
    let verdict = Verdict::upper_tail(
        test.statistic,
        test.p_value,
        test.critical_values,
        Caution::ShortRunDynamics,
    );
    let judged = verdict.judge(call, reps, || {
        Ok(Redraws::of_series(trend_null(y, change)?, |draw| plan.statistic(draw)))
    })?;
    Ok(WeightedBreakTest {
        statistic: test.statistic,
        p_value: judged.p_value,
        critical_values: judged.critical_values,
        model: judged.model,
        reps,
        // Rounded to six decimals, so that a table shows a negligible weight as 0.
        weight: (1e6 * test.weight).round() / 1e6,
        change,
        dates: dates_at(y, &[test.position]),
        positions: vec![test.position],
        fractions: fractions_at(y, &[test.position]),
        process: break_statistic_series(y, test.first_position, test.process, "Weighted $t$ ratio"),
        lags: test.lags,
        n: y.len(),
    })
}
