//! The step `kpss`, the test of Kwiatkowski, Phillips, Schmidt and Shin. Its null hypothesis is
//! that a series is stationary with *short memory*, so that its autocorrelations die out quickly.
//! It takes a series, or a *fit* from the step `breaks`: a mean or trend that changes between
//! stretches called *regimes*. For a fit it tests the residuals, with a p-value that allows for the
//! breaks. `KpssPlan` does the mathematics.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as` tells
//! other code what a field means, and `=>` gives its label in tables. The step's function checks
//! the options, and returns a closure over the data (the arguments in brackets), which a simulation
//! reuses for every sample. A *plan* holds what depends only on the options and the sample size,
//! `call.n`.
//!
//! `steps::verdict` checks a rejection, or calibrates the p-value, by repeating the test on
//! *draws*: series simulated under the null hypothesis. `reps` is their number for a calibrated
//! p-value. `step_options!` and `with_fields!` give their first argument with some fields replaced.

use crate::diagnostics::{Null, NullModel};
use crate::stats::breaks::BreaksPlan;
use crate::stats::numeric::add_scaled;
use crate::stats::unit_roots::KpssPlan;
use crate::stats::{self, BreakCount, Change, KpssLags, KpssOptions};
use crate::steps::breaks::{BREAK_FIT, options_of_break_fit};
use crate::steps::many_lags::many_lags;
use crate::steps::origin::{LINEAR_TREND, TrendAllowance};
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, TestInference, Verdict, seasons_of};
use crate::value::Record;

// The script's words for the arguments `trend` and `lags`. The second may also be a number
// (`Count`).
choice!(enum KpssTrend { "constant" => Constant, "linear" => Linear });

count_or!(KpssLags { Count, "auto" => Auto, "fixed" => Fixed });

record! {
    KPSS_TEST: KpssTest("a KPSS test", "KPSS test") {
        /// The statistic, which is large when the series is not stationary.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, which allows for the breaks of a fit.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues => "Critical values (10%, 5%, 1%)",
        /// The deterministic terms, which are fitted separately in each period between breaks.
        trend: KpssTrend => "Trend",
        /// The number of breaks.
        count: usize => "Breaks",
        /// The number of lags in the long-run variance.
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

step! {
    /// Tests the null of short memory against a unit root or long memory.
    ///
    /// To allow for breaks, first estimate them with the step `breaks`: `breaks(y)` fits one shift
    /// in the mean, and `breaks(y, change: "both")` one in the level and the slope of a trend. No
    /// other `change` is allowed. Pass that fit, and not its residuals. Breaks change the
    /// distribution of the statistic, and the p-value can allow for that only if it is given the
    /// fit.
    KPSS: fn kpss([
        /// A series, or a fit from `breaks`.
        y: SeriesOrFit<'a>,
    ], KpssArgs {
        /// The lags of the Bartlett kernel: a count, `"fixed"` for ⌊4·(n/100)^(2/9)⌋, or `"auto"`,
        /// which uses more when the series is more autocorrelated. `"auto"` is Andrews' (1991) rule
        /// for an AR(1), but at most ⌊12·(n/100)^(1/5)⌋.
        lags: KpssLags = "\"auto\"",
        /// What a series is stationary around. A fit brings its own trend, so giving `trend` with a
        /// fit is an error.
        trend: KpssTrend = "\"constant\"",
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn under the
        /// null hypothesis, with the autocorrelation, seasons and changing variance of the data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> KpssTest;
    effects: [Bootstraps];
    cites: ["KwiatkowskiPhillipsSchmidtShin1992", "BusettiHarvey2001"];
    example: r#"flow = sample_data("Nile")
expect kpss(flow).p_value < 0.01
expect kpss(breaks(flow)).p_value > 0.1"#;
}

fn kpss(call: &mut Call, args: KpssArgs) -> prepared!(SeriesOrFit => KpssTest) {
    let reps = args.inference.draws(call, args.reps)?;
    // The library names the deterministic terms by what would change at a break, even if there is
    // none: `Mean` is a constant, and `Both` a constant and a linear trend.
    let change = if args.trend == KpssTrend::Constant { Change::Mean } else { Change::Both };
    let unbroken = step_options!(KpssOptions::default(), change, lags = args.lags);
    // This plan serves a plain series, so any error in it is raised only when it is used. A fit
    // needs a new plan, since its breaks differ from sample to sample.
    let plan = KpssPlan::new(call.n, &unbroken);
    // The p-value does not hold if more was removed from the series beforehand than the test's own
    // `terms` (1 for a constant, 2 with a trend). `allowance.check` warns of that, and advises how
    // to test the original series if a trend or breaks were removed.
    let for_breaks = "by passing the result of `breaks` itself";
    let allowance =
        TrendAllowance { terms: 1 + change.degree(), for_trend: LINEAR_TREND, for_breaks };
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        let plan_for_fit;
        let (change, count, plan) = match y.fit {
            Some(fit) => {
                // This fails if the script gave `trend`.
                call.refuse(&["trend"], "on a fit, which brings its own trend")?;
                let (change, positions) = breaks_of(fit)?;
                let options = with_fields!(unbroken.clone(), change, positions);
                plan_for_fit = KpssPlan::new(y.series.len(), &options);
                (change, options.positions.len(), &plan_for_fit)
            }
            None => {
                allowance.check(call, y.series);
                (change, 0, &plan)
            }
        };
        let (values, plan) = (y.values()?, plan.as_ref().map_err(Clone::clone)?);
        let test = plan.apply(values)?;
        if let (KpssLags::Count(lags), None) = (args.lags, reps) {
            call.check_design(|| many_lags(lags, values.len()));
        }
        let verdict = Verdict::upper_tail(
            test.statistic,
            test.p_value,
            test.critical_values,
            Caution::ShortRunDynamics,
        );
        let judged = verdict.judge(call, reps, || redraws(y, plan, args.lags, reps.is_some()))?;
        // The report cites the second paper of `cites` only for a test with breaks.
        if count == 0 {
            call.cite_only(&["KwiatkowskiPhillipsSchmidtShin1992"]);
        }
        Ok(KpssTest {
            statistic: test.statistic,
            p_value: judged.p_value,
            critical_values: judged.critical_values,
            model: judged.model,
            reps,
            trend: if change == Change::Mean { KpssTrend::Constant } else { KpssTrend::Linear },
            count,
            lags: test.lags,
            n: y.series.len(),
        })
    })
}

/// Repeats the test of `y`, which `plan` made with these `lags`, on series with short memory.
///
/// If `y` is a fit with estimated breaks, each draw gets the fitted breaks and is dated again. A
/// search for several breaks is too slow for a check, so their dates are held unless the p-value
/// `is_calibrated`. Holding them errs on the side of a warning.
fn redraws<'a>(
    y: SeriesOrFit<'a>,
    plan: &'a KpssPlan,
    lags: KpssLags,
    is_calibrated: bool,
) -> stats::Result<Redraws<'a>> {
    let residuals = plan.residuals(y.series.values());
    let model = NullModel::fit(&residuals, Null::ShortMemory, seasons_of(y.series), None)?;
    let search = y.fit.and_then(options_of_break_fit).filter(|search| match search.count {
        BreakCount::At(_) => false,
        BreakCount::Exactly(1) => true,
        _ => is_calibrated,
    });
    let fitted = y.fit.and_then(|fit| fit.series_of(FieldRole::Fitted));
    let Some((search, fitted)) = search.zip(fitted) else {
        return Ok(Redraws::of_series(model, |draw| Ok(plan.statistic(draw)?.0)));
    };
    let (n, change) = (residuals.len(), search.change);
    let dating = BreaksPlan::new(n, &search)?;
    Ok(Redraws::new(model, move |model, draw| {
        let mut values = model.draw(draw);
        add_scaled(&mut values, 1.0, fitted.values());
        let positions = dating.apply(&values)?.positions;
        let options = with_fields!(KpssOptions::default(), change, positions, lags);
        Ok(KpssPlan::new(n, &options)?.statistic(&values)?.0)
    }))
}

/// Reads from a result of `breaks` what changes, and the number of observations up to each break.
/// It fails for any other fit.
fn breaks_of(fit: &Record) -> StepResult<(Change, Vec<usize>)> {
    match (fit.get("change"), fit.get("positions")) {
        (Some(change), Some(positions)) if fit.is(&BREAK_FIT) => {
            Ok((Change::from_value(change)?, Vec::from_value(positions)?))
        }
        _ => Err(StepError::new(format!(
            "the KPSS test has no p-value for the residuals of {}",
            fit.kind.noun
        ))
        .hint("pass the original series, or a fit from `breaks`")
        .at("y")),
    }
}
