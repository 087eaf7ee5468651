//! The *steps* (built-in functions of the script language) for least-squares regressions, tests of
//! their coefficients and residuals, and detrending. Each file declares one step, checks its
//! arguments, calls `stats` for the mathematics, and turns the numbers into a result. The
//! exception is `coefficients`, which checks and calibrates the p-values of a regression.

pub(super) mod coefficients;
mod detrend;
mod ljung_box;
mod long_run_variance;
mod regress;
mod wald_test;

use super::Step;

/// The steps of this subject, in the order of the reference manual.
pub(super) const STEPS: &[&Step] = &[
    &regress::REGRESS,
    &wald_test::WALD_TEST,
    &detrend::DETREND,
    &ljung_box::LJUNG_BOX,
    &long_run_variance::LONG_RUN_VARIANCE,
];
