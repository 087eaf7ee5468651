//! The distribution of the Dickey–Fuller t ratio, from MacKinnon's response surfaces, for one series
//! or for the residuals of a regression among several.
//!
//! The p-value is asymptotic: Φ of a polynomial in the statistic (MacKinnon 1994). The critical
//! values are polynomials in 1/n (MacKinnon 2010).

use std::sync::LazyLock;

use super::adf::UnitRootTest;
use crate::stats::Trend;
use crate::stats::numeric::normal_cdf;
use crate::stats::tools::quantiles::keyed_rows;

/// The most series that the surfaces cover. Without a constant it is one.
pub(crate) const MOST_SERIES: usize = 6;

static SURFACES: LazyLock<Vec<(Vec<f64>, Vec<f64>)>> =
    LazyLock::new(|| keyed_rows(include_str!("../../../assets/quantiles/mackinnon.txt")).collect());

/// From its constant on.
fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

impl UnitRootTest {
    /// A t ratio from `n` observations of what `trend` and the others leave of one of so many `series`.
    pub(crate) fn dickey_fuller(
        statistic: f64,
        (trend, series): (Trend, usize),
        lags: usize,
        n: usize,
    ) -> Self {
        let keys = [trend.terms() as f64, series as f64];
        let (_, row) = SURFACES.iter().find(|row| row.0 == keys).expect("the caller checks that");
        // The polynomials turn at the ends of their range, where p is below 1e-20 or above 0.99. A
        // normal tail continues them.
        let inside = statistic.clamp(row[0], row[1]);
        let coefficients = if inside <= row[2] { &row[3..6] } else { &row[6..10] };
        let p_value = normal_cdf(polynomial(coefficients, inside) + (statistic - inside));
        let critical_values = [10, 14, 18].map(|at| polynomial(&row[at..at + 4], 1.0 / n as f64));
        Self { statistic, p_value, critical_values, lags, n }
    }
}
