//! Finds the shifts in the mean of a series that could pass for persistence.
//!
//! The dates are those of least squares. Their number is chosen after a first-order autoregression,
//! or AR(1), is fitted to the residuals, since autocorrelation alone makes any criterion for
//! independent errors find many shifts. A *deviance* is −2 times a log likelihood.

use fracpipe_stats::numeric::{centered, dot, sum_of_squares};
use fracpipe_stats::{BreakCount, BreaksOptions, Change, Result, Trend, breaks::breaks};

use crate::family::{Departure, Seasons};
use crate::null_model::{Null, NullModel};
use crate::thresholds::{MOST_MEAN_SHIFTS, SHIFT_TRIM, searched_change_penalty};

/// The shifts in the mean that fit a series best. There is at least one, whether or not it is real.
pub(crate) struct MeanShifts {
    /// The number of observations before each shift.
    pub(crate) positions: Vec<usize>,
    /// The series less its shifting mean and any linear trend.
    pub(crate) residuals: Vec<f64>,
    /// The deviance of an AR(1) for those residuals, plus a penalty for each shift.
    pub(crate) criterion: f64,
}

impl MeanShifts {
    /// Fits the shifts about this `trend`. Returns `None` if the values are too few or fit exactly.
    pub(crate) fn fit(values: &[f64], trend: Trend) -> Option<Self> {
        let mut best = Self::with_count(values, trend, 1)?;
        for count in 2..=MOST_MEAN_SHIFTS {
            match Self::with_count(values, trend, count) {
                Some(more) if more.criterion < best.criterion => best = more,
                _ => break,
            }
        }
        Some(best)
    }

    fn with_count(values: &[f64], trend: Trend, count: usize) -> Option<Self> {
        let mut options = BreaksOptions::default();
        options.change = if trend == Trend::Linear { Change::Level } else { Change::Mean };
        (options.count, options.trim) = (BreakCount::Exactly(count), SHIFT_TRIM);
        let fit = breaks(values, &options).ok()?;
        let criterion = autoregression_deviance(&[&fit.residuals])
            + count as f64 * searched_change_penalty(values.len());
        Some(Self { positions: fit.positions, residuals: fit.residuals, criterion })
    }
}

impl NullModel {
    /// Fits the null hypothesis of a constant mean. Any clear shifts in the mean are set aside, so
    /// that they do not pass for persistence.
    pub fn with_constant_mean(values: &[f64], null: Null, seasons: Seasons) -> Result<Self> {
        let shifts = MeanShifts::fit(values, Trend::Constant);
        let departure = shifts.as_ref().map(|MeanShifts { residuals, positions, .. }| Departure {
            residuals,
            coefficients: positions.len(),
            dates: positions.len(),
        });
        Self::fit(values, null, seasons, departure)
    }
}

/// An AR(1) with a constant, fitted by least squares.
pub(crate) struct FirstOrderFit {
    pub(crate) coefficient: f64,
    /// The residual sum of squares.
    rss: f64,
}

impl FirstOrderFit {
    /// Fits the model to three or more `values`.
    pub(crate) fn new(values: &[f64]) -> Self {
        let (lagged, current) = (centered(&values[..values.len() - 1]), centered(&values[1..]));
        let product = dot(&lagged, &current);
        let coefficient = product / sum_of_squares(&lagged).max(f64::MIN_POSITIVE);
        Self { coefficient, rss: sum_of_squares(&current) - coefficient * product }
    }
}

/// The deviance of a series if each of its `stretches` has an AR(1) of its own, and all have one
/// variance of the shocks.
pub(crate) fn autoregression_deviance(stretches: &[&[f64]]) -> f64 {
    let rss: f64 = stretches.iter().map(|stretch| FirstOrderFit::new(stretch).rss).sum();
    let n: usize = stretches.iter().map(|stretch| stretch.len()).sum();
    n as f64 * libm::log(rss / (n - stretches.len()) as f64)
}
