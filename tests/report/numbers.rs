//! How numbers, stars and the notes that explain them are written.

use crate::common::Folder;
use crate::support::{assert_has, printed, run};

/// The cell that holds this expression, in a table with these arguments.
fn cell(value: &str, arguments: &str) -> String {
    let script = format!("t = table({{row: {value}}}{arguments})");
    let printed = printed(&script);
    let line = printed.lines().find_map(|line| line.strip_prefix("Row "));
    line.unwrap_or_else(|| panic!("{printed}")).to_owned()
}

#[test]
fn numbers_are_rounded_for_reading() {
    let cases = [
        ("1 / 3", "", "0.333"),
        ("2 / 3", ", digits: 1", "0.7"),
        ("12", "", "12"),
        ("0.25", "", "0.25"),
        ("-0.001", ", digits: 2", "0.00"),
        ("-0.006", ", digits: 2", "-0.01"),
        ("9999", "", "9999"),
        ("-1234567.891", ", digits: 1", "-1,234,567.9"),
        ("0.000123", "", "0.00012"),
        ("1.5e-9", "", "1.50e-9"),
        ("2.5e18", "", "2.50e18"),
    ];
    for (value, arguments, expected) in cases {
        assert_eq!(cell(value, arguments), expected, "{value}{arguments}");
    }
}

#[test]
fn every_decimal_tie_is_rounded_away_from_zero() {
    let folder = run("t = for k in 0..999 {
        rate = (10 * k + 5) / 10000
        loss = -rate
    } |> table(digits: 3)");
    let table = folder.read("out/tables/t.tex");
    for k in 0..1000 {
        let expected = format!("{}.{:03}", (k + 1) / 1000, (k + 1) % 1000);
        assert_has(&table, &format!("\n{k} & {expected} & -{expected} \\\\"));
    }
}

#[test]
fn each_format_has_a_true_minus_and_the_csv_is_unrounded() {
    let folder = run("t = table({row: -1 / 3})\nreport \"R\" { t }");
    assert_has(&folder.read("out/tables/t.md"), "−0.333");
    assert_has(&folder.read("out/report.html"), "<span>−0</span><span>.333</span>");
    assert_has(&folder.read("out/tables/t.tex"), "D{.}{.}");
    assert_has(&folder.read("out/tables/t.csv"), "Row,-0.333333333333\n");
}

#[test]
fn a_tiny_p_value_is_a_bound() {
    assert_has(&printed(r#"test = kpss(log(sample_data("GDPC1")))"#), "p-value <0.001\n");
    assert_has(&printed("t = for i in [1] { gap_in_p_value = -0.25 } |> table"), "1 -0.250\n");
}

#[test]
fn stars_come_from_the_unrounded_p_value() {
    let script = r#"test = sample_data("Nile") |> breaks |> ljung_box(lags: 1)"#;
    let p_value = Folder::new().values(script)["test"]["p_value"].as_f64().unwrap();
    for (level, stars) in [(p_value + 1e-9, 1), (p_value - 1e-9, 0)] {
        let folder = Folder::new();
        folder.write("fracpipe.toml", format!("[style]\nstars = [{level}]"));
        let printed = folder.run(script).expect(0).stdout;
        let line = printed.lines().find(|line| line.starts_with("Statistic")).unwrap();
        assert_eq!(line.matches('*').count(), stars, "{printed}");
    }
}

#[test]
fn a_simulated_table_notes_its_precision_and_its_failures() {
    let folder = Folder::new();
    let script = "study = simulate 50 for shift in [0.5, 10] { x = log(mean(arfima(2)) + shift) }
        t = table(study)";
    let printed = folder.run(script).expect(0).stdout.replace('\n', " ");
    let summary = &folder.results("out")["values"]["study"][0]["x"];
    let (failed, error) = (summary["failed"].as_u64().unwrap(), summary["std_error"].as_f64());
    assert!(failed > 0);
    assert_has(&printed, "Based on 50 replications.");
    assert_has(&printed, &format!("left out: at most {failed} in a cell."));
    assert_eq!(printed.matches('†').count(), 2, "one cell and the note: {printed}");
    let bound = printed.split_once("errors are at most ").unwrap().1.split(". ").next().unwrap();
    assert!((1.0..1.1).contains(&(bound.parse::<f64>().unwrap() / error.unwrap())), "{bound}");
}

#[test]
fn summary_statistics_are_those_of_a_hand_count() {
    let table = printed(
        r#"t = summary_table({y: series([1, 2, 3, 10])},
             cells: ["n", "mean", "sd", "median", "skewness", "kurtosis", "autocorrelation"])"#,
    );
    // The deviations are −3, −2, −1 and 6: their squares sum to 50, cubes to 180, fourth powers to 1394.
    assert_has(&table, "y 4 4.000 4.082 2.500 1.018 2.230 0.040\n");
}

#[test]
fn format_writes_a_number_into_a_sentence() {
    let sentence = r#"report "R" { "{{ format(-0.0001) }}, {{ format([0.051, 0.1], digits: 1, percent: true) }}" }"#;
    assert_has(&printed(sentence), "0.00, 5.1% and 10.0%");
}

#[test]
fn an_estimate_has_its_own_interval_beneath_it_and_not_a_binding_of_that_name() {
    let script = r#"g = for m in [10] {
          d = sample_data("Nile") |> memory(bandwidth: m)
          interval = 99
        }
        t = table(g, cells: "d", beneath: "interval")"#;
    let d = &Folder::new().values(script)["g"][0]["d"];
    let (lower, upper) = (d["lower"].as_f64().unwrap(), d["upper"].as_f64().unwrap());
    assert_has(&printed(script), &format!("[{lower:.3}, {upper:.3}]"));
}
