//! The steps (built-in functions of the script language) that bring data into a script.
//!
//! `load` reads a file, and `sample_data` gives a series that is compiled into the program. The
//! parsing itself is done by `crate::data`.

mod arguments;
mod file;
mod omissions;
mod sample;

pub(super) use omissions::warn_of_omissions;

use super::Step;

/// The steps of this folder, in the order in which the reference lists them.
pub(super) const STEPS: &[&Step] = &[&file::LOAD, &sample::SAMPLE_DATA];
