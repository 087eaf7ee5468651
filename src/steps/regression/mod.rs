//! Least-squares regressions, and checks of their residuals.

mod detrend;
mod ljung_box;
mod long_run_variance;
mod regress;
mod wald_test;

use super::Step;

pub(super) const STEPS: &[&Step] = &[
    &regress::REGRESS,
    &wald_test::WALD_TEST,
    &detrend::DETREND,
    &ljung_box::LJUNG_BOX,
    &long_run_variance::LONG_RUN_VARIANCE,
];
