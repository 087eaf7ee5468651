//! Regressions, tests of forecasts and forecast intervals: their warnings and calibrated p-values.

use crate::assert_given;
use crate::common::{Folder, assert_errors, values};

/// A rate of 0.10, with two and a half standard errors of room in 200 samples.
const MOST: f64 = 0.153;

/// How often a result is wrong, how often it is so without a warning, and how often it warns.
struct Rates {
    wrong: f64,
    silent: f64,
    warned: f64,
}

/// Simulates `body`, which binds a result to `test`, and judges that by the condition `wrong`.
fn rates(body: &str, wrong: &str) -> Rates {
    let found = values(&format!(
        "s = simulate 200 {{
          {body}
          wrong = {wrong}
          warned = count(test.warnings) > 0
          silent = wrong and not warned
        }}"
    ));
    let rate = |name: &str| found["s"][0][name]["mean"].as_f64().unwrap();
    Rates { wrong: rate("wrong"), silent: rate("silent"), warned: rate("warned") }
}

/// Asserts that the call in `body` is often wrong but seldom silently, and is seldom wrong once it
/// is calibrated. `OPTIONS` marks the place of further arguments.
#[track_caller]
fn assert_caught_and_cured(body: &str, wrong: &str) {
    let usual = rates(&body.replace("OPTIONS", ""), wrong);
    assert!(usual.wrong > MOST && usual.silent < MOST, "{body}: {}, {}", usual.wrong, usual.silent);
    let cured = rates(&body.replace("OPTIONS", ", inference: \"calibrated\", reps: 39"), wrong);
    assert!(cured.wrong < MOST && cured.warned == 0.0, "{body}: {}", cured.wrong);
}

#[test]
fn a_false_slope_is_caught_and_calibration_cures_it() {
    for body in [
        "test = regress(arfima(150, ar: 0.8), arfima(150, ar: 0.8) OPTIONS)",
        "test = regress(arfima(150, d: 1), arfima(150, d: 1) OPTIONS)",
        // The regressor is a random walk whose shocks are correlated with earlier errors.
        "e = arfima(150)\ntest = regress(0.2 * arfima(150) - e, lag(cumsum(e)) OPTIONS)",
        // Both series have seasonal means.
        "season = sin(time(180) * pi / 6)
         y = series((season + arfima(180)).values, start: @1990-01)
         x = series((season + arfima(180)).values, start: @1990-01)
         test = regress(y, x OPTIONS)",
    ] {
        assert_caught_and_cured(body, "test.p_values[2] <= 0.05");
    }
}

#[test]
fn other_false_rejections_are_caught_and_calibration_cures_them() {
    for body in [
        "test = wald_test(regress(arfima(150, ar: 0.7), lag(arfima(150, ar: 0.7), 1..3)) OPTIONS)",
        // Robust errors are too noisy for eleven seasonal dummies in ten years.
        "y = series(arfima(120).values, start: @1990-01)
         test = wald_test(regress(y, seasonals(y), errors: \"newey_west\") OPTIONS)",
        "test = ljung_box(arfima(200) * (5 - 4 * step(200, at: 0.25)) OPTIONS)",
        "test = diebold_mariano(arfima(200, ar: 0.8), arfima(200, ar: 0.8) OPTIONS)",
    ] {
        assert_caught_and_cured(body, "test.p_value <= 0.05");
    }
}

#[test]
fn a_forecast_interval_that_ignores_the_error_in_the_estimates_is_caught_and_cured() {
    let body = "y = arfima(144, ar: 0.98)
        test = forecast(har(head(y, 120), windows: [1, 3, 12]), horizon: 24 OPTIONS)";
    assert_caught_and_cured(body, "y[144] < test.lower[24] or y[144] > test.upper[24]");
}

#[test]
fn sound_samples_seldom_get_a_warning() {
    for call in [
        "regress(y, [lag(arfima(200), 1..13), seasonals(y, period: 12)])",
        "regress(y + x, x)",
        "har(y)",
        "forecast(har(y), horizon: 12)",
    ] {
        let found = rates(&format!("y = arfima(200)\nx = arfima(200)\ntest = {call}"), "y[1] > 0");
        assert!(found.warned < MOST, "{call}: {}", found.warned);
    }
}

/// With normal errors and fixed regressors, Student's t and the F distribution are exact.
#[test]
fn calibrated_p_values_are_near_the_exact_ones_where_those_exist() {
    values(
        r#"y = arfima(600)
        x = [arfima(600), arfima(600, ar: 0.5)]
        exact = regress(y, x)
        drawn = regress(y, x, inference: "calibrated", reps: 3999)
        expect max(abs(drawn.p_values - exact.p_values)) < 0.06
        expect abs(drawn.f_p_value - exact.f_p_value) < 0.06
        expect abs(wald_test(exact, inference: "calibrated").p_value - exact.f_p_value) < 0.08
        expect max(abs(drawn.std_errors - exact.std_errors)) == 0 and drawn.reps == 3999"#,
    );
}

#[test]
fn a_dummy_for_one_period_gets_a_calibrated_p_value_of_the_right_size() {
    let body =
        "test = regress(arfima(100), pulse(100, at: 40), inference: \"calibrated\", reps: 39)";
    let size = rates(body, "test.p_values[2] <= 0.05").wrong;
    assert!(size > 0.01 && size < 0.1, "{size}");
}

#[test]
fn a_local_projection_is_not_called_spurious_but_a_regression_in_levels_is() {
    let opening = r#"long = sample_data("GS10")
        short = diff(sample_data("FEDFUNDS"))
        change = lead(long, 24) - lag(long)"#;
    let levels = r#"regress(long, log(sample_data("CPIAUCSL")), errors: "newey_west")"#;
    let projections = [
        r#"regress(change, [short, lag(short, 1..6)], errors: "newey_west", lags: 25)"#,
        r#"regress(change, [short, lag(long, 1..3)], errors: "newey_west", lags: 25)"#,
    ];
    assert_given(&Folder::new(), opening, "spurious_regression", &[levels], &projections);
    assert_given(&Folder::new(), opening, "leverage", &[], &projections);
}

#[test]
fn a_standard_error_that_is_far_too_small_gets_a_warning_even_if_the_slope_is_real() {
    let opening = "x = arfima(2000, ar: 0.8)\ny = x + arfima(2000, ar: 0.8)";
    let cured = r#"regress(y, x, errors: "newey_west", prewhiten: true)"#;
    assert_given(&Folder::new(), opening, "serial_correlation", &["regress(y, x)"], &[cured]);
}

#[test]
fn bad_requests_for_calibration_name_their_cause() {
    assert_errors(
        "y = arfima(100)\n",
        &[
            ("regress(y, reps: 99)", "has no effect"),
            ("regress(y, inference: \"calibrated\", reps: 5)", "19"),
            ("regress(head(y, 8), inference: \"calibrated\")", "too few"),
            ("forecast(har(y), inference: \"calibrated\", reps: 5)", "19"),
        ],
    );
}
