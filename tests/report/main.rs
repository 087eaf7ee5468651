//! Tables, figures and reports, as a script makes them and as LaTeX and a browser show them.

#[path = "../common/mod.rs"]
mod common;

mod browser;
mod figure_files;
mod figures;
mod journals;
mod latex;
mod models;
mod names;
mod numbers;
mod own_results;
mod pandoc;
mod refusals;
mod snapshots;
mod style;
mod support;
mod text;
mod word;
