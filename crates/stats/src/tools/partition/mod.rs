//! Finds the break dates that minimise the residual sum of squares, by dynamic programming, when
//! the regimes between the breaks share no coefficient. The methods in `stats::breaks` call it.
//!
//! [`trend_partitions`] is for regimes with a mean or a line, whose sums of squares have closed
//! forms: `narrow` rules out most dates, and `layers` then adds one break at a time.
//! [`RegressionSearch`] is for other regressors. These must be fitted observation by observation,
//! so it uses each such fit for all numbers of breaks at once.

mod layers;
mod lines;
mod means;
mod narrow;
mod regression;
mod trend;

pub(crate) use regression::RegressionSearch;
pub(crate) use trend::{TIE_TOLERANCE, search_too_large, trend_partitions};
