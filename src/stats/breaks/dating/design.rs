//! The regression that dates a break: Harvey and Leybourne (2014), section 2, and the dynamic
//! regression of their section 4, which is equation 10 of Chang and Perron (2017).

use crate::stats::numeric::{Candidates, multiplied};
use crate::stats::{Change, Error, Result};

/// A regressor that is zero up to a break at position k.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// 1 at t = k + 1.
    Pulse,
    /// 1 for t > k.
    Step,
    /// t − k for t > k.
    Ramp,
}

impl Shape {
    pub(crate) fn column(self, n: usize, position: usize) -> Vec<f64> {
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Design {
    pub(crate) change: Change,
    /// The series and its regressors are quasi-differenced by this much.
    pub(crate) rho: f64,
    /// Whether the lagged series is a regressor. If so, `rho` is 0.
    pub(crate) dynamic: bool,
}

impl Design {
    pub(crate) fn levels(change: Change) -> Self {
        Self { change, rho: 0.0, dynamic: false }
    }

    /// The regressors that each break adds.
    pub(crate) fn shapes(self) -> &'static [Shape] {
        use Shape::{Pulse, Ramp, Step};
        match (self.change, self.dynamic) {
            (Change::Mean | Change::Level, false) => &[Step],
            (Change::Slope, false) => &[Ramp],
            (Change::Both, false) => &[Step, Ramp],
            (Change::Mean | Change::Level, true) => &[Pulse, Step],
            (Change::Slope | Change::Both, true) => &[Pulse, Step, Ramp],
        }
    }

    /// The fixed regressors, as shapes at position 0. The pulse takes out the first observation,
    /// which has no lag.
    pub(crate) fn base(self) -> &'static [Shape] {
        let all = &[Shape::Pulse, Shape::Step, Shape::Ramp];
        &all[usize::from(!self.dynamic)..2 + self.change.degree()]
    }

    /// The coefficients of the regression with `count` breaks.
    pub(crate) fn coefficients(self, count: usize) -> usize {
        self.base().len() + usize::from(self.dynamic) + count * self.shapes().len()
    }

    /// The first position at which a break can be told from the fixed regressors.
    pub(crate) fn earliest(self) -> usize {
        if self.change == Change::Slope { self.shapes().len().max(2) } else { self.shapes().len() }
    }

    pub(crate) fn candidates(self, n: usize, trim: f64, spacing: f64) -> Result<Candidates> {
        let mut candidates = Candidates::new(n, trim, self.shapes().len())?.spaced(n, spacing)?;
        candidates.first = candidates.first.max(self.earliest());
        if candidates.first > candidates.last {
            return Err(Error::too_few(format!("{n} observations are too few for a break")));
        }
        Ok(candidates)
    }

    pub(crate) fn quasi_difference(self, values: &[f64]) -> Vec<f64> {
        if self.rho == 0.0 { values.to_vec() } else { multiplied(values, &[self.rho]) }
    }
}
