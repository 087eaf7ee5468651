//! The step `mean_break_test`, which tests for a break in the mean at an unknown date, in a series
//! that may have *long memory*: slowly decaying autocorrelation, which the order of fractional
//! integration d measures. The *local Whittle* estimate of d uses the lowest frequencies of the
//! periodogram, and `power(a)` sets their number to ⌊n^a⌋ for n observations.
//!
//! Both methods compare the means before and after each candidate date, relative to a measure of
//! spread. That measure comes from the partial sums on either side (*self-normalised*), or is a
//! long-run variance whose lags are a fixed share b of the sample (*fixed-b*). `MeanBreakPlan` does
//! the mathematics, and holds what depends only on the options and the sample size, `call.n`. This
//! file turns its *positions* (numbers of observations before a break) into dates.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table. The effect `Slow` makes the result worth caching.
//!
//! The step's function checks the options, and returns a closure that takes the data (the arguments
//! in brackets), so that a simulation can reuse it for every sample. `call.refuse` fails if the
//! script gave one of the named arguments, which would have no effect. `Verdict::judge` calibrates
//! the p-value or checks it, by draws from a model that was fitted under the null hypothesis.

use crate::diagnostics::thresholds::{CLEAR_ORDER_GAP, HIGHEST_NULL_ORDER, NONSTATIONARY_ORDER};
use crate::diagnostics::{Null, NullModel};
use crate::stats::breaks::MeanBreakPlan;
use crate::stats::{Bandwidth, MeanBreakMethod, MeanBreakOptions};
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, TestInference, Verdict, seasons_of};

choice!(MeanBreakMethod { "self_normalised" => SelfNormalised, "fixed_b" => FixedB });

record! {
    MEAN_BREAK: MeanBreakTest("a mean break test", "Test for a break in the mean") {
        /// The largest statistic over the dates.
        statistic: f64 as Statistic => "Statistic",
        /// The simulated p-value under a constant mean. Unless it is calibrated, it is at least
        /// 0.0001.
        p_value: f64 as PValue => "$p$-value",
        /// The simulated critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues => "Critical values (10%, 5%, 1%)",
        /// The `method` that was used.
        method: MeanBreakMethod => "Method",
        /// The order of integration, as given or as estimated without a break.
        d: f64 => "$d$",
        /// The date at which the statistic is largest. The step `breaks` estimates the date more
        /// precisely.
        dates: Vec<Date> as BreakDates => "Largest at",
        /// The number of observations up to that date.
        positions: Vec<usize> as BreakPositions,
        /// The position of the largest statistic, as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The statistic at each candidate date.
        process: Series as Process,
        /// The number of frequencies in the estimate of d, if one was made.
        bandwidth: Option<usize> as Bandwidth => "Bandwidth",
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
    /// Tests a constant mean against one that breaks at an unknown date, in a series that may have
    /// long memory.
    ///
    /// The statistic compares the means before and after each candidate date, and takes the largest
    /// standardised difference. The series must be stationary, with an order of integration d
    /// between −0.5 and 0.5. The p-value is simulated for this sample size and trimming, at the d
    /// that is given or else at the local Whittle estimate. A break raises that estimate, which
    /// costs some power.
    MEAN_BREAK_TEST: fn mean_break_test([
        /// The series.
        y: VaryingSeries<'a>,
    ], MeanBreakArgs {
        /// How the difference is standardised. `"self_normalised"` (Shao) uses the partial sums of
        /// the deviations from the two means. `"fixed_b"` (Iacone, Leybourne and Taylor) is a Wald
        /// statistic with a Bartlett long-run variance of b·n lags.
        method: MeanBreakMethod = "\"self_normalised\"",
        /// The order of integration, if it is known.
        d: Option<f64>,
        /// The share of the sample at each end in which no break is sought. A value of 1 or more is
        /// a number of observations.
        trim: f64 = "0.15",
        /// The number of low frequencies in the estimate of d: a count, `power(a)` for ⌊n^a⌋, or
        /// `"auto"`, which uses fewer when the short-run autocorrelation is stronger. Giving `d`
        /// too is an error.
        bandwidth: Bandwidth = "power(0.65)",
        /// For `"fixed_b"`, the lags of the long-run variance as a share of the sample.
        b: f64 = "0.1",
        /// The source of the p-value. `"asymptotic"` simulates fractional noise. `"calibrated"`
        /// repeats the test on series drawn with a constant mean, and with the memory,
        /// autocorrelation, seasons and changing variance of the data. Their order of integration
        /// is estimated, and is at least `d` if that is given.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> MeanBreakTest;
    effects: [Slow, Bootstraps];
    cites: ["Shao2011", "IaconeLeybourneTaylor2014"];
    example: r#"test = sample_data("Nile") |> mean_break_test
expect test.p_value < 0.05 and test.d > 0.3"#;
}

fn mean_break_test(
    call: &mut Call,
    args: MeanBreakArgs,
) -> prepared!(VaryingSeries => MeanBreakTest) {
    let MeanBreakArgs { method, d, trim, bandwidth, b, .. } = args;
    let reps = args.inference.draws(call, args.reps)?;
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
        // This warns if `y` is the residual of an earlier fit that removed more than the one
        // deterministic term of this test, the mean. The p-value then does not hold.
        TrendAllowance::of_break_test(1).check(call, &y);
        let verdict = Verdict::upper_tail(
            test.statistic,
            test.p_value,
            test.critical_values,
            Caution::ShortRunDynamics,
        );
        let judged = verdict.judge(call, reps, || {
            let null = Null::Fractional { lowest: d.unwrap_or(-0.5), highest: HIGHEST_NULL_ORDER };
            let model = NullModel::with_constant_mean(y.values(), null, seasons_of(&y))?;
            let cause = excess_memory(model.d, d).map(|cause| (Caution::OrderOutOfRange, cause));
            Ok(Redraws::of_series(model, plan.statistic()).blaming(cause))
        })?;
        Ok(MeanBreakTest {
            statistic: test.statistic,
            p_value: judged.p_value,
            critical_values: judged.critical_values,
            model: judged.model,
            reps,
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

/// Words the cause of a doubtful rejection if the `fitted` order of integration is more than the
/// test allows for, or clearly more than the one that the script has `given`.
fn excess_memory(fitted: f64, given: Option<f64>) -> Option<String> {
    if fitted >= NONSTATIONARY_ORDER {
        return Some("a series that is not stationary, and so has no mean to break".to_owned());
    }
    (fitted > given? + CLEAR_ORDER_GAP).then(|| "more memory than `d` says".to_owned())
}
