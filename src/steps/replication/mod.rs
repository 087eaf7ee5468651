//! Replicating a published Monte Carlo study: the built-in function `compare`.
//!
//! `published.rs` reads the paper's table, `matching.rs` pairs each printed figure with a simulated
//! one, and `compare.rs` measures the gaps between them.

mod compare;
mod matching;
mod published;

use super::Step;

/// The declarations of the built-in functions (*steps*) of this folder.
pub(super) const STEPS: &[&Step] = &[&compare::COMPARE];
