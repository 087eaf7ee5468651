//! The standard regressions and tests.

mod arfima_fit;
mod bai_perron;
mod diagnostics;
mod regress;
mod regressors;
mod stability;
mod unit_roots;
mod zivot_andrews;

use super::Step;

pub(super) const STEPS: &[&Step] = &[
    &regress::REGRESS,
    &unit_roots::ADF,
    &unit_roots::DF_GLS,
    &unit_roots::PHILLIPS_PERRON,
    &zivot_andrews::ZIVOT_ANDREWS,
    &bai_perron::BAI_PERRON,
    &stability::CHOW_TEST,
    &stability::CUSUM_TEST,
    &diagnostics::LJUNG_BOX,
    &diagnostics::QU_TEST,
    &arfima_fit::ARFIMA_FIT,
];
