//! A table, or series, as CSV: one line of heads, and numbers unrounded.

use serde_json::Value as Json;

use crate::data::{Date, Frequency, Series};
use crate::document::Table;

pub(crate) fn table(table: &Table) -> Result<String, String> {
    let (heads, rows) = table.flat();
    write(&heads, rows.iter().map(|row| row.iter().map(field).collect()))
}

/// The series, which have one frequency, on all their dates.
pub(crate) fn series(columns: &[(String, &Series)]) -> Result<String, String> {
    let all = columns.iter().flat_map(|(_, own)| (0..own.len()).map(|index| own.date(index)));
    let mut dates: Vec<Date> = all.collect();
    dates.sort_by_key(|date| date.ordinal);
    dates.dedup();
    let is_zoned = columns.iter().all(|(_, series)| series.utc_offset(0).is_some());
    let mut next = vec![0; columns.len()];
    let line = |date: Date| {
        let cells = columns.iter().zip(&mut next).map(|((_, series), index)| {
            let value = series.values().get(*index).filter(|_| series.date(*index) == date);
            *index += usize::from(value.is_some());
            value.map_or(String::new(), |value| field(&Json::from(*value)))
        });
        let stamp = if is_zoned { date.text_with_offset() } else { date.to_string() };
        [stamp].into_iter().chain(cells).collect()
    };
    let is_undated = dates.first().is_some_and(|date| date.frequency == Frequency::Undated);
    let first = if is_undated { "observation" } else { "date" };
    let heads: Vec<String> =
        [first.to_owned()].into_iter().chain(columns.iter().map(|own| own.0.clone())).collect();
    write(&heads, dates.into_iter().map(line))
}

fn write(heads: &[String], lines: impl Iterator<Item = Vec<String>>) -> Result<String, String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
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
