//! The step `forecast`, which forecasts from a result of the steps `arfima_fit` (a fractionally
//! integrated ARMA model, or ARFIMA) or `har` (a heterogeneous autoregression, or HAR, which
//! regresses a series on the means of its recent values). [`ForecastableFit`] rebuilds the model
//! from the fields of that result, `stats::forecast` computes the numbers, and the step gives them
//! the dates that follow the series.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.

use super::har::HAR_MODEL;
use crate::data::FutureDates;
use crate::stats::forecasting::check_recent_variance;
use crate::stats::memory::ArmaTerms;
use crate::stats::{self, ForecastModel, ForecastOptions};
use crate::steps::memory::ARFIMA_MODEL;
use crate::steps::prelude::*;
use crate::value::Record;

/// An argument that is a fit from which one can forecast: a result of `arfima_fit` or `har`.
pub(crate) struct ForecastableFit<'a> {
    model: ForecastModel,
    /// The series that the model was fitted to.
    pub(super) observed: &'a Series,
    residuals: &'a Series,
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
        let model = if fit.is(&HAR_MODEL) {
            ForecastModel::har(&coefficients, &field::<Vec<usize>>(fit, "windows")?, sd)
        } else {
            let terms = ArmaTerms {
                ar: field(fit, "ar_order")?,
                ma: field(fit, "ma_order")?,
                seasonal_ar: field(fit, "seasonal_ar_order")?,
                seasonal_ma: field(fit, "seasonal_ma_order")?,
                period: field::<Option<usize>>(fit, "period")?.unwrap_or_default(),
            };
            ForecastModel::arfima(&coefficients, terms, sd, field(fit, "likelihood")?)
        };
        Ok(Self { model, observed: field(fit, "observed")?, residuals: field(fit, "residuals")? })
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
    }
}

step! {
    /// Forecasts a series from an ARFIMA or a HAR model that was fitted to it, with intervals.
    ///
    /// Given the result, `table` lists the forecasts period by period, and `plot` draws a fan
    /// chart. The intervals take the coefficients as known and the errors as normal, so they are
    /// somewhat too narrow in a short sample. If the series is a logarithm, the exponential of its
    /// forecast is a median and not a mean.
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
    }) -> Forecasts;
    cites: ["PeirisPerera1988", "Corsi2009"];
    example: r#"next = sample_data("Nile") |> arfima_fit(method: "exact") |> forecast(horizon: 10)
expect next.forecast.end == @1980 and next.lower[@1971] < next.forecast[@1971]
fan = plot(next)"#;
}

fn forecast(call: &mut Call, args: ForecastArgs) -> StepResult<Forecasts> {
    let ForecastArgs { fit, horizon, level, .. } = args;
    let stats::Forecast { values, std_errors, lower, upper, .. } = fit.forecast(horizon, level)?;
    // Only a HAR fit has no residuals for its first observations.
    let is_har = fit.residuals.len() < fit.observed.len();
    // The report cites only the paper on the kind of model that was used.
    call.cite_only(&[if is_har { "Corsi2009" } else { "PeirisPerera1988" }]);
    // This warns if the latest residuals are much larger or smaller than the intervals assume.
    // Simulations skip the check.
    call.check_data(|| check_recent_variance(fit.residuals.values()));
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
    })
}
