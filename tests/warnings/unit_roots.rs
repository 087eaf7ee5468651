//! The checks and the calibrated p-values of the tests of a unit root, of stationarity and of
//! cointegration.

use fracpipe::stats::Change;
use fracpipe_diagnostics::unit_roots::without_breaks;

use crate::assert_given;
use crate::common::{Folder, assert_errors, values};

/// The rates of rejections at 5%, of those without a warning, and of warnings, in 100 samples.
/// `call` tests `u` or its sum `walk`, and may use `x`, an independent series like `walk`.
fn rates(call: &str, errors: &str) -> [f64; 3] {
    let found = values(&format!(
        "s = simulate 100 {{
          u = {errors}
          walk = cumsum(u)
          x = cumsum({errors})
          test = {call}
          rejects = test.p_value <= 0.05
          warns = count(test.warnings) > 0
          silent = rejects and not warns
        }}"
    ));
    ["rejects", "silent", "warns"].map(|name| found["s"][0][name]["mean"].as_f64().unwrap())
}

/// A rate of 7.5%, with three standard errors of room.
const MOST: f64 = 0.155;

#[test]
fn false_rejections_get_a_warning_and_calibration_removes_them() {
    let moving_average = "arfima(150, ma: -0.6)";
    let cases = [
        ("adf(walk, lags: 0", moving_average),
        ("adf(breaks(walk + 9 * step(walk, at: 0.5), change: \"level\", at: 0.5)", moving_average),
        ("df_gls(walk, lags: 0", moving_average),
        ("phillips_perron(walk", moving_average),
        ("ng_perron(walk, lags: 0", moving_average),
        ("zivot_andrews(walk", moving_average),
        ("lee_strazicich(walk", moving_average),
        ("engle_granger(5 * x + walk, x, lags: 0", moving_average),
        ("gregory_hansen(walk, x, trim: 0.4", moving_average),
        ("kpss(u, lags: 0", "arfima(150, ar: 0.6)"),
        ("kpss(breaks(u + 5 * step(u, at: 0.5)), lags: 0", "arfima(150, ar: 0.6)"),
    ];
    for (opening, errors) in cases {
        let [size, silent, _] = rates(&format!("{opening})"), errors);
        assert!(size > 0.2 && silent < MOST, "{opening}): {size}, {silent}");
        let calibrated = format!("{opening}, inference: \"calibrated\", reps: 39)");
        let [size, _, warns] = rates(&calibrated, errors);
        assert!(size < MOST && warns == 0.0, "{calibrated}: {size}, {warns}");
    }
}

#[test]
fn true_rejections_seldom_get_a_warning() {
    for call in ["adf(u)", "df_gls(u, lags: 0)", "phillips_perron(u)", "engle_granger(x + u, x)"] {
        let [_, silent, _] = rates(call, "arfima(300)");
        assert!(silent > 0.8, "{call}: {silent}");
    }
}

/// A search for a break hides much of the wandering of a unit root, so more rejections are doubted.
#[test]
fn most_true_rejections_around_a_break_get_no_warning() {
    for step in ["zivot_andrews", "lee_strazicich"] {
        let [_, silent, _] = rates(&format!("{step}(u + 3 * step(u, at: 0.5))"), "arfima(300)");
        assert!(silent > 0.5, "{step}: {silent}");
    }
}

#[test]
fn the_check_of_two_breaks_catches_a_moving_average() {
    let [size, silent, _] = rates("lee_strazicich(walk, breaks: 2)", "arfima(80, ma: -0.5)");
    assert!(size > 0.3 && silent < MOST, "{size}, {silent}");
}

/// Without dynamics, the draws must reproduce the tabulated distributions.
#[test]
fn calibrated_critical_values_of_a_random_walk_match_the_tables() {
    values(
        r#"walk = arfima(400, d: 1)
        x = arfima(400, d: 1)
        fn gap(drawn, tabulated) = drawn.critical_values[2] / tabulated.critical_values[2] - 1
        expect gap(adf(walk, inference: "calibrated"), adf(walk)) == 0 within 0.08
        expect gap(engle_granger(walk, x, inference: "calibrated"), engle_granger(walk, x)) == 0 within 0.08
        drawn = ng_perron(walk, lags: 0, inference: "calibrated", reps: 1999)
        tabulated = ng_perron(walk, lags: 0)
        expect drawn.statistic == tabulated.statistic and drawn.reps == 1999
        expect gap(drawn, tabulated) == 0 within 0.1
        expect gap(drawn.mza, tabulated.mza) == 0 within 0.2
        expect gap(drawn.msb, tabulated.msb) == 0 within 0.1
        expect gap(drawn.mpt, tabulated.mpt) == 0 within 0.2
        expect gap(drawn.mpt, tabulated.mpt) != 0"#,
    );
}

#[test]
fn a_calibrated_p_value_allows_for_a_short_sample_and_for_many_lags() {
    let (folder, opening) = (Folder::new(), "walk = arfima(40, d: 1)\n");
    let calibrated = ["adf(walk, inference: \"calibrated\", reps: 19)"];
    assert_given(&folder, opening, "short_sample", &["adf(walk)"], &calibrated);
    let calibrated = ["kpss(walk, lags: 12, inference: \"calibrated\", reps: 19)"];
    assert_given(&folder, opening, "many_lags", &["kpss(walk, lags: 12)"], &calibrated);
    assert_errors(opening, &[("adf(walk, reps: 99)", "no effect")]);
}

#[test]
fn breaks_are_removed_from_the_changes() {
    let wandering = [0.0, 1.0, 0.0, 0.0, -2.0, 1.0, 0.0];
    let broken = |t: usize| wandering[t] + if t < 3 { t as f64 } else { 50.0 - 4.0 * t as f64 };
    let values: Vec<f64> = (0..wandering.len()).map(broken).collect();
    assert_eq!(without_breaks(&values, Change::Both, &[3]), wandering);
}
