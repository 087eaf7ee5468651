//! Fits ARMA models without a constant by conditional least squares, and chooses the autoregressive
//! order p by AIC or BIC. Tests of how often a series must be differenced use it to remove the
//! short-run autocorrelation.
//!
//! The model is a(L)·x_t = b(L)·ε_t, for the lag operator L, and the fit minimises Σ ε_t². This is
//! equation 3.1 of Iacone, Leybourne and Taylor (2019), with the first p observations used only as
//! lags. A pure autoregression is a linear regression; `moving_average.rs` fits the other models.

use super::moving_average;
use crate::numeric::*;
use crate::tools::least_squares::least_squares;
use crate::{ArOrder, Error, Result};

const MAX_AR: usize = 50;
const MAX_MA: usize = 10;

/// A fit of a(L)·x = b(L)·ε. Both polynomials have the form 1 − c_1·L − … .
pub(crate) struct ArmaFit {
    /// The coefficients c_1, c_2, … of a.
    pub(crate) ar: Vec<f64>,
    /// The coefficients c_1, c_2, … of b.
    pub(crate) ma: Vec<f64>,
    pub(crate) residuals: Vec<f64>,
    /// The residual sum of squares.
    pub(crate) rss: f64,
}

impl ArmaFit {
    /// Subtracts the residuals' mean and updates `rss`, which becomes 0 if they were constant.
    pub(crate) fn center_residuals(&mut self) {
        let rss = center(&mut self.residuals);
        self.rss = if is_rounding_error_of(rss, self.rss) { 0.0 } else { rss };
    }
}

/// The orders of a model, or how to choose them.
#[derive(Clone, Copy)]
pub(crate) struct ArmaOrders {
    /// The autoregressive order, or the highest that a criterion may choose.
    pub(crate) longest: usize,
    rule: ArOrder,
    /// The moving-average order, which is always fixed.
    ma: usize,
}

impl ArmaOrders {
    pub(crate) fn new(ar: ArOrder, max_ar: usize, ma: usize) -> Result<Self> {
        let (argument, longest) = match ar {
            ArOrder::Fixed(order) => ("ar", order),
            ArOrder::Bic | ArOrder::Aic => ("max_ar", max_ar),
        };
        check_at_most(argument, longest, MAX_AR)?;
        check_at_most("ma", ma, MAX_MA)?;
        Ok(Self { longest, rule: ar, ma })
    }

    /// Fits the model to the values, after choosing its autoregressive order if that is not fixed.
    pub(crate) fn fit(self, values: Vec<f64>) -> Result<ArmaFit> {
        let Self { longest, rule, ma } = self;
        // The lags use up `longest` observations. Each coefficient needs two more, and four are
        // spare.
        let needed = longest + 2 * (longest + ma) + 4;
        if values.len() < needed {
            let missing = needed - values.len();
            return Err(Error::too_few(format!(
                "too few observations for a test with ARMA({longest}, {ma}) errors: \
                 it needs {missing} more"
            )));
        }
        let order = match rule {
            ArOrder::Fixed(order) => order,
            _ => best_order(&values, longest, ma, rule)?,
        };
        if order + ma == 0 {
            let rss = sum_of_squares(&values);
            return Ok(ArmaFit { ar: Vec::new(), ma: Vec::new(), residuals: values, rss });
        }
        fit_order(&values, order, ma)
    }
}

/// Returns the autoregressive order up to `longest` with the lowest AIC or BIC. All orders are
/// compared on the same observations.
fn best_order(values: &[f64], longest: usize, ma: usize, rule: ArOrder) -> Result<usize> {
    let n = (values.len() - longest) as f64;
    let penalty = if rule == ArOrder::Aic { 2.0 } else { libm::log(n) };
    let (mut lowest_criterion, mut chosen) = (f64::MAX, 0);
    for order in 0..=longest {
        let rss = fit_order(&values[longest - order..], order, ma)?.rss;
        let criterion = n * libm::log(rss / n) + order as f64 * penalty;
        if criterion < lowest_criterion {
            (lowest_criterion, chosen) = (criterion, order);
        }
    }
    Ok(chosen)
}

/// Fits an ARMA(`ar`, `ma`) model, and refuses a series that the autoregression fits exactly.
fn fit_order(values: &[f64], ar: usize, ma: usize) -> Result<ArmaFit> {
    let exact = || Error::degenerate("the series follows an autoregression exactly, with no noise");
    let current = &values[ar..];
    let lags: Vec<&[f64]> = (1..=ar).map(|lag| &values[ar - lag..values.len() - lag]).collect();
    let (coefficients, residuals) = match lags[..] {
        // A single lag has a closed form, which is quicker than the general regression.
        [lag]
            if let squares = sum_of_squares(lag)
                && squares > 0.0 =>
        {
            let coefficient = dot(lag, current) / squares;
            (vec![coefficient], plus_scaled(current, -coefficient, lag))
        }
        _ => {
            let fit = least_squares(current, &lags).map_err(|_| exact())?;
            (fit.coefficients, fit.residuals)
        }
    };
    let rss = sum_of_squares(&residuals);
    if is_rounding_error(rss, current) {
        return Err(exact());
    }
    if ma > 0 {
        return moving_average::fit(current, &lags, ma);
    }
    Ok(ArmaFit { ar: coefficients, ma: Vec::new(), residuals, rss })
}
