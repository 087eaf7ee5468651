//! The step `ljung_box`, which tests whether a series or the residuals of a fit are white noise.
//! `stats::ljung_box` computes the test. A *fit* is a fitted model, and each parameter with which
//! it models autocorrelation costs the test a degree of freedom. This file counts those parameters,
//! and warns if it cannot.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as` tells
//! other code what a field means, and `=>` gives its label in tables. The step's function returns a
//! closure over the data (the arguments in brackets), which a simulation reuses for every sample
//! that it draws. `check_design` and `check_data` record any warning that a check of the set-up or
//! of the data gives.

use crate::diagnostics::{Null, NullModel, Seasons};
use crate::stats::{self, LjungBoxOptions, Warning};
use crate::steps::forecasting::HAR_MODEL;
use crate::steps::many_lags::many_lags;
use crate::steps::memory::ARFIMA_MODEL;
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, TestInference, Verdict};
use crate::value::Record;

record! {
    LJUNG_BOX_TEST: LjungBoxTest("a Ljung–Box test", "Ljung–Box test") {
        /// The Ljung–Box statistic Q.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis of white noise.
        p_value: f64 as PValue => "$p$-value",
        /// The number of autocorrelations.
        lags: usize as Lags => "Lags",
        /// The degrees of freedom: the lags less the fitted parameters.
        df: usize as DegreesOfFreedom => "Degrees of freedom",
        /// Whether the test allows for a variance that changes.
        #[note(robust_note)]
        robust: bool,
        /// For a calibrated p-value, the model that was fitted under the null hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For a calibrated p-value, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

/// The note under a table for the test that is robust to heteroskedasticity.
fn robust_note(robust: &Value) -> Option<ResultNote> {
    matches!(robust, Value::Bool(true)).then_some(ResultNote {
        topic: NoteTopic::Robustness,
        sentence: "The test allows for a variance that changes.",
    })
}

step! {
    /// The Ljung–Box test of whether a series, or the residuals of a fit, are white noise.
    LJUNG_BOX: fn ljung_box([
        /// A series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
    ], LjungBoxArgs {
        /// The number of autocorrelations; by default the smaller of 10 and ⌊n/5⌋.
        lags: Option<usize>,
        /// The number of fitted dynamic parameters, such as lags of `y` in a regression. Each costs
        /// a degree of freedom. The default is 0, even for a regression on lags, with two
        /// exceptions. For an ARFIMA model from `arfima_fit`, it is the number of ARMA
        /// coefficients, plus one for the order of integration d. For a heterogeneous
        /// autoregression from `har`, it counts the past averages among the regressors.
        parameters: Option<usize>,
        /// Whether to allow for a variance that changes, as under GARCH. Each squared
        /// autocorrelation is then divided by its own estimated variance.
        robust: bool = "false",
        /// The source of the p-value. `"calibrated"` repeats the test on the data with random
        /// signs, which keeps their changing variance and their outliers.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> LjungBoxTest;
    effects: [Bootstraps];
    cites: ["LjungBox1978"];
    example: r#"test = sample_data("Nile") |> breaks |> ljung_box(lags: 10)
expect test.p_value > 0.1"#;
}

/// The number of parameters with which `fit` models the dynamics, or `None` for a fit of neither of
/// two kinds. An ARFIMA model has the order of fractional differencing d, and its ARMA
/// coefficients. A HAR model regresses the series on its own past means over several windows, and
/// has a coefficient for each.
fn dynamic_parameters(fit: &Record) -> Option<f64> {
    if fit.is(&ARFIMA_MODEL) {
        let orders = ["ar_order", "ma_order", "seasonal_ar_order", "seasonal_ma_order"];
        orders.into_iter().try_fold(1.0, |count, order| Some(count + fit.number(order)?))
    } else if fit.is(&HAR_MODEL) {
        Some(fit.get("windows")?.items().len() as f64)
    } else {
        None
    }
}

fn ljung_box(call: &mut Call, args: LjungBoxArgs) -> prepared!(SeriesOrFit => LjungBoxTest) {
    let reps = args.inference.draws(call, args.reps)?;
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        // `y.series` is the series itself or, if a fit was passed, its residuals.
        let (fit_parameters, y) = (y.fit.and_then(dynamic_parameters), y.series);
        let parameters = args.parameters.unwrap_or(fit_parameters.unwrap_or(0.0) as usize);
        let options = step_options!(
            LjungBoxOptions::default(),
            lags = args.lags,
            parameters,
            robust = args.robust
        );
        let stats::LjungBox { statistic, p_value, lags, df, .. } =
            stats::ljung_box(y.values(), &options)?;
        // Lags that the script chose should not exceed a quarter of the observations.
        call.check_design(|| args.lags.and_then(|lags| many_lags(lags, y.len())));
        // Residuals remember the kind of model that they come from, but not its size. Warn if it
        // was a model of the dynamics, or a regression on lags of the series, and nothing gives the
        // count.
        call.check_design(|| {
            let is_dynamic = matches!(y.removed_model()?, FittedModel::Dynamics | FittedModel::Regressors { has_own_lag: true });
            (is_dynamic && fit_parameters.is_none() && args.parameters.is_none()).then(|| {
                let message = "dynamics were fitted to this series, which the degrees of freedom do not allow for";
                let hint = "give their number as `parameters:`, or pass the result of `arfima_fit` itself";
                Warning::new(Caution::FittedSeries, message).hint(hint)
            })
        });
        let verdict = Verdict::upper_tail(statistic, p_value, [], Caution::ShortRunDynamics);
        let judged = verdict.judge(call, reps, || {
            let model = NullModel::fit(y.values(), Null::WhiteNoise, Seasons::None, None)?;
            Ok(Redraws::of_series(model, |draw| statistic_of_draw(draw, lags, &options)))
        })?;
        Ok(LjungBoxTest {
            statistic,
            p_value: judged.p_value,
            lags,
            df,
            robust: args.robust,
            model: judged.model,
            reps,
            n: y.len(),
        })
    })
}

/// The statistic of a series of white noise, had the dynamic parameters in `options` been fitted to
/// it. Each parameter would absorb one of the first autocorrelations, so those are left out.
fn statistic_of_draw(draw: &[f64], lags: usize, options: &LjungBoxOptions) -> stats::Result<f64> {
    let up_to = |lags: usize| {
        let options = with_fields!(options.clone(), lags = Some(lags), parameters = 0);
        stats::ljung_box(draw, &options).map(|test| test.statistic)
    };
    Ok(up_to(lags)? - if options.parameters > 0 { up_to(options.parameters)? } else { 0.0 })
}
