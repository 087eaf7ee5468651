//! The standard regressions and tests, against peers, slow twins and published tables.

mod breaks;
#[path = "../common/mod.rs"]
mod common;
mod long_memory;
mod refusals;
mod regression;
mod scripts;
mod support;
mod tables;
mod unit_roots;
