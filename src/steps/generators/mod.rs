//! Steps that make simulated series.

mod arfima;
mod draws;

use super::Step;

pub(super) const STEPS: &[&Step] =
    &[&arfima::ARFIMA, &draws::UNIFORM, &draws::BERNOULLI, &draws::RADEMACHER, &draws::RESAMPLE];
