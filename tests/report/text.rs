//! Text from data stays text in every format, and text from a script cannot run a command.

use pulldown_cmark::{Event, Options, Parser, Tag};

use crate::common::{Folder, error};
use crate::support::{assert_has, run};

pub(crate) const HOSTILE: [&str; 24] = [
    "r&d_%",
    "a|b",
    "<b>x</b>",
    "<script>alert(1)</script>",
    "{{ x }}",
    "{% raw %}",
    r"\input{x}",
    r"\write18{ls}",
    "^^5cinput",
    "=1+1",
    "[^1] x^2^ ::: [@key]{.a}",
    "{{< include x >}} <w:p>",
    "@SUM(A1)",
    "$x$ and $y$",
    "*a* _b_ `c` ~~d~~",
    "[a](b) ![c](d)",
    "# 1. a",
    "- item",
    "&amp; --> ]]>",
    "a \"b\" c,d",
    "Türkiye São Łódź",
    "Việt Nam",
    "Россия",
    "日本",
];

/// A study in which each hostile text is a column's name, and so reaches every part of a report.
pub(crate) fn hostile_study() -> Folder {
    hostile_study_in("")
}

/// The same, under these lines of house style.
pub(crate) fn hostile_study_in(style: &str) -> Folder {
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(["date"].iter().chain(&HOSTILE)).unwrap();
    for year in 2001..2006 {
        let values = (0..HOSTILE.len()).map(|column| (year * column % 7).to_string());
        csv.write_record([year.to_string()].into_iter().chain(values)).unwrap();
    }
    let folder = Folder::new();
    folder.write("data.csv", csv.into_inner().unwrap());
    let columns = (2..HOSTILE.len() + 2).map(|at| format!("load(\"data.csv\", column: {at})"));
    let script = format!("all = [{}]\n", columns.collect::<Vec<_>>().join(", "))
        + r#"
        means = for y in all { mean = mean(y) }
        texts = for y in all {
          bare = "{{ y.label }}"
          sentence = "Of {{ y.label }}, with **{{ y.label }}** and $x_{{ y.label }} = 1$."
        }
        stubs = summary_table(all, cells: "mean", caption: "Of {{ all[7].label }}", notes: all.label)
        heads = means |> table(columns: "y")
        panels = means |> table(panels: "y")
        lines = plot(all, caption: all[4].label, y_label: all[3].label)
        report "On {{ all[3].label }}" {
          texts.bare
          texts.sentence
          stubs
          heads
          panels
          lines
        }"#;
    folder.write("fracpipe.toml", format!("[style]\n{style}")).run(&script).expect(0);
    folder
}

fn as_html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[test]
fn data_stays_text_in_markdown() {
    let markdown = hostile_study().read("out/report.md");
    let options = Options::ENABLE_TABLES | Options::ENABLE_MATH | Options::ENABLE_STRIKETHROUGH;
    let (mut passages, mut images, mut headings) = (vec![String::new()], 0, 0);
    for event in Parser::new_ext(&markdown, options) {
        match event {
            Event::Text(text) => *passages.last_mut().unwrap() += &text,
            Event::Start(Tag::Image { .. }) => images += 1,
            Event::Start(Tag::Heading { .. }) => headings += 1,
            Event::Html(_) | Event::InlineHtml(_) | Event::Code(_) => panic!("{event:?}"),
            Event::Start(Tag::Link { .. } | Tag::List(_) | Tag::Strikethrough) => {
                panic!("{event:?}")
            }
            Event::End(_) => passages.push(String::new()),
            _ => {}
        }
    }
    assert_eq!((images, headings), (1, 1));
    for text in HOSTILE {
        // As a paragraph, a row's label and a column's head.
        assert!(
            passages.iter().filter(|passage| *passage == text).count() >= 3,
            "{text}\n{markdown}"
        );
    }
}

#[test]
fn data_stays_text_in_html_and_svg() {
    let folder = hostile_study();
    let (html, svg) = (folder.read("out/report.html"), folder.read("out/figures/lines.svg"));
    for text in HOSTILE.map(as_html) {
        assert_has(&html, &format!("<p>{text}</p>"));
        assert_has(&html, &format!("<th class=\"stub\">{text}</th>"));
        assert_has(&html, &format!("<mtext>{}</mtext>", text.replace("&quot;", "\"")));
        assert_has(&svg, &format!(">{text}</text>"));
    }
    for file in [html, svg] {
        assert!(!file.contains("<script") && !file.contains("<b>x"));
    }
}

#[test]
fn data_stays_text_in_latex() {
    let folder = hostile_study();
    for file in ["report.tex", "numbers.tex"] {
        let tex = folder.read(&format!("out/{file}"));
        let code: String = tex.lines().filter(|line| !line.starts_with('%')).collect();
        assert!(["\\input", "\\write", "^^"].iter().all(|part| !code.contains(part)), "{tex}");
        for escaped in [r"r\&d\_\%", r"\textbackslash{}input\{x\}", r"\$x\$", r"Vi\^{\d{e}}t"] {
            assert_has(&tex, escaped);
        }
    }
}

#[test]
fn data_stays_text_in_csv() {
    let table = hostile_study().read("out/tables/stubs.csv");
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let labels: Vec<String> = reader.records().map(|row| row.unwrap()[0].to_owned()).collect();
    let guarded =
        |text: &str| format!("{}{text}", if text.starts_with(['=', '@', '-']) { "'" } else { "" });
    assert_eq!(labels, HOSTILE.map(guarded));
}

#[test]
fn math_from_the_script_is_set_in_every_format() {
    let folder = run(r#"report "R" { "So $\hat d_0 < \frac{1}{2}$, at 5% & more." }"#);
    assert_has(&folder.read("out/report.tex"), r"So $\hat d_0 < \frac{1}{2}$, at 5\% \& more.");
    assert_has(&folder.read("out/report.md"), r"$\hat d_0 \lt \frac{1}{2}$");
    let html = folder.read("out/report.html");
    assert!(
        ["<mfrac>", "<mover>", "<msub>", "<mo>&lt;</mo>"].iter().all(|tag| html.contains(tag)),
        "{html}"
    );
}

#[test]
fn a_value_is_one_argument_in_math() {
    let folder = run(
        r#"report "R" { "$\sqrt{{ 100 }} + x^{{ -1.5 }} + x^\sqrt 2 + \hat\boldsymbol\beta$" }"#,
    );
    let expected = r"$\sqrt{100} + x^{-1.5} + x^{\sqrt 2} + \hat{\boldsymbol{\beta}}$";
    assert_has(&folder.read("out/report.tex"), expected);
}

#[test]
fn math_cannot_smuggle_a_command() {
    let formulas = [
        r"\input{x}",
        r"\immediate\write18{ls}",
        r"\csname input\endcsname x",
        r"^^5cinput x",
        r"\text{\input{x}}",
        r"\begin{input}x\end{input}",
        r"\operatorname{\input x}",
        r"\def\a{b}",
        r"\href{javascript:x}{y}",
        r#"\in{{ "put" }}{x}\in{{ "clude" }} \openout"#,
    ];
    for formula in formulas {
        let message = error(&format!("report \"R\" {{ \"\"\"${formula}$\"\"\" }}"));
        assert_has(&message, "in the formula");
        assert_has(&message, "s.pipe:1");
    }
}

#[test]
fn a_script_cannot_write_commands_tags_or_script_links_outside_math() {
    let folder = run(r#"report "R" { """\input{x} <img src=x> [a](javascript:b) ![c](d.png)""" }"#);
    assert_has(&folder.read("out/report.tex"), r"\textbackslash{}input\{x\}");
    assert_has(&folder.read("out/report.html"), r"<p>\input{x} &lt;img src=x&gt; a c</p>");
}

#[test]
fn a_formula_that_latex_would_refuse_is_refused_first() {
    for formula in [
        r"x^1^2",
        r"x_1_2",
        r"\frac{1}",
        r"\left( x",
        r"x^",
        r"x^2'",
        r"\hat\big",
        r"a & b",
        r"\alpah",
    ] {
        assert_has(&error(&format!("report \"R\" {{ \"${formula}$\" }}")), "in the formula");
    }
}
