//! Nonlinear least squares by the method of Levenberg and Marquardt, for fitting time-series
//! models.
//!
//! For residuals e with derivatives J, each step solves (J′J + λ·diag(J′J))·step = −J′e. The
//! damping λ falls after a step that lowers the residual sum of squares (RSS) about as predicted,
//! and rises after one that does not, or that leaves the parameter space.

use nalgebra::{DMatrix, DVector};

use crate::numeric::{dot, probe_direction, sum_of_squares};

const MOST_STEPS: usize = 300;
/// The search stops when the undamped step's squared length, in standard errors, is below this.
const NEGLIGIBLE: f64 = 1e-10;
/// A search that cannot lower the RSS, or runs out of steps, still counts as converged if that
/// squared length is below this.
const TOLERABLE: f64 = 1e-4;

/// A model whose sum of squared residuals is to be minimised.
pub(crate) trait LeastSquaresModel {
    /// The residuals, or `None` outside the parameter space.
    fn residuals(&self, parameters: &[f64]) -> Option<Vec<f64>>;

    /// The derivative of the residuals with respect to each parameter.
    fn derivatives(&self, parameters: &[f64], residuals: &[f64]) -> Vec<Vec<f64>>;
}

/// Where a search ended.
pub(crate) struct LeastSquaresSolution {
    pub(crate) parameters: Vec<f64>,
    pub(crate) residuals: Vec<f64>,
    pub(crate) rss: f64,
    /// (J′J)⁻¹ for the derivatives J of the residuals, or `None` if the search did not converge.
    pub(crate) inverse_curvature: Option<DMatrix<f64>>,
}

/// Descends from `parameters` to a local minimum; `None` if they lie outside the parameter space.
pub(crate) fn descend(
    model: &impl LeastSquaresModel,
    parameters: Vec<f64>,
) -> Option<LeastSquaresSolution> {
    let found = take_steps(model, parameters, MOST_STEPS)?;
    Some(probed(model, &found).unwrap_or(found))
}

/// The squared length of a step, in standard errors, at which a search on `n` residuals stops. In a
/// long sample, rounding in the RSS hides the gain from a shorter step.
fn negligible(n: f64) -> f64 {
    NEGLIGIBLE.max(1e-14 * n)
}

/// Returns `None` in an ordinary run, where `probe_direction` gives `None`. The command
/// `fracpipe verify` measures how much results depend on where a search stopped, and makes it give
/// a factor near ±1. Each parameter is then moved by that factor times the search's precision.
fn probed(
    model: &impl LeastSquaresModel,
    found: &LeastSquaresSolution,
) -> Option<LeastSquaresSolution> {
    let (inverse, n) = (found.inverse_curvature.as_ref()?, found.residuals.len() as f64);
    let moved = found.parameters.iter().enumerate().map(|(index, &parameter)| {
        let precision = (negligible(n) * inverse[(index, index)] * found.rss / n).sqrt();
        Some(parameter + probe_direction(parameter)? * precision)
    });
    // With no steps allowed, this only evaluates the model at the moved parameters.
    take_steps(model, moved.collect::<Option<_>>()?, 0)
        .filter(|moved| moved.inverse_curvature.is_some())
}

/// Takes up to `most_steps` steps. Returns `None` if the start is outside the parameter space.
fn take_steps(
    model: &impl LeastSquaresModel,
    mut parameters: Vec<f64>,
    most_steps: usize,
) -> Option<LeastSquaresSolution> {
    let size = parameters.len();
    let mut residuals = model.residuals(&parameters)?;
    let mut rss = sum_of_squares(&residuals);
    let n = residuals.len() as f64;
    let (mut damping, mut steps) = (1e-3, 0);
    loop {
        let jacobian = model.derivatives(&parameters, &residuals);
        let gradient = DVector::from_fn(size, |i, _| dot(&jacobian[i], &residuals));
        let curvature = DMatrix::from_fn(size, size, |i, j| dot(&jacobian[i], &jacobian[j]));
        let inverse = curvature.clone().cholesky().map(|factor| factor.inverse());
        // The squared length of the undamped step in standard errors, with RSS/n as the variance.
        let distance = inverse
            .as_ref()
            .map_or(f64::INFINITY, |inverse| gradient.dot(&(inverse * &gradient)) * n / rss);
        let mut is_done = distance < negligible(n) || steps == most_steps;
        while !is_done {
            let damped = &curvature + DMatrix::from_diagonal(&curvature.diagonal()) * damping;
            let trial = damped.cholesky().and_then(|factor| {
                let step = factor.solve(&gradient);
                let moved: Vec<f64> =
                    parameters.iter().zip(&step).map(|(at, by)| at - by).collect();
                // The fall in the RSS that the linearised model predicts. `gain` is the share of it
                // that the step achieves.
                let expected = step.dot(&(2.0 * &gradient - &curvature * &step));
                let moved_residuals = model.residuals(&moved)?;
                let gain = (rss - sum_of_squares(&moved_residuals)) / expected;
                (gain > 0.0).then_some((moved, moved_residuals, gain))
            });
            if let Some((moved, moved_residuals, gain)) = trial {
                (parameters, rss, residuals) =
                    (moved, sum_of_squares(&moved_residuals), moved_residuals);
                // The damping falls up to fivefold for a gain near 1, and doubles for one near 0.
                damping *= (1.0 - (2.0 * gain - 1.0).powi(3)).max(0.2);
                break;
            }
            damping = (damping * 4.0).max(1e-8);
            is_done = damping > 1e6;
        }
        if is_done {
            let inverse_curvature = inverse.filter(|_| distance < TOLERABLE);
            return Some(LeastSquaresSolution { parameters, residuals, rss, inverse_curvature });
        }
        steps += 1;
    }
}
