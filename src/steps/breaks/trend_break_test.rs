//! The test for a change in the slope of a trend.

use crate::stats::breaks::TrendBreakPlan;
use crate::stats::{Bandwidth, Inference, TrendBreakOptions};
use crate::steps::origin::Allowance;
use crate::steps::prelude::*;

record! {
    TREND_BREAK: TrendBreakTest("a trend break test", "Sup-Wald test for a trend break") {
        /// The largest Wald statistic.
        statistic: f64 => "Sup-Wald",
        /// The simulated p-value, which is at least 1/(`reps` + 1).
        p_value: f64 => "$p$-value",
        /// The simulated critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> => "Critical values (10%, 5%, 1%)",
        /// The extended local Whittle estimate of d, made as if there were no break.
        d: f64 => "$\\hat d$",
        /// The date at which the Wald statistic is largest. `breaks` dates a break more precisely.
        dates: Vec<Date> => "Largest at",
        /// The number of observations up to that date.
        positions: Vec<usize>,
        /// That position as a share of the sample.
        fractions: Vec<f64>,
        /// The Wald statistic at each candidate date.
        process: Series,
        /// The number of frequencies in the estimate of d.
        bandwidth: usize => "Bandwidth",
        /// The number of simulated statistics.
        reps: usize,
        /// Where they came from.
        inference: Inference,
        /// The number of observations.
        n: usize => "Observations",
    }
}

step! {
    /// Tests a linear trend against one whose slope changes at an unknown date, for any d from 0 to 1.5.
    ///
    /// It estimates d, differences the series and the regressors that many times, and takes the
    /// largest Wald statistic over the dates. The p-value comes from simulating the whole test at the
    /// estimated d. That simulation has a fixed seed of its own, so the result is the same in every
    /// script, and a `simulate` block pays for it only once.
    ///
    /// The test is built from the description in Chang and Perron (2017), and may differ in detail
    /// from that of Iacone, Leybourne and Taylor (2013).
    TREND_BREAK_TEST: fn trend_break_test([
        /// The series.
        y: Observed<'a>,
    ], TrendBreakArgs {
        /// The share of the sample at each end that has no break; 1 or more counts observations.
        trim: f64 = "0.15",
        /// The number of frequencies in the estimate of d: a count, `power(a)` or `"auto"`.
        bandwidth: Bandwidth = "power(0.65)",
        /// The number of simulated statistics behind the p-value.
        reps: usize = "4999",
        /// `"bootstrap"` draws them from the ARFIMA(1, d, 0) model that fits the data, with the data's
        /// variances, and by the script's seed.
        inference: Inference = "\"asymptotic\"",
        /// A value or a list, such as an axis, for each of which the draws are new.
        per: Per,
    }) -> TrendBreakTest;
    effects: [Slow, Bootstraps];
    cites: ["IaconeLeybourneTaylor2013", "ChangPerron2017", "AbadirDistasoGiraitis2007"];
    example: r#"prices = sample_data("CPIAUCNS") |> window(@1970-01, @2018-01) |> log
test = prices |> trend_break_test(reps: 499)
expect test.p_value < 0.05"#;
}

fn trend_break_test(
    call: &mut Call,
    args: TrendBreakArgs,
) -> prepared!(Observed => TrendBreakTest) {
    let TrendBreakArgs { trim, bandwidth, reps, inference, .. } = args;
    if inference != Inference::Bootstrap {
        call.refuse(&["per"], "without a bootstrap")?;
    }
    let plan = TrendBreakPlan::new(
        call.n,
        &TrendBreakOptions { trim, bandwidth, reps, inference, ..Default::default() },
    )?;
    Ok(move |call: &mut Call, y: Observed| {
        let test = plan.test(y.values(), call.bootstrap_seed())?;
        call.warn_all(&test.warnings);
        Allowance { terms: 2, for_trend: None, for_breaks: "in its place" }.check(call, &y);
        call.check_data(|| plan.check(y.values(), &test));
        let positions = vec![test.position];
        Ok(TrendBreakTest {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values.to_vec(),
            d: test.d,
            dates: dates_at(&y, &positions),
            fractions: fractions_at(&y, &positions),
            positions,
            process: process_at(&y, test.first_position, test.process, "Wald statistic"),
            bandwidth: test.bandwidth,
            reps,
            inference,
            n: y.len(),
        })
    })
}
