//! Two checks of a regression, behind warnings that the results of the tests for breaks carry in
//! their public field `warnings`. No number in a result depends on them.

use crate::numeric::{centered, chi_squared_tail, is_rounding_error, sum_of_squares};
use crate::tools::least_squares::Basis;
use crate::tools::second_look::lags_beyond;
use crate::{ErrorModel, Warning};

/// Newey–West errors reject too often with fewer observations than this for each lag.
const OBSERVATIONS_PER_LAG: usize = 6;

/// The p-value of White's test that the squared residuals do not move with `columns` or their
/// squares.
pub(crate) fn white_test_p_value(residuals: &[f64], columns: &[impl AsRef<[f64]>]) -> f64 {
    let squared = |values: &[f64]| {
        let scale = sum_of_squares(values).max(f64::MIN_POSITIVE);
        centered(&values.iter().map(|value| value * value / scale).collect::<Vec<_>>())
    };
    let mut basis = Basis::default();
    for column in columns.iter().map(AsRef::as_ref) {
        let deviations = centered(column);
        if !is_rounding_error(sum_of_squares(&deviations), column) {
            // `push` refuses a collinear column, such as the square of a dummy, so it is left out.
            let _ = (basis.push(squared(&deviations)), basis.push(deviations));
        }
    }
    let mut squares = squared(residuals);
    // The statistic is n·R². `project_out` returns the coordinates of the fitted values.
    let (total, explained) =
        (sum_of_squares(&squares), sum_of_squares(&basis.project_out(&mut squares)));
    match basis.columns().len() {
        count if count == 0 || total == 0.0 => 1.0,
        count => chi_squared_tail(residuals.len() as f64 * explained / total, count as f64),
    }
}

/// A warning if Newey–West errors have too many lags for `n` observations.
pub(crate) fn too_many_lags(errors: ErrorModel, n: usize) -> Option<Warning> {
    lags_beyond(errors.lags()?, n, OBSERVATIONS_PER_LAG)
}
