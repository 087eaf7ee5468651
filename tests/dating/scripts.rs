//! The steps as a script sees them: dates, names of terms, warnings and refusals.

use serde_json::json;

use crate::common::{Folder, error, values};
use crate::support::assert_close;

#[test]
fn a_break_is_dated_at_the_last_observation_before_it() {
    let found = values("fit = series([1, 2, 1, 2, 7, 8, 7, 8], start: @2000Q1) |> breaks");
    let fit = &found["fit"];
    assert_eq!(fit["dates"], json!(["2000Q4"]));
    assert_eq!(fit["terms"], json!(["constant", "step"]));
    let number = |name: &str, index: usize| fit[name][index].as_f64().unwrap();
    assert_close(&[number("positions", 0), number("fractions", 0)], &[4.0, 0.5], 0.0);
    assert_close(&[number("coefficients", 0), number("coefficients", 1)], &[1.5, 6.0], 0.0);
}

#[test]
fn a_known_break_may_be_a_date_a_fraction_or_a_position() {
    values(
        r#"nile = sample_data("Nile")
        fits = for at in [@1899, 0.29, 29] {
          fit = breaks(nile, at: at)
          test = lm_test(nile, d0: 1, at: at)
        }
        expect fits.fit.positions == [[29], [29], [29]]
        expect fits.test.dates == [[@1899], [@1899], [@1899]]
        expect breaks(nile, at: [@1940, @1898]).dates == [@1898, @1940]"#,
    );
}

#[test]
fn the_process_is_least_at_the_estimated_date() {
    values(
        r#"output = sample_data("GDPC1") |> log
        fits = for method in ["levels", "differences", "dynamic", "hybrid"] {
          fit = breaks(output, change: "both", method: method)
          least = fit.process[fit.dates[1]] == min(fit.process)
        }
        expect sum(fits.least) == 4
        expect fits[method: "levels"].fit.process.start == @1958Q1"#,
    );
}

#[test]
fn the_hybrid_is_the_quasi_difference_that_it_reports() {
    values(
        r#"y = arfima(300, ar: 0.6) + 3 * step(300, at: 0.4)
        hybrid = breaks(y, method: "hybrid", rho: [0, 0.6, 1])
        expect hybrid.rho == 0.6
        expect hybrid.positions == breaks(y, method: "quasi_differences", rho: 0.6).positions"#,
    );
}

#[test]
fn step_and_ramp_are_the_regressors_that_breaks_fits() {
    values(
        r#"y = 2 + 0.5 * ramp(100, at: 0) + 3 * step(100, at: 0.29) - ramp(100, at: 29)
        fit = breaks(y, change: "both")
        expect fit.positions == [29]
        expect fit.terms == ["constant", "trend", "step", "ramp"]
        expect fit.coefficients == [2, 0.5, 3, -1] within 1e-10
        expect max(abs(detrend(y, fit))) == 0"#,
    );
}

#[test]
fn detrend_keeps_the_dates_and_takes_a_longer_fit() {
    values(
        r#"nile = sample_data("Nile")
        fit = breaks(nile)
        part = nile |> window(@1890, @1910) |> detrend(fit)
        expect part.start == @1890
        expect part[@1900] == fit.residuals[@1900] within 1e-9
        expect detrend(nile, degree: 0)[@1871] == 1120 - 919.35 within 1e-9"#,
    );
}

#[test]
fn lm_test_names_its_arma_terms_and_dates_its_residuals() {
    values(
        r#"prices = sample_data("CPIAUCNS") |> window(@1970-01, @2018-01) |> log
        test = lm_test(prices, d0: 1, ar: 2, ma: 1)
        expect test.terms == ["AR(1)", "AR(2)", "MA(1)"]
        expect count(test.std_errors) == 3
        expect [test.residuals.start, test.residuals.end] == [@1970-04, @2018-01]
        expect test.n == 577
        expect test.statistic == test.score ^ 2 within 1e-12"#,
    );
}

#[test]
fn doubts_reach_the_user() {
    for (call, doubt) in [
        ("breaks(y + 9 * step(200, at: 10))", "on the edge"),
        ("breaks(y, change: \"slope\", count: 3)", "not exhaustive"),
        ("breaks(cumsum(y), count: \"bic\", max: 2)", "the most breaks allowed"),
        ("lm_test(frac_diff(y, -0.55), d0: 0.55)", "just above 0.5"),
        ("lm_test(cumsum(cumsum(y)), d0: 0, ar: 1)", "autoregressive root"),
        ("lm_test(y, d0: 2)", "none was dated"),
    ] {
        let ran = Folder::new().run(&format!("y = arfima(200)\nresult = {call}")).expect(0);
        assert!(ran.stderr.contains(doubt), "{call}: {}", ran.stderr);
    }
}

#[test]
fn mistakes_name_their_cause() {
    for (call, cause) in [
        ("breaks(y, at: @1800)", "the series runs from 1871 to 1970"),
        ("breaks(y, at: 1898)", "a date starts with @"),
        ("breaks(y, at: @1898, count: 2)", "`count` has no effect"),
        ("breaks(y, max: 3)", "`max` has no effect"),
        ("breaks(y, rho: 0.5)", "`rho` has no effect"),
        ("breaks(y, method: \"quasi_differences\")", "needs one value of `rho`"),
        ("breaks(y, count: 20)", "leave room for 8"),
        ("breaks(0 * y)", "`y` is constant"),
        ("detrend(y, breaks(window(y, @1880)))", "does not cover every date"),
        ("lm_test(y, d0: 0, max_ar: 4)", "`max_ar` has no effect"),
        ("lm_test(y, d0: 0, trend: \"none\", breaks: 1)", "nothing to break"),
        ("lm_test(ramp(50, at: 0), d0: 1)", "exactly a linear trend"),
        ("arfima(50, df: 5)", "`df` has no effect"),
        ("arfima(50, innovations: \"student_t\")", "needs `df`"),
        ("step(50, at: 50)", "before the last"),
    ] {
        let message = error(&format!("y = sample_data(\"Nile\")\nresult = {call}"));
        assert!(message.contains(cause) && message.contains("s.pipe:2"), "{call}: {message}");
    }
}
