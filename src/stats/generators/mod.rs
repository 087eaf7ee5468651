//! Simulated series.

mod arfima;
mod innovations;
mod stationary_noise;

pub use arfima::{ArfimaKind, ArfimaOptions, arfima};
pub(crate) use arfima::{ArfimaPlan, check_length};
pub use innovations::Innovations;
