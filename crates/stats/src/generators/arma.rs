//! The autoregressive moving-average (ARMA) filter, which turns a series x into
//! y_t = φ_1·y_{t−1} + … + x_t + θ_1·x_{t−1} + …, taking all values before the first as zero. With
//! the lag operator L, that is (1 − φ_1·L − …)·y_t = (1 + θ_1·L + …)·x_t. Simulations apply it to
//! noise, and users' scripts to any series.

use crate::numeric::{apply_inverse, multiplied, negated};
use crate::{Error, Result};

const MAX_COEFFICIENTS: usize = 1000;

/// An ARMA filter, with both polynomials stored in the form 1 − c_1·L − … .
pub struct ArmaFilter {
    /// The coefficients φ; empty if they are all zero.
    pub(super) ar: Vec<f64>,
    /// The coefficients θ, negated.
    ma: Vec<f64>,
}

impl ArmaFilter {
    /// The filter with the coefficients φ in `ar` and θ in `ma`. Fails if they are too many or not
    /// finite.
    pub fn new(ar: &[f64], ma: &[f64]) -> Result<Self> {
        for (argument, coefficients) in [("ar", ar), ("ma", ma)] {
            if coefficients.len() > MAX_COEFFICIENTS || coefficients.iter().any(|c| !c.is_finite())
            {
                let message =
                    format!("`{argument}` must be at most {MAX_COEFFICIENTS} finite numbers");
                return Err(Error::invalid(argument, message));
            }
        }
        let ar = if ar.iter().all(|&coefficient| coefficient == 0.0) { &[] } else { ar };
        Ok(Self { ar: ar.to_vec(), ma: negated(ma) })
    }

    /// Filters `values`, reusing their memory where it can.
    pub fn apply(&self, mut values: Vec<f64>) -> Vec<f64> {
        // Multiply by the moving-average polynomial, and then divide by the autoregressive one.
        if !self.ma.is_empty() {
            values = multiplied(&values, &self.ma);
        }
        apply_inverse(&self.ar, &mut values);
        values
    }
}
