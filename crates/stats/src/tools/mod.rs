//! Econometric building blocks that several families of methods in `stats` share, such as least
//! squares, ARMA fits, bootstraps, spectral estimates and tables of null distributions.

pub mod arma;
pub mod bootstrap;
pub mod comparison;
pub mod least_squares;
pub mod long_run_variance;
pub mod partition;
pub mod prefixes;
pub(crate) mod quantiles;
pub mod second_look;
pub(crate) mod simulated_null;
pub(crate) mod spectrum;
pub(crate) mod stationary_noise;
