//! The distribution of the Dickey–Fuller t ratio, from MacKinnon's response surfaces.
//!
//! The p-value is asymptotic: Φ of a polynomial in the statistic (MacKinnon 1994). The critical
//! values are polynomials in 1/n (MacKinnon 2010).

use crate::stats::Trend;
use crate::stats::numeric::normal_cdf;

/// All polynomials start at their constant.
struct Surface {
    /// Where the polynomials turn, and stop being of use.
    range: (f64, f64),
    /// Where `left` hands over to `right`.
    switch: f64,
    left: [f64; 3],
    right: [f64; 4],
    /// At 10%, 5% and 1%.
    critical: [[f64; 4]; 3],
}

/// By the number of deterministic terms.
const SURFACES: [Surface; 3] = [
    Surface {
        range: (-19.04, f64::INFINITY),
        switch: -1.04,
        left: [0.6344, 1.2378, 0.032496],
        right: [0.4797, 0.93557, -0.06999, 0.033066],
        critical: [
            [-1.61682, 0.2656, -2.714, 25.364],
            [-1.941, -0.2686, -3.365, 31.223],
            [-2.56574, -2.2358, -3.627, 0.0],
        ],
    },
    Surface {
        range: (-18.83, 2.74),
        switch: -1.61,
        left: [2.1659, 1.4412, 0.038269],
        right: [1.7339, 0.93202, -0.12745, -0.010368],
        critical: [
            [-2.56677, -1.5384, -2.809, 0.0],
            [-2.86154, -2.8903, -4.234, -40.04],
            [-3.43035, -6.5393, -16.786, -79.433],
        ],
    },
    Surface {
        range: (-16.18, 0.7),
        switch: -2.89,
        left: [3.2512, 1.6047, 0.049588],
        right: [2.5261, 0.61654, -0.37956, -0.060285],
        critical: [
            [-3.12705, -2.5856, -3.925, -22.38],
            [-3.41049, -4.3904, -9.036, -45.374],
            [-3.95877, -9.0531, -28.428, -134.155],
        ],
    },
];

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// Beyond a surface's range, where p is below 1e-20 or above 0.99, a normal tail continues it.
pub(super) fn p_value(statistic: f64, trend: Trend) -> f64 {
    let surface = &SURFACES[trend.terms()];
    let inside = statistic.clamp(surface.range.0, surface.range.1);
    let coefficients: &[f64] =
        if inside <= surface.switch { &surface.left } else { &surface.right };
    normal_cdf(polynomial(coefficients, inside) + (statistic - inside))
}

/// The critical values at 10%, 5% and 1% for a regression on `n` observations.
pub(super) fn critical_values(trend: Trend, n: usize) -> [f64; 3] {
    SURFACES[trend.terms()].critical.map(|surface| polynomial(&surface, 1.0 / n as f64))
}
