//! The true size of forecast errors, relative to the standard errors that a fitted model reports.
//!
//! Those standard errors take the model as right, its coefficients as known, and the variance as
//! constant. Here the family of short-run models is fitted to the series, and the forecasting model
//! is estimated again on each *draw*, a series simulated from that fit. A forecast error is the sum
//! of two uncorrelated parts: the distance from the best forecast, which the draws measure, and the
//! effect of the future shocks, whose variance is known.

use fracpipe_stats::numeric::{centered, flip_signs, fractional_difference, mean, sum_of_squares};
use fracpipe_stats::{Forecast, Result};

use crate::calibration::{Calibration, on_draws};
use crate::family::Seasons;
use crate::null_model::{Draw, Null, NullModel};
use crate::persistence::most_persistent_null;
use crate::thresholds::{CLEAR_RECENT_VARIANCE, USUAL_RECENT_SCALE};

/// A function that estimates the forecasting model on a series, and forecasts from it.
pub type Forecaster<'a> = dyn Fn(&[f64]) -> Result<Forecast> + Sync + 'a;

/// The model of a series, prepared for draws of its past and its future.
pub struct ForecastDraws {
    /// The model from which series are drawn.
    pub model: NullModel,
    /// The standard deviation of the last quarter of the shocks, relative to that of all, if the
    /// two clearly differ. The future shocks are then as large as the recent ones.
    pub recent_scale: Option<f64>,
    level: f64,
}

impl ForecastDraws {
    /// Fits the model to `values`. It has an estimated order of integration if `is_fractional`, and
    /// otherwise a unit root if the data allow one.
    pub fn new(values: &[f64], seasons: Seasons, is_fractional: bool) -> Result<Self> {
        let null = match is_fractional {
            true => Null::Fractional { lowest: -0.4, highest: 1.4 },
            false => most_persistent_null(values, 1),
        };
        let model = NullModel::fit(values, null, seasons, None)?;
        Ok(Self { recent_scale: recent_scale(model.shocks()), model, level: mean(values) })
    }

    /// Returns the factor by which the standard error should be multiplied, for each period up to
    /// the `horizon`. It is the root mean square of the errors over their standard errors, in
    /// `reps` draws that have the last `length` shocks of the data.
    pub fn error_ratios(
        &self,
        forecaster: &Forecaster,
        [length, horizon]: [usize; 2],
        reps: usize,
        seed: u64,
    ) -> Result<Vec<f64>> {
        let all_shocks = self.model.shocks();
        let shocks = &all_shocks[all_shocks.len().saturating_sub(length)..];
        let variance = sum_of_squares(all_shocks) / all_shocks.len() as f64
            * self.recent_scale.unwrap_or(1.0).powi(2);
        let mut impulse = vec![0.0; horizon];
        impulse[0] = variance.sqrt();
        let response = self.filtered(impulse, 0);
        let of_draw = |draw: Draw| {
            let path = self.path(shocks, horizon, draw);
            let (past, best_forecasts) = path.split_at(shocks.len());
            let forecast = forecaster(past)?;
            let mut future_variance = 0.0;
            let squared_ratio = |period: usize| {
                future_variance += response[period].powi(2);
                let distance = forecast.values[period] - best_forecasts[period];
                (distance * distance + future_variance) / forecast.std_errors[period].powi(2)
            };
            Ok((0..horizon).map(squared_ratio).collect::<Vec<f64>>())
        };
        let draws = on_draws(reps, seed, &of_draw)?;
        let of_period = |period: usize| Ok(Calibration::of_column(&draws, period)?.mean().sqrt());
        (0..horizon).map(of_period).collect()
    }

    /// Draws a series from these `shocks`, followed by its best forecasts up to the `horizon`.
    fn path(&self, shocks: &[f64], horizon: usize, draw: Draw) -> Vec<f64> {
        let run_in = self.model.model.reach(shocks.len());
        let mut values = [&shocks[..run_in], shocks].concat();
        flip_signs(&mut draw.stream(), &mut values);
        values.resize(values.len() + horizon, 0.0);
        let mut values = self.filtered(values, run_in);
        // Under a unit root the seasonal means are those of the changes.
        let mut seasonal: Vec<f64> =
            self.model.model.seasonal_means.iter().copied().cycle().take(values.len()).collect();
        if self.model.d == 1.0 && !seasonal.is_empty() {
            seasonal = fractional_difference(&seasonal, -1.0);
        }
        values.iter_mut().zip(seasonal).for_each(|(value, mean)| *value += mean);
        values.iter().map(|value| value + self.level).collect()
    }

    /// Passes `shocks` through the model. The first `run_in` only start its short-run dynamics.
    fn filtered(&self, mut shocks: Vec<f64>, run_in: usize) -> Vec<f64> {
        self.model.model.colour(&mut shocks);
        fractional_difference(&shocks[run_in..], -self.model.d)
    }
}

/// Returns the standard deviation of the last quarter of `shocks` over that of all, if it is far
/// from 1 and chance cannot explain that.
fn recent_scale(shocks: &[f64]) -> Option<f64> {
    let (n, recent) = (shocks.len() as f64, shocks.len() / 4);
    let variance = sum_of_squares(shocks) / n;
    let squares: Vec<f64> = shocks.iter().map(|shock| shock * shock / variance).collect();
    let ratio = mean(&squares[shocks.len() - recent..]);
    let std_error =
        (sum_of_squares(&centered(&squares)) / n * (1.0 / recent as f64 - 1.0 / n)).sqrt();
    let is_clear = (ratio - 1.0).abs() > CLEAR_RECENT_VARIANCE * std_error;
    Some(ratio.sqrt()).filter(|scale| is_clear && !USUAL_RECENT_SCALE.contains(scale))
}
