//! Data, and slow literal versions of the formulas.

use std::f64::consts::TAU;
use std::fmt::Debug;

use fracpipe::stats::{self, ArfimaOptions};
use nalgebra::{DMatrix, DVector};
use proptest::test_runner::{Config, RngSeed};

/// The default options, changed by `change`.
pub(crate) fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

pub(crate) fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A bundled series by its name, which may start with `log_` or `growth_`.
pub(crate) fn bundled(name: &str) -> Vec<f64> {
    if let Some(level) = name.strip_prefix("growth_") {
        return differences(&bundled(&format!("log_{level}")));
    }
    if let Some(level) = name.strip_prefix("log_") {
        return bundled(level).into_iter().map(libm::log).collect();
    }
    let path = format!("{}/pipelines/data/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    text.lines().skip(1).map(|line| line.split_once(',').unwrap().1.parse().unwrap()).collect()
}

pub(crate) fn noise(n: usize, d: f64, seed: u64) -> Vec<f64> {
    stats::arfima(n, &with(|options: &mut ArfimaOptions| (options.d, options.seed) = (d, seed)))
        .unwrap()
}

/// The data plus a function of the time, which counts from 1.
pub(crate) fn plus(data: &[f64], trend: impl Fn(f64) -> f64) -> Vec<f64> {
    data.iter().zip(1..).map(|(value, t)| value + trend(f64::from(t))).collect()
}

pub(crate) fn column(n: usize, value: impl Fn(f64) -> f64) -> Vec<f64> {
    plus(&vec![0.0; n], value)
}

/// The data scaled by 1e-6 and by 1e9, and shifted by 1e6.
pub(crate) fn in_other_units(data: &[f64]) -> [Vec<f64>; 3] {
    [(1e-6, 0.0), (1e9, 0.0), (1.0, 1e6)]
        .map(|(scale, shift)| data.iter().map(|value| scale * value + shift).collect())
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} within {tolerance}");
}

#[track_caller]
pub(crate) fn assert_refused<T: Debug>(result: stats::Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "`{message}` does not say `{cause}`");
}

pub(crate) fn warns(warnings: &[stats::Warning], cause: &str) -> bool {
    warnings.iter().any(|warning| warning.to_string().contains(cause))
}

pub(crate) fn differences(data: &[f64]) -> Vec<f64> {
    data.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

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

pub(crate) fn fractional_difference(data: &[f64], d: f64) -> Vec<f64> {
    let mut weights = vec![1.0];
    for j in 1..data.len() {
        weights.push(weights[j - 1] * (j as f64 - 1.0 - d) / j as f64);
    }
    (0..data.len()).map(|t| (0..=t).map(|j| weights[j] * data[t - j]).sum()).collect()
}

pub(crate) fn residuals(y: &[f64], regressors: &[Vec<f64>]) -> Vec<f64> {
    let basis = DMatrix::from_fn(y.len(), regressors.len(), |t, j| regressors[j][t]).qr().q();
    let y = DVector::from_column_slice(y);
    (&y - &basis * (basis.transpose() * &y)).as_slice().to_vec()
}

pub(crate) fn rss(y: &[f64], regressors: &[Vec<f64>]) -> f64 {
    residuals(y, regressors).iter().map(|value| value * value).sum()
}

/// The point with the lowest value.
pub(crate) fn lowest<T: Copy>(points: impl Iterator<Item = T>, value: impl Fn(T) -> f64) -> T {
    points.map(|point| (point, value(point))).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}
