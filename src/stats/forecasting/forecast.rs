//! Forecasts from a linear model with its coefficients taken as known, and their normal intervals.
//!
//! A model that starts from zero has y_t − trend = −Σ π_j·(y_{t−j} − trend) + e_t, and its error h steps
//! ahead has the variance σ²·Σ_{j<h} ψ_j², where ψ(L) = 1/π(L). A stationary one has the best linear
//! prediction from the observations at hand.

use super::har::Har;
use crate::caution::Caution;
use crate::stats::numeric::*;
use crate::stats::tools::arma::Stationary;
use crate::stats::tools::second_look::constant_variance;
use crate::stats::{ArfimaFit, Error, Likelihood, Result, Warning, options};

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
    d: f64,
    ar: Vec<f64>,
    ma: Vec<f64>,
    /// The coefficients of 1 and t, as far as they go.
    trend: Vec<f64>,
    /// The mean of e_t.
    intercept: f64,
    residual_sd: f64,
    likelihood: Likelihood,
}

impl ForecastModel {
    /// The coefficients are d, φ, θ and those of the trend.
    pub(crate) fn arfima(
        coefficients: &[f64],
        (ar, ma): (usize, usize),
        residual_sd: f64,
        likelihood: Likelihood,
    ) -> Self {
        let part = |from: usize, count: usize| {
            coefficients[1 + from..].iter().take(count).copied().collect()
        };
        let (ar, ma, trend) = (part(0, ar), part(ar, ma), part(ar + ma, 2));
        Self { d: coefficients[0], ar, ma, trend, intercept: 0.0, residual_sd, likelihood }
    }

    /// The coefficients are the constant, and those of the means over these windows.
    pub(crate) fn har(coefficients: &[f64], windows: &[usize], residual_sd: f64) -> Self {
        let mut ar = vec![0.0; windows.iter().copied().max().unwrap_or(0)];
        for (&window, coefficient) in windows.iter().zip(&coefficients[1..]) {
            ar[..window].iter_mut().for_each(|weight| *weight += coefficient / window as f64);
        }
        let (ma, trend, intercept) = (Vec::new(), Vec::new(), coefficients[0]);
        Self { d: 0.0, ar, ma, trend, intercept, residual_sd, likelihood: Likelihood::Conditional }
    }

    /// Extends the deviations from the trend, and gives the variances of the errors over σ².
    fn conditional(&self, path: &mut Vec<f64>, horizon: usize) -> Vec<f64> {
        let (total, ma) = (path.len() + horizon, negated(&self.ma));
        let mut weights = divided(&multiplied(&fractional_weights(self.d, total), &self.ar), &ma);
        weights.reverse();
        for t in path.len()..total {
            path.push(self.intercept - dot(&weights[total - 1 - t..], path));
        }
        let responses = divided(&multiplied(&fractional_weights(-self.d, horizon), &ma), &self.ar);
        running_sums(responses.iter().map(|own| own * own)).split_off(1)
    }

    fn exact(&self, path: &mut Vec<f64>, horizon: usize) -> Vec<f64> {
        // For each period ahead, the weight of each future shock in its error.
        let (n, mut errors) = (path.len(), Vec::<Vec<f64>>::new());
        Stationary { d: self.d, ar: &self.ar, ma: &self.ma }.predict(n + horizon, |weights, sd| {
            let Some(ahead) = weights.get(n..) else { return };
            path.push(dot(weights, path));
            let mut own = [vec![0.0; ahead.len()], vec![sd]].concat();
            errors
                .iter()
                .zip(ahead)
                .for_each(|(earlier, weight)| add_scaled(&mut own, *weight, earlier));
            errors.push(own);
        });
        errors.iter().map(|own| sum_of_squares(own)).collect()
    }
}

impl From<&ArfimaFit> for ForecastModel {
    fn from(fit: &ArfimaFit) -> Self {
        Self::arfima(
            &fit.coefficients,
            (fit.ar_order, fit.ma_order),
            fit.residual_sd,
            fit.likelihood,
        )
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
    /// The standard deviations of their errors.
    pub std_errors: Vec<f64>,
    /// The lower ends of the intervals.
    pub lower: Vec<f64>,
    /// The upper ends.
    pub upper: Vec<f64>,
}

pub(crate) fn check_horizon(horizon: usize) -> Result<()> {
    if (1..=LONGEST_HORIZON).contains(&horizon) {
        return Ok(());
    }
    Err(Error::invalid(
        "horizon",
        format!("`horizon` must be from 1 to {LONGEST_HORIZON}, not {horizon}"),
    ))
}

/// Forecasts the series `y`, to which the model was fitted.
pub fn forecast(y: &[f64], model: &ForecastModel, options: &ForecastOptions) -> Result<Forecast> {
    check_finite("y", y)?;
    check_horizon(options.horizon)?;
    check_level(options.level)?;
    check_enough(y.len(), model.ar.len().max(1), "for a forecast from this model")?;
    let trend = |index: usize| dot(&model.trend, &[1.0, (index + 1) as f64]);
    let mut path: Vec<f64> =
        y.iter().enumerate().map(|(index, value)| value - trend(index)).collect();
    let variances = match model.likelihood {
        Likelihood::Conditional => model.conditional(&mut path, options.horizon),
        Likelihood::Exact => model.exact(&mut path, options.horizon),
    };
    let values: Vec<f64> = (y.len()..path.len()).map(|index| path[index] + trend(index)).collect();
    let std_errors: Vec<f64> = variances.iter().map(|own| model.residual_sd * own.sqrt()).collect();
    if !(sum_of_squares(&values) + sum_of_squares(&std_errors)).is_finite() {
        return Err(Error::invalid(
            "horizon",
            "the model is explosive, and its forecasts overflow at this horizon",
        ));
    }
    let reach = normal_reach(options.level);
    let end = |sign: f64| {
        values.iter().zip(&std_errors).map(|(own, sd)| own + sign * reach * sd).collect()
    };
    Ok(Forecast { lower: end(-1.0), upper: end(1.0), values, std_errors })
}

/// A warning if the latest residuals are much larger or smaller than the intervals take them to be.
pub(crate) fn recent_variance(residuals: &[f64]) -> Option<Warning> {
    let n = residuals.len();
    let recent = &residuals[n - (n / 4).max(1)..];
    let ratio =
        (sum_of_squares(recent) / recent.len() as f64 / (sum_of_squares(residuals) / n as f64))
            .sqrt();
    (!(0.7..1.25).contains(&ratio) && constant_variance(residuals) < 0.05).then(|| {
        let fault = if ratio > 1.0 { "narrow" } else { "wide" };
        let message = format!("the last quarter of the residuals has {ratio:.2} times the standard deviation of all, so the intervals may be too {fault}");
        Warning::new(Caution::ChangingVariance, message).hint("fit a recent `window`, or check the coverage by `backtest`")
    })
}
