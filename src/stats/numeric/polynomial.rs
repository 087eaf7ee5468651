//! Lag polynomials 1 − a_1·L − … − a_p·L^p, each given by its coefficients a_1 to a_p.
//!
//! A *root* here is an inverse root: the polynomial is stationary when all lie inside the unit circle.

use super::minimise::bisect;
use super::vector::add_scaled;

/// Divides the series by the polynomial, taking earlier values as zero.
pub(crate) fn apply_inverse(coefficients: &[f64], values: &mut [f64]) {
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

/// [`apply_inverse`] on a copy.
pub(crate) fn divided(values: &[f64], coefficients: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    apply_inverse(coefficients, &mut values);
    values
}

/// Multiplies the series by the polynomial, taking earlier values as zero.
pub(crate) fn multiplied(values: &[f64], coefficients: &[f64]) -> Vec<f64> {
    let mut result = values.to_vec();
    for (lag, coefficient) in (1..values.len()).zip(coefficients) {
        add_scaled(&mut result[lag..], -coefficient, values);
    }
    result
}

/// The coefficients of 1 + θ_1·L + …, in the form used here, or back.
pub(crate) fn negated(coefficients: &[f64]) -> Vec<f64> {
    coefficients.iter().map(|coefficient| -coefficient).collect()
}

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

/// The polynomial with one more partial autocorrelation: a step of the Durbin–Levinson recursion.
pub(crate) fn with_partial(shorter: &[f64], partial: f64) -> Vec<f64> {
    let updated = shorter.iter().zip(shorter.iter().rev()).map(|(a, b)| a - partial * b);
    updated.chain([partial]).collect()
}

pub(crate) fn from_partials(partials: &[f64]) -> Vec<f64> {
    partials.iter().fold(Vec::new(), |shorter, &partial| with_partial(&shorter, partial))
}

/// Whether every root is smaller than `radius`: the recursion above, run backwards.
pub(crate) fn roots_within(coefficients: &[f64], radius: f64) -> bool {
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

/// The size of the largest root, from above.
pub(crate) fn root_radius(coefficients: &[f64]) -> f64 {
    let bound = 1.0 + coefficients.iter().map(|a| a.abs()).sum::<f64>();
    bisect(0.0, bound, 50, |radius| !roots_within(coefficients, radius))
}
