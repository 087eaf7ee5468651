//! Linear filters that start from zero, above all the truncated fractional difference
//! Δ^d x_t = Σ_{j<t} π_j·x_{t−j}, where π_0 = 1 and π_j = π_{j−1}·(j − 1 − d)/j.

use std::f64::consts::FRAC_PI_2;
use std::hint::black_box;
use std::rc::Rc;

use multiversion::multiversion;

use super::checks::check_finite;
use super::fft::{Complex, fast_len, fft, inverse_real_fft_into, real_fft_into, with_ordinates};
use super::memo::Memo;
use super::vector::cumulate;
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
        let mut spectrum = vec![Complex::ZERO; len];
        twisted_fft(weights, &twist, &mut spectrum);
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
        with_ordinates(self.twist.len(), |ordinates| {
            twisted_fft(values, &self.twist, ordinates);
            convolve(values, ordinates, &self.twist, &self.spectrum);
        });
    }

    /// The inner product of the data with the filtered data, at the cost of one transform.
    pub(crate) fn quadratic_form(&self, data: &[f64]) -> f64 {
        with_ordinates(self.twist.len(), |ordinates| {
            twisted_fft(data, &self.twist, ordinates);
            weighted_power(ordinates, &self.spectrum)
        })
    }
}

/// Marks a loop whose body is one vector operation as it stands. Without this the compiler merges
/// iterations, and spends more on sorting real from imaginary parts than it saves.
#[inline(always)]
fn keep_pairs() {
    black_box(());
}

fn pairs<T>(values: &[T]) -> &[[T; 2]] {
    values.as_chunks().0
}

#[multiversion(targets("x86_64+avx2"))]
fn twisted_fft(data: &[f64], twist: &[Complex], ordinates: &mut [Complex]) {
    let targets = ordinates.as_chunks_mut::<2>().0.iter_mut();
    for ((target, turns), values) in targets.zip(pairs(twist)).zip(pairs(data)) {
        *target = [turns[0] * values[0], turns[1] * values[1]];
        keep_pairs();
    }
    if let Some(last) = data.len().checked_sub(1) {
        ordinates[last] = twist[last] * data[last];
    }
    ordinates[data.len()..].fill(Complex::ZERO);
    fft(ordinates);
}

/// Filters `values`, whose twisted transform is in `ordinates`.
#[multiversion(targets("x86_64+avx2"))]
fn convolve(values: &mut [f64], ordinates: &mut [Complex], twist: &[Complex], gains: &[Complex]) {
    for (ordinates, gains) in ordinates.as_chunks_mut::<2>().0.iter_mut().zip(pairs(gains)) {
        *ordinates = [(ordinates[0] * gains[0]).conj(), (ordinates[1] * gains[1]).conj()];
        keep_pairs();
    }
    // The forward transform of the conjugate is the conjugate of the inverse: one plan serves.
    fft(ordinates);
    for ((value, ordinate), turn) in values.iter_mut().zip(&*ordinates).zip(twist) {
        *value = ordinate.re * turn.re - ordinate.im * turn.im;
    }
}

/// Σ |ordinate|²·Re(gain).
#[multiversion(targets("x86_64+avx2"))]
fn weighted_power(ordinates: &[Complex], gains: &[Complex]) -> f64 {
    let add = |lanes: &mut [Complex], ordinates: &[Complex], gains: &[Complex]| {
        for ((lane, ordinate), gain) in lanes.iter_mut().zip(ordinates).zip(gains) {
            lane.re += ordinate.re * ordinate.re * gain.re;
            lane.im += ordinate.im * ordinate.im * gain.re;
        }
    };
    let ((ordinates, rest), (gains, last_gains)) =
        (ordinates.as_chunks::<8>(), gains.as_chunks::<8>());
    let mut lanes = [Complex::ZERO; 8];
    for (ordinates, gains) in ordinates.iter().zip(gains) {
        add(&mut lanes, ordinates, gains);
    }
    let mut lanes = black_box(lanes);
    add(&mut lanes, rest, last_gains);
    lanes.iter().map(|lane| lane.re + lane.im).sum()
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
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn differences(data: &[f64]) -> Vec<f64> {
    let mut changes = data.get(1..).unwrap_or_default().to_vec();
    changes.iter_mut().zip(data).for_each(|(value, previous)| *value -= previous);
    changes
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
