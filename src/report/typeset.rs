//! Fills the templates of one format.

use serde_json::{Value as Json, json};

use super::figure::{self, Scene, Typeface};
use super::formats::markdown::{self, Dialect};
use super::formats::{Format, html, latex_table, pandoc};
use super::outline::{Body, Exhibit, Outline, Part};
use super::page::Page;
use super::sheet::Sheet;
use super::templates::Templates;
use super::{Caveat, Files, Findings, RenderError, numbers};
use crate::bibliography::Reference;
use crate::document::Rich;
use crate::document::markup::tex;

/// Opens each table and figure that is a file for a manuscript to `\input`.
const PACKAGES: &str = "% The preamble needs \\usepackage[T1]{fontenc} and \
                        \\usepackage{amsmath,amssymb,booktabs,dcolumn,graphicx,tikz}.\n";

pub(super) struct Typesetter<'a> {
    pub(super) outline: &'a Outline,
    pub(super) findings: &'a Findings<'a>,
    pub(super) templates: Templates,
    /// For each exhibit, its SVG at the width of the report, if it has one.
    pub(super) svgs: &'a [Option<String>],
}

/// Where an exhibit is shown.
#[derive(Clone, Copy, PartialEq)]
struct Setting<'a> {
    page: Page,
    /// The way from there to the output folder.
    folder: &'a str,
}

impl Typesetter<'_> {
    /// Writes the exhibits, the report and the results to quote.
    pub(super) fn write(&self, format: Format, files: &mut Files) -> Result<(), RenderError> {
        let (extension, Findings { style, study, values, .. }) =
            (format.extension(), self.findings);
        let beside_script =
            if format == Format::Qmd { format!("results/{study}/") } else { String::new() };
        let mut exhibits = Vec::new();
        for (exhibit, svg) in self.outline.exhibits.iter().zip(self.svgs) {
            let in_report = Setting { page: Page::in_report(&exhibit.body, style), folder: "" };
            let set = |setting: Setting<'_>| {
                let svg = svg.as_deref().filter(|_| setting.page == in_report.page);
                let text = self.exhibit(format, exhibit, setting, svg);
                text.map_err(|error| RenderError::from(error).of(exhibit.binding.as_deref()))
            };
            let own = exhibit.number.map(|_| set(in_report)).transpose()?;
            let folder = match (&exhibit.body, format) {
                (_, Format::Html) | (Body::Figure(_), Format::Md) => None,
                (Body::Table(..), _) => Some("tables"),
                (Body::Figure(_), _) => Some("figures"),
            };
            if let Some(folder) = folder {
                let alone = Setting {
                    page: Page::in_manuscript(&exhibit.body, style),
                    folder: &beside_script,
                };
                let text =
                    own.clone().filter(|_| alone == in_report).map_or_else(|| set(alone), Ok)?;
                let opening = if format == Format::Tex { PACKAGES } else { "" };
                files.insert(
                    format!("{folder}/{}.{extension}", exhibit.name),
                    format!("{opening}{text}").into(),
                );
            }
            exhibits.push(own.unwrap_or_default());
        }
        let mut add = |name: String, variables: &Json| {
            self.templates
                .render(&name, variables)
                .map(|text| drop(files.insert(name, text.into())))
        };
        if let Some(title) = &self.outline.title {
            add(format!("report.{extension}"), &self.report(format, title, &exhibits)?)?;
        }
        match format {
            Format::Tex => {
                add("numbers.tex".to_owned(), &numbers::variables(values, style.digits(), format))?
            }
            Format::Qmd => {
                let mut variables = numbers::variables(values, style.digits(), format);
                (variables["study"], variables["symbols"]) = (json!(study), json!(tex::symbols()));
                add("numbers.lua".to_owned(), &variables)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// `svg` is the figure, if it is already drawn for this setting.
    fn exhibit(
        &self,
        format: Format,
        exhibit: &Exhibit,
        setting: Setting<'_>,
        svg: Option<&str>,
    ) -> Result<String, String> {
        let figure = match &exhibit.body {
            Body::Table(_, sheet) => return self.table(format, sheet, Some(exhibit), setting.page),
            Body::Figure(figure) => figure,
        };
        let mut variables =
            common(format, (&figure.caption, &figure.notes), Some(exhibit), setting.page);
        let scene = |typeface| Scene::new(figure, setting.page.width, typeface);
        let drawing = if format == Format::Tex {
            figure::tikz(&scene(Typeface::Tex))
        } else {
            svg.map_or_else(
                || figure::svg(&scene(Typeface::Browser), &figure.caption),
                str::to_owned,
            )
        };
        variables["drawing"] = drawing.into();
        variables["description"] = markdown::description(&figure.caption).into();
        variables["folder"] = pandoc::address(setting.folder).into();
        self.templates.render(&format!("figure.{}", format.extension()), &variables)
    }

    fn table(
        &self,
        format: Format,
        sheet: &Sheet,
        exhibit: Option<&Exhibit>,
        page: Page,
    ) -> Result<String, String> {
        let (own, notes) = match format {
            Format::Tex => (
                latex_table::variables(sheet, page, self.findings.style.text_width),
                sheet.notes.clone(),
            ),
            Format::Html => (html::variables(sheet), sheet.notes.clone()),
            Format::Qmd => {
                (Dialect::Pandoc.variables(sheet, page.width), sheet.notes_without_spans())
            }
            _ => (Dialect::GitHub.variables(sheet, page.width), sheet.notes_without_spans()),
        };
        let mut variables = common(format, (&sheet.caption, &notes), exhibit, page);
        if let (Json::Object(variables), Json::Object(own)) = (&mut variables, own) {
            variables.extend(own);
        }
        self.templates.render(&format!("table.{}", format.extension()), &variables)
    }

    fn report(&self, format: Format, title: &Rich, exhibits: &[String]) -> Result<Json, String> {
        let Findings { style, references, caveats, .. } = self.findings;
        let item = |part: &Part| -> Result<Json, String> {
            let (kind, name, body) = match part {
                Part::Text(blocks) => ("text", None, format.blocks(blocks)),
                Part::Typed(sheet) => {
                    ("table", None, self.table(format, sheet, None, Page::text(style))?)
                }
                Part::Exhibit(index) => {
                    let exhibit = &self.outline.exhibits[*index];
                    let kind =
                        if matches!(exhibit.body, Body::Table(..)) { "table" } else { "figure" };
                    (kind, Some(&exhibit.name), exhibits[*index].clone())
                }
            };
            Ok(json!({ "kind": kind, "name": name, "body": body.trim_end() }))
        };
        let reference = |reference: &&Reference| {
            json!({
                "key": reference.key,
                "citation": format.inline(&Rich::plain(&reference.citation())),
                "entry": format.inline(&reference.entry()),
            })
        };
        let warning = |caveat: &&Caveat| json!({ "name": caveat.doubt.caution.name(), "text": format.inline(&caveat.sentences()) });
        Ok(json!({
            "title": format.inline(title),
            "plain_title": format.inline(&Rich::plain(&title.to_plain())),
            "author": style.author.as_deref().map(|author| format.inline(&Rich::plain(author))),
            "items": self.outline.parts.iter().map(item).collect::<Result<Vec<_>, _>>()?,
            "references": references.iter().map(reference).collect::<Vec<_>>(),
            "warnings": caveats.iter().map(warning).collect::<Vec<_>>(),
            "paper": style.paper,
            "text_width": style.text_width,
        }))
    }
}

/// The variables that tables and figures share.
fn common(
    format: Format,
    (caption, notes): (&Rich, &[Rich]),
    exhibit: Option<&Exhibit>,
    page: Page,
) -> Json {
    let write = |text| {
        if format == Format::Qmd { Dialect::Pandoc.in_cell(text) } else { format.inline(text) }
    };
    json!({
        "name": exhibit.map(|exhibit| &exhibit.name),
        "label": exhibit.map(|exhibit| pandoc::label(&exhibit.name)),
        "number": exhibit.and_then(|exhibit| exhibit.number),
        "caption": write(caption),
        "notes": notes.iter().map(write).collect::<Vec<_>>(),
        "float": page.float_name(),
    })
}
