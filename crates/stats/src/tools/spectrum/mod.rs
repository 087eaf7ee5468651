//! The periodogram and the autocorrelations of a series, and the Whittle estimators of its order of
//! integration d, which measures its memory: 0 for short memory, and 1 for a random walk. They use
//! only the periodogram's lowest frequencies, and the *bandwidth* is how many.

mod bandwidth;
mod correlogram;
mod differenced;
mod exact_whittle;
mod periodogram;
mod whittle;

pub(crate) use bandwidth::{
    AtBandwidth, DEFAULT_BANDWIDTH, automatic_bandwidth, bounded_bandwidth,
};
pub use correlogram::autocorrelations;
pub(crate) use correlogram::{first_autocorrelation, products_to_lag};
pub(crate) use exact_whittle::{ExactWhittle, TwoStepWhittle};
pub use periodogram::{Periodogram, PeriodogramPlan, periodogram};
pub(crate) use periodogram::{check_random, lowest_ordinates, periodogram_by};
pub(crate) use whittle::{ExtendedWhittle, HIGHEST_ORDER, LOWEST_ORDER, LocalWhittle, gain};
