//! Steps for writing a method in the language: recursions, searches, and results like the built-in ones.

mod minimise;
mod recur;
mod results;

use super::Step;

pub(super) const STEPS: &[&Step] =
    &[&recur::RECUR, &minimise::MINIMISE, &results::TEST_RESULT, &results::ESTIMATE_RESULT];
