//! Warns when a test is run on the residuals of a fit that its p-value does not allow for.
//!
//! Removing a trend, breaks or regressors changes the null distribution of most statistics. A
//! series records which `Model` was removed from it. Each test states in an [`Allowance`] what it
//! removes itself, and gets the warning `fitted_series` if more than that was removed beforehand.

use super::prelude::*;
use crate::stats::Warning;
use crate::stats::numeric::{sum_of_squares, time_moments};

/// The deterministic terms that a test allows for, and its advice for a series that lost more.
///
/// Each piece of advice completes the hint "test the original series …".
pub(super) struct Allowance {
    /// The number of polynomial terms that the test removes: 1 for a mean, 2 for a linear trend.
    pub(super) terms: usize,
    /// The advice for a series that was detrended beforehand, if there is a way to allow for that.
    pub(super) for_trend: Option<&'static str>,
    /// The advice for a series from which breaks were removed beforehand.
    pub(super) for_breaks: &'static str,
}

/// The advice for a detrended series, from a test that has the argument `trend`.
pub(super) const LINEAR_TREND: Option<&str> = Some("with `trend: \"linear\"`");

impl Allowance {
    /// The allowance of a test for breaks in a regression with this many deterministic terms.
    pub(super) fn of_break_test(terms: usize) -> Self {
        let for_trend = Some("by `chow_test` with `trend: \"linear\"`, or by `trend_break_test`");
        Self {
            terms,
            for_trend,
            for_breaks: "by `bai_perron`, whose sequential tests allow for earlier breaks",
        }
    }

    /// The allowance of `lm_test`, and of the confidence interval that inverts it.
    pub(super) fn of_lm_test(terms: usize) -> Self {
        Self { terms, for_trend: LINEAR_TREND, for_breaks: "with `breaks:` or `at:`" }
    }

    /// Warns if more was removed from `y` than the test allows for.
    pub(super) fn check(&self, call: &mut Call, y: &Series) {
        call.check_design(|| self.warning(y));
    }

    fn warning(&self, y: &Series) -> Option<Warning> {
        let model =
            y.removed().unwrap_or_else(|| Model::Polynomial(polynomial_removed(y.values())));
        let remedy = match model {
            Model::Polynomial(terms) if terms <= self.terms => return None,
            Model::Polynomial(1) => Some("with `trend: \"constant\"`"),
            Model::Polynomial(2) => self.for_trend,
            Model::Breaks => Some(self.for_breaks),
            _ => None,
        };
        Some(fitted_series(model, remedy))
    }
}

/// Detects a mean or a line that was removed by hand or by another program. The result is 1 if the
/// values sum to zero, 2 if they are also orthogonal to time, and otherwise 0.
fn polynomial_removed(values: &[f64]) -> usize {
    /// By chance, a sum is this small beside its standard deviation about once in a million series.
    const ZERO: f64 = 1e-6;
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
pub(super) fn fitted_series(model: Model, remedy: Option<&str>) -> Warning {
    let removed = match model {
        Model::Polynomial(..=1) => "its mean",
        Model::Polynomial(_) => "a trend",
        Model::Breaks => "a mean or trend with breaks",
        Model::Regressors { .. } => "a regression on other series",
        Model::Dynamics => "a model of its dynamics",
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

/// Warns if a method that uses only the lowest frequencies is given the residuals of a model of the
/// dynamics, such as a fitted d. Such methods do hold for the residuals of other models.
pub(super) fn check_spectral(call: &mut Call, y: &Series) {
    let is_filtered = y.removed() == Some(Model::Dynamics);
    call.check_design(|| is_filtered.then(|| fitted_series(Model::Dynamics, Some("in its place"))));
}
