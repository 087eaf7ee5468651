//! The steps, as a script meets them.

use fracpipe::stats::{self, FractionalUnitRootOptions, MemoryOptions};
use serde_json::json;

use crate::common::{Folder, error, values};
use crate::support::{assert_close, bundled};

const NILE: &str = "nile = sample_data(\"Nile\")\n";
const PRICES: &str = "prices = sample_data(\"CPIAUCSL\") |> log\n";
const STEPS: [&str; 8] = [
    "lobato_robinson",
    "kpss",
    "fractional_unit_root",
    "trend_break_test",
    "memory",
    "memory_interval",
    "periodogram",
    "autocorrelations",
];

#[track_caller]
fn assert_error(script: &str, cause: &str) {
    let message = error(script);
    assert!(message.contains(cause), "{script}\ndoes not say `{cause}`:\n{message}");
}

#[test]
fn the_defaults_are_those_of_the_library() {
    let found = values(&format!("{PRICES}d = memory(prices)\ntest = fractional_unit_root(prices)"));
    let prices = bundled("log_CPIAUCSL");
    let d = stats::memory(&prices, &MemoryOptions::default()).unwrap();
    let test = stats::fractional_unit_root(&prices, &FractionalUnitRootOptions::default()).unwrap();
    assert_close(found["d"]["upper"].as_f64().unwrap(), d.upper, 1e-6);
    assert_close(found["test"]["statistic"].as_f64().unwrap(), test.statistic, 1e-8);
    assert_eq!(found["test"]["positions"], json!(test.positions));
}

#[test]
fn a_fit_stands_for_its_residuals() {
    values(&format!(
        r#"{NILE}fit = breaks(nile)
        expect lobato_robinson(fit).statistic == lobato_robinson(fit.residuals).statistic
        expect memory(fit).estimate == memory(fit.residuals).estimate
        expect periodogram(fit).ordinates == periodogram(fit.residuals).ordinates
        expect kpss(fit).statistic == kpss(fit.residuals).statistic within 1e-12
        expect kpss(fit).p_value < kpss(fit.residuals).p_value
        expect memory_interval(fit, method: "lobato_robinson").upper ==
          memory_interval(nile, method: "lobato_robinson").upper"#
    ));
}

#[test]
fn breaks_are_reported_and_given_as_dates() {
    let found = values(&format!(
        r#"{PRICES}y = prices |> window(@1969-01, @2007-12)
        estimated = fractional_unit_root(y, method: "static")
        known = fractional_unit_root(y, at: estimated.dates)
        wald = trend_break_test(y, reps: 99)
        expect known.statistic == estimated.statistic
        expect estimated.dates == breaks(y, change: "slope").dates
        expect wald.process[wald.dates[1]] == wald.statistic"#
    ));
    // Chang and Perron (2017), table 9.
    assert_eq!(found["estimated"]["dates"], json!(["1984-06"]));
    assert_eq!(found["wald"]["process"]["start"], "1974-10");
}

#[test]
fn every_result_renders_in_a_report() {
    let folder = Folder::new();
    let results: String = STEPS.iter().map(|step| format!("  {step}(nile)\n")).collect();
    let figures = ["trend_break_test", "memory_interval", "periodogram", "autocorrelations"]
        .map(|step| format!("  plot({step}(nile))\n"))
        .concat();
    let script = format!("{NILE}report \"All\" {{\n{results}{figures}}}\n")
        .replace("trend_break_test(nile", "trend_break_test(nile, reps: 99");
    folder.run(&script).expect(0);
    let report = folder.read("out/report.md");
    let titles = [
        "Lobato–Robinson test",
        "KPSS test",
        "Fractional unit root test",
        "Sup-Wald test for a trend break",
        "Estimate of $d$",
        "Confidence set for $d$",
        "Periodogram",
        "Autocorrelations",
        "Shimotsu",
    ];
    for title in titles {
        assert!(report.contains(title), "no `{title}` in\n{report}");
    }
    assert_eq!(report.matches(".svg").count(), 4);
    assert!(!report.contains("NaN"));
}

#[test]
fn a_series_without_a_random_part_is_refused_by_every_step() {
    for step in STEPS {
        assert_error(&format!("x = {step}(0 * ramp(80, at: 0) + 3)"), "constant");
    }
    for step in STEPS[..6].iter().filter(|step| **step != "kpss") {
        assert_error(&format!("x = {step}(ramp(80, at: 0))"), "linear trend");
    }
    assert_error("x = kpss(ramp(80, at: 0), trend: \"linear\")", "linear trend");
    assert_error("x = fractional_unit_root(ramp(80, at: 0.5))", "broken trend");
    assert_error("x = lobato_robinson(breaks(step(80, at: 0.5) * 0.1 + 0.7))", "exactly");
}

#[test]
fn arguments_that_cannot_hold_or_do_nothing_are_refused() {
    let cases = [
        ("lobato_robinson(nile, bandwidth: 51)", "at most n/2 = 50"),
        ("memory(nile, origin: \"first\")", "`origin` applies only"),
        ("memory(nile, level: 95)", "between 0 and 1"),
        ("kpss(breaks(nile), trend: \"linear\")", "brings its own trend"),
        ("kpss(breaks(nile, change: \"slope\"))", "coefficients of their own"),
        ("fractional_unit_root(nile, window: 5)", "an even number"),
        ("fractional_unit_root(nile, at: @1898, pretest: true)", "when `at` gives the break"),
        ("fractional_unit_root(nile, trim: 60)", "too few"),
        ("trend_break_test(nile |> window(@1871, @1880))", "too few"),
        ("memory_interval(breaks(nile))", "takes no fit"),
        ("memory_interval(nile, bandwidth: 10)", "unless `method` is \"lobato_robinson\""),
        ("memory_interval(nile, range: [1, 0])", "must rise"),
        ("autocorrelations(nile, lags: 100)", "from 1 to 99"),
    ];
    for (call, cause) in cases {
        assert_error(&format!("{NILE}x = {call}"), cause);
    }
}

#[test]
fn an_empty_confidence_set_says_so_and_has_no_bounds() {
    let script = format!("{PRICES}d = memory_interval(prices, method: \"lobato_robinson\")\n");
    let folder = Folder::new();
    let ran = folder.run(&script).expect(0);
    assert!(ran.stderr.contains("d seems to be higher"), "{}", ran.stderr);
    assert_eq!(folder.results("out")["values"]["d"]["set"], "empty");
    assert_error(&format!("{script}x = d.lower"), "`lower` does not apply");
}
