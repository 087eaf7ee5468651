//! Steps that give series: from a file, or from those built into the program.

mod arguments;
mod file;
mod omissions;
mod sample;

pub(super) use omissions::warn_of_omissions;

use super::Step;

pub(super) const STEPS: &[&Step] = &[&file::LOAD, &sample::SAMPLE_DATA];
