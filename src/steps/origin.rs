//! Whether a test holds for a series that a fit has left.

use super::prelude::*;
use crate::stats::Warning;
use crate::stats::numeric::{sum_of_squares, time_moments};

/// What a test does about a trend and breaks itself, and the calls that it recommends.
pub(super) struct Allowance {
    /// The coefficients of the polynomial that it removes.
    pub(super) terms: usize,
    /// For a series that was detrended beforehand, if the test can remove a linear trend.
    pub(super) for_trend: Option<&'static str>,
    pub(super) for_breaks: &'static str,
}

pub(super) const LINEAR_TREND: Option<&str> = Some("with `trend: \"linear\"`");

impl Allowance {
    /// That of a test for breaks in a regression with this many deterministic terms.
    pub(super) fn of_break_test(terms: usize) -> Self {
        let for_trend = Some("by `chow_test` with `trend: \"linear\"`, or by `trend_break_test`");
        Self {
            terms,
            for_trend,
            for_breaks: "by `bai_perron`, whose sequential tests allow for earlier breaks",
        }
    }

    /// That of `lm_test`, and of the interval that inverts it.
    pub(super) fn of_lm_test(terms: usize) -> Self {
        Self { terms, for_trend: LINEAR_TREND, for_breaks: "with `breaks:` or `at:`" }
    }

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

/// The coefficients of a line that was taken out by hand, or by another program: it leaves sums of zero.
fn polynomial_removed(values: &[f64]) -> usize {
    /// By chance, a sum is this small beside its standard deviation about once in a million series.
    const ZERO: f64 = 1e-6;
    let ((sum, tilt), n) = (time_moments(values), values.len() as f64);
    let least = ZERO * sum_of_squares(values).sqrt();
    if sum.abs() > least { 0 } else { 1 + usize::from(tilt.abs() <= least * n) }
}

/// The warning for a series that `model` has left. `remedy` completes "test the original series …".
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

/// Methods that look at the lowest frequencies hold for residuals, unless d itself was fitted.
pub(super) fn check_spectral(call: &mut Call, y: &Series) {
    let is_filtered = y.removed() == Some(Model::Dynamics);
    call.check_design(|| is_filtered.then(|| fitted_series(Model::Dynamics, Some("in its place"))));
}
