//! Fits the model without a break from which `trend_break_test`, a test for a change in the slope
//! of a trend, makes its bootstrap draws.
//!
//! The model is a linear trend plus errors whose fractional difference (1 − L)^d, for the lag
//! operator L, is an AR(1) or an MA(1) process. That autoregressive or moving-average part is the
//! *short-run term*, and the *shocks* are its innovations. The order d, from 0 to
//! `HIGHEST_ESTIMATE` (1.5), minimises the sum of squared shocks. At each d, the short-run
//! coefficient matches the first autocorrelation of the d-th differences. The result is a
//! `WildBootstrap`, which makes new series by giving the fitted shocks random signs and running
//! them through the model.

use super::sup_wald::{HIGHEST_ESTIMATE, differenced_line};
use crate::numeric::*;
use crate::tools::bootstrap::WildBootstrap;
use crate::tools::least_squares::{Basis, polynomial_residuals};
use crate::tools::spectrum::first_autocorrelation;

/// The cap on the short-run coefficient c in 1 − c·L. With c nearer to 1, that factor is so like a
/// difference that it cannot be told from a change of 1 in d.
const LARGEST_ROOT: f64 = 0.7;
/// The sum of squares has local minima in d, so it is first scanned on a grid of this many
/// intervals.
const SCAN_INTERVALS: usize = 15;

/// The kind of the model's one short-run term.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ShortRunTerm {
    /// Autoregressive.
    Ar,
    /// Moving-average.
    Ma,
}

/// Fits the model with this short-run `term` to `data`, and returns its bootstrap. The test
/// statistic does not depend on the trend, so the draws have none.
pub(super) fn null_model(data: &[f64], term: ShortRunTerm) -> WildBootstrap {
    let residuals = polynomial_residuals(data, 1);
    // The d-th differences of the detrended data, net of the d-th differences of a constant and
    // time, and the short-run coefficients that fit them.
    let differenced = |d: f64| {
        let mut differences = fractional_difference(&residuals, d);
        if let Ok(line) = Basis::new(&differenced_line(d, data.len())) {
            line.project_out(&mut differences);
        }
        let polynomials = term.polynomials(first_autocorrelation(&differences));
        (differences, polynomials)
    };
    let rss = |d: f64| {
        let (differences, [ar, ma]) = differenced(d);
        // The shocks are the differences times the AR polynomial, divided by the MA polynomial.
        sum_of_squares(&divided(&multiplied(&differences, &ar), &ma))
    };
    let step = HIGHEST_ESTIMATE / SCAN_INTERVALS as f64;
    // The grid point with the least sum of squares is refined between its two neighbours.
    let (best_point, _) =
        first_largest((0..=SCAN_INTERVALS).map(|point| 1.0 / rss(step * point as f64)));
    let rough_d = step * best_point as f64;
    let d = minimise(rss, (rough_d - step).max(0.0), (rough_d + step).min(HIGHEST_ESTIMATE)).at;
    let (differences, [ar, ma]) = differenced(d);
    WildBootstrap::new(&differences, d, &ar, &ma)
}

/// Fits the model with each kind of short-run term, and returns the bootstrap and the term of the
/// fit with the smaller sum of squared shocks.
pub(crate) fn better_null_model(data: &[f64]) -> (WildBootstrap, ShortRunTerm) {
    let [ar, ma] = [ShortRunTerm::Ar, ShortRunTerm::Ma].map(|term| null_model(data, term));
    if sum_of_squares(ma.shocks()) < sum_of_squares(ar.shocks()) {
        (ma, ShortRunTerm::Ma)
    } else {
        (ar, ShortRunTerm::Ar)
    }
}

impl ShortRunTerm {
    /// The autoregressive and the moving-average coefficients of a process with this term and this
    /// first autocorrelation. Each list is empty, or holds the c of 1 − c·L.
    fn polynomials(self, correlation: f64) -> [Vec<f64>; 2] {
        match self {
            Self::Ar => [vec![correlation.min(LARGEST_ROOT)], Vec::new()],
            Self::Ma => {
                // An MA(1) has the autocorrelation r = −c/(1 + c²). This takes the invertible
                // solution.
                let limit = LARGEST_ROOT / (1.0 + LARGEST_ROOT * LARGEST_ROOT);
                let r = correlation.clamp(-limit, limit);
                [Vec::new(), vec![-2.0 * r / (1.0 + (1.0 - 4.0 * r * r).sqrt())]]
            }
        }
    }
}
