//! Forecasts, and their evaluation out of sample.

#[path = "../common/mod.rs"]
mod common;
#[path = "../support/mod.rs"]
mod support;

mod backtest;
mod comparisons;
mod dates;
mod diebold_mariano;
mod forecast;
mod look_ahead;
