//! The p-value and critical values of the Dickey–Fuller t ratio, from MacKinnon's *response
//! surfaces*: polynomials fitted to simulated distributions. They cover tests of a unit root in one
//! series (`adf` and `phillips_perron`), and the test of cointegration that looks for a unit root
//! in the residuals of a regression among several series (`engle_granger`).
//!
//! The p-value is asymptotic: the normal distribution function of a polynomial in the statistic
//! (MacKinnon 1994). The critical values are polynomials in 1/n (MacKinnon 2010).

use std::sync::LazyLock;

use super::adf::UnitRootTest;
use crate::Trend;
use crate::numeric::normal_cdf;
use crate::tools::quantiles::keyed_rows;

/// The most series that the surfaces cover. For a regression without a constant they cover only
/// one.
pub(crate) const MOST_SERIES: usize = 6;

/// The surfaces, as pairs of a key and a row of numbers. The key is the number of deterministic
/// terms (0, 1 for a constant, or 2 with a linear trend) and the number of series. By index, a row
/// holds:
///
/// - at 0 and 1, the least and the greatest statistic that the p-value's polynomials cover;
/// - at 2, the statistic at which the left polynomial gives way to the right one;
/// - from 3 and from 6, the coefficients of those two polynomials;
/// - from 10, 14 and 18, the coefficients for the critical values at 10%, 5% and 1%.
static SURFACES: LazyLock<Vec<(Vec<f64>, Vec<f64>)>> =
    LazyLock::new(|| keyed_rows(include_str!("../../quantiles/mackinnon.txt")).collect());

/// Evaluates at `x` the polynomial with these coefficients, of which the first is the constant.
fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

impl UnitRootTest {
    /// Makes the result for a t ratio from a regression with `n` observations. `series` is 1 for a
    /// test of a unit root, and the number of series in the long-run relation for a test of
    /// cointegration. The surfaces must cover that number with this `trend`.
    pub(crate) fn dickey_fuller(
        statistic: f64,
        (trend, series): (Trend, usize),
        lags: usize,
        n: usize,
    ) -> Self {
        let keys = [trend.terms() as f64, series as f64];
        let (_, row) =
            SURFACES.iter().find(|(key, _)| *key == keys).expect("the caller checks that");
        let (least, greatest, switch) = (row[0], row[1], row[2]);
        // Beyond their range, where p is below 1e-20 or above 0.99, the polynomials would turn
        // back. So they are continued from its ends with a slope of 1.
        let inside = statistic.clamp(least, greatest);
        let coefficients = if inside <= switch { &row[3..6] } else { &row[6..10] };
        let p_value = normal_cdf(polynomial(coefficients, inside) + (statistic - inside));
        let critical_values = [10, 14, 18].map(|at| polynomial(&row[at..at + 4], 1.0 / n as f64));
        Self { statistic, p_value, critical_values, lags, n }
    }
}
