//! Tests of a unit root, and of stationarity.

#[path = "../common/mod.rs"]
mod common;
#[path = "../support/mod.rs"]
mod support;

mod broken_trends;
mod dickey_fuller;
mod fractional_unit_root;
mod kpss;
mod ng_perron;
mod scripts;
