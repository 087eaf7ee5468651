//! The *steps* (built-in functions of the script language) that estimate and test the order of
//! integration d, which measures how long the memory of a series is. Each file declares a step or
//! two, checks the arguments, calls `stats` for the mathematics, and turns the numbers into a
//! result.

mod arfima_fit;
mod dependence;
mod estimate_checks;
mod lm_test;
mod lobato_robinson;
mod memory;
mod memory_interval;
mod persistence_test;
mod profile;
mod qu_test;

pub(super) use arfima_fit::ARFIMA_MODEL;

use super::Step;

/// The steps of this subject, in the order of the reference manual.
pub(super) const STEPS: &[&Step] = &[
    &memory::MEMORY,
    &memory_interval::MEMORY_INTERVAL,
    &lm_test::LM_TEST,
    &lobato_robinson::LOBATO_ROBINSON,
    &qu_test::QU_TEST,
    &persistence_test::PERSISTENCE_TEST,
    &arfima_fit::ARFIMA_FIT,
    &dependence::PERIODOGRAM,
    &dependence::AUTOCORRELATIONS,
];
