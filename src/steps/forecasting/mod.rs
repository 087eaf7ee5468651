//! Forecasts, and their evaluation out of sample.

mod backtest;
mod comparability;
mod diebold_mariano;
mod forecast;
mod har;

pub(super) use comparability::{unlike_backtests, unlike_backtests_in};
pub(super) use har::HAR_MODEL;

use super::Step;

pub(super) const STEPS: &[&Step] =
    &[&forecast::FORECAST, &har::HAR, &backtest::BACKTEST, &diebold_mariano::DIEBOLD_MARIANO];
