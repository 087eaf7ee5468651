//! Forecasts from a linear model with its coefficients taken as known, and their normal intervals.
//!
//! The model is φ(L)·(1 − L)^d·(y_t − trend_t) = θ(L)·e_t. L is the lag operator, L·y_t = y_{t−1},
//! the polynomials are φ(L) = 1 − φ_1·L − … and θ(L) = 1 + θ_1·L + …, and the shocks e_t have the
//! variance σ². This is an ARFIMA (autoregressive fractionally integrated moving average) model, in
//! which d may be a fraction. A HAR (heterogeneous autoregressive) model regresses y_t on the means
//! of its latest values over several windows, and is the case with d = 0 and θ(L) = 1.
//!
//! A fit by *conditional* likelihood takes all values before the sample as zero. Its forecasts
//! follow the recursion π(L)·(y_t − trend_t) = e_t, where π(L) = φ(L)·(1 − L)^d/θ(L). Their error h
//! periods ahead has the variance σ²·Σ_{j<h} ψ_j², where ψ(L) = 1/π(L). A fit by *exact* likelihood
//! is stationary, and its forecasts are the best linear predictions from the observations at hand.

use super::har::Har;
use crate::numeric::*;
use crate::tools::arma::{ArmaTerms, StationaryArfima};
use crate::{ArfimaFit, Error, Likelihood, Result, options};

const LONGEST_HORIZON: usize = 1000;

options! {
    /// Options of [`forecast`].
    ForecastOptions {
        /// The number of periods ahead, up to 1,000.
        horizon: usize = 1,
        /// The coverage of the intervals.
        level: f64 = 0.95,
    }
}

/// A fit as [`forecast`] takes it, made from a reference to an [`ArfimaFit`] or a [`Har`].
#[derive(Clone, Debug)]
pub struct ForecastModel {
    /// The order of integration: the power of 1 − L.
    d: f64,
    /// The autoregressive coefficients φ_1, φ_2, ….
    ar: Vec<f64>,
    /// The moving-average coefficients θ_1, θ_2, ….
    ma: Vec<f64>,
    /// Empty without a trend; otherwise its constant, and then any slope on time t, which runs from
    /// 1.
    trend: Vec<f64>,
    /// The mean of e_t, which is the constant of a HAR regression.
    intercept: f64,
    /// The standard deviation σ of e_t.
    residual_sd: f64,
    /// How the model was fitted, which decides how it forecasts.
    likelihood: Likelihood,
}

impl ForecastModel {
    /// The model of an ARFIMA fit. `coefficients` holds d, then those of the ARMA `terms`, and then
    /// those of the trend. Any seasonal factors are multiplied out.
    #[doc(hidden)]
    pub fn arfima(
        coefficients: &[f64],
        terms: ArmaTerms,
        residual_sd: f64,
        likelihood: Likelihood,
    ) -> Self {
        let (ar, ma) = terms.multiplied_out(coefficients);
        let trend = terms.trend(coefficients).to_vec();
        Self { d: coefficients[0], ar, ma, trend, intercept: 0.0, residual_sd, likelihood }
    }

    /// The autoregression that a HAR fit implies. `coefficients` holds the constant, and then the
    /// slope on the mean over each of `windows`.
    #[doc(hidden)]
    pub fn har(coefficients: &[f64], windows: &[usize], residual_sd: f64) -> Self {
        let mut ar = vec![0.0; windows.iter().copied().max().unwrap_or(0)];
        for (&window, coefficient) in windows.iter().zip(&coefficients[1..]) {
            ar[..window].iter_mut().for_each(|weight| *weight += coefficient / window as f64);
        }
        let (ma, trend, intercept) = (Vec::new(), Vec::new(), coefficients[0]);
        Self { d: 0.0, ar, ma, trend, intercept, residual_sd, likelihood: Likelihood::Conditional }
    }

    /// Appends `horizon` forecasts to `path`, the deviations from the trend, taking all values
    /// before the sample as zero. Returns the variances of the forecast errors, divided by σ².
    fn extend_from_zero_start(&self, path: &mut Vec<f64>, horizon: usize) -> Vec<f64> {
        // `fractional_weights` gives the first coefficients of (1 − L)^d. `multiplied` and
        // `divided` apply 1 − c_1·L − … to a power series, given the c, so θ is negated to fit that
        // form.
        let (total, ma) = (path.len() + horizon, negated(&self.ma));
        let mut weights = divided(&multiplied(&fractional_weights(self.d, total), &self.ar), &ma);
        weights.reverse();
        // The slice is π_t, …, π_1, π_0. `dot` stops at the end of `path`, and so leaves out π_0.
        for t in path.len()..total {
            path.push(self.intercept - dot(&weights[total - 1 - t..], path));
        }
        // The ψ_j. Their running sums start with the empty sum, 0, which is dropped.
        let responses = divided(&multiplied(&fractional_weights(-self.d, horizon), &ma), &self.ar);
        running_sums(responses.iter().map(|response| response * response)).split_off(1)
    }

    /// Appends `horizon` forecasts to `path`, the deviations from the trend, taking those as part
    /// of a stationary process. Returns the variances of the forecast errors, divided by σ².
    fn extend_stationary(&self, path: &mut Vec<f64>, horizon: usize) -> Vec<f64> {
        // The errors of the future one-step predictions are uncorrelated. Call each, scaled to the
        // variance σ², a future shock. `errors[h]` holds their weights in the error h + 1 periods
        // ahead.
        let (n, mut errors) = (path.len(), Vec::<Vec<f64>>::new());
        // `predict` calls the closure for each date in turn. `weights` are those of all the earlier
        // values, oldest first, in the best one-step prediction, and σ·`sd` is the standard
        // deviation of its error.
        StationaryArfima { d: self.d, ar: &self.ar, ma: &self.ma }.predict(
            n + horizon,
            |weights, sd| {
                // Dates within the sample are skipped.
                let Some(on_forecasts) = weights.get(n..) else { return };
                path.push(dot(weights, path));
                // The error is a new shock, plus the weighted errors of the earlier forecasts.
                let mut shock_weights = [vec![0.0; on_forecasts.len()], vec![sd]].concat();
                errors
                    .iter()
                    .zip(on_forecasts)
                    .for_each(|(earlier, weight)| add_scaled(&mut shock_weights, *weight, earlier));
                errors.push(shock_weights);
            },
        );
        errors.iter().map(|shock_weights| sum_of_squares(shock_weights)).collect()
    }
}

impl From<&ArfimaFit> for ForecastModel {
    fn from(fit: &ArfimaFit) -> Self {
        let terms = ArmaTerms {
            ar: fit.ar_order,
            ma: fit.ma_order,
            seasonal_ar: fit.seasonal_ar_order,
            seasonal_ma: fit.seasonal_ma_order,
            period: fit.period.unwrap_or_default(),
        };
        Self::arfima(&fit.coefficients, terms, fit.residual_sd, fit.likelihood)
    }
}

impl From<&Har> for ForecastModel {
    fn from(fit: &Har) -> Self {
        Self::har(&fit.regression.coefficients, &fit.windows, fit.regression.residual_sd)
    }
}

/// The result of [`forecast`], for each period from 1 to the horizon.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// The forecasts.
    pub values: Vec<f64>,
    /// The standard deviations of the forecast errors.
    pub std_errors: Vec<f64>,
    /// The lower ends of the intervals.
    pub lower: Vec<f64>,
    /// The upper ends of the intervals.
    pub upper: Vec<f64>,
}

/// Fails unless `horizon` is from 1 to `LONGEST_HORIZON`.
pub fn check_horizon(horizon: usize) -> Result<()> {
    if (1..=LONGEST_HORIZON).contains(&horizon) {
        return Ok(());
    }
    Err(Error::invalid(
        "horizon",
        format!("`horizon` must be from 1 to {LONGEST_HORIZON}, not {horizon}"),
    ))
}

/// Forecasts the series `y`, to which the model was fitted.
///
/// The result has a point forecast, its standard error and a normal interval for each period up to
/// the horizon. The intervals take the model's coefficients as known.
///
/// # Errors
///
/// Fails if an option is out of range, `y` is not finite or is shorter than the model's
/// autoregression, or the forecasts of an explosive model overflow.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{ForecastModel, ForecastOptions, arfima, forecast, har};
///
/// // White noise around a mean of 10.
/// let y: Vec<f64> = arfima(1000, &Default::default())?.iter().map(|noise| 10.0 + noise).collect();
/// let model = ForecastModel::from(&har(&y, &Default::default())?);
/// let mut options = ForecastOptions::default();
/// options.horizon = 3;
/// let ahead = forecast(&y, &model, &options)?;
/// assert_eq!(ahead.values.len(), 3);
/// assert!(ahead.lower[2] < 10.0 && 10.0 < ahead.upper[2]);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Peiris and Perera (1988), "On prediction with fractionally differenced ARIMA models", *Journal
///   of Time Series Analysis* 9, 215–220.
/// - Corsi (2009), "A simple approximate long-memory model of realized volatility", *Journal of
///   Financial Econometrics* 7, 174–196.
pub fn forecast(y: &[f64], model: &ForecastModel, options: &ForecastOptions) -> Result<Forecast> {
    check_finite("y", y)?;
    check_horizon(options.horizon)?;
    check_level(options.level)?;
    check_enough(y.len(), model.ar.len().max(1), "for a forecast from this model")?;
    // `dot` stops at the shorter slice, so the terms that the trend lacks count as zero.
    let trend = |index: usize| dot(&model.trend, &[1.0, (index + 1) as f64]);
    let mut path: Vec<f64> =
        y.iter().enumerate().map(|(index, value)| value - trend(index)).collect();
    let variances = match model.likelihood {
        Likelihood::Conditional => model.extend_from_zero_start(&mut path, options.horizon),
        Likelihood::Exact => model.extend_stationary(&mut path, options.horizon),
    };
    let values: Vec<f64> = (y.len()..path.len()).map(|index| path[index] + trend(index)).collect();
    let std_errors: Vec<f64> =
        variances.iter().map(|variance| model.residual_sd * variance.sqrt()).collect();
    if !(sum_of_squares(&values) + sum_of_squares(&std_errors)).is_finite() {
        return Err(Error::invalid(
            "horizon",
            "the model is explosive, and its forecasts overflow at this horizon",
        ));
    }
    let normal_quantile = normal_critical_value(options.level);
    let end = |sign: f64| {
        values
            .iter()
            .zip(&std_errors)
            .map(|(value, sd)| value + sign * normal_quantile * sd)
            .collect()
    };
    Ok(Forecast { lower: end(-1.0), upper: end(1.0), values, std_errors })
}
