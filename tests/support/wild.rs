//! The wild bootstrap, written out, on the random numbers of the real one with seed 0.

use fracpipe::stats::Alternative;
use nalgebra::{DMatrix, DVector};
use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::fractional_difference;

/// The generator of each eight draws in turn.
pub(crate) fn batches(reps: usize) -> impl Iterator<Item = Xoshiro256PlusPlus> {
    let scramble = |value: u64| SplitMix64::seed_from_u64(value).next_u64();
    let generator =
        move |batch| Xoshiro256PlusPlus::seed_from_u64(scramble(scramble(0).wrapping_add(batch)));
    (0..reps.div_ceil(8) as u64).map(generator)
}

/// Errors of order `d`, whose d-th differences have the innovations of `differences` with random signs.
pub(crate) fn wild_errors(differences: &[f64], d: f64, ar: &[f64], reps: usize) -> Vec<Vec<f64>> {
    let past = |values: &[f64], t: usize| {
        (1..=ar.len().min(t)).map(|j| ar[j - 1] * values[t - j]).sum::<f64>()
    };
    let mut draws = Vec::new();
    for mut generator in batches(reps) {
        for _ in 0..8 {
            let words: Vec<u64> = differences.chunks(64).map(|_| generator.next_u64()).collect();
            let mut values = Vec::new();
            for t in 0..differences.len() {
                let sign = if words[t / 64] >> (t % 64) & 1 == 1 { -1.0 } else { 1.0 };
                values.push(past(&values, t) + sign * (differences[t] - past(differences, t)));
            }
            draws.push(fractional_difference(&values, -d));
        }
    }
    draws.truncate(reps);
    draws
}

/// The same, each in place of the data's own errors.
pub(crate) fn wild_series(
    y: &[f64],
    differences: &[f64],
    d: f64,
    ar: &[f64],
    reps: usize,
) -> Vec<Vec<f64>> {
    let own = fractional_difference(differences, -d);
    let series = |errors: Vec<f64>| (0..y.len()).map(|t| y[t] - own[t] + errors[t]).collect();
    wild_errors(differences, d, ar, reps).into_iter().map(series).collect()
}

pub(crate) fn demeaned(data: &[f64]) -> Vec<f64> {
    let mean = data.iter().sum::<f64>() / data.len() as f64;
    data.iter().map(|value| value - mean).collect()
}

pub(crate) fn autocorrelation(data: &[f64], lag: usize) -> f64 {
    let e = demeaned(data);
    let product = |lag: usize| (lag..e.len()).map(|t| e[t] * e[t - lag]).sum::<f64>();
    product(lag) / product(0)
}

/// The solution of the Yule–Walker equations, of the order up to `most` with the lowest AIC.
pub(crate) fn sieve(data: &[f64], most: usize) -> Vec<f64> {
    let fit = |order: usize| {
        let right = DVector::from_fn(order, |i, _| autocorrelation(data, i + 1));
        let left = DMatrix::from_fn(order, order, |i, j| autocorrelation(data, i.abs_diff(j)));
        let ar = left.try_inverse().unwrap() * &right;
        (
            data.len() as f64 * libm::log(1.0 - ar.dot(&right)) + 2.0 * order as f64,
            ar.as_slice().to_vec(),
        )
    };
    (0..=most).map(fit).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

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

pub(crate) const SIDES: [Alternative; 3] =
    [Alternative::TwoSided, Alternative::Less, Alternative::Greater];

/// An AR(1) of 0.4, integrated `d` times.
pub(crate) fn dependent(n: usize, d: f64, seed: u64) -> Vec<f64> {
    let mut values = super::normals(n, seed);
    (1..n).for_each(|t| values[t] += 0.4 * values[t - 1]);
    fractional_difference(&values, -d)
}
