//! Tests of a unit root, and of stationarity.

mod dickey_fuller;
mod fractional_unit_root;
mod kpss;
mod zivot_andrews;

use super::Step;

pub(super) const STEPS: &[&Step] = &[
    &dickey_fuller::ADF,
    &dickey_fuller::DF_GLS,
    &dickey_fuller::PHILLIPS_PERRON,
    &zivot_andrews::ZIVOT_ANDREWS,
    &fractional_unit_root::FRACTIONAL_UNIT_ROOT,
    &kpss::KPSS,
];
