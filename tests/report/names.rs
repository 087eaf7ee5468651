//! Tables say what they show.

use crate::common::Folder;

const RATES: &str =
    "long = diff(sample_data(\"GS10\"))\nx = sample_data(\"FEDFUNDS\")\nshort = diff(x)\n";

/// The first cell of each row of the table, and its Markdown.
fn shown(table: &str) -> (Vec<String>, String) {
    let folder = Folder::new();
    let found = folder.values(&format!("{RATES}t = {table}"));
    let stub = |row: &serde_json::Value| {
        row.as_object().unwrap().values().next().unwrap().as_str().unwrap_or_default().to_owned()
    };
    (
        found["t"]["rows"].as_array().unwrap().iter().map(stub).collect(),
        folder.read("out/tables/t.md"),
    )
}

fn terms(models: &str) -> Vec<String> {
    let mut rows = shown(&format!("table({models}, cells: [\"n\"])")).0;
    rows.retain(|row| !row.starts_with("Constant") && row != "Observations");
    rows
}

#[test]
fn a_name_follows_the_transform_and_the_label_does_not() {
    let cases = [
        ("lag(x, 12)", "FEDFUNDS, lag 12"),
        ("1200 * diff(log(x))", "1200 × Δlog FEDFUNDS"),
        ("lag(short)^2", "(ΔFEDFUNDS, lag 1)²"),
        ("diff(x, lags: 12)", "FEDFUNDS, change over 12 periods"),
        ("long - (short - 1)", "ΔGS10 - (ΔFEDFUNDS - 1)"),
        ("long / (x * 2)", "ΔGS10 / (FEDFUNDS × 2)"),
        ("abs(-short)", "abs(-ΔFEDFUNDS)"),
        ("detrend(x)", "FEDFUNDS, detrended"),
        ("regress(long, short).fitted", "ΔGS10, fitted"),
        ("log(label(x, \"Rate\"))", "log Rate"),
        ("window(x, @1990)", "FEDFUNDS"),
    ];
    let (series, names): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
    assert_eq!(shown(&format!("summary_table({})", series.join(", "))).0, names);
    let picked = "g = for y in [short^2, long] { n = y.n }\nn = g[y: \"FEDFUNDS\"].n\nterms = regress(long, lag(x, 12)).terms";
    let found = Folder::new().values(&format!("{RATES}{picked}"));
    assert!(found["n"] == 818 && found["terms"][1] == "FEDFUNDS");
}

#[test]
fn different_regressors_never_share_a_row() {
    assert_eq!(
        terms("regress(long, short), regress(long, lag(short, 12)), regress(long, short^2)"),
        ["ΔFEDFUNDS", "ΔFEDFUNDS, lag 12", "(ΔFEDFUNDS)²"]
    );
    assert_eq!(
        terms("regress(long, arfima(833)), regress(long, arfima(833))"),
        ["x in (1)", "x in (2)"]
    );
    assert_eq!(
        terms("bai_perron(long, lag(long), count: 1), bai_perron(long, lag(short), count: 1)")[..2],
        ["ΔGS10, lag 1", "ΔFEDFUNDS, lag 1"]
    );
    assert_eq!(terms("regression_break(long, lag(short))")[0], "ΔFEDFUNDS, lag 1, before");
}

#[test]
fn one_regressor_keeps_one_row() {
    for models in [
        "regress(long, [short, lag(short, 2)]), regress(long, [lag(lag(short)), short])",
        "regress(long, window(short, to: @1979)), regress(long, [window(short, @1980), lag(short, 2)])",
    ] {
        assert_eq!(terms(models), ["ΔFEDFUNDS", "ΔFEDFUNDS, lag 2"]);
    }
    assert_eq!(
        terms("regress(long, {Rate: short}), regress(long, label(lag(short), \"Rate\"))"),
        ["Rate"]
    );
}

#[test]
fn labels_know_a_term_by_either_name() {
    let labels = "labels: {FEDFUNDS: \"Funds\", \"ΔGS10, lag 1\": \"Own\"}";
    assert_eq!(terms(&format!("regress(long, [short, lag(long)]), {labels}")), ["Funds", "Own"]);
}

#[test]
fn a_table_states_what_changes_the_meaning_of_its_numbers() {
    let cases = [
        ("table(regress(long, short))", "The dependent variable is ΔGS10."),
        ("table(regress(long, short), regress(short, long))", "ΔFEDFUNDS: (2)"),
        ("table(regress(long, short, errors: \"newey_west\", prewhiten: true))", "prewhitened"),
        ("table(regress(long, short), regress(long, short, trend: \"none\"))", "uncentred"),
        ("table(lobato_robinson(long, alternative: \"less\"), kpss(long))", "against a lower $d$"),
        ("table(lm_test(long, d0: 0, alternative: \"greater\"))", "against a higher $d$"),
        (
            "table(for m in [20, 30] { test = lobato_robinson(long, bandwidth: m, alternative: \"less\") })",
            "one-sided",
        ),
    ];
    for (table, words) in cases {
        let text = shown(&format!("{table}\n")).1;
        assert!(text.contains(words), "{text}");
    }
    let plain =
        shown("table(regress(long, short, errors: \"newey_west\"), lobato_robinson(long))").1;
    assert!(["prewhitened", "one-sided", "uncentred"].iter().all(|words| !plain.contains(words)));
}

#[test]
fn a_starred_estimate_is_never_zero() {
    let text = shown("table(regress(long, 10_000 * short), digits: 3)").1;
    assert!(text.contains("0.000018\\*\\*\\*") && text.contains("(0.0000018)"), "{text}");
}
