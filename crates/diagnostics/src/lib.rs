//! Checks whether the *verdict* of a statistical method, its p-value or its confidence interval,
//! holds for the data at hand. This crate serves the rest of fracpipe, and its items may change.
//!
//! Every check rests on one `family` of models for the *short-run dynamics* of a series: its
//! autocorrelation that dies out quickly, and its seasons. The family is used in two ways.
//!
//! - A verdict on the order of integration d is judged by a `comparison` of models. The rejection
//!   of a value of d stands only if no member of the family fits about as well with that value.
//! - Any other verdict is judged by `calibration`. A `null_model` is fitted under the null
//!   hypothesis, and the test is repeated on series drawn from it.
//!
//! `thresholds` is the table of all the numbers that decide on a warning, with their reasons. The
//! methods themselves are in the crate `fracpipe-stats`, which knows nothing of this one.

mod calibration;
mod coefficient_draws;
mod comparison;
mod constant_persistence;
mod family;
mod forecast_errors;
mod joint_calibration;
mod linear_estimates;
mod mean_shifts;
mod null_model;
mod order;
mod persistence;
mod regression_null;
mod search;
pub mod thresholds;
pub mod unit_roots;
mod volatility;

pub use calibration::{
    Calibration, DrawStatistic, calibrate, is_starred, on_draws, overturning_p_value,
};
pub use coefficient_draws::{CoefficientDraws, RegressionSetup};
pub use comparison::{ProfileEstimate, Rival};
pub use constant_persistence::ConstantPersistence;
pub use family::{Departure, Seasons, ShortRunModel, check_sample_size};
pub use forecast_errors::{ForecastDraws, Forecaster};
pub use joint_calibration::{DrawStatistics, SharedDraws, calibrate_jointly};
pub use linear_estimates::model_std_errors;
pub use null_model::{Draw, Null, NullModel};
pub use order::{IntervalDoubt, OrderEvidence, OrderInterval, PROFILE_RANGE};
pub use regression_null::{RegressionNull, RegressionSample, lag_of_dependent};
pub use volatility::VolatilityModel;
