//! What pdflatex makes of the output.

use std::fs;
use std::process::Command;

use crate::common::{Folder, run_to_end};
use crate::support::{assert_has, output_of, reports, run};
use crate::text::{HOSTILE, hostile_study};

/// Compiles a file of the folder, and gives the lines of the log that show a fault.
pub(crate) fn faults(folder: &Folder, name: &str) -> Vec<String> {
    const SIGNS: [&str; 5] =
        ["! ", "Overfull", "Missing character", "LaTeX Warning: Float too", "LaTeX Font Warning"];
    let mut pdflatex = Command::new("pdflatex");
    pdflatex.args(["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name]);
    let status = run_to_end(pdflatex.current_dir(folder.path("."))).status;
    let log = fs::read(folder.path(&format!("{name}.log"))).unwrap();
    let log = String::from_utf8_lossy(&log);
    let faults = log.lines().filter(|line| SIGNS.iter().any(|sign| line.starts_with(sign)));
    faults.map(str::to_owned).chain((status != 0).then(|| format!("status {status}"))).collect()
}

/// The words of a file that must compile without a fault.
#[track_caller]
pub(crate) fn typeset(folder: &Folder, name: &str) -> String {
    assert_eq!(faults(folder, name), [""; 0]);
    output_of(folder, "pdftotext", &["-layout", &format!("{name}.pdf"), "-"])
}

/// A document with the packages that tables and figures need.
pub(crate) fn manuscript(preamble: &str, body: &str) -> String {
    format!(
        "\\documentclass[12pt]{{article}}\n\\usepackage[T1]{{fontenc}}\n\\usepackage{{lmodern}}\n\
         \\usepackage{{amsmath,amssymb,booktabs,dcolumn,graphicx,tikz}}\n{preamble}\n\
         \\begin{{document}}\n\\raggedright\n{body}\n\\end{{document}}\n"
    )
}

#[test]
#[ignore = "needs pdflatex and ../shared"]
fn every_report_compiles_without_a_fault() {
    let mut failed = Vec::new();
    for report in reports() {
        let folder = Folder::new();
        folder.write("report.tex", fs::read(report.join("report.tex")).unwrap());
        let faults = faults(&folder, "report");
        failed.extend(faults.iter().map(|fault| format!("{}: {fault}", report.display())));
    }
    assert!(failed.is_empty(), "{}", failed.join("\n"));
}

#[test]
#[ignore = "needs pdflatex"]
fn data_reaches_the_page_as_its_characters() {
    let folder = hostile_study();
    folder.write("report.tex", folder.read("out/report.tex"));
    let page = typeset(&folder, "report");
    for text in HOSTILE.iter().filter(|text| text.is_ascii()).chain(&["Türkiye São Łódź"]) {
        assert_has(&page, &format!("Of {text}, with {text} and"));
    }
    assert_has(&page, "[U+65E5][U+672C]");
    folder.write("paper.tex", manuscript(r"\input{out/numbers}", r"\result{all[7].n}"));
    assert_has(&typeset(&folder, "paper"), "5");
}

const STUDY: &str = r#"
    nile = sample_data("Nile")
    fit = breaks(nile)
    rate = 0.0545
    loss = -0.004
    tests = for k in 0..9, m in [power(0.5), "auto"] {
      test = nile |> breaks(count: k, trim: 5, spacing: 5) |> lobato_robinson(bandwidth: m)
    }
    wide_table = tests |> table(rows: "m", columns: "k", caption: "Tests")
    fit_figure = plot(nile, fit, caption: "The Nile")
    stability = stability_test(arfima(64), arfima(64), reps: 19)
"#;

#[test]
#[ignore = "needs pdflatex"]
fn a_manuscript_elsewhere_takes_tables_figures_numbers_and_references() {
    let study = run(STUDY);
    let statistic = study.results("out")["values"]["tests"][1]["test"]["statistic"].as_f64();
    let out = study.path("out").display().to_string();
    let body = format!(
        r#"\section{{A break in \result{{fit.dates}}}}
        Table~\ref{{tab:wide_table}} and figure~\ref{{fig:fit_figure}}: $k = \result{{fit.count}}$,
        t is \result[2]{{tests[k: 0, m: "auto"].test.statistic}};
        \result{{rate}}, \result[3]{{rate}}, \result[2]{{loss}} and \result[0]{{nile.n}}.
        \input{{{out}/tables/wide_table}}
        \input{{{out}/figures/fit_figure}}
        \nocite{{*}}\bibliographystyle{{plain}}\bibliography{{{out}/references}}"#
    );
    let paper = Folder::new();
    paper.write("paper.tex", manuscript(&format!("\\input{{{out}/numbers}}"), &body));
    typeset(&paper, "paper");
    let bibtex =
        run_to_end(Command::new("bibtex").arg("paper").current_dir(paper.path("."))).expect(0);
    assert!(!bibtex.stdout.contains("Warning"), "{}", bibtex.stdout);
    let page = typeset(&paper, "paper");
    let quoted = format!("t is {:.2}; 0.055, 0.055, 0.00 and 100.", statistic.unwrap());
    for part in ["A break in 1898", "Table 1 and figure 1: k = 1", &quoted, "Lazarová", "Lobato"] {
        assert_has(&page, part);
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn a_result_is_quoted_in_headings_and_beside_an_environment_of_that_name() {
    let paper = Folder::new();
    let script = "rate = 0.25\nRATE = 7\ng = for k in 1..2 { tiny_x = -k * 1e-7 }";
    paper.write("numbers.tex", run(script).read("out/numbers.tex"));
    let quote = r"We find \result{rate} and \result[7]{g[k: 2].tiny_x}";
    let theorem = format!(r"\begin{{result}}{quote}\end{{result}}");
    let title = format!(r"\title{{{quote}}}\author{{}}\maketitle");
    let chapter = format!(r"\tableofcontents\chapter{{{quote}}}x\newpage y\newpage z");
    let shouted = "WE FIND 0.25 AND −0.0000002";
    for (class, preamble, body, words) in [
        (
            "article",
            r"\newtheorem{result}{Result}\input{numbers}",
            &*theorem,
            "Result 1 We find 0.25",
        ),
        (
            "amsart",
            r"\input{numbers}\newtheorem{result}{Result}",
            &theorem,
            "Result 1. We find 0.25",
        ),
        ("article", r"\newcommand\result{A}\input{numbers}", r"\result\fracpiperesult{RATE}", "A7"),
        ("article", r"\input{numbers}\let\r\result", r"\input{numbers}Is \r{RATE}", "Is 7"),
        ("amsart", r"\input{numbers}", &title, shouted),
        ("book", r"\usepackage{hyperref}\input{numbers}", &chapter, shouted),
    ] {
        paper.write("paper.tex", manuscript(preamble, body).replace("article", class));
        typeset(&paper, "paper");
        assert_has(&typeset(&paper, "paper"), words);
        fs::remove_file(paper.path("paper.aux")).unwrap();
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn a_small_p_value_never_follows_an_equals_sign_as_a_bound() {
    let study = run(
        "small = {p_value: 0.0000996}\nlarge = {p_value: 0.004}\nnone = {p_value: 0}\nt = -2.5",
    );
    let body = r"$p \result={small.p_value}$; $p \result={large.p_value}$; $p \result=[2]{large.p_value}$;
        $t \result={t}$; $p = \result{small.p_value}$; $p = \result{none.p_value}$; \result{small.p_value}.";
    study.write("paper.tex", manuscript(r"\input{out/numbers}", body));
    let page = typeset(&study, "paper").replace(' ', "");
    assert_has(&page, "p<0.001;p=0.004;p<0.01;t=−2.5;p=1.0×10−4;p=0.000;<0.001.");
}

#[test]
#[ignore = "needs pdflatex"]
fn the_most_results_and_a_very_long_table_fit_in_tex() {
    let study = run("
        rejection_frequencies = for sample_size in 1..320, bandwidth in 1..300 {
          statistic = -sample_size / (bandwidth + 0.37)
        }
        long = table(for i in 1..3000 { v = i / 7 })");
    let body = r"Last: \result[5]{rejection_frequencies[sample_size: 320, bandwidth: 300].statistic}.
        \input{out/tables/long}";
    study.write("paper.tex", manuscript(r"\input{out/numbers}", body));
    let page = typeset(&study, "paper");
    assert_has(&page, "Last: −1.06535.");
    assert_has(&page, "428.571");
}

#[test]
#[ignore = "needs pdflatex"]
fn a_result_that_is_missing_or_ambiguous_stops_the_manuscript() {
    let paper = Folder::new();
    paper.write("first.tex", run("n = 1\nsame = 5").read("out/numbers.tex"));
    paper.write("second.tex", run("n = 2\nsame = 5").read("out/numbers.tex"));
    let both = r"\input{first}\input{second}";
    let cases = [
        (r"\result{m}", "no result called"),
        (r"\result{n}", "Two studies"),
        (r"\result[1]{n}", "Two studies"),
    ];
    for (body, cause) in cases {
        paper.write("paper.tex", manuscript(both, body));
        assert_has(&faults(&paper, "paper").concat(), cause);
    }
    let apart = r"\input{first}\input{first}\def\resultprefix{b.}\input{second}";
    paper.write("paper.tex", manuscript(apart, r"\result{n}, \result{b.n}, \result{same}."));
    assert_has(&typeset(&paper, "paper"), "1, 2, 5.");
}
