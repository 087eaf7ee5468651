//! Holding a simulation against a published table.

mod compare;
mod matching;
mod published;

use super::Step;

pub(super) const STEPS: &[&Step] = &[&compare::COMPARE];
