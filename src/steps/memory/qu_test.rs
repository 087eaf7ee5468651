//! The step `qu_test`, the test of Qu (2011) of true long memory against the spurious memory that
//! level shifts or a smooth trend produce. *Long memory* is autocorrelation that dies out slowly,
//! and d measures its strength. The local Whittle estimate of d maximises a likelihood of the
//! lowest frequencies of the periodogram, and the test sums that likelihood's derivative (the
//! *score*) over them. `stats::memory::QuPlan` does the mathematics.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.
//!
//! The step's function runs once for the options and the sample size. It returns a closure that
//! takes the data (the arguments in brackets), which a simulation reuses for every sample.
//! A *plan* holds the work that depends only on the options and that size, `call.n`.
//! `Verdict::judge` calibrates the p-value or checks it, by draws from a fitted null model.

use crate::data::Calendar;
use crate::diagnostics::thresholds::NONSTATIONARY_ORDER;
use crate::diagnostics::{Null, NullModel};
use crate::stats::memory::QuPlan;
use crate::stats::{Bandwidth, QuOptions};
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, TestInference, USE_CALIBRATED, Verdict, seasons_of};

record! {
    QU: Qu("a Qu test", "Qu test") {
        /// Qu's statistic W, which is large when the memory is spurious.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis of true long memory.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues,
        /// The local Whittle estimate of d.
        d: f64 => "$\\hat d$",
        /// The scaled running sums of the Whittle score, over the first 1, 2, 3, … frequencies.
        process: Series as Process,
        /// The number of frequencies used.
        bandwidth: usize as Bandwidth => "Bandwidth",
        /// The trimming used.
        trim: f64,
        /// For a calibrated p-value, the model that was fitted under the null hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For a calibrated p-value, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Qu's test of true long memory against spurious memory from level shifts or a smooth trend.
    ///
    /// It asks whether one order of integration d fits all the lowest frequencies. The statistic is
    /// the largest absolute running sum, over the frequencies, of the scaled score of the local
    /// Whittle likelihood. Short-run dynamics and seasons also make the test reject, since the
    /// series is not prewhitened: `inference: "calibrated"` allows for them. Asymptotic p-values
    /// below 0.001 are extrapolated.
    QU_TEST: fn qu_test([
        /// A stationary series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
    ], QuArgs {
        /// The number of low frequencies: a count, or `power(a)` for ⌊n^a⌋. `"auto"` is refused
        /// here.
        bandwidth: Bandwidth = "power(0.7)",
        /// Where the search for the largest running sum starts, as a share of the bandwidth from
        /// 0.01 to 0.2. A value of 1 or more is a number of frequencies. By default 0.05 for up to
        /// 500 observations, and 0.02 for more.
        trim: Option<f64>,
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn under the
        /// null hypothesis, with the memory, autocorrelation, seasons and changing variance of the
        /// data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> Qu;
    effects: [Bootstraps];
    cites: ["Qu2011"];
    example: r#"test = sample_data("CPIAUCSL") |> log |> diff |> qu_test"#;
}

fn qu_test(call: &mut Call, args: QuArgs) -> prepared!(SeriesOrFit => Qu) {
    let reps = args.inference.draws(call, args.reps)?;
    let options = step_options!(QuOptions::default(), bandwidth = args.bandwidth, trim = args.trim);
    let plan = QuPlan::new(call.n, &options)?;
    Ok(move |call: &mut Call, SeriesOrFit { series: y, .. }: SeriesOrFit| {
        let test = plan.apply(y.values())?;
        // The test warns if d seems to lie outside the range of its asymptotic p-value.
        if reps.is_none() {
            let hinted = test.warnings.into_iter().map(|warning| warning.hint(USE_CALIBRATED));
            call.warnings.extend(hinted);
        }
        // The test looks for the very shifts and trends that a fit removes. So `allowance` warns if
        // `y` is the residuals of a fit, unless that was a mean, a linear trend (two terms) or a
        // regression on other series. Its hint is "test the original series in its place".
        let allowance = TrendAllowance { terms: 2, for_trend: None, for_breaks: "in its place" };
        if !matches!(y.removed_model(), Some(FittedModel::Regressors { .. })) {
            allowance.check(call, y);
        }
        let verdict = Verdict::upper_tail(
            test.statistic,
            test.p_value,
            test.critical_values,
            Caution::ShortRunDynamics,
        );
        let judged = verdict.judge(call, reps, || {
            let null = Null::Fractional { lowest: -0.5, highest: NONSTATIONARY_ORDER };
            let model = NullModel::with_constant_mean(y.values(), null, seasons_of(y))?;
            Ok(Redraws::of_series(model, |draw| Ok(plan.apply(draw)?.statistic)))
        })?;
        // The running sums are numbered by frequency, from the first that the trimming leaves. So
        // their "dates" are consecutive observation numbers.
        let frequencies = Calendar::Regular(Date::observation(test.first_frequency as i64));
        Ok(Qu {
            statistic: test.statistic,
            p_value: judged.p_value,
            critical_values: judged.critical_values,
            model: judged.model,
            reps,
            d: test.d,
            process: Series::new(test.process, frequencies, Text::Static("Cumulated score")),
            bandwidth: test.bandwidth,
            trim: test.trim,
            n: y.len(),
        })
    })
}
