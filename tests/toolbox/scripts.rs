//! The steps in scripts: dates, names, tables, and where errors point.

use serde_json::{Value as Json, json};

use crate::common::{Folder, error, values};
use crate::support::{Case, assert_close, cases};

const RATES: &str = r#"
long = sample_data("GS10") |> label("Long")
short = sample_data("FEDFUNDS") |> label("Short")
slack = sample_data("UNRATE") |> label("Slack")
nile = sample_data("Nile")
"#;

fn numbers(list: &Json) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

#[test]
fn a_regression_runs_on_the_shared_dates_and_agrees_with_r() {
    let found = values(&format!(
        "{RATES}model = regress(long, [window(short, @1992-10), slack], errors: \"newey_west\", lags: 4)"
    ));
    let model = &found["model"];
    assert_eq!(model["terms"], json!(["constant", "Short", "Slack"]));
    assert_eq!([&model["fitted"]["start"], &model["fitted"]["end"]], ["1992-10", "2022-09"]);
    let is_same =
        |case: &Case| case.text("trend") == "constant" && case.text("errors") == "newey_west";
    let case = cases("regress").into_iter().find(is_same).unwrap();
    case.check("coefficients", &numbers(&model["coefficients"]), 1e-9);
    case.check("std_errors", &numbers(&model["std_errors"]), 1e-9);
}

#[test]
fn models_stand_side_by_side_with_their_terms_matched() {
    let folder = Folder::new();
    let found = folder.values(&format!(
        "{RATES}small = regress(long, short)
        large = regress(long, [slack, short], errors: \"white\")
        models = table(small, large, digits: 3)"
    ));
    let table = folder.read("out/tables/models.md").replace('\\', "");
    let rows: Vec<Vec<&str>> =
        table.lines().map(|line| line.split('|').map(str::trim).skip(1).collect()).collect();
    let row = |name: &str| rows.iter().position(|row| row.first() == Some(&name)).expect(&table);
    let shown = |model: &str, field: &str, term: usize| {
        format!("{:.3}", numbers(&found[model][field])[term])
    };
    let short = row("Short");
    for (column, (model, term)) in [("small", 1), ("large", 2)].into_iter().enumerate() {
        let coefficient = shown(model, "coefficients", term);
        assert!(rows[short][column + 1].starts_with(&coefficient), "{table}");
        assert!(rows[short][column + 1].contains("***"), "{table}");
        assert_eq!(rows[short + 1][column + 1], format!("({})", shown(model, "std_errors", term)));
    }
    assert_eq!(rows[row("Slack")][1], "");
    assert_eq!(rows[row("Observations")][1..3], ["819", "819"]);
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
fn ljung_box_counts_the_parameters_of_an_arfima_fit() {
    let found = values(&format!(
        "{RATES}model = arfima_fit(nile, ar: 1)
        df = [ljung_box(model), ljung_box(model.residuals), ljung_box(model, parameters: 1)].df"
    ));
    assert_eq!(found["df"], json!([8, 10, 9]));
}

#[test]
fn a_rolling_statistic_is_that_of_each_window() {
    let found = values(&format!(
        "{RATES}fn t(w) = adf(w, lags: 1).statistic
        moving = [rolling(nile, t, window: 40)[@1930], expanding(nile, t, window: 40)[@1930]]
        direct = [t(window(nile, @1891, @1930)), t(window(nile, @1871, @1930))]"
    ));
    assert_eq!(found["moving"], found["direct"]);
}

#[test]
fn every_result_renders_and_cites_its_method() {
    let results = [
        ("regress(long, short, errors: \"white\")", "Adjusted", "White1980"),
        ("adf(nile)", "ADF test", "DickeyFuller1979"),
        ("df_gls(nile)", "DF-GLS test", "ElliottRothenbergStock1996"),
        ("phillips_perron(nile)", "Phillips–Perron test", "PhillipsPerron1988"),
        ("zivot_andrews(nile)", "Zivot–Andrews test", "ZivotAndrews1992"),
        ("bai_perron(nile)", "UDmax", "BaiPerron2003"),
        ("bai_perron(nile, count: 0)", "Sequential", "Bai1997"),
        ("chow_test(nile, at: [0.3, 0.6])", "Chow test", "Chow1960"),
        ("cusum_test(nile)", "OLS-CUSUM test", "PlobergerKramer1992"),
        ("ljung_box(nile)", "Ljung–Box test", "LjungBox1978"),
        ("qu_test(nile)", "Qu test", "Qu2011"),
        ("arfima_fit(nile, ma: 1)", "MA(1)", "Beran1995"),
        ("plot(zivot_andrews(nile))", "Figure 1", "ZivotAndrews1992"),
        ("plot(cusum_test(nile))", "Figure 1", "PlobergerKramer1992"),
        ("plot(qu_test(nile))", "Figure 1", "Qu2011"),
        ("plot(nile, bai_perron(nile))", "Figure 1", "Bai1997"),
    ];
    for (call, shown, key) in results {
        let folder = Folder::new();
        folder.run(&format!("{RATES}report \"Title\" {{ {call} }}")).expect(0);
        let (report, works) = (folder.read("out/report.md"), folder.read("out/references.bib"));
        assert!(report.contains(shown) && !report.contains("NaN"), "{report}");
        assert!(works.contains(key) && !works.contains("NeweyWest"), "{works}");
    }
}

#[test]
fn errors_name_the_cause() {
    let refusals = [
        ("regress(long, nile)", "monthly"),
        ("regress(window(long, to: @1960-01), window(short, @1970-01))", "share no date"),
        ("regress(long, [short, 2 * short])", "collinear"),
        ("regress(long, {a: 1})", "`x` must be a series"),
        ("regress(long, short, lags: 4)", "unless `errors` is \"newey_west\""),
        ("adf(0 * nile + 1)", "is constant"),
        ("adf(nile, lags: 2, max_lags: 4)", "when `lags` is a number"),
        ("df_gls(nile, trend: \"none\")", "needs a trend"),
        ("zivot_andrews(nile, change: \"mean\")", "\"level\", \"slope\" or \"both\""),
        ("zivot_andrews(window(nile, to: @1890))", "needs 25 observations"),
        ("bai_perron(nile, trim: 0.3)", "from 0.05 to 0.25"),
        ("bai_perron(nile, level: 95)", "`level`"),
        ("chow_test(nile, at: @1990)", "1990"),
        ("ljung_box(nile, lags: 100)", "`lags`"),
        ("qu_test(nile, bandwidth: 51)", "50"),
    ];
    for (call, cause) in refusals {
        let message = error(&format!("{RATES}result = {call}"));
        assert!(message.lines().next().unwrap().contains(cause), "{message}");
        assert!(message.contains("s.pipe:6:"), "{message}");
    }
}
