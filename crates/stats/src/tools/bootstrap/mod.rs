//! The bootstraps that this crate's tests and confidence intervals share.
//!
//! Four schemes draw new series of errors from a model's residuals. `fourier` multiplies the
//! residuals' Fourier transform by random factors. `prewhitened` and `sieve` filter the residuals
//! into uncorrelated innovations, resample those and filter them back; `whitening` has what the two
//! share. `wild` gives the innovations random signs.
//!
//! `draws` and `retest` are the parallel loops that compute a statistic of each drawn series, and
//! `inference` turns those statistics into p-values and critical values. `streams` supplies the
//! random numbers.

mod draws;
mod fourier;
mod inference;
mod prewhitened;
mod retest;
mod sieve;
mod streams;
mod whitening;
mod wild;

pub(crate) use draws::{Batch, LaneDraws, Resampler, bootstrap, bootstrap_by_batch};
pub(crate) use fourier::{FourierBootstrap, FourierScheme};
pub(crate) use inference::critical_rank;
pub use inference::{check_reps, critical_draws, p_value_among, simulated_p_value, upper_tail};
pub(crate) use prewhitened::Prewhitened;
pub(crate) use retest::Retests;
pub(crate) use sieve::Sieve;
pub use whitening::Whitening;
pub(crate) use wild::WildBootstrap;
