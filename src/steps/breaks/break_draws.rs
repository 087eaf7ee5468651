//! The null models of the tests for breaks, from which series are drawn to calibrate a p-value or
//! to check one (see `steps/verdict.rs`).
//!
//! A real break would pass for very persistent errors, and draws with such errors would explain the
//! break away. So each model is also offered the residuals with the breaks that the test found, its
//! *departure*, and keeps them if they fit clearly better. The *position* of a break is the number
//! of observations before it.

use crate::data::Series;
use crate::diagnostics::thresholds::{HIGHEST_TREND_ORDER, TREND_DATE_WEIGHT};
use crate::diagnostics::{Departure, Draw, Null, NullModel, RegressionNull};
use crate::stats::breaks::fit_regimes;
use crate::stats::{self, BreakCount, BreaksOptions, Change, DatingMethod, Trend};
use crate::steps::regressors::RegressionData;
use crate::steps::stats_options::with_fields;
use crate::steps::verdict::{Redraws, seasons_of};

/// Whether the dates of the breaks that a test looks for were given to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dates {
    Known,
    Estimated,
}

/// A regression whose coefficients may change at breaks.
pub(super) struct BreakRegression<'a> {
    pub(super) y: &'a Series,
    /// The regressors whose coefficients change, like those of the `trend`.
    pub(super) x: Vec<&'a [f64]>,
    /// The regressors whose coefficients do not change.
    pub(super) fixed: &'a [&'a [f64]],
    trend: Trend,
}

/// A [`BreakRegression`] that was fitted under a null hypothesis, with a model of its errors.
pub(super) struct BreakNull {
    regression: RegressionNull,
    pub(super) errors: NullModel,
    /// The number of regressors whose coefficients may change. They come before the fixed ones.
    changing: usize,
}

impl<'a> BreakRegression<'a> {
    pub(super) fn new(data: &'a RegressionData, fixed: &'a [&'a [f64]], trend: Trend) -> Self {
        Self { y: &data.y, x: data.x(), fixed, trend }
    }

    /// Fits the null hypothesis of breaks at `positions`, for a test that found the more numerous
    /// breaks at `found`.
    pub(super) fn null(
        &self,
        positions: &[usize],
        found: &[usize],
        dates: Dates,
    ) -> stats::Result<BreakNull> {
        let y = self.y.values();
        let fit_at = |positions| fit_regimes(y, &self.x, self.fixed, self.trend, positions);
        let (fit, further) = (fit_at(positions)?, found.len() - positions.len());
        let departure = Departure {
            residuals: &fit_at(found)?.residuals,
            coefficients: further * (self.trend.terms() + self.x.len()),
            dates: if dates == Dates::Known { 0 } else { further },
        };
        let errors =
            NullModel::fit(&fit.residuals, Null::Stationary, seasons_of(self.y), Some(departure))?;
        let x = [&self.x, self.fixed].concat();
        let regression = RegressionNull::with_breaks(y, &x, positions, &fit.slopes, &fit.residuals);
        Ok(BreakNull { regression, errors, changing: self.x.len() })
    }
}

impl BreakNull {
    /// Draws one sample, and passes its `y`, `x` and `fixed` to `compute`.
    pub(super) fn on_draw<T>(
        &self,
        draw: Draw,
        compute: impl Fn(&[f64], &[&[f64]], &[&[f64]]) -> T,
    ) -> T {
        let sample = self.regression.sample(&self.errors.draw(draw));
        let regressors = sample.x();
        let (x, fixed) = regressors.split_at(self.changing);
        compute(&sample.y, x, fixed)
    }

    /// Repeats a test whose `statistic` takes the `y`, `x` and `fixed` of a sample.
    pub(super) fn redraws<'a>(
        self,
        statistic: impl Fn(&[f64], &[&[f64]], &[&[f64]]) -> stats::Result<f64> + Sync + 'a,
    ) -> Redraws<'a> {
        Redraws::of_regression(self.regression, self.errors, move |y, regressors| {
            let (x, fixed) = regressors.split_at(self.changing);
            statistic(y, x, fixed)
        })
    }
}

/// Fits errors of an unknown order of integration around a linear trend, for a test of this
/// `change` in the trend of `y`. The draws have no trend, since no such test depends on it.
pub(super) fn trend_null(y: &Series, change: Change) -> stats::Result<NullModel> {
    let residuals = |count: usize| {
        let options = with_fields!(
            BreaksOptions::default(),
            change = change,
            count = BreakCount::Exactly(count),
            method = DatingMethod::Hybrid(DatingMethod::HYBRID_GRID.to_vec()),
        );
        stats::breaks(y.values(), &options).map(|fit| fit.residuals)
    };
    let coefficients = if change == Change::Both { 2 } else { 1 };
    let departure = Departure { residuals: &residuals(1)?, coefficients, dates: TREND_DATE_WEIGHT };
    let null = Null::Fractional { lowest: 0.0, highest: HIGHEST_TREND_ORDER };
    NullModel::fit(&residuals(0)?, null, seasons_of(y), Some(departure))
}
