//! The checks catch the false rejections that they are for, and spare sound samples.

use crate::assert_given;
use crate::common::{Folder, values};

const REPS: f64 = 200.0;
/// The bound of 0.10 on both rates, with two and a half standard errors of room.
const MOST: f64 = 0.153;

/// The rates of rejections, of rejections without a warning, and of warnings. `call` is a test of
/// `u`, or of its total `walk`, with the regressor `x`.
fn rates(call: &str, errors: &str) -> [f64; 3] {
    let p_value = if call.starts_with("regress(") { "p_values[2]" } else { "p_value" };
    let found = values(&format!(
        "s = simulate {REPS} {{
          x = arfima(256, ar: 0.5)
          u = {errors}
          walk = cumsum(u)
          test = {call}
          rejects = test.{p_value} <= 0.05
          warns = count(test.warnings) > 0
          silent = rejects and not warns
        }}"
    ));
    ["rejects", "silent", "warns"].map(|name| found["s"][0][name]["mean"].as_f64().unwrap())
}

#[test]
fn a_test_that_is_off_its_level_says_so_and_is_quiet_under_white_noise() {
    const SHIFT: &str = "arfima(256) * (5 - 4 * step(256, at: 0.25))";
    const LINKED: &str = "arfima(256) * sqrt(1 + 3 * x^2)";
    let cases = [
        ("lm_test(walk, d0: 1)", "arfima(256, ar: 0.2)"),
        ("lm_test(u, d0: 0)", "arfima(256, ma: -0.5)"),
        ("fractional_unit_root(walk)", "arfima(256, ar: -0.2)"),
        ("lobato_robinson(u, alternative: \"greater\")", "arfima(256, ar: 0.5)"),
        ("phillips_perron(walk)", "arfima(256, ma: -0.5)"),
        ("zivot_andrews(walk)", "arfima(256, ma: -0.5)"),
        ("lee_strazicich(walk)", "arfima(256, ma: -0.6)"),
        ("adf(walk)", SHIFT),
        ("kpss(u, lags: 1)", "arfima(256, ar: 0.6)"),
        ("trend_break_test(walk, reps: 499)", SHIFT),
        ("bai_perron(u)", "arfima(256, ar: 0.5)"),
        ("bai_perron(u)", SHIFT),
        ("chow_test(u, at: 0.5)", "arfima(256, ar: 0.5)"),
        ("cusum_test(u)", "arfima(256, ar: 0.5)"),
        ("regress(u, x)", LINKED),
        ("regress(u, x)", "arfima(256, ar: 0.9)"),
        ("ljung_box(u)", SHIFT),
        ("stability_test(u, x, reps: 99)", LINKED),
    ];
    for (call, errors) in cases {
        let ([size, silent, _], [.., needless]) = (rates(call, errors), rates(call, "arfima(256)"));
        assert!(
            size > MOST && silent < MOST && needless < MOST,
            "{call}: {size}, {silent}, {needless}"
        );
    }
}

#[test]
fn an_interval_for_d_warns_when_dynamics_bias_it() {
    for call in ["memory(u)", "arfima_fit(u)"] {
        let found = values(&format!(
            "s = simulate {REPS} for ar in [0, 0.5] {{
              u = arfima(200, ar: ar)
              found = {call}
              misses = found.lower > 0 or found.upper < 0
              warns = count(found.warnings) > 0
              silent = misses and not warns
            }}"
        ));
        let rate = |row: usize, name: &str| found["s"][row][name]["mean"].as_f64().unwrap();
        assert!(
            rate(1, "misses") > 0.4 && rate(1, "silent") < MOST && rate(0, "warns") < MOST,
            "{call}: {found}"
        );
    }
}

#[test]
fn a_clear_and_true_rejection_seldom_gets_a_warning() {
    const SHIFTED: &str = "arfima(256) + step(256, at: 0.5)";
    let cases = [
        ("lm_test(u, d0: 1, breaks: 0)", "arfima(256)"),
        ("adf(u)", "arfima(256)"),
        ("bai_perron(u)", SHIFTED),
        ("cusum_test(u)", SHIFTED),
        ("regress(u + x, x)", "arfima(256)"),
    ];
    for (call, errors) in cases {
        let [power, _, warns] = rates(call, errors);
        assert!(power > 0.95 && warns < MOST, "{call}: {power}, {warns}");
    }
}

#[test]
fn robust_errors_warn_of_a_coefficient_that_rests_on_few_observations() {
    let opening = "y = arfima(200)\nx = arfima(200)\nfn pulse(k) = step(200, at: 100) - step(200, at: 100 + k)";
    let warned = [
        "regress(y, pulse(1), errors: \"white\")",
        "regress(y, [x, pulse(3)], errors: \"white\")",
        "regress(y, x + 100 * pulse(1), errors: \"newey_west\")",
    ];
    let spared = ["regress(y, pulse(1))", "regress(y, [x, pulse(60)], errors: \"newey_west\")"];
    assert_given(&Folder::new(), opening, "leverage", &warned, &spared);
}

#[test]
fn too_many_lags_get_a_warning_in_every_step_that_takes_them() {
    let calls = [
        "kpss(y, lags: L)",
        "adf(y, lags: L)",
        "df_gls(y, lags: L)",
        "zivot_andrews(y, lags: L)",
        "phillips_perron(y, lags: L)",
        "cusum_test(y, lags: L)",
        "ljung_box(y, lags: L)",
        "regress(y, errors: \"newey_west\", lags: L)",
        "chow_test(y, at: 0.5, errors: \"newey_west\", lags: L)",
        "bai_perron(y, errors: \"newey_west\", lags: L)",
    ];
    let [many, few] = ["26", "8"].map(|lags| calls.map(|call| call.replace('L', lags)));
    let [many, few] = [&many, &few].map(|calls| calls.each_ref().map(String::as_str));
    assert_given(&Folder::new(), "y = arfima(100)", "many_lags", &many, &few);
}

#[test]
fn short_regimes_and_samples_get_a_warning() {
    let opening =
        "y = arfima(900)\nx = for i in 1..4 { x = arfima(900, per: i) }.x\nwalk = arfima(25, d: 1)";
    let warned =
        ["bai_perron(y, x, errors: \"newey_west\")", "chow_test(y, at: 895, errors: \"white\")"];
    let spared =
        ["bai_perron(y, errors: \"newey_west\")", "bai_perron(y, x)", "chow_test(y, at: 895)"];
    assert_given(&Folder::new(), opening, "short_regime", &warned, &spared);
    let warned = ["adf(walk, trend: \"linear\")", "df_gls(walk)", "zivot_andrews(walk)"];
    assert_given(
        &Folder::new(),
        opening,
        "short_sample",
        &warned,
        &["adf(walk, lags: 1)", "adf(y)"],
    );
}

#[test]
fn a_star_that_the_critical_value_denies_gets_a_warning() {
    let found = values(
        "s = simulate 2000 {
          test = adf(arfima(22, d: 1), trend: \"linear\", lags: 0)
          unearned = test.p_value < 0.05 and test.statistic > test.critical_values[2]
          silent = unearned and count(test.warnings) == 0
        }",
    );
    assert!(found["s"][0]["unearned"]["mean"].as_f64() > Some(0.01));
    assert_eq!(found["s"][0]["silent"]["mean"], 0);
}

#[test]
fn a_regression_of_levels_that_may_be_spurious_gets_a_warning() {
    let opening = "prices = log(sample_data(\"CPIAUCSL\"))\nrate = sample_data(\"GS10\")";
    let warned = ["regress(rate, prices, errors: \"newey_west\")"];
    assert_given(
        &Folder::new(),
        opening,
        "spurious_regression",
        &warned,
        &["regress(diff(rate), diff(prices))"],
    );
}

#[test]
fn the_thesis_methods_warn_of_a_lagged_response() {
    let warned = ["stability_test(y, lag(y))", "regression_break(y, [x, lag(y, 4)])"];
    let opening = "y = arfima(200, ar: 0.3)\nx = arfima(200)";
    assert_given(
        &Folder::new(),
        opening,
        "outside_theory",
        &warned,
        &["stability_test(y, lag(x))"],
    );
}
