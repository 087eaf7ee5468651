//! The truncated fractional difference of a series x_0, x_1, …, for any real order d:
//!
//! Δ^d x_t = (1 − L)^d x_t = Σ_{j≤t} π_j·x_{t−j}, where π_0 = 1 and π_j = π_{j−1}·(j − 1 − d)/j.
//!
//! L is the lag operator, and values before the sample are zero. The nearest whole order is applied
//! by plain differences or running sums, and the remaining fraction by a [`Filter`], which computes
//! the sums over j by fast Fourier transform.

use std::sync::Arc;

use super::checks::check_finite;
use super::filter::Filter;
use super::table_cache::cached_table;
use super::vector::{add_scaled, cumulate};
use crate::{Error, Result};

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

/// Returns the fractional difference (1 − L)^d of the data, taking all earlier values as zero.
///
/// The result is as long as the data, whose mean is not removed. A negative `d` integrates.
///
/// # Errors
///
/// Fails if a value is not finite, or `d` lies outside −20 to 20.
///
/// # Example
///
/// ```
/// use fracpipe::stats::frac_diff;
///
/// assert_eq!(frac_diff(&[1.0, 3.0, 6.0], 1.0)?, [1.0, 2.0, 3.0]);
/// // The response to an impulse is the filter's weights.
/// let weights = frac_diff(&[1.0, 0.0, 0.0], 0.5)?;
/// assert!((weights[1] + 0.5).abs() < 1e-12 && (weights[2] + 0.125).abs() < 1e-12);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Hosking (1981), "Fractional differencing", *Biometrika* 68, 165–176.
pub fn frac_diff(data: &[f64], d: f64) -> Result<Vec<f64>> {
    check_finite("y", data)?;
    check_order("d", d)?;
    Ok(Differencer::new(d, data.len()).of(data))
}

/// Refuses an order `d` so large that its filter could overflow. `argument` names it in the error.
pub fn check_order(argument: &'static str, d: f64) -> Result<()> {
    if (-MAX_ORDER..=MAX_ORDER).contains(&d) {
        return Ok(());
    }
    let message = format!("`{argument}` must lie between -{MAX_ORDER} and {MAX_ORDER}, not {d}");
    Err(Error::invalid(argument, message))
}

/// The operator Δ^d, prepared for series of one length. A whole `d` involves no Fourier transform.
pub struct Differencer {
    pub(crate) d: f64,
    /// round(d).
    whole: i32,
    /// The filter for d − round(d). It is `None` if d is whole, or the length is at most 1.
    fraction: Option<Arc<Filter>>,
}

impl Differencer {
    /// Prepares Δ^d for `n` observations. The filter, of about 2n numbers, is kept in a
    /// process-wide cache, so that later calls with the same fraction and length share it.
    pub fn new(d: f64, n: usize) -> Self {
        let make = |part: f64| cached_table((part.to_bits(), n), 2 * n, || Self::filter(part, n));
        Self { d, whole: d.round() as i32, fraction: Self::fraction(d, n).map(make) }
    }

    /// Prepares Δ^d without the cache, for an estimated order that is unlikely to be needed again.
    pub fn unshared(d: f64, n: usize) -> Self {
        Self {
            d,
            whole: d.round() as i32,
            fraction: Self::fraction(d, n).map(|part| Arc::new(Self::filter(part, n))),
        }
    }

    /// Returns d − round(d), or `None` if that part needs no filter.
    fn fraction(d: f64, n: usize) -> Option<f64> {
        Some(d - d.round()).filter(|&part| part != 0.0 && n > 1)
    }

    fn filter(d: f64, n: usize) -> Filter {
        Filter::new(&fractional_weights(d, n))
    }

    /// Replaces the values by their fractional difference.
    pub fn apply(&self, values: &mut [f64]) {
        // Differencing first and cumulating last keeps a trend's large values, and the rounding
        // error that they would cause, out of the Fourier transform.
        for _ in 0..self.whole {
            let earlier = values.to_vec();
            add_scaled(values.get_mut(1..).unwrap_or_default(), -1.0, &earlier);
        }
        self.fraction.iter().for_each(|filter| filter.apply_in_place(values));
        (self.whole..0).for_each(|_| cumulate(values));
    }

    /// Returns the fractional difference of `data` as a new vector.
    pub fn of(&self, data: &[f64]) -> Vec<f64> {
        let mut values = data.to_vec();
        self.apply(&mut values);
        values
    }
}

/// Returns Δ^d of the data, as [`frac_diff`] does, without checking the data or caching the filter.
pub fn fractional_difference(data: &[f64], d: f64) -> Vec<f64> {
    Differencer::unshared(d, data.len()).of(data)
}
