//! The best partition of a sample into regimes that share no coefficient, by dynamic programming.
//!
//! The recursion runs in one of two orders. A mean or a line has the sum of squares of any regime in
//! closed form, so `layers` adds one break at a time and skips most dates. Other regressors must be
//! fitted observation by observation, so `regression` uses each such fit for all numbers of breaks.

mod layers;
mod lines;
mod means;
mod narrow;
mod regression;
mod trend;

pub(crate) use regression::RegressionSearch;
pub(crate) use trend::{TIE, too_large, trend_partitions};
