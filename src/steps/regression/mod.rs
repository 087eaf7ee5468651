//! Least-squares regressions, and checks of their residuals.

mod detrend;
mod ljung_box;
mod regress;

use super::Step;

pub(super) const STEPS: &[&Step] = &[&regress::REGRESS, &detrend::DETREND, &ljung_box::LJUNG_BOX];
