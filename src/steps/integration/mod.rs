//! Tests and estimates of the order of integration.

mod dependence;
mod lobato_robinson;
mod memory;
mod references;

use super::Step;

pub(super) const STEPS: &[&Step] = &[
    &lobato_robinson::LOBATO_ROBINSON,
    &memory::MEMORY,
    &dependence::PERIODOGRAM,
    &dependence::AUTOCORRELATIONS,
];
