//! Renders an outline as the files of the output folder.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};

use super::figure::{self, Scene};
use super::formats::{Format, csv, html, latex_table, markdown};
use super::outline::{Body, Exhibit, Outline, Part};
use super::sheet::Sheet;
use super::templates::Templates;
use super::{Caveat, Findings, RenderError, Style, numbers};
use crate::bibliography::Reference;
use crate::document::Rich;

/// Opens each table and figure that is a file for a manuscript to `\input`.
const PACKAGES: &str = "% The preamble needs \\usepackage[T1]{fontenc} and \
                        \\usepackage{amsmath,amssymb,booktabs,dcolumn,graphicx,tikz}.\n";

pub(super) fn render(
    outline: &Outline,
    findings: &Findings<'_>,
) -> Result<BTreeMap<String, String>, RenderError> {
    let style = findings.style;
    let drawing = |exhibit: &Exhibit| match &exhibit.body {
        Body::Figure(figure) => {
            let scene = Scene::new(figure, style.text_width);
            Drawing { svg: figure::svg(&scene, &figure.caption), tikz: figure::tikz(&scene) }
        }
        Body::Table(..) => Drawing::default(),
    };
    let mut writer = Writer {
        outline,
        style,
        templates: Templates::new(findings.templates)?,
        drawings: outline.exhibits.iter().map(drawing).collect(),
        references: findings.references,
        caveats: &findings.caveats,
        files: BTreeMap::new(),
    };
    for format in
        [Format::Tex, Format::Md, Format::Html].into_iter().filter(|format| style.writes(*format))
    {
        writer.write(format)?;
    }
    let Writer { mut files, templates, drawings, references, .. } = writer;

    for (exhibit, drawing) in outline.exhibits.iter().zip(drawings) {
        match &exhibit.body {
            Body::Table(table, _) if style.writes(Format::Csv) => {
                files.insert(format!("tables/{}.csv", exhibit.name), csv::table(table)?);
            }
            Body::Figure(_) if style.writes(Format::Md) || style.writes(Format::Html) => {
                files.insert(format!("figures/{}.svg", exhibit.name), drawing.svg);
            }
            _ => {}
        }
    }
    if style.writes(Format::Tex) {
        let variables = numbers::variables(findings.values, style.digits());
        files.insert("numbers.tex".to_owned(), templates.render("numbers.tex", &variables)?);
        if !references.is_empty() {
            let entries: Vec<String> =
                references.iter().map(|reference| reference.bibtex()).collect();
            files.insert("references.bib".to_owned(), entries.join("\n"));
        }
    }
    Ok(files)
}

#[derive(Default)]
struct Drawing {
    svg: String,
    tikz: String,
}

struct Writer<'a> {
    outline: &'a Outline,
    style: &'a Style,
    templates: Templates,
    /// One for each exhibit; that of a table is empty.
    drawings: Vec<Drawing>,
    references: &'a [&'static Reference],
    caveats: &'a [&'a Caveat],
    files: BTreeMap<String, String>,
}

impl Writer<'_> {
    /// Writes the exhibits and the report in one format.
    fn write(&mut self, format: Format) -> Result<(), RenderError> {
        let extension = format.extension();
        let mut exhibits = Vec::new();
        for (exhibit, drawing) in self.outline.exhibits.iter().zip(&self.drawings) {
            let (path, text) = match &exhibit.body {
                _ if format == Format::Html && exhibit.number.is_none() => {
                    (None, Ok(String::new()))
                }
                Body::Table(_, sheet) => (Some("tables"), self.table(format, sheet, Some(exhibit))),
                Body::Figure(figure) => {
                    let mut variables =
                        common(format, &figure.caption, &figure.notes, Some(exhibit));
                    variables["drawing"] =
                        if format == Format::Tex { &*drawing.tikz } else { &*drawing.svg }.into();
                    variables["description"] = markdown::description(&figure.caption).into();
                    (
                        Some("figures").filter(|_| format == Format::Tex),
                        self.templates.render(&format!("figure.{extension}"), &variables),
                    )
                }
            };
            let text =
                text.map_err(|error| RenderError::from(error).of(exhibit.binding.as_deref()))?;
            if let Some(folder) = path.filter(|_| format != Format::Html) {
                let opening = if format == Format::Tex { PACKAGES } else { "" };
                let path = format!("{folder}/{}.{extension}", exhibit.name);
                self.files.insert(path, format!("{opening}{text}"));
            }
            exhibits.push(text);
        }
        if let Some(title) = &self.outline.title {
            let name = format!("report.{extension}");
            let report = self.templates.render(&name, &self.report(format, title, &exhibits)?)?;
            self.files.insert(name, report);
        }
        Ok(())
    }

    fn table(
        &self,
        format: Format,
        sheet: &Sheet,
        exhibit: Option<&Exhibit>,
    ) -> Result<String, String> {
        let mut variables = common(format, &sheet.caption, &sheet.notes, exhibit);
        let own = match format {
            Format::Tex => latex_table::variables(sheet, self.style.text_width),
            Format::Html => html::variables(sheet),
            Format::Md | Format::Csv => markdown::variables(sheet),
        };
        if let (Json::Object(variables), Json::Object(own)) = (&mut variables, own) {
            variables.extend(own);
        }
        self.templates.render(&format!("table.{}", format.extension()), &variables)
    }

    fn report(&self, format: Format, title: &Rich, exhibits: &[String]) -> Result<Json, String> {
        let item = |part: &Part| -> Result<Json, String> {
            let (kind, name, body) = match part {
                Part::Text(blocks) => ("text", None, format.blocks(blocks)),
                Part::Typed(sheet) => ("table", None, self.table(format, sheet, None)?),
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
            "author": self.style.author.as_deref().map(|author| format.inline(&Rich::plain(author))),
            "items": self.outline.parts.iter().map(item).collect::<Result<Vec<_>, _>>()?,
            "references": self.references.iter().map(reference).collect::<Vec<_>>(),
            "warnings": self.caveats.iter().map(warning).collect::<Vec<_>>(),
            "paper": self.style.paper,
            "text_width": self.style.text_width,
        }))
    }
}

/// The variables that tables and figures share.
fn common(format: Format, caption: &Rich, notes: &[Rich], exhibit: Option<&Exhibit>) -> Json {
    json!({
        "name": exhibit.map(|exhibit| &exhibit.name),
        "number": exhibit.and_then(|exhibit| exhibit.number),
        "caption": format.inline(caption),
        "notes": notes.iter().map(|note| format.inline(note)).collect::<Vec<_>>(),
    })
}
