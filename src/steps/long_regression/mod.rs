//! Steps for breaks in a regression whose regressors and errors may have long memory.

mod date_inference;
mod regression_break;
mod stability;
mod variables;

use super::Step;

pub(super) const STEPS: &[&Step] = &[
    &stability::STABILITY_TEST,
    &regression_break::REGRESSION_BREAK,
    &date_inference::BREAK_INTERVAL,
    &date_inference::BREAK_DATE_TEST,
];
