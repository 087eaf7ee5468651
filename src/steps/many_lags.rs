//! The warning that a test has too many lags for the length of its sample, which several *steps*
//! (built-in functions) share.

use crate::diagnostics::thresholds::OBSERVATIONS_PER_LAG;
use crate::stats::Warning;
use crate::stats::tools::long_run_variance::lags_beyond;

/// A warning if `lags` are too many for the p-value of a test on `n` observations.
pub(super) fn many_lags(lags: usize, n: usize) -> Option<Warning> {
    lags_beyond(lags, n, OBSERVATIONS_PER_LAG)
}
