//! The step `chow_test`, an F test of whether the coefficients of a regression change at dates that
//! are known in advance. This file cuts the series to their common dates, turns the break dates
//! into positions, and calls `stats::chow_test`. The *position* of a break is the number of
//! observations before it. A *regime* is a stretch without a break.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table. `#[note]` names a function that may add a note under
//! that table.
//!
//! The step's function checks the options, and returns a closure that takes the data (the arguments
//! in brackets), so that a simulation can reuse it for every sample. `check_design` runs a check of
//! the set-up, which only gives warnings. `Verdict::judge` calibrates the p-value, or checks it.

use super::break_draws::{BreakRegression, Dates};
use crate::diagnostics::thresholds::{
    CHOW_OBSERVATIONS_PER_COEFFICIENT, OBSERVATIONS_PER_NEWEY_WEST_LAG,
};
use crate::stats::breaks::regime_ranges;
use crate::stats::tools::long_run_variance::{bartlett_lags, lags_beyond};
use crate::stats::{self, ChowOptions, ChowTest, ErrorModel, Trend, Warning};
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::regressors::{RegressionData, Regressors, StandardErrors};
use crate::steps::verdict::{TestInference, USE_CALIBRATED, Verdict};

record! {
    CHOW: Chow("a Chow test", "Chow test") {
        /// The F statistic.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis that no coefficient changes.
        p_value: f64 as PValue => "$p$-value",
        /// The degrees of freedom of the numerator and the denominator.
        df: Vec<usize> as DegreesOfFreedom => "Degrees of freedom",
        /// The date of the last observation before each break.
        dates: Vec<Date> as BreakDates => "Break",
        /// The position of each break, which is the number of observations before it.
        positions: Vec<usize> as BreakPositions,
        /// Each position as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The kind of standard errors that the test uses.
        errors: StandardErrors => "Standard errors",
        /// The number of autocovariances in Newey–West errors.
        lags: Option<usize> as Lags => "Lags",
        /// Whether the Newey–West errors are prewhitened.
        #[note(notes::prewhitened_errors)]
        prewhiten: bool,
        /// For a calibrated p-value, the model of the errors that was fitted under the null
        /// hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For a calibrated p-value, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Tests whether the coefficients of a regression change at known dates.
    ///
    /// The dates must not come from looking at the data. If they are unknown, use `bai_perron`,
    /// which estimates them and allows for that in its tests.
    CHOW_TEST: fn chow_test([
        /// The series to explain.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`. Without any, the mean is tested.
        x: Option<Regressors<'a>>,
    ], ChowArgs {
        /// The last observation before each break: its date, its number (1 or more), or a fraction
        /// of the sample (below 1).
        at: KnownDates,
        /// The deterministic terms, which may change like the other coefficients.
        trend: Trend = "\"constant\"",
        /// The kind of standard errors. Robust errors are estimated within each regime.
        errors: StandardErrors = "\"classical\"",
        /// The number of autocovariances in Newey–West errors; by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
        /// Whether Newey–West or Andrews' errors are prewhitened by a VAR(1).
        prewhiten: bool = "false",
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn under the
        /// null hypothesis, with the autocorrelation, seasons and changing variance of the data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> Chow;
    effects: [Bootstraps];
    cites: ["Chow1960", "White1980", "NeweyWest1987", "MacKinnonWhite1985", "Andrews1991"];
    example: r#"test = chow_test(diff(sample_data("GS10")), diff(sample_data("FEDFUNDS")), at: @1979-09)"#;
}

fn chow_test(call: &mut Call, args: ChowArgs) -> prepared!(&Series, Option<Regressors> => Chow) {
    // This chooses the covariance estimator, refuses `lags` or `prewhiten` if it would ignore them,
    // and makes the call cite its paper and Chow's.
    let errors = args.errors.model(call, (args.lags, args.prewhiten), &["Chow1960"])?;
    let reps = args.inference.draws(call, args.reps)?;
    Ok(move |call: &mut Call, y: &Series, x: Option<Regressors>| {
        let data = RegressionData::new(call, y, x)?;
        let positions = args.at.positions(&data.y)?;
        let options = step_options!(ChowOptions::new(positions), trend = args.trend, errors);
        let test = stats::chow_test(data.y.values(), &data.x(), &options)?;
        // This warns if `y` is the residual of an earlier fit that removed more than this test's
        // own deterministic terms, since the p-value then does not hold.
        TrendAllowance::of_break_test(args.trend.terms()).check(call, &data.y);
        if reps.is_none() {
            call.check_design(|| design_warning(data.y.len(), &options, &test));
        }
        let verdict =
            Verdict::upper_tail(test.statistic, test.p_value, [], Caution::SerialCorrelation);
        let judged = verdict.judge(call, reps, || {
            let regression = BreakRegression::new(&data, &[], args.trend);
            let null = regression.null(&[], &options.at, Dates::Known)?;
            Ok(null.redraws(|y, x, _| Ok(stats::chow_test(y, x, &options)?.statistic)))
        })?;
        Ok(Chow {
            statistic: test.statistic,
            p_value: judged.p_value,
            model: judged.model,
            reps,
            df: test.df.into(),
            dates: dates_at(&data.y, &options.at),
            fractions: fractions_at(&data.y, &options.at),
            positions: options.at,
            errors: args.errors,
            lags: test.lags,
            prewhiten: args.prewhiten,
            n: data.y.len(),
        })
    })
}

/// A warning if a test on `n` observations has too many Newey–West lags, or a regime too short for
/// its robust errors.
fn design_warning(n: usize, options: &ChowOptions, test: &ChowTest) -> Option<Warning> {
    if let Some(warning) = lags_beyond(test.lags.unwrap_or(0), n, OBSERVATIONS_PER_NEWEY_WEST_LAG) {
        return Some(warning);
    }
    let lags = match options.errors {
        ErrorModel::Classical => return None,
        // Andrews' errors have no set lags, and count as having the default of Newey–West errors.
        ErrorModel::Andrews { .. } => bartlett_lags(None, n).ok()?,
        _ => test.lags.unwrap_or(0),
    };
    let shortest = regime_ranges(0..n, &options.at).iter().map(|range| range.len()).min()?;
    let coefficients = test.df[0] / options.at.len();
    let needed = CHOW_OBSERVATIONS_PER_COEFFICIENT * (coefficients + 1) * (2 + lags) / 2;
    (shortest < needed).then(|| {
        let message = format!(
            "robust errors from a regime of {shortest} observations make the test reject too \
             often; it takes about {needed}"
        );
        Warning::new(Caution::ShortRegime, message).hint(USE_CALIBRATED)
    })
}
