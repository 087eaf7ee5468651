//! The *steps* (built-in functions) with which a user writes a custom method in the script language
//! itself: a recursion, a minimisation, a calibrated p-value, and tests and estimates that tables
//! treat like the built-in ones.

mod calibrate;
mod minimise;
mod recur;
mod results;

use super::Step;

/// The steps of this folder, in the order of the reference manual.
pub(super) const STEPS: &[&Step] = &[
    &recur::RECUR,
    &minimise::MINIMISE,
    &calibrate::CALIBRATE,
    &results::TEST_RESULT,
    &results::ESTIMATE_RESULT,
];
