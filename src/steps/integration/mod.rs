//! Tests and estimates of the order of integration.

mod dependence;
mod kpss;
mod lobato_robinson;
mod memory;
mod references;
mod trend_break;

use super::Step;

pub(super) const STEPS: &[&Step] = &[
    &lobato_robinson::LOBATO_ROBINSON,
    &kpss::KPSS,
    &trend_break::TREND_BREAK_TEST,
    &memory::MEMORY,
    &dependence::PERIODOGRAM,
    &dependence::AUTOCORRELATIONS,
];
