//! The periodogram and the autocorrelations of a series, the Whittle estimators that find its order
//! of integration d from the periodogram's lowest frequencies, and the choice of how many to use.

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
pub use periodogram::{Periodogram, periodogram};
pub(crate) use periodogram::{check_random, lowest_ordinates, periodogram_by};
pub(crate) use whittle::{ExtendedWhittle, HIGHEST_ORDER, LOWEST_ORDER, LocalWhittle, gain};
