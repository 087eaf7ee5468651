//! Tables, figures and reports, as a script makes them and as LaTeX and a browser show them.

#[path = "../common/mod.rs"]
mod common;

mod browser;
mod figure_files;
mod figures;
mod formulas;
mod journals;
mod latex;
mod markdown;
mod models;
mod names;
mod new_study;
mod numbers;
mod own_results;
mod pandoc;
mod quoting;
mod refusals;
mod snapshots;
mod style;
mod support;
mod text;
mod word;
