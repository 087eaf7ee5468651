//! Figures as PDF and PNG.

use std::fs;

use crate::support::{assert_has, output_of, run_in_style};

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
    let figures = crate::support::files(&study.path("out/figures"), "pdf");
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
