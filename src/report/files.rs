//! Renders an outline as the files of the output folder.

use rayon::prelude::*;

use super::figure::{self, Picture, Scene, Typeface};
use super::formats::{Format, csv};
use super::outline::{Body, Exhibit, Outline};
use super::page::Page;
use super::templates::Templates;
use super::typeset::Typesetter;
use super::{Files, Findings, RenderError, exports, word};

/// Opens `references.bib`. By its first word, `numbers.tex` knows the files that it may merge.
const BIBTEX_HEADER: &str = "% fracpipe: the works behind a study. For BibTeX to read those of several \
                             studies, load a numbers.tex.\n\n";

pub(super) fn render(outline: &Outline, findings: &Findings<'_>) -> Result<Files, RenderError> {
    let style = findings.style;
    let writes = |formats: &[Format]| formats.iter().any(|format| style.writes(*format));
    let mut files = exports::files(findings.values)?;
    let svg = |exhibit: &Exhibit| match &exhibit.body {
        Body::Figure(own) if writes(&[Format::Md, Format::Html, Format::Qmd]) => {
            let scene =
                Scene::new(own, Page::in_report(&exhibit.body, style).width, Typeface::Browser);
            Some(figure::svg(&scene, &own.caption))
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
    for format in [Format::Tex, Format::Md, Format::Html, Format::Qmd] {
        if style.writes(format) {
            typesetter.write(format, &mut files)?;
        }
    }

    // An exhibit's other files, and its picture.
    let others = |exhibit: &Exhibit| -> Result<(Files, Option<Picture>), String> {
        let (name, mut files, mut picture) = (&exhibit.name, Files::new(), None);
        match &exhibit.body {
            Body::Table(table, _) => {
                if style.writes(Format::Csv) {
                    files.insert(format!("tables/{name}.csv"), csv::table(table)?.into());
                }
                if style.writes(Format::Docx) {
                    files.insert(format!("tables/{name}.docx"), word::table_alone(exhibit, style)?);
                }
            }
            Body::Figure(own) => {
                let scene = |page: fn(&Body, &_) -> Page| {
                    Scene::new(own, page(&exhibit.body, style).width, Typeface::BuiltIn)
                };
                if writes(&[Format::Pdf, Format::Qmd]) {
                    files.insert(
                        format!("figures/{name}.pdf"),
                        figure::pdf(&scene(Page::in_manuscript), &own.caption)?,
                    );
                }
                if writes(&[Format::Docx, Format::Qmd]) {
                    let own = picture.insert(figure::picture(&scene(Page::in_report))?);
                    files.insert(format!("figures/{name}.png"), own.png.clone());
                }
            }
        }
        Ok((files, picture))
    };
    let mut pictures = Vec::new();
    let made: Vec<_> = outline.exhibits.par_iter().map(others).collect();
    for ((exhibit, own), svg) in outline.exhibits.iter().zip(made).zip(svgs) {
        let (own, picture) =
            own.map_err(|error| RenderError::from(error).of(exhibit.binding.as_deref()))?;
        files.extend(own);
        files.extend(svg.map(|svg| (format!("figures/{}.svg", exhibit.name), svg.into())));
        pictures.push(picture);
    }
    if let Some(title) = outline.title.as_ref().filter(|_| style.writes(Format::Docx)) {
        files.insert("report.docx".to_owned(), word::report(title, outline, findings, &pictures)?);
    }
    if writes(&[Format::Tex, Format::Qmd]) && !findings.references.is_empty() {
        let entries: Vec<String> =
            findings.references.iter().map(|reference| reference.bibtex()).collect();
        files.insert(
            "references.bib".to_owned(),
            format!("{BIBTEX_HEADER}{}", entries.join("\n")).into(),
        );
    }
    Ok(files)
}
