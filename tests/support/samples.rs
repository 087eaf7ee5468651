//! Data for the tests of the statistical methods: real series, simulated series with a fixed seed,
//! deterministic trends, and `proptest` strategies that generate awkward input.

use fracpipe::stats::{self, ArfimaOptions};
use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::with;

/// Changes of units, each as `(scale, shift)`, on which no statistic or break date may depend. The
/// first changes nothing, and the others are extreme enough to expose a loss of precision.
pub(crate) const UNITS: [(f64, f64); 4] = [(1.0, 0.0), (1e-6, 0.0), (1e9, 0.0), (1.0, 1e6)];

/// Multiplies each value by `scale`, and adds `shift`.
pub(crate) fn in_units(data: &[f64], (scale, shift): (f64, f64)) -> Vec<f64> {
    data.iter().map(|value| value * scale + shift).collect()
}

/// The data after each change of [`UNITS`] but the first, which would change nothing.
pub(crate) fn in_other_units(data: &[f64]) -> [Vec<f64>; 3] {
    [1, 2, 3].map(|index| in_units(data, UNITS[index]))
}

/// The values of the real series in `pipelines/data/NAME.csv`. The prefix `log_` on the name gives
/// their logarithms, and `growth_` gives the differences of their logarithms.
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

/// Draws `n` independent standard normal numbers.
pub(crate) fn normals(n: usize, seed: u64) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..n).map(|_| rng.sample(StandardNormal)).collect()
}

/// Draws a Gaussian random walk of length `n`.
pub(crate) fn random_walk(n: usize, seed: u64) -> Vec<f64> {
    let mut values = normals(n, seed);
    (1..n).for_each(|t| values[t] += values[t - 1]);
    values
}

/// Draws `n` values of Gaussian fractional noise, integrated of order `d`, with the library's own
/// generator. With `d` = 0 it is white noise.
pub(crate) fn fractional_noise(n: usize, d: f64, seed: u64) -> Vec<f64> {
    stats::arfima(n, &with(ArfimaOptions::default(), |o| (o.d, o.seed) = (d, seed))).unwrap()
}

/// Adds `trend(t)` to the data, for t = 1, …, n.
pub(crate) fn plus_trend(data: &[f64], trend: impl Fn(f64) -> f64) -> Vec<f64> {
    data.iter().zip(1..).map(|(value, t)| value + trend(f64::from(t))).collect()
}

/// The regressor `value(t)`, for t = 1, …, n.
pub(crate) fn column(n: usize, value: impl Fn(f64) -> f64) -> Vec<f64> {
    plus_trend(&vec![0.0; n], value)
}

/// The first differences, of which there is one fewer than there are data.
pub(crate) fn differences(data: &[f64]) -> Vec<f64> {
    data.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// Borrows each column, since the library takes regressors as a list of slices.
pub(crate) fn slices(columns: &[Vec<f64>]) -> Vec<&[f64]> {
    columns.iter().map(Vec::as_slice).collect()
}

/// Generates series that are likely to break a method: empty or short, with many ties and zeros,
/// and with values of very different sizes.
pub(crate) fn awkward_series() -> impl Strategy<Value = Vec<f64>> {
    let values = select(vec![0.0, 0.0, 0.0, 1.0, 1.0, -2.0, 0.1, 1e-30, 1e12]);
    prop::collection::vec(values, 0..24)
}

/// Generates ordinary and extreme values for an argument such as `trim`, which is a share of the
/// sample if it is below 1, and otherwise a number of observations.
pub(crate) fn share_or_count() -> impl Strategy<Value = f64> {
    select(vec![0.0, 0.0, 0.15, 0.49, 1.0, 3.0, 1e30])
}

/// The regressor `value(t)`, for t = 0, …, n − 1.
pub(crate) fn column_from_zero(n: usize, value: impl Fn(f64) -> f64) -> Vec<f64> {
    column(n, |t| value(t - 1.0))
}
