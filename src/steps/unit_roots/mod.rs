//! Tests of a unit root, and of stationarity.

mod dickey_fuller;
mod fractional_unit_root;
mod known_breaks;
mod kpss;
mod lee_strazicich;
mod ng_perron;
mod zivot_andrews;

pub(super) use dickey_fuller::{LevelOrLine, check_lags, check_origin};
pub(super) use lee_strazicich::least_ratio_record;

use super::Step;

pub(super) const STEPS: &[&Step] = &[
    &dickey_fuller::ADF,
    &dickey_fuller::DF_GLS,
    &dickey_fuller::PHILLIPS_PERRON,
    &ng_perron::NG_PERRON,
    &zivot_andrews::ZIVOT_ANDREWS,
    &lee_strazicich::LEE_STRAZICICH,
    &fractional_unit_root::FRACTIONAL_UNIT_ROOT,
    &kpss::KPSS,
];
