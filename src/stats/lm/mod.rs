//! The Lagrange multiplier test of the order of integration.

mod arma;
mod information;
mod moving_average;
mod null_residuals;
mod options;
mod score;
mod test;

pub use options::{ArOrder, LmOptions, Trend};
pub(crate) use score::{Score, score_test};
pub use test::{LmTest, lm_test};
