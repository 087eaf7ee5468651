//! The step `qu_test`, the test of Qu (2011) of true long memory against the spurious memory that
//! level shifts or a smooth trend produce. `stats::memory::QuPlan` does the mathematics.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. The step's function checks
//! the options, and returns a closure over the data (the arguments in brackets), which a simulation
//! reuses for every draw. A *plan* holds what depends only on the options and the sample size.
//! `check_data` warns of data that violate the method's assumptions. An `TrendAllowance` warns if the
//! series is the residual of a fit that the p-value does not allow for.

use crate::data::Calendar;
use crate::stats::memory::QuPlan;
use crate::stats::{Bandwidth, QuOptions};
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;

record! {
    QU: Qu("a Qu test", "Qu test") {
        /// Qu's statistic W, which is large when the memory is spurious.
        statistic: f64 as Statistic => "Statistic",
        /// The asymptotic p-value, under the null hypothesis of true long memory.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues,
        /// The local Whittle estimate of d.
        d: f64 => "$\\hat d$",
        /// The scaled running sums of the Whittle score, by the number of the frequency.
        process: Series as Process,
        /// The number of frequencies used.
        bandwidth: usize as Bandwidth => "Bandwidth",
        /// The trimming used.
        trim: f64,
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Qu's test of true long memory against memory that level shifts or a smooth trend mimic.
    ///
    /// It asks whether one d fits all the lowest frequencies. Strong short-run dynamics also make
    /// it reject, since the series is not prewhitened: try smaller bandwidths. The p-value is
    /// asymptotic, and is extrapolated below 0.001.
    QU_TEST: fn qu_test([
        /// A stationary series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
    ], QuArgs {
        /// The number of frequencies: a count, or `power(a)` for ⌊n^a⌋.
        bandwidth: Bandwidth = "power(0.7)",
        /// The share of the frequencies at which the search starts, from 0.01 to 0.2; 1 or more
        /// counts them. By default 0.05 for up to 500 observations, and 0.02 for more.
        trim: Option<f64>,
    }) -> Qu;
    cites: ["Qu2011"];
    example: r#"test = sample_data("CPIAUCSL") |> log |> diff |> qu_test"#;
}

fn qu_test(call: &mut Call, args: QuArgs) -> prepared!(SeriesOrFit => Qu) {
    let options = step_options!(QuOptions::default(), bandwidth = args.bandwidth, trim = args.trim);
    let plan = QuPlan::new(call.n, &options)?;
    Ok(move |call: &mut Call, SeriesOrFit { series: y, .. }: SeriesOrFit| {
        let test = plan.apply(y.values())?;
        call.warn_all(&test.warnings);
        // The test looks for the very shifts and trends that a fit removes. So it warns of residuals,
        // unless they are those of a mean, a linear trend (two terms) or a regression on other series.
        let allowance = TrendAllowance { terms: 2, for_trend: None, for_breaks: "in its place" };
        if !matches!(y.removed_model(), Some(FittedModel::Regressors { .. })) {
            allowance.check(call, y);
        }
        call.check_data(|| plan.check(y.values(), &test));
        // The process is indexed by the number of the frequency, and not by dates.
        let frequencies = Calendar::Regular(Date::observation(test.first_frequency as i64));
        Ok(Qu {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values.into(),
            d: test.d,
            process: Series::new(test.process, frequencies, Text::Static("Cumulated score")),
            bandwidth: test.bandwidth,
            trim: test.trim,
            n: y.len(),
        })
    })
}
