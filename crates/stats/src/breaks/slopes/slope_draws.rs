//! Bootstrap standard errors and p-values for the slopes of `regression_break`, a regression with
//! one break at an estimated date (Lazarová 2006, proposition 2.8 and theorem 3.2).
//!
//! Each draw of the errors is added to the fitted values, its break is dated again, and its slopes
//! are fitted at that date. Draws come eight at a time, one in each *lane* of a SIMD vector:
//! `draws.terms()[t][lane]` is error t of one draw.

use std::array::from_fn;

use nalgebra::DVector;

use super::design::{SlopeDesign, SlopeFit};
use super::regression_break::{DatedBreak, Slope};
use super::scan;
use crate::Result;
use crate::numeric::standard_deviation;
use crate::tools::bootstrap::{Resampler, bootstrap, upper_tail};

/// Returns the slopes before the break, those after it, and the later less the earlier.
/// `fit.change` has the opposite sign, the earlier less the later, so it is negated. The slopes in
/// `fit` are on orthonormal combinations of the regressors, and `unrotate` turns them into slopes
/// on the user's regressors.
fn slopes(design: &SlopeDesign, fit: &SlopeFit) -> [DVector<f64>; 3] {
    [&fit.later + &fit.change, fit.later.clone(), -&fit.change]
        .map(|rotated| &design.unrotate * rotated)
}

/// Bootstraps the slopes before the break, those after it, and the changes, in that order. `dated`
/// is the fit to the data `y`, and `resampler` draws series of errors that imitate the variance and
/// the autocorrelation of its residuals.
///
/// A standard error is the standard deviation of the `reps` draws. A p-value is (k + 1)/(reps + 1),
/// where k draws lie at least as far from the estimate as the estimate lies from zero.
pub(super) fn bootstrap_slopes(
    y: &[f64],
    dated: &DatedBreak,
    resampler: &dyn Resampler,
    reps: usize,
    seed: u64,
) -> Result<[Vec<Slope>; 3]> {
    let DatedBreak { design, fit, .. } = dated;
    // The signal is the fitted effect of the break, net of what a constant and the regressors
    // explain. Every fit removes the rest of the fitted values, which therefore cannot move a date.
    // So `date_breaks` dates the signal plus each draw, and gives for each lane the number of
    // observations before its break.
    let signal = &dated.signal();
    let draws = bootstrap(resampler, design.n, reps, seed, |draws| {
        let positions = scan::date_breaks(design, draws, signal).positions();
        from_fn(|lane| {
            let errors = draws.terms().iter().map(|term| term[lane]).zip(&fit.residuals);
            let draw: Vec<f64> =
                y.iter().zip(errors).map(|(y, (new, old))| y - old + new).collect();
            Some(slopes(design, &design.fit(&draw, positions[lane] as usize).ok()?))
        })
    })?;
    let estimates = slopes(design, fit);
    Ok(from_fn(|part| {
        let slope = |(j, &estimate): (usize, &f64)| {
            // A draw is `None` if `design.fit` refused it, which happens only for an exact fit. Its
            // errors are then taken to be zero, so that its slopes equal the estimates.
            let error = |draw: &Option<[DVector<f64>; 3]>| {
                draw.as_ref().map_or(0.0, |drawn_slopes| drawn_slopes[part][j] - estimate)
            };
            let errors: Vec<f64> = draws.iter().map(error).collect();
            let p_value = upper_tail(errors.iter().map(|error| error.abs()), estimate.abs());
            Slope { estimate, std_error: standard_deviation(&errors), p_value }
        };
        estimates[part].iter().enumerate().map(slope).collect()
    }))
}
