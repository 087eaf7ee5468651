//! A replication that runs from a tape has the interpreter's very bits, failures and messages.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value as Json;

use crate::common::Folder;

/// Forms of a series `$` and a number `#`. `a` and `b` are shared draws, and `data` has dates.
const SERIES: [&str; 27] = [
    "($ + $)",
    "($ * $)",
    "($ - #)",
    "(# / $)",
    "($^2)",
    "(abs($)^#)",
    "(-$)",
    "($ > $)",
    "($ <= #)",
    "(sign($) == 1)",
    "($ > 0 and not ($ > #))",
    "($ > 0 or # > 0)",
    "lag($)",
    "lead($, 2)",
    "diff($)",
    "cumsum($)",
    "reverse($)",
    "tail($, 12)",
    "sqrt($ + 2)",
    "exp($)",
    "cos($)",
    "resample($, block: 3)",
    "filter($, ar: 0.5, ma: -0.3)",
    "(if # > 0 then $ else $)",
    "($ * time(a))",
    "($ * rademacher(count(a)))",
    "lag($, floor(count(b) / 9))",
];
const NUMBERS: [&str; 19] = [
    "sum($)",
    "sum($ * $)",
    "mean($)",
    "sd($)",
    "max($, #)",
    "min($)",
    "median($)",
    "count($)",
    "$[3]",
    "sort($)[2]",
    "(# * #)",
    "(# / #)",
    "log(3 + #)",
    "mean([#, #] > #)",
    "sum(for j in 1..3 { term = sum($ * lag(a, j)) / j + # }.term)",
    "{x: #, y: #}.y",
    "(if # > # or # == 0 then 1 else #)",
    "sum(head($.values, 4) * [1, 2, 3, #])",
    "sum(uniform(1 + sum($ > 0)))",
];
const FIRST_SERIES: [&str; 8] = [
    "a",
    "a",
    "b",
    "b",
    "data",
    "uniform(30, from: -1)",
    "bernoulli(30, p: 0.4)",
    "arfima(30, d: 0.3)",
];
const FIRST_NUMBERS: [&str; 4] = ["0.5", "k", "a[1]", "mean(b)"];

/// Fills each place in `form`, as the choices say.
fn written(form: &str, depth: usize, choices: &mut impl Iterator<Item = usize>) -> String {
    let mut piece = |symbol: char| {
        let forms: &[&str] = match (symbol, depth) {
            ('$', 0) => &FIRST_SERIES,
            ('$', _) => &SERIES,
            ('#', 0) => &FIRST_NUMBERS,
            ('#', _) => &NUMBERS,
            _ => return symbol.to_string(),
        };
        let form = forms[choices.next().unwrap_or(0) % forms.len()];
        written(form, depth.saturating_sub(1), choices)
    };
    form.chars().map(&mut piece).collect()
}

/// The exact totals and the log. No tape can hold `floor` of a draw, so `slow` keeps the interpreter at work.
fn totals(folder: &Folder, slow: bool) -> Option<Json> {
    let set = format!("--set=slow={slow}");
    let ran =
        folder.fracpipe(&["run", "s.pipe", "--out", "out", "--shard", "1/2", "--no-cache", &set]);
    assert!(ran.status == 0 || ran.stderr.starts_with("error"), "{}", ran.stderr);
    (ran.status == 0).then(|| {
        let shard: Json =
            serde_json::from_str(&folder.read("out/shards/shard-1-of-2.json")).unwrap();
        shard["shard"]["simulations"].clone()
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 250,
        max_shrink_iters: 200,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_tape_equals_the_interpreter(choices in prop::collection::vec(0..1000_usize, 80), depth in 2..5_usize) {
        let number = written("#", depth, &mut choices.into_iter());
        let script = format!(
            "param slow = false
            data = head(diff(sample_data(\"Nile\")), 30) / 200
            s = simulate 60 for k in [1, 2] {{
              a = arfima(30)
              b = rademacher(30) * data
              x = {number}
              high = x > 0
              spoiler = 0 * (if slow then floor(a[1]) else a[1])
            }}"
        );
        let folder = Folder::new();
        folder.write("s.pipe", &script);
        prop_assert_eq!(totals(&folder, false), totals(&folder, true), "{}", script);
    }
}
