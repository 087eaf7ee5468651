//! Simulated regressions, and what the tests share.

use fracpipe::stats::{
    BreakDateOptions, DateInference, Functional, StabilityInference, StabilityOptions, frac_diff,
};

use crate::support::normals;

pub(crate) const DATE_INFERENCES: [DateInference; 5] = [
    DateInference::Asymptotic,
    DateInference::Percentile,
    DateInference::Pivotal,
    DateInference::Prewhitened,
    DateInference::Sieve,
];

/// Each functional, levelled or not.
pub(crate) const VARIANTS: [(Functional, bool); 4] = [
    (Functional::CramerVonMises, true),
    (Functional::CramerVonMises, false),
    (Functional::KolmogorovSmirnov, true),
    (Functional::KolmogorovSmirnov, false),
];

pub(crate) fn long_memory(n: usize, d: f64, seed: u64) -> Vec<f64> {
    frac_diff(&normals(n, seed), -d).unwrap()
}

pub(crate) fn autoregression(n: usize, root: f64, seed: u64) -> Vec<f64> {
    let mut level = 0.0;
    let next = |shock: f64| {
        level = root * level + shock;
        level
    };
    normals(n, seed).into_iter().map(next).collect()
}

/// `errors` plus a first slope that falls by `change` in the middle of the sample.
pub(crate) fn response(x: &[Vec<f64>], errors: &[f64], change: f64) -> Vec<f64> {
    let slope = |t: usize| if t < errors.len() / 2 { change } else { 0.0 };
    let value = |t: usize| 2.0 + x.iter().map(|x| x[t]).sum::<f64>() + slope(t) * x[0][t];
    errors.iter().enumerate().map(|(t, error)| value(t) + error).collect()
}

/// y and correlated regressors, with long memory in all.
pub(crate) fn regression(
    n: usize,
    width: usize,
    change: f64,
    seed: u64,
) -> (Vec<f64>, Vec<Vec<f64>>) {
    let common = normals(n, 100 * seed + 99);
    let regressor = |j: usize| {
        let specific = long_memory(n, 0.2, 100 * seed + j as u64);
        specific
            .iter()
            .zip(&common)
            .map(|(specific, common)| specific + 0.5 * common + 0.2)
            .collect()
    };
    let x: Vec<Vec<f64>> = (0..width).map(regressor).collect();
    (response(&x, &long_memory(n, 0.2, 100 * seed + 98), change), x)
}

pub(crate) fn stability(
    variant: (Functional, bool),
    inference: StabilityInference,
) -> StabilityOptions {
    let mut options = StabilityOptions::default();
    (options.functional, options.levelled) = variant;
    options.inference = inference;
    options
}

pub(crate) fn dating(inference: DateInference, reps: usize) -> BreakDateOptions {
    let mut options = BreakDateOptions::default();
    (options.inference, options.reps) = (inference, reps);
    options
}
