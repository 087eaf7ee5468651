//! Produces every file of a run's output folder except `results.json`, in the formats that the
//! `[style]` settings of `fracpipe.toml` ask for.
//!
//! The input is the run's [`Findings`] (the script's top-level values, the works to cite and the
//! settings) and its *outline*: the parts of the report in order, and all the *exhibits* (tables
//! and figures). [`Typesetter`] writes the text formats from templates: LaTeX, Markdown, HTML and
//! Quarto (`Qmd`). The CSV, Word, PDF, PNG, SVG and BibTeX files are gathered here. Exhibits are
//! drawn in parallel.
//!
//! A figure is first laid out as a [`Scene`], for a given width and given fonts. The width is
//! either that in the generated report (`PageArea::in_report`), or that in the user's own paper,
//! which may have two columns (`PageArea::in_manuscript`).

use rayon::prelude::*;

use super::figure::{self, Picture, Scene, Typeface};
use super::formats::{OutputFormat, csv};
use super::outline::{Exhibit, ExhibitBody, ReportOutline};
use super::page::PageArea;
use super::templates::Templates;
use super::typeset::Typesetter;
use super::{Findings, OutputFiles, RenderError, exports, word};

/// The comment at the top of `references.bib`. A paper may cite the works of several studies, and
/// the LaTeX macros in the output file `numbers.tex` then merge their bibliographies. They
/// recognise those files by the word "fracpipe:".
const BIBTEX_HEADER: &str = "% fracpipe: the works behind a study. For BibTeX to read those of several \
                             studies, load a numbers.tex.\n\n";

/// The contents of each output file, by its path in the output folder.
pub(super) fn render(
    outline: &ReportOutline,
    findings: &Findings<'_>,
) -> Result<OutputFiles, RenderError> {
    let style = findings.style;
    let writes_any = |formats: &[OutputFormat]| formats.iter().any(|format| style.writes(*format));
    // The first files are the CSV files of the series that the script exports.
    let mut files = exports::files(findings.values)?;
    let svg = |exhibit: &Exhibit| match &exhibit.body {
        ExhibitBody::Figure(drawn)
            if writes_any(&[OutputFormat::Md, OutputFormat::Html, OutputFormat::Qmd]) =>
        {
            let scene = Scene::new(
                drawn,
                PageArea::in_report(&exhibit.body, style).width,
                Typeface::Browser,
            );
            Some(figure::svg(&scene, &drawn.caption))
        }
        _ => None,
    };
    let svgs: Vec<Option<String>> = outline.exhibits.par_iter().map(svg).collect();
    let typesetter = Typesetter {
        outline,
        findings,
        templates: Templates::new(findings.templates)?,
        svgs: &svgs,
    };
    for format in [OutputFormat::Tex, OutputFormat::Md, OutputFormat::Html, OutputFormat::Qmd] {
        if style.writes(format) {
            typesetter.write(format, &mut files)?;
        }
    }

    // Makes the files of an exhibit that come from no template, and a figure's picture for Word.
    let binary_and_csv_files =
        |exhibit: &Exhibit| -> Result<(OutputFiles, Option<Picture>), String> {
            let (name, mut files, mut picture) = (&exhibit.name, OutputFiles::new(), None);
            match &exhibit.body {
                ExhibitBody::Table(table, _) => {
                    if style.writes(OutputFormat::Csv) {
                        files.insert(format!("tables/{name}.csv"), csv::table(table)?.into());
                    }
                    if style.writes(OutputFormat::Docx) {
                        files.insert(
                            format!("tables/{name}.docx"),
                            word::table_alone(exhibit, style)?,
                        );
                    }
                }
                ExhibitBody::Figure(drawn) => {
                    let scene = |page: fn(&ExhibitBody, &_) -> PageArea| {
                        Scene::new(drawn, page(&exhibit.body, style).width, Typeface::BuiltIn)
                    };
                    if writes_any(&[OutputFormat::Pdf, OutputFormat::Qmd]) {
                        files.insert(
                            format!("figures/{name}.pdf"),
                            figure::pdf(&scene(PageArea::in_manuscript), &drawn.caption)?,
                        );
                    }
                    if writes_any(&[OutputFormat::Docx, OutputFormat::Qmd]) {
                        let painted = picture.insert(figure::picture(&scene(PageArea::in_report))?);
                        files.insert(format!("figures/{name}.png"), painted.png.clone());
                    }
                }
            }
            Ok((files, picture))
        };
    let mut pictures = Vec::new();
    let made: Vec<_> = outline.exhibits.par_iter().map(binary_and_csv_files).collect();
    for ((exhibit, outcome), svg) in outline.exhibits.iter().zip(made).zip(svgs) {
        // An error names the script's variable (`binding`) that holds the exhibit.
        let (exhibit_files, picture) = outcome
            .map_err(|error| RenderError::from(error).in_binding(exhibit.binding.as_deref()))?;
        files.extend(exhibit_files);
        files.extend(svg.map(|svg| (format!("figures/{}.svg", exhibit.name), svg.into())));
        pictures.push(picture);
    }
    // The outline has a title only if the script has a report.
    if let Some(title) = outline.title.as_ref().filter(|_| style.writes(OutputFormat::Docx)) {
        files.insert("report.docx".to_owned(), word::report(title, outline, findings, &pictures)?);
    }
    if writes_any(&[OutputFormat::Tex, OutputFormat::Qmd]) && !findings.references.is_empty() {
        let entries: Vec<String> =
            findings.references.iter().map(|reference| reference.bibtex()).collect();
        files.insert(
            "references.bib".to_owned(),
            format!("{BIBTEX_HEADER}{}", entries.join("\n")).into(),
        );
    }
    Ok(files)
}
