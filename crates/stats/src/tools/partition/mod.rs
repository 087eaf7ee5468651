//! Finds the dates of *breaks* that cut a series into the stretches (*regimes*) with the least
//! residual sum of squares, by dynamic programming. Each regime has its own coefficients.
//!
//! `trend_partitions` is for regimes with a mean (`means`) or a line (`lines`), whose sums of
//! squares have closed forms: `narrow` or `all_pairs` rules out most dates, and `layers` then adds
//! one break at a time. `RegressionSearch` is for other regressors. Their regimes must be fitted
//! observation by observation, which is slow, so it uses each such fit for all numbers of breaks at
//! once.

mod all_pairs;
mod layers;
mod lines;
mod means;
mod narrow;
mod regression;
mod trend;

pub(crate) use regression::RegressionSearch;
pub(crate) use trend::{TIE_TOLERANCE, search_too_large, trend_partitions};
