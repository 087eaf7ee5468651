//! The step `mean_break_test`, which tests for a break in the mean at an unknown date, in a series
//! that may have long memory. `stats::breaks::MeanBreakPlan` does the mathematics, and this file
//! dates its result. A *plan* holds what depends only on the options and the sample size.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. The step's function checks
//! the options, and returns a closure over the data (the arguments in brackets), which a simulation
//! reuses for every draw. `check_data` warns of data that violate the method's assumptions. An
//! `TrendAllowance` warns if the series is the residual of a fit that the p-value does not allow for.

use crate::stats::breaks::MeanBreakPlan;
use crate::stats::{Bandwidth, MeanBreakMethod, MeanBreakOptions};
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;

choice!(MeanBreakMethod { "self_normalised" => SelfNormalised, "fixed_b" => FixedB });

record! {
    MEAN_BREAK: MeanBreakTest("a mean break test", "Test for a break in the mean") {
        /// The largest statistic over the dates.
        statistic: f64 as Statistic => "Statistic",
        /// The simulated p-value under a constant mean, which is at least 0.0001.
        p_value: f64 as PValue => "$p$-value",
        /// The simulated critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues => "Critical values (10%, 5%, 1%)",
        /// The `method` that was used.
        method: MeanBreakMethod => "Method",
        /// The order of integration, as given or as estimated without a break.
        d: f64 => "$d$",
        /// The date at which the statistic is largest. `breaks` dates a break more precisely.
        dates: Vec<Date> as BreakDates => "Largest at",
        /// The number of observations up to that date.
        positions: Vec<usize> as BreakPositions,
        /// The position of the largest statistic, as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The statistic at each candidate date.
        process: Series as Process,
        /// The number of frequencies in the estimate of d, if one was made.
        bandwidth: Option<usize> as Bandwidth => "Bandwidth",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Tests a constant mean against one that breaks at an unknown date, in a series that may have long memory.
    ///
    /// The series must be stationary, with d between −0.5 and 0.5. The p-value is simulated for this
    /// sample size and trimming, at the d that is given or else at the local Whittle estimate. A break
    /// raises that estimate, which costs some power.
    MEAN_BREAK_TEST: fn mean_break_test([
        /// The series.
        y: VaryingSeries<'a>,
    ], MeanBreakArgs {
        /// Shao's self-normalised test, or the fixed-b sup-Wald test of Iacone, Leybourne and Taylor.
        method: MeanBreakMethod = "\"self_normalised\"",
        /// The order of integration, if it is known.
        d: Option<f64>,
        /// The share of the sample at each end that has no break; 1 or more counts observations.
        trim: f64 = "0.15",
        /// The number of frequencies in the estimate of d: a count, `power(a)` or `"auto"`.
        bandwidth: Bandwidth = "power(0.65)",
        /// For `"fixed_b"`, the lags of the long-run variance as a share of the sample.
        b: f64 = "0.1",
    }) -> MeanBreakTest;
    effects: [Slow];
    cites: ["Shao2011", "IaconeLeybourneTaylor2014"];
    example: r#"test = sample_data("Nile") |> mean_break_test
expect test.p_value < 0.05 and test.d > 0.3"#;
}

fn mean_break_test(
    call: &mut Call,
    args: MeanBreakArgs,
) -> prepared!(VaryingSeries => MeanBreakTest) {
    let MeanBreakArgs { method, d, trim, bandwidth, b, .. } = args;
    if d.is_some() {
        call.refuse(&["bandwidth"], "when `d` is given")?;
    }
    let is_shao = method == MeanBreakMethod::SelfNormalised;
    if is_shao {
        call.refuse(&["b"], "unless `method` is \"fixed_b\"")?;
    }
    call.cite_only(&[if is_shao { "Shao2011" } else { "IaconeLeybourneTaylor2014" }]);
    let options = step_options!(MeanBreakOptions::default(), method, d, trim, bandwidth, b);
    let plan = MeanBreakPlan::new(call.n, &options)?;
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let test = plan.apply(y.values())?;
        // The test removes one deterministic term, the mean.
        TrendAllowance::of_break_test(1).check(call, &y);
        call.check_data(|| plan.check(y.values(), &test));
        Ok(MeanBreakTest {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values.into(),
            method,
            d: test.d,
            dates: dates_at(&y, &[test.position]),
            positions: vec![test.position],
            fractions: fractions_at(&y, &[test.position]),
            process: break_statistic_series(&y, test.first_position, test.process, "Statistic"),
            bandwidth: test.bandwidth,
            n: y.len(),
        })
    })
}
