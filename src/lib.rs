//! A small declarative language for time-series studies of structural breaks and long memory.
//!
//! A *study* is a `.pipe` script that loads data, runs tests and simulations, and lays out tables
//! and figures. This crate has three public parts:
//!
//! - [`Study`] runs a script from Rust.
//! - [`stats`] holds the statistical methods, as functions on slices of numbers.
//! - [`command_line`] is the whole `fracpipe` command.
//!
//! Inside, `syntax` parses a script, `check` finds its mistakes and compiles it, and `eval` runs it
//! by calling the built-in functions in `steps`. `layout` arranges the results as tables, `report`
//! renders them in each format, and `study` manages the files on disk.

pub mod stats;

use fracpipe_diagnostics as diagnostics;

mod bibliography;
mod check;
mod cli;
mod data;
mod diagnostic;
mod document;
mod eval;
// The fuzzers call the parser and the reader directly, so they are built as part of the library.
#[cfg(test)]
#[path = "../tests/fuzzing/mod.rs"]
mod fuzzing;
mod layout;
mod limits;
mod lsp;
mod report;
mod steps;
mod stream_key;
mod study;
mod suggest;
mod syntax;
mod text;
mod value;

pub use cli::command_line;
// The kinds of warning that a statistical result can get.
use fracpipe_stats::caution;
pub use study::{Error, Output, Study};
