//! The truncated fractional difference Δ^d x_t = Σ_{j<t} π_j·x_{t−j}, where π_0 = 1 and
//! π_j = π_{j−1}·(j − 1 − d)/j.

use std::sync::Arc;

use super::checks::check_finite;
use super::filter::Filter;
use super::shelf::shared;
use super::vector::cumulate;
use crate::stats::{Error, Result};

const MAX_ORDER: f64 = 20.0;

/// The first `n` coefficients of (1 − L)^d.
pub(crate) fn fractional_weights(d: f64, n: usize) -> Vec<f64> {
    let mut weight = 1.0;
    let next = |j: usize| {
        let current = weight;
        weight *= (j as f64 - d) / (j + 1) as f64;
        current
    };
    (0..n).map(next).collect()
}

/// The fractional difference (1 − L)^d of the data, taking all earlier values as zero.
///
/// The mean is not removed. A negative `d` integrates.
pub fn frac_diff(data: &[f64], d: f64) -> Result<Vec<f64>> {
    check_finite("y", data)?;
    check_order("d", d)?;
    Ok(Differencer::new(d, data.len()).of(data))
}

/// Refuses an order of integration so large that its filter could overflow.
pub(crate) fn check_order(argument: &'static str, d: f64) -> Result<()> {
    if (-MAX_ORDER..=MAX_ORDER).contains(&d) {
        return Ok(());
    }
    let message = format!("`{argument}` must lie between -{MAX_ORDER} and {MAX_ORDER}, not {d}");
    Err(Error::invalid(argument, message))
}

/// Δ^d, ready for series of one length. It is exact at a whole `d`.
pub(crate) struct Differencer {
    pub(crate) d: f64,
    /// What is left of d once it is rounded, if anything.
    fraction: Option<Arc<Filter>>,
}

impl Differencer {
    pub(crate) fn new(d: f64, n: usize) -> Self {
        let make = |part: f64| shared((part.to_bits(), n), 2 * n, || Self::filter(part, n));
        Self { d, fraction: Self::fraction(d, n).map(make) }
    }

    /// For an order that came from the data, which no other plan will ask for.
    pub(crate) fn unshared(d: f64, n: usize) -> Self {
        Self { d, fraction: Self::fraction(d, n).map(|part| Arc::new(Self::filter(part, n))) }
    }

    fn fraction(d: f64, n: usize) -> Option<f64> {
        Some(d - d.round()).filter(|&part| part != 0.0 && n > 1)
    }

    fn filter(d: f64, n: usize) -> Filter {
        Filter::new(&fractional_weights(d, n))
    }

    pub(crate) fn apply(&self, values: &mut [f64]) {
        // Differencing first and cumulating last keeps large values out of the transform.
        let whole = self.d.round();
        for _ in 0..whole.max(0.0) as usize {
            let mut previous = 0.0;
            for value in values.iter_mut() {
                (*value, previous) = (*value - previous, *value);
            }
        }
        self.fraction.iter().for_each(|filter| filter.apply_in_place(values));
        (0..(-whole).max(0.0) as usize).for_each(|_| cumulate(values));
    }

    /// [`Self::apply`] on a copy.
    pub(crate) fn of(&self, data: &[f64]) -> Vec<f64> {
        let mut values = data.to_vec();
        self.apply(&mut values);
        values
    }
}

/// Δ^d of one series that is already checked.
pub(crate) fn fractional_difference(data: &[f64], d: f64) -> Vec<f64> {
    Differencer::unshared(d, data.len()).of(data)
}
