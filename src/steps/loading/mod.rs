//! Steps that give series: from a file, or from those built into the program.

mod arguments;
mod file;
mod sample;

use super::Step;

pub(super) const STEPS: &[&Step] = &[&file::LOAD, &sample::SAMPLE_DATA];
