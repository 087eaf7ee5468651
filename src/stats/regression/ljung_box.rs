//! The portmanteau test of Ljung and Box (1978): Q = n(n + 2)·Σ_{j≤lags} r_j²/(n − j), referred to
//! a chi-squared distribution with one degree of freedom fewer for each fitted parameter.

use crate::stats::numeric::chi_squared_tail;
use crate::stats::{Error, Result, autocorrelations, options};

options! {
    /// Options of [`ljung_box`].
    LjungBoxOptions {
        /// The number of autocorrelations; if `None`, 10, and at most n/5.
        lags: Option<usize> = None,
        /// The number of dynamic parameters fitted, if the data are residuals.
        parameters: usize = 0,
    }
}

/// The result of [`ljung_box`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LjungBox {
    /// Q.
    pub statistic: f64,
    /// The probability of a larger one for white noise.
    pub p_value: f64,
    /// The number of autocorrelations.
    pub lags: usize,
    /// The degrees of freedom.
    pub df: usize,
}

/// Tests whether a series is white noise.
pub fn ljung_box(y: &[f64], options: &LjungBoxOptions) -> Result<LjungBox> {
    let lags = options.lags.unwrap_or((y.len() / 5).clamp(1, 10));
    let correlations = autocorrelations(y, lags)?;
    let df = lags.saturating_sub(options.parameters);
    if df == 0 {
        let fitted = options.parameters;
        let message = format!("`lags` must exceed the {fitted} fitted parameters, but is {lags}");
        return Err(Error::invalid("lags", message));
    }
    let n = y.len() as f64;
    let terms = correlations.iter().zip(1..=lags).map(|(r, lag)| r * r / (n - lag as f64));
    let statistic = n * (n + 2.0) * terms.sum::<f64>();
    Ok(LjungBox { statistic, p_value: chi_squared_tail(statistic, df as f64), lags, df })
}
