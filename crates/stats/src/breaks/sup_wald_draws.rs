//! Fits the model without a break from which `trend_break_test` makes its bootstrap draws.
//!
//! The model is a linear trend plus ARFIMA(1, d, 0) or ARFIMA(0, d, 1) errors: fractional noise of
//! order d, with one autoregressive or moving-average term. d minimises the sum of squared shocks, and
//! the short-run coefficient matches the first autocorrelation of the d-th differences. The result is
//! a `WildBootstrap` bootstrap, which makes new series by giving the fitted shocks random signs.

use super::sup_wald::{HIGHEST_ESTIMATE, differenced_line};
use crate::numeric::*;
use crate::tools::bootstrap::WildBootstrap;
use crate::tools::least_squares::{Basis, polynomial_residuals};
use crate::tools::spectrum::first_autocorrelation;

/// The cap on the short-run coefficient. A root nearer to 1 cannot be told from a change of 1 in d.
const LARGEST_ROOT: f64 = 0.7;
/// The sum of squares has local minima in d, so it is first scanned on a grid of this many intervals.
const SCAN_INTERVALS: usize = 15;

/// The kind of the model's one short-run term.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ShortRunTerm {
    /// Autoregressive.
    Ar,
    /// Moving-average.
    Ma,
}

/// Fits the model with this short-run `term` to `data`, and returns its bootstrap. The test statistic
/// does not depend on the trend, so the draws have none.
pub(super) fn null_model(data: &[f64], term: ShortRunTerm) -> WildBootstrap {
    let residuals = polynomial_residuals(data, 1);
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
        sum_of_squares(&divided(&multiplied(&differences, &ar), &ma))
    };
    let step = HIGHEST_ESTIMATE / SCAN_INTERVALS as f64;
    let (best_point, _) =
        first_largest((0..=SCAN_INTERVALS).map(|point| 1.0 / rss(step * point as f64)));
    let rough_d = step * best_point as f64;
    let d = minimise(rss, (rough_d - step).max(0.0), (rough_d + step).min(HIGHEST_ESTIMATE)).at;
    let (differences, [ar, ma]) = differenced(d);
    WildBootstrap::new(&differences, d, &ar, &ma)
}

/// Fits the model with each kind of short-run term, and returns the bootstrap and the term of the fit
/// with the smaller sum of squared shocks.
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
                // An MA(1) has the autocorrelation r = −c/(1 + c²). This takes the invertible solution.
                let limit = LARGEST_ROOT / (1.0 + LARGEST_ROOT * LARGEST_ROOT);
                let r = correlation.clamp(-limit, limit);
                [Vec::new(), vec![-2.0 * r / (1.0 + (1.0 - 4.0 * r * r).sqrt())]]
            }
        }
    }
}
