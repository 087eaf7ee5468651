//! Tables of models: regimes, digits, intervals and rows that stand for several terms.

use crate::common::assert_errors;
use crate::support::{assert_has, printed, run};

const MODELS: &str = r#"y = 1200 * diff(log(sample_data("CPIAUCNS"))) |> window(@1990, @1992) |> label("y")
x = sample_data("UNRATE") |> label("x")
months = seasonals(y)
plain = regress(y, x)
"#;

/// What is printed from the table `t` on.
fn from_table(page: &str) -> &str {
    page.split_once("\nt: ").unwrap().1
}

#[test]
fn regimes_stand_across_under_their_dates() {
    let page = printed(
        r#"nile = sample_data("Nile")
        t = table({One: bai_perron(nile, count: 1), Two: bai_perron(nile, count: 2)}, digits: 1)"#,
    );
    // The means of those years, from R.
    assert_has(&page, "1871–1898 1899–1970 1871–1898 1899–1953 1954–1970\n");
    assert_has(&page, "Constant 1097.8*** 850.0*** 1097.8*** 836.1*** 894.7***\n");
    assert_has(&page, "for the end [1895, 1902] [");
    assert_has(&page, "Observations 28 72 28 55 17\n");
}

#[test]
fn a_fixed_regressor_and_the_tests_span_the_regimes() {
    let folder = run(r#"nile = sample_data("Nile")
        t = table(bai_perron(nile, fixed: {Past: lag(nile)}, count: 1))
        rows = table(bai_perron(nile), labels: {"constant, regime 2": "Later"})
        report "R" { t }"#);
    let tex = folder.read("out/tables/t.tex");
    assert_has(&tex, "Past, all regimes & \\multicolumn{2}{c}{0.");
    assert_has(&tex, "UDmax & \\multicolumn{2}{c}{");
    assert_has(&folder.read("out/report.html"), "<td colspan=\"2\">classical</td></tr>");
    assert_has(&folder.read("out/tables/t.md"), "all regimes stands under the first");
    assert_has(&folder.read("out/tables/rows.md"), "| Later ");
}

#[test]
fn the_numbers_of_a_model_share_their_decimals() {
    let table = run(r#"t = table(arfima_fit(diff(log(sample_data("CPIAUCSL"))), ar: 1))"#)
        .read("out/tables/t.md");
    let parts =
        table.lines().filter(|line| line.starts_with('|')).flat_map(|line| line.split('.').skip(1));
    let decimals: Vec<usize> =
        parts.map(|rest| rest.bytes().take_while(u8::is_ascii_digit).count()).collect();
    assert_eq!(decimals, [5; 10]);
}

#[test]
fn significant_digits_spare_counts_and_p_values() {
    let page = printed(
        r#"g = for i in 1..5 {
          x = [0.0001235, 9.996, -123456.7, 0.25, 1.5e-9][i]
          p_value = 0.0004 * i^2
          n = 1234 * i
        }
        t = table(g, significant: 3)
        u = table(g, significant: {x: 2}, digits: 4)
        words = format([0.02349, 1250], significant: 2)"#,
    );
    for line in [
        "0.000124 <0.001 1234",
        "10.0 0.002 2468",
        "-123,000 0.004",
        "0.250 0.006",
        "1.50e-9 0.010",
    ] {
        assert_has(&page, line);
    }
    assert_has(&page, "0.00012 0.0004 1234");
    assert_has(&page, "0.023 and 1300");
}

#[test]
fn an_interval_has_the_distribution_of_its_p_value() {
    // From R's confint(lm(…), level = 0.9).
    let page = printed(&format!("{MODELS}t = table(plain, beneath: \"interval\", level: 0.9)"));
    assert_has(&page, "[9.985, 21.804]");
    assert_has(&page, "[-2.679, -0.916]");
    assert_has(&page, "90% intervals are in brackets.");
    // At the level of its own p-value, an interval ends at zero.
    for model in [
        "plain",
        "har(y, windows: [1, 3])",
        "bai_perron(y, x, count: 1)",
        "arfima_fit(y)",
        "narrow_band(y, x)",
    ] {
        let table =
            "t = table(fit, fit, beneath: \"interval\", level: 1 - fit.p_values[1], digits: 7)";
        let page = printed(&format!("{MODELS}fit = {model}\n{table}"));
        let first = from_table(&page).split(['[', ']']).nth(1).unwrap();
        let is_zero = |bound: &str| bound.parse::<f64>().unwrap().abs() < 1e-9;
        assert!(first.split(", ").any(is_zero), "{page}");
    }
}

#[test]
fn one_row_says_which_models_have_some_terms() {
    let page = printed(&format!(
        r#"{MODELS}t = table(plain, regress(y, [x, months]), regress(y, [x, months[1]]), indicate: {{Seasons: months}})
        u = table(plain, regress(y, [months[5], months[6]]), indicate: {{Summer: "Ju*", controls: ["x"]}})"#
    ));
    for line in ["Seasons no yes some\n", "Summer no yes\n", "Controls yes no\n"] {
        assert_has(&page, line);
    }
    let tables = from_table(&page);
    assert!(!tables.contains("February") && !tables.contains("July"), "{page}");
}

#[test]
fn bad_arguments_are_refused_by_their_cause() {
    assert_errors(
        MODELS,
        &[
            ("table(plain, indicate: {A: \"z\"})", "no model here has a term `z`"),
            ("table(plain, indicate: {A: 3})", "must give regressors or their names"),
            ("table(adf(y), indicate: {A: x})", "this table shows none"),
            ("table(plain, level: 0.9)", "none is shown"),
            ("table(plain, level: 90, beneath: \"interval\")", "`level`"),
            ("table(plain, digits: 2, significant: 3)", "for the same cells"),
            ("table(plain, significant: 0)", "from 1 to 15"),
            ("plot(y, width: 200)", "centimetres from 5 to 30"),
            ("plot(y, float: \"sideways\")", "\"landscape\""),
        ],
    );
}
