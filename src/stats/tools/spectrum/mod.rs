//! The periodogram and the autocorrelations, and the Whittle objectives that estimate d from them.

mod bandwidth;
mod correlogram;
mod differenced;
mod exact_whittle;
mod periodogram;
mod whittle;

pub(crate) use bandwidth::DEFAULT_BANDWIDTH;
pub use correlogram::autocorrelations;
pub(crate) use correlogram::first_autocorrelation;
pub(crate) use exact_whittle::{exact_whittle, two_step_whittle};
pub use periodogram::{Periodogram, periodogram};
pub(crate) use periodogram::{check_random, lowest, periodogram_of};
pub(crate) use whittle::{HIGHEST_ORDER, LOWEST_ORDER, extended_whittle, gain, local_whittle};
