//! Completion, mostly in scripts that do not parse yet.

use serde_json::Value as Json;

use crate::client::{Client, range};

const GRID: &str = "y = sample_data(\"Nile\")
tests = for k in 0..2, m in [10, 20] {
  test = y |> breaks(count: k) |> lobato_robinson(bandwidth: m)
}
";

fn labels(client: &mut Client, script: &str) -> Vec<String> {
    let items = client.ask("completion", script);
    let label = |item: &Json| item["label"].as_str().unwrap().to_owned();
    items.as_array().into_iter().flatten().map(label).collect()
}

/// Each case is a script, with the labels that are offered and, after `!`, those that are not.
#[track_caller]
fn check(prelude: &str, cases: &[(&str, &str)]) {
    let mut client = Client::new();
    for (script, expected) in cases {
        let offered = labels(&mut client, &format!("{prelude}{script}"));
        for word in expected.split(' ') {
            let is_offered = offered.iter().any(|label| label == word.trim_start_matches('!'));
            assert_eq!(is_offered, !word.starts_with('!'), "{word} at {script}: {offered:?}");
        }
    }
}

#[test]
fn steps_functions_and_keywords() {
    check(
        "fn twice(x) = 2 * x\ny = 1\n",
        &[
            ("a = ‸", "adf twice y if simulate !param"),
            ("a = y |> lob‸", "lobato_robinson twice !y"),
            ("a = y\n  |> ‸\nb = 2", "adf !y"),
            ("a = me‸an(y)", "mean memory y"),
            ("‸", "param report !adf"),
            ("a = if y > 1 ‸", "then and !adf"),
            ("a = simulate 100 ‸", "for"),
        ],
    );
}

#[test]
fn within_a_function() {
    check(
        "y = sample_data(\"Nile\")\n",
        &[
            ("fn f(x) {\n  centre = mean(x)\n  ‸\n}\nz = 1", "centre x y z mean !param"),
            ("fn f(x) {\n  centre = mean(x)\n  spread = sd(‸", "centre x y"),
            ("fn f(x) {\n  spread = sd(‸\n  centre = 1\n  centre\n}", "centre x"),
            ("fn f(x) = {\n  centre = 1\n  centre + ‸", "centre x"),
            ("fn f(x) {\n  test = adf(x)\n  test.‸\n}", "p_value lags"),
            ("fn f(x) {\n  centre = 1\n  centre\n}\na = ‸", "f y pi !centre !x"),
            ("a = recur(y, fn(before, now) = ‸", "before now y"),
            ("a = rolling(y,\n  fn(w) = w.‸", "start values"),
            ("a = rolling(y, fn(w) {\n  top = max(w)\n  ‸\n})", "top w"),
            ("a = rolling(y, fn(w) = mean(w), ‸", "window by !statistic !w"),
            ("a = rolling(y, fn(‸", "!y !mean"),
            ("a = rolling(y, memory, window: 50).‸", "estimate lower"),
        ],
    );
    let offered = labels(&mut Client::new(), "a = recur([1], ‸");
    assert!(offered.contains(&"fn(previous, now) = ".to_owned()), "{offered:?}");
}

#[test]
fn arguments_that_are_still_free() {
    check(
        "z = sample_data(\"Nile\")\nfn growth(x, per_year: 12) = per_year * x\n",
        &[
            ("a = adf(‸", "y trend lags z"),
            ("a = z |> adf(‸)", "trend !y"),
            ("a = adf(z, lags: 2, ‸\nb = 1", "trend max_lags !lags !y"),
            ("a = adf(\n  log(z), # logs\n  ‸\n)", "trend !y"),
            ("a = adf(z, lags: min([1, 2]), ‸", "trend !lags"),
            ("a = adf(z, lags: if true then 1 else 2, ‸", "trend !lags"),
            ("a = growth(z, ‸", "per_year !x"),
            ("a = table(z, z, z, ‸", "rows caption"),
            ("broken = adf(z,\na = ‸", "z !trend"),
            ("fn adf(own) = own\na = adf(‸", "own !trend"),
        ],
    );
}

#[test]
fn options() {
    let mut client = Client::new();
    assert_eq!(labels(&mut client, "a = adf(y, trend: \"‸"), ["none", "constant", "linear"]);
    assert_eq!(labels(&mut client, "a = adf(y, lags: \"a‸\")"), ["bic", "aic", "maic", "t"]);
    assert_eq!(labels(&mut client, "a = y |> zivot_andrews(\"‸"), ["level", "slope", "both"]);
    assert_eq!(labels(&mut client, "a = adf(y, lags: ‸")[..3], ["\"bic\"", "\"aic\"", "\"maic\""]);
    assert_eq!(labels(&mut client, "a = regress(y, prewhiten: ‸)")[..2], ["true", "false"]);
    assert!(labels(&mut client, "a = sample_data(\"‸").contains(&"Nile".to_owned()));
}

#[test]
fn names_in_scope() {
    check(
        GRID,
        &[
            ("a = ‸\nlater = 1", "y tests later !k !test"),
            ("g = for i in [1], j in ‸", "i y"),
            ("g = for i in [1] where ‸", "i"),
            ("g = for i in [1] {\n  a = max([1, ‸\n  b = 2\n}\nlater = 1", "i b later !k"),
            ("g = simulate 10 for n in [9] {\n  e = arfima(n)\n  a = if ‸\nlater = 1", "n e later"),
            ("fn f(first, second: 1) = first + (‸", "first second y"),
            ("report \"Title\" {\n  ‸\n}", "tests"),
            ("a = 1 ? 2 + ‸", "y tests"),
        ],
    );
}

#[test]
fn fields() {
    check(
        GRID,
        &[
            ("a = y.‸", "start end !y"),
            ("a = adf(y).p‸\nb = 1", "p_value lags !positions"),
            ("a = y |> breaks(count: 1).‸", "dates rss"),
            ("a = round(tests[k: 1, m: 10].test.‸", "statistic"),
            ("a = tests.‸", "k m test"),
            ("expect tests.test.‸ == 1", "p_value"),
            ("s = simulate 10 {\n  e = arfima(9)\n  m = mean(e)\n}\na = s.m.‸", "mean std_error"),
            ("a = \"it starts in {{ y.‸", "start"),
            ("report \"T\" {\n  \"\"\"\n  {{ y.n }} up to {{ y.‸\n  \"\"\"\n}", "end"),
            ("report \"T\" {\n  \"\"\"\n  {{ round(y.‸ }}\n  \"\"\"\n}", "n"),
            ("g = for i in [1] {\n  fit = breaks(y)\n  a = fit.‸\n  b = 2\n}", "dates"),
        ],
    );
}

#[test]
fn the_axes_and_columns_of_a_grid() {
    check(
        GRID,
        &[
            ("a = tests[‸", "k m !test"),
            ("a = tests |> table(rows: \"‸", "k m test"),
            ("a = tests\n  |> table(rows: [\"k\", \"‸\"])", "m"),
            ("a = table(tests, rows: \"k\", cells: \"test.‸\")", "p_value !k"),
        ],
    );
}

#[test]
fn files() {
    let mut client = Client::new();
    client.folder.write("data/cpi.csv", "").write("common.pipe", "").write(".hidden", "");
    assert_eq!(labels(&mut client, "y = load(\"‸"), ["data/"]);
    assert_eq!(labels(&mut client, "import \"‸\""), ["common.pipe", "data/"]);
    let item = &client.ask("completion", "y = load(\"data/c‸\")")[0];
    assert_eq!(item["textEdit"]["newText"], "cpi.csv");
    assert_eq!(item["textEdit"]["range"], range(0, 15, 16));
}

#[test]
fn nothing_where_the_author_is_free() {
    let mut client = Client::new();
    let scripts = [
        "# a comm‸",
        "a = \"some te‸",
        "a = \"{{ 1 }} and ‸\"",
        "a = 10‸",
        "a = 0.‸",
        "a = @19‸",
        "fn ‸",
        "fn f(a, ‸",
        "g = for ‸",
        "g = for k in [1] {\n  a = 1\n  ‸\n}",
    ];
    for script in scripts {
        assert_eq!(labels(&mut client, script), [""; 0], "{script}");
    }
}

#[test]
fn an_item_replaces_what_was_typed_and_carries_its_documentation() {
    let mut client = Client::new();
    let mut trend = |script| {
        let items = client.ask("completion", script);
        items.as_array().unwrap().iter().find(|item| item["label"] == "trend").unwrap().clone()
    };
    let item = trend("𝑥 = adf(é, tr‸");
    assert_eq!(item["textEdit"]["range"], range(0, 12, 14));
    assert_eq!(item["textEdit"]["newText"], "trend: ");
    assert!(item["documentation"]["value"].as_str().unwrap().contains("\"linear\""));
    assert_eq!(trend("a = adf(y, tr‸: 1)")["textEdit"]["newText"], "trend");
}
