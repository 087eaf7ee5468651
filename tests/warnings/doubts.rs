//! `table(doubts: true)` marks the results that have a warning, and explains the mark.

use crate::common::{Folder, assert_errors};

const OPENING: &str = "y = sample_data(\"Nile\")
fn stationarity(k) = kpss(diff(y), lags: k, accept: \"many_lags\")
tests = for k in [2, 40] {
  test = stationarity(k)
  p = test.p_value
  direct = stationarity(k).p_value
  n = test.n
  doubled = 2 * p
}
";

/// The Markdown of the table, and the number of marks in each of its rows below the headings.
fn marks_of(table: &str) -> (String, Vec<usize>) {
    let folder = Folder::new();
    folder.run(&format!("{OPENING}shown = {table}")).expect(0);
    let text = folder.read("out/tables/shown.md");
    let rows = text.lines().filter(|line| line.starts_with('|')).skip(2);
    let marks = rows.map(|row| row.matches('‡').count()).collect();
    (text, marks)
}

#[test]
fn a_grid_marks_results_and_their_fields_even_if_the_warning_is_accepted() {
    for cells in
        ["\"test\"", "\"test.p_value\"", "\"p\"", "\"direct\"", "[\"p\", \"n\", \"test.n\"]"]
    {
        let (text, marks) = marks_of(&format!("table(tests, cells: {cells}, doubts: true)"));
        assert_eq!(marks, [0, 1], "{text}");
        assert!(text.contains("with a warning of many lags") && !text.contains("not marked"));
    }
    assert!(!marks_of("table(tests)").0.contains('‡'));
}

#[test]
fn results_side_by_side_are_marked_on_their_main_numbers() {
    let both = "stationarity(2), stationarity(40)";
    let (text, marks) = marks_of(&format!("table({both}, cells_as: \"columns\", doubts: true)"));
    assert_eq!(marks, [0, 2], "{text}");
    let (text, _) = marks_of("table(stationarity(2), doubts: true)");
    assert!(!text.contains('‡') && text.contains("No result is marked"), "{text}");
}

#[test]
fn a_number_that_has_lost_its_warnings_is_not_passed_as_sound() {
    let (text, marks) = marks_of("table(tests, cells: [\"p\", \"doubled\"], doubts: true)");
    assert!(marks == [0, 1] && text.contains("Doubts are not marked for Doubled."), "{text}");
    let cause = "none has warnings to mark";
    assert_errors(
        OPENING,
        &[
            ("table(tests, cells: \"doubled\", doubts: true)", cause),
            ("table(simulate 2 { p = kpss(arfima(50)).p_value }, doubts: true)", cause),
        ],
    );
}

#[test]
fn every_format_has_the_mark_and_its_note_and_no_value_changes() {
    let folder = Folder::new();
    let script = format!(
        "{OPENING}shown = table(tests, cells: \"direct\", doubts: true)\nreport \"R\" {{ shown }}"
    );
    folder.run(&script.replace(", doubts: true", "")).expect(0);
    let unmarked = folder.results("out")["values"].clone();
    folder.run(&script).expect(0);
    assert_eq!(folder.results("out")["values"], unmarked);
    for name in ["tables/shown.tex", "tables/shown.md", "report.html"] {
        let text = folder.read(&format!("out/{name}"));
        assert!(text.matches('‡').count() == 2 && text.contains("casts doubt"), "{text}");
    }
}
