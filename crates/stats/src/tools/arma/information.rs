//! Asymptotic variances for tests and estimates of the order d of a fractional difference, when
//! the differenced series x follows a fitted ARMA model a(L)·x_t = b(L)·ε_t in the lag operator L.
//!
//! Let Φ be the Fisher information matrix of the ARMA coefficients, and κ their cross-information
//! with d. Then Φ⁻¹ is n times the covariance of the ARMA estimates. The *score* for d (the
//! log-likelihood's derivative, over √n) has the variance ω² = π²/6 − κ′Φ⁻¹κ (Iacone, Leybourne and
//! Taylor 2019, section 3.1 and remark 17).
//!
//! The derivatives of ε_t with respect to the p + q coefficients are combinations of the first
//! p + q lags of ε_t/c(L), where c = a·b. So ω² is the same as for a pure autoregression with the
//! polynomial c. For that model, κ_i is ∫₀¹ x^(i−1)/c(x) dx, and Φ⁻¹ has a closed form, so no
//! infinite sum is truncated. A slice c_1, c_2, … stands for the polynomial 1 − c_1·L − ….

use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::DMatrix;

use crate::numeric::{dot, multiply, product, root_radius, roots_within, update};

/// The formulas need stationary polynomials, so larger inverse roots are shrunk to this modulus.
const LARGEST_ROOT: f64 = 0.9999;

/// The nodes and weights of tanh-sinh quadrature on (0, 1). Its nodes crowd towards the ends, so it
/// stays accurate when c has a zero just beyond 1.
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
    // A single autoregressive coefficient a has κ = −ln(1 − a)/a and Φ⁻¹ = 1 − a².
    if let (&[a], []) = (ar, ma)
        && a.is_normal()
        && a.abs() < LARGEST_ROOT
    {
        let (kappa, variance) = (-libm::log1p(-a) / a, (1.0 - a) * (1.0 + a));
        score_variance -= kappa * kappa * variance;
        return Some(Information { score_variance, variances: vec![variance] });
    }
    let (ar, ma) = (made_stationary(ar), made_stationary(ma));
    let both = product(&ar, &ma);
    // κ and Φ⁻¹ of the autoregression with the polynomial c.
    let (kappa, mut inverse) = (harmonic_sums(&both), inverse_autocovariances(&both));
    for (column, weight) in inverse.as_slice().chunks(both.len()).zip(&kappa) {
        score_variance -= weight * dot(column, &kappa);
    }
    if !ar.is_empty() && !ma.is_empty() {
        // With S the Sylvester matrix, the ARMA model's information is S·Φ·S′, for that Φ.
        let unmix = sylvester(&ar, &ma).try_inverse()?;
        inverse = unmix.tr_mul(&inverse) * unmix;
    }
    let variances: Vec<f64> = (0..both.len()).map(|i| inverse[(i, i)]).collect();
    let usable = |variance: &f64| variance.is_finite() && *variance > 0.0;
    (usable(&score_variance) && variances.iter().all(usable))
        .then_some(Information { score_variance, variances })
}

/// Returns the polynomial, with its inverse roots scaled down if the largest modulus among them
/// (`root_radius`) reaches [`LARGEST_ROOT`]. Multiplying each c_j by s^j multiplies them all by s.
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

/// Returns κ_i = Σ_{j≥i} ψ_{j−i}/j for each lag i, where ψ are the power-series coefficients of 1/c
/// for the polynomial c. Each sum is computed as the integral in the module's header.
fn harmonic_sums(polynomial: &[f64]) -> Vec<f64> {
    let (nodes, weights) = &*QUADRATURE;
    // `terms` becomes 1/c(x) at each node x, by Horner's rule, and gains a factor x for each lag.
    // `update` replaces each term by the closure's value.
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

/// The inverse covariance matrix of p consecutive values of an AR(p) with unit innovations, which
/// is its Φ⁻¹, by the Gohberg–Semencul formula.
fn inverse_autocovariances(polynomial: &[f64]) -> DMatrix<f64> {
    let (order, c) = (polynomial.len(), |lag| coefficient(polynomial, lag));
    DMatrix::from_fn(order, order, |i, j| {
        (0..=i.min(j)).map(|m| c(i - m) * c(j - m) - c(order - i + m) * c(order - j + m)).sum()
    })
}

/// Returns the Sylvester matrix of the two polynomials. Each row writes the derivative for one ARMA
/// coefficient, up to sign, as a combination of the lags of ε/c. For a coefficient of a, that
/// derivative is a lag of ε/a = b·ε/c, so the row holds the coefficients of b, and vice versa.
fn sylvester(ar: &[f64], ma: &[f64]) -> DMatrix<f64> {
    let size = ar.len() + ma.len();
    DMatrix::from_fn(size, size, |row, lag| {
        let (other, shift) = if row < ar.len() { (ma, row) } else { (ar, row - ar.len()) };
        lag.checked_sub(shift).map_or(0.0, |lag| coefficient(other, lag))
    })
}
