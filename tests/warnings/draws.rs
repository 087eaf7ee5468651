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

/// A stream's key knows a series by its label and dates, a fit by its length, and a map by its values.
#[test]
fn cells_that_differ_and_have_one_stream_get_a_warning() {
    let opening = "nile = sample_data(\"Nile\")
        fn inner(first) = for n in [3, 4] { s = simulate 3 { m = mean(arfima(first + 2 * n)) } }";
    let warned = [
        "simulate 4 {\nunits = for i in 1..3 { y = arfima(50, per: i) }.y
            m = mean(for y in units { error = mean(arfima(count(y))) }.error) }",
        "for y in [nile, log(nile)] { m = mean(resample(y)) }",
        "for y in [nile, 2 * nile] { n = count(y)\ns = simulate 3 { m = mean(uniform(n)) } }",
        "simulate 3 for fit in [breaks(nile), breaks(nile, count: 2)] { m = mean(resample(fit.residuals)) }",
        "for design in [{a: 5}, {b: 5}] { m = mean(arfima(9, per: design)) }",
        "for stamp in 1700000000000..1700000000001 { m = mean(arfima(9, per: stamp)) }",
        "for n in [3, 4] { all = inner(n) }",
        "for k in 1..2 { all = for y in [k * nile] { s = simulate 3 { m = mean(resample(y)) } } }",
        "for y in [nile, -nile] { r = rolling(y, fn(w) = mean(resample(w)), window: 98) }",
    ];
    let spared = [
        "for y in [nile, label(log(nile), \"Log\"), diff(nile)] { m = mean(resample(y)) }",
        "for i in 1..2, y in [i * nile] { m = mean(resample(y, per: i)) }",
        "for design in [{a: 5}, {a: 6}] { m = mean(arfima(design.a)) }",
        "for n in [5, 6] { all = inner(n) }",
        "simulate 3 for y in [nile, log(nile)] { m = mean(y + arfima(100)) }",
        "for k in 1..2 { all = for y in [nile] { s = simulate 3 { m = k + mean(resample(y)) } } }",
        "minimise(fn(a) = sum((a - arfima(9 + 0 * a))^2), from: -1e13, to: 1e13)",
    ];
    let folder = Folder::new();
    // The second run takes the simulations from the cache.
    for _ in 0..2 {
        assert_given(&folder, opening, "shared_draws", &warned, &spared);
    }
}

#[test]
fn a_draw_within_a_window_must_use_it() {
    let opening = "nile = sample_data(\"Nile\")\nshared = arfima(9)";
    let warned = [
        "rolling(nile, fn(w) = mean(w) + mean(arfima(9)), window: 98)",
        "expanding(nile, fn(w) = mean(w) + mean(uniform(9)), window: 98)",
        "rolling(nile, fn(w) = simulate 5 { m = mean(uniform(9)) }.m.mean, window: 98)",
        "backtest(nile, fn(past) = mean(past) + mean(arfima(9)), start: 97)",
    ];
    let spared = [
        "rolling(nile, fn(w) = mean(resample(w)), window: 98)",
        "rolling(nile, fn(w) = mean(w) + mean(shared), window: 98)",
        "backtest(nile, fn(past) = mean(past) + mean(arfima(9, per: past.end)), start: 97)",
    ];
    assert_given(&Folder::new(), opening, "shared_draws", &warned, &spared);
    values(
        "draws = rolling(arfima(12), fn(w) = mean(arfima(9, per: w.end)), window: 5)
        expect min(abs(diff(sort(draws)))) > 0",
    );
}

#[test]
fn blocks_of_over_a_quarter_of_the_sample_get_a_warning() {
    let warned = [
        "simulate 50 { m = mean(resample(nile, block: 100)) }",
        "simulate 50 for b in [5, 26] { m = mean(resample(nile, block: b)) }",
        "resample([nile, lag(nile)], block: 50)",
    ];
    let spared = ["simulate 50 { m = mean(resample(nile, block: 25)) }", "resample([1, 2, 3])"];
    assert_given(&Folder::new(), "nile = sample_data(\"Nile\")", "long_blocks", &warned, &spared);
}
