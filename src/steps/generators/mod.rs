//! Steps that make simulated series.

mod arfima;
mod shapes;

use super::Step;

pub(super) const STEPS: &[&Step] = &[&arfima::ARFIMA, &shapes::STEP, &shapes::RAMP];
