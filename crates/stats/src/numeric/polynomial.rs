//! Arithmetic of the lag polynomials 1 − a_1·L − … − a_p·L^p of ARMA models, where L is the lag
//! operator. Each polynomial is given as the slice of its coefficients a_1 to a_p.
//!
//! A *root* here is the reciprocal of a zero of the polynomial, so an autoregression with that
//! polynomial is stationary when all roots lie inside the unit circle. The *partials* are the
//! partial autocorrelations of that autoregression, at lags 1 to p.

use super::minimise::bisect;
use super::vector::add_scaled;

/// Divides the series x by the polynomial in place, y_t = x_t + Σ a_j·y_{t−j}, taking values before
/// the sample as zero.
pub fn apply_inverse(coefficients: &[f64], values: &mut [f64]) {
    match *coefficients {
        [] => {}
        [only] => {
            let mut previous = 0.0;
            for value in values {
                previous = *value + only * previous;
                *value = previous;
            }
        }
        _ => {
            for t in 1..values.len() {
                let earlier = values[..t].iter().rev();
                values[t] += coefficients.iter().zip(earlier).map(|(a, x)| a * x).sum::<f64>();
            }
        }
    }
}

/// Returns the series divided by the polynomial, as [`apply_inverse`] computes it in place.
pub(crate) fn divided(values: &[f64], coefficients: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    apply_inverse(coefficients, &mut values);
    values
}

/// Multiplies the series x by the polynomial, y_t = x_t − Σ a_j·x_{t−j}, taking values before the
/// sample as zero.
pub fn multiplied(values: &[f64], coefficients: &[f64]) -> Vec<f64> {
    let mut result = values.to_vec();
    for (lag, coefficient) in (1..values.len()).zip(coefficients) {
        add_scaled(&mut result[lag..], -coefficient, values);
    }
    result
}

/// Flips the sign of each coefficient, which converts between the forms 1 + θ_1·L + … and
/// 1 − a_1·L − ….
pub(crate) fn negated(coefficients: &[f64]) -> Vec<f64> {
    coefficients.iter().map(|coefficient| -coefficient).collect()
}

/// Returns the coefficients of the product of two polynomials.
pub(crate) fn product(left: &[f64], right: &[f64]) -> Vec<f64> {
    let mut result = left.to_vec();
    result.resize(left.len() + right.len(), 0.0);
    for (j, b) in right.iter().enumerate() {
        result[j] += b;
        for (i, a) in left.iter().enumerate() {
            result[i + j + 1] -= a * b;
        }
    }
    result
}

/// Extends a polynomial by one lag with this partial: one step of the Durbin–Levinson recursion.
pub(crate) fn with_partial(shorter: &[f64], partial: f64) -> Vec<f64> {
    let updated = shorter.iter().zip(shorter.iter().rev()).map(|(a, b)| a - partial * b);
    updated.chain([partial]).collect()
}

/// Returns the polynomial that has these partial autocorrelations.
pub(crate) fn from_partials(partials: &[f64]) -> Vec<f64> {
    partials.iter().fold(Vec::new(), |shorter, &partial| with_partial(&shorter, partial))
}

/// Whether every root is smaller in modulus than `radius`. Dividing each a_j by radius^j divides
/// the roots by `radius`. They then lie inside the unit circle exactly if all partials lie within
/// (−1, 1), and the Durbin–Levinson recursion, run backwards, gives those partials.
pub fn roots_within(coefficients: &[f64], radius: f64) -> bool {
    if coefficients.len() <= 1 {
        return coefficients.iter().all(|only| (only / radius).abs() < 1.0);
    }
    let mut power = 1.0;
    let rescale = |a: &f64| {
        power *= radius;
        a / power
    };
    let mut current: Vec<f64> = coefficients.iter().map(rescale).collect();
    while let Some(partial) = current.pop() {
        if partial.abs() >= 1.0 || partial.is_nan() {
            return false;
        }
        let shorten = |(a, b): (&f64, &f64)| (a + partial * b) / (1.0 - partial * partial);
        current = current.iter().zip(current.iter().rev()).map(shorten).collect();
    }
    true
}

/// Returns the modulus of the largest root, by a bisection that errs on the high side.
pub fn root_radius(coefficients: &[f64]) -> f64 {
    // No root reaches `bound`. The interval from 0 to it is halved 50 times.
    let bound = 1.0 + coefficients.iter().map(|a| a.abs()).sum::<f64>();
    bisect(0.0, bound, 50, |radius| !roots_within(coefficients, radius))
}
