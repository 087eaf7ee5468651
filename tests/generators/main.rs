//! Simulated series, and the comparison of a simulation with a published one.

#[path = "../common/mod.rs"]
mod common;
#[path = "../support/mod.rs"]
mod support;

mod arfima;
mod compare;
mod draws;
