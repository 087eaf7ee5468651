//! What `run` prints: the report or, without one, the tables and the small results.

use super::Findings;
use super::formats::{Format, plain};
use super::outline::{Body, Exhibit, Outline, Part};
use super::sheet::Sheet;
use crate::document::Rich;
use crate::layout::{Options, table_of_grid, tables_of_record};
use crate::value::Value;

/// A grid or a list that is longer is only counted.
const MOST_ROWS: usize = 60;

pub(super) fn render(outline: &Outline, findings: &Findings<'_>) -> String {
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

fn report(outline: &Outline, title: &Rich, findings: &Findings<'_>) -> Vec<String> {
    let part = |part: &Part| match part {
        Part::Text(blocks) => plain::blocks(blocks),
        Part::Typed(sheet) => plain::table(sheet, ""),
        Part::Exhibit(index) => exhibit(&outline.exhibits[*index], findings),
    };
    [plain::underlined(title, "=")].into_iter().chain(outline.parts.iter().map(part)).collect()
}

fn exhibit(exhibit: &Exhibit, findings: &Findings<'_>) -> String {
    let title = |kind: &str, caption: &Rich| {
        let name = exhibit.number.map_or(exhibit.name.clone(), |number| format!("{kind} {number}"));
        Rich::join([&Rich::plain(&name), caption], ": ").to_plain()
    };
    match &exhibit.body {
        Body::Table(_, sheet) => plain::table(sheet, &title("Table", &sheet.caption)),
        Body::Figure(figure) => {
            let style = findings.style;
            let kinds = [
                (Format::Md, "svg"),
                (Format::Html, "svg"),
                (Format::Qmd, "svg"),
                (Format::Pdf, "pdf"),
                (Format::Docx, "png"),
            ];
            let extension =
                kinds.iter().find(|kind| style.writes(kind.0)).map_or("tex", |kind| kind.1);
            plain::filled(&format!(
                "{} (figures/{}.{extension})",
                title("Figure", &figure.caption),
                exhibit.name
            ))
        }
    }
}

/// Each binding that is worth printing. One-line values stand together.
fn bindings(outline: &Outline, findings: &Findings<'_>) -> Vec<String> {
    let has_tables = outline.exhibits.iter().any(|exhibit| matches!(exhibit.body, Body::Table(..)));
    let mut passages = vec![String::new()];
    for (name, value) in findings.values {
        let own = outline.exhibits.iter().filter(|exhibit| exhibit.binding.as_ref() == Some(name));
        let mut blocks: Vec<String> = own.map(|own| exhibit(own, findings)).collect();
        let tables = match value {
            Value::Record(record) if record.is_export() => continue,
            Value::Record(record) => tables_of_record(record).ok(),
            Value::Grid(grid) if !has_tables && grid.rows <= MOST_ROWS && blocks.is_empty() => {
                table_of_grid(grid, &Options::default()).ok().map(|table| vec![table])
            }
            _ => None,
        };
        for table in tables.iter().flatten() {
            let sheet = Sheet::new(table, findings.style);
            blocks.push(plain::table(&sheet, &format!("{name}: {}", sheet.caption.to_plain())));
        }
        if !blocks.is_empty() {
            passages.extend(blocks.into_iter().chain([String::new()]));
        } else if let Some((lines, line)) = passages.last_mut().zip(one_line(value)) {
            *lines += &format!("{}{name} = {line}", if lines.is_empty() { "" } else { "\n" });
        }
    }
    passages
}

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
        Value::List(items) if items.len() > 12 => format!("a list of {} values", items.len()),
        Value::Nothing => return None,
        other => other.as_code(),
    };
    Some(Rich::plain(&text).to_plain())
}
