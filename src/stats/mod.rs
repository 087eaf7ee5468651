//! The mathematics, on slices. Nothing here knows the language, dates or files.
//!
//! A break's *position* is the number of observations in the earlier regime. Methods take the data
//! and an options struct, whose fields have the names and defaults of the step's arguments.

mod error;
mod options;

pub(crate) mod chi_squared;
pub(crate) mod comparison;
pub(crate) mod dating;
pub(crate) mod descriptive;
pub(crate) mod generators;
pub(crate) mod integration;
pub(crate) mod lm;
pub(crate) mod long_regression;
pub(crate) mod numeric;
pub(crate) mod toolbox;

pub use dating::*;
pub use error::{Error, ErrorKind, Result, Warning};
pub use generators::*;
pub use integration::*;
pub use lm::*;
pub use long_regression::*;
pub use numeric::frac_diff;
pub use options::{Alternative, Bandwidth};
pub use toolbox::*;
