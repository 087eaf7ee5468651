//! Markdown for Quarto and pandoc, as they read it.

use std::fs;
use std::process::Command;

use crate::common::{Folder, code_blocks, root, run_to_end};
use crate::latex::typeset;
use crate::support::{JOURNAL, assert_has, output_of, run_in_style};
use crate::text::{HOSTILE, hostile_study_in};
use crate::word::text_in_libreoffice;

const QUARTO: &str = "formats = [\"qmd\"]";

fn pandoc(folder: &Folder, arguments: &[&str]) -> String {
    output_of(folder, "pandoc", &[&["-f", "markdown", "--wrap=none"], arguments].concat())
}

#[test]
fn exhibits_have_labels_and_no_typed_numbers() {
    let study = run_in_style(QUARTO, JOURNAL);
    assert_has(&study.read("out/tables/memory_fits.qmd"), "\n: ARFIMA model {#tbl-memory-fits}\n");
    assert_has(
        &study.read("out/figures/path.qmd"),
        "means. *Notes:* A break date is the last observation of the earlier regime.](results/s/figures/path.svg){#fig-path}\n",
    );
    let report = study.read("out/report.qmd");
    assert_has(&report, "](figures/path.svg){#fig-path}");
    assert!(!report.contains("Table 1"));
}

/// Tables with long heads over short numbers, with many columns, and with one long label among short ones.
const CROWDED: &str = r#"
    heads = for country in ["Germany", "Canada"], model in ["No breaks", "Breaks"], m in [power(0.5), power(0.6), power(0.7)] {
      d = -0.97
    } |> table(rows: "country", columns: ["model", "m"], digits: 2, caption: "Heads")
    wide = for country in ["Luxembourg"], k in 1..14 { v = -1234.567 } |> table(columns: "k", rows: "country", caption: "Wide")
    many = for country in ["Netherlands"], k in 1..9 { v = 1 } |> table(columns: "k", rows: "country", caption: "Many")
    report "R" { heads
      wide
      many }"#;

#[test]
fn a_long_head_takes_no_room_from_the_labels() {
    let table = run_in_style(QUARTO, CROWDED).read("out/tables/heads.qmd");
    let rule = table.lines().nth(1).unwrap().split('|').map(|cell| cell.trim().len());
    let dashes: Vec<usize> = rule.filter(|length| *length > 0).collect();
    assert_eq!(dashes.len(), 7);
    // "Germany" is four ems wide, in a line of 39.
    assert!(39 * dashes[0] > 5 * dashes.iter().sum::<usize>(), "{dashes:?}");
}

#[test]
fn a_template_of_ones_own_still_gets_the_whole_of_a_wide_table() {
    let study = run_in_style(QUARTO, CROWDED);
    assert!(study.read("out/tables/wide.qmd").matches("Luxembourg").count() > 1);
    study.write("fracpipe.toml", format!("[style]\n{QUARTO}\ntemplates = \"templates\""));
    study.write(
        "templates/table.qmd",
        "{{ head | length }} {{ rule | length }} {{ rows[0] | length }}",
    );
    study.run(CROWDED).expect(0);
    assert_eq!(study.read("out/tables/wide.qmd"), "15 15 15");
}

#[test]
#[ignore = "needs pandoc, LibreOffice and pdflatex"]
fn no_word_or_number_is_broken_in_word_or_in_a_pdf() {
    let study = run_in_style(QUARTO, CROWDED);
    for output in ["word.docx", "paper.tex"] {
        pandoc(&study, &["-L", "out/numbers.lua", "out/report.qmd", "-s", "-o", output]);
    }
    for page in [text_in_libreoffice(&study, "word.docx"), typeset(&study, "paper")] {
        for (word, count) in [("Germany", 1), ("−0.97", 12), ("−1234.567", 14), ("Netherlands", 1)]
        {
            assert_eq!(page.matches(word).count(), count, "{word} in {page}");
        }
        assert_has(&page.replace('\u{a0}', " "), "Table 3: Many");
    }
}

#[test]
#[ignore = "needs pandoc"]
fn a_result_in_math_is_one_group_with_one_relation() {
    let study = run_in_style(QUARTO, "lags = 12\ntest = {p_value: 0.000023}");
    let cases = [
        (r"L^\result{lags}", "L^{12}"),
        (r"\sqrt\result[1]{lags}", r"\sqrt{12.0}"),
        (r"k \result={lags}", "k ={12}"),
        (r"p = \result{test.p_value}", "p < 0.001"),
        (r"p \result=[2]{test.p_value}", "p < 0.01"),
        (r"p < \result{test.p_value}", "p < {0.001}"),
        (r"p \le\, \result{test.p_value}", r"p \le\, {0.001}"),
        (r"\result{test.p_value}", "< 0.001"),
        (r"p \approx \result{test.p_value}", r"p \approx {2.3 \times 10^{-5}}"),
        (r"p >= \result{test.p_value}", r"p >= {2.3 \times 10^{-5}}"),
    ];
    study.write("paper.qmd", cases.map(|(formula, _)| format!("${formula}$")).join(" "));
    let expected = cases.map(|(_, formula)| format!(r"\({formula}\)")).join(" ");
    assert_eq!(pandoc(&study, &["-L", "out/numbers.lua", "paper.qmd", "-t", "latex"]), expected);
    study.write("paper.qmd", r"We take \result{lags} lags.");
    assert_eq!(pandoc(&study, &["-L", "out/numbers.lua", "paper.qmd"]), "<p>We take 12 lags.</p>");
}

#[test]
#[ignore = "needs pandoc and pdflatex"]
fn a_figure_reaches_each_output_whatever_the_name_of_its_script() {
    for name in ["my study (2)", "a[b]", "100% a%20b #1", "étude", "it's -- *a* & _b_"] {
        let (folder, script) = (Folder::new(), format!("{name}.pipe"));
        folder.write("fracpipe.toml", format!("[style]\n{QUARTO}"));
        folder
            .write(&script, "flow = plot(sample_data(\"Nile\"))")
            .fracpipe(&["run", &script])
            .expect(0);
        let include =
            format!("Before.\n{{{{< include results/{name}/figures/flow.qmd >}}}}\nAfter.");
        folder.write("paper.qmd", include);
        let filter = format!("results/{name}/numbers.lua");
        for output in ["paper.tex", "paper.docx"] {
            pandoc(&folder, &["-L", &filter, "paper.qmd", "-s", "-o", output]);
        }
        // The year is a label of the figure's axis.
        let page = typeset(&folder, "paper");
        ["Before.", "1900", "After."].iter().for_each(|words| assert_has(&page, words));
        assert_has(&output_of(&folder, "pandoc", &["paper.docx", "-t", "html"]), ".png");
    }
}

#[test]
fn words_in_a_formula_need_no_tex() {
    assert_has(&hostile_study_in(QUARTO).read("out/report.qmd"), r"$x_{\text{Россия}} = 1$");
}

/// The manual's `paper.qmd`, and the results that it quotes.
fn manuscript() -> Folder {
    let folder = Folder::new();
    let page = fs::read_to_string(root().join("docs/guide/manuscripts.md")).unwrap();
    let script = "nile = sample_data(\"Nile\")\nregimes = bai_perron(nile)\nregimes_table = table(regimes)\nflow = plot(nile)";
    folder.write("fracpipe.toml", format!("[style]\n{QUARTO}")).write("study.pipe", script);
    folder
        .write("paper.qmd", &code_blocks(&page, "markdown")[0])
        .fracpipe(&["run", "study.pipe"])
        .expect(0);
    folder
}

#[test]
#[ignore = "needs pandoc and pdflatex"]
fn the_manuscript_of_the_manual_renders() {
    let folder = manuscript();
    let filtered = ["-L", "results/study/numbers.lua", "paper.qmd"];
    let html = pandoc(&folder, &filtered).replace('\u{a0}', " ");
    for part in [
        "fell in 1898",
        "&lt; 0.001",
        "of 75.9.",
        "\"#tbl-regimes-table\">Table 1<",
        "study/figures/flow.svg",
    ] {
        assert_has(&html, part);
    }
    pandoc(&folder, &[&filtered[..], &["-s", "-o", "paper.tex"]].concat());
    typeset(&folder, "paper");
    assert_has(&typeset(&folder, "paper"), "See Table 1 and Figure 1.");

    folder.write("paper.qmd", "`regimes.data`{.result}");
    let ran = run_to_end(
        Command::new("pandoc").args(["-f", "markdown"]).args(filtered).current_dir(folder.path("")),
    );
    assert_has(&ran.expect(1).stderr, "no result called regimes.data");
}

#[test]
#[ignore = "needs pandoc"]
fn data_stays_text() {
    let study = hostile_study_in(QUARTO);
    let report = ["-L", "out/numbers.lua", "out/report.qmd", "-t"];
    let page = pandoc(&study, &[&report[..], &["plain"]].concat()).replace(['‘', '’'], "'");
    for text in HOSTILE.iter().filter(|text| text.is_ascii()) {
        assert_has(&page, &format!("Of {text}, with"));
    }
    let tree = pandoc(&study, &[&report[..], &["native"]].concat());
    for element in ["RawInline", "RawBlock", "Link", "Cite", "Note [", "Strikeout"] {
        assert!(!tree.contains(&format!(" {element}")), "{element} in {tree}");
    }
}

/// Renders `NAME.qmd`, and gives the text of the page.
fn rendered(folder: &Folder, name: &str, format: &str) -> String {
    output_of(folder, "quarto", &["render", &format!("{name}.qmd"), "--to", format]);
    let page = format!("{name}.{format}");
    output_of(folder, "pandoc", &["-s", &page, "-t", "plain", "--wrap=none"])
        .replace(['‘', '’'], "'")
}

#[test]
#[ignore = "needs Quarto"]
fn quarto_renders_the_manuscript_of_the_manual() {
    let folder = manuscript();
    for format in ["html", "docx"] {
        let page = rendered(&folder, "paper", format);
        for part in ["fell in 1898", "of 75.9. See Table 1 and Figure 1.", "1097.750***"] {
            assert_has(&page, part);
        }
    }
}

#[test]
#[ignore = "needs Quarto"]
fn quarto_obeys_nothing_in_the_data() {
    let study = hostile_study_in(QUARTO);
    let page = rendered(&study, "out/report", "html");
    for text in HOSTILE.iter().filter(|text| text.is_ascii()) {
        assert_has(&page, &format!("Of {text}, with"));
    }
    study.run("report \"R\" { table({a: 1}, caption: \"Of {a} and {#b} too\") }").expect(0);
    rendered(&study, "out/report", "html");
    assert_has(
        &study.read("out/report.html").replace("<span>", "").replace("</span>", ""),
        "1: Of {a} and {#b} too",
    );
    // Quarto reads a title a second time.
    let title = "{{< meta filters >}}";
    study.write("title.csv", format!("year,{title}\n2001,1\n2002,2\n"));
    study.run("y = load(\"title.csv\")\nreport \"{{ y.label }}\" { \"Text.\" }").expect(0);
    assert_has(&rendered(&study, "out/report", "html"), title);
}

#[test]
#[ignore = "needs pandoc"]
fn the_filter_rounds_in_decimals_and_invents_no_digit() {
    let cases = [
        ("27360935000000", 2, "27360935000000.00"),
        ("1.5e25", 0, "15000000000000000000000000"),
        ("1234567.891", 9, "1234567.891000000"),
        ("2.675", 2, "2.68"),
        ("-9.9996", 3, "−10.000"),
        ("0.005", 2, "0.01"),
        ("-0.0004", 2, "0.00"),
        ("0", 1, "0.0"),
    ];
    let script: String =
        (0..).zip(cases).map(|(i, case)| format!("x_{i} = {}\n", case.0)).collect();
    let quotes = (0..).zip(cases).map(|(i, case)| format!("`x_{i}`{{.result digits={}}} ", case.1));
    let study = run_in_style(QUARTO, &script);
    study.write("paper.md", quotes.collect::<String>());
    let printed =
        output_of(&study, "pandoc", &["-L", "out/numbers.lua", "paper.md", "-t", "plain"]);
    assert_eq!(Vec::from_iter(printed.split_whitespace()), cases.map(|case| case.2));
}
