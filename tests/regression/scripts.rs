//! The steps as a script sees them: dates, names of terms, warnings and refusals.

use serde_json::json;

use crate::common::{Folder, assert_errors, values};
use crate::support::*;

#[test]
fn a_regression_runs_on_the_shared_dates_and_agrees_with_r() {
    let found = values(&format!(
        "{RATES}model = regress(long, [window(short, @1992-10), slack], errors: \"newey_west\", lags: 4)"
    ));
    let model = &found["model"];
    assert_eq!(model["terms"], json!(["constant", "Short", "Slack"]));
    assert_eq!([&model["fitted"]["start"], &model["fitted"]["end"]], ["1992-10", "2022-09"]);
    let is_same =
        |case: &PeerCase| case.text("trend") == "constant" && case.text("errors") == "newey_west";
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
fn ljung_box_counts_the_parameters_of_an_arfima_fit() {
    let found = values(&format!(
        "{RATES}model = arfima_fit(nile, ar: 1)
        df = [ljung_box(model), ljung_box(model.residuals), ljung_box(model, parameters: 1)].df"
    ));
    assert_eq!(found["df"], json!([8, 10, 9]));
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
fn mistakes_name_their_cause() {
    assert_errors(
        RATES,
        &[
            ("detrend(nile, breaks(window(nile, @1880)))", "does not cover every date"),
            ("regress(long, nile)", "monthly"),
            ("regress(window(long, to: @1960-01), window(short, @1970-01))", "share no date"),
            ("regress(long, [short, 2 * short])", "collinear"),
            ("regress(long, {a: 1})", "`x` must be a series"),
            ("regress(long, short, lags: 4)", "unless `errors` is \"newey_west\""),
            ("ljung_box(nile, lags: 100)", "`lags`"),
        ],
    );
}
