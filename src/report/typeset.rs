//! Writes the files of one text format (LaTeX, Markdown, HTML or Quarto) by filling its templates.
//!
//! A run of a user's script generates a *report*, and separate files for a *manuscript* that the
//! user writes. For each format, [`Typesetter::write`] renders every *exhibit* (a table or a
//! figure) with the template `table.EXT` or `figure.EXT`: once for the report, and once for the
//! manuscript to include. It then renders `report.EXT` and, for LaTeX and Quarto (`Qmd`), a file of
//! single results that a manuscript can quote by name. The JSON keys here are the variables that
//! templates see, and users' templates depend on them.

use serde_json::{Value as Json, json};

use super::caveats::{WarningRow, warning_rows};
use super::figure::{self, Scene, Typeface};
use super::formats::markdown::{self, Dialect};
use super::formats::{OutputFormat, html, latex_table, pandoc};
use super::outline::{Exhibit, ExhibitBody, ReportOutline, ReportPart};
use super::page::PageArea;
use super::styled_table::StyledTable;
use super::templates::Templates;
use super::{Findings, OutputFiles, RenderError, ReportedWarning, numbers};
use crate::bibliography::Reference;
use crate::document::RichText;
use crate::document::markup::tex;

/// The comment at the top of each table and figure that is a file for a manuscript to `\input`.
const PACKAGES: &str = "% The preamble needs \\usepackage[T1]{fontenc} and \
                        \\usepackage{amsmath,amssymb,booktabs,dcolumn,graphicx,tikz}.\n";

/// Everything that is needed to fill the templates of a run.
pub(super) struct Typesetter<'a> {
    /// Every exhibit and, if the script has a report, its title and its parts in order.
    pub(super) outline: &'a ReportOutline,
    /// The script's name (`study`) and top-level values, the works to cite, the warnings
    /// (`caveats`) and the output settings (`style`).
    pub(super) findings: &'a Findings<'a>,
    pub(super) templates: Templates,
    /// For each exhibit, its SVG at the width of the report, if it has one.
    pub(super) svgs: &'a [Option<String>],
}

/// The document in which an exhibit is shown: the report, or the user's manuscript.
#[derive(Clone, Copy, PartialEq)]
struct Destination<'a> {
    /// The width that the exhibit gets there, and the kind of LaTeX float that holds it.
    page: PageArea,
    /// The relative path from that document to the output folder, for links to images. It is empty
    /// if none is needed.
    folder: &'a str,
}

impl Typesetter<'_> {
    /// Adds this format's files to `files`: the exhibits, the report, and the results to quote.
    pub(super) fn write(
        &self,
        format: OutputFormat,
        files: &mut OutputFiles,
    ) -> Result<(), RenderError> {
        let (extension, Findings { style, study, values, .. }) =
            (format.extension(), self.findings);
        // A Quarto manuscript stands beside the script, and finds images relative to itself.
        let output_folder =
            if format == OutputFormat::Qmd { format!("results/{study}/") } else { String::new() };
        let mut exhibits = Vec::new();
        for (exhibit, svg) in self.outline.exhibits.iter().zip(self.svgs) {
            let in_report =
                Destination { page: PageArea::in_report(&exhibit.body, style), folder: "" };
            let render = |destination: Destination<'_>| {
                let svg = svg.as_deref().filter(|_| destination.page == in_report.page);
                let text = self.exhibit(format, exhibit, destination, svg);
                text.map_err(|error| {
                    // The error will point to the script's variable that holds the exhibit.
                    RenderError::from(error).in_binding(exhibit.binding.as_deref())
                })
            };
            // Only an exhibit that the report shows has a number.
            let report_text = exhibit.number.map(|_| render(in_report)).transpose()?;
            // The folder of the manuscript's file. There is no such file for HTML, nor for a figure
            // in Markdown, where a manuscript links to the image itself.
            let folder = match (&exhibit.body, format) {
                (_, OutputFormat::Html) | (ExhibitBody::Figure(_), OutputFormat::Md) => None,
                (ExhibitBody::Table(..), _) => Some("tables"),
                (ExhibitBody::Figure(_), _) => Some("figures"),
            };
            if let Some(folder) = folder {
                let in_manuscript = Destination {
                    page: PageArea::in_manuscript(&exhibit.body, style),
                    folder: &output_folder,
                };
                // The report's text is reused if the two destinations are alike.
                let text = report_text
                    .clone()
                    .filter(|_| in_manuscript == in_report)
                    .map_or_else(|| render(in_manuscript), Ok)?;
                let opening = if format == OutputFormat::Tex { PACKAGES } else { "" };
                files.insert(
                    format!("{folder}/{}.{extension}", exhibit.name),
                    format!("{opening}{text}").into(),
                );
            }
            exhibits.push(report_text.unwrap_or_default());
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
            OutputFormat::Tex => {
                add("numbers.tex".to_owned(), &numbers::variables(values, style.digits(), format))?
            }
            OutputFormat::Qmd => {
                let mut variables = numbers::variables(values, style.digits(), format);
                // `symbols` gives the LaTeX for characters such as α, which pdflatex has only in
                // math mode.
                (variables["study"], variables["symbols"]) = (json!(study), json!(tex::symbols()));
                add("numbers.lua".to_owned(), &variables)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Renders a table or a figure for one destination. `svg` is the figure's drawing, if one of
    /// the right width exists already.
    fn exhibit(
        &self,
        format: OutputFormat,
        exhibit: &Exhibit,
        destination: Destination<'_>,
        svg: Option<&str>,
    ) -> Result<String, String> {
        let figure = match &exhibit.body {
            ExhibitBody::Table(_, styled) => {
                return self.table(format, styled, Some(exhibit), destination.page);
            }
            ExhibitBody::Figure(figure) => figure,
        };
        let mut variables = shared_variables(
            format,
            &figure.caption,
            &figure.notes,
            Some(exhibit),
            destination.page,
        );
        // A scene is the figure laid out for the fonts that will show it: TeX's or a browser's.
        let scene = |typeface| Scene::new(figure, destination.page.width, typeface);
        let drawing = if format == OutputFormat::Tex {
            figure::tikz(&scene(Typeface::Tex))
        } else {
            svg.map_or_else(
                || figure::svg(&scene(Typeface::Browser), &figure.caption),
                str::to_owned,
            )
        };
        variables["drawing"] = drawing.into();
        // The image's alternative text and its folder are escaped for a Markdown link.
        variables["description"] = markdown::description(&figure.caption).into();
        variables["folder"] = pandoc::address(destination.folder).into();
        self.templates.render(&format!("figure.{}", format.extension()), &variables)
    }

    /// Renders a table. `exhibit` is `None` for one that was typed into the report's text, which
    /// has no name and no number.
    fn table(
        &self,
        format: OutputFormat,
        styled: &StyledTable,
        exhibit: Option<&Exhibit>,
        page: PageArea,
    ) -> Result<String, String> {
        // No cell can span columns in Markdown, so `notes_without_spans` adds a note if one should.
        let (format_variables, notes) = match format {
            OutputFormat::Tex => (
                latex_table::variables(styled, page, self.findings.style.text_width),
                styled.notes.clone(),
            ),
            OutputFormat::Html => (html::variables(styled), styled.notes.clone()),
            OutputFormat::Qmd => {
                (Dialect::Pandoc.variables(styled, page.width), styled.notes_without_spans())
            }
            _ => (Dialect::GitHub.variables(styled, page.width), styled.notes_without_spans()),
        };
        let mut variables = shared_variables(format, &styled.caption, &notes, exhibit, page);
        if let (Json::Object(variables), Json::Object(format_variables)) =
            (&mut variables, format_variables)
        {
            variables.extend(format_variables);
        }
        self.templates.render(&format!("table.{}", format.extension()), &variables)
    }

    /// The variables of the report's template. `exhibits` has the rendered text of each exhibit.
    fn report(
        &self,
        format: OutputFormat,
        title: &RichText,
        exhibits: &[String],
    ) -> Result<Json, String> {
        let Findings { style, references, caveats, .. } = self.findings;
        let item = |part: &ReportPart| -> Result<Json, String> {
            let (kind, name, body) = match part {
                ReportPart::Text(blocks) => ("text", None, format.blocks(blocks)),
                // This is a table that the author typed into the text.
                ReportPart::Typed(styled) => {
                    ("table", None, self.table(format, styled, None, PageArea::text(style))?)
                }
                ReportPart::Exhibit(index) => {
                    let exhibit = &self.outline.exhibits[*index];
                    let kind = if matches!(exhibit.body, ExhibitBody::Table(..)) {
                        "table"
                    } else {
                        "figure"
                    };
                    (kind, Some(&exhibit.name), exhibits[*index].clone())
                }
            };
            Ok(json!({ "kind": kind, "name": name, "body": body.trim_end() }))
        };
        let reference = |reference: &&Reference| {
            json!({
                "key": reference.key,
                "citation": format.inline(&RichText::plain(&reference.citation())),
                "entry": format.inline(&reference.entry()),
            })
        };
        let warning = |caveat: &&ReportedWarning| {
            let text = format.inline(&caveat.sentences());
            // `name` is the name of the kind of warning.
            json!({ "name": caveat.doubt.caution.name(), "text": text })
        };
        let in_cell = |text: &RichText| match format {
            OutputFormat::Md => Dialect::GitHub.in_cell(text),
            OutputFormat::Qmd => Dialect::Pandoc.in_cell(text),
            _ => format.inline(text),
        };
        let warning_row = |WarningRow { name, places, text }: &WarningRow| json!({ "name": name, "places": in_cell(places), "text": in_cell(text) });
        Ok(json!({
            "title": format.inline(title),
            "plain_title": format.inline(&RichText::plain(&title.to_plain())),
            "author": style.author.as_deref().map(|author| format.inline(&RichText::plain(author))),
            "items": self.outline.parts.iter().map(item).collect::<Result<Vec<_>, _>>()?,
            "references": references.iter().map(reference).collect::<Vec<_>>(),
            "warnings": caveats.iter().map(warning).collect::<Vec<_>>(),
            "warning_rows": warning_rows(caveats).iter().map(warning_row).collect::<Vec<_>>(),
            "paper": style.paper,
            "text_width": style.text_width,
        }))
    }
}

/// The template variables that both tables and figures have.
fn shared_variables(
    format: OutputFormat,
    caption: &RichText,
    notes: &[RichText],
    exhibit: Option<&Exhibit>,
    page: PageArea,
) -> Json {
    // Quarto needs a caption or a note on one line, escaped as it would be in a table's cell.
    let write = |text| {
        if format == OutputFormat::Qmd {
            Dialect::Pandoc.in_cell(text)
        } else {
            format.inline(text)
        }
    };
    json!({
        "name": exhibit.map(|exhibit| &exhibit.name),
        // Quarto's cross-references use this label after `tbl-` or `fig-`.
        "label": exhibit.map(|exhibit| pandoc::label(&exhibit.name)),
        "number": exhibit.and_then(|exhibit| exhibit.number),
        "caption": write(caption),
        "notes": notes.iter().map(write).collect::<Vec<_>>(),
        "float": page.float_name(),
    })
}
