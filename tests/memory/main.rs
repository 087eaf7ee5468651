//! Estimates and tests of the order of integration d.

#[path = "../common/mod.rs"]
mod common;
#[path = "../support/mod.rs"]
mod support;

mod arfima_fit;
mod bootstraps;
mod estimators;
mod exact_likelihood;
mod lm_test;
mod lobato_robinson;
mod memory_interval;
mod peers;
mod persistence_test;
mod published;
mod qu_test;
mod robust;
mod scripts;
mod seasonal_terms;
