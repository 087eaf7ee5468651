//! The bootstraps that the tests and intervals of `stats` share.
//!
//! `fourier`, `prewhitened`, `sieve` and `wild` are schemes that draw new errors from residuals.
//! `draws` and `retest` are the parallel loops that compute a statistic of each draw, and
//! `inference` turns those statistics into p-values and critical values.

mod draws;
mod fourier;
mod inference;
mod prewhitened;
mod retest;
mod sieve;
mod whitening;
mod wild;

pub(crate) use draws::{LaneDraws, Resampler, bootstrap};
pub(crate) use fourier::{FourierBootstrap, FourierScheme};
pub(crate) use inference::{
    check_reps, critical_draws, critical_rank, simulated_p_value, upper_tail,
};
pub(crate) use prewhitened::Prewhitened;
pub(crate) use retest::Retests;
pub(crate) use sieve::Sieve;
pub use whitening::Whitening;
pub(crate) use wild::WildBootstrap;
