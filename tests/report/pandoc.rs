//! Markdown for Quarto and pandoc, as they read it.

use std::fs;
use std::process::Command;

use crate::common::{Folder, code_blocks, finish, root};
use crate::latex::typeset;
use crate::support::{JOURNAL, assert_has, output_of, run_in_style};
use crate::text::{HOSTILE, hostile_study_in};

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

#[test]
fn a_long_head_takes_no_room_from_the_labels() {
    let table = run_in_style(QUARTO, JOURNAL).read("out/tables/both.qmd");
    let dashes = table.lines().nth(1).unwrap().split('|').map(|cell| cell.matches('-').count());
    // The labels, an interval such as "[1982-01, 1983-06]", and half of a head.
    assert_eq!(dashes.skip(1).take(7).collect::<Vec<_>>(), [24, 18, 18, 12, 18, 18, 17]);
}

#[test]
fn words_in_a_formula_need_no_tex() {
    assert_has(&hostile_study_in(QUARTO).read("out/report.qmd"), r"$x_{\text{Россия}} = 1$");
}

/// The manual's `paper.qmd`, and the results that it quotes.
fn manuscript() -> Folder {
    let folder = Folder::new();
    let page = fs::read_to_string(root().join("docs/manuscripts.md")).unwrap();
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
    let ran = finish(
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
    // Quarto reads a title a second time.
    let title = "{{< meta filters >}}";
    study.write("title.csv", format!("year,{title}\n2001,1\n2002,2\n"));
    study.run("y = load(\"title.csv\")\nreport \"{{ y.label }}\" { \"Text.\" }").expect(0);
    assert_has(&rendered(&study, "out/report", "html"), title);
}
