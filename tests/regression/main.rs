//! Regressions, filters and tests of their residuals.

#[path = "../common/mod.rs"]
mod common;
#[path = "../support/mod.rs"]
mod support;

mod distributions;
mod filters;
mod ljung_box;
mod regress;
mod restrictions;
mod scripts;
