//! The weighted test for a break in a trend, of Harvey, Leybourne and Taylor (2009), which a script
//! gets by `trend_break_test(method: "weighted")`. It averages the largest t ratios of the break in
//! levels and in differences, with a weight that depends on how stationary the errors look.
//!
//! `record!` declares the result as a script sees it, and its doc comments are help text. In it,
//! `as Role` tells tables and plots what a field means, and `=> "label"` shows the field in the
//! result's default table. `WeightedBreakPlan` does the mathematics, and holds what depends only on
//! the options and the sample size. The *position* of a break is the number of observations before
//! it.

use crate::stats::Change;
use crate::stats::breaks::WeightedBreakPlan;
use crate::steps::prelude::*;

record! {
    WEIGHTED_BREAK: WeightedBreakTest("a weighted trend break test", "Weighted test for a trend break") {
        /// The weighted average of the largest t ratios in levels and in differences.
        statistic: f64 as Statistic => "Statistic",
        /// The larger of the simulated p-values under white noise and under a random walk.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%, each the larger of those two cases.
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
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

/// Runs the weighted test on `y`, and dates the result. `change` says whether the slope alone or
/// the level too may change. The plan was made for it, so here it is only reported.
pub(super) fn run_weighted_test(
    call: &mut Call,
    plan: &WeightedBreakPlan,
    change: Change,
    y: &Series,
) -> StepResult<WeightedBreakTest> {
    let test = plan.apply(y.values())?;
    // Normally skipped for simulated data, this check warns if a rejection disappears under a
    // bootstrap that keeps the data's autocorrelation and their variance at each date.
    call.check_data(|| plan.check(y.values(), &test));
    Ok(WeightedBreakTest {
        statistic: test.statistic,
        p_value: test.p_value,
        critical_values: test.critical_values.into(),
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
