//! The step `cusum_test`, which tests the stability of a regression by the cumulated sums of its
//! least-squares residuals. This file cuts the series to their common dates, calls
//! `stats::cusum_test`, and dates the result. A *position* is the number of observations up to and
//! including a date.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table.
//!
//! The step's function checks the options, and returns a closure that takes the data (the arguments
//! in brackets), so that a simulation can reuse it for every sample. `check_design` runs a check of
//! the set-up, which only gives warnings. `Verdict::judge` calibrates the p-value, or checks it.

use crate::diagnostics::{Departure, Null, NullModel};
use crate::stats::{self, CusumOptions, Trend};
use crate::steps::many_lags::many_lags;
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::regressors::{RegressionData, Regressors};
use crate::steps::verdict::{Redraws, TestInference, Verdict, seasons_of};

record! {
    CUSUM: Cusum("a CUSUM test", "OLS-CUSUM test") {
        /// The largest absolute value of `process`.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis that no coefficient changes.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues,
        /// The date at which the process is farthest from zero.
        dates: Vec<Date> as BreakDates => "Peak",
        /// The number of observations up to that date.
        positions: Vec<usize> as BreakPositions,
        /// That number as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The running sums of the residuals, divided by σ√n, where σ² is their long-run variance.
        process: Series as Process,
        /// The number of autocovariances in the long-run variance.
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
    /// Tests for a change in a regression by the cumulative sum of its OLS residuals (OLS-CUSUM).
    ///
    /// The regression has a constant, and its regressors must have no trend. The test detects
    /// changes that move the mean of `y`, and so misses a change in the slope of a regressor whose
    /// mean is zero.
    CUSUM_TEST: fn cusum_test([
        /// The series to explain.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`. Without any, the mean is tested.
        x: Option<Regressors<'a>>,
    ], CusumArgs {
        /// The number of autocovariances in the long-run variance of the errors, with Bartlett
        /// weights.
        lags: usize = "0",
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn under the
        /// null hypothesis, with the autocorrelation, seasons and changing variance of the data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> Cusum;
    effects: [Bootstraps];
    cites: ["PlobergerKramer1992"];
    example: r#"test = sample_data("Nile") |> cusum_test
expect test.p_value < 0.01"#;
}

fn cusum_test(call: &mut Call, args: CusumArgs) -> prepared!(&Series, Option<Regressors> => Cusum) {
    let reps = args.inference.draws(call, args.reps)?;
    Ok(move |call: &mut Call, y: &Series, x: Option<Regressors>| {
        let data = RegressionData::new(call, y, x)?;
        let options = step_options!(CusumOptions::default(), lags = args.lags);
        let test = stats::cusum_test(data.y.values(), &data.x(), &options)?;
        // This warns if `y` is the residual of an earlier fit that removed more than the one
        // deterministic term of this test, its constant. The p-value then does not hold.
        TrendAllowance::of_break_test(1).check(call, &data.y);
        if reps.is_none() {
            call.check_design(|| many_lags(args.lags, data.y.len()));
        }
        let verdict = Verdict::upper_tail(
            test.statistic,
            test.p_value,
            test.critical_values,
            Caution::SerialCorrelation,
        );
        let judged = verdict.judge(call, reps, || {
            let regression = data.least_squares_null(Trend::Constant)?;
            let values = regression.residuals();
            let (before, after) = values.split_at(test.position.clamp(1, values.len() - 1));
            let residuals = &[before, after].map(stats::numeric::centered).concat();
            let shift = Departure { residuals, coefficients: 1, dates: 1 };
            let model = NullModel::fit(values, Null::Stationary, seasons_of(&data.y), Some(shift))?;
            Ok(Redraws::of_regression(regression, model, |y, x| {
                Ok(stats::cusum_test(y, x, &options)?.statistic)
            }))
        })?;
        Ok(Cusum {
            statistic: test.statistic,
            p_value: judged.p_value,
            critical_values: judged.critical_values,
            model: judged.model,
            reps,
            dates: dates_at(&data.y, &[test.position]),
            positions: vec![test.position],
            fractions: fractions_at(&data.y, &[test.position]),
            // The running sums are dated from position 1, the first observation.
            process: break_statistic_series(&data.y, 1, test.process, "Cumulated residuals"),
            lags: args.lags,
            n: data.y.len(),
        })
    })
}
