//! Helpers for the tests of the statistical methods in `fracpipe::stats`.
//!
//! The methods are grouped into *subjects*, such as `breaks` and `unit_roots`. The test binary of
//! each includes this folder as its module `support`, and checks a method in two ways:
//!
//! - against a slow implementation that follows the published formula (`literal`, `regression`,
//!   `spectrum`, `stationary`, and `wild` for the wild bootstrap);
//! - against stored results of *peers*, which are R and Python packages with the same method
//!   (`peers` for calls from Rust, and `calls` for calls from a script).
//!
//! `samples` has test data, `scripts` has lines of script that load data, `settings` builds options,
//! and `asserts` compares results.

#![allow(dead_code, unused_imports, unused_macros, reason = "each subject uses some of these")]

mod asserts;
mod calls;
pub(crate) mod literal;
mod peers;
mod regression;
mod samples;
mod scripts;
mod settings;
mod spectrum;
mod stationary;
mod wild;

pub(crate) use asserts::*;
pub(crate) use calls::*;
pub(crate) use literal::fractional_difference;
pub(crate) use peers::*;
pub(crate) use regression::*;
pub(crate) use samples::*;
pub(crate) use scripts::*;
pub(crate) use settings::*;
pub(crate) use spectrum::*;
pub(crate) use stationary::*;
pub(crate) use wild::*;
