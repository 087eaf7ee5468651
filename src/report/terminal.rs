//! The text that `fracpipe run` prints.
//!
//! If the user's script has a `report` statement, this is the report as plain text. Otherwise it is
//! each *binding* (a top-level `name = value`) that is worth showing: tables and test results in
//! full, and other values on one line.
//!
//! `Findings` has the value of each binding and the output settings. `ReportOutline` has the
//! report's title and parts, if there is a report, and every *exhibit* (table or figure) that the
//! script made. A *record* is a result with named fields, such as a test. A *grid* is the result of
//! `for` or `simulate`, with a row for each combination of the loop variables.

use super::Findings;
use super::formats::{OutputFormat, plain};
use super::outline::{Exhibit, ExhibitBody, ReportOutline, ReportPart};
use super::styled_table::StyledTable;
use crate::document::RichText;
use crate::layout::{TableOptions, table_of_grid, tables_of_record};
use crate::value::Value;

/// The most rows of a grid that is printed as a table. Of a longer one, only the size is given.
const MOST_ROWS: usize = 60;
/// The most items of a list that is printed. Of a longer one, only the length is given.
const MOST_ITEMS: usize = 12;

/// The whole text for the terminal, with a blank line between its passages.
pub(super) fn render(outline: &ReportOutline, findings: &Findings<'_>) -> String {
    let passages = match &outline.title {
        Some(title) => report(outline, title, findings),
        None => bindings(outline, findings),
    };
    passages
        .iter()
        .filter(|text| !text.is_empty())
        .map(|text| format!("{text}\n"))
        .collect::<Vec<_>>()
        .join("\n")
}

/// The title and each part of the report, as separate passages.
fn report(outline: &ReportOutline, title: &RichText, findings: &Findings<'_>) -> Vec<String> {
    let part = |part: &ReportPart| match part {
        ReportPart::Text(blocks) => plain::blocks(blocks),
        // This is a table that the author typed into the text, so it has no title.
        ReportPart::Typed(styled) => plain::table(styled, ""),
        ReportPart::Exhibit(index) => exhibit(&outline.exhibits[*index], findings),
    };
    [plain::underlined(title, "=")].into_iter().chain(outline.parts.iter().map(part)).collect()
}

/// A table in full, or the caption of a figure with the path of one of its files.
fn exhibit(exhibit: &Exhibit, findings: &Findings<'_>) -> String {
    let title = |kind: &str, caption: &RichText| {
        // Only an exhibit that the report shows has a number. Any other goes by its file name.
        let name = exhibit.number.map_or(exhibit.name.clone(), |number| format!("{kind} {number}"));
        RichText::join([&RichText::plain(&name), caption], ": ").to_plain()
    };
    match &exhibit.body {
        ExhibitBody::Table(_, styled) => plain::table(styled, &title("Table", &styled.caption)),
        ExhibitBody::Figure(figure) => {
            let style = findings.style;
            // Each output format comes with one kind of image file. The first of these formats that
            // is written decides which file is named, and otherwise it is the LaTeX drawing.
            let kinds = [
                (OutputFormat::Md, "svg"),
                (OutputFormat::Html, "svg"),
                (OutputFormat::Qmd, "svg"),
                (OutputFormat::Pdf, "pdf"),
                (OutputFormat::Docx, "png"),
            ];
            let written = kinds.iter().find(|(format, _)| style.writes(*format));
            let extension = written.map_or("tex", |(_, extension)| extension);
            plain::wrap_words(&format!(
                "{} (figures/{}.{extension})",
                title("Figure", &figure.caption),
                exhibit.name
            ))
        }
    }
}

/// The passages for a script without a report. Consecutive one-line values share a passage.
fn bindings(outline: &ReportOutline, findings: &Findings<'_>) -> Vec<String> {
    let has_tables =
        outline.exhibits.iter().any(|exhibit| matches!(exhibit.body, ExhibitBody::Table(..)));
    // The last passage is always the one that collects one-line values, and may stay empty.
    let mut passages = vec![String::new()];
    for (name, value) in findings.values {
        let bound = outline.exhibits.iter().filter(|shown| shown.binding.as_ref() == Some(name));
        let mut blocks: Vec<String> = bound.map(|shown| exhibit(shown, findings)).collect();
        let tables = match value {
            // The result of `export` holds series for a CSV file, and has no table.
            Value::Record(record) if record.is_export() => continue,
            Value::Record(record) => tables_of_record(record).ok(),
            // If the script makes any table itself, its grids are taken to be the raw material for
            // that, and get only one line.
            Value::Grid(grid) if !has_tables && grid.rows <= MOST_ROWS && blocks.is_empty() => {
                table_of_grid(grid, &TableOptions::default()).ok().map(|table| vec![table])
            }
            _ => None,
        };
        for table in tables.iter().flatten() {
            let styled = StyledTable::new(table, findings.style);
            blocks.push(plain::table(&styled, &format!("{name}: {}", styled.caption.to_plain())));
        }
        if !blocks.is_empty() {
            passages.extend(blocks.into_iter().chain([String::new()]));
        } else if let Some((lines, line)) = passages.last_mut().zip(one_line(value)) {
            *lines += &format!("{}{name} = {line}", if lines.is_empty() { "" } else { "\n" });
        }
    }
    passages
}

/// A value as a script would write it, or a description of it, on one line. The result is `None`
/// for an absent value, such as a field that does not apply to a test.
fn one_line(value: &Value) -> Option<String> {
    let text = match value {
        Value::Series(series) => {
            let (start, end) = (series.date(0), series.date(series.len() - 1));
            format!(
                "a series of {}, {start} to {end}",
                crate::suggest::counted(series.len(), "value")
            )
        }
        Value::Grid(grid) => format!("a grid of {}", crate::suggest::counted(grid.rows, "row")),
        Value::List(items) if items.len() > MOST_ITEMS => {
            format!("a list of {} values", items.len())
        }
        Value::Nothing => return None,
        other => other.as_code(),
    };
    Some(RichText::plain(&text).to_plain())
}
