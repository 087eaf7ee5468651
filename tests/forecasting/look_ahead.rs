//! A backtest warns if its series was computed from its own future.

use crate::common::Folder;

/// Transforms of a series `$`, some of which use later observations.
const TRANSFORMS: [&str; 33] = [
    "log(abs($) + 1)",
    "diff($)",
    "(lag($, 2) + 2 * $)",
    "cumsum($)",
    "frac_diff($, d: 0.3)",
    "filter($, ar: 0.5)",
    "rolling($, fn(w) = mean(w) / sd(w), window: 5)",
    "($ - expanding($, mean, window: 3))",
    "recur($, fn(previous, now) = max(previous / 2, now))",
    "choose($ > 0.5, $, 0.5 * $)",
    "($ + time($) / count($))",
    "($ - $[1])",
    "($ / sd(window($, to: @1915)))",
    "($ - mean(head($, 10)))",
    "series($.values, dates: $.dates)",
    "{kept: $, other: $ - mean($)}.kept",
    "for k in [2] { kept = k * $\nlevel = mean($) }.kept[1]",
    "($ - mean($))",
    "($ / max($))",
    "lead($)",
    "((lag($) + lead($)) / 2)",
    "reverse($)",
    "($ - $[count($)])",
    "($ - tail($, 1)[1])",
    "($ - $[@1960])",
    "($ - mean(window($, to: @1950)))",
    "choose($ > quantile($, 0.6), 0, $)",
    "detrend($)",
    "($ / rolling($, mean, window: 70)[1])",
    "($ / sd(resample($)))",
    "($ / rolling($, fn(w) = estimate_result(mean(w)), window: 5).highest)",
    "rolling($, fn(w) = mean(w) - median($), window: 5)",
    "frac_diff($, d: memory($).estimate)",
];

/// Whether the past up to 1930 changes with the later data is the truth that the warning must match.
#[test]
fn the_warning_comes_exactly_when_later_data_change_the_past() {
    let pairs = (0..TRANSFORMS.len()).flat_map(|i| [(i, 0), (5, i), (i, (7 * i + 3) % 17)]);
    let mut script = r#"observed = sample_data("Nile") / 1000
        changed = observed + step(observed, at: @1930) * (1 + sin(time(observed)))
        "#
    .to_owned();
    for (index, transform) in TRANSFORMS.iter().enumerate() {
        script += &format!("fn transform_{index}(y) = {}\n", transform.replace('$', "y"));
    }
    let pairs: Vec<(usize, usize)> = pairs.collect();
    for (case, (first, second)) in pairs.iter().enumerate() {
        let of = |series: &str| format!("transform_{second}(transform_{first}({series}))");
        script += &format!(
            "case_{case} = {{
                leak: max(abs(window({} - {}, to: @1930))),
                warnings: backtest({}, mean, start: @1930).warnings,
            }}\n",
            of("observed"),
            of("changed"),
            of("observed")
        );
    }
    let found = Folder::new().values(&script);
    for (case, (first, second)) in pairs.iter().enumerate() {
        let case = &found[format!("case_{case}")];
        let is_warned = case["warnings"].as_array().unwrap().contains(&"look_ahead".into());
        let has_leak = case["leak"].as_f64().unwrap() > 1e-9;
        // A later step can cancel a leak, as a difference does that of the mean.
        let is_cancelled = *first > 16 && is_warned;
        assert!(
            is_warned == has_leak || is_cancelled,
            "{} then {}",
            TRANSFORMS[*first],
            TRANSFORMS[*second]
        );
    }
}

#[test]
fn a_simulated_series_may_take_its_scale_from_data_but_not_from_itself() {
    let said = |series: &str| {
        let script = format!(
            "nile = sample_data(\"Nile\")\nstudy = simulate 3 {{\ne = arfima(20)\nrmse = backtest({series}, mean).rmse\n}}"
        );
        Folder::new().run(&script).expect(0).stderr
    };
    assert!(!said("mean(nile) + sd(nile) * e").contains("look_ahead"));
    assert!(
        said("e / sd(e)").contains("computed by `sd` from data that may lie after observation 10")
    );
}

#[test]
fn training_samples_simulated_constants_and_earlier_forecasts_are_no_leak() {
    let folder = Folder::new();
    let script = r#"nile = sample_data("Nile")
        splits = for split in [@1900, @1950] {
          rmse = backtest(nile / sd(window(nile, to: split)), mean, start: split).rmse
        }
        margin = simulate 20 { draw = arfima(1)[1] }.draw.sd
        shifted = backtest(nile, fn(past) = mean(past) + margin)
        second_stage = backtest(backtest(nile, mean, start: 20).errors, mean)"#;
    folder.write("s.pipe", script).fracpipe(&["run", "s.pipe", "--strict"]).expect(0);
    let said = folder.run(&script.replace("start: split", "start: @1900")).expect(0).stderr;
    assert!(said.contains("computed by `sd`"), "{said}");
}

#[test]
fn an_estimate_on_a_bound_within_a_model_says_so() {
    let script = "b = backtest(sample_data(\"Nile\"), fn(past) = minimise(fn(c) = sum((past - c)^2), from: 0, to: 500).at)";
    assert!(Folder::new().run(script).expect(0).stderr.contains("on the bound `to`"));
}
