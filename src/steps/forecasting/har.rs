//! The step `har`, which fits Corsi's heterogeneous autoregression (HAR). That is a regression of a
//! series on the means of its last few values, over *windows* of several lengths. This file names
//! the coefficients and checks their p-values. The steps `forecast` and `backtest` take the result.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.
//!
//! The step's function runs once for the options and the sample size. It returns a closure that
//! takes the data (the arguments in brackets), which a simulation reuses for every sample.
//! A `VaryingSeries` has no missing value, and is neither a constant nor a straight line.

use crate::diagnostics::RegressionSetup;
use crate::stats::forecasting::har_regressors;
use crate::stats::{self, HarOptions, Trend};
use crate::steps::call::CheckLevel;
use crate::steps::prelude::*;
use crate::steps::regression::coefficients::{CoefficientTests, calibrated_coefficients_note};
use crate::steps::regressors::{StandardErrors, fitted_and_residuals, trend_terms};
use crate::steps::verdict::{TestInference, seasons_of};
use crate::value::RegressionTerm;

record! {
    HAR_MODEL: HarModel("a HAR fit", "HAR model") {
        /// The constant, and the mean over each window.
        terms: Vec<Text> as Terms,
        /// The coefficient of each term.
        coefficients: Vec<f64> as Coefficients,
        /// The standard error of each coefficient.
        std_errors: Vec<f64> as CoefficientStdErrors,
        /// The two-sided p-value of each coefficient, from Student's t unless it is calibrated.
        p_values: Vec<f64> as CoefficientPValues,
        /// The lengths of the windows.
        windows: Vec<usize>,
        /// The whole series, including the first observations, which serve only as lags.
        observed: Series as Observed,
        /// The fitted values, with the coefficients estimated from the whole sample.
        fitted: Series as Fitted,
        /// The series less the fitted values.
        residuals: Series as Residuals,
        /// The residual sum of squares.
        rss: f64,
        /// The number of observations in the regression.
        n: usize as SampleSize => "Observations",
        /// The standard error of the regression.
        residual_sd: f64 => "$\\hat\\sigma$",
        /// R²: the explained share of the variation about the mean.
        r_squared: f64 as RSquared => "$R^2$",
        /// The kind of standard errors.
        errors: StandardErrors => "Standard errors",
        /// The number of autocovariances in Newey–West errors.
        lags: Option<usize> as Lags => "Lags",
        /// Whether Newey–West or Andrews' errors are prewhitened.
        #[note(notes::prewhitened_errors)]
        prewhiten: bool,
        /// Akaike's criterion, −2·log-likelihood + 2·(k + 1) for k coefficients. Compare only fits
        /// to the same dates.
        aic: f64,
        /// The Bayesian criterion, −2·log-likelihood + ln(n)·(k + 1) for k coefficients.
        bic: f64,
        /// For calibrated p-values, the model that was fitted to the errors.
        #[note(calibrated_coefficients_note)]
        model: Option<Text> => "Error model",
        /// For calibrated p-values, the number of draws.
        reps: Option<usize> => "Draws",
    }
}

step! {
    /// Fits Corsi's heterogeneous autoregression (HAR) of a series on its own past averages.
    ///
    /// The regressors are a constant and, for each length w in `windows`, the mean of the previous
    /// w observations. The model has short memory, but mimics long memory with a few coefficients.
    /// Pass the result to `forecast`, or evaluate the model out of sample with `backtest`.
    HAR: fn har([
        /// The series.
        y: VaryingSeries<'a>,
    ], HarArgs {
        /// The lengths of the windows, in increasing order. The default is a day, a week and a
        /// month of trading days; `[1, 3, 12]` suits monthly data.
        windows: Vec<usize> = "[1, 5, 22]",
        /// The kind of standard errors. `"white"`, `"hc2"` and `"hc3"` allow for
        /// heteroskedasticity, and `"newey_west"` and `"andrews"` for autocorrelation too.
        errors: StandardErrors = "\"classical\"",
        /// The number of autocovariances in Newey–West errors; by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
        /// Whether Newey–West or Andrews' errors are prewhitened by a VAR(1).
        prewhiten: bool = "false",
        /// The source of the p-values. `"calibrated"` repeats the regression on simulated samples
        /// with the autocorrelation, seasons and changing variance of the errors.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> WithTerms<HarModel>;
    effects: [Bootstraps];
    cites: ["Corsi2009", "White1980", "NeweyWest1987", "MacKinnonWhite1985", "Andrews1991"];
    example: r#"inflation = 1200 * diff(log(sample_data("CPIAUCSL")))
model = inflation |> har(windows: [1, 3, 12], errors: "white")
next = model |> forecast(horizon: 12)"#;
}

fn har(call: &mut Call, args: HarArgs) -> prepared!(VaryingSeries => WithTerms<HarModel>) {
    let reps = args.inference.draws(call, args.reps)?;
    let HarArgs { windows, errors, lags, prewhiten, .. } = args;
    // This chooses the estimator of the standard errors, and refuses arguments that it would
    // ignore. The report then cites its paper and Corsi's.
    let error_model = errors.model(call, (lags, prewhiten), &["Corsi2009"])?;
    let options = step_options!(HarOptions::default(), windows, errors = error_model);
    let name = |&window: &usize| match window {
        1 => Text::Static("Last value"),
        _ => Text::plain(format!("Mean of the last {window}")),
    };
    let terms: Vec<Text> =
        trend_terms(Trend::Constant).chain(options.windows.iter().map(name)).collect();
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let stats::Har { regression: mut fit, windows, .. } = stats::har(y.values(), &options)?;
        // The regression starts after the longest window.
        let explained = y.slice(y.len() - fit.residuals.len()..y.len());
        // The p-values are calibrated if the script asks for that, and otherwise checked. Most
        // replications of a simulation do neither, and need not make the regressors again.
        let mut error_model = None;
        if reps.is_some() || call.check_level > CheckLevel::None {
            let means = har_regressors(y.values(), &windows);
            let setup = RegressionSetup {
                y: explained.values(),
                x: &Vec::from_iter(means.iter().map(Vec::as_slice)),
                trend: Trend::Constant,
                seasons: seasons_of(&explained),
                windows: &windows,
            };
            let name = &|term: usize| terms[term].to_string();
            let tests = CoefficientTests { setup, errors: options.errors, name };
            error_model = tests.judge(call, reps, &mut fit)?;
        }
        // Both series record that a model of the dynamics was fitted, so that later tests can warn.
        let (fitted, residuals) =
            fitted_and_residuals(&explained, FittedModel::Dynamics, fit.residuals);
        let model = HarModel {
            terms: terms.clone(),
            coefficients: fit.coefficients,
            std_errors: fit.std_errors,
            p_values: fit.p_values,
            windows,
            observed: y.0.clone(),
            fitted,
            residuals,
            rss: fit.rss,
            n: explained.len(),
            residual_sd: fit.residual_sd,
            r_squared: fit.r_squared,
            errors,
            lags: fit.lags,
            prewhiten,
            aic: fit.aic,
            bic: fit.bic,
            model: error_model,
            reps,
        };
        // The terms are attached with their degrees of freedom, n less their number.
        Ok(WithTerms::of_least_squares(
            model,
            terms.iter().cloned().map(RegressionTerm::named).collect(),
            explained.len(),
        ))
    })
}
