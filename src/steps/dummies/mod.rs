//! Steps (built-in functions of the script language) that make deterministic regressors.
//!
//! `shapes` has the time trend and the dummies for a break or an outlier. `calendar` has seasonal
//! dummies, and the year, quarter and month of a date.

mod calendar;
mod shapes;

use super::Step;

/// The steps of this folder, in the order in which the reference lists them.
pub(super) const STEPS: &[&Step] = &[
    &shapes::TIME,
    &shapes::STEP,
    &shapes::RAMP,
    &shapes::PULSE,
    &calendar::SEASONALS,
    &calendar::YEAR,
    &calendar::QUARTER,
    &calendar::MONTH,
];
