//! A small declarative language for time-series studies of structural breaks and long memory.
//!
//! [`Study`] runs a script, and [`stats`] holds the methods, on slices.

pub mod stats;

mod bibliography;
mod caution;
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
pub use study::{Error, Output, Study};
