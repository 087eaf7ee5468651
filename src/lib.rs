//! A small declarative language for time-series studies of structural breaks and long memory.
//!
//! [`Study`] runs a script, and [`stats`] holds the methods, on slices.

pub mod stats;

mod check;
mod cli;
mod data;
mod diagnostic;
mod eval;
#[cfg(test)]
mod fuzzing;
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
