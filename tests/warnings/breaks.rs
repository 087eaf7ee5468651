//! The checks and the calibrated p-values of the tests for breaks.

use serde_json::Value as Json;

use crate::common::{Folder, assert_errors, assert_warnings, values};
use crate::warnings_in;

/// The share of 100 samples `y` in which `rejects` holds for the result `found` of `call`, and the
/// share in which it holds without a warning.
fn rates(y: &str, call: &str, rejects: &str) -> [f64; 2] {
    let found = values(&format!(
        "s = simulate 100 {{
          y = {y}
          found = {call}
          rejects = {rejects}
          silent = rejects and count(found.warnings) == 0
        }}"
    ));
    ["rejects", "silent"].map(|name| found["s"][0][name]["mean"].as_f64().unwrap())
}

const AT_5_PERCENT: &str = "found.p_value <= 0.05";

#[test]
fn false_breaks_seldom_pass_without_a_warning() {
    let outliers = "arfima(240) - 12 * pulse(240, at: 225) + 8 * pulse(240, at: 226)";
    let cases = [
        ("arfima(200, ar: 0.7)", "cusum_test(y, arfima(200))", AT_5_PERCENT),
        ("arfima(200, ar: 0.8)", "chow_test(y, at: 0.5)", AT_5_PERCENT),
        (outliers, "bai_perron(y, lag(y), max: 1)", AT_5_PERCENT),
        ("arfima(200, ar: 0.6)", "breaks(y, count: \"bic\")", "found.count > 0"),
        ("arfima(200, ar: 0.6) + 4 * step(200, at: 0.5)", "bai_perron(y)", "found.count > 1"),
        (
            "arfima(300, arch: 0.2, garch: 0.7)",
            "variance_break_test(y, robust: false)",
            AT_5_PERCENT,
        ),
    ];
    for (y, call, rejects) in cases {
        let [size, silent] = rates(y, call, rejects);
        assert!(size > 0.3 && silent <= 0.2, "{call}: {size}, {silent}");
    }
}

#[test]
fn real_breaks_are_found_without_a_warning() {
    let shifted = "arfima(240) + 0.5 * step(240, at: 0.5)";
    let cases = [
        (shifted, "cusum_test(y)", AT_5_PERCENT),
        (shifted, "chow_test(y, at: 0.5)", AT_5_PERCENT),
        (shifted, "bai_perron(y)", AT_5_PERCENT),
        (shifted, "breaks(y, count: \"bic\")", "found.count == 1"),
        ("arfima(240) * (1 + step(240, at: 0.5))", "variance_break_test(y)", AT_5_PERCENT),
    ];
    for (y, call, rejects) in cases {
        let [_, silent] = rates(y, call, rejects);
        assert!(silent >= 0.7, "{call}: {silent}");
    }
    let nile = "nile = sample_data(\"Nile\")
        several = bai_perron(nile)
        dated = breaks(nile, count: \"bic\")
        cusum = cusum_test(nile)";
    assert_eq!(warnings_in(&Folder::new(), nile), [""; 0]);
}

/// The bound is three standard errors above 5%.
#[test]
fn calibrated_tests_keep_their_level() {
    let cases = [
        ("arfima(200, ar: 0.6)", "chow_test(y, arfima(200), at: 0.5, OPTIONS)"),
        ("arfima(200, ar: 0.6)", "bai_perron(y, count: 0, max: 2, OPTIONS)"),
        (
            "arfima(200, innovations: \"student_t\", df: 4)",
            "variance_break_test(y, robust: false, OPTIONS)",
        ),
        ("arfima(150, d: 1, ma: -0.5)", "trend_break_test(y, OPTIONS)"),
        ("arfima(150, d: 1, ar: 0.6)", "trend_break_test(y, method: \"weighted\", OPTIONS)"),
    ];
    for (y, call) in cases {
        let call = call.replace("OPTIONS", "inference: \"calibrated\", reps: 39");
        let [size, silent] = rates(y, &call, AT_5_PERCENT);
        assert!(size <= 0.115 && silent == size, "{call}: {size}, {silent}");
    }
}

/// Under independent normal errors the F distribution of the Chow test is exact, and it is nearly so
/// with a lag of the series among the regressors.
#[test]
fn a_calibrated_chow_test_agrees_with_the_exact_one() {
    let found = values(
        "y = arfima(400)
        persistent = arfima(400, ar: 0.8)
        gaps = for k in 1..2 {
          series = if k == 1 then y else persistent
          x = if k == 1 then persistent else lag(persistent)
          gap = chow_test(series, x, at: 0.4).p_value - chow_test(series, x, at: 0.4, inference: \"calibrated\", reps: 1999).p_value
        }.gap",
    );
    for gap in found["gaps"].as_array().unwrap() {
        assert!(gap.as_f64().unwrap().abs() < 0.06, "{found}");
    }
}

#[test]
fn calibration_replaces_every_test_of_bai_perron_and_keeps_its_statistics() {
    let found = values(
        "nile = sample_data(\"Nile\")
        usual = bai_perron(nile, max: 3)
        fit = bai_perron(nile, max: 3, inference: \"calibrated\", reps: 99)
        fn statistics(of) = [of.statistic, of.wd_max.statistic, of.tests[count: 2].sequential.statistic]
        first = [fit.p_value, fit.wd_max.p_value, fit.tests[count: 3].sup_f.p_value, fit.tests[count: 1].sequential.p_value]
        second = fit.tests[count: 2].sequential.p_value
        expect statistics(fit) == statistics(usual) and fit.dates == [@1898]",
    );
    assert_eq!(found["first"], Json::from(vec![0.01; 4]));
    let hundredths = 100.0 * found["second"].as_f64().unwrap();
    assert!(hundredths > 10.0 && (hundredths - hundredths.round()).abs() < 1e-9);
    assert!(found["usual"].get("model").is_none_or(Json::is_null));
}

#[test]
fn calibration_lowers_a_count_that_autocorrelation_raised() {
    let y = "arfima(200, ar: 0.6)";
    let [usual, _] = rates(y, "bai_perron(y, max: 2)", "found.count > 0");
    let call = "bai_perron(y, max: 2, inference: \"calibrated\", reps: 39)";
    let [calibrated, _] = rates(y, call, "found.count > 0");
    assert!(usual > 0.5 && calibrated <= 0.115, "{usual}, {calibrated}");
}

#[test]
fn intervals_of_dates_that_ignore_autocorrelation_get_a_warning() {
    let opening = "y = arfima(600, ar: 0.6) + 9 * step(600, at: 0.5)\n";
    assert_warnings(opening, &[("bai_perron(y, count: 1, max: 1)", "are too narrow")]);
}

#[test]
fn options_of_calibration_are_refused_without_it() {
    assert_errors(
        "y = arfima(100)\n",
        &[
            ("chow_test(y, at: 0.5, reps: 99)", "has no effect"),
            ("bai_perron(y, reps: 99)", "has no effect"),
            ("variance_break_test(y, per: 1)", "has no effect"),
            ("bai_perron(y, inference: \"calibrated\", reps: 5)", "19"),
            (
                "trend_break_test(y, method: \"weighted\", inference: \"bootstrap\")",
                "has no bootstrap",
            ),
        ],
    );
}
