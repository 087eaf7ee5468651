//! Tables and figures in the classes of journals and talks.

use std::fs;
use std::path::Path;

use crate::common::{Folder, root};
use crate::latex::faults;
use crate::support::{JOURNAL, assert_has, files, reports, run_in_style};

/// Each class, and the house style that the manual gives for it.
const CLASSES: [(&str, &str); 3] = [
    ("[11pt]{article}", "text_width = 12.6"),
    ("[5p]{elsarticle}", "text_width = 18.3\ncolumn_width = 8.8"),
    ("{beamer}", "text_width = 10.8"),
];

/// Sets each table and figure of an output folder on a page. It gives the faults, and the least
/// factor by which one was scaled to the line.
fn compile(class: &str, out: &Path) -> (Vec<String>, f64) {
    let is_talk = class.contains("beamer");
    let mut body = String::new();
    for path in [files(&out.join("tables"), "tex"), files(&out.join("figures"), "tex")].concat() {
        let (text, input) =
            (fs::read_to_string(&path).unwrap(), format!("\\input{{{}}}", path.display()));
        // A slide holds one page, and has no starred float, which a turned one is too.
        if !is_talk {
            body += &format!("Text. {input}\\clearpage\n");
        } else if !["(continued)", "{table*}", "{figure*}"].iter().any(|sign| text.contains(sign)) {
            body += &format!("\\begin{{frame}}{{Title}}{input}\\end{{frame}}\n");
        }
    }
    let paper = Folder::new();
    let preamble = r"\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath,amssymb,booktabs,dcolumn,graphicx,tikz}
        \NewCommandCopy\scale\resizebox
        \renewcommand\resizebox{\ifdim\wd0>\linewidth\typeout{Scaled \number\linewidth/\number\wd0}\fi\scale}";
    paper.write(
        "paper.tex",
        format!("\\documentclass{class}{preamble}\\begin{{document}}{body}\\end{{document}}"),
    );
    let faults = faults(&paper, "paper")
        .iter()
        .map(|fault| format!("{class}, {}: {fault}", out.display()))
        .collect();
    let log = String::from_utf8_lossy(&fs::read(paper.path("paper.log")).unwrap()).into_owned();
    let factors = log.lines().filter_map(|line| {
        let (room, width) = line.strip_prefix("Scaled ")?.split_once('/')?;
        Some(room.parse::<f64>().unwrap() / width.parse::<f64>().unwrap())
    });
    (faults, factors.fold(1.0, f64::min))
}

#[test]
#[ignore = "needs pdflatex with elsarticle, and ../shared"]
fn every_shipped_table_compiles_in_each_class() {
    let each = |out| CLASSES.iter().flat_map(move |class| compile(class.0, out).0);
    let faults: Vec<String> = reports().iter().flat_map(|out| each(out)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs pdflatex with elsarticle"]
fn with_the_widths_of_its_class_no_type_becomes_tiny() {
    let names = ["inflation", "interest_rates"];
    let data = format!("\"{}/", root().join("pipelines/data").display());
    let shipped = names.map(|name| {
        let script = fs::read_to_string(root().join(format!("pipelines/{name}.pipe"))).unwrap();
        script.replace("\"data/", &data)
    });
    for (class, style) in CLASSES {
        let journal_script = if class.contains("beamer") {
            JOURNAL.replace("\"column\"", "\"none\"")
        } else {
            JOURNAL.into()
        };
        for script in shipped.iter().chain([&journal_script]) {
            let study = run_in_style(style, script);
            let (faults, factor) = compile(class, &study.path("out"));
            // Eight points, where the type has nine.
            assert!(faults.is_empty() && factor > 0.88, "{class}: {faults:?}, scaled by {factor}");
        }
    }
}

#[test]
#[ignore = "needs pdflatex with elsarticle"]
fn what_is_tall_leaves_room_for_its_caption_and_notes() {
    let caption = "A caption that goes on. ".repeat(4);
    let notes = "A note that goes on for several lines. ".repeat(9);
    let mut script =
        String::from("rows = for k in 1..20 { y = sample_data(\"Nile\") * k\nm = mean(y) }\n");
    for float in ["column", "wide", "landscape", "none"] {
        let words = format!("caption: {caption:?}, notes: {notes:?}, float: {float:?}");
        script +=
            &format!("{float}_figure = plot(rows, y: \"y\", panels: \"k\", across: 2, {words})\n");
        script += &format!("{float}_table = table(rows, rows: \"k\", cells: \"m\", {words})\n");
    }
    // The default style is for a wider page than two of these classes have.
    let default = run_in_style("", &script);
    for (class, style) in CLASSES {
        for study in [&run_in_style(style, &script), &default] {
            assert_eq!(compile(class, &study.path("out")).0, [""; 0]);
        }
    }
}

#[test]
fn what_does_not_fit_a_column_goes_across_both() {
    let study = run_in_style(
        CLASSES[1].1,
        &JOURNAL.replace("param float = \"column\"", "param float = \"none\""),
    );
    for (file, opening) in [
        ("tables/memory_fits", "\\begin{table}\n"),
        ("tables/regimes", "\\begin{table*}\n"),
        ("tables/both", "\\rotatebox{90}"),
        ("figures/panels", "\\begin{figure*}\n"),
    ] {
        assert_has(&study.read(&format!("out/{file}.tex")), opening);
    }
    for bare in ["tables/models", "figures/path"] {
        let text = study.read(&format!("out/{bare}.tex"));
        assert!(
            !text.contains("\\caption")
                && !text.contains("\\begin{table")
                && !text.contains("{figure"),
            "{text}"
        );
    }
    assert_eq!(study.read("out/report.tex").matches("\\caption{").count(), 7);
}
