//! A table as CSV: one line of heads, and numbers unrounded.

use serde_json::Value as Json;

use crate::document::Table;

pub(crate) fn table(table: &Table) -> Result<String, String> {
    let (heads, rows) = table.flat();
    let mut writer = csv::Writer::from_writer(Vec::new());
    let lines = rows.iter().map(|row| row.iter().map(field).collect::<Vec<_>>());
    for line in [heads.iter().map(|head| inert(head)).collect()].into_iter().chain(lines) {
        writer.write_record(line).map_err(|error| error.to_string())?;
    }
    let bytes = writer.into_inner().map_err(|error| error.to_string())?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn field(value: &Json) -> String {
    match value {
        Json::Null => String::new(),
        Json::String(text) => inert(text),
        other => other.to_string(),
    }
}

/// The text with an apostrophe before it, if a spreadsheet would run it as a formula.
fn inert(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse::<f64>().is_ok_and(f64::is_finite);
    format!("{}{text}", if is_formula { "'" } else { "" })
}
