//! House style, and templates of one's own.

use crate::common::{Folder, root};
use crate::support::{assert_has, squeezed};

const SCRIPT: &str = r#"
    test = sample_data("Nile") |> lobato_robinson(bandwidth: 10)
    t = table({"Nile": test}, cells: "statistic", caption: "A test")
    f = plot(series([1, 3, 2]), caption: "A line")
    report "Title" {
      "Words."
      t
      f
    }"#;

fn styled(style: &str) -> Folder {
    let folder = Folder::new();
    folder.write("fracpipe.toml", format!("[style]\n{style}\n"));
    folder
}

fn with_template(name: &str, text: &str) -> Folder {
    let folder = styled("templates = \"house\"");
    folder.write(&format!("house/{name}"), text);
    folder
}

#[test]
fn the_style_sets_digits_stars_paper_and_author() {
    let folder = styled(
        "digits = 1\nstars = [0.001, 0.05]\npaper = \"letter\"\ntext_width = 12\nauthor = \"R & D\"",
    );
    let printed = squeezed(&folder.run(SCRIPT).expect(0).stdout);
    let statistic = folder.results("out")["values"]["test"]["statistic"].as_f64().unwrap();
    assert_has(&printed, &format!(" {statistic:.1}*"));
    assert_has(&printed, "* and ** denote significance at the 5% and 0.1% levels.");
    for part in ["letterpaper", "textwidth=12", r"R \& D", "rectangle (340,"] {
        assert_has(&folder.read("out/report.tex"), part);
    }
    assert!(!styled("stars = []").run(SCRIPT).expect(0).stdout.contains('*'));
}

#[test]
fn only_the_formats_asked_for_are_written() {
    let folder = styled("formats = [\"md\"]");
    folder.run(SCRIPT).expect(0);
    let written = |name: &&str| folder.path(&format!("out/{name}")).exists();
    assert!(["report.md", "tables/t.md", "figures/f.svg", "results.json"].iter().all(written));
    assert!(!["report.tex", "report.html", "numbers.tex", "tables/t.csv"].iter().any(written));
}

#[test]
fn a_bad_setting_is_refused_at_its_line() {
    let cases = [
        ("digits = 40", "from 0 to 15"),
        ("stars = [5]", "between 0 and 1"),
        ("text_width = 2", "centimetres"),
        ("formats = [\"odt\"]", "`tex`"),
        ("digit = 2", "`digits`"),
    ];
    for (style, cause) in cases {
        let message = styled(style).error(SCRIPT);
        assert_has(&message, cause);
        assert_has(&message, style);
    }
}

/// `house/` sets every key of the style and prints every variable of every template. Studies in
/// the wild are written like it, so it must keep working as it is.
#[test]
fn the_keys_and_variables_of_the_first_release_still_work() {
    let fixture = root().join("tests/report/house");
    let output = fracpipe::Study::new(fixture.join("study.pipe")).run();
    let output = output.unwrap_or_else(|error| panic!("{error}"));
    let documents = output
        .files()
        .filter(|(path, _)| [".tex", ".md", ".html"].iter().any(|end| path.ends_with(end)));
    let all: String = documents
        .map(|(path, bytes)| format!("==> {path} <==\n{}", String::from_utf8_lossy(bytes)))
        .collect();
    crate::common::assert_stored(&fixture.join("expected.txt"), &all);
}

#[test]
fn a_template_can_extend_the_built_in_one() {
    let template = "{% extends \"builtin/report.tex\" %}{% block preamble %}\\usepackage{times}\n{% endblock %}";
    let folder = with_template("report.tex", template);
    folder.run(SCRIPT).expect(0);
    assert_has(&folder.read("out/report.tex"), "\\usepackage{times}\n\\begin{document}");
}

#[test]
fn a_template_error_shows_its_line() {
    let cases = [
        ("{{ captoin }}", "did you mean `caption`?"),
        ("{% for row in rows %}", "syntax error"),
        ("{{ caption | shout }}", "unknown filter"),
        ("{% include \"../fracpipe.toml\" %}", "not found"),
    ];
    for (line, cause) in cases {
        let message = with_template("table.md", &format!("fine\n{line}")).error(SCRIPT);
        for part in ["template table.md, line 2", cause, &format!("2 | {line}")] {
            assert_has(&message, part);
        }
    }
    assert_has(&with_template("tabel.tex", "").error(SCRIPT), "did you mean table.tex?");
}

#[test]
fn the_work_of_a_template_is_limited() {
    let cases = [
        (
            "{% set s = 'x' * 50000000 %}{% for i in range(1000) %}{% set t = s ~ i %}{% endfor %}",
            "too much work",
        ),
        ("{% for i in range(200) %}{{ 'x' * 1000000 }}{% endfor %}", "MB"),
        ("{% include 'report.md' %}", "recursion"),
    ];
    for (template, cause) in cases {
        assert_has(&with_template("report.md", template).error(SCRIPT), cause);
    }
    let many = "tables = for i in 1..50 { t = table({a: i}) }";
    assert_has(&with_template("table.md", "{{ 'x' * 20000000 }}").error(many), "MB");
}
