//! Simulated series.

mod arfima;
mod innovations;
mod stationary_noise;

pub(crate) use arfima::check_length;
pub use arfima::{ArfimaKind, ArfimaOptions, arfima};
pub use innovations::Innovations;
