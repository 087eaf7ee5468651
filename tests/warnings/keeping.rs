//! A warning is part of its result.

use serde_json::json;

use crate::common::{Folder, assert_errors, assert_stored, root, run_to_end, values};
use crate::warnings_in;

const STUDY: &str = "y = sample_data(\"Nile\")
tests = for k in [4, 30, 40] { test = kpss(y, lags: k) }
shown = table(tests)
report \"Nile\" { shown }
";

#[test]
fn a_warning_is_printed_stored_and_listed_in_the_report_alone() {
    let folder = Folder::new();
    let said = folder.run(STUDY).expect(0).stderr;
    assert!(
        said.starts_with("warning: 30 lags") && said.contains("fracpipe help many_lags"),
        "{said}"
    );
    assert_eq!(
        folder.results("out")["warnings"],
        json!([{
            "name": "many_lags",
            "binding": "tests",
            "call": "kpss(y, lags: k)",
            "cells": ["k: 30", "k: 40"],
            "message": "30 lags are too many for 100 observations, so the p-value does not hold",
            "accepted": false,
        }])
    );
    for name in ["report.md", "report.tex", "report.html"] {
        let report = folder.read(&format!("out/{name}"));
        assert!(report.split_once("Warnings").unwrap().1.contains("30 lags are too many"));
    }
    for name in ["tables/shown.tex", "tables/shown.md", "numbers.tex"] {
        assert!(!folder.read(&format!("out/{name}")).to_lowercase().contains("many"), "{name}");
    }
}

#[test]
fn a_strict_run_fails_on_any_warning_that_is_not_accepted() {
    let strict = |script: &str| {
        let folder = Folder::new();
        let ran =
            folder.write("s.pipe", script).fracpipe(&["run", "s.pipe", "--out", "out", "--strict"]);
        assert_eq!(folder.path("out/report.md").exists(), ran.status == 0);
        if ran.status == 0 {
            assert!(
                !ran.stderr.contains("warning")
                    && !folder.read("out/report.md").contains("Warnings")
            );
            assert_eq!(folder.results("out")["warnings"][0]["accepted"], true);
        }
        ran.status
    };
    let accepting = |names: &str| STUDY.replace("lags: k", &format!("lags: k, accept: {names}"));
    assert_eq!(strict(STUDY), 1);
    assert_eq!(strict(&accepting("\"gap\"")), 1);
    assert_eq!(strict(&accepting("[\"gap\", \"many_lags\"]")), 0);
    assert_eq!(strict(&format!("{}other = kpss(y, lags: 50)", accepting("\"many_lags\""))), 1);
    assert_eq!(strict(&format!("{STUDY}accept \"gap\", \"many_lags\"")), 0);
}

#[test]
fn a_name_to_accept_must_be_that_of_a_warning() {
    assert_errors(
        "y = arfima(50)\n",
        &[
            ("kpss(y, accept: \"many_lag\")", "did you mean \"many_lags\"?"),
            ("kpss(y, accept: 1)", "takes the name of a warning"),
            ("kpss(y, accept: y.label)", "takes the name of a warning"),
        ],
    );
    assert!(Folder::new().error("accept \"all\"").contains("there is no warning `all`"));
}

#[test]
fn accept_and_align_can_still_be_a_script_s_own_names() {
    let found = values(
        "fn align(x, accept) = x + accept\naccept = align(1, accept: 2)\nwarnings = accept - 1",
    );
    assert_eq!((&found["accept"], &found["warnings"]), (&json!(3), &json!(2)));
}

#[test]
fn a_result_lists_its_warnings_whether_or_not_they_are_accepted() {
    let found = values(&format!("{STUDY}accept \"many_lags\"\nnames = tests.test.warnings"));
    assert_eq!(found["names"], json!([[], ["many_lags"], ["many_lags"]]));
}

#[test]
fn a_cached_result_has_its_warnings_as_the_script_now_accepts_them() {
    let script = "test = trend_break_test(detrend(arfima(400, d: 1), degree: 3), reps: 9999)\nnames = test.warnings\n";
    let folder = Folder::new();
    for (more, is_shown) in
        [("", true), ("", true), ("accept \"fitted_series\"", false), ("", true)]
    {
        assert_eq!(
            folder.run(&format!("{script}{more}")).expect(0).stderr.contains("a trend was taken"),
            is_shown
        );
        assert_eq!(folder.results("out")["values"]["names"][0], "fitted_series");
    }
}

#[test]
fn diff_names_the_warnings_that_came_or_went() {
    let folder = Folder::new();
    folder.run(STUDY).expect(0);
    let commit =
        "git init -q && git add . && git -c user.name=t -c user.email=t@example.com commit -qm t";
    run_to_end(std::process::Command::new("sh").args(["-c", commit]).current_dir(folder.path("")))
        .expect(0);
    folder.run(&STUDY.replace("40]", "50]")).expect(0);
    let said = folder.fracpipe(&["diff", "s.pipe", "--out", "out"]).expect(0).stdout;
    let listed =
        "Changed warnings:\n  tests[k: 50]: many_lags came\n  tests[k: 40]: many_lags went\n";
    assert!(said.contains(listed), "{said}");
}

#[test]
fn a_simulation_warns_of_its_design_and_not_of_its_draws() {
    let script = "s = simulate 60 for k in [2, 30] {
      y = arfima(100, ar: 0.5)
      many = kpss(y, lags: k).p_value
      dynamics = lm_test(y, d0: 0).p_value
    }";
    let (whole, split) = (Folder::new(), Folder::new());
    assert_eq!(warnings_in(&whole, script), ["s: many_lags"]);
    split.write("s.pipe", script);
    for shard in ["1/2", "2/2"] {
        split.fracpipe(&["run", "s.pipe", "--out", "out", "--shard", shard]).expect(0);
    }
    split.fracpipe(&["merge", "s.pipe", "--out", "out", "--strict"]).expect(1);
    split.fracpipe(&["merge", "s.pipe", "--out", "out"]).expect(0);
    assert_eq!(split.read("out/results.json"), whole.read("out/results.json"));
}

#[test]
fn help_explains_each_warning() {
    let help = |arguments: &[&str]| {
        Folder::new().fracpipe(&[&["help"], arguments].concat()).expect(0).stdout
    };
    let page = help(&["warnings", "--markdown"]);
    assert_stored(&root().join("docs/reference/warning-names.md"), &page);
    let steps = help(&["--markdown"]);
    for name in page.lines().filter_map(|line| line.strip_prefix("## ")) {
        assert!(
            help(&[name]).contains(&format!("\"{name}\"")) && help(&["warnings"]).contains(name)
        );
        assert!(!steps.contains(&format!("\n### {name}\n")), "`{name}` is a step too");
    }
}

#[test]
fn results_of_an_earlier_version_verify_with_other_warnings_and_without_a_new_field() {
    let folder = Folder::new();
    folder.run(STUDY).expect(0);
    let mut results = folder.results("out");
    results["inputs"]["version"] = json!("0.2.0");
    results["warnings"][0]["name"] = json!("short_sample");
    results["values"]["tests"][0]["test"].as_object_mut().unwrap().remove("lags").unwrap();
    // An earlier version listed the warnings in its report, where this one has a table.
    let report = folder.read("out/report.md");
    let (body, _) = report.split_once("| Where").unwrap();
    folder.write("out/report.md", format!("{body}- In `tests`: p = 0.123 with 12 frequencies\n"));
    std::fs::remove_file(folder.path("out/.fracpipe-files")).unwrap();
    folder.write("out/results.json", results.to_string());
    let said = folder.fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(0).stdout;
    assert!(said.contains("short_sample went") && said.contains("report.md"), "{said}");
}
