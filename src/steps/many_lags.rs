//! The warning that a test has too many lags for the length of its sample, which several *steps*
//! (built-in functions) share.

use crate::caution::Caution;
use crate::diagnostics::thresholds::OBSERVATIONS_PER_LAG;
use crate::stats::Warning;

/// A warning if `lags` are too many for the p-value of a test on `n` observations.
pub(super) fn many_lags(lags: usize, n: usize) -> Option<Warning> {
    lags_beyond(lags, n, OBSERVATIONS_PER_LAG)
}

/// A warning if the `n` observations are fewer than `observations_per_lag` for each of the `lags`.
pub(super) fn lags_beyond(lags: usize, n: usize, observations_per_lag: usize) -> Option<Warning> {
    let most = n / observations_per_lag;
    (lags > most).then(|| {
        let message =
            format!("{lags} lags are too many for {n} observations, so the p-value does not hold");
        Warning::new(Caution::ManyLags, message).hint(format!("use `lags: {most}` or fewer"))
    })
}
