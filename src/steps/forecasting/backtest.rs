//! The step `backtest`.

use super::forecast::{Dynamic, FORECASTS, field};
use crate::stats::Warning;
use crate::stats::forecasting::check_horizon;
use crate::stats::numeric::{check_level, mean, sum_of_squares};
use crate::steps::LookAhead;
use crate::steps::basics::apply_to_windows;
use crate::steps::prelude::*;

function! {
    Forecaster: Signature {
        params: &[("past", Type::Series)],
        gives: Type::OneOf(&[Type::Number, Dynamic::TYPE, Type::Record(&FORECASTS)]),
        advice: Some(
            "give a number that is the forecast, such as one from a regression's `.coefficients`, or a fit \
             from `arfima_fit` or `har`; `har(past, windows: [1])` is a first-order autoregression",
        ),
        draws: FunctionDraws::PerArgument,
        without_other_data: true,
    }
}

record! {
    BACKTEST_RESULT: Backtest("a backtest", "Forecasts out of sample") {
        /// The series less its forecast, under the date that was forecast.
        errors: Series,
        /// The forecasts.
        forecast: Series as Forecast,
        /// The series on those dates.
        observed: Series as Observed,
        /// The root mean squared error.
        rmse: f64 => "RMSE",
        /// The mean absolute error.
        mae: f64 => "MAE",
        /// The mean error.
        mean_error: f64 => "Mean error",
        /// The share of the observations within their intervals, if the model gives those.
        coverage: Option<f64> => "Coverage",
        /// The share that the intervals should cover.
        level: Option<f64> as Coverage => "Nominal coverage",
        /// How many periods ahead each forecast was made.
        horizon: usize => "Horizon",
        /// The length of a rolling window.
        window: Option<usize> => "Window",
        /// The number of forecasts.
        n: usize as SampleSize => "Forecasts",
        /// The first date that was forecast.
        first: Date as SampleDate => "First date",
        /// The last date that was forecast.
        last: Date as SampleDate => "Last date",
    }
}

step! {
    /// Forecasts each observation from those before it, fitting the model anew each time.
    ///
    /// The model gets the past alone. It gives a fit, which is then forecast; a forecast; or a number,
    /// which is its own forecast at this horizon. A fit to anything but that past is refused. The warning
    /// `look_ahead` comes if the function reaches for other data, or if the series was computed from its
    /// own future, as `y - mean(y)` is. The warnings of each fit about its own p-values and
    /// intervals are left out.
    BACKTEST: fn backtest(BacktestArgs {
        /// The series.
        y: Sample<'a>,
        /// A function or step of the past, such as `har`, `mean` or `fn(past) = arfima_fit(past, ar: 1)`.
        model: Forecaster,
        /// How many periods ahead to forecast.
        horizon: usize = "1",
        /// The last observation that the first fit sees: a date, a share of the sample, or a number of
        /// observations. By default it is the end of the first `window`, or else the middle.
        start: Option<KnownDates>,
        /// The observations in each fit, for a rolling window. Left out, each fit has all the past.
        window: Option<usize>,
        /// The coverage of the intervals, if the model gives a fit.
        level: f64 = "0.95",
    }) -> Backtest;
    effects: [Slow, Causal, StartsAt("horizon")];
    cites: ["Tashman2000"];
    example: r#"nile = sample_data("Nile")
long = nile |> backtest(arfima_fit, start: @1920)
naive = nile |> backtest(fn(past) = past[count(past)], start: @1920)
expect long.errors.start == @1921 and long.rmse < naive.rmse"#;
}

/// The observations that the first fit sees.
fn first_origin(args: &BacktestArgs) -> StepResult<usize> {
    let BacktestArgs { y, horizon, window, .. } = *args;
    let fail = |message: String, argument| Err(StepError::new(message).at(argument));
    let given = args
        .start
        .as_ref()
        .map(|start| start.positions(&y))
        .transpose()
        .map_err(|error| error.at("start"))?;
    match (given.as_deref().unwrap_or(&[window.unwrap_or(y.len() / 2)]), window) {
        (_, Some(0)) => fail("`window` must be 1 or more".to_owned(), "window"),
        (&[0], _) => fail("the first fit would have no observations".to_owned(), "start"),
        (&[first], Some(window)) if window > first => fail(
            format!("`window` is {window}, but only {first} observations reach up to `start`"),
            "window",
        ),
        (&[first], _) if first + horizon > y.len() => {
            let message = format!(
                "the first fit takes {first} of the {} observations, which leaves none to forecast {horizon} ahead",
                y.len()
            );
            fail(message, if given.is_some() { "start" } else { "horizon" })
        }
        (&[first], _) => Ok(first),
        _ => fail("`start` must be one date, share or number".to_owned(), "start"),
    }
}

/// The forecast in what the model gave for the past up to the index `last`, with its bounds and their level.
fn read(given: &Value, args: &BacktestArgs, last: usize) -> StepResult<(f64, Option<[f64; 3]>)> {
    let (y, ahead) = (args.y, args.horizon - 1);
    let (observed, found) = match given {
        Value::Number(number) => return Ok((*number, None)),
        Value::Record(own) if own.is(&FORECASTS) => {
            let message =
                format!("the model's forecast does not reach the horizon of {}", args.horizon);
            let at = |name| {
                Ok::<_, StepError>(
                    *field::<&Series>(own, name)?.values().get(ahead).ok_or(message.clone())?,
                )
            };
            (
                field(own, "observed")?,
                (at("forecast")?, Some([at("lower")?, at("upper")?, field(own, "level")?])),
            )
        }
        other => {
            let fit = Dynamic::from_value(other).map_err(|_| {
                format!("the model must give a number, a forecast, or a fit from `arfima_fit` or `har`, not {}", other.describe())
            })?;
            let own = fit.forecast(args.horizon, args.level)?;
            (
                fit.observed,
                (own.values[ahead], Some([own.lower[ahead], own.upper[ahead], args.level])),
            )
        }
    };
    let (end, origin) = (observed.date(observed.len() - 1), y.date(last));
    if end != origin {
        let message = format!(
            "the model was fitted to data up to {end}, but the past that it was given ends at {origin}"
        );
        return Err(StepError::new(message)
            .hint("fit the function's own argument, as in `fn(past) = har(past)`"));
    }
    if !y.values()[..=last].ends_with(observed.values()) {
        let error =
            StepError::new("the model was fitted to another series than the one that is forecast");
        return Err(error.hint(
            "turn its forecast back into a number on the scale of the series, and give that",
        ));
    }
    Ok(found)
}

/// The warning that the `first` observations of `y` were computed from later ones.
fn look_ahead_warning(found: LookAhead, y: &Series, first: usize) -> Warning {
    let cause = found.step.map_or("an index or a field".to_owned(), |step| format!("`{step}`"));
    let message = format!(
        "this series was computed by {cause} from data that may lie after {}, where the first fit \
         ends, so its past already holds some of its future",
        y.when(first - 1)
    );
    Warning::new(Caution::LookAhead, message)
        .hint("do that inside the model, to its argument; or do it on a `window` that ends by then")
}

fn backtest(call: &mut Call, args: BacktestArgs) -> StepResult<Backtest> {
    let BacktestArgs { y, horizon, window, level, .. } = args;
    check_horizon(horizon)?;
    check_level(level)?;
    let first = first_origin(&args)?;
    let look_ahead = call.look_ahead.filter(|found| found.reach.is_beyond(&y, first));
    call.check_design(|| look_ahead.map(|found| look_ahead_warning(found, &y, first)));
    let (ends, mut found): (Vec<usize>, _) = ((first..=y.len() - horizon).collect(), Vec::new());
    let past = |end: usize| end - window.unwrap_or(end)..end;
    apply_to_windows(call, &y, &ends, past, |end, given| {
        found.push(read(given, &args, end - 1).map_err(|error| error.at("model"))?);
        Ok(())
    })?;

    let observed = y.slice(first + horizon - 1..y.len());
    let pairs = || found.iter().zip(observed.values());
    let errors: Vec<f64> = pairs().map(|((forecast, _), actual)| actual - forecast).collect();
    let is_covered = |((_, bounds), actual): (&(f64, Option<[f64; 3]>), &f64)| {
        bounds.map(|[lower, upper, _]| f64::from((lower..=upper).contains(actual)))
    };
    let coverage = pairs().map(is_covered).collect::<Option<Vec<f64>>>().map(|hits| mean(&hits));
    let series = |remark: &str, values| {
        Series::new(values, observed.calendar().clone(), Text::EMPTY)
            .dated_by(&observed)
            .named(y.name().qualified(|| remark.to_owned()))
    };
    Ok(Backtest {
        rmse: (sum_of_squares(&errors) / errors.len() as f64).sqrt(),
        mae: errors.iter().map(|error| error.abs()).sum::<f64>() / errors.len() as f64,
        mean_error: mean(&errors),
        coverage,
        level: coverage.and(found[0].1).map(|bounds| bounds[2]),
        horizon,
        window,
        n: errors.len(),
        first: observed.date(0),
        last: observed.date(observed.len() - 1),
        errors: series("forecast errors", errors).into_errors_of(&observed, horizon),
        forecast: series("forecast", found.iter().map(|own| own.0).collect()),
        observed,
    })
}
