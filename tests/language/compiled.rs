//! Compiled code does run, and gives the interpreter's very bits, failures and messages.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::common::{Folder, run_to_end};

/// Forms of a series `$` and a number `#`. `a` and `b` are shared draws, and `data` has dates.
const SERIES: &[&str] = &[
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
    "(# > 0 and $ > 0) * 1",
    "choose($ > #, $, #)",
    "mod($, 0.7)",
    "round($, digits: 1)",
    "floor($ * 3)",
    "lag($)",
    "lead($, 2)",
    "lag($, 1..2)[2]",
    "diff($)",
    "cumsum($)",
    "reverse($)",
    "tail($, 20)",
    "window($ * data, from: @1880)",
    "choose(floor(abs($ * data) / 1.7), lag($), 0)",
    "($ * $ - $ / #)",
    "(# - ($ + $))",
    "sqrt($ + 2)",
    "log(abs($))",
    "exp($)",
    "cos($)",
    "frac_diff($, d: 0.3)",
    "filter($, ar: 0.5, ma: -0.3)",
    "filter($, ar: sin(#))",
    "(if # > 0 then $ else $)",
    "($ * time(a))",
    "lag($, floor(count(b) / 9))",
    "lag($, 1 + sum([# > 0]))",
    "tail($, 20 + sum([# > 0, # > 0]))",
    "detrend($)",
    "regress($, $).residuals",
    "recur($, fn(previous, now) = sin(#) * previous + now)",
    "recur($, fn(previous, now) = if now > previous then now else max(previous - 1, #), start: #)",
    "recur(time(a), fn(previous, t) = (if t > 1 then a[t - 1] else #) + previous * $[t] / 9)",
    "recur($, fn(previous, now) = normal_quantile(0.5 + sin(previous) / 3) + now)",
    "rolling($, fn(w) = sum(w * lag(w)) / count(w) + w[2] + #, window: 4)",
    "rolling($ * data, fn(w) = mean(w * $) + sum(time(w) * diff(w)), window: 5)",
    "rolling($, fn(w) = adf(cumsum(w) * #, lags: 0).statistic + sum(detrend(w) * w), window: 12)",
    "expanding($, fn(w) = max(w) - #, window: 3)",
    "rolling($, fn(w) = if w[1] > # then mean(w > mean(w) * #) else shared, window: 6, by: 2)",
    "rolling($, fn(w) = max(rolling(w, fn(v) = v[1] * #, window: 2)) + w[w.end], window: 4)",
    "rolling($, fn(w) = sum(recur(w, fn(previous, now) = previous / 2 + now * #)), window: 3 + sum([# > 0]))",
    "backtest($, fn(past) = past[count(past)] * # + mean(past), start: 8).errors",
    "(if # > 0 then diff($) else $)",
    "rolling($, fn(w) = covariance(w, lag(w) * #) + breaks(w).positions[1], window: 14, by: 3)",
    "rolling($, fn(w) = backtest(w * #, mean, start: 3).rmse, window: 8, by: 4)",
    "rolling($, fn(w) = estimate_result(mean(w), std_error: sd(w) * #), window: 9).upper",
    "expanding($, fn(w) = test_result(sum(w), p_value: normal_cdf(#)), window: 20).statistic",
    "expanding($, fn(w) = if w[1] > # then kpss(w) else kpss(w * #), window: 24).p_value",
    "backtest($, fn(past) = har(past, windows: [1]), start: 24).errors",
];
const NUMBERS: &[&str] = &[
    "sum($)",
    "sum($ * $)",
    "mean($)",
    "sd($)",
    "max($, #)",
    "min($)",
    "min(#, #, 1)",
    "max([#, 0], [$[1]])",
    "year([breaks($ * data).dates[1], @1900])[1]",
    "median($)",
    "count($)",
    "$.n",
    "$[3]",
    "$[2 + sum([# > 0])]",
    "sort($)[2]",
    "(# * #)",
    "(# / #)",
    "log(3 + #)",
    "ceil(#)",
    "t_cdf(#, df: 5)",
    "covariance($, $)",
    "correlation($, $)",
    "mean([#, #] > #)",
    "[#, #, 1][2 + sign(#)]",
    "sum(for j in 1..3 { term = sum($ * lag(a, j)) / j + # }.term)",
    "sum(for j in 1..(count(a) / 10), i in 1..j where i != 2 { term = if # > i then # else j }.term)",
    "sum(for j in 1..(1 + sum([# > 0])) { term = j * # }.term)",
    "for j in [2, 5] { term = j * # }[j: 5].term",
    "{x: #, y: #}.y",
    "(if # > 0 then {x: #} else {x: 1}).x",
    "(if # > # or # == 0 then 1 else #)",
    "(if a[2] > 0 then sqrt(a[2]) else log(-a[2]) + #)",
    "(if # > 0 then shared else if # > 0 then shared * 2 else 0)",
    "sum(head($.values, 4) * [1, 2, 3, #])",
    "test_result(#, p_value: normal_cdf(#)).p_value",
    "test_result(#, p_value: #).statistic",
    "estimate_result(#, std_error: #).estimate",
    "estimate_result(#, std_error: 1).upper",
    "adf($, lags: 1).p_value",
    "breaks($).positions[1]",
    "sum(breaks($, count: \"bic\", max: 2).coefficients)",
    "breaks($, count: 1 + sum([# > 0])).fractions[1]",
    "sum([breaks($).exhaustive, # > 0])",
    "regress($, $).std_errors[1 + sum([# > 0])]",
    "regress($, $, errors: if # > -1 then \"newey_west\" else \"white\").lags",
    "(if # > 0 then adf($, lags: 1) else kpss($)).statistic",
    "sum(periodogram($).frequencies) * #",
    "sum(if # > 0 then [#] else [#, #])",
    "backtest($, mean, window: 5, horizon: 2).rmse",
    "(if a[3] > 0 then max(rolling($, mean, window: 5)) else sum(recur($, fn(p, e) = # * p + e)))",
    "(if a[3] > 0 then backtest($, mean).rmse else minimise(fn(m) = (m - #)^2, over: 0..2).at)",
    "minimise(fn(m) = sum(rolling($, fn(w) = (w[1] - m * w[2])^2, window: 2)), from: -1, to: 1).value",
    "minimise(fn(m) = sum(($ - m)^2) + (if m > 0 then # else 0), from: -1, to: 1).value",
    "minimise(fn(m) = sd(filter($, ar: m)) * minimise(fn(z) = (z - m * #)^2 + 1, over: 0..3).value, over: sequence(-0.9, 0.9, by: 0.1)).at",
];
/// Forms that draw random numbers, which the rule of a recursion may not do.
const DRAWN_SERIES: &[&str] =
    &["resample($, block: 3)", "($ * rademacher(count(a)))", "resample($, block: 9)"];
const DRAWN_NUMBERS: &[&str] = &[
    "sum(uniform(1 + sum($ > 0)))",
    "simulate 20 { z = if # > 0 then mean(resample($)) else # }.z.mean",
];
const FIRST_SERIES: &[&str] = &["a", "a", "b", "b", "data", "cumsum(a)"];
const FIRST_DRAWS: &[&str] =
    &["uniform(30, from: -1)", "bernoulli(30, p: 0.4)", "arfima(30, d: 0.3)"];
const FIRST_NUMBERS: &[&str] = &["0.5", "k", "a[1]", "mean(b)"];

/// Fills each place in `form`, as the choices say.
fn written(
    form: &str,
    depth: usize,
    may_draw: bool,
    choices: &mut impl Iterator<Item = usize>,
) -> String {
    let may_draw = may_draw && !form.contains("fn(");
    let mut piece = |symbol: char| {
        let (forms, drawn) = match (symbol, depth) {
            ('$', 0) => (FIRST_SERIES, FIRST_DRAWS),
            ('$', _) => (SERIES, DRAWN_SERIES),
            ('#', 0) => (FIRST_NUMBERS, &[][..]),
            ('#', _) => (NUMBERS, DRAWN_NUMBERS),
            _ => return symbol.to_string(),
        };
        let forms = [forms, if may_draw { drawn } else { &[] }].concat();
        let form = forms[choices.next().unwrap_or(0) % forms.len()];
        written(form, depth.saturating_sub(1), may_draw, choices)
    };
    form.chars().map(&mut piece).collect()
}

/// What compiled code did in one run of a script.
#[derive(Debug, PartialEq)]
struct Counts {
    runs: u64,
    general_instructions: u64,
}

/// Runs a script with and without the compiler, and checks that all results and messages agree.
/// Gives `None` if the script fails.
fn compare(script: &str) -> Option<Counts> {
    let folder = Folder::new();
    folder.write("s.pipe", script);
    let [interpreted, counted] = ["interpret", "count"].map(|evaluator| {
        let mut command = folder.command(&["run", "s.pipe", "--no-cache", "--threads", "1"]);
        let ran = run_to_end(command.args(["--out", "out"]).env("FRACPIPE_EVALUATOR", evaluator));
        let results = (ran.status == 0).then(|| folder.results("out"));
        assert!(results.is_some() || ran.stderr.contains("error"), "{script}\n{}", ran.stderr);
        (results, ran.stderr)
    });
    assert_eq!(counted.0, interpreted.0, "{script}");
    let (count_lines, messages): (Vec<_>, Vec<_>) =
        counted.1.lines().partition(|line| line.contains("compiled code did"));
    let text = |lines: &[&str]| lines.join(" ").split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(text(&messages), text(&[&interpreted.1]), "{script}");
    let mut numbers = count_lines.first()?.split(' ').filter_map(|word| word.parse().ok());
    counted.0.and(Some(Counts { runs: numbers.next()?, general_instructions: numbers.next()? }))
}

fn simulation(replications: u64, number: &str) -> String {
    format!(
        "data = head(diff(sample_data(\"Nile\")), 30) / 200
        fn statistic(a, b, k) {{
          shared = breaks(a).positions[1] / 30
          {number}
        }}
        s = simulate {replications} for k in [1, 2] {{
          x = statistic(arfima(30), rademacher(30) * data, k)
          high = x > 0
        }}
        draws = for k in [1, 2] {{ middle = median(s[k: k].x) }}"
    )
}

#[test]
fn compiled_code_runs_and_equals_the_interpreter_on_random_scripts() {
    // `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for a longer search.
    let is_default = std::env::var_os("PROPTEST_CASES").is_none();
    let usual = Config { cases: 200, rng_seed: RngSeed::Fixed(14), ..Config::default() };
    let config = if is_default { usual } else { Config::default() };
    let mut runner =
        TestRunner::new(Config { max_shrink_iters: 200, failure_persistence: None, ..config });
    let (succeeded, compiled) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    let scripts = (prop::collection::vec(0..10_000_usize, 120), 1..5_usize);
    let outcome = runner.run(&scripts, |(choices, depth)| {
        let number = written("#", depth, true, &mut choices.into_iter());
        if let Some(counts) = compare(&simulation(48, &format!("({number}) + 0 * a[1]"))) {
            succeeded.update(|count| count + 1);
            compiled.update(|count| count + u32::from(counts.runs >= 24));
        }
        Ok(())
    });
    outcome.unwrap();
    // A script is left to the interpreter only if many of its replications fail.
    let (succeeded, compiled) = (succeeded.get(), compiled.get());
    assert!(2 * succeeded > runner.config().cases, "only {succeeded} scripts ran");
    assert!(10 * compiled > 8 * succeeded, "only {compiled} of {succeeded} were compiled");
}

#[test]
fn every_form_runs_as_compiled_code() {
    let series = SERIES.iter().chain(DRAWN_SERIES).map(|form| format!("sum({form})"));
    let numbers = NUMBERS.iter().chain(DRAWN_NUMBERS).map(ToString::to_string);
    for form in series.chain(numbers) {
        let (mut series, mut numbers) = (["a", "b", "(a + b)"].iter().cycle(), 1..);
        let fill = |symbol| match symbol {
            '$' => series.next().unwrap().to_string(),
            '#' => format!("(0.5 + sin(a[{}]) / 3)", numbers.next().unwrap()),
            _ => symbol.to_string(),
        };
        let script =
            simulation(60, &format!("{} + a[1]", String::from_iter(form.chars().map(fill))));
        let counts = compare(&script).unwrap_or_else(|| panic!("{script} fails"));
        assert!(counts.runs >= 25, "{script} has {counts:?}");
    }
}

#[test]
fn arithmetic_needs_no_general_instruction_and_other_steps_need_one_each() {
    let general = |number: &str| {
        let script = format!("s = simulate 101 {{\n e = arfima(40)\n x = {number}\n}}");
        let counts = compare(&script).unwrap();
        assert_eq!(counts.runs, 100, "{number}");
        counts.general_instructions / 100
    };
    for number in [
        "mean(choose(e > 0, e, 0)) + covariance(e, e)",
        "test_result(sum(e), p_value: 2 * normal_cdf(-abs(sum(e)))).p_value < 0.05",
        "if e[1] > 0 then sqrt(e[1]) else log(-e[1])",
        "max(for w in 5..(count(e) - 1) { t = max(cumsum(e) - lag(cumsum(e), w)) }.t)",
    ] {
        assert_eq!(general(number), 0, "{number}");
    }
    assert_eq!(general("sum(abs(cumsum(e) * correlation(e, e^2))) / sd(e)"), 1);
    assert_eq!(general("sum(detrend(cumsum(e))^2)"), 1);
    assert_eq!(general("adf(e, lags: 1).p_value < 0.05"), 1);
    assert_eq!(general("regress(e, lag(e)).coefficients[2]"), 1);
}

#[test]
fn a_function_of_windows_or_a_recursion_is_part_of_the_simulations_program() {
    // Each case has the number of general instructions that a run needs.
    for (number, needed) in [
        ("max(rolling(e, fn(w) = w[1] * mean(w), window: 5))", 0),
        ("max(expanding(e, mean, window: 5))", 0),
        ("max(rolling(e, fn(w) = max(expanding(w, sum, window: 2)), window: 5))", 0),
        (
            "if e[1] > 0 then max(rolling(e, mean, window: 5)) else max(expanding(e, sd, window: 9))",
            0,
        ),
        (
            "if e[1] > 0 then sum(recur(e, fn(p, x) = p * x)) else max(recur(e, fn(p, x) = p + x))",
            0,
        ),
        ("backtest(e, mean).rmse", 1),
        ("rolling(e, fn(w) = test_result(sum(w)), window: 5).highest", 1),
        ("max(rolling(e, fn(w) = sum(detrend(w)^2), window: 31))", 10),
    ] {
        let counts = [201, 401].map(|replications| {
            let script =
                format!("s = simulate {replications} {{\n e = arfima(40)\n x = {number}\n}}");
            compare(&script).unwrap()
        });
        // The runs of a function that a step calls would count as well.
        assert_eq!(counts[1].runs - counts[0].runs, 200, "{number}");
        let general = counts[1].general_instructions - counts[0].general_instructions;
        assert_eq!(general, 200 * needed, "{number}");
    }
}

#[test]
fn a_function_in_a_branch_that_no_run_takes_is_never_called() {
    // Compiled code counts its runs, so the 36 windows would show if the compiler tried them.
    let script = "s = simulate 101 {
      e = arfima(40)
      x = if e[1] > 9 then max(rolling(e, mean, window: 5)) else 0
    }";
    assert_eq!(compare(script), Some(Counts { runs: 100, general_instructions: 0 }));
}

#[test]
fn a_warning_in_a_window_of_a_simulation_names_its_window() {
    let script = "s = simulate 300 {
      y = arfima(60)
      x = max(rolling(y, fn(w) = breaks(w).positions[1], window: 50, by: 5))
    }";
    assert!(compare(script).is_some_and(|counts| counts.runs > 200));
    let folder = Folder::new();
    let ran = folder.write("s.pipe", script).fracpipe(&["run", "s.pipe", "--out", "out"]);
    assert!(ran.stderr.contains("window: "), "{}", ran.stderr);
}

#[test]
fn a_value_that_only_some_windows_need_has_no_message_where_none_does() {
    let number = "max(rolling(a, fn(w) = if w[1] > 2 then shared else 0, window: 6))";
    assert!(compare(&simulation(300, number)).is_some_and(|counts| counts.runs > 200));
}

#[test]
fn functions_are_compiled_outside_a_simulation() {
    for (binding, least_runs) in [
        ("recur(y, fn(previous, now) = if now > 5 then previous / 2 else previous + now)", 1),
        ("minimise(fn(m) = sum(abs(y - m)^1.5), from: 0, to: 20)", 25),
        ("rolling(y, fn(w) = sum(w * lag(w)) / sum(w^2), window: 30)", 700),
        ("rolling(y, fn(w) = breaks(diff(w) * 2).positions[1], window: 40)", 300),
        ("expanding(y, fn(w) = sd(w) / 2, window: 30)", 700),
        ("backtest(y, fn(past) = har(past), window: 100).errors", 500),
        ("calibrate(y, fn(y) = max(cumsum(y - mean(y))) / sd(y), reps: 99)", 90),
    ] {
        let counts = compare(&format!("y = sample_data(\"GS10\")\nx = {binding}"));
        assert!(
            counts.as_ref().is_some_and(|counts| counts.runs >= least_runs),
            "{binding}: {counts:?}"
        );
    }
}

#[test]
fn a_series_that_varies_by_rounding_alone_is_refused_in_the_same_replications() {
    for spread in [
        "(1000 + x + 0.1 + sum(bernoulli(1, p: 0.9)) * arfima(50)) - (1000 + x)",
        "if uniform(1)[1] < 0.8 then x else (1e9 * x + 0.1) - 1e9 * x",
        "sort((scaled + 0.1) - scaled + 1e-9 * x)",
        "lag((scaled + 0.1) - scaled + 1e-9 * x)",
        "diff(detrend(scaled) + time(x) - detrend(scaled) + 1e-9 * x)",
    ] {
        let script = format!(
            "s = simulate 200 {{
              x = arfima(50)
              scaled = x * 10^(12 * uniform(1)[1]^8)
              statistic = adf({spread}, lags: 0).statistic
            }}
            expect s.statistic.failed > 2"
        );
        assert!(compare(&script).is_some_and(|counts| counts.runs > 50), "{script}");
    }
}

#[test]
fn a_field_that_is_sometimes_absent_or_longer_is_read_as_the_interpreter_reads_it() {
    for value in [
        r#"regress(y, errors: if y[1] < 1 then "newey_west" else "white").lags"#,
        "breaks(y, count: if y[1] < 1 then 2 else 1).positions[2]",
        "log(2 - count(breaks(y, count: if y[1] < 1 then 1 else 2).fractions))",
    ] {
        let script = format!(
            "s = simulate 300 {{\n y = arfima(40)\n x = {value}\n}}\nexpect s.x.failed > 20 and s.x.reps > 200"
        );
        assert!(compare(&script).is_some_and(|counts| counts.runs > 100), "{script}");
    }
}

#[test]
fn labels_and_citations_follow_each_replication() {
    let labels = "y = sample_data(\"Nile\")
    s = simulate 100 {
      same = (resample(y) > 900 + 100 * bernoulli(1, p: 0.5)[1]).label == (resample(y) > 900).label
    }
    expect s.same.mean == 0.5 within 0.2";
    compare(labels).unwrap();

    let folder = Folder::new();
    let citations = "s = simulate 200 {
      x = arfima(40)
      m = if x[1] > 1 then minimise(fn(b) = sum(resample(x * b - 1, block: 3)^2), from: -3, to: 3).at else 0
    }";
    folder.write("s.pipe", citations).fracpipe(&["run", "s.pipe", "--out", "out"]).expect(0);
    assert!(folder.read("out/references.bib").contains("Kunsch1989"));
}

#[test]
fn a_failure_in_a_function_of_random_data_costs_one_replication() {
    for value in [
        "max(rolling(y, fn(w) = log(mean(w) + 1), window: 8))",
        "max(expanding(y, fn(w) = log(mean(w) + 1), window: 3))",
        "max(recur(y, fn(previous, now) = log(now + 2.7)))",
    ] {
        let script = format!(
            "s = simulate 200 {{\n y = arfima(60)\n x = {value}\n}}\nexpect s.x.failed > 0 and s.x.reps > 100"
        );
        assert!(compare(&script).is_some_and(|counts| counts.runs > 100), "{script}");
    }
}

#[test]
fn a_filter_of_many_steps_compiles_at_once() {
    let steps: String = (1..40).map(|i| format!("a{i} = (a{0} + a{0}) / 2\n", i - 1)).collect();
    let script = format!(
        "fn f(a0) {{\n{steps}a39\n}}
        s = simulate 50 {{ x = sum(for j in 1..5 where f(j) > 2 {{ t = j * arfima(3)[1] }}.t) }}"
    );
    assert!(compare(&script).unwrap().runs > 40);
}
