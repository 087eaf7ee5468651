//! Quick judgements of how persistent a series is, for the checks of regressions and forecasts.
//!
//! An estimated autoregressive root is biased down, and most of all in the samples that mislead a
//! test. So if the data do not rule out a unit root, those checks draw series that have one.

use fracpipe_stats::numeric::{centered, differences, dot, sum_of_squares};
use fracpipe_stats::tools::least_squares::OlsFit;
use fracpipe_stats::{ErrorModel, autocorrelations};

use crate::null_model::Null;
use crate::thresholds::{
    CLEAR_AUTOCORRELATION, OVERLAP_AUTOCORRELATION, PERSISTENT_ROOT, unit_root_bound,
};

/// Whether the first autocorrelation of `values` is high. That of a constant counts as zero.
pub(crate) fn is_persistent(values: &[f64]) -> bool {
    let deviations = centered(values);
    let varies = values.iter().any(|value| *value != values[0]);
    varies && dot(&deviations, &deviations[1..]) > PERSISTENT_ROOT * sum_of_squares(&deviations)
}

/// Returns `Null::UnitRoot` if the data allow one, and otherwise `Null::Stationary`. `values` are
/// the residuals of a regression with this many `coefficients`, or a series, which has one.
pub(crate) fn most_persistent_null(values: &[f64], coefficients: usize) -> Null {
    let is_allowed = dickey_fuller(values).is_some_and(|(root, ratio)| {
        root > PERSISTENT_ROOT && ratio > unit_root_bound(coefficients)
    });
    if is_allowed && !is_overlapping_sum(values) { Null::UnitRoot } else { Null::Stationary }
}

/// Returns the autoregressive root and its t ratio against 1, from the regression of the changes on
/// the lagged level and on a few lagged changes.
fn dickey_fuller(values: &[f64]) -> Option<(f64, f64)> {
    const MOST_LAGS: usize = 4;
    const OBSERVATIONS_PER_LAG: usize = 25;
    let (levels, changes) = (centered(values), differences(values));
    let (lags, end) = ((changes.len() / OBSERVATIONS_PER_LAG).min(MOST_LAGS), changes.len());
    let mut columns = vec![&levels[lags..end]];
    columns.extend((1..=lags).map(|lag| &changes[lags - lag..end - lag]));
    let fit = OlsFit::new(&changes[lags..], &columns).ok()?;
    let ratios = fit.t_ratios(&fit.score_variance(ErrorModel::Classical).ok()?);
    Some((1.0 + fit.coefficients[0], ratios[0]))
}

/// Whether `values` look like sums over overlapping periods, such as changes over h months.
///
/// Such sums wander like a random walk within h periods. But each shock that enters them leaves h
/// periods later, so their changes have an autocorrelation near −½ at lag h. Unlike a cycle or a
/// seasonal pattern, they have none at lag 2h.
fn is_overlapping_sum(values: &[f64]) -> bool {
    /// A shorter overlap does not pass for a unit root, and a longer one is not looked for.
    const SHORTEST_OVERLAP: usize = 3;
    const LONGEST_OVERLAP: usize = 520;
    let changes = differences(values);
    let longest = (changes.len() / 4).min(LONGEST_OVERLAP);
    let bound = OVERLAP_AUTOCORRELATION.max(CLEAR_AUTOCORRELATION / (changes.len() as f64).sqrt());
    autocorrelations(&changes, 2 * longest).is_ok_and(|correlations| {
        let at = |lag: usize| correlations[lag - 1];
        (SHORTEST_OVERLAP..=longest).any(|lag| at(lag) < -bound && at(2 * lag) < -at(lag) / 2.0)
    })
}
