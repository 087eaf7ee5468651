//! The standard regressions and tests, against peers, slow twins and published tables.

mod breaks;
mod long_memory;
mod refusals;
mod regression;
mod support;
mod tables;
mod unit_roots;
