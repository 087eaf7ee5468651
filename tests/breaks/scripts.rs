//! The steps as a script sees them: dates, names of terms, warnings and refusals.

use serde_json::json;

use crate::common::{assert_errors, assert_warnings, values};
use crate::support::*;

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
fn dates_are_the_last_before_each_break() {
    let found = values(&format!(
        "{RATES}known = chow_test(nile, at: @1898)
        fit = bai_perron(nile)
        sup_f = fit.tests[count: 1].sup_f.statistic
        peak = cusum_test(nile)
        at_peak = peak.process[@1898]
        least = zivot_andrews(nile)
        at_least = least.process[@1898]"
    ));
    for name in ["known", "fit", "peak", "least"] {
        assert_eq!(
            [&found[name]["dates"], &found[name]["positions"]],
            [&json!(["1898"]), &json!([28])]
        );
    }
    let statistics = ["known", "peak", "least"].map(|name| found[name]["statistic"].clone());
    let at_date = ["sup_f", "at_peak", "at_least"].map(|name| found[name].clone());
    assert_close(&numbers(&json!(statistics)), &numbers(&json!(at_date)), 1e-10);
}

#[test]
fn mistakes_name_their_cause() {
    assert_errors(
        NILE,
        &[
            ("breaks(nile, at: @1800)", "the series runs from 1871 to 1970"),
            ("breaks(nile, at: 1898)", "a date starts with @"),
            ("breaks(nile, at: @1898, count: 2)", "`count` has no effect"),
            ("breaks(nile, max: 3)", "`max` has no effect"),
            ("breaks(nile, rho: 0.5)", "`rho` has no effect"),
            ("breaks(nile, method: \"quasi_differences\")", "needs one value of `rho`"),
            ("breaks(nile, count: 20)", "leave room for 8"),
            ("breaks(0 * nile)", "`y` is constant"),
            ("bai_perron(nile, trim: 0.3)", "from 0.05 to 0.25"),
            ("bai_perron(nile, level: 95)", "`level`"),
            ("chow_test(nile, at: @1990)", "1990"),
            ("trend_break_test(nile |> window(@1871, @1880))", "too few"),
        ],
    );
}

#[test]
fn doubts_reach_the_user() {
    assert_warnings(
        "y = arfima(200)\n",
        &[
            ("breaks(y + 9 * step(200, at: 10))", "on the edge"),
            ("breaks(y, change: \"slope\", count: 3)", "not exhaustive"),
            ("breaks(cumsum(y), count: \"bic\", max: 2)", "the most breaks allowed"),
        ],
    );
}

/// strucchange 1.5 dates this break in 1992-11 too.
#[test]
fn a_monthly_pattern_is_dated_though_no_p_value_is_known_for_it() {
    let opening = "inflation = diff(log(sample_data(\"CPIAUCNS\"))) |> window(@1950, @2019)\n";
    let call = "bai_perron(inflation, seasonals(inflation), count: 1)";
    let found = values(&format!("{opening}fit = {call}\nreport \"Seasons\" {{ fit }}"));
    assert_eq!(found["fit"]["dates"], json!(["1992-11"]));
    assert!(found["fit"]["p_value"].is_null() && found["fit"]["statistic"].is_number());
    assert_warnings(opening, &[(call, "has no tests: p-values are known for 10")]);
    assert_errors(opening, &[(&call.replace('1', "\"sequential\""), "not 12")]);
}

#[test]
fn a_dummy_that_cannot_change_is_named_with_its_remedy() {
    let opening = "long = diff(sample_data(\"GS10\")) |> window(@1970, @2009)
        rate = diff(sample_data(\"FEDFUNDS\"))
        dummy = pulse(long, at: @1980-04)\n";
    let call = "bai_perron(long, {rate: rate, controls: dummy})";
    assert_errors(opening, &[(call, "`controls` is zero or constant there"), (call, "`fixed:`")]);
    values(&format!("{opening}fit = bai_perron(long, rate, fixed: dummy)"));
}
