//! The step `variance_break_test`, which tests for a change in variance by the cumulated sums of
//! squares, and dates the changes. `stats::variance_break_test` does the mathematics, and this file
//! turns its positions into dates. The *position* of a break is the number of observations before
//! it. A *regime* is a stretch without a break.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table.
//!
//! The step's function checks the options, and returns a closure that takes the data (the arguments
//! in brackets), so that a simulation can reuse it for every sample. `call.refuse` fails if the
//! script gave one of the named arguments, which would have no effect. `check_design` runs a check
//! of the set-up, which only gives warnings. `Verdict::judge` calibrates the p-value, or checks it.

use crate::diagnostics::{Null, NullModel, VolatilityModel};
use crate::stats::breaks::variance_break_statistic;
use crate::stats::{self, VarianceBreakOptions};
use crate::steps::many_lags::many_lags;
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, TestInference, Verdict, seasons_of};

// The words by which the result's field `correction` reports the argument `robust`.
choice!(enum VarianceCorrection { "kurtosis_and_dependence" => Robust, "none" => None });

record! {
    VARIANCE_BREAK: VarianceBreakTest("a variance break test", "Test for a change in variance") {
        /// The largest absolute value of `process`.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis of a constant variance.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues,
        /// The date of the last observation before each change.
        dates: Vec<Date> as BreakDates => "Dates",
        /// The number of observations up to each change.
        positions: Vec<usize> as BreakPositions,
        /// Each position as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The standard deviation in each regime, about the mean of the whole series.
        sds: Vec<f64> => "Standard deviations",
        /// The scaled running sum of the squared deviations less their average. It is positive
        /// where the variance so far has been above its average.
        process: Series as Process,
        /// `"kurtosis_and_dependence"` if the test is robust, and otherwise `"none"`.
        correction: VarianceCorrection => "Correction",
        /// The lags in the long-run variance of the squares, if the test is robust.
        lags: Option<usize> as Lags => "Lags",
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
    /// Tests a constant variance against one that changes at an unknown date, and dates the
    /// changes.
    ///
    /// It cumulates the squared deviations from the mean. A mean that moves looks like a change in
    /// variance, so in that case model the mean first, for example with `breaks`, and pass the fit.
    VARIANCE_BREAK_TEST: fn variance_break_test([
        /// A series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
    ], VarianceBreakArgs {
        /// Whether to allow for heavy tails and dependence, as Sansó, Aragó and Carrion do. Without
        /// that it is the test of Inclán and Tiao, which needs independent normal errors.
        robust: bool = "true",
        /// For the `robust` test, the lags in the long-run variance of the squares; by default
        /// chosen from the data, by the rule of Newey and West (1994).
        lags: Option<usize>,
        /// The most changes to date. If several are found, each is significant at 5% in the stretch
        /// between the changes on either side, by the asymptotic test.
        max: usize = "1",
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn with a
        /// constant variance, and with the autocorrelation, the heavy tails and the clusters of
        /// large errors (GARCH) of the data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> VarianceBreakTest;
    effects: [Bootstraps];
    cites: ["InclanTiao1994", "SansoAragoCarrion2004"];
    example: r#"growth = 400 * diff(log(sample_data("GDPC1"))) |> window(@1950Q1, @2007Q4)
test = growth |> variance_break_test
expect test.p_value < 0.01 and test.sds[2] < test.sds[1] / 2"#;
}

fn variance_break_test(
    call: &mut Call,
    args: VarianceBreakArgs,
) -> prepared!(SeriesOrFit => VarianceBreakTest) {
    let VarianceBreakArgs { robust, lags, max, .. } = args;
    if !robust {
        call.refuse(&["lags"], "unless the test is `robust`")?;
        call.cite_only(&["InclanTiao1994"]);
    }
    let options = step_options!(VarianceBreakOptions::default(), robust, lags, max);
    let reps = args.inference.draws(call, args.reps)?;
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        // For a fitted model, both are its residuals. `values` fails if those are all zero.
        let (values, y) = (y.values()?, y.series);
        let test = stats::variance_break_test(values, &options)?;
        if reps.is_none() {
            call.check_design(|| many_lags(lags?, y.len()));
        }
        let verdict = Verdict::upper_tail(
            test.statistic,
            test.p_value,
            test.critical_values,
            Caution::SerialCorrelation,
        );
        let judged = verdict.judge(call, reps, || redraws(y, &test.positions, &options))?;
        Ok(VarianceBreakTest {
            statistic: test.statistic,
            p_value: judged.p_value,
            critical_values: judged.critical_values,
            model: judged.model,
            reps,
            dates: dates_at(y, &test.positions),
            fractions: fractions_at(y, &test.positions),
            positions: test.positions,
            sds: test.sds,
            // The running sums are dated from position 1, the first observation.
            process: break_statistic_series(y, 1, test.process, "Cumulated squares"),
            correction: if robust { VarianceCorrection::Robust } else { VarianceCorrection::None },
            lags: test.lags,
            n: y.len(),
        })
    })
}

/// Repeats the test on series with a constant variance. Random signs would keep the variance at
/// each date, so the shocks are drawn from a model of their own. `positions` are the changes that
/// the test found.
fn redraws<'a>(
    y: &Series,
    positions: &[usize],
    options: &'a VarianceBreakOptions,
) -> stats::Result<Redraws<'a>> {
    let dynamics = NullModel::fit(y.values(), Null::Stationary, seasons_of(y), None)?;
    let volatility = VolatilityModel::fit(dynamics.shocks(), positions);
    let name = format!("{dynamics}, {volatility}");
    let (caution, cause) = if !options.robust {
        (Caution::OutsideTheory, "errors that are not independent and normal")
    } else if volatility.has_clusters() {
        (Caution::SerialCorrelation, "clusters of large errors")
    } else if dynamics.model.is_white_noise() {
        (Caution::Asymptotics, "the large-sample approximation")
    } else {
        (Caution::SerialCorrelation, "short-run dynamics")
    };
    let redraws = Redraws::new(dynamics, move |dynamics, draw| {
        variance_break_statistic(&dynamics.series_of(&volatility.draw(draw), draw), options)
    });
    Ok(redraws.blaming(Some((caution, cause.to_owned()))).renamed(|_| name))
}
