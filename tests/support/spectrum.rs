//! The Fourier transform and the periodogram by direct sums, as slow references for the tests of the
//! methods that estimate the order of integration d from low frequencies.
//!
//! An *ordinate* is the value of the periodogram at one Fourier frequency, λ_j = 2πj/n.

use std::f64::consts::TAU;

use nalgebra::Complex;

use super::{column, differences, dot};

/// The Fourier frequency λ_j = 2πj/n, in radians.
pub(crate) fn frequency(j: usize, n: usize) -> f64 {
    TAU * j as f64 / n as f64
}

/// The real and imaginary parts of Σ_t x_t·exp(iλt)/√(2πn), for t = 1, …, n and the frequency λ.
pub(crate) fn fourier_transform(data: &[f64], frequency: f64) -> (f64, f64) {
    let (n, scale) = (data.len(), (TAU * data.len() as f64).sqrt());
    let wave = |shape: fn(f64) -> f64| dot(data, &column(n, |t| shape(frequency * t))) / scale;
    (wave(libm::cos), wave(libm::sin))
}

/// The periodogram at λ_j, which is the squared modulus of the Fourier transform there.
pub(crate) fn ordinate(data: &[f64], j: usize) -> f64 {
    let (real, imaginary) = fourier_transform(data, frequency(j, data.len()));
    real * real + imaginary * imaginary
}

/// The extended periodogram of Abadir, Distaso and Giraitis (2007) at λ_j, which is valid for
/// nonstationary series too.
///
/// The sample is `y` without its first `starting_values`, and has the times 1 to n. To its Fourier
/// transform is added exp(iλ)·Σ_r (Δ^(r−1) y_n − Δ^(r−1) y_0)/((1 − exp(iλ))^r·√(2πn)), for r from 1
/// to `order`. That needs at least `order` starting values.
pub(crate) fn extended_ordinate(y: &[f64], starting_values: usize, order: usize, j: usize) -> f64 {
    let sample = &y[starting_values..];
    let (n, lambda) = (sample.len(), frequency(j, sample.len()));
    let (real, imaginary) = fourier_transform(sample, lambda);
    let rotation = Complex::new(libm::cos(lambda), libm::sin(lambda));
    let (mut extended, mut differenced) = (Complex::new(real, imaginary), y.to_vec());
    for r in 1..=order {
        let last = differenced.len() - 1;
        let end_difference = (differenced[last] - differenced[last - n]) / (TAU * n as f64).sqrt();
        extended += rotation * end_difference / (1.0 - rotation).powu(r as u32);
        differenced = differences(&differenced);
    }
    extended.norm_sqr()
}
