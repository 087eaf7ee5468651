//! Linear filters that start from zero, above all the truncated fractional difference
//! Δ^d x_t = Σ_{j<t} π_j·x_{t−j}, where π_0 = 1 and π_j = π_{j−1}·(j − 1 − d)/j.

use std::f64::consts::FRAC_PI_2;
use std::rc::Rc;

use multiversion::multiversion;

use super::{
    Complex, Memo, check_finite, cumulate, fast_len, fft, inverse_real_fft_into, real_fft_into,
};
use crate::stats::{Error, Result};

const MAX_ORDER: f64 = 20.0;

thread_local! {
    static FRACTIONAL: Memo<(u64, usize), Filter> = const { Memo::new() };
    static TWISTS: Memo<usize, Vec<Complex>> = const { Memo::new() };
}

/// A one-sided filter, ready for series no longer than its weights.
///
/// Multiplying term t by i^(t/len) before a transform makes whatever wraps around the end
/// imaginary. The real part is then the filtered series, and no padding is needed.
pub(crate) struct Filter {
    twist: Rc<Vec<Complex>>,
    /// Divided by the length of the transform.
    spectrum: Vec<Complex>,
}

impl Filter {
    pub(crate) fn new(weights: &[f64]) -> Self {
        let len = fast_len(weights.len());
        let turn = |t: usize| {
            let (sin, cos) = libm::sincos(FRAC_PI_2 * t as f64 / len as f64);
            Complex::new(cos, sin)
        };
        let twist = TWISTS.with(|memo| memo.get(len, len, || (0..len).map(turn).collect()));
        let mut spectrum = twisted_fft(weights, &twist);
        let scale = 1.0 / len as f64;
        spectrum.iter_mut().for_each(|ordinate| *ordinate *= scale);
        Self { twist, spectrum }
    }

    /// Σ_{j≤t} weights_j·data_{t−j} for each t.
    pub(crate) fn apply(&self, data: &[f64]) -> Vec<f64> {
        let mut values = data.to_vec();
        self.apply_in_place(&mut values);
        values
    }

    fn apply_in_place(&self, values: &mut [f64]) {
        convolve(values, &self.twist, &self.spectrum);
    }

    /// The inner product of the data with the filtered data, at the cost of one transform.
    pub(crate) fn quadratic_form(&self, data: &[f64]) -> f64 {
        weighted_power(&twisted_fft(data, &self.twist), &self.spectrum)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn twisted_fft(data: &[f64], twist: &[Complex]) -> Vec<Complex> {
    let mut ordinates = twist.to_vec();
    for (ordinate, value) in ordinates.iter_mut().zip(data) {
        *ordinate *= value;
    }
    ordinates[data.len()..].fill(Complex::ZERO);
    fft(&mut ordinates);
    ordinates
}

#[multiversion(targets("x86_64+avx2"))]
fn convolve(values: &mut [f64], twist: &[Complex], spectrum: &[Complex]) {
    let mut ordinates = twisted_fft(values, twist);
    // The forward transform of the conjugate is the conjugate of the inverse: one plan serves.
    for (ordinate, gain) in ordinates.iter_mut().zip(spectrum) {
        *ordinate = (*ordinate * gain).conj();
    }
    fft(&mut ordinates);
    for ((value, ordinate), turn) in values.iter_mut().zip(&ordinates).zip(twist) {
        *value = ordinate.re * turn.re - ordinate.im * turn.im;
    }
}

/// Σ |ordinate|²·Re(gain), for an even number of ordinates.
#[multiversion(targets("x86_64+avx2"))]
fn weighted_power(ordinates: &[Complex], spectrum: &[Complex]) -> f64 {
    let mut lanes = [Complex::ZERO; 2];
    for (ordinates, gains) in ordinates.as_chunks::<2>().0.iter().zip(spectrum.as_chunks::<2>().0) {
        for i in 0..2 {
            lanes[i].re += ordinates[i].re * ordinates[i].re * gains[i].re;
            lanes[i].im += ordinates[i].im * ordinates[i].im * gains[i].re;
        }
    }
    (lanes[0].re + lanes[1].re) + (lanes[0].im + lanes[1].im)
}

fn pad(data: &[f64], len: usize) -> Vec<f64> {
    let mut padded = Vec::with_capacity(len);
    padded.extend_from_slice(data);
    padded.resize(len, 0.0);
    padded
}

/// The first `n` coefficients of (1 − L)^d.
pub(crate) fn fractional_weights(d: f64, n: usize) -> Vec<f64> {
    let mut weight = 1.0;
    let next = |j: usize| {
        let current = weight;
        weight *= (j as f64 - d) / (j + 1) as f64;
        current
    };
    (0..n).map(next).collect()
}

/// The fractional difference (1 − L)^d of the data, taking all earlier values as zero.
///
/// The mean is not removed. A negative `d` integrates.
pub fn frac_diff(data: &[f64], d: f64) -> Result<Vec<f64>> {
    check_finite("y", data)?;
    check_order("d", d)?;
    Ok(fractional_difference(data, d))
}

/// Refuses an order of integration so large that its filter could overflow.
pub(crate) fn check_order(argument: &'static str, d: f64) -> Result<()> {
    if (-MAX_ORDER..=MAX_ORDER).contains(&d) {
        return Ok(());
    }
    let message = format!("`{argument}` must lie between -{MAX_ORDER} and {MAX_ORDER}, not {d}");
    Err(Error::invalid(argument, message))
}

/// [`frac_diff`] for input that is already checked. It is exact at a whole `d`.
pub(crate) fn fractional_difference(data: &[f64], d: f64) -> Vec<f64> {
    let mut values = data.to_vec();
    fractional_difference_in_place(&mut values, d);
    values
}

pub(crate) fn fractional_difference_in_place(values: &mut [f64], d: f64) {
    // Differencing first and cumulating last keeps large values out of the transform.
    let whole = d.round();
    let (fraction, n) = (d - whole, values.len());
    for _ in 0..whole.max(0.0) as usize {
        let mut previous = 0.0;
        for value in values.iter_mut() {
            (*value, previous) = (*value - previous, *value);
        }
    }
    if fraction != 0.0 && n > 1 {
        let make = || Filter::new(&fractional_weights(fraction, n));
        FRACTIONAL.with(|memo| memo.get((fraction.to_bits(), n), n, make)).apply_in_place(values);
    }
    for _ in 0..(-whole).max(0.0) as usize {
        cumulate(values);
    }
}

/// The n − 1 first differences.
pub(crate) fn differences(data: &[f64]) -> Vec<f64> {
    data.iter().skip(1).zip(data).map(|(value, previous)| value - previous).collect()
}

/// Σ_t x_t·x_{t+j} for j = 0 to n − 1, without demeaning.
pub(crate) fn lagged_products(data: &[f64]) -> Vec<f64> {
    let len = fast_len(2 * data.len());
    let mut padded = pad(data, len);
    let mut spectrum = vec![Complex::ZERO; len / 2 + 1];
    real_fft_into(&mut padded, &mut spectrum);
    for ordinate in &mut spectrum {
        *ordinate = Complex::from(ordinate.norm_sqr() / len as f64);
    }
    inverse_real_fft_into(&mut spectrum, &mut padded);
    padded.truncate(data.len());
    padded
}
