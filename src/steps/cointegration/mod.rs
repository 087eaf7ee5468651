//! Tests and estimates of long-run relations among persistent series.

mod narrow_band;
mod rank;
mod residual_tests;

use super::Step;

pub(super) const STEPS: &[&Step] = &[
    &residual_tests::ENGLE_GRANGER,
    &residual_tests::GREGORY_HANSEN,
    &rank::COINTEGRATION_RANK,
    &narrow_band::NARROW_BAND,
];
