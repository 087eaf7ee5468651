//! Describes the regression whose residual sum of squares dates the breaks in a mean or a trend.
//!
//! The series y_t, for t = 1 to n, is regressed on a constant, perhaps on time t, and on a step, a
//! ramp or both for each break. A break's *position* k is the number of observations before it. All
//! the variables may be quasi-differenced, as y_t − ρ·y_{t−1} (Harvey and Leybourne 2014, section
//! 2). The *dynamic* regression instead adds y_{t−1} and a pulse for each break (their section 4,
//! which is equation 10 of Chang and Perron 2017).

use crate::numeric::{Candidates, multiplied};
use crate::{Change, Error, Result};

/// A regressor that is zero up to a break at position k. Each variant is the running sum of the one
/// before, and other code relies on this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BreakShape {
    /// 1 at t = k + 1.
    Pulse,
    /// 1 for t > k.
    Step,
    /// t − k for t > k.
    Ramp,
}

impl BreakShape {
    /// The `n` values of this regressor, for a break after `position` observations.
    pub fn column(self, n: usize, position: usize) -> Vec<f64> {
        let mut column = vec![0.0; n];
        let after = &mut column[position..];
        match self {
            Self::Pulse => after.iter_mut().take(1).for_each(|value| *value = 1.0),
            Self::Step => after.fill(1.0),
            Self::Ramp => after.iter_mut().zip(1..).for_each(|(value, t)| *value = f64::from(t)),
        }
        column
    }
}

/// The form of the regression that dates breaks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DatingRegression {
    /// What changes at a break: the `Mean` of a series without a trend, or the `Level`, the `Slope`
    /// or `Both` of a linear trend.
    pub(crate) change: Change,
    /// The series and its regressors are transformed to y_t − `rho`·y_{t−1}; 0 leaves them in
    /// levels.
    pub(crate) rho: f64,
    /// Whether the lagged series is a regressor. If so, `rho` is 0.
    pub(crate) dynamic: bool,
}

impl DatingRegression {
    /// The plain regression of the series on its broken trend.
    pub(crate) fn levels(change: Change) -> Self {
        Self { change, rho: 0.0, dynamic: false }
    }

    /// The regressors that each break adds. The dynamic regression also needs their lags, and the
    /// lag of a step or ramp differs from it by a pulse or step.
    pub(crate) fn shapes(self) -> &'static [BreakShape] {
        use BreakShape::{Pulse, Ramp, Step};
        match (self.change, self.dynamic) {
            (Change::Mean | Change::Level, false) => &[Step],
            (Change::Slope, false) => &[Ramp],
            (Change::Both, false) => &[Step, Ramp],
            (Change::Mean | Change::Level, true) => &[Pulse, Step],
            (Change::Slope | Change::Both, true) => &[Pulse, Step, Ramp],
        }
    }

    /// The deterministic regressors that belong to no break, as shapes at position 0: the step is
    /// the constant, and the ramp is time. The dynamic regression also has a pulse, which takes out
    /// the first observation because that has no lag.
    pub(crate) fn base(self) -> &'static [BreakShape] {
        let all = &[BreakShape::Pulse, BreakShape::Step, BreakShape::Ramp];
        // `degree` is 0 for a change in the mean, which has no time trend, and otherwise 1.
        &all[usize::from(!self.dynamic)..2 + self.change.degree()]
    }

    /// The number of coefficients of the regression with `count` breaks.
    pub(crate) fn coefficients(self, count: usize) -> usize {
        self.base().len() + usize::from(self.dynamic) + count * self.shapes().len()
    }

    /// The first position at which a break's regressors are not collinear with the unbroken trend.
    pub(crate) fn earliest(self) -> usize {
        // The first regime needs an observation for each shape, and a ramp at position 1 is t − 1.
        if self.change == Change::Slope { self.shapes().len().max(2) } else { self.shapes().len() }
    }

    /// The positions that a break may take, given `trim` at each end and `spacing` between breaks.
    /// Each is a share of `n` if below 1, and else a count. Every regime also gets at least as many
    /// observations as a break adds regressors.
    pub(crate) fn candidates(self, n: usize, trim: f64, spacing: f64) -> Result<Candidates> {
        let mut candidates = Candidates::new(n, trim, self.shapes().len())?.spaced(n, spacing)?;
        candidates.first = candidates.first.max(self.earliest());
        if candidates.first > candidates.last {
            return Err(Error::too_few(format!("{n} observations are too few for a break")));
        }
        Ok(candidates)
    }

    /// Transforms `values` to y_t − ρ·y_{t−1}, leaving the first as it is.
    pub(crate) fn quasi_difference(self, values: &[f64]) -> Vec<f64> {
        // `multiplied` applies the lag polynomial 1 − ρ·L.
        if self.rho == 0.0 { values.to_vec() } else { multiplied(values, &[self.rho]) }
    }
}
