//! The *steps* (built-in functions of the script language) that make forecasts and evaluate them
//! out of sample. Each file declares one step and calls `stats::forecasting` for the mathematics,
//! except `comparability`, which warns of forecasts that cannot be compared.

mod backtest;
mod comparability;
mod diebold_mariano;
mod forecast;
mod har;

pub(super) use comparability::{incomparable_backtests_warning, incomparable_grid_warning};
pub(super) use har::HAR_MODEL;

use super::Step;

/// The steps of this subject, in the order of the reference manual.
pub(super) const STEPS: &[&Step] =
    &[&forecast::FORECAST, &har::HAR, &backtest::BACKTEST, &diebold_mariano::DIEBOLD_MARIANO];
