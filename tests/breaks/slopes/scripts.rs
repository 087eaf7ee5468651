//! The four steps, run from scripts.

use fracpipe::stats::{
    DateInference, RegressionBreakOptions, StabilityInference, break_interval, regression_break,
    stability_test,
};

use super::data::{VARIANTS, dating, regression, stability};
use crate::common::{Folder, error, values};
use crate::support::{assert_relative, numbers};

const BROKEN: &str = "x = arfima(200, d: 0.2)
y = x * step(200, at: 0.5) + arfima(200, d: 0.1)
fit = regression_break(y, x)
";

#[test]
fn the_steps_use_the_shared_dates_and_give_the_library_s_results() {
    let (y, x) = regression(120, 2, 1.5, 1);
    // The regressors start a year before y, and y ends a quarter after them.
    let (early, late) = (vec![9.0; 4], vec![9.0]);
    let ours = values(&format!(
        r#"y = series({:?}, start: @1971Q1)
        x = [series({:?}, start: @1970Q1) |> label("Money"), series({:?}, start: @1970Q1)]
        test = stability_test(y, x, functional: "ks", inference: "asymptotic")
        fit = regression_break(y, x)
        interval = fit |> break_interval(inference: "asymptotic", level: 0.9)
        at_estimate = fit |> break_date_test(at: fit.dates[1], inference: "asymptotic")
        same = for at in [@1980Q4, 40, 1 / 3] {{
          statistic = break_date_test(fit, at: at, inference: "percentile").statistic
        }}
        statistics = same.statistic"#,
        [&y[..], &late].concat(),
        [&early[..], &x[0]].concat(),
        [&early[..], &x[1]].concat(),
    ));
    let quarter =
        |position: usize| format!("{}Q{}", 1971 + (position - 1) / 4, (position - 1) % 4 + 1);

    let test = stability_test(&y, &x, &stability(VARIANTS[2], StabilityInference::Asymptotic));
    assert_relative(
        &[ours["test"]["statistic"].as_f64().unwrap()],
        &[test.unwrap().statistic],
        1e-10,
    );
    assert_eq!(ours["test"]["process"]["start"], quarter(6));

    let fit = regression_break(&y, &x, &RegressionBreakOptions::default()).unwrap();
    let slopes = [0, 1].map(|j| [fit.before[j], fit.after[j], fit.change[j]]).concat();
    let estimates: Vec<f64> = slopes.iter().map(|slope| slope.estimate).collect();
    assert_relative(&numbers(&ours["fit"]["coefficients"]), &estimates, 1e-10);
    assert_eq!(ours["fit"]["dates"][0], quarter(fit.position));
    assert_eq!(ours["fit"]["terms"][2], "Money, change");

    let interval = break_interval(&y, &x, 0.9, &dating(DateInference::Asymptotic, 0)).unwrap();
    assert_eq!(ours["interval"]["lower"][0], quarter(interval.lower));
    assert_eq!(ours["interval"]["upper"][0], quarter(interval.upper));
    assert_eq!(ours["at_estimate"]["p_value"].as_f64(), Some(1.0));
    assert_eq!(numbers(&ours["statistics"]), [fit.position as f64 - 40.0; 3]);
}

#[test]
fn every_variant_renders_in_a_report() {
    let folder = Folder::new();
    folder.values(&format!(
        r#"{BROKEN}
        tests = for inference in ["bootstrap", "gaussian", "asymptotic"] {{
          test = stability_test(y, x, inference: inference)
        }}
        dates = for inference in ["asymptotic", "percentile", "pivotal", "prewhitened", "sieve"] {{
          interval = fit |> break_interval(inference: inference)
          test = fit |> break_date_test(at: 0.25, inference: inference)
        }}
        expect max(tests.test.p_value) < 0.01 and max(dates.test.p_value) < 0.05
        report "Breaks" {{
          tests[inference: "bootstrap"].test
          fit
          dates[inference: "sieve"].interval
          dates[inference: "sieve"].test
          table(tests)
          table(dates)
          plot(tests[inference: "bootstrap"].test)
          plot(y, fit, dates[inference: "pivotal"].interval)
        }}"#
    ));
    let titles = [
        "Test of constant slopes",
        "Break in the slopes",
        "Interval for the break date",
        "Test of the break date",
        "prewhitened",
    ];
    for file in ["report.md", "report.tex", "report.html"] {
        let report = folder.read(&format!("out/{file}"));
        assert!(titles.iter().all(|title| report.contains(title)), "{report}");
    }
}

#[test]
fn a_bootstrap_lists_its_four_variants() {
    let ours = values(&format!(
        r#"{BROKEN}test = stability_test(y, x, functional: "ks", levelled: false, reps: 19)
        variant = test.variants[functional: "ks", levelled: false]
        expect variant.statistic == test.statistic and variant.p_value == test.p_value
        nested = simulate 3 for levelled in [false, true] {{
          draws = stability_test(arfima(40), arfima(40), reps: 19)
          p_value = draws.variants[functional: "cvm", levelled: levelled].p_value
          dated = break_date_test(fit, at: 0.3, reps: 19).percentile_p_value
        }}"#
    ));
    assert_eq!(ours["test"]["variants"].as_array().unwrap().len(), 4);
    assert_eq!(ours["nested"][1]["p_value"]["failed"].as_f64(), Some(0.0));
}

#[test]
fn bootstraps_nest_in_a_simulation_on_any_number_of_threads() {
    // The long series is split among the threads within each replication.
    let script = r#"study = simulate 6 for n in [64, 6000] {
      x = arfima(n, d: 0.2)
      y = arfima(n)
      stable = stability_test(y, x, reps: 99).p_value
      dated = break_date_test(regression_break(y, x), at: 0.5, reps: 99).p_value
    }
    x = arfima(64)
    y = arfima(64)
    redrawn = simulate 6 { p_value = stability_test(y, x, reps: 99).p_value }
    expect redrawn.p_value.sd > 0"#;
    let run = |options: [&str; 4]| {
        let folder = Folder::new();
        let arguments = [&["run", "s.pipe", "--out", "out"][..], &options].concat();
        folder.write("s.pipe", script).fracpipe(&arguments).expect(0);
        folder.results("out")["values"].take()
    };
    let one = run(["--threads", "1", "--seed", "1"]);
    assert_eq!(one, run(["--threads", "3", "--seed", "1"]));
    assert_ne!(one["study"], run(["--threads", "3", "--seed", "2"])["study"]);
}

#[test]
fn bad_calls_are_refused_on_their_line() {
    let cases = [
        ("stability_test(y, [x, 2 * x])", "collinear"),
        ("stability_test(y, 0 * x)", "`x` is constant"),
        ("stability_test(3 * x + 1, x)", "exactly a linear function"),
        ("stability_test(y, [])", "regressors"),
        ("stability_test(y, x, reps: 5)", "`reps` must be from 19"),
        ("stability_test(y, x, inference: \"asymptotic\", reps: 99)", "asymptotic"),
        ("stability_test(y, sample_data(\"Nile\"))", "dates"),
        ("regression_break(y, x, trim: 101)", "too few"),
        ("break_interval(breaks(y))", "a fit from `regression_break`"),
        ("break_interval(fit, level: 95)", "`level`"),
        ("break_interval(fit, lags: 3)", "unless `inference` is"),
        ("break_interval(fit, inference: \"sieve\", bandwidth: 101)", "bandwidth"),
        ("break_date_test(fit, at: [0.3, 0.6])", "one date"),
    ];
    for (call, cause) in cases {
        let error = error(&format!("{BROKEN}result = {call}\n"));
        assert!(error.contains(cause) && error.contains("s.pipe:4"), "{call}\n{error}");
    }
}

#[test]
fn too_much_memory_is_warned_of() {
    let script = "test = stability_test(arfima(2000, d: 0.4), arfima(2000, d: 0.4), reps: 19)";
    let warnings = Folder::new().run(script).expect(0).stderr;
    assert!(warnings.contains("adds up to 0.5 or more"), "{warnings}");
}
