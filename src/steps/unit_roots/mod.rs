//! The *steps* (built-in functions of the script language) that test for a unit root or for
//! stationarity. Each file declares its steps, checks their arguments, calls `stats::unit_roots`
//! for the mathematics, and turns the numbers into a result. The items exported below also serve
//! the tests of cointegration and of a change in persistence, which are in other folders.

pub(super) mod checks;
mod dickey_fuller;
mod fractional_unit_root;
mod known_breaks;
mod kpss;
mod lee_strazicich;
mod ng_perron;
mod zivot_andrews;

pub(super) use dickey_fuller::{ConstantOrLinear, check_lags, warn_if_residuals};
pub(super) use lee_strazicich::least_ratio_record;

use super::Step;

/// The steps of this subject, in the order of the reference manual.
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
