//! Word files, as XML and as other programs read them.

use std::fs::{self, File};
use std::io::read_to_string;

use quick_xml::events::Event;

use crate::common::{Folder, all_files};
use crate::support::{JOURNAL, assert_has, output_of, run_in_style};
use crate::text::{HOSTILE, hostile_study_in};

const WORD: &str = "formats = [\"docx\"]";

/// The document's XML, after checking that every part is well formed.
pub(crate) fn document(folder: &Folder, name: &str) -> String {
    let mut archive = zip::ZipArchive::new(File::open(folder.path(name)).unwrap()).unwrap();
    for index in 0..archive.len() {
        // A picture is no text.
        let Ok(xml) = read_to_string(archive.by_index(index).unwrap()) else { continue };
        let mut reader = quick_xml::Reader::from_str(&xml);
        while reader.read_event().unwrap() != Event::Eof {}
    }
    read_to_string(archive.by_name("word/document.xml").unwrap()).unwrap()
}

/// Has LibreOffice write a Word file as a PDF at the top of the folder, and gives the words of that.
pub(crate) fn text_in_libreoffice(folder: &Folder, name: &str) -> String {
    let profile = format!("-env:UserInstallation=file://{}", folder.path("profile").display());
    output_of(folder, "soffice", &[&profile, "--headless", "--convert-to", "pdf", name]);
    let pdf = name.rsplit('/').next().unwrap().replace(".docx", ".pdf");
    output_of(folder, "pdftotext", &["-layout", &pdf, "-"])
}

#[test]
fn each_row_fills_the_grid_of_its_table() {
    for script in
        [JOURNAL, include_str!("scripts/layouts.pipe"), include_str!("scripts/results.pipe")]
    {
        let xml = document(&run_in_style(WORD, script), "out/report.docx");
        assert!(xml.contains("<w:tblHeader/>") && xml.contains("SEQ Table"));
        for table in xml.split("<w:tbl>").skip(1) {
            for row in table.split("<w:tr>").skip(1) {
                let spans = row
                    .split("gridSpan w:val=\"")
                    .skip(1)
                    .map(|rest| rest.split('"').next().unwrap());
                let more: usize = spans.map(|span| span.parse::<usize>().unwrap() - 1).sum();
                assert_eq!(
                    row.matches("<w:tc>").count() + more,
                    table.matches("<w:gridCol").count()
                );
            }
        }
    }
}

#[test]
fn every_format_has_the_same_bytes_on_each_run_and_verifies() {
    let [first, second] =
        [(); 2].map(|()| run_in_style("formats = [\"docx\", \"pdf\", \"qmd\"]", JOURNAL));
    let files = all_files(&first.path("out"));
    let files =
        files.iter().map(|path| path.strip_prefix(first.path("")).unwrap().to_str().unwrap());
    for name in files.filter(|name| !name.contains(".cache")) {
        assert!(
            fs::read(first.path(name)).unwrap() == fs::read(second.path(name)).unwrap(),
            "{name}"
        );
    }
    assert_has(&document(&first, "out/tables/both.docx"), "w:orient=\"landscape\"");
    let verify = ["verify", "s.pipe", "--out", "out"];
    first.fracpipe(&verify).expect(0);
    first
        .write("out/report.docx", [0xff, 0xfe])
        .write("s.pipe", JOURNAL.replace("[0.2, 0.6]", "[0, 1]"));
    let found = first.fracpipe(&verify).expect(1).stdout;
    assert_has(&found, "Edited by hand:\n  report.docx");
    assert_has(&found, "figures/panels.pdf");
}

#[test]
#[ignore = "needs pandoc"]
fn pandoc_reads_back_the_formulas_and_the_data() {
    let study = run_in_style(WORD, JOURNAL);
    let tex = output_of(&study, "pandoc", &["out/report.docx", "-t", "latex"]).replace(' ', "");
    for formula in [r"(1-L)^{d}y_{t}=u_{t}", r"\sum_{j=1}^{m}", r"\sqrt{{\widehat{\sigma}}^{2}}"] {
        assert_has(&tex, formula);
    }
    let hostile = hostile_study_in(WORD);
    document(&hostile, "out/report.docx");
    let page = output_of(&hostile, "pandoc", &["out/report.docx", "-t", "plain", "--wrap=none"]);
    for text in HOSTILE.iter().filter(|text| text.is_ascii()) {
        assert_has(&page, &format!("Of {text}, with"));
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn libreoffice_sets_the_report() {
    let study = run_in_style(WORD, JOURNAL);
    let page = text_in_libreoffice(&study, "out/report.docx");
    for words in
        ["Table 4: Two models", "Seasonal dummies no yes", "[1974-07, 1980-05]", "Figure 3:"]
    {
        assert_has(&page, words);
    }
    // That is how it shows a formula that it cannot read.
    assert!(!page.contains('¿'), "{page}");
    assert_eq!(
        output_of(&study, "pdfimages", &["-list", "report.pdf"]).matches(" rgb ").count(),
        3
    );
}
