//! Breaks in regressions with long memory, and the comparison with published tables.

mod bootstraps;
mod data;
mod estimates;
mod limits;
mod literal;
mod refusals;
mod whitening;
