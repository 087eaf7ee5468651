//! Steps (built-in functions of the script language) that make random series.
//!
//! `arfima` simulates a time-series model. `draws` has independent draws and resampling.

mod arfima;
mod draws;

use super::Step;

/// The steps of this folder, in the order in which the reference lists them.
pub(super) const STEPS: &[&Step] =
    &[&arfima::ARFIMA, &draws::UNIFORM, &draws::BERNOULLI, &draws::RADEMACHER, &draws::RESAMPLE];
