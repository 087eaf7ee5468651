//! Asymptotic variances for a fractional model with fitted ARMA errors a(L)·x_t = b(L)·ε_t: the
//! variance ω² = π²/6 − κ′Φ⁻¹κ of the score for d, and the covariance Φ⁻¹ of the ARMA estimates.
//! Φ is the information matrix of the ARMA coefficients, and κ their cross-information with d
//! (Iacone, Leybourne and Taylor 2019, section 3.1 and remark 17). No infinite sum is truncated.
//!
//! The derivatives of an ARMA(p, q) span the first p + q lags of the autoregression with the
//! polynomial c = a·b, so ω² is that of this autoregression. There κ_i is ∫₀¹ x^(i−1)/c(x) dx,
//! and Φ⁻¹ is a quadratic in the coefficients. A slice c_1, c_2, … stands for 1 − c_1·L − ….

use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::DMatrix;

use crate::numeric::{dot, multiply, product, root_radius, roots_within, update};

/// The formulas need stationary polynomials, so larger inverse roots are shrunk to this modulus.
const LARGEST_ROOT: f64 = 0.9999;

/// The nodes and weights of the tanh-sinh rule on (0, 1), which copes with a pole just beyond 1.
static QUADRATURE: LazyLock<(Vec<f64>, Vec<f64>)> = LazyLock::new(|| {
    const STEP: f64 = 1.0 / 20.0;
    let node = |index: i32| {
        let t = f64::from(index) * STEP;
        let odds = libm::exp(PI * libm::sinh(t));
        (odds / (1.0 + odds), STEP * PI * libm::cosh(t) * odds / ((1.0 + odds) * (1.0 + odds)))
    };
    (-64..64).map(node).unzip()
});

/// The asymptotic variances that follow from an ARMA model's coefficients.
pub(crate) struct Information {
    /// The variance ω² of the score for d.
    pub(crate) score_variance: f64,
    /// The diagonal of Φ⁻¹: n times the variance of each AR estimate, and then of each MA estimate.
    pub(crate) variances: Vec<f64>,
}

/// Computes the variances for these AR and MA polynomials. Returns `None` if the two cancel, so
/// that their coefficients are not identified.
pub(crate) fn information(ar: &[f64], ma: &[f64]) -> Option<Information> {
    let mut score_variance = PI * PI / 6.0;
    if ar.is_empty() && ma.is_empty() {
        return Some(Information { score_variance, variances: Vec::new() });
    }
    let (ar, ma) = (made_stationary(ar), made_stationary(ma));
    let both = product(&ar, &ma);
    let (kappa, mut inverse) = (harmonic_sums(&both), inverse_autocovariances(&both));
    for (column, weight) in inverse.as_slice().chunks(both.len()).zip(&kappa) {
        score_variance -= weight * dot(column, &kappa);
    }
    if !ar.is_empty() && !ma.is_empty() {
        let unmix = sylvester(&ar, &ma).try_inverse()?;
        inverse = unmix.tr_mul(&inverse) * unmix;
    }
    let variances: Vec<f64> = (0..both.len()).map(|i| inverse[(i, i)]).collect();
    let usable = |variance: &f64| variance.is_finite() && *variance > 0.0;
    (usable(&score_variance) && variances.iter().all(usable))
        .then_some(Information { score_variance, variances })
}

/// Returns the polynomial, with its inverse roots scaled down if any reaches [`LARGEST_ROOT`].
fn made_stationary(polynomial: &[f64]) -> Vec<f64> {
    if roots_within(polynomial, LARGEST_ROOT) {
        return polynomial.to_vec();
    }
    let (shrink, mut power) = (LARGEST_ROOT / root_radius(polynomial), 1.0);
    let shrunk = |coefficient: &f64| {
        power *= shrink;
        coefficient * power
    };
    polynomial.iter().map(shrunk).collect()
}

/// The coefficient of L^lag.
fn coefficient(polynomial: &[f64], lag: usize) -> f64 {
    if lag == 0 { 1.0 } else { polynomial.get(lag - 1).map_or(0.0, |value| -value) }
}

/// Returns κ_i = Σ_j ψ_{j−i}/j for each lag i, where ψ are the coefficients of the polynomial's
/// reciprocal. Each sum is computed as an integral.
fn harmonic_sums(polynomial: &[f64]) -> Vec<f64> {
    let (nodes, weights) = &*QUADRATURE;
    let mut terms = vec![0.0; nodes.len()];
    for &coefficient in polynomial.iter().rev() {
        update(&mut terms, [nodes], move |term, [x]| (term + coefficient) * x);
    }
    update(&mut terms, [], |term, []| 1.0 / (1.0 - term));
    let integral = |_| {
        let value = dot(&terms, weights);
        multiply(&mut terms, nodes);
        value
    };
    polynomial.iter().map(integral).collect()
}

/// The inverse covariance matrix of p consecutive values of an AR(p) with unit innovations.
fn inverse_autocovariances(polynomial: &[f64]) -> DMatrix<f64> {
    let (order, c) = (polynomial.len(), |lag| coefficient(polynomial, lag));
    DMatrix::from_fn(order, order, |i, j| {
        (0..=i.min(j)).map(|m| c(i - m) * c(j - m) - c(order - i + m) * c(order - j + m)).sum()
    })
}

/// Returns the Sylvester matrix of the two polynomials. Each row writes the derivative for one ARMA
/// coefficient as a combination of the lags of the autoregression with their product.
fn sylvester(ar: &[f64], ma: &[f64]) -> DMatrix<f64> {
    let size = ar.len() + ma.len();
    DMatrix::from_fn(size, size, |row, lag| {
        let (other, shift) = if row < ar.len() { (ma, row) } else { (ar, row - ar.len()) };
        lag.checked_sub(shift).map_or(0.0, |lag| coefficient(other, lag))
    })
}
