//! The semiparametric test of the order of integration.

use crate::stats::memory::LobatoRobinsonPlan;
use crate::stats::{Alternative, Bandwidth, LobatoRobinsonOptions};
use crate::steps::prelude::*;

record! {
    LOBATO_ROBINSON_TEST: LobatoRobinsonTest("a Lobato–Robinson test", "Lobato–Robinson test") {
        /// The t statistic: standard normal under the null, and large when d exceeds `d0`.
        statistic: f64 => "$t$ statistic",
        /// The asymptotic p-value.
        p_value: f64 => "$p$-value",
        /// The LM statistic, which is the square of t.
        lm: f64,
        /// The order of integration under the null hypothesis.
        d0: f64 => "$d_0$",
        /// The side of `d0` on which the test rejects.
        alternative: Alternative => "Alternative",
        /// The number of frequencies used.
        bandwidth: usize => "Bandwidth",
        /// The number of observations.
        n: usize => "Observations",
    }
}

step! {
    /// Tests the order of integration of a stationary series, with no model of its short-run dynamics.
    ///
    /// The test asks whether the periodogram has the slope of an I(`d0`) series at the lowest
    /// frequencies. A shift in the mean looks like long memory there, so pass a fit from `breaks` to
    /// allow for shifts: the statistic stays standard normal, whether or not they are real.
    LOBATO_ROBINSON: fn lobato_robinson([
        /// A series, or a fit whose residuals are tested.
        y: SeriesOrFit<'a>,
    ], LobatoRobinsonArgs {
        /// The order of integration under the null hypothesis, between −0.5 and 0.5.
        d0: f64 = "0",
        /// The number of frequencies: a count, `power(a)` for ⌊n^a⌋, or `"auto"`, which uses fewer
        /// when the series is more autocorrelated.
        bandwidth: Bandwidth = "power(0.65)",
        /// `"greater"` tests against d > `d0`, and `"less"` against d < `d0`.
        alternative: Alternative = "\"two_sided\"",
    }) -> LobatoRobinsonTest;
    cites: ["LobatoRobinson1998", "IaconeNielsenTaylor2022"];
    example: r#"flow = sample_data("Nile")
ignoring_the_break = flow |> lobato_robinson(alternative: "greater")
allowing_for_it = flow |> breaks |> lobato_robinson(alternative: "greater")"#;
}

fn lobato_robinson(
    call: &mut Call,
    args: LobatoRobinsonArgs,
) -> prepared!(SeriesOrFit => LobatoRobinsonTest) {
    let LobatoRobinsonArgs { d0, bandwidth, alternative, .. } = args;
    let plan =
        LobatoRobinsonPlan::new(call.n, &LobatoRobinsonOptions { d0, bandwidth, alternative })?;
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        let test =
            plan.apply(y.values()?, &y.series.periodogram(|values| plan.periodogram(values))?)?;
        call.warn_all(&test.warnings);
        Ok(LobatoRobinsonTest {
            statistic: test.statistic,
            p_value: test.p_value,
            lm: test.statistic * test.statistic,
            d0,
            alternative,
            bandwidth: test.bandwidth,
            n: y.series.len(),
        })
    })
}
