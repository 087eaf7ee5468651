//! Econometric building blocks that several families of methods in `stats` share, such as least
//! squares, ARMA fits, bootstraps, spectral estimates and tables of null distributions.

pub(crate) mod arma;
pub(crate) mod bootstrap;
pub(crate) mod comparison;
pub(crate) mod least_squares;
pub(crate) mod long_run_variance;
pub(crate) mod partition;
pub(crate) mod prefixes;
pub(crate) mod quantiles;
pub(crate) mod second_look;
pub(crate) mod simulated_null;
pub(crate) mod spectrum;
pub(crate) mod stationary_noise;
