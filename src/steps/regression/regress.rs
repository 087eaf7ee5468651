//! The step `regress`, which fits a linear regression by least squares. This file aligns the series
//! on their dates, fits the model, and names the coefficients. A *term* is one regressor,
//! counting the constant and the trend. `WithTerms` adds to the result how a table shows each term.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as` tells
//! other code what a field means, `=>` gives its label in tables, and `#[note]` names a function
//! that may add a note under a table. The step's function checks the options, and returns a closure
//! over the data (the arguments in brackets), which a simulation reuses for every sample that it
//! draws.
//!
//! A term has two names. Its entry in `terms` is the label of its series, such as "gdp". Its name
//! in a table also shows the transforms, as in "Δlog gdp". `Entries` is a map from names to values.
//!
//! In a simulation, the step makes only the fields that the script reads, and leaves the others
//! empty.

use super::coefficients::{CoefficientTests, calibrated_coefficients_note};
use crate::diagnostics::RegressionSetup;
use crate::stats::regression::{RegressionParts, regress_in_part};
use crate::stats::{RegressOptions, Trend};
use crate::steps::call::CheckLevel;
use crate::steps::prelude::*;
use crate::steps::regressors::{RegressionSample, Regressors, StandardErrors, fitted_values};
use crate::steps::verdict::{TestInference, seasons_of};
use crate::value::{Entries, RegressionTerm};

record! {
    REGRESSION: RegressionRecord("a regression", "Regression") {
        /// The names of the regressors: the deterministic terms, and then those of `x`.
        terms: Vec<Text> as Terms,
        /// The coefficient of each term.
        coefficients: Vec<f64> as Coefficients,
        /// The standard error of each coefficient.
        std_errors: Vec<f64> as CoefficientStdErrors,
        /// The two-sided p-value of each coefficient, from Student's t unless it is calibrated.
        p_values: Vec<f64> as CoefficientPValues,
        /// The fitted values.
        fitted: Option<Series> as Fitted,
        /// The series less the fitted values.
        residuals: Option<Series> as Residuals,
        /// The residual sum of squares.
        rss: f64,
        /// The standard error of the regression.
        residual_sd: f64,
        /// The Durbin–Watson statistic.
        durbin_watson: f64,
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// R²: the explained share of the variation about the mean, or about zero if there is no
        /// constant.
        r_squared: f64 as RSquared => "$R^2$",
        /// R², corrected for degrees of freedom.
        adjusted_r_squared: f64 as RSquared => "Adjusted $R^2$",
        /// The kind of standard errors.
        errors: StandardErrors => "Standard errors",
        /// The number of autocovariances in Newey–West errors.
        lags: Option<usize> as Lags => "Lags",
        /// Whether Newey–West or Andrews' errors are prewhitened.
        #[note(notes::prewhitened_errors)]
        prewhiten: bool,
        /// Whether the model has no constant, so that R² is measured about zero.
        #[note(uncentred_note)]
        uncentred: bool,
        /// One coefficient, picked by name, as in `.coefficient["constant"]`. Use the name in
        /// `terms`, such as "GS10", or the one that a table shows, such as "Δlog GS10".
        coefficient: Option<Entries> as NumbersByTerm,
        /// One standard error, picked by name, as in `.std_error["constant"]`.
        std_error: Option<Entries> as NumbersByTerm,
        /// The covariance of two coefficients, picked by name, as in `.covariance["a"]["b"]`.
        covariance: Option<Entries> as Covariance,
        /// Akaike's criterion, −2·log-likelihood + 2·(k + 1) for k coefficients, as in R. Compare
        /// only fits to the same dates.
        aic: f64,
        /// The Bayesian criterion, −2·log-likelihood + ln(n)·(k + 1).
        bic: f64,
        /// The F statistic of all terms but the constant, with the fit's kind of standard errors.
        f_statistic: Option<f64> as JointStatistic,
        /// The p-value of the F statistic. `wald_test(fit)` is the same test, and also warns if the
        /// residuals make it unreliable.
        f_p_value: Option<f64> as JointPValue,
        /// The bandwidth of Andrews' errors.
        bandwidth: Option<f64> as Bandwidth => "Bandwidth",
        /// For calibrated p-values, the model that was fitted to the errors.
        #[note(calibrated_coefficients_note)]
        model: Option<Text> => "Error model",
        /// For calibrated p-values, the number of draws.
        reps: Option<usize> => "Draws",
    }
}

/// The note under a table for the R² of a regression without a constant.
fn uncentred_note(uncentred: &Value) -> Option<ResultNote> {
    matches!(uncentred, Value::Bool(true)).then_some(ResultNote {
        topic: NoteTopic::GoodnessOfFit,
        sentence: "Without a constant, $R^2$ is uncentred: it is measured about zero.",
    })
}

step! {
    /// Regresses a series on others by least squares, over the dates that they share.
    ///
    /// `errors` chooses the standard errors. Of those that allow for heteroskedasticity alone,
    /// `"hc3"` is the safest in a short sample. `"andrews"` chooses its kernel's bandwidth from the
    /// data. The White, Newey–West and Andrews covariance matrices are multiplied by n/(n − k), for
    /// k coefficients. `table(first, second)` sets several regressions side by side.
    REGRESS: fn regress([
        /// The series to explain.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}` to name them yourself. Otherwise a
        /// table names each after its series and what was done to it, as in "Δlog GS10". Lists may
        /// be nested, as in `[lag(y, 1..4), seasonals(y)]` for four lags and seasonal dummies.
        /// Without any, only the deterministic terms are fitted.
        x: Option<Regressors<'a>>,
    ], RegressArgs {
        /// The deterministic terms. Time runs from 1 at the first shared date.
        trend: Trend = "\"constant\"",
        /// The kind of standard errors. `"white"`, `"hc2"` and `"hc3"` allow for
        /// heteroskedasticity, and `"newey_west"` and `"andrews"` for autocorrelation too.
        errors: StandardErrors = "\"classical\"",
        /// The number of autocovariances in Newey–West errors; by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
        /// Whether Newey–West or Andrews' errors are prewhitened by a VAR(1), which helps when the
        /// products of regressors and residuals are persistent.
        prewhiten: bool = "false",
        /// The source of the p-values. `"calibrated"` repeats the regression on simulated samples
        /// with the autocorrelation, seasons and changing variance of the errors.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> WithTerms<RegressionRecord>;
    effects: [Bootstraps];
    cites: ["White1980", "NeweyWest1987", "MacKinnonWhite1985", "Andrews1991"];
    example: r#"long = sample_data("GS10") |> diff
short = sample_data("FEDFUNDS") |> diff
model = regress(long, {"Funds rate": short, "A month earlier": lag(short)}, errors: "newey_west")"#;
}

fn regress(
    call: &mut Call,
    args: RegressArgs,
) -> prepared!(&Series, Option<Regressors> => WithTerms<RegressionRecord>) {
    // This is the covariance estimator. Making it refuses `lags` and `prewhiten` if it has no use
    // for them, and has the report cite the estimator's paper and no further ones (`&[]`).
    let errors = args.errors.model(call, (args.lags, args.prewhiten), &[])?;
    let options = step_options!(RegressOptions::default(), trend = args.trend, errors);
    let reps = args.inference.draws(call, args.reps)?;
    let (needs_fitted, needs_residuals) = (call.reads(&["fitted"]), call.reads(&["residuals"]));
    let needs_std_error = call.reads(&["std_error"]);
    let needs_names = call.reads(&["terms", "coefficient", "std_error", "covariance"]);
    let parts_read = RegressionParts {
        p_values: call.reads(&["p_values"]),
        residuals: needs_fitted || needs_residuals,
        durbin_watson: call.reads(&["durbin_watson"]),
        goodness_of_fit: call.reads(&["r_squared", "adjusted_r_squared", "aic", "bic"]),
        covariance: call.reads(&["covariance"]),
        f_test: call.reads(&["f_statistic", "f_p_value"]),
    };
    Ok(move |call: &mut Call, y: &Series, x: Option<Regressors>| {
        let given = x.unwrap_or_default();
        let sample = RegressionSample::new(call, y, &given, "x")?;
        let (y, x) = (sample.y().values(), &sample.x());
        let is_judged = reps.is_some() || call.check_level > CheckLevel::None;
        let parts = if is_judged { RegressionParts::ALL } else { parts_read };
        let mut fit = regress_in_part(y, x, &options, parts)?;
        // `shown` describes each term for tables.
        let data = (needs_names || is_judged).then(|| sample.to_data(given));
        let (terms, shown) = data.as_ref().map_or_else(Default::default, |data| {
            (data.terms(args.trend), data.shown_terms(args.trend))
        });
        let keys = data
            .as_ref()
            .map_or_else(Vec::new, |data| lookup_keys(&terms, &shown, !data.has_keys()));
        let mut model = None;
        if is_judged {
            let seasons = seasons_of(sample.y().source());
            let setup = RegressionSetup { y, x, trend: args.trend, seasons, windows: &[] };
            let name = &|term: usize| shown[term].name.to_string();
            // This calibrates the p-values if the script asks for that, and otherwise checks them.
            model = CoefficientTests { setup, errors, name }.judge(call, reps, &mut fit)?;
        }
        let (mut fitted, mut residuals) = (None, None);
        if parts_read.residuals {
            // Both series remember the kind of model, so that a later test of them can warn of it.
            let kind = sample.model(args.trend);
            let y = data.map_or_else(|| sample.y().to_series(), |data| data.y);
            fitted = needs_fitted.then(|| fitted_values(&y, kind, &fit.residuals));
            residuals = needs_residuals
                .then(|| y.fit_component(FitComponent::Residuals, kind, fit.residuals));
        }
        let by_term = |values: &[f64]| {
            Entries(keys.iter().cloned().zip(values.iter().copied().map(Value::Number)).collect())
        };
        let rows = fit.covariance.iter().map(|row| by_term(row).into_value());
        let regression = RegressionRecord {
            terms,
            coefficient: needs_names.then(|| by_term(&fit.coefficients)),
            std_error: needs_std_error.then(|| by_term(&fit.std_errors)),
            covariance: parts_read
                .covariance
                .then(|| Entries(keys.iter().cloned().zip(rows).collect())),
            aic: fit.aic,
            bic: fit.bic,
            f_statistic: fit.f_statistic,
            f_p_value: fit.f_p_value,
            bandwidth: fit.bandwidth,
            coefficients: fit.coefficients,
            std_errors: fit.std_errors,
            p_values: fit.p_values,
            fitted,
            residuals,
            rss: fit.rss,
            residual_sd: fit.residual_sd,
            durbin_watson: fit.durbin_watson,
            n: y.len(),
            r_squared: fit.r_squared,
            adjusted_r_squared: fit.adjusted_r_squared,
            errors: args.errors,
            lags: fit.lags,
            prewhiten: args.prewhiten,
            uncentred: args.trend == Trend::None,
            model,
            reps,
        };
        // The number of observations gives the degrees of freedom of each term's t ratio.
        Ok(WithTerms::of_least_squares(regression, shown, y.len()))
    })
}

/// The keys under which a script looks up each term, as in `.coefficient["constant"]`. A key is the
/// term's entry in `terms`, with its name in a table as an alias that works too. A term whose entry
/// repeats an earlier one instead gets its position appended, counted from 1, as in "constant (2)".
/// `may_differ` is false if the two names of each term are known to be the same.
fn lookup_keys(terms: &[Text], shown: &[RegressionTerm], may_differ: bool) -> Vec<Text> {
    let spelt: Vec<_> = terms.iter().map(Text::as_str).collect();
    let key = |(index, term): (usize, &Text)| match spelt[..index].contains(&spelt[index]) {
        true => Text::concat([term.clone(), Text::plain(format!(" ({})", index + 1))]),
        false if may_differ => term.clone().with_alias(&shown[index].name),
        false => term.clone(),
    };
    terms.iter().enumerate().map(key).collect()
}
