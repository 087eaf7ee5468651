//! Econometric building blocks that several of this crate's families of methods share, such as
//! least squares, ARMA fits, bootstraps, spectral estimates and tables of null distributions.
//!
//! Of the less obvious names, `comparison` compares simulated figures with published ones, and
//! `partition` searches for break dates.

pub mod arma;
pub mod bootstrap;
pub mod comparison;
pub mod least_squares;
pub mod long_run_variance;
pub mod partition;
pub mod prefixes;
pub mod quantiles;
pub mod response_surface;
pub mod simulated_null;
pub(crate) mod spectrum;
pub(crate) mod stationary_noise;
