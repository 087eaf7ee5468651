//! Forecasts, and comparisons of their errors.
//!
//! `har` fits a heterogeneous autoregression, which regresses a series on means of its latest
//! values. `forecast` extends a series by such a fit, or by an ARFIMA fit (an ARMA model of a
//! fractional difference of the series). `diebold_mariano` tests whether two forecasts are equally
//! accurate.

mod diebold_mariano;
mod forecast;
mod har;

pub use diebold_mariano::{
    DieboldMariano, DieboldMarianoOptions, Loss, LossVariance, diebold_mariano, loss_differences,
    mean_loss_ratio,
};
pub use forecast::{Forecast, ForecastModel, ForecastOptions, check_horizon, forecast};
pub use har::{Har, HarOptions, har, har_regressors};
