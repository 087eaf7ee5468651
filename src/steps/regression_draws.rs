//! How a test in a regression is repeated under its null hypothesis, for a calibrated p-value or
//! for the check of its usual one (see `verdict.rs`).
//!
//! A *draw* keeps the regressors, takes its errors from a model of the residuals under the null
//! hypothesis, and rebuilds any regressor that is a lag of the dependent series.

use super::regressors::RegressionData;
use super::verdict::Redraws;
use crate::diagnostics::{NullModel, RegressionNull};
use crate::stats::tools::least_squares::checked_fit;
use crate::stats::{self, Trend};

impl RegressionData<'_> {
    /// The least-squares regression on `trend` and all the regressors, as a null hypothesis. A
    /// restricted regression is described by `RegressionNull::new`.
    pub(super) fn least_squares_null(&self, trend: Trend) -> stats::Result<RegressionNull> {
        let (y, x) = (self.y.values(), self.x());
        let (_, fit) = checked_fit(y, &x, trend)?;
        Ok(RegressionNull::new(y, &x, &fit.coefficients[trend.terms()..], &fit.residuals))
    }
}

impl<'a> Redraws<'a> {
    /// Repeats a test on samples from `regression`, whose errors are drawn from `errors`, a model
    /// of its residuals. `statistic` takes the dependent series and the regressors of a sample.
    pub(super) fn of_regression(
        regression: RegressionNull,
        errors: NullModel,
        statistic: impl Fn(&[f64], &[&[f64]]) -> stats::Result<f64> + Sync + 'a,
    ) -> Self {
        Self::new(errors, move |errors, draw| {
            let sample = regression.sample(&errors.draw(draw));
            statistic(&sample.y, &sample.x())
        })
    }
}
