//! Removes a polynomial trend from a series: the residuals of its regression on 1, t, …, t^degree.

use crate::numeric::{check_at_most, check_finite, is_rounding_error, sum_of_squares};
use crate::tools::least_squares::polynomial_residuals;
use crate::{Error, Result, options};

const MAX_DEGREE: usize = 20;

options! {
    /// The options of [`detrend`].
    DetrendOptions {
        /// The degree of the polynomial: 0 removes the mean, and 1 a linear trend.
        degree: usize = 1,
    }
}

/// Subtracts the least-squares polynomial in time from `data`.
///
/// Data that lie on such a polynomial leave exact zeros, and not rounding error.
///
/// # Errors
///
/// Fails if the data are not finite, the degree exceeds 20, or there are fewer than `degree` + 2
/// observations.
///
/// # Example
///
/// ```
/// use fracpipe::stats::detrend;
///
/// // The line 10·t plus the pattern 1, −1, −1, 1, which has no mean and no slope.
/// let residuals = detrend(&[11.0, 19.0, 29.0, 41.0], &Default::default())?;
/// for (residual, expected) in residuals.iter().zip([1.0, -1.0, -1.0, 1.0]) {
///     assert!((residual - expected).abs() < 1e-12);
/// }
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Frisch and Waugh (1933), "Partial time regressions as compared with individual trends",
/// *Econometrica* 1, 387–401.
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
