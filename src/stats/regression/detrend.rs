//! The residuals from a least-squares polynomial in time.

use crate::stats::numeric::{check_at_most, check_finite, is_rounding_error, sum_of_squares};
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::{Error, Result, options};

const MAX_DEGREE: usize = 20;

options! {
    /// The options of [`detrend`].
    DetrendOptions {
        /// The degree of the polynomial: 0 removes the mean, and 1 a linear trend.
        degree: usize = 1,
    }
}

/// The data less a polynomial trend. An exact trend leaves exact zeros.
pub fn detrend(data: &[f64], options: &DetrendOptions) -> Result<Vec<f64>> {
    let (n, degree) = (data.len(), options.degree);
    check_finite("y", data)?;
    check_at_most("degree", degree, MAX_DEGREE)?;
    if n < degree + 2 {
        let message = format!("{n} observations are too few for a trend of degree {degree}");
        return Err(Error::too_few(message));
    }
    let mut residuals = polynomial_residuals(data, degree);
    if is_rounding_error(sum_of_squares(&residuals), data) {
        residuals.fill(0.0);
    }
    Ok(residuals)
}
