//! The step `trend_break_test`, which tests for a change in the slope of a linear trend at an
//! unknown date. Its argument `method` picks one of two tests, with different results: the sup-Wald
//! test, which is here, and the weighted test, which is in `weighted_trend_break.rs`. The sup-Wald
//! test allows for any *order of integration* d of the errors, which is 0 for short memory and 1
//! for a unit root. It estimates d by the *local Whittle* method, from the lowest frequencies of
//! the periodogram, and `power(a)` sets their number to ⌊n^a⌋ for n observations. The *position* of
//! a break is the number of observations before it.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table. `#[note]` names a function that may add a note under
//! that table. The effect `Slow` makes the result worth caching, and `Bootstraps` gives the call a
//! seed unless its inference is asymptotic. The interpreter mixes the argument `per`, such as an
//! *axis* (a loop variable), into that seed.
//!
//! The step's function checks the options, and returns a closure that takes the data (the arguments
//! in brackets), so that a simulation can reuse it for every sample. A *plan* holds the part of the
//! computation that depends only on the options and the sample size, `call.n`. `call.refuse` fails
//! if the script gave one of the named arguments, which would have no effect. `Verdict::judge`
//! calibrates the p-value, or checks it. A `VaryingSeries` has no missing value, and is not a
//! constant or a line but for rounding.

use super::break_draws::trend_null;
use super::weighted_trend_break::{self, WeightedBreakTest};
use crate::stats::breaks::{ALLOWED_REPS, TrendBreakPlan, WeightedBreakPlan};
use crate::stats::{Bandwidth, Change, Inference, TrendBreakOptions, WeightedBreakOptions};
use crate::steps::CheckLevel;
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, USE_CALIBRATED, Verdict};

choice!(enum TrendBreakMethod { "sup_wald" => SupWald, "weighted" => Weighted });
choice!(enum SlopeOrBoth { "slope" => Slope, "both" => Both });
choice!(enum TrendBreakInference {
    "asymptotic" => Asymptotic,
    "bootstrap" => Bootstrap,
    "calibrated" => Calibrated,
});

/// The plan of whichever test the script chose. The weighted test's result reports whether the
/// slope alone or the level too may change, so that choice is kept with its plan.
enum ChosenTestPlan {
    SupWald(Box<TrendBreakPlan>),
    Weighted(Box<WeightedBreakPlan>, Change),
}

/// The result of either the sup-Wald test or the weighted test.
struct EitherTest(Value);

impl IntoValue for EitherTest {
    const TYPE: Type = Type::OneOf(&[TrendBreakTest::TYPE, WeightedBreakTest::TYPE]);
    fn into_value(self) -> Value {
        self.0
    }
}

record! {
    TREND_BREAK: TrendBreakTest("a trend break test", "Sup-Wald test for a trend break") {
        /// The largest Wald statistic or, for `"weighted"`, the weighted average of the two t
        /// ratios.
        statistic: f64 as Statistic => "Sup-Wald",
        /// The simulated p-value, which is at least 1/(`reps` + 1).
        p_value: f64 as PValue => "$p$-value",
        /// The simulated critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues => "Critical values (10%, 5%, 1%)",
        /// The extended local Whittle estimate of d, made as if there were no break.
        d: f64 => "$\\hat d$",
        /// The date at which the Wald statistic is largest. The step `breaks` estimates the date
        /// more precisely.
        dates: Vec<Date> as BreakDates => "Largest at",
        /// The number of observations up to that date.
        positions: Vec<usize> as BreakPositions,
        /// The position of the largest statistic, as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The Wald statistic at each candidate date.
        process: Series as Process,
        /// The number of frequencies in the estimate of d.
        bandwidth: usize as Bandwidth => "Bandwidth",
        /// The number of simulated statistics.
        reps: usize,
        /// The `inference` that gave the simulated statistics.
        #[note(notes::bootstrap_p_value)]
        inference: TrendBreakInference,
        /// For a calibrated p-value, the model that was fitted under the null hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Tests a linear trend against one whose slope changes at an unknown date, for any d from 0 to
    /// 1.5.
    ///
    /// The default, `method: "sup_wald"`, estimates the order of integration d, differences the
    /// series and the regressors d times, and takes the largest Wald statistic for a break over the
    /// candidate dates. By default the p-value comes from simulating the whole test on Gaussian
    /// series with the estimated d. That simulation has a fixed seed, so the result is the same in
    /// every script, and a `simulate` block computes it only once.
    ///
    /// That test is built from the description in Chang and Perron (2017), and may differ in detail
    /// from that of Iacone, Leybourne and Taylor (2013).
    ///
    /// `method: "weighted"` is the test of Harvey, Leybourne and Taylor (2009), for errors with
    /// either short memory or a unit root. Its statistic is a weighted average of the largest t
    /// ratios of the break in levels and in differences, and its p-value is the larger of those
    /// simulated for white noise and for a random walk. It does not estimate d, so it has no `d` or
    /// `bandwidth`.
    TREND_BREAK_TEST: fn trend_break_test([
        /// The series.
        y: VaryingSeries<'a>,
    ], TrendBreakArgs {
        /// The share of the sample at each end in which no break is sought. A value of 1 or more is
        /// a number of observations.
        trim: f64 = "0.15",
        /// For `"sup_wald"`, the number of low frequencies in the estimate of d: a count,
        /// `power(a)` for ⌊n^a⌋, or `"auto"`, which uses fewer when the short-run autocorrelation
        /// is stronger.
        bandwidth: Bandwidth = "power(0.65)",
        /// The number of simulated statistics behind the p-value. If it is left out, `"weighted"`
        /// uses a larger, stored simulation where there is one.
        reps: usize = "4999",
        /// The source of the simulated series. `"asymptotic"` draws Gaussian ones. `"calibrated"`
        /// draws series with the order of integration, autocorrelation, seasons and changing
        /// variance of the data. `"bootstrap"`, for `"sup_wald"` only, is a wild bootstrap of an
        /// ARFIMA(1, d, 0) model. The draws of the last two follow the script's random seed.
        inference: TrendBreakInference = "\"asymptotic\"",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
        /// Which of the two tests to run.
        method: TrendBreakMethod = "\"sup_wald\"",
        /// For `"weighted"`, what changes: the `"slope"` alone, or `"both"` the slope and the
        /// level.
        change: SlopeOrBoth = "\"slope\"",
    }) -> EitherTest;
    effects: [Slow, Bootstraps];
    cites: ["IaconeLeybourneTaylor2013", "ChangPerron2017", "AbadirDistasoGiraitis2007", "HarveyLeybourneTaylor2009"];
    example: r#"prices = sample_data("CPIAUCNS") |> window(@1970-01, @2018-01) |> log
test = prices |> trend_break_test(reps: 499)
expect test.p_value < 0.05"#;
}

fn trend_break_test(
    call: &mut Call,
    args: TrendBreakArgs,
) -> prepared!(VaryingSeries => EitherTest) {
    let TrendBreakArgs { trim, bandwidth, .. } = args;
    if args.inference == TrendBreakInference::Asymptotic {
        call.refuse(&["per"], "without a bootstrap")?;
    }
    let calibrating_reps = (args.inference == TrendBreakInference::Calibrated).then_some(args.reps);
    // A calibrated p-value replaces that of the plan, which therefore simulates as little as it
    // can.
    let reps = if calibrating_reps.is_some() { *ALLOWED_REPS.start() } else { args.reps };
    let inference = match args.inference {
        TrendBreakInference::Bootstrap => Inference::Bootstrap,
        _ => Inference::Asymptotic,
    };
    let plan = if args.method == TrendBreakMethod::Weighted {
        call.refuse(&["bandwidth"], "with `method: \"weighted\"`")?;
        if inference == Inference::Bootstrap {
            let message =
                "`method: \"weighted\"` has no bootstrap; use `inference: \"calibrated\"`";
            return Err(StepError::new(message).at("inference"));
        }
        call.cite_only(&["HarveyLeybourneTaylor2009"]);
        let change = if args.change == SlopeOrBoth::Slope { Change::Slope } else { Change::Both };
        let options = step_options!(WeightedBreakOptions::default(), change, trim, reps);
        let plan = WeightedBreakPlan::new(call.n, &options)?;
        let plan = if call.given("reps") { plan } else { plan.with_stored_null() };
        ChosenTestPlan::Weighted(plan.into(), change)
    } else {
        call.refuse(&["change"], "unless `method` is \"weighted\"")?;
        call.cite_only(&[
            "IaconeLeybourneTaylor2013",
            "ChangPerron2017",
            "AbadirDistasoGiraitis2007",
        ]);
        let options = step_options!(TrendBreakOptions::default(), trim, bandwidth, reps, inference);
        ChosenTestPlan::SupWald(TrendBreakPlan::new(call.n, &options)?.into())
    };
    Ok(move |call: &mut Call, y: VaryingSeries| {
        // This warns if `y` is the residual of an earlier fit that removed more than the two
        // deterministic terms of these tests, a constant and a trend. If it removed breaks, the
        // warning's hint is "test the original series in its place".
        TrendAllowance { terms: 2, for_trend: None, for_breaks: "in its place" }.check(call, &y);
        let plan = match &plan {
            ChosenTestPlan::SupWald(plan) => plan,
            ChosenTestPlan::Weighted(plan, change) => {
                let test = weighted_trend_break::run_weighted_test(
                    call,
                    plan,
                    *change,
                    calibrating_reps,
                    &y,
                )?;
                return Ok(EitherTest(test.into_value()));
            }
        };
        let test = plan.test(y.values(), call.bootstrap_seed())?;
        // The draws of a calibrated p-value allow for an estimate of d that lies on its upper
        // bound.
        if calibrating_reps.is_none() {
            call.warnings.extend(test.warnings.into_iter().map(|doubt| doubt.hint(USE_CALIBRATED)));
        }
        let verdict = Verdict::upper_tail(
            test.statistic,
            test.p_value,
            test.critical_values,
            Caution::ShortRunDynamics,
        );
        let judged = verdict.judge(call, calibrating_reps, || {
            Ok(Redraws::of_series(trend_null(&y, Change::Slope)?, |draw| plan.statistic(draw)))
        })?;
        // This is a note and not a warning: short memory often gives d = 0, and the p-value still
        // holds. The check level is normally `Full` only for data that are not simulated. `memory`
        // is the step that estimates d.
        if test.d == 0.0 && call.check_level == CheckLevel::Full {
            call.note(
                "the estimate of d lies on its lower bound of 0; `memory` also looks below that",
            );
        }
        let positions = vec![test.position];
        let test = TrendBreakTest {
            statistic: test.statistic,
            p_value: judged.p_value,
            critical_values: judged.critical_values,
            model: judged.model,
            d: test.d,
            dates: dates_at(&y, &positions),
            fractions: fractions_at(&y, &positions),
            positions,
            process: break_statistic_series(
                &y,
                test.first_position,
                test.process,
                "Wald statistic",
            ),
            bandwidth: test.bandwidth,
            reps: args.reps,
            inference: args.inference,
            n: y.len(),
        };
        Ok(EitherTest(test.into_value()))
    })
}
