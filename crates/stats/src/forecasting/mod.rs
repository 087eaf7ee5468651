//! Forecasts, and comparisons of their errors.
//!
//! `har` fits a heterogeneous autoregression, `forecast` extends a series by such a fit or an ARFIMA fit,
//! and `diebold_mariano` tests whether two forecasts are equally accurate.

mod diebold_mariano;
mod forecast;
mod har;

pub use diebold_mariano::{check_diebold_mariano};
pub use diebold_mariano::{
    DieboldMariano, DieboldMarianoOptions, Loss, LossVariance, diebold_mariano,
};
pub use forecast::{Forecast, ForecastModel, ForecastOptions, forecast};
pub use forecast::{check_horizon, recent_variance};
pub use har::{averages};
pub use har::{Har, HarOptions, har};
