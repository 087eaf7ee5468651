//! The recursion (1 − φ_1·L − …)·y_t = (1 + θ_1·L + …)·x_t, started from zero.

use crate::stats::numeric::{apply_inverse, multiplied, negated};
use crate::stats::{Error, Result};

const MAX_COEFFICIENTS: usize = 1000;

pub(crate) struct Arma {
    /// Both in the form 1 − c_1·L − … .
    pub(super) ar: Vec<f64>,
    ma: Vec<f64>,
}

impl Arma {
    pub(crate) fn new(ar: &[f64], ma: &[f64]) -> Result<Self> {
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

    pub(crate) fn of(&self, mut values: Vec<f64>) -> Vec<f64> {
        if !self.ma.is_empty() {
            values = multiplied(&values, &self.ma);
        }
        apply_inverse(&self.ar, &mut values);
        values
    }
}
