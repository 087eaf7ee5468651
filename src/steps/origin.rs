//! Warns when a test is run on the residuals of a fit that its p-value does not allow for.
//!
//! Removing a trend, breaks or regressors changes the null distribution of most statistics. So a
//! series of residuals records the kind of model that was removed, as a `FittedModel`:
//! `Polynomial(k)` is a polynomial in time with k terms, `Breaks` a mean or trend with breaks,
//! `Regressors` a regression on other series, and `Dynamics` ARMA terms or a fractional difference.
//! Seasonal terms change no limit, so a regression on them counts as a polynomial. Each test states
//! in a [`TrendAllowance`] what it removes itself, and warns if more was removed beforehand.
//!
//! `call.check_design` runs a check and records its warning. In a simulation it does so only for
//! the first sample.

use super::prelude::*;
use crate::stats::Warning;
use crate::stats::numeric::{sum_of_squares, time_moments};

/// The deterministic terms that a test allows for, and its advice for a series from which more was
/// removed.
///
/// Each piece of advice completes the hint "test the original series …".
pub(super) struct TrendAllowance {
    /// The number of polynomial terms that the test removes: 1 for a mean, 2 for a linear trend.
    pub(super) terms: usize,
    /// The advice for a series that was detrended beforehand, if there is a way to allow for that.
    pub(super) for_trend: Option<&'static str>,
    /// The advice for a series from which breaks were removed beforehand.
    pub(super) for_breaks: &'static str,
}

/// The advice for a detrended series, from a test that has the argument `trend`.
pub(super) const LINEAR_TREND: Option<&str> = Some("with `trend: \"linear\"`");

impl TrendAllowance {
    /// The allowance of a test for breaks in a regression with this many deterministic terms.
    pub(super) fn of_break_test(terms: usize) -> Self {
        let for_trend = Some("by `chow_test` with `trend: \"linear\"`, or by `trend_break_test`");
        Self {
            terms,
            for_trend,
            for_breaks: "by `bai_perron`, whose sequential tests allow for earlier breaks",
        }
    }

    /// The allowance of `lm_test`, the Lagrange multiplier test of the order of integration, and of
    /// the confidence interval that inverts that test.
    pub(super) fn of_lm_test(terms: usize) -> Self {
        Self { terms, for_trend: LINEAR_TREND, for_breaks: "with `breaks:` or `at:`" }
    }

    /// Warns if more was removed from `y` than the test allows for.
    pub(super) fn check(&self, call: &mut Call, y: &Series) {
        call.check_design(|| self.warning(y));
    }

    fn warning(&self, y: &Series) -> Option<Warning> {
        let model = y
            .removed_model()
            .unwrap_or_else(|| FittedModel::Polynomial(polynomial_removed(y.values())));
        let remedy = match model {
            FittedModel::Polynomial(terms) if terms <= self.terms => return None,
            FittedModel::Polynomial(1) => Some("with `trend: \"constant\"`"),
            FittedModel::Polynomial(2) => self.for_trend,
            FittedModel::Breaks => Some(self.for_breaks),
            _ => None,
        };
        Some(fitted_series_warning(model, remedy))
    }
}

/// Detects a mean or a line that was removed by hand or by another program. The result is 1 if the
/// values sum to zero, 2 if they are also orthogonal to time, and otherwise 0.
fn polynomial_removed(values: &[f64]) -> usize {
    /// By chance, a sum is below this multiple of its standard deviation in about one series in a
    /// million.
    const ZERO: f64 = 1e-6;
    // The sums are Σx and Σt·x, with time t counted from the middle of the sample. For independent
    // values x, the first has a standard deviation of about √Σx², and the second of the order of n
    // times that.
    let ((sum, time_weighted_sum), n) = (time_moments(values), values.len() as f64);
    let tolerance = ZERO * sum_of_squares(values).sqrt();
    if sum.abs() > tolerance {
        0
    } else {
        1 + usize::from(time_weighted_sum.abs() <= tolerance * n)
    }
}

/// The warning for a test of the residuals of `model`. `remedy` completes the hint "test the
/// original series …".
pub(super) fn fitted_series_warning(model: FittedModel, remedy: Option<&str>) -> Warning {
    let removed = match model {
        FittedModel::Polynomial(..=1) | FittedModel::Deterministic(..=1) => "its mean",
        FittedModel::Polynomial(_) | FittedModel::Deterministic(_) => "a trend",
        FittedModel::Breaks => "a mean or trend with breaks",
        FittedModel::Regressors { .. } => "a regression on other series",
        FittedModel::Dynamics => "a model of its dynamics",
    };
    let message =
        format!("{removed} was taken out of this series, which the p-value does not allow for");
    let warning = Warning::new(Caution::FittedSeries, message);
    match remedy {
        Some(remedy) => warning.hint(format!("test the original series {remedy}")),
        None => warning
            .hint("no step here has the right p-value for that; `simulate` the whole procedure"),
    }
}

/// Warns if `y` is the residuals of a model of the dynamics. It is for methods that estimate or
/// test the order of integration from the spectrum, which do hold for the residuals of other
/// models.
pub(super) fn check_spectral(call: &mut Call, y: &Series) {
    let is_filtered = y.removed_model() == Some(FittedModel::Dynamics);
    call.check_design(|| {
        is_filtered.then(|| fitted_series_warning(FittedModel::Dynamics, Some("in its place")))
    });
}
