//! The model from which the bootstrap of the sup-Wald test draws: fractional noise with one short-run
//! term around a linear trend, fitted by conditional least squares over d.

use super::sup_wald::{HIGHEST_ESTIMATE, differenced_line};
use crate::stats::numeric::*;
use crate::stats::tools::bootstrap::Wild;
use crate::stats::tools::least_squares::{Basis, polynomial_residuals};
use crate::stats::tools::spectrum::first_autocorrelation;

/// A root that is nearer to 1 trades places with d.
const LARGEST_ROOT: f64 = 0.7;
/// The sum of squares has local minima, so it is first scanned in this many steps.
const STEPS: usize = 15;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Term {
    Ar,
    Ma,
}

/// The test does not depend on the trend, so the draws have none.
pub(super) fn null_model(data: &[f64], term: Term) -> Wild {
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
    let step = HIGHEST_ESTIMATE / STEPS as f64;
    let best =
        step * first_largest((0..=STEPS).map(|point| 1.0 / rss(step * point as f64))).0 as f64;
    let d = minimise(rss, (best - step).max(0.0), (best + step).min(HIGHEST_ESTIMATE)).at;
    let (differences, [ar, ma]) = differenced(d);
    Wild::new(&differences, d, &ar, &ma)
}

/// The model with whichever term fits better.
pub(crate) fn better_null_model(data: &[f64]) -> (Wild, Term) {
    let [ar, ma] = [Term::Ar, Term::Ma].map(|term| (null_model(data, term), term));
    if sum_of_squares(ma.0.shocks()) < sum_of_squares(ar.0.shocks()) { ma } else { ar }
}

impl Term {
    /// The autoregressive and the moving-average polynomial with this first autocorrelation.
    fn polynomials(self, correlation: f64) -> [Vec<f64>; 2] {
        match self {
            Self::Ar => [vec![correlation.min(LARGEST_ROOT)], Vec::new()],
            Self::Ma => {
                let most = LARGEST_ROOT / (1.0 + LARGEST_ROOT * LARGEST_ROOT);
                let r = correlation.clamp(-most, most);
                [Vec::new(), vec![-2.0 * r / (1.0 + (1.0 - 4.0 * r * r).sqrt())]]
            }
        }
    }
}
