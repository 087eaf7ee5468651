//! Tables, figures and reports, as a script makes them and as LaTeX and a browser show them.

#[path = "../common/mod.rs"]
mod common;

mod browser;
mod figures;
mod latex;
mod names;
mod numbers;
mod own_results;
mod refusals;
mod snapshots;
mod style;
mod support;
mod text;
