//! A table or a figure that cannot be made says why, and what to do.

use crate::common::error;
use crate::support::assert_has;

const GIVEN: &str = r#"nile = sample_data("Nile")
g = for k in 0..1, size in [10, 20] { test = nile |> breaks(count: k) |> lobato_robinson(bandwidth: size) }
"#;

#[test]
fn each_refusal_names_its_cause_at_its_line() {
    let cases = [
        (r#"table(g, rows: "k")"#, "add `size` to `rows`, `columns` or `panels`"),
        (r#"table(g, rows: "k", columns: "k")"#, "`k` is placed twice"),
        (r#"table(g, cells: "tset")"#, "`test`"),
        (r#"table(g, beneath: "p_valeu")"#, "p_valeu"),
        (r#"table(g, labels: {sise: "Size"})"#, "did you mean `size`?"),
        (r#"table(g, digits: {tests: 2})"#, "the table shows no `tests`"),
        (r#"table(g, digits: 99)"#, "from 0 to 15"),
        (r#"table(g, mark: "k")"#, "must be true or false"),
        (r#"table(g, caption: "$\alpah$")"#, r"did you mean `\alpha`?"),
        ("table(nile)", "`summary_table` describes series"),
        (r#"table(kpss(nile), rows: "k")"#, "grid"),
        (r#"table(for i in 1..1001 { x = i }, columns: "i")"#, "at most 1000 columns"),
        ("plot(g)", "`x` must say what to draw"),
        (r#"plot(g, x: "k", by: [])"#, "add `size` to `by` or `panels`"),
        ("plot(kpss(nile))", "cannot draw a KPSS test"),
        ("plot(nile, arfima(10))", "cannot share an axis"),
        ("plot(nile, vertical: 3)", "must be a date"),
        ("plot(nile, y_range: [1, 0])", "the smaller first"),
        ("histogram(nile, bins: 0)", "from 1 to 500"),
        ("summary_table(g)", "describes series, not a grid"),
    ];
    for (call, cause) in cases {
        let message = error(&format!("{GIVEN}t = {call}"));
        assert_has(&message, cause);
        assert_has(&message, "s.pipe:3");
    }
}

#[test]
fn a_series_in_a_report_is_refused_with_a_way_out() {
    let message = error(&format!("{GIVEN}report \"R\" {{ nile }}"));
    assert_has(&message, "`plot`");
    assert_has(&message, "s.pipe:3");
}
