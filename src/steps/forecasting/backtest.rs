//! The step `backtest`, which evaluates a forecasting model out of sample. For each *origin*, which
//! is the last observation that a forecast may use, it applies the script's function `model` to the
//! data up to there. It then compares the forecasts with what was observed.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.
//! The effect `Slow` has the result saved for later runs. `Causal` says that no value of the result
//! depends on a later observation, and `StartsAt` that the result may start later than the data.

use super::forecast::{FORECASTS, ForecastableFit, field};
use crate::stats::Warning;
use crate::stats::forecasting::check_horizon;
use crate::stats::numeric::{check_level, mean, sum_of_squares};
use crate::steps::LookAhead;
use crate::steps::basics::apply_to_windows;
use crate::steps::prelude::*;

// What the argument `model` must take and give. `advice` is the hint if it gives something else.
// It gets a warning if its random draws are the same for every past (`PerArgument`), or if it uses
// data other than its argument. A `ForecastableFit` is a result of `arfima_fit` or `har`, and
// `FORECASTS` is a result of `forecast`.
function! {
    Forecaster: Signature {
        params: &[("past", Type::Series)],
        returns: Type::OneOf(&[Type::Number, ForecastableFit::TYPE, Type::Record(&FORECASTS)]),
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
        /// The forecast errors: each observation less its forecast, at the date that was forecast.
        errors: Series,
        /// The forecasts.
        forecast: Series as Forecast,
        /// The series on the dates that were forecast.
        observed: Series as Observed,
        /// The root mean squared error.
        rmse: f64 => "RMSE",
        /// The mean absolute error.
        mae: f64 => "MAE",
        /// The mean error.
        mean_error: f64 => "Mean error",
        /// The share of the observations that lie within their forecast intervals, if the model gives
        /// intervals.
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
    /// At each date, the function `model` is given only the past of the series. It may return one
    /// of three things: an ARFIMA or HAR model fitted to that past, from which `backtest` then
    /// forecasts; a result of the step `forecast`; or a number, which is taken as the forecast
    /// `horizon` periods ahead. A model must be fitted to that past or to its latest part. A fit to
    /// anything else, even `log(past)`, is an error, so in that case return a number on the scale
    /// of the series.
    ///
    /// You get the warning `look_ahead` if the function reads data other than its argument, or if
    /// the series was computed from its own future, as `y - mean(y)` is. Warnings about the
    /// p-values and intervals of the individual fits are not shown.
    BACKTEST: fn backtest(BacktestArgs {
        /// The series.
        y: CompleteSeries<'a>,
        /// The forecasting method, as a function of the past observations. Examples are `har`,
        /// `mean` or `fn(past) = arfima_fit(past, ar: 1)`.
        model: Forecaster,
        /// How many periods ahead to forecast.
        horizon: usize = "1",
        /// The last observation that the first fit sees: a date, a share of the sample (below 1),
        /// or a number of observations. A list is allowed only if it has a single item. The default
        /// is the middle of the sample or, if you give `window`, the end of the first window.
        start: Option<KnownDates>,
        /// The number of observations in each fit, for a rolling window. It is an error if fewer
        /// reach up to `start`. By default each fit has all the past.
        window: Option<usize>,
        /// The coverage of the intervals, if the model gives a fit. Otherwise it is ignored: a
        /// result of `forecast` keeps its own level, and a number has no interval.
        level: f64 = "0.95",
    }) -> Backtest;
    effects: [Slow, Causal, StartsAt("horizon")];
    cites: ["Tashman2000"];
    example: r#"nile = sample_data("Nile")
long = nile |> backtest(arfima_fit, start: @1920)
naive = nile |> backtest(fn(past) = past[count(past)], start: @1920)
expect long.errors.start == @1921 and long.rmse < naive.rmse"#;
}

/// The number of observations up to the first origin, from the arguments `start` and `window`. It
/// fails if they leave nothing to fit or nothing to forecast.
fn first_origin(args: &BacktestArgs) -> StepResult<usize> {
    let BacktestArgs { y, horizon, window, .. } = *args;
    let fail = |message: String, argument| Err(StepError::new(message).at(argument));
    // `start` as a number of observations. Its type also admits a list, which is refused below.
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

/// The forecast of one observation from one origin.
struct PointForecast {
    value: f64,
    /// The interval around the forecast, unless the model gave a bare number.
    interval: Option<ForecastInterval>,
}

/// The bounds that should hold an observation with the probability `level`.
#[derive(Clone, Copy)]
struct ForecastInterval {
    lower: f64,
    upper: f64,
    level: f64,
}

/// Extracts the forecast at the backtest's horizon from `output`, which is what the model gave for
/// the past up to the index `last`. It fails if the model was fitted to anything but that past.
fn extract_forecast(output: &Value, args: &BacktestArgs, last: usize) -> StepResult<PointForecast> {
    let (y, horizon_index) = (args.y, args.horizon - 1);
    // `observed` is the series that the model was fitted to.
    let (observed, value, interval) = match output {
        Value::Number(number) => return Ok(PointForecast { value: *number, interval: None }),
        Value::Record(forecasts) if forecasts.is(&FORECASTS) => {
            let message =
                format!("the model's forecast does not reach the horizon of {}", args.horizon);
            let at_horizon = |name| -> StepResult<f64> {
                let path = field::<&Series>(forecasts, name)?.values();
                Ok(*path.get(horizon_index).ok_or(message.clone())?)
            };
            let (observed, value) = (field(forecasts, "observed")?, at_horizon("forecast")?);
            let (lower, upper) = (at_horizon("lower")?, at_horizon("upper")?);
            (observed, value, ForecastInterval { lower, upper, level: field(forecasts, "level")? })
        }
        other => {
            let fit = ForecastableFit::from_value(other).map_err(|_| {
                format!("the model must give a number, a forecast, or a fit from `arfima_fit` or `har`, not {}", other.describe())
            })?;
            let path = fit.forecast(args.horizon, args.level)?;
            let (lower, upper) = (path.lower[horizon_index], path.upper[horizon_index]);
            let interval = ForecastInterval { lower, upper, level: args.level };
            (fit.observed, path.values[horizon_index], interval)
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
    Ok(PointForecast { value, interval: Some(interval) })
}

/// The warning that the `first` observations of `y` were computed from later ones. `look_ahead`
/// names the step that did so, unless the script took them by an index or from a result's field.
fn look_ahead_warning(look_ahead: LookAhead, y: &Series, first: usize) -> Warning {
    let cause =
        look_ahead.step.map_or("an index or a field".to_owned(), |step| format!("`{step}`"));
    let message = format!(
        "this series was computed by {cause} from data that may lie after {}, where the first fit \
         ends, so its past already holds some of its future",
        y.describe_observation(first - 1)
    );
    Warning::new(Caution::LookAhead, message)
        .hint("do that inside the model, to its argument; or do it on a `window` that ends by then")
}

fn backtest(call: &mut Call, args: BacktestArgs) -> StepResult<Backtest> {
    let BacktestArgs { y, horizon, window, level, .. } = args;
    check_horizon(horizon)?;
    check_level(level)?;
    let first = first_origin(&args)?;
    // Before the script ran, an analysis of it found whether `y` was computed from later data, and
    // how late those may be. That matters only if they reach beyond the first origin.
    let look_ahead = call.look_ahead.filter(|look_ahead| look_ahead.reach.is_beyond(&y, first));
    call.check_design(|| look_ahead.map(|look_ahead| look_ahead_warning(look_ahead, &y, first)));
    // Each `end` is the number of observations up to an origin.
    let ends: Vec<usize> = (first..=y.len() - horizon).collect();
    let past = |end: usize| end - window.unwrap_or(end)..end;
    let mut forecasts = Vec::new();
    // This runs `model` on the range `past(end)` of `y` for each end, and yields outputs in order.
    apply_to_windows(call, &y, &ends, past, |end, output| {
        forecasts
            .push(extract_forecast(output, &args, end - 1).map_err(|error| error.at("model"))?);
        Ok(())
    })?;

    let observed = y.slice(first + horizon - 1..y.len());
    let pairs = || forecasts.iter().zip(observed.values());
    let errors: Vec<f64> = pairs().map(|(forecast, actual)| actual - forecast.value).collect();
    // Each hit is 1 if the interval holds the observation. There are none unless every forecast has
    // one.
    let hits: Option<Vec<f64>> = pairs()
        .map(|(forecast, actual)| {
            let ForecastInterval { lower, upper, .. } = forecast.interval?;
            Some(f64::from((lower..=upper).contains(actual)))
        })
        .collect();
    let coverage = hits.map(|hits| mean(&hits));
    // Makes a series on the dates that were forecast, named like `y` with the remark added.
    let series = |remark: &str, values| {
        Series::new(values, observed.calendar().clone(), Text::EMPTY)
            .dated_by(&observed)
            .named(y.name().with_remark(|| remark.to_owned()))
    };
    Ok(Backtest {
        rmse: (sum_of_squares(&errors) / errors.len() as f64).sqrt(),
        mae: errors.iter().map(|error| error.abs()).sum::<f64>() / errors.len() as f64,
        mean_error: mean(&errors),
        coverage,
        level: coverage.and(forecasts[0].interval).map(|interval| interval.level),
        horizon,
        window,
        n: errors.len(),
        first: observed.date(0),
        last: observed.date(observed.len() - 1),
        // The errors remember what was forecast, so that a test of them can check comparability.
        errors: series("forecast errors", errors).into_errors_of(&observed, horizon),
        forecast: series("forecast", forecasts.iter().map(|forecast| forecast.value).collect()),
        observed,
    })
}
