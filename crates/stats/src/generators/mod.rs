//! Simulated series, each determined by a seed.
//!
//! `arfima` draws fractionally integrated ARMA processes, from the shocks of `innovations` and the filter
//! of `arma`. `draws` has independent random numbers, and resamples of data.

mod arfima;
mod arma;
mod draws;
mod innovations;

pub use arfima::{ArfimaKind, ArfimaOptions, ArfimaPlan, arfima, check_length};
pub use arma::ArmaFilter;
pub use draws::{fill_bernoulli, fill_resample, fill_signs, fill_uniform};
pub use innovations::Innovations;
