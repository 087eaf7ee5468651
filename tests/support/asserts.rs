//! Comparisons.

use fracpipe::stats::{self};
use serde_json::Value as Json;

use super::{UNITS, in_units};

/// Asserts agreement to a share of the expected value, or of 1 if that is larger.
#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance * b.abs().max(1.0), "element {index}: {a} is not {b}");
    }
}

/// The same to a share of the expected value, however small.
#[track_caller]
pub(crate) fn assert_relative(ours: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(ours.len(), expected.len());
    for (ours, expected) in ours.iter().zip(expected) {
        assert!((ours - expected).abs() <= tolerance * expected.abs(), "{ours} is not {expected}");
    }
}

/// The same for one number, to an absolute tolerance.
#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} within {tolerance}");
}

#[track_caller]
pub(crate) fn assert_refused<T>(result: stats::Result<T>, cause: &str) {
    let message = result.err().expect("it should be refused").to_string();
    assert!(message.contains(cause), "{message}");
}

pub(crate) fn warns(warnings: &[stats::Warning], cause: &str) -> bool {
    warnings.iter().any(|warning| warning.to_string().contains(cause))
}

pub(crate) fn numbers(list: &Json) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// Asserts that the results are the same for `y` in all `UNITS`.
#[track_caller]
pub(crate) fn assert_free_of_units<const N: usize>(
    y: &[f64],
    tolerance: f64,
    results: impl Fn(&[f64]) -> [f64; N],
) {
    let expected = results(y);
    for units in UNITS {
        assert_close(&results(&in_units(y, units)), &expected, tolerance);
    }
}

/// The same for `y` and a regressor, each in all `UNITS`.
#[track_caller]
pub(crate) fn assert_free_of_both_units<const N: usize>(
    y: &[f64],
    x: &[f64],
    tolerance: f64,
    results: impl Fn(&[f64], &[f64]) -> [f64; N],
) {
    let expected = results(y, x);
    for (a, b) in UNITS.into_iter().flat_map(|a| UNITS.map(|b| (a, b))) {
        assert_close(&results(&in_units(y, a), &in_units(x, b)), &expected, tolerance);
    }
}
