//! Results of one's own, and results over windows, in tables, figures and `diff`.

use crate::common::{Folder, assert_errors, values};

const OWN: &str = r#"
param p = 0.004
first = test_result(2.5, p_value: p, name: "First $t$")
second = test_result(1.25, p_value: 0.07, name: "Second")
level = estimate_result(0.4, std_error: 0.1, name: "Level")
"#;

#[test]
fn own_results_have_stars_errors_and_their_names() {
    let folder = Folder::new();
    let found = folder.values(&format!(
        "{OWN}both = table(first, second)
        grid = for k in 1..2 {{ test = first }} |> table(cells: \"test\", beneath: \"p_value\")
        estimates = for k in 1..2 {{ estimate = level }} |> table"
    ));
    let table = |name: &str| folder.read(&format!("out/tables/{name}.md")).replace('\\', "");
    let holds = |name: &str, parts: &[&str]| {
        assert!(parts.iter().all(|part| table(name).contains(part)), "{}", table(name));
    };
    holds("both", &["| First $t$ ", "2.500***", "| Second ", "1.250* "]);
    holds("grid", &["First $t$ by $k$", "2.500***", "(0.004)"]);
    holds("estimates", &["Level by $k$", "0.400", "(0.100)"]);
    assert_eq!(found["level"]["upper"], 0.595996398454);
    assert!(folder.read("out/numbers.tex").contains("first.p_value"));
}

/// `verify` and `diff` compare results in one way.
#[test]
fn a_comparison_says_when_an_own_test_changes_its_verdict() {
    let folder = Folder::new();
    folder.run(OWN).expect(0);
    folder.write("s.pipe", OWN.replace("0.004", "0.2"));
    let said = folder.fracpipe(&["verify", "s.pipe", "--out", "out"]).expect(1).stdout;
    assert!(said.contains("first.p_value: 0.004 -> 0.2  [significance changed"), "{said}");
}

#[test]
fn a_result_over_windows_holds_each_windows_numbers() {
    values(
        r#"y = diff(sample_data("Nile"))
        fn over(test) = rolling(y, test, window: 60, by: 13)
        last = tail(y, 60)
        d = over(memory)
        expect [d.estimate[@1970], d.lower[@1970], d.level] == [memory(last).estimate, memory(last).lower, 0.95]
        expect expanding(y, kpss, window: 90).p_value[@1970] == kpss(y).p_value
        expect over(adf).critical_value[@1970] == adf(last).critical_values[2]

        # Tests that list no critical values.
        expect over(lobato_robinson).critical_value == 1.959964 within 1e-6
        expect over(lobato_robinson).two_sided
        expect over(fn(w) = lobato_robinson(w, alternative: "less")).critical_value == -1.644854 within 1e-6
        expect over(fn(w) = lm_test(w, d0: 0)).critical_value == 3.841459 within 1e-6
        expect over(ljung_box).critical_value == 18.307038 within 1e-6
        expect over(fn(w) = chow_test(w, at: 0.5)).critical_value == 4.006873 within 1e-6"#,
    );
}

#[test]
fn figures_draw_the_band_the_critical_value_or_the_rejections() {
    let folder = Folder::new();
    folder.values(
        r#"fn drawn(test) = sample_data("Nile") |> rolling(test, window: 50, by: 5) |> plot
        band = drawn(fn(w) = estimate_result(mean(w), interval: [min(w), max(w)], level: 0.9))
        line = drawn(kpss)
        dots = drawn(fn(w) = test_result(mean(w), p_value: if mean(w) > 900 then 0.01 else 0.5))"#,
    );
    for (name, legend) in
        [("band", "90% interval"), ("line", "5% critical value"), ("dots", "Rejects at 5%")]
    {
        assert!(folder.read(&format!("out/figures/{name}.svg")).contains(legend), "{name}");
    }
}

#[test]
fn what_no_result_could_be_is_refused() {
    assert_errors(
        "y = sample_data(\"Nile\")\n",
        &[
            ("test_result(1, p_value: 1.2)", "from 0 to 1"),
            ("test_result(1, critical_values: [1, 3, 2])", "in that order"),
            ("estimate_result(1, std_error: -1)", "0 or more"),
            ("estimate_result(1, interval: [2, 0])", "the smaller first"),
            ("estimate_result(1, level: 0.9)", "has no effect"),
            ("rolling(y, periodogram, window: 50)", "an estimate or a test"),
            (
                "rolling(y, fn(w) = if w[1] > 900 then adf(w) else kpss(w), window: 50)",
                "gives both",
            ),
            (
                "rolling(y, fn(w) = if w[1] > 900 then 1 else kpss(w), window: 50)",
                "in some windows",
            ),
        ],
    );
}
