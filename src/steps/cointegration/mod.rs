//! The *steps* (built-in functions of the script language) that test for and estimate
//! cointegration, which is a long-run relation among persistent series. Each file declares its
//! steps, aligns the series on their dates, calls `stats::cointegration` for the mathematics, and
//! turns the numbers into a result.

mod narrow_band;
mod rank;
mod residual_tests;

use super::Step;

/// The steps of this subject, in the order of the reference manual.
pub(super) const STEPS: &[&Step] = &[
    &residual_tests::ENGLE_GRANGER,
    &residual_tests::GREGORY_HANSEN,
    &rank::COINTEGRATION_RANK,
    &narrow_band::NARROW_BAND,
];
