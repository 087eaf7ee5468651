//! Tests and estimates of the order of integration.

mod dependence;
mod kpss;
mod lobato_robinson;
mod memory;
mod memory_interval;
mod references;
mod trend_break;
mod unit_root;

use super::Step;

pub(super) const STEPS: &[&Step] = &[
    &lobato_robinson::LOBATO_ROBINSON,
    &kpss::KPSS,
    &unit_root::FRACTIONAL_UNIT_ROOT,
    &trend_break::TREND_BREAK_TEST,
    &memory::MEMORY,
    &memory_interval::MEMORY_INTERVAL,
    &dependence::PERIODOGRAM,
    &dependence::AUTOCORRELATIONS,
];
