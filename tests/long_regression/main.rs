//! Breaks in regressions with long memory, and the comparison with published tables.

mod bootstraps;
#[path = "../common/mod.rs"]
mod common;
mod compare;
mod data;
mod estimates;
mod limits;
mod literal;
mod refusals;
mod scripts;
mod whitening;
