//! A slow reference implementation of the wild bootstrap for fractionally integrated errors.
//!
//! The wild bootstrap makes new samples by flipping the signs of the estimated shocks at random.
//! This version uses the same random numbers as `fracpipe::stats` does with seed 0, so a test can
//! compare p-values exactly. The library makes its draws in *batches* of eight, with one random
//! generator for each batch. Throughout, `reps` is the number of bootstrap draws, and `d` is the
//! order of integration.

use fracpipe::stats::Alternative;
use nalgebra::{DMatrix, DVector};
use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::fractional_difference;

/// The number of draws that the library takes from one generator.
const BATCH_SIZE: usize = 8;

/// The random generator of each batch in turn, seeded as in the library, for `reps` draws in all.
pub(crate) fn batch_generators(reps: usize) -> impl Iterator<Item = Xoshiro256PlusPlus> {
    let scramble = |value: u64| SplitMix64::seed_from_u64(value).next_u64();
    let generator =
        move |batch| Xoshiro256PlusPlus::seed_from_u64(scramble(scramble(0).wrapping_add(batch)));
    (0..reps.div_ceil(BATCH_SIZE) as u64).map(generator)
}

/// Draws `reps` bootstrap series of errors that are integrated of order `d`.
///
/// `differences` are the d-th differences of the estimated errors, and follow an autoregression
/// with the coefficients `ar`. A draw gives each shock of that autoregression a random sign, runs
/// the autoregression on the new shocks, and integrates the result `d` times.
pub(crate) fn wild_errors(differences: &[f64], d: f64, ar: &[f64], reps: usize) -> Vec<Vec<f64>> {
    let ar_prediction = |values: &[f64], t: usize| {
        (1..=ar.len().min(t)).map(|j| ar[j - 1] * values[t - j]).sum::<f64>()
    };
    let mut draws = Vec::new();
    for mut generator in batch_generators(reps) {
        for _ in 0..BATCH_SIZE {
            // Each observation takes one random bit for its sign.
            let sign_bits: Vec<u64> =
                differences.chunks(64).map(|_| generator.next_u64()).collect();
            let mut values = Vec::new();
            for t in 0..differences.len() {
                let sign = if sign_bits[t / 64] >> (t % 64) & 1 == 1 { -1.0 } else { 1.0 };
                values.push(
                    ar_prediction(&values, t)
                        + sign * (differences[t] - ar_prediction(differences, t)),
                );
            }
            draws.push(fractional_difference(&values, -d));
        }
    }
    draws.truncate(reps);
    draws
}

/// Draws `reps` bootstrap versions of `y`. Each keeps the fitted part of `y`, and replaces the
/// estimated errors, whose d-th differences are `differences`, by a draw of [`wild_errors`].
pub(crate) fn wild_series(
    y: &[f64],
    differences: &[f64],
    d: f64,
    ar: &[f64],
    reps: usize,
) -> Vec<Vec<f64>> {
    let estimated_errors = fractional_difference(differences, -d);
    let series =
        |errors: Vec<f64>| (0..y.len()).map(|t| y[t] - estimated_errors[t] + errors[t]).collect();
    wild_errors(differences, d, ar, reps).into_iter().map(series).collect()
}

/// The data less their mean.
pub(crate) fn demeaned(data: &[f64]) -> Vec<f64> {
    let mean = data.iter().sum::<f64>() / data.len() as f64;
    data.iter().map(|value| value - mean).collect()
}

/// The sample autocorrelation at this lag, about the mean.
pub(crate) fn autocorrelation(data: &[f64], lag: usize) -> f64 {
    let e = demeaned(data);
    let product = |lag: usize| (lag..e.len()).map(|t| e[t] * e[t - lag]).sum::<f64>();
    product(lag) / product(0)
}

/// The coefficients of the autoregression that a sieve bootstrap fits to the data. They solve the
/// Yule–Walker equations, for the order up to `max_order` that has the lowest AIC.
pub(crate) fn sieve_coefficients(data: &[f64], max_order: usize) -> Vec<f64> {
    let fit = |order: usize| {
        let correlations = DVector::from_fn(order, |i, _| autocorrelation(data, i + 1));
        let toeplitz = DMatrix::from_fn(order, order, |i, j| autocorrelation(data, i.abs_diff(j)));
        let ar = toeplitz.try_inverse().unwrap() * &correlations;
        let aic = data.len() as f64 * libm::log(1.0 - ar.dot(&correlations)) + 2.0 * order as f64;
        (aic, ar.as_slice().to_vec())
    };
    let (_, ar) = (0..=max_order).map(fit).min_by(|(a, _), (b, _)| a.total_cmp(b)).unwrap();
    ar
}

/// The bootstrap p-value (1 + b)/(1 + the number of draws), where b counts the draws at least as
/// extreme as `observed`. A two-sided p-value is twice the smaller one-sided one, and at most 1.
pub(crate) fn bootstrap_p_value(draws: &[f64], observed: f64, side: Alternative) -> f64 {
    let tail = |sign: f64| {
        let beyond = draws.iter().filter(|&&draw| sign * draw >= sign * observed).count();
        (1 + beyond) as f64 / (1 + draws.len()) as f64
    };
    match side {
        Alternative::Greater => tail(1.0),
        Alternative::Less => tail(-1.0),
        _ => (2.0 * tail(1.0).min(tail(-1.0))).min(1.0),
    }
}

/// Every alternative hypothesis that a test can have.
pub(crate) const SIDES: [Alternative; 3] =
    [Alternative::TwoSided, Alternative::Less, Alternative::Greater];

/// Draws a Gaussian AR(1) series with the coefficient 0.4, and integrates it `d` times.
pub(crate) fn integrated_ar1(n: usize, d: f64, seed: u64) -> Vec<f64> {
    let mut values = super::normals(n, seed);
    (1..n).for_each(|t| values[t] += 0.4 * values[t - 1]);
    fractional_difference(&values, -d)
}
