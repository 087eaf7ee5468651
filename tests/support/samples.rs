//! Series to test with.

use fracpipe::stats::{self, ArfimaOptions};
use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::with;

/// Each a scale and a shift, which no date or statistic may depend on.
pub(crate) const UNITS: [(f64, f64); 4] = [(1.0, 0.0), (1e-6, 0.0), (1e9, 0.0), (1.0, 1e6)];

pub(crate) fn in_units(data: &[f64], (scale, shift): (f64, f64)) -> Vec<f64> {
    data.iter().map(|value| value * scale + shift).collect()
}

/// The data in each of the other `UNITS`.
pub(crate) fn in_other_units(data: &[f64]) -> [Vec<f64>; 3] {
    [1, 2, 3].map(|index| in_units(data, UNITS[index]))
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

pub(crate) fn normals(n: usize, seed: u64) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..n).map(|_| rng.sample(StandardNormal)).collect()
}

pub(crate) fn walk(n: usize, seed: u64) -> Vec<f64> {
    let mut values = normals(n, seed);
    (1..n).for_each(|t| values[t] += values[t - 1]);
    values
}

pub(crate) fn noise(n: usize, d: f64, seed: u64) -> Vec<f64> {
    stats::arfima(n, &with(ArfimaOptions::default(), |o| (o.d, o.seed) = (d, seed))).unwrap()
}

/// The data plus a function of the time, which counts from 1.
pub(crate) fn plus(data: &[f64], trend: impl Fn(f64) -> f64) -> Vec<f64> {
    data.iter().zip(1..).map(|(value, t)| value + trend(f64::from(t))).collect()
}

pub(crate) fn column(n: usize, value: impl Fn(f64) -> f64) -> Vec<f64> {
    plus(&vec![0.0; n], value)
}

pub(crate) fn differences(data: &[f64]) -> Vec<f64> {
    data.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

pub(crate) fn slices(columns: &[Vec<f64>]) -> Vec<&[f64]> {
    columns.iter().map(Vec::as_slice).collect()
}

pub(crate) fn awkward_series() -> impl Strategy<Value = Vec<f64>> {
    let values = select(vec![0.0, 0.0, 0.0, 1.0, 1.0, -2.0, 0.1, 1e-30, 1e12]);
    prop::collection::vec(values, 0..24)
}

pub(crate) fn share() -> impl Strategy<Value = f64> {
    select(vec![0.0, 0.0, 0.15, 0.49, 1.0, 3.0, 1e30])
}

/// A function of the time, which counts from 0.
pub(crate) fn from_zero(n: usize, value: impl Fn(f64) -> f64) -> Vec<f64> {
    column(n, |t| value(t - 1.0))
}
