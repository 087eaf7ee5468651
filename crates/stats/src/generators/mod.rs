//! Simulated series, each determined by a seed.
//!
//! `arfima` draws autoregressive moving-average (ARMA) processes that may be fractionally
//! integrated, so that their autocorrelations die out slowly. It takes its shocks from
//! `innovations` and its filter from `arma`. `draws` has independent random numbers, and resamples
//! of data.

mod arfima;
mod arma;
mod draws;
mod innovations;

pub use arfima::{ArfimaKind, ArfimaOptions, ArfimaPlan, arfima, check_length};
pub use arma::ArmaFilter;
pub use draws::{fill_bernoulli, fill_resample, fill_signs, fill_uniform};
pub use innovations::Innovations;
