//! Deterministic trends: the regressors 1 and t, and the residuals of a series from its
//! least-squares polynomial in time. The residuals are computed from orthogonal polynomials, with
//! each projection made twice to remove rounding error, and need no matrix.

use crate::Trend;
use crate::numeric::*;

/// The regressors of `trend` for `n` observations: none, a constant, or a constant and t = 1, …, n.
pub(crate) fn trend_columns(trend: Trend, n: usize) -> Vec<Vec<f64>> {
    // `terms` counts them: 0, 1 or 2.
    let column = |power| (1..=n).map(|t| if power == 0 { 1.0 } else { t as f64 }).collect();
    (0..trend.terms()).map(column).collect()
}

/// The least-squares residuals of `data` on the regressors of `trend`.
pub fn without_trend(data: &[f64], trend: Trend) -> Vec<f64> {
    let degree = trend.terms().checked_sub(1);
    degree.map_or_else(|| data.to_vec(), |degree| polynomial_residuals(data, degree))
}

/// The residuals from a polynomial in time, of a degree below the number of observations.
pub fn polynomial_residuals(data: &[f64], degree: usize) -> Vec<f64> {
    let (n, mut residuals) = (data.len() as f64, data.to_vec());
    remove_line(&mut residuals, degree > 0);
    if degree <= 1 {
        return residuals;
    }
    // Gram's polynomials are orthogonal on equally spaced points, so each higher degree can be
    // removed on its own. They obey p_{k+1} = time·p_k − weight·p_{k−1}, where k is `order`.
    let time = |t: usize| (t as f64 - (n - 1.0) / 2.0) / n;
    let mut current: Vec<f64> = (0..data.len()).map(time).collect();
    let mut previous = vec![1.0; data.len()];
    for order in 1..degree {
        let square = (order * order) as f64;
        let weight = square * (1.0 - square / (n * n)) / (4.0 * (4.0 * square - 1.0));
        for (t, (previous, current)) in previous.iter_mut().zip(&current).enumerate() {
            *previous = time(t) * current - weight * *previous;
        }
        std::mem::swap(&mut previous, &mut current);
        let length = sum_of_squares(&current);
        for _ in 0..2 {
            let coefficient = dot(&current, &residuals) / length;
            add_scaled(&mut residuals, -coefficient, &current);
        }
    }
    residuals
}
