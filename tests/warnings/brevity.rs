//! Many warnings are printed and reported briefly, and each says in full where it arose.
//!
//! The tests use warnings of too many lags and of fitted series, which follow from the calls alone.

use crate::common::Folder;

const SERIES: [&str; 6] = ["CPIAUCSL", "CPIAUCNS", "GDPC1", "UNRATE", "FEDFUNDS", "GS10"];
/// Nine calls on the series `Y`, of which at least the first five warn.
const CALLS: [&str; 9] = [
    "kpss(Y, lags: 100)",
    "adf(Y, lags: 80)",
    "adf(detrend(Y, degree: 3))",
    "kpss(detrend(Y, degree: 3))",
    "cusum_test(detrend(Y, degree: 3))",
    "adf(Y)",
    "kpss(Y)",
    "memory(Y)",
    "lobato_robinson(Y)",
];

fn growth(name: &str) -> String {
    format!("tail(diff(log(sample_data({name}))), 240)")
}

/// The 54 calls as one loop for each method, and as 54 bindings.
fn studies() -> [String; 2] {
    let (mut loops, mut bindings) = (String::new(), String::new());
    for (index, call) in CALLS.iter().enumerate() {
        let looped = call.replace('Y', &growth("name"));
        loops += &format!("test_{index} = for name in {SERIES:?} {{ test = {looped} }}\n");
        for name in SERIES {
            let call = call.replace('Y', &growth(&format!("{name:?}")));
            bindings += &format!("test_{index}_{name} = {call}\n");
        }
    }
    [loops, bindings].map(|script| script + "report \"Six series\" { \"Text.\" }\n")
}

#[test]
fn a_study_of_six_series_has_at_most_80_lines_of_warnings_and_a_short_table() {
    for script in studies() {
        let folder = Folder::new();
        let said = folder.run(&script).expect(0).stderr;
        assert!(said.lines().count() <= 80, "{said}");
        let report = folder.read("out/report.md");
        let (_, table) = report.split_once("## Warnings").unwrap();
        // A page holds about 60 lines of 100 characters in small type.
        assert!(table.lines().count() <= 16 && table.len() <= 5000, "{table}");

        let stored = folder.results("out")["warnings"].as_array().unwrap().clone();
        let cells = |warning: &serde_json::Value| warning["cells"].as_array().unwrap().len().max(1);
        assert!(stored.iter().map(cells).sum::<usize>() >= 30);
        let in_full = folder.fracpipe(&["run", "s.pipe", "--out", "out", "--all-warnings"]).stderr;
        for warning in &stored {
            let [name, binding, message] =
                ["name", "binding", "message"].map(|key| warning[key].as_str().unwrap());
            for text in [&said, table] {
                assert!(text.contains(name) && text.contains(binding), "{warning} in {text}");
            }
            assert!(in_full.contains(message), "{message}");
        }
    }
}

#[test]
fn many_warnings_share_a_message_and_each_points_at_its_line() {
    let calls = (30..36).map(|lags| format!("test_{lags} = kpss(y, lags: {lags})\n"));
    let script = format!("y = sample_data(\"Nile\")\n{}", calls.collect::<String>());
    let said = Folder::new().run(&script).expect(0).stderr;
    assert!(said.starts_with("warning[many_lags]: 30 lags are too many"), "{said}");
    assert!(said.contains("  --> s.pipe:7:11, `test_35`\n"), "{said}");
    for once in ["lags are too many", "(in the first case)", "fracpipe help"] {
        assert_eq!(said.matches(once).count(), 1, "{said}");
    }
}

#[test]
fn one_kind_is_said_once_for_a_binding_and_the_flag_gives_each_cell() {
    let folder = Folder::new();
    let script = "y = sample_data(\"Nile\")
tests = for k in [4, 30, 40] {
  first = kpss(y, lags: k)
  second = kpss(diff(y), lags: k)
}";
    let said = folder.run(script).expect(0).stderr;
    assert_eq!(said.matches("lags are too many").count(), 1, "{said}");
    assert!(
        said.contains("in 2 cells: [k: 30] and [k: 40]") && said.contains("and here"),
        "{said}"
    );
    for command in ["run", "verify", "values"] {
        let said = folder.fracpipe(&[command, "s.pipe", "--out", "out", "--all-warnings"]).stderr;
        assert!(said.contains("in the cell [k: 40]: 40 lags are too many for 99"), "{said}");
    }
}

#[test]
fn a_cell_is_named_by_every_loop_around_it() {
    let folder = Folder::new();
    let script = "paths = for name in [\"UNRATE\", \"GS10\"] {
  y = sample_data(name) |> window(@1960-01, @1969-12)
  windows = rolling(y, fn(w) = kpss(w, lags: 50), window: 120)
}
nested = for name in [\"UNRATE\", \"GS10\"] {
  inner = for y in [tail(sample_data(name), 100)] { test = kpss(y, lags: 50) }
}";
    folder.run(script).expect(0);
    let results = folder.results("out");
    let cells = |binding: &str| {
        let mut all = results["warnings"].as_array().unwrap().iter();
        let found = all.find(|found| found["name"] == "many_lags" && found["binding"] == binding);
        found.unwrap()["cells"].clone()
    };
    let named = |name: &str| format!("name: {name:?}, window: 1960-01 to 1969-12");
    assert_eq!(cells("paths"), serde_json::json!([named("GS10"), named("UNRATE")]));
    assert_eq!(cells("nested")[0], "name: \"GS10\", y: \"GS10\"");
}

#[test]
fn a_template_of_the_user_still_gets_a_sentence_for_each_warning() {
    let folder = Folder::new();
    folder.write("fracpipe.toml", "[style]\ntemplates = \"templates\"").write(
        "templates/report.md",
        "{% for warning in warnings %}{{ warning.name }}: {{ warning.text }}{% endfor %}",
    );
    folder.run("test = kpss(sample_data(\"Nile\"), lags: 30)\nreport \"Nile\" { test }").expect(0);
    assert!(folder.read("out/report.md").contains("many_lags: In `test`, at `kpss("));
}
