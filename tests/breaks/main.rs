//! Tests for structural breaks, and estimates of their dates.

#[path = "../common/mod.rs"]
mod common;
#[path = "../support/mod.rs"]
mod support;

mod bai_perron;
mod chow_and_cusum;
mod dating;
mod mean_and_variance;
mod partial_change;
mod scripts;
mod slopes;
mod trend_break_test;
mod weighted_trend_break;
