//! Joins the two ends of a strongly autocorrelated series, so that its Fourier transform is clean.
//!
//! The transform treats a series as a circle. Where the last values meet the first, a strongly
//! autocorrelated series has a kink that its model could not produce. The kink *leaks* into the
//! frequencies at which the spectrum is low, and models with a higher order of integration d then
//! fit too well. So the first few values are rebuilt from their own shocks, as if the last values
//! had come before them.

use fracpipe_stats::numeric::{add_scaled, sum_of_squares};
use fracpipe_stats::tools::least_squares::polynomial_residuals;

use super::model::ShortRunModel;
use super::seasons::without_means;

/// The dynamics must multiply the variance of the shocks by this much for the kink to matter.
const STRONG_DYNAMICS: f64 = 2.0;
/// At most one part in this many of the series is rebuilt. A more persistent series may have a unit
/// root, and its jump is left to the trend that each model may fit.
const REBUILT_PART: usize = 6;

/// Whether a series of `n` observations with this `model` may have its ends joined.
pub(super) fn forgets_quickly(model: &ShortRunModel, n: usize) -> bool {
    model.reach(n) <= n / REBUILT_PART
}

/// Returns `values` with their ends joined by a `model` that forgets quickly, or `None` if its
/// dynamics are too weak for that to matter. Any linear trend and seasonal means stay as they are.
pub(super) fn with_joined_ends(values: &[f64], model: &ShortRunModel) -> Option<Vec<f64>> {
    let n = values.len();
    let random = polynomial_residuals(&without_means(values, &model.seasonal_means), 1);
    let shocks = model.shocks(&random);
    if sum_of_squares(&random) < STRONG_DYNAMICS * sum_of_squares(&shocks) {
        return None;
    }
    let mut twice = shocks.repeat(2);
    model.colour(&mut twice);
    let mut joined = twice.split_off(n);
    add_scaled(&mut joined, 1.0, values);
    add_scaled(&mut joined, -1.0, &random);
    Some(joined)
}
