//! The built-in function `calibrate`, which gives a p-value to a statistic that a script computes.
//!
//! It fits a model of the short-run dynamics under the null hypothesis, and applies the script's
//! function to *draws*: series simulated from that model. The built-in tests do so too, with
//! `inference: "calibrated"`.
//!
//! `step!` declares the function's arguments and `record!` its result, and the doc comments in both
//! are the manual's text. In `record!`, `=> "label"` shows a field in the default table, and
//! `as Role` says what the field means.

use super::results::Title;
use crate::diagnostics::{Calibration, Draw, Null, NullModel};
use crate::stats::Alternative;
use crate::stats::tools::bootstrap::check_reps;
use crate::steps::FunctionLogging;
use crate::steps::prelude::*;
use crate::steps::verdict::seasons_of;

choice!(enum NullChoice {
    "short_memory" => ShortMemory,
    "stationary" => Stationary,
    "unit_root" => UnitRoot,
    "white_noise" => WhiteNoise,
});

// The type of the argument `statistic`. If the function draws random numbers itself, it gets the
// same ones for the data and for each draw.
function! {
    StatisticFunction: Signature {
        params: &[("y", Type::Series)],
        returns: Type::Number,
        advice: Some("to calibrate a test, take its field `.statistic`"),
        draws: FunctionDraws::Common,
        without_other_data: false,
    }
}

record! {
    CALIBRATED_TEST: CalibratedTest("a calibrated test", "Calibrated test") {
        /// The statistic of the series.
        statistic: f64 as Statistic => "Statistic",
        /// The share of the draws, with the series counted as one, whose statistic is as extreme.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%, for a one-sided test with 99 or more draws.
        critical_values: Option<Vec<f64>> as CriticalValues,
        /// The model that was fitted under the null hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Text => "Null model",
        /// The number of draws.
        reps: usize => "Draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// The name for captions and table headings.
        name: Text as Title,
    }
}

step! {
    /// Turns your own statistic into a test, whose p-value allows for the dynamics of the series.
    ///
    /// It fits a model of the autocorrelation and the seasons under the null hypothesis. Each draw
    /// gives the model's residuals random signs and passes them back through it, so that it also
    /// has the changing variance and the outliers of the series. The p-value is the share of draws
    /// whose statistic is as extreme as that of the series.
    ///
    /// Random signs keep the size of each residual and make the draws symmetric. So this cannot
    /// test for a change in variance, for heavy tails or for the value of the mean. It works best
    /// for a statistic that does not depend on the units of the series.
    CALIBRATE: fn calibrate(CalibrateArgs {
        /// The series.
        y: VaryingSeries<'a>,
        /// The function that computes the statistic from a series, with the dates of `y`.
        statistic: StatisticFunction,
        /// The null hypothesis. Under `"short_memory"` the draws have the mean of the series, no
        /// trend, and no autoregressive root above 1 − 1/√n. `"stationary"` allows a root nearer
        /// to 1, and suits a statistic that tests for something other than persistence, such as a
        /// break. Under `"unit_root"` the changes have short memory, and the draws start where the
        /// series does, with no drift. Under `"white_noise"` the series is uncorrelated.
        null: NullChoice = "\"short_memory\"",
        /// The side on which the statistic rejects: `"greater"` if large values do.
        alternative: Alternative = "\"greater\"",
        /// The number of draws.
        reps: usize = "999",
        /// The name for captions and table headings. It may contain LaTeX mathematics between
        /// dollar signs.
        name: Title = "\"Calibrated test\"",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> CalibratedTest;
    effects: [Random, Slow];
    example: r#"fn rescaled_range(y) {
  path = cumsum(y - mean(y))
  (max(path) - min(path)) / (sd(y) * sqrt(count(y)))
}
test = sample_data("Nile") |> calibrate(rescaled_range, reps: 199)"#;
}

fn calibrate(call: &mut Call, args: CalibrateArgs) -> StepResult<CalibratedTest> {
    let (y, reps, alternative) = (args.y.0, args.reps, args.alternative);
    check_reps(reps, Calibration::ALLOWED_REPS)?;
    let null = match args.null {
        NullChoice::ShortMemory => Null::ShortMemory,
        NullChoice::Stationary => Null::Stationary,
        NullChoice::UnitRoot => Null::UnitRoot,
        NullChoice::WhiteNoise => Null::WhiteNoise,
    };
    let model = NullModel::fit(y.values(), null, seasons_of(y), None)?;
    let found = call.sequential_function(FunctionLogging::Logged, 1)(&[Value::Series(y.clone())])?;
    let statistic = found.as_number().ok_or_else(|| {
        let message = format!("`statistic` must give a number, not {}", found.describe());
        StepError::new(message).at("statistic")
    })?;
    // The function's warnings about the draws would say nothing about the data.
    let mut evaluate = call.sequential_function(FunctionLogging::Silent, reps);
    let (seed, progress) = (call.seed(), call.count_progress("draws", reps));
    let of_draw = |index: u64| {
        let drawn = y.with_values(model.draw(Draw { seed, index }));
        progress(1);
        evaluate(&[Value::Series(drawn)]).ok()?.as_number()
    };
    let draws: Vec<Option<f64>> = (0..reps as u64).map(of_draw).collect();
    let calibration = Calibration::new(&draws)?;
    if calibration.is_constant() {
        let message = "the statistic is the same on every draw, so it cannot be calibrated";
        let hint =
            "compute it from the function's argument, and not from the sizes of the shocks alone";
        return Err(StepError::new(message).hint(hint).at("statistic"));
    }
    Ok(CalibratedTest {
        statistic,
        p_value: calibration.p_value(statistic, alternative),
        critical_values: Some(calibration.critical_values(alternative))
            .filter(|values| values.len() == 3),
        model: Text::plain(model.to_string()),
        reps,
        n: y.len(),
        name: args.name.0,
    })
}
