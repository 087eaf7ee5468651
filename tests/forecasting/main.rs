//! Forecasts, and their evaluation out of sample.

#[path = "../common/mod.rs"]
mod common;
#[path = "../support/mod.rs"]
mod support;

mod backtest;
mod diebold_mariano;
mod forecast;
