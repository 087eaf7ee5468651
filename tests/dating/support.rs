//! Data and comparisons for these tests.

use fracpipe::stats::{self, ArfimaOptions, BreakCount, BreaksOptions, Change, DatingMethod};
use proptest::test_runner::{Config, RngSeed};

pub(crate) const CHANGES: [Change; 4] = [Change::Mean, Change::Level, Change::Slope, Change::Both];
/// Each a scale and a shift, which no date or statistic may depend on.
pub(crate) const UNITS: [(f64, f64); 4] = [(1.0, 0.0), (1e-6, 0.0), (1e9, 0.0), (1.0, 1e6)];

pub(crate) fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Options with some fields changed.
pub(crate) fn with<T>(mut options: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut options);
    options
}

pub(crate) fn dating(change: Change, method: &DatingMethod, count: usize) -> BreaksOptions {
    with(BreaksOptions::default(), |options| {
        options.change = change;
        options.method = method.clone();
        options.count = BreakCount::Exactly(count);
    })
}

pub(crate) fn noise(n: usize, d: f64, seed: u64) -> Vec<f64> {
    stats::arfima(n, &with(ArfimaOptions::default(), |o| (o.d, o.seed) = (d, seed))).unwrap()
}

pub(crate) fn plus(data: &[f64], trend: impl Fn(f64) -> f64) -> Vec<f64> {
    data.iter().zip(1..).map(|(value, t)| value + trend(f64::from(t))).collect()
}

pub(crate) fn in_units(data: &[f64], (scale, shift): (f64, f64)) -> Vec<f64> {
    data.iter().map(|value| value * scale + shift).collect()
}

/// One of the series in `pipelines/data`.
pub(crate) fn bundled(name: &str, logged: bool) -> Vec<f64> {
    let path = format!("{}/pipelines/data/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    let value = |line: &str| line.split_once(',').unwrap().1.parse::<f64>().unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    text.lines().skip(1).map(value).map(|x| if logged { libm::log(x) } else { x }).collect()
}

/// Asserts agreement to a share of the expected value, or of 1 if that is larger.
#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance * b.abs().max(1.0), "element {index}: {a} is not {b}");
    }
}
