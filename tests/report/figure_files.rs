//! Figures as PDF and PNG.

use std::fs;

use crate::common::Folder;
use crate::latex::{manuscript, typeset};
use crate::support::{assert_has, files, output_of, run_in_style, run_on_heads};

const SCRIPT: &str = include_str!("scripts/figures.pipe");

fn decode(bytes: Vec<u8>) -> (png::OutputInfo, Vec<u8>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    (reader.next_frame(&mut pixels).unwrap(), pixels)
}

#[test]
#[ignore = "needs poppler"]
fn a_pdf_has_vectors_its_fonts_its_words_and_its_width() {
    let study = run_in_style(
        "formats = [\"pdf\"]\ncolumn_width = 8",
        r#"f = plot(sample_data("Nile"), x_label: "Łódź Δ $\rho$ 日")"#,
    );
    let ask = |program: &str, more: &[&str]| {
        output_of(&study, program, &[&["out/figures/f.pdf"], more].concat())
    };
    assert_has(&ask("pdftotext", &["-"]), "Łódź Δ ρ [U+65E5]");
    assert_eq!(ask("pdffonts", &[]).matches("Identity-H yes yes yes").count(), 2);
    assert!(ask("pdfimages", &["-list"]).ends_with('-'));
    assert_has(&ask("pdfinfo", &[]), "Page size: 225.");
}

/// The two share only the scene, so each checks the other.
#[test]
#[ignore = "needs poppler"]
fn poppler_draws_each_pdf_as_we_draw_its_picture() {
    const BLOCK: usize = 40;
    let study = run_in_style("formats = [\"pdf\", \"docx\"]", SCRIPT);
    let figures = files(&study.path("out/figures"), "pdf");
    assert!(figures.len() > 5);
    for pdf in figures {
        output_of(
            &study,
            "pdftoppm",
            &["-r", "400", "-png", "-singlefile", pdf.to_str().unwrap(), "drawn"],
        );
        let both = [study.path("drawn.png"), pdf.with_extension("png")]
            .map(|path| decode(fs::read(path).unwrap()));
        let (across, down) =
            ((both[1].0.width as usize - 1) / BLOCK, (both[1].0.height as usize - 1) / BLOCK);
        for (x, y) in (0..across).flat_map(|x| (0..down).map(move |y| (x, y))) {
            let [theirs, ours] = both.each_ref().map(|(info, pixels)| {
                let rows = (y * BLOCK..)
                    .take(BLOCK)
                    .map(|row| &pixels[row * info.line_size + 3 * x * BLOCK..][..3 * BLOCK]);
                rows.flatten().map(|&shade| f64::from(shade)).sum::<f64>()
                    / (3 * 255 * BLOCK * BLOCK) as f64
            });
            // An edge that is one pixel off moves 1/40 of a block, and a block may hold several.
            assert!(
                (theirs - ours).abs() < 0.1,
                "{}: {theirs} and {ours} at {x}, {y}",
                pdf.display()
            );
        }
    }
}

/// Figures in which each kind of label is wider in print than its number of characters suggests.
fn wide_labels() -> Folder {
    let heads = ["国内総生産", "消費者物価指数", "ЩЖЮШЩЖЩЖЮШ", "@@@@————ÆŒ", "أبجد هوز حطي"];
    let script = r#"
        text = all.label
        legend = plot(all, width: 7)
        axes = plot(all[1], x_label: "{{ text }}", y_label: "{{ text }}", width: 7)
        titles = plot(plot(all[2], caption: text[2]), plot(1e7 * all[3], caption: "{{ text }}"), across: 2, width: 7)
        ticks = for name in text { v = 1 } |> plot(x: "name", y: "v", width: 7)"#;
    run_on_heads("formats = [\"tex\", \"pdf\", \"docx\"]", &heads, script)
}

#[test]
fn no_label_runs_off_a_picture() {
    let study = wide_labels();
    let pictures = files(&study.path("out/figures"), "png");
    assert_eq!(pictures.len(), 4);
    for picture in pictures {
        let (info, pixels) = decode(fs::read(&picture).unwrap());
        let (rows, last) = (pixels.chunks(info.line_size), info.line_size - 3);
        let sides = rows.flat_map(|row| [row[0], row[last]]);
        let mut border = sides.chain(pixels[..info.line_size].iter().copied());
        assert!(border.all(|shade| shade == 255), "{}", picture.display());
    }
}

/// The left, top, right and bottom of each word of a PDF.
fn word_boxes(folder: &Folder, pdf: &str) -> Vec<[f64; 4]> {
    let corners = |word: &str| {
        let mut numbers = word.split('"').skip(1).step_by(2);
        [(); 4].map(|()| numbers.next().unwrap().parse().unwrap())
    };
    output_of(folder, "pdftotext", &["-bbox", pdf, "-"])
        .split("<word ")
        .skip(1)
        .map(corners)
        .collect()
}

#[test]
#[ignore = "needs pdflatex and poppler"]
fn no_label_is_printed_over_another_in_a_pdf_or_by_tex() {
    let study = wide_labels();
    for name in ["legend", "axes", "titles", "ticks"] {
        let figure = study.read(&format!("out/figures/{name}.tex"));
        let (start, end) = (r"\begin{tikzpicture}", r"\end{tikzpicture}");
        let drawing = figure.split_once(start).unwrap().1.split_once(end).unwrap().0;
        study.write("paper.tex", manuscript(r"\pagestyle{empty}", &[start, drawing, end].concat()));
        typeset(&study, "paper");
        for pdf in ["paper.pdf", &format!("out/figures/{name}.pdf")] {
            let boxes = word_boxes(&study, pdf);
            let [left, right] = [0, 2].map(|side| boxes.iter().map(move |corners| corners[side]));
            let width = right.fold(0.0, f64::max) - left.fold(f64::INFINITY, f64::min);
            assert!(width <= 7.0 * 72.0 / 2.54, "{name} is {width} points wide in {pdf}");
            for (index, a) in boxes.iter().enumerate() {
                // A word's box is a little larger than its ink.
                let overlap =
                    |b: &[f64; 4], side: usize| a[side + 2].min(b[side + 2]) - a[side].max(b[side]);
                let covers = |b: &[f64; 4]| overlap(b, 0) > 1.0 && overlap(b, 1) > 4.0;
                assert!(!boxes[..index].iter().any(covers), "{name} in {pdf}, at {a:?}");
            }
        }
    }
}

#[test]
fn a_label_that_is_too_long_keeps_both_its_ends() {
    let script = r#"fn panel(city) = plot(sample_data("Nile"), caption: "Index numbers; all groups; seasonally adjusted; {{ city }}")
        cities = plot(panel("Sydney"), panel("Melbourne"), panel("Perth"), across: 3)"#;
    let picture = crate::support::run(script).read("out/figures/cities.svg");
    assert_eq!(picture.matches('…').count(), 3);
    assert!(
        ["Sydney", "Melbourne", "Perth"].iter().all(|city| picture.contains(city)),
        "{picture}"
    );
}
