//! Fits an ARMA model with moving-average terms, a(L)·x_t = b(L)·ε_t, by minimising Σ ε_t² with a
//! damped Newton method. L is the lag operator, and errors before the sample are zero.
//!
//! Both polynomials have the form 1 − c_1·L − …, and are held as their coefficients c, as in the
//! fields `ar` and `ma` of the result. `divided` and `apply_inverse` filter a series by the inverse
//! of such a polynomial.
//!
//! The parameters are the coefficients of a, and then the *partials* of b: the partial
//! autocorrelations of an autoregression with that polynomial, from which `from_partials` computes
//! b. It is invertible as long as each partial lies inside (−1, 1), so simple bounds keep it so.

use nalgebra::{DMatrix, DVector};

use super::conditional::ArmaFit;
use crate::numeric::*;
use crate::tools::least_squares::least_squares;
use crate::{Error, Result};

/// The largest absolute value of a partial.
const BOUND: f64 = 0.999;
/// The sum of squares often has several minima, so the first partial starts from each of these.
const STARTS: [f64; 5] = [0.0, 0.6, -0.6, 0.95, -0.95];
const MAX_STEPS: usize = 1000;
/// The search ends when a step promises less than this share of the sum of squares.
const TOLERANCE: f64 = 1e-14;

/// The data of a fit: the series x_t, and its lags 1 to p over the same observations.
struct ArmaProblem<'a> {
    current: &'a [f64],
    lags: &'a [&'a [f64]],
}

/// Fits `current` on its `lags` with a moving average of this `order`, and returns the best of the
/// fits from several starting points.
pub(super) fn fit(current: &[f64], lags: &[&[f64]], order: usize) -> Result<ArmaFit> {
    let problem = ArmaProblem { current, lags };
    let fits = STARTS.iter().filter_map(|&first| problem.descend(problem.start(first, order)?));
    let best = fits.reduce(|best, fit| if fit.rss < best.rss * (1.0 - 1e-10) { fit } else { best });
    best.ok_or_else(|| {
        Error::no_convergence("the ARMA estimates did not converge; try lower orders `ar` and `ma`")
    })
}

impl ArmaProblem<'_> {
    /// Returns starting parameters: `first` as the first partial, zero for the others, and the
    /// autoregression that is best given those. Returns `None` if the lags are collinear.
    fn start(&self, first: f64, order: usize) -> Option<Vec<f64>> {
        let lags: Vec<_> = self.lags.iter().map(|lag| divided(lag, &[first])).collect();
        let mut parameters =
            least_squares(&divided(self.current, &[first]), &lags).ok()?.coefficients;
        parameters.push(first);
        parameters.resize(lags.len() + order, 0.0);
        Some(parameters)
    }

    /// Returns the polynomials, residuals and sum of squares at these parameters.
    fn evaluate(&self, parameters: &[f64]) -> ArmaFit {
        let (ar, partials) = parameters.split_at(self.lags.len());
        let (ma, mut residuals) = (from_partials(partials), self.current.to_vec());
        ar.iter().zip(self.lags).for_each(|(a, lag)| add_scaled(&mut residuals, -a, lag));
        apply_inverse(&ma, &mut residuals);
        ArmaFit { ar: ar.to_vec(), ma, rss: sum_of_squares(&residuals), residuals }
    }

    /// Takes Newton steps to a local minimum. Returns `None` if they do not converge.
    fn descend(&self, mut parameters: Vec<f64>) -> Option<ArmaFit> {
        let (ar, size) = (self.lags.len(), parameters.len());
        let mut fit = self.evaluate(&parameters);
        let (mut gradient, mut hessian) = self.derivatives(&fit, &parameters[ar..]);
        let mut damping = 1e-3;
        for _ in 0..MAX_STEPS {
            let Some(factor) = (&hessian + DMatrix::identity(size, size) * damping).cholesky()
            else {
                damping *= 4.0;
                continue;
            };
            let step = factor.solve(&gradient);
            let mut trial: Vec<f64> = parameters.iter().zip(&step).map(|(x, dx)| x - dx).collect();
            trial[ar..].iter_mut().for_each(|partial| *partial = partial.clamp(-BOUND, BOUND));
            let moved = self.evaluate(&trial);
            if gradient.dot(&step) < TOLERANCE {
                return Some(self.probed(&trial).unwrap_or(moved));
            }
            if moved.rss < fit.rss {
                (fit, parameters, damping) = (moved, trial, (damping / 10.0).max(1e-12));
                (gradient, hessian) = self.derivatives(&fit, &parameters[ar..]);
            } else {
                damping *= 10.0;
            }
        }
        None
    }

    /// Returns `None` in an ordinary run, where `probe_direction` gives `None`. The command
    /// `fracpipe verify` measures how much results depend on where a search stopped, and makes it
    /// give a factor near ±1. This then returns the fit with each parameter that is not on a bound
    /// moved by that factor times the search's precision.
    fn probed(&self, parameters: &[f64]) -> Option<ArmaFit> {
        let moved = parameters.iter().map(|&parameter| {
            let precision = if parameter.abs() == BOUND { 0.0 } else { TOLERANCE.sqrt() };
            Some(parameter + probe_direction(parameter)? * precision)
        });
        Some(self.evaluate(&moved.collect::<Option<Vec<_>>>()?))
    }

    /// Returns the gradient and Hessian of half the sum of squares with respect to the parameters,
    /// both divided by the sum of squares. A partial that presses against its bound is held there.
    fn derivatives(&self, fit: &ArmaFit, partials: &[f64]) -> (DVector<f64>, DMatrix<f64>) {
        let (ar, ma) = (self.lags.len(), partials.len());
        let (by_coefficient, curvature) = self.coefficient_derivatives(fit);
        // The chain rule carries the derivatives over from the coefficients of b to its partials.
        // The coefficients are linear in each single partial, so raising partials by 1 gives exact
        // first and mixed derivatives, and the other second derivatives are zero.
        let raised = |indices: &[usize]| {
            let mut partials = partials.to_vec();
            indices.iter().for_each(|&index| partials[index] += 1.0);
            DVector::from_vec(from_partials(&partials))
        };
        let mut jacobian = DMatrix::identity(ar + ma, ar + ma);
        for j in 0..ma {
            jacobian.view_mut((ar, ar + j), (ma, 1)).copy_from(&(raised(&[j]) - raised(&[])));
        }
        let mut gradient = jacobian.tr_mul(&by_coefficient) / fit.rss;
        let mut hessian = jacobian.tr_mul(&curvature) * &jacobian / fit.rss;
        for (i, j) in (0..ma).flat_map(|i| (0..ma).map(move |j| (i, j))).filter(|(i, j)| i != j) {
            let mixed = raised(&[i, j]) - raised(&[i]) - raised(&[j]) + raised(&[]);
            hessian[(ar + i, ar + j)] += by_coefficient.rows(ar, ma).dot(&mixed) / fit.rss;
        }
        for (index, partial) in (ar..).zip(partials) {
            if partial.abs() >= BOUND && partial * gradient[index] < 0.0 {
                gradient[index] = 0.0;
                hessian.row_mut(index).fill(0.0);
                hessian.column_mut(index).fill(0.0);
                hessian[(index, index)] = 1.0;
            }
        }
        (gradient, hessian)
    }

    /// The gradient and Hessian of half the sum of squares in the coefficients of both polynomials.
    fn coefficient_derivatives(&self, fit: &ArmaFit) -> (DVector<f64>, DMatrix<f64>) {
        let (ar, n) = (self.lags.len(), self.current.len());
        // The derivatives of ε_t: −x_{t−j}/b(L) for lag j of a, and ε_{t−j}/b(L) for lag j of b.
        let mut slopes: Vec<Vec<f64>> = self.lags.iter().map(|lag| divided(lag, &fit.ma)).collect();
        slopes.iter_mut().flatten().for_each(|slope| *slope = -*slope);
        let smoothed = divided(&fit.residuals, &fit.ma);
        slopes
            .extend((1..=fit.ma.len()).map(|lag| [&vec![0.0; lag], &smoothed[..n - lag]].concat()));
        // Differentiating a slope by lag j of b lags it by j and divides it by b(L) again. In its
        // inner product with the residuals, that division can be applied to the residuals instead,
        // backwards in time. So one such pass serves all the second derivatives.
        let mut backwards: Vec<f64> = fit.residuals.iter().rev().copied().collect();
        apply_inverse(&fit.ma, &mut backwards);
        backwards.reverse();
        let second_order = |i: usize, j: usize| match j.checked_sub(ar) {
            Some(index) => dot(&backwards[index + 1..], &slopes[i]),
            None => 0.0,
        };
        let size = slopes.len();
        (
            DVector::from_fn(size, |i, _| dot(&slopes[i], &fit.residuals)),
            DMatrix::from_fn(size, size, |i, j| {
                dot(&slopes[i], &slopes[j]) + second_order(i, j) + second_order(j, i)
            }),
        )
    }
}
