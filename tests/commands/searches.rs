//! `verify` holds what comes from a search to that search's precision, and all else to nine digits.

use crate::common::Folder;
use crate::support::{assert_says, sha256};

/// Searches, and values that are computed from them: small, magnified, and in files.
pub(crate) const STUDY: &str = r#"
nile = sample_data("Nile")
average = mean(log(nile))
d = memory(nile).estimate
other = memory(nile, method: "exact").estimate
gap = d - other
magnified = 1e4 * d
tiny = 1e-7 * d
zero = mean(regress(nile, time(nile), accept: "serial_correlation").residuals)
centre = minimise(fn(m) = sum((log(nile) - m)^2), from: 0, to: 20)
fit = arfima_fit(nile, ar: 1, accept: ["uncertain_optimum", "short_run_dynamics"])
study = simulate 20 { estimate = memory(arfima(100, d: 0.3)).estimate }
estimates = table({"Two-step": d, "Exact": other})
"#;

/// The status of `verify`, once the number at this path of the stored values is `change` higher.
fn status_with(path: &str, change: f64) -> i32 {
    let folder = Folder::new();
    folder.run(STUDY).expect(0);
    let (then, mut results) = (folder.read("out/results.json"), folder.results("out"));
    let number = results["values"].pointer_mut(path).unwrap();
    *number = (number.as_f64().unwrap() + change).into();
    let now = format!("{results:#}\n");
    let list = folder.read("out/.fracpipe-files").replace(&sha256(&then), &sha256(&now));
    folder.write("out/results.json", now).write("out/.fracpipe-files", list);
    folder.fracpipe(&["verify", "s.pipe", "--out", "out"]).status
}

#[test]
fn a_value_from_a_search_may_differ_in_the_seventh_decimal_and_not_in_the_fifth() {
    let scales = [
        ("/d", 1.0),
        ("/gap", 1.0),
        ("/magnified", 1e4),
        ("/tiny", 1e-7),
        ("/centre/at", 1.0),
        ("/fit/coefficients/0", 1.0),
        ("/study/0/estimate/mean", 1.0),
    ];
    for (path, scale) in scales {
        assert_eq!(status_with(path, 1e-7 * scale), 0, "{path}");
        assert_eq!(status_with(path, -1e-5 * scale), 1, "{path}");
    }
}

#[test]
fn any_other_value_must_hold_to_nine_digits() {
    assert_eq!(status_with("/average", 1e-9), 0);
    assert_eq!(status_with("/average", 1e-7), 1);
}

#[test]
fn a_number_that_is_zero_but_for_rounding_holds() {
    assert_eq!(status_with("/zero", 1e-12), 0);
    assert_eq!(status_with("/zero", 1e-7), 1);
}

#[test]
fn the_files_of_a_study_hold_as_its_values_do() {
    for (change, status) in [(1e-7, 0), (1e-5, 1)] {
        let folder = Folder::new();
        folder.run(STUDY).expect(0);
        let (name, d) = ("out/tables/estimates.csv", folder.results("out")["values"]["d"].take());
        let then = folder.read(name);
        let is_d = |cell: &&str| {
            cell.parse::<f64>().is_ok_and(|x| (x - d.as_f64().unwrap()).abs() < 1e-10)
        };
        let cell = then.split([',', '\n', '\r']).find(is_d).unwrap();
        let now = then.replace(cell, &(d.as_f64().unwrap() + change).to_string());
        let list = folder.read("out/.fracpipe-files").replace(&sha256(&then), &sha256(&now));
        folder.write(name, now).write("out/.fracpipe-files", list);
        let ran = folder.fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(status);
        assert_says(
            &ran.stdout,
            &[["All stored results", "tables/estimates.csv"][status as usize]],
        );
    }
}

/// The probes move these results far: one lies on a flat stretch, and the other's draws are keyed by an estimate.
#[test]
fn a_changed_script_does_not_hide_behind_a_result_that_searches_leave_open() {
    let opening = "nile = sample_data(\"Nile\")\n";
    for (script, from, to) in [
        ("middle = minimise(fn(m) = sum(abs(nile + 0 - m)), from: 0, to: 2000).at", "+ 0", "+ 3"),
        (
            "s = simulate 9 for d in [memory(nile).estimate] { x = 0 + mean(arfima(9, d: d)) }",
            "0 +",
            "0.01 +",
        ),
    ] {
        let folder = Folder::new();
        folder.run(&format!("{opening}{script}")).expect(0);
        folder.write("s.pipe", format!("{opening}{}", script.replace(from, to)));
        folder.fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(1);
    }
}
