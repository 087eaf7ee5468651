//! Produces every file of the output folder except `results.json`, in the formats that the study's
//! `[style]` settings ask for.
//!
//! `report::render` calls this with the *outline*: the parts of the report in order, and all the
//! *exhibits* (tables and figures). The text formats come from templates, through [`Typesetter`].
//! The CSV, Word, PDF, PNG, SVG and BibTeX files are gathered here. Exhibits are drawn in parallel.

use rayon::prelude::*;

use super::figure::{self, Picture, Scene, Typeface};
use super::formats::{OutputFormat, csv};
use super::outline::{Exhibit, ExhibitBody, ReportOutline};
use super::page::PageArea;
use super::templates::Templates;
use super::typeset::Typesetter;
use super::{Findings, OutputFiles, RenderError, exports, word};

/// The comment at the top of `references.bib`. The macros in `numbers.tex` recognise by its first
/// word the bibliography files that they may merge.
const BIBTEX_HEADER: &str = "% fracpipe: the works behind a study. For BibTeX to read those of several \
                             studies, load a numbers.tex.\n\n";

/// The contents of each output file, by its path in the output folder.
pub(super) fn render(
    outline: &ReportOutline,
    findings: &Findings<'_>,
) -> Result<OutputFiles, RenderError> {
    let style = findings.style;
    let writes_any = |formats: &[OutputFormat]| formats.iter().any(|format| style.writes(*format));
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
        let (exhibit_files, picture) = outcome
            .map_err(|error| RenderError::from(error).in_binding(exhibit.binding.as_deref()))?;
        files.extend(exhibit_files);
        files.extend(svg.map(|svg| (format!("figures/{}.svg", exhibit.name), svg.into())));
        pictures.push(picture);
    }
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
