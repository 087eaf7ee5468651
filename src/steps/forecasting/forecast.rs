//! The step `forecast`, which forecasts from a result of the steps `arfima_fit` (a fractionally
//! integrated ARMA model, or ARFIMA) or `har` (a heterogeneous autoregression, or HAR, which
//! regresses a series on the means of its recent values). [`ForecastableFit`] rebuilds the model
//! from the fields of that result, `stats::forecast` computes the numbers, and the step gives them
//! the dates that follow the series. To check or to calibrate the intervals, the model is estimated
//! again on *draws*, which are series simulated with the dynamics of the data.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.

use super::har::HAR_MODEL;
use crate::data::FutureDates;
use crate::diagnostics::ForecastDraws;
use crate::diagnostics::thresholds::{
    FORECAST_CHECK_DRAWS, LARGEST_ERROR_RATIO, LONGEST_FORECAST_DRAW,
};
use crate::stats::memory::ArmaTerms;
use crate::stats::numeric::{first_largest, multiply, normal_cdf, normal_critical_value};
use crate::stats::{
    self, ArfimaFitOptions, ForecastModel, ForecastOptions, HarOptions, Trend, Warning,
};
use crate::steps::memory::ARFIMA_MODEL;
use crate::steps::prelude::*;
use crate::steps::verdict::{TestInference, USE_CALIBRATED, seasons_of, unchecked_warning};
use crate::value::Record;

/// An argument that is a fit from which one can forecast: a result of `arfima_fit` or `har`.
pub(crate) struct ForecastableFit<'a> {
    model: ForecastModel,
    /// The series that the model was fitted to.
    pub(super) observed: &'a Series,
    estimator: Estimator,
}

/// How a model was estimated, so that it can be estimated again on a draw.
enum Estimator {
    Har(HarOptions),
    Arfima(ArfimaFitOptions),
}

from_value! { ForecastableFit<'a> as Type::OneOf(&[Type::Record(&ARFIMA_MODEL), Type::Record(&HAR_MODEL)]), |_|
    Value::Record(fit) if fit.is(&ARFIMA_MODEL) || fit.is(&HAR_MODEL) => Self::new(fit)?,
}

/// Reads the field `name` of a result as the Rust type `T`.
pub(super) fn field<'a, T: FromValue<'a>>(record: &'a Record, name: &str) -> StepResult<T> {
    T::from_value(record.get(name).unwrap_or(&Value::Nothing))
}

impl<'a> ForecastableFit<'a> {
    /// Rebuilds the model from the fields of a result of `arfima_fit` or `har`.
    fn new(fit: &'a Record) -> StepResult<Self> {
        let (coefficients, sd) =
            (field::<Vec<f64>>(fit, "coefficients")?, field(fit, "residual_sd")?);
        let (model, estimator) = if fit.is(&HAR_MODEL) {
            let windows: Vec<usize> = field(fit, "windows")?;
            let model = ForecastModel::har(&coefficients, &windows, sd);
            (model, Estimator::Har(with_fields!(HarOptions::default(), windows = windows)))
        } else {
            let terms = ArmaTerms {
                ar: field(fit, "ar_order")?,
                ma: field(fit, "ma_order")?,
                seasonal_ar: field(fit, "seasonal_ar_order")?,
                seasonal_ma: field(fit, "seasonal_ma_order")?,
                period: field::<Option<usize>>(fit, "period")?.unwrap_or_default(),
            };
            let (method, trend_terms) =
                (field(fit, "likelihood")?, terms.trend(&coefficients).len());
            let options = with_fields!(
                ArfimaFitOptions::default(),
                ar = terms.ar,
                ma = terms.ma,
                seasonal_ar = terms.seasonal_ar,
                seasonal_ma = terms.seasonal_ma,
                period = field(fit, "period")?,
                trend = [Trend::None, Trend::Constant, Trend::Linear][trend_terms],
                method = method
            );
            (ForecastModel::arfima(&coefficients, terms, sd, method), Estimator::Arfima(options))
        };
        Ok(Self { model, observed: field(fit, "observed")?, estimator })
    }

    fn is_har(&self) -> bool {
        matches!(self.estimator, Estimator::Har(_))
    }

    /// Fits the model from which series like the observed one are drawn.
    fn draws(&self) -> stats::Result<ForecastDraws> {
        ForecastDraws::new(self.observed.values(), seasons_of(self.observed), !self.is_har())
    }

    /// Estimates the model on another `series`, and forecasts that up to the `horizon`.
    fn forecast_anew(&self, series: &[f64], horizon: usize) -> stats::Result<stats::Forecast> {
        let model = match &self.estimator {
            Estimator::Har(options) => ForecastModel::from(&stats::har(series, options)?),
            Estimator::Arfima(options) => ForecastModel::from(&stats::arfima_fit(series, options)?),
        };
        stats::forecast(
            series,
            &model,
            &with_fields!(ForecastOptions::default(), horizon = horizon),
        )
    }

    /// A warning if a few draws show that the intervals up to the `horizon`, whose coverage should
    /// be `level`, are much too narrow, or if a fall in the variance has made them too wide.
    fn interval_warning(&self, horizon: usize, level: f64) -> Option<Warning> {
        let draws = match self.draws() {
            Ok(draws) => draws,
            Err(error) => return Some(unchecked_warning(&error)),
        };
        let (caution, message) = if let Some(scale) = draws.recent_scale {
            let fault = if scale > 1.0 { "narrow" } else { "wide" };
            let message = format!(
                "the last quarter of the shocks has {scale:.2} times the standard deviation of all, \
                 so the intervals may be too {fault}"
            );
            (Caution::ChangingVariance, message)
        } else {
            let forecaster = |series: &[f64]| self.forecast_anew(series, horizon);
            let size = [LONGEST_FORECAST_DRAW.max(10 * horizon), horizon];
            let ratios = draws.error_ratios(&forecaster, size, FORECAST_CHECK_DRAWS, 0).ok()?;
            let (period, ratio) = first_largest(ratios);
            (ratio > LARGEST_ERROR_RATIO).then_some(())?;
            let coverage = 2.0 * normal_cdf(normal_critical_value(level) / ratio) - 1.0;
            let message = format!(
                "the intervals ignore any error in the model and its estimates: at horizon {}, \
                 the coverage is about {coverage:.2} on series drawn from {}",
                period + 1,
                draws.model
            );
            (Caution::Asymptotics, message)
        };
        Some(Warning::new(caution, message).hint(USE_CALIBRATED))
    }

    /// Forecasts each of the next `horizon` periods, with intervals whose coverage is `level`.
    pub(super) fn forecast(&self, horizon: usize, level: f64) -> StepResult<stats::Forecast> {
        let options = step_options!(ForecastOptions::default(), horizon, level);
        Ok(stats::forecast(self.observed.values(), &self.model, &options)?)
    }
}

record! {
    FORECASTS: Forecasts("a forecast", "Forecasts") {
        /// The forecast for each period, under its date.
        forecast: Series as Forecast,
        /// The standard deviation of each forecast's error.
        std_error: Series as StdError,
        /// The lower end of each normal interval.
        lower: Series as LowerBound,
        /// The upper end of each interval.
        upper: Series as UpperBound,
        /// The coverage of each interval, taken separately.
        level: f64 as Coverage => "Level",
        /// The number of periods.
        horizon: usize => "Horizon",
        /// The series that the model was fitted to.
        observed: Series as Observed,
        /// A grid with a row for each `date`, which has its `forecast`, `std_error`, `lower` and
        /// `upper`. A table shows these.
        periods: Grid as Periods,
        /// For calibrated intervals, the model from which series were drawn.
        #[note(calibrated_intervals_note)]
        model: Option<Text>,
        /// For calibrated intervals, the number of draws.
        reps: Option<usize>,
    }
}

/// The note under a table of forecasts whose standard errors and intervals are calibrated.
fn calibrated_intervals_note(model: &Value) -> Option<ResultNote> {
    matches!(model, Value::Text(_)).then_some(ResultNote {
        topic: NoteTopic::Inference,
        sentence: "The standard errors and intervals are calibrated by estimating the model again on \
                   simulated series.",
    })
}

step! {
    /// Forecasts a series from an ARFIMA or a HAR model that was fitted to it, with intervals.
    ///
    /// Given the result, `table` lists the forecasts period by period, and `plot` draws a fan
    /// chart. The intervals take the errors as normal and, unless they are calibrated, the
    /// coefficients as known, so they are too narrow in a short sample. If the series is a
    /// logarithm, the exponential of its forecast is a median and not a mean.
    ///
    /// The forecasts' dates continue the calendar of the series, whether it consists of months,
    /// working days, the ends of half-years or the hours of a trading day. Holidays are not
    /// skipped.
    FORECAST: fn forecast(ForecastArgs {
        /// A model estimated by the step `arfima_fit` or `har`.
        fit: ForecastableFit<'a>,
        /// The number of periods ahead, up to 1,000.
        horizon: usize = "1",
        /// The coverage of the intervals.
        level: f64 = "0.95",
        /// The source of the standard errors. `"calibrated"` estimates the model again on simulated
        /// series, and so allows for error in the model and its estimates, and for a recent change
        /// in the variance.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for calibrated intervals.
        reps: usize = "199",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> Forecasts;
    effects: [Bootstraps];
    cites: ["PeirisPerera1988", "Corsi2009"];
    example: r#"next = sample_data("Nile") |> arfima_fit(method: "exact") |> forecast(horizon: 10)
expect next.forecast.end == @1980 and next.lower[@1971] < next.forecast[@1971]
fan = plot(next)"#;
}

fn forecast(call: &mut Call, args: ForecastArgs) -> StepResult<Forecasts> {
    let reps = args.inference.draws(call, args.reps)?;
    let ForecastArgs { fit, horizon, level, .. } = args;
    let stats::Forecast { values, mut std_errors, mut lower, mut upper, .. } =
        fit.forecast(horizon, level)?;
    // The report cites only the paper on the kind of model that was used.
    call.cite_only(&[if fit.is_har() { "Corsi2009" } else { "PeirisPerera1988" }]);
    let mut model = None;
    if let Some(reps) = reps {
        let (draws, size) = (fit.draws()?, [fit.observed.len(), horizon]);
        let forecaster = |series: &[f64]| fit.forecast_anew(series, horizon);
        multiply(&mut std_errors, &draws.error_ratios(&forecaster, size, reps, call.seed())?);
        let end = |quantile: f64| {
            values.iter().zip(&std_errors).map(|(value, error)| value + quantile * error).collect()
        };
        [lower, upper] = [-1.0, 1.0].map(|sign| end(sign * normal_critical_value(level)));
        model = Some(Text::plain(draws.model.to_string()));
    } else {
        call.check_data(|| fit.interval_warning(horizon, level));
    }
    let FutureDates { calendar, is_guess } = fit
        .observed
        .future_dates(horizon)
        .map_err(|message| StepError::new(message).at("horizon"))?;
    if is_guess {
        call.note("the series keeps to no schedule, so the dates of the forecasts only go on at its usual spacing");
    }
    let dates = (0..horizon).map(|index| calendar.date(index).into_value()).collect();
    // A `Grid` is a table. This one has a row for each period and `date` as its key column. Its
    // other columns, called `bindings`, are added below.
    let mut periods =
        Grid::new(vec![GridColumn { name: "date".to_owned(), values: dates }], Vec::new(), horizon);
    // Adds `values` to the table `periods` as the column `name`, and also gives them as a dated
    // series.
    let mut add_column = |name: &str, remark: &str, values: Vec<f64>| {
        let column = values.iter().copied().map(Value::Number).collect();
        periods.bindings.push(GridColumn { name: name.to_owned(), values: column });
        let name = fit.observed.name().with_remark(|| remark.to_owned());
        Series::new(values, calendar.clone(), Text::EMPTY).dated_by(fit.observed).named(name)
    };
    Ok(Forecasts {
        forecast: add_column("forecast", "forecast", values),
        std_error: add_column("std_error", "standard error of the forecast", std_errors),
        lower: add_column("lower", "lower bound", lower),
        upper: add_column("upper", "upper bound", upper),
        level,
        horizon,
        observed: fit.observed.clone(),
        periods,
        model,
        reps,
    })
}
