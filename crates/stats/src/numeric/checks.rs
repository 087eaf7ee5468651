//! Validation of the data and options of a statistical method, which gives an error for input that
//! cannot be analysed at all: missing values, a constant series, an exact fit, too short a sample.
//!
//! `argument` is always the name by which the error message refers to the input or option.

use super::vector::sum_of_squares;
use crate::{Error, Result};

/// Data are refused if a value exceeds `LARGEST` in magnitude, or if they vary by less than
/// `SMALLEST`. Sums of their fourth powers could then overflow or vanish.
const LARGEST: f64 = 1e60;
const SMALLEST: f64 = 1e-60;
/// Residuals below this share of the data's size are only the rounding error of an exact fit.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// Refuses missing, infinite and absurdly large values in the input named `argument`.
pub fn check_finite(argument: &'static str, data: &[f64]) -> Result<()> {
    finite_squares(argument, data).map(drop)
}

/// Returns the sum of squares of `data`, or the error that [`check_finite`] describes.
fn finite_squares(argument: &'static str, data: &[f64]) -> Result<f64> {
    let total = sum_of_squares(data);
    // A small enough total clears every value at once. A NaN, which marks a missing value, fails
    // both this comparison and the search that follows.
    if total <= LARGEST * LARGEST {
        return Ok(total);
    }
    let Some(index) = data.iter().position(|value| !(-LARGEST..=LARGEST).contains(value)) else {
        return Ok(total);
    };
    let fault = match data[index] {
        value if value.is_nan() => "missing",
        value if value.is_infinite() => "infinite",
        _ => "too large to compute with; rescale the series",
    };
    Err(Error::invalid(argument, format!("observation {} of `{argument}` is {fault}", index + 1)))
}

/// Refuses an input that fails [`check_finite`], has fewer than two values, or is constant.
pub fn check_varies(argument: &'static str, data: &[f64]) -> Result<()> {
    varying_squares(argument, data).map(drop)
}

/// Makes the checks of [`check_varies`], and returns the sum of squares of the data.
pub(crate) fn varying_squares(argument: &'static str, data: &[f64]) -> Result<f64> {
    let total = finite_squares(argument, data)?;
    check_can_vary(argument, data.len())?;
    let first = data[0];
    let differs = |least: f64| data.iter().any(|value| (value - first).abs() > least);
    // Values that differ from the first by no more than its rounding error count as constant.
    let noise = ROUNDING * first.abs();
    if differs(noise.max(SMALLEST)) {
        Ok(total)
    } else if differs(noise) {
        let message = format!("`{argument}` is too small to compute with; rescale the series");
        Err(Error::invalid(argument, message))
    } else {
        Err(Error::degenerate(format!("`{argument}` is constant")))
    }
}

/// Refuses a length `n` below 2.
pub(crate) fn check_can_vary(argument: &'static str, n: usize) -> Result<()> {
    if n < 2 {
        return Err(Error::too_few(format!("`{argument}` has fewer than 2 observations")));
    }
    Ok(())
}

/// Whether a residual sum of squares is no more than the rounding error of `data`.
pub fn is_rounding_error(rss: f64, data: &[f64]) -> bool {
    is_rounding_error_of(rss, sum_of_squares(data))
}

/// Whether `rss` is no more than the rounding error of data whose sum of squares is `total`.
pub(crate) fn is_rounding_error_of(rss: f64, total: f64) -> bool {
    rss <= ROUNDING * ROUNDING * total
}

/// Refuses an exact fit. `model` completes "the series is exactly …", as "a linear trend" does.
pub(crate) fn check_residuals(residuals: &[f64], data: &[f64], model: &str) -> Result<()> {
    check_residual_squares(sum_of_squares(residuals), sum_of_squares(data), model)
}

/// Refuses an exact fit, as [`check_residuals`] does, given the sums of squares of the residuals
/// (`rss`) and of the data (`total`).
pub(crate) fn check_residual_squares(rss: f64, total: f64, model: &str) -> Result<()> {
    if is_rounding_error_of(rss, total) {
        let message = format!("the series is exactly {model}, which leaves nothing to analyse");
        return Err(Error::degenerate(message));
    }
    Ok(())
}

/// Refuses a confidence level that does not lie strictly between 0 and 1.
pub fn check_level(level: f64) -> Result<()> {
    if level > 0.0 && level < 1.0 {
        return Ok(());
    }
    let message = format!("`level` must lie between 0 and 1, as 0.95 does, but is {level}");
    Err(Error::invalid("level", message))
}

/// Refuses a regression of `y` whose residual sum of squares `rss` is only rounding error.
pub(crate) fn check_inexact(rss: f64, y: &[f64]) -> Result<()> {
    if is_rounding_error(rss, y) {
        return Err(Error::degenerate("the model fits `y` exactly, which leaves no errors"));
    }
    Ok(())
}

/// Refuses a count above `most` in the option named `argument`.
pub(crate) fn check_at_most(argument: &'static str, count: usize, most: usize) -> Result<()> {
    if count <= most {
        return Ok(());
    }
    Err(Error::invalid(argument, format!("`{argument}` must be at most {most}, not {count}")))
}

/// Refuses a sample of `n` observations if n < `needed`. `purpose` completes the message "…
/// observations are too few", as "to estimate a trend" would.
pub fn check_enough(n: usize, needed: usize, purpose: &str) -> Result<()> {
    if n >= needed {
        return Ok(());
    }
    Err(Error::too_few(format!("{n} observations are too few {purpose}; it takes {needed}")))
}
