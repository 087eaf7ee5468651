//! Linear filters that start from zero, above all the truncated fractional difference
//! Δ^d x_t = Σ_{j<t} π_j·x_{t−j}, where π_0 = 1 and π_j = π_{j−1}·(j − 1 − d)/j.

use super::{
    Complex, Memo, check_finite, fast_len, inverse_real_fft_into, real_fft, real_fft_into,
};
use crate::stats::{Error, Result};

const MAX_ORDER: f64 = 20.0;

thread_local! {
    static FRACTIONAL: Memo<(u64, usize), Filter> = const { Memo::new() };
}

/// A one-sided filter, ready for series no longer than its weights.
pub(crate) struct Filter {
    /// Divided by the length of the transform.
    spectrum: Vec<Complex>,
}

impl Filter {
    pub(crate) fn new(weights: &[f64]) -> Self {
        let len = fast_len(2 * weights.len());
        let mut padded = vec![0.0; len];
        for (padded, weight) in padded.iter_mut().zip(weights) {
            *padded = weight / len as f64;
        }
        Self { spectrum: real_fft(&padded) }
    }

    /// Σ_{j≤t} weights_j·data_{t−j} for each t.
    pub(crate) fn apply(&self, data: &[f64]) -> Vec<f64> {
        let mut padded = pad(data, 2 * (self.spectrum.len() - 1));
        let mut spectrum = vec![Complex::ZERO; self.spectrum.len()];
        real_fft_into(&mut padded, &mut spectrum);
        for (ordinate, gain) in spectrum.iter_mut().zip(&self.spectrum) {
            *ordinate *= gain;
        }
        inverse_real_fft_into(&mut spectrum, &mut padded);
        padded.truncate(data.len());
        padded.shrink_to_fit();
        padded
    }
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
    if !(-MAX_ORDER..=MAX_ORDER).contains(&d) {
        let message = format!("`d` must lie between -{MAX_ORDER} and {MAX_ORDER}, but is {d}");
        return Err(Error::invalid("d", message));
    }
    Ok(fractional_difference(data, d))
}

/// [`frac_diff`] for input that is already checked. It is exact at a whole `d`.
pub(crate) fn fractional_difference(data: &[f64], d: f64) -> Vec<f64> {
    // Differencing first and cumulating last keeps large values out of the transform.
    let whole = d.round();
    let (fraction, n) = (d - whole, data.len());
    let mut values = data.to_vec();
    for _ in 0..whole.max(0.0) as usize {
        let mut previous = 0.0;
        for value in &mut values {
            (*value, previous) = (*value - previous, *value);
        }
    }
    if fraction != 0.0 && n > 1 {
        let make = || Filter::new(&fractional_weights(fraction, n));
        values =
            FRACTIONAL.with(|memo| memo.get((fraction.to_bits(), n), 2 * n, make)).apply(&values);
    }
    for _ in 0..(-whole).max(0.0) as usize {
        cumulate(&mut values);
    }
    values
}

/// Replaces the values by their running sums.
pub(crate) fn cumulate(values: &mut [f64]) {
    let mut sum = 0.0;
    for value in values {
        sum += *value;
        *value = sum;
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
