//! Robust errors, Wald tests and what else a script takes from a regression, against R.

use serde_json::{Value as Json, json};

use crate::common::{Folder, assert_errors, assert_warnings, values};
use crate::support::*;

/// The data of `tests/peers/language.R`.
const CHANGES: &str = r#"
fn recent(name) = diff(tail(sample_data(name), 361))
y = recent("GS10")
short = recent("FEDFUNDS")
slack = recent("UNRATE")
x = {short: short, slack: slack, cut: short < 0}
"#;

fn peer() -> Json {
    serde_json::from_str(include_str!("../peers/language.json")).unwrap()
}

#[test]
fn covariances_and_wald_tests_agree_with_sandwich_and_lmtest() {
    for (kind, expected) in peer()["regressions"].as_object().unwrap() {
        let errors = match kind.as_str() {
            "prewhitened" => r#""andrews", prewhiten: true"#.to_owned(),
            "newey_west" => r#""newey_west", lags: 5"#.to_owned(),
            other => format!("{other:?}"),
        };
        let found = values(&format!(
            r#"{CHANGES}fit = regress(y, x, errors: {errors})
            covariance = for a in fit.terms, b in fit.terms {{ entry = fit.covariance[a][b] }}.entry
            two = wald_test(fit, zero: ["slack", "cut"])
            general = wald_test(fit, restrictions: [{{short: 1, slack: -2}}, {{constant: 1, cut: 1}}], equals: [0.3, 0])
            tests = [fit.f_statistic, fit.f_p_value, two.statistic, two.p_value, general.statistic, general.p_value]
            expect wald_test(fit).statistic == fit.f_statistic within 1e-9
            expect wald_test(fit, zero: "cut").p_value == fit.p_values[4] within 1e-9
            expect [fit.coefficient["cut"], fit.std_error["cut"]] == [fit.coefficients[4], fit.std_errors[4]]"#
        ));
        for part in ["covariance", "tests"] {
            assert_relative(&numbers(&found[part]), &numbers(&expected[part]), 1e-8);
        }
    }
}

#[test]
fn criteria_bandwidths_and_variances_agree_with_r() {
    let found = values(&format!(
        r#"{CHANGES}criteria = [regress(y, x).aic, regress(y, x).bic]
        bandwidths = for first in [false, true] {{ fit = regress(y, x, errors: "andrews", prewhiten: first) }}.fit.bandwidth
        long_run = [
          long_run_variance(y, lags: 7),
          long_run_variance(y, lags: 7, prewhiten: true),
          long_run_variance(y, method: "andrews"),
          long_run_variance(y, method: "andrews", prewhiten: true),
        ]
        pairs = [covariance(y, diff(sample_data("FEDFUNDS"))), correlation(y.values, short.values)]"#
    ));
    for part in ["criteria", "bandwidths", "long_run", "pairs"] {
        assert_relative(&numbers(&found[part]), &numbers(&peer()[part]), 1e-9);
    }
}

#[test]
fn t_and_f_distributions_agree_with_r() {
    let found = values(
        "probabilities = [1e-12, 0.001, 0.3, 0.5001, 0.975, 1 - 1e-9]
        points = [-40, -2, 1e-3, 0.7, 1.1, 25]
        fn each(f, at) = for df in [0.5, 1, 4, 37.5, 1e5], x in at { value = f(x, df) }.value
        all = {
          t_cdf: each(t_cdf, points),
          t_quantile: each(t_quantile, probabilities),
          f_cdf: each(fn(x, df) = f_cdf(abs(x), df, 12), points),
          f_quantile: each(fn(p, df) = f_quantile(p, df, 12), tail(head(probabilities, 5), 4)),
        }",
    );
    for (step, ours) in found["all"].as_object().unwrap() {
        assert_relative(&numbers(ours), &numbers(&peer()[step]), 1e-6);
    }
}

/// Each regime has its own leverages and its own bandwidth.
#[test]
fn a_chow_test_takes_each_regimes_own_robust_errors() {
    values(&format!(
        r#"{CHANGES}tests = for errors in ["hc2", "hc3", "andrews"] {{
          early = regress(head(y, 100), errors: errors)
          late = regress(tail(y, 260), errors: errors)
          literal = (early.coefficients[1] - late.coefficients[1])^2 / (early.std_errors[1]^2 + late.std_errors[1]^2)
          test = chow_test(y, at: 100, errors: errors)
        }}
        expect tests.test.statistic == tests.literal within 1e-9"#
    ));
}

#[test]
fn a_wald_test_keeps_its_digits_among_nearly_collinear_regressors() {
    values(&format!(
        "{CHANGES}t = time(y) + 1e4
        large = regress(y, {{short: short, trend: [t, t^2, t^3]}})
        literal = (regress(y, short).rss / large.rss - 1) * 355 / 3
        expect wald_test(large, zero: \"trend\").statistic == literal within 1e-6"
    ));
}

#[test]
fn lists_of_regressors_are_flattened_and_named() {
    let found = values(&format!(
        r#"{CHANGES}listed = regress(y, [lag(y, 1..2), [[short]], step(y, at: @2008-09), short < 0])
        named = regress(y, {{own: lag(y, 1..2), short: short}})
        tests = [
          wald_test(named, zero: "own"),
          wald_test(named, zero: lag(y, 1..2)),
          wald_test(named, restrictions: {{own: 1, short: -0.5}}, equals: 1),
        ]
        expect tests[1].statistic == tests[2].statistic
        expect listed.coefficient["ΔFEDFUNDS"] == listed.coefficient["FEDFUNDS"]
        expect stability_test(y, [lag(short, 0..1)], inference: "asymptotic").n == 359"#
    ));
    let terms =
        ["ΔGS10, lag 1", "ΔGS10, lag 2", "FEDFUNDS", "Shift after 2008-09", "ΔFEDFUNDS < 0"];
    assert_eq!(found["listed"]["terms"].as_array().unwrap()[1..], terms);
    assert_eq!(
        found["named"]["terms"],
        json!(["constant", "own: ΔGS10, lag 1", "own: ΔGS10, lag 2", "short"])
    );
    assert_eq!(found["tests"][2]["hypothesis"], "sum of own − 0.5 × short = 1");
}

#[test]
fn a_manuscript_quotes_a_coefficient_by_its_name() {
    let folder = Folder::new();
    folder.values(&format!("{CHANGES}fit = regress(y, x)"));
    let numbers = folder.read("out/numbers.tex");
    assert!(
        numbers.contains("fit.coefficient.cut") && !numbers.contains("covariance"),
        "{numbers}"
    );
}

#[test]
fn a_wald_test_warns_where_its_p_value_does_not_hold() {
    assert_warnings(
        CHANGES,
        &[(
            "wald_test(regress(cumsum(y), cumsum(slack), accept: \"spurious_regression\"))",
            "may have a unit root",
        )],
    );
}

/// Its robust variance is exactly zero.
#[test]
fn a_dummy_for_one_period_on_its_own_gets_a_warning() {
    let call = r#"regress(y, pulse(y, at: 2), errors: "white", trend: "none")"#;
    assert_warnings(CHANGES, &[(call, "rests on too few observations")]);
}

#[test]
fn mistakes_name_their_cause() {
    assert_errors(
        &format!("{CHANGES}fit = regress(y, x)\n"),
        &[
            ("wald_test(fit, zero: \"shrot\")", "did you mean `short`"),
            ("wald_test(fit, zero: lag(short))", "is not among the regressors"),
            ("wald_test(fit, zero: [\"cut\", \"cut\"])", "repeats the others"),
            ("wald_test(fit, restrictions: {cut: 0})", "is empty"),
            ("wald_test(fit, zero: [])", "no restriction"),
            ("wald_test(fit, zero: \"cut\", equals: 1)", "without `restrictions`"),
            ("wald_test(fit, restrictions: {cut: 1}, equals: [1, 2])", "2 numbers for 1 sum"),
            ("wald_test(regress(y))", "but the constant"),
            ("wald_test(breaks(y))", "must be a regression"),
            ("regress(y, pulse(y, at: @2008-09), errors: \"hc2\")", "HC2 errors are not defined"),
            ("regress(y, x, errors: \"andrews\", lags: 3)", "their own bandwidth"),
            ("bai_perron(y, errors: \"hc3\")", "\"newey_west\" or \"andrews\""),
            ("correlation(y, 0 * y)", "`y` is constant"),
            ("covariance([1, 2], [1, 2, 3])", "2 and 3 items"),
            ("covariance(y, y.values)", "cannot be matched with a list"),
        ],
    );
}
