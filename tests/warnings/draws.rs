//! Draws that are shared by accident, and `per`.

use crate::common::{Folder, assert_errors, values};
use crate::{assert_given, warnings_in};

#[test]
fn a_draw_within_a_for_must_use_its_axes() {
    let warned = [
        "for i in 1..4 { m = mean(i + arfima(9)) }",
        "for i in 1..4, j in 1..2 { m = j + mean(arfima(9, per: i)) }",
        "for i in 1..4 { m = shifted(i) }",
        "simulate 5 { m = mean(for i in 1..4 { draw = i\nm = mean(arfima(9)) }.m) }",
        "simulate 5 for i in 1..4 { m = mean(arfima(9)) }",
    ];
    let spared = [
        "for i in 1..4 { m = mean(arfima(9, per: i)) }",
        "for n in [5, 9] { m = mean(arfima(n)) }",
        "for i in 1..4 { m = mean(i + shared) }",
        "for i in [1] { m = mean(i + arfima(9)) }",
        "simulate 5 for i in 1..4 { m = mean(i + arfima(9)) }",
    ];
    let opening = "shared = arfima(9)\nfn shifted(i) = i + mean(arfima(9))";
    // A function's warning is given once, so each case has a script of its own.
    for call in warned {
        assert_given(&Folder::new(), opening, "shared_draws", &[call], &spared);
    }
    assert_eq!(
        warnings_in(&Folder::new(), "fn f(n) = for i in 1..2 { m = mean(arfima(n + i)) }"),
        [""; 0]
    );
}

#[test]
fn per_draws_anew_for_each_value() {
    let found = values(
        "s = simulate 2000 { pooled = mean(for i in 1..4 { m = mean(arfima(100, per: i)) }.m) }
        g = for i in 1..4 { m = mean(arfima(9, per: floor(i / 2))) }",
    );
    // The standard deviation of a mean of 400, within three of its standard errors.
    assert!((found["s"][0]["pooled"]["sd"].as_f64().unwrap() - 0.05).abs() < 0.0024);
    let m = |row: usize| &found["g"][row]["m"];
    assert!(m(0) != m(1) && m(1) == m(2) && m(2) != m(3));
    assert_errors(
        "y = arfima(50)\n",
        &[
            ("arfima(9, per: y)", "must be a number"),
            ("lm_test(y, d0: 0, per: 1)", "without a bootstrap"),
        ],
    );
}

#[test]
fn a_bootstrap_follows_the_seed_and_not_the_threads() {
    let script = "y = sample_data(\"GS10\")
      p = [
        lm_test(y, d0: 1, inference: \"bootstrap\"),
        fractional_unit_root(y, inference: \"bootstrap\"),
        lobato_robinson(breaks(diff(y)), inference: \"bootstrap\"),
        trend_break_test(y, inference: \"bootstrap\", reps: 999),
        stability_test(diff(y), diff(sample_data(\"UNRATE\")), inference: \"wild\"),
      ].p_value";
    let p_values = |threads: &str, seed: &str| {
        let folder = Folder::new();
        folder
            .write("s.pipe", script)
            .fracpipe(&["run", "s.pipe", "--out", "out", "--threads", threads, "--seed", seed])
            .expect(0);
        folder.results("out")["values"]["p"].take()
    };
    let one = p_values("1", "1");
    assert_eq!(one, p_values("3", "1"));
    assert_ne!(one, p_values("1", "2"));
}

#[test]
fn an_asymptotic_test_of_fixed_data_is_not_random() {
    let found = values(
        "y = arfima(60)\ns = simulate 3 { p = lm_test(y, d0: 0).p_value\nq = lm_test(y, d0: 0, inference: \"bootstrap\", reps: 19).p_value }",
    );
    assert!(found["s"][0]["p"].is_number() && found["s"][0]["q"]["reps"] == 3);
}
