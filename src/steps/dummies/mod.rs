//! Steps that make deterministic series from a length or from dates.

mod calendar;
mod shapes;

use super::Step;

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
