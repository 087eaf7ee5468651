//! Only a p-value or an interval that the script reads or shows is checked.

use crate::common::Folder;
use crate::{assert_given, warnings_in};

const NILE: &str = "y = sample_data(\"Nile\")\nfn long(x) = kpss(x, lags: 40)";

#[test]
fn a_test_is_checked_only_if_its_verdict_is_read() {
    let warned = [
        "long(y)",
        "long(y).p_value",
        "long(y).critical_values",
        "long(y).warnings",
        "[long(y), long(y)].p_value",
        "table(long(y))",
        "for k in [40] { test = kpss(y, lags: k) }",
        "rolling(y, long, window: 99)",
        "rolling(y, fn(w) = long(w).p_value, window: 99)",
        "rolling(y, long, window: 99).share",
        "simulate 2 { p = long(arfima(100)).p_value }",
    ];
    let spared = [
        "long(y).statistic",
        "long(y).n",
        "[long(y), long(y)].statistic",
        "(if y.n > 1 then long(y) else kpss(y)).statistic",
        "for k in [40] { statistic = kpss(y, lags: k).statistic }",
        "(for k in [40] { test = kpss(y, lags: k) }).test.statistic",
        "rolling(y, fn(w) = long(w).statistic, window: 99)",
        "expanding(y, long, window: 99).statistic",
        "simulate 2 { statistic = long(arfima(100)).statistic }",
    ];
    assert_given(&Folder::new(), NILE, "many_lags", &warned, &spared);
}

#[test]
fn the_estimates_of_a_regression_are_not_checked_but_its_standard_errors_are() {
    let opening = "y = sample_data(\"UNRATE\")\nfn fit() = regress(y, sample_data(\"GS10\"))\n";
    let fields =
        ["residuals", "n", "coefficients", "coefficient", "aic", "std_errors", "std_error"];
    let script = fields.map(|field| format!("{field} = fit().{field}\n")).concat();
    let found = warnings_in(
        &Folder::new(),
        &format!("{opening}{script}test = wald_test(fit(), zero: \"GS10\").statistic"),
    );
    let mut bindings: Vec<&str> = found.iter().filter_map(|name| name.split(':').next()).collect();
    bindings.dedup();
    assert_eq!(bindings, ["std_errors", "std_error"]);
}

#[test]
fn a_field_that_rests_on_the_checks_has_all_the_warnings_of_its_result() {
    let opening = "samples = for ar in [0.5, 0.6, 0.7, 0.8] { z = arfima(600, ar: ar) }\n";
    for (call, field) in
        [("memory(z)", "estimate"), ("bai_perron(z)", "count"), ("bai_perron(z)", "dates")]
    {
        let call = call.replace('z', "samples.z[i]");
        let [whole, part] = [call.clone(), format!("{call}.{field}")].map(|value| {
            warnings_in(
                &Folder::new(),
                &format!("{opening}result = for i in 1..4 {{ value = {value} }}"),
            )
        });
        assert!(!whole.is_empty(), "{call}");
        assert_eq!(part, whole, "{call}.{field}");
    }
}

#[test]
fn a_warning_about_the_data_is_given_whatever_is_read() {
    let folder = Folder::new();
    let days = |step: usize, modulus: u32| -> String {
        let days = (1..=12).flat_map(|month| (1..=28).map(move |day| (month, day))).step_by(step);
        days.map(|(month, day)| format!("2001-{month:02}-{day:02},{}\n", day * month % modulus))
            .collect()
    };
    folder.write("often.csv", format!("date,y\n{}", days(1, 11)));
    folder.write("seldom.csv", format!("date,x\n{}", days(7, 13)));
    let found = warnings_in(&folder, "n = regress(load(\"often.csv\"), load(\"seldom.csv\")).n");
    assert!(found.contains(&"n: mixed_spacing".to_owned()), "{found:?}");
}

#[test]
fn windows_of_simulated_data_take_no_checks_unless_the_script_reads_warnings() {
    let simulated = |value: &str| {
        format!(
            "s = simulate 5 {{ top = max(rolling(arfima(300, ar: 0.9), fn(w) = {value}, window: 290, by: 5)) }}"
        )
    };
    let folder = Folder::new();
    assert_eq!(warnings_in(&folder, &simulated("lm_test(w, d0: 0).p_value")), [""; 0]);
    let counted = simulated("count(lm_test(w, d0: 0).warnings)");
    assert_eq!(warnings_in(&folder, &counted), [""; 0]);
    assert!(folder.results("out")["values"]["s"][0]["top"]["mean"].as_f64().unwrap() > 0.0);
    // A fault of the design holds for every replication, and is still reported.
    assert_eq!(warnings_in(&folder, &simulated("kpss(w, lags: 150).p_value")), ["s: many_lags"]);
}
