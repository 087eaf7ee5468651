//! The periodogram by direct sums.

use std::f64::consts::TAU;

use nalgebra::Complex;

use super::{column, differences};

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn frequency(j: usize, n: usize) -> f64 {
    TAU * j as f64 / n as f64
}

/// The real and imaginary parts of Σ_t x_t·exp(iλt)/√(2πn).
pub(crate) fn transform(data: &[f64], frequency: f64) -> (f64, f64) {
    let (n, scale) = (data.len(), (TAU * data.len() as f64).sqrt());
    let wave = |shape: fn(f64) -> f64| dot(data, &column(n, |t| shape(frequency * t))) / scale;
    (wave(libm::cos), wave(libm::sin))
}

pub(crate) fn ordinate(data: &[f64], j: usize) -> f64 {
    let (real, imaginary) = transform(data, frequency(j, data.len()));
    real * real + imaginary * imaginary
}

/// The extended transform as Abadir, Distaso and Giraitis write it: the ordinary one, plus a
/// correction made of the end values of the series and its differences.
pub(crate) fn extended_ordinate(y: &[f64], starting_values: usize, order: usize, j: usize) -> f64 {
    let sample = &y[starting_values..];
    let (n, lambda) = (sample.len(), frequency(j, sample.len()));
    let (real, imaginary) = transform(sample, lambda);
    let turn = Complex::new(libm::cos(lambda), libm::sin(lambda));
    let (mut extended, mut differenced) = (Complex::new(real, imaginary), y.to_vec());
    for r in 1..=order {
        let last = differenced.len() - 1;
        let ends = (differenced[last] - differenced[last - n]) / (TAU * n as f64).sqrt();
        extended += turn * ends / (1.0 - turn).powu(r as u32);
        differenced = differences(&differenced);
    }
    extended.norm_sqr()
}
