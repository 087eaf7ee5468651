//! The step `stability_test`, which tests whether the slopes of a regression are constant when the
//! regressors and errors may have *long memory*: slowly decaying autocorrelation. The *memory* of a
//! series is its order of fractional integration. This file cuts the series to their common dates
//! and calls `stats::stability_test`. The test's *process* is the standardised change in the slopes
//! as a function of the break date, and a *functional* reduces that process to one statistic.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table. `#[note]` names a function that may add a note under
//! that table. The effect `Random` gives the call a seed, into which the interpreter mixes the
//! argument `per`, such as an *axis* (a loop variable). `Slow` makes the result worth caching.
//!
//! The step's function checks the options, and returns a closure that takes the data (the arguments
//! in brackets), so that a simulation can reuse it for every sample. `call.refuse` fails if the
//! script gave one of the named arguments, which would have no effect. `check_design` runs a check
//! of the set-up, which only gives warnings. `Verdict::judge` calibrates the p-value or checks it,
//! by draws from a model of the errors that was fitted without a break.

use crate::diagnostics::thresholds::HIGHEST_NULL_ORDER;
use crate::diagnostics::{Null, NullModel};
use crate::stats::breaks::StabilityPlan;
use crate::stats::{self, Functional, StabilityInference, StabilityOptions, StabilityVariant};
use crate::steps::prelude::*;
use crate::steps::regressors::{RegressionData, Regressors};
use crate::steps::verdict::{Redraws, USE_CALIBRATED, Verdict, seasons_of};

choice!(Functional { "cvm" => CramerVonMises, "ks" => KolmogorovSmirnov });
choice!(enum StabilitySource {
    "bootstrap" => Bootstrap,
    "gaussian" => Gaussian,
    "asymptotic" => Asymptotic,
    "ordinate" => Ordinate,
    "wild" => Wild,
    "calibrated" => Calibrated,
});

impl StabilitySource {
    /// The inference to ask of `stats`. A calibrated p-value replaces the asymptotic one.
    fn inference(self) -> StabilityInference {
        match self {
            Self::Bootstrap => StabilityInference::Bootstrap,
            Self::Gaussian => StabilityInference::Gaussian,
            Self::Ordinate => StabilityInference::Ordinate,
            Self::Wild => StabilityInference::Wild,
            Self::Asymptotic | Self::Calibrated => StabilityInference::Asymptotic,
        }
    }
}

record! {
    STABILITY: Stability("a stability test", "Test of constant slopes") {
        /// The integral of the square of `process`, or the maximum of `process`, as `functional`
        /// says.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value under constant slopes.
        p_value: f64 as PValue => "$p$-value",
        /// How the process was reduced to one statistic.
        functional: Functional => "Functional",
        /// The `inference` that gave the p-value.
        #[note(notes::bootstrap_p_value)]
        inference: StabilitySource => "Inference",
        /// For a calibrated p-value, the model of the errors under the null hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// The number of draws of a bootstrap or a calibrated p-value.
        reps: Option<usize> => "Bootstrap draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// The critical values at 10%, 5% and 1%; the last is left out with fewer than 99 draws.
        critical_values: Vec<f64> as CriticalValues,
        /// For a bootstrap, the `statistic` and `p_value` of each `functional`, with and without
        /// `levelled`, all from the same draws.
        variants: Option<Grid>,
        /// For each candidate date, the standardised change in the slopes with a break at that
        /// date.
        process: Series as Process,
    }
}

step! {
    /// Tests whether the slopes of a regression are constant, when the regressors and the errors
    /// may have long memory.
    ///
    /// The change in the slopes is estimated as if the break were at each date in turn. These
    /// estimates, standardised, form the *process*, and the statistic measures how far it strays
    /// from zero. The test also has power against several breaks and gradual change. It assumes
    /// that the intercept is constant, that the regressors are uncorrelated with the errors at all
    /// lags, and that the orders of integration of a regressor and of the errors add up to less
    /// than 0.5.
    STABILITY_TEST: fn stability_test([
        /// The dependent series.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`. The dates that all the series
        /// share are used.
        x: Regressors<'a>,
    ], StabilityArgs {
        /// The statistic: `"cvm"` (Cramér–von Mises) is the integral of the squared process, and
        /// `"ks"` (Kolmogorov–Smirnov) is the maximum of the process.
        functional: Functional = "\"cvm\"",
        /// Whether the process is scaled to the same variance at every date, which adds power.
        levelled: bool = "true",
        /// The source of the p-value. `"bootstrap"` makes new errors with the residuals' spectrum:
        /// it multiplies the modulus of each of their Fourier coefficients by a draw from the
        /// standardised coefficients. `"gaussian"` multiplies by normal draws instead, and
        /// `"ordinate"` multiplies the coefficient itself and not its modulus. `"wild"` is a wild
        /// bootstrap, which stays valid if the errors' variance changes. `"asymptotic"` rejects too
        /// often in short samples. `"calibrated"` keeps the regressors, and draws errors with the
        /// memory, autocorrelation, seasons and changing variance of the residuals.
        inference: StabilitySource = "\"bootstrap\"",
        /// The number of draws for a bootstrap or a calibrated p-value.
        reps: usize = "999",
        /// The share of the sample at each end in which no break is sought. A value of 1 or more is
        /// a number of observations.
        trim: f64 = "0.05",
        /// Whether the regressors' means are removed first, as the theory takes them to be zero.
        center: bool = "true",
        /// Whether the residuals come from the regression without a break. Otherwise it has a break
        /// at the date of the largest change. `true` gives a more accurate size in short samples,
        /// at some cost in power.
        restricted: bool = "false",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> Stability;
    effects: [Random, Slow];
    cites: ["Lazarova2006"];
    example: r#"growth = 400 * diff(log(sample_data("GDPC1")))
unemployment = sample_data("UNRATE") |> aggregate("quarterly") |> diff
test = stability_test(unemployment, growth)"#;
}

fn stability_test(
    call: &mut Call,
    args: StabilityArgs,
) -> prepared!(&Series, Regressors => Stability) {
    let has_draws = args.inference != StabilitySource::Asymptotic;
    let is_calibrated = args.inference == StabilitySource::Calibrated;
    if !has_draws {
        call.refuse(&["reps"], "on an asymptotic test")?;
    }
    let StabilityArgs { functional, levelled, inference, reps, trim, center, restricted, .. } =
        args;
    let options = step_options!(
        StabilityOptions::default(),
        functional,
        levelled,
        inference = inference.inference(),
        reps,
        trim,
        center,
        restricted
    );
    Ok(move |call: &mut Call, y: &Series, x: Regressors| {
        let data = RegressionData::new(call, y, Some(x))?;
        let options = with_fields!(options.clone(), seed = call.seed());
        let test = stats::stability_test(data.y.values(), &data.x(), &options)?;
        for warning in test.warnings {
            // Only the usual p-values need little memory, and regimes that are not short.
            match warning.caution {
                Caution::OrderOutOfRange | Caution::ShortRegime if is_calibrated => {}
                Caution::OrderOutOfRange | Caution::ShortRegime => {
                    call.warnings.push(warning.hint(USE_CALIBRATED));
                }
                _ => call.warnings.push(warning),
            }
        }
        // The theory does not allow a regressor that is a lag of `y`.
        call.check_design(|| data.own_lag_warning());
        let verdict = Verdict::upper_tail(
            test.statistic,
            test.p_value,
            test.critical_values,
            Caution::SerialCorrelation,
        );
        let judged = verdict.judge(call, is_calibrated.then_some(reps), || {
            let plan = StabilityPlan::new(data.y.values(), &data.x(), &options)?;
            let null = Null::Fractional { lowest: 0.0, highest: HIGHEST_NULL_ORDER };
            let model = NullModel::fit(plan.residuals(), null, seasons_of(&data.y), None)?;
            // The bootstraps keep the autocorrelation, so what they can miss is a variance that
            // changes over time or with a regressor.
            let cause = "a variance of the errors that is not constant".to_owned();
            let is_spectral = has_draws && inference != StabilitySource::Wild;
            // The statistic does not depend on the constant slopes, so the errors alone will do.
            let redraws = Redraws::of_series(model, move |errors| plan.statistic(errors));
            Ok(redraws.blaming(is_spectral.then_some((Caution::ChangingVariance, cause))))
        })?;
        Ok(Stability {
            statistic: test.statistic,
            p_value: judged.p_value,
            functional,
            inference,
            model: judged.model,
            reps: has_draws.then_some(reps),
            n: data.y.len(),
            critical_values: judged.critical_values,
            variants: (!test.variants.is_empty()).then(|| variants(&test.variants)),
            // The values are dated from the first candidate break, which has `first_position`
            // observations before it.
            process: break_statistic_series(
                &data.y,
                test.first_position,
                test.process,
                "Standardised change",
            ),
        })
    })
}

/// The field `variants`: a table with one row for each functional, with and without `levelled`.
fn variants(tests: &[StabilityVariant]) -> Grid {
    let column = |name: &str, value: fn(&StabilityVariant) -> Value| GridColumn {
        name: name.to_owned(),
        values: tests.iter().map(value).collect(),
    };
    // The arguments are the columns that identify a row, the other columns, and the number of rows.
    Grid::new(
        vec![
            column("functional", |test| test.functional.into_value()),
            column("levelled", |test| Value::Bool(test.levelled)),
        ],
        vec![
            column("statistic", |test| Value::Number(test.statistic)),
            column("p_value", |test| Value::Number(test.p_value)),
        ],
        tests.len(),
    )
}
