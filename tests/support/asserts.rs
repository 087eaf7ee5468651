//! Assertions for the tests of the statistical methods in `fracpipe::stats`.
//!
//! They compare numbers within a tolerance, look for an expected error or warning, and check that a
//! result does not depend on the *units* of the data, that is, on rescaling or shifting them.

use fracpipe::stats::{self};
use serde_json::Value as Json;

use super::{UNITS, in_units};

/// Asserts that |found − expected| ≤ tolerance·max(|expected|, 1) for each element. The tolerance
/// is thus relative for large values, and absolute for small ones.
#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance * b.abs().max(1.0), "element {index}: {a} is not {b}");
    }
}

/// Asserts that |found − expected| ≤ tolerance·|expected| for each element, however small it is.
#[track_caller]
pub(crate) fn assert_relative(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!(
            (found - expected).abs() <= tolerance * expected.abs(),
            "{found} is not {expected}"
        );
    }
}

/// Asserts that |found − expected| ≤ tolerance.
#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} within {tolerance}");
}

/// Asserts that a method returned an error whose message contains `cause`.
#[track_caller]
pub(crate) fn assert_refused<T>(result: stats::Result<T>, cause: &str) {
    let message = result.err().expect("it should be refused").to_string();
    assert!(message.contains(cause), "{message}");
}

/// True if the message of at least one of the warnings contains `cause`.
pub(crate) fn warns(warnings: &[stats::Warning], cause: &str) -> bool {
    warnings.iter().any(|warning| warning.to_string().contains(cause))
}

/// Converts a JSON array of numbers to a vector, and panics on any other JSON.
pub(crate) fn numbers(list: &Json) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// Asserts that `results(y)` stays the same when `y` is rescaled or shifted by each pair in
/// [`UNITS`]. The tolerance is that of [`assert_close`].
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

/// Asserts that `results(y, x)` stays the same when the response `y` and the regressor `x` are
/// rescaled or shifted by each combination of two pairs in [`UNITS`].
#[track_caller]
pub(crate) fn assert_free_of_both_units<const N: usize>(
    y: &[f64],
    x: &[f64],
    tolerance: f64,
    results: impl Fn(&[f64], &[f64]) -> [f64; N],
) {
    let expected = results(y, x);
    for y_units in UNITS {
        for x_units in UNITS {
            let found = results(&in_units(y, y_units), &in_units(x, x_units));
            assert_close(&found, &expected, tolerance);
        }
    }
}
