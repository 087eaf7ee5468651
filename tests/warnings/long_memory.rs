//! The tests in which the order of integration d is a nuisance: a false rejection gets a warning, a
//! clear finding gets none, and `inference: "calibrated"` has about the right size.

use crate::common::{assert_errors, assert_warnings, values};

const REPS: usize = 100;

/// Monthly series of 240 observations: white noise `e` and `f`, and a seasonal autoregression.
const SERIES: &str = "e = series(arfima(240).values, start: @1970-01)
    f = series(arfima(240).values, start: @1970-01)
    seasonal = filter(e, ar: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.6])
    linked = e * sqrt(0.2 + f^2)
    late = step(e, at: 0.5)";

/// The rates at which `rejects` holds for the result `test` of this call: in all samples, and
/// without a warning.
fn rates(call: &str, rejects: &str) -> [f64; 2] {
    let found = values(&format!(
        "s = simulate {REPS} {{
          {SERIES}
          test = {call}
          rejects = {rejects}
          silent = rejects and count(test.warnings) == 0
        }}"
    ));
    ["rejects", "silent"].map(|name| found["s"][0][name]["mean"].as_f64().unwrap())
}

const SIGNIFICANT: &str = "test.p_value <= 0.05";

#[test]
fn a_false_rejection_is_warned_of_and_calibration_removes_it() {
    /// A size of 7.5%, with two and a half standard errors of room.
    const MOST: f64 = 0.14;
    let draws = "inference: \"calibrated\", reps: 39";
    let cases = [
        ("qu_test(e + 2 * sin(2 * pi * month(e) / 12)", draws, SIGNIFICANT),
        ("mean_break_test(cumsum(e), method: \"fixed_b\", d: 0", draws, SIGNIFICANT),
        ("persistence_test(e + step(e, at: 0.7)", draws, SIGNIFICANT),
        ("persistence_test(e - step(e, at: 0.3), direction: \"down\"", draws, SIGNIFICANT),
        ("stability_test(linked, f, reps: 39", "inference: \"calibrated\"", SIGNIFICANT),
        ("cointegration_rank([cumsum(filter(e, ma: -0.7)), cumsum(f)], d: 1", draws, SIGNIFICANT),
        (
            "narrow_band(seasonal, cumsum(f)",
            "inference: \"calibrated\"",
            "test.p_values[1] <= 0.05",
        ),
    ];
    for (opening, remedy, rejects) in cases {
        let [size, silent] = rates(&format!("{opening})"), rejects);
        let [calibrated, _] = rates(&format!("{opening}, {remedy})"), rejects);
        assert!(
            size > MOST && silent < MOST && calibrated < MOST,
            "{opening}: {size}, {silent}, {calibrated}"
        );
    }
}

#[test]
fn a_clear_finding_mostly_comes_without_a_warning() {
    let calls = [
        "persistence_test(e * (1 - late) + cumsum(e * late))",
        "mean_break_test(e + 1.5 * late)",
        "stability_test(e + f * late, f, reps: 39)",
        "cointegration_rank([cumsum(f) + e, cumsum(f)], d: 1)",
    ];
    for call in calls {
        let [_, silent] = rates(call, SIGNIFICANT);
        assert!(silent > 0.75, "{call}: {silent}");
    }
}

#[test]
fn the_warnings_name_their_cause() {
    assert_warnings(
        &format!(
            "{SERIES}\nfit = regression_break(e * f^2 + 2 * f * late, f, accept: \"changing_variance\")\n"
        ),
        &[
            ("persistence_test(e + 3 * step(e, at: 0.7))", "a shift in the mean after 1983"),
            ("regression_break(e * f^2 + 2 * f * late, f)", "times less sure"),
            ("break_interval(fit, reps: 39)", "variance of the errors is not constant"),
        ],
    );
}

/// With one regressor and white noise, the model's standard error is White's, up to the small
/// allowance for outliers and dynamics that the model may find.
#[test]
fn calibrated_errors_of_slopes_agree_with_whites() {
    let found = values(
        "f = arfima(2000)
        x = f - mean(f)
        y = arfima(2000) * (1 + (abs(x) > 1)) + 3 * x * step(2000, at: 0.5)
        fit = regression_break(y, x, inference: \"calibrated\")
        late = time(2000) > fit.positions[1]
        white = regress(y, [x * (1 - late), x * late], errors: \"white\")
        ratios = [fit.std_errors[1] / white.std_errors[2], fit.std_errors[2] / white.std_errors[3]]",
    );
    for ratio in found["ratios"].as_array().unwrap() {
        assert!((ratio.as_f64().unwrap() - 1.0).abs() < 0.02, "{ratio}");
    }
}

#[test]
fn a_calibrated_interval_holds_the_dates_that_the_calibrated_test_keeps() {
    let found = values(&format!(
        "{SERIES}
        fit = regression_break(linked + f * late, f, inference: \"calibrated\")
        interval = break_interval(fit, inference: \"calibrated\", reps: 3999)
        fn p(at) = break_date_test(fit, at: at, inference: \"calibrated\", reps: 3999).p_value
        inside = min([p(interval.lower_positions[1]), p(interval.upper_positions[1])])
        outside = max([p(interval.lower_positions[1] - 1), p(interval.upper_positions[1] + 1)])"
    ));
    // The two steps have different draws, so each bound has three standard errors of room.
    let p_value = |name: &str| found[name].as_f64().unwrap();
    assert!(p_value("inside") > 0.035 && p_value("outside") < 0.065, "{found}");
}

#[test]
fn draws_are_refused_where_they_have_no_effect() {
    assert_errors(
        "y = arfima(100)\n",
        &[
            ("qu_test(y, reps: 99)", "has no effect"),
            ("mean_break_test(y, reps: 99)", "has no effect"),
            (
                "regression_break(y, arfima(100), inference: \"calibrated\", reps: 99)",
                "has no effect",
            ),
        ],
    );
}
