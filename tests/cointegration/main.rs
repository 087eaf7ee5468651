//! Tests and estimates of long-run relations.

#[path = "../common/mod.rs"]
mod common;
#[path = "../support/mod.rs"]
mod support;

mod fractional;
mod residual_tests;
