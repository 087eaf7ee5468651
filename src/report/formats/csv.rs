//! Writes CSV files: the tables of results, and the series that a script exports.
//!
//! A file has one line of headings, and its numbers are not rounded for display. Text is escaped so
//! that a spreadsheet does not run it as a formula: `escape_formulas` puts an apostrophe wherever
//! one could start. Exported series must come back unchanged when a script reads the file with the
//! language's `load` function, which otherwise guesses at a file's layout, dates and missing
//! values.

use std::sync::Arc;

use serde_json::Value as Json;

use crate::data::{Date, EXPORT_MARK, Frequency, Series, escape_formulas, loads_back};
use crate::document::ResultTable;

/// A table of results as CSV. `to_data` flattens it into column names and rows of JSON values.
pub(crate) fn table(table: &ResultTable) -> Result<String, String> {
    let (heads, rows) = table.to_data();
    let bytes = write(&heads, &mut rows.iter().map(|row| row.iter().map(field).collect()))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Series of one frequency as CSV, with a heading for each and a line for every date that any has.
///
/// The file is a plain table if `load` would read that back unchanged. Otherwise it gets a last,
/// empty column headed by [`EXPORT_MARK`], which tells `load` to take it as written and guess
/// nothing.
pub(crate) fn series(columns: &[(String, &Series)]) -> Result<String, String> {
    let dates = all_dates(columns);
    let plain = Arc::new(series_table(columns, &dates, false)?);
    let bytes = if loads_back(&plain, columns) {
        plain
    } else {
        series_table(columns, &dates, true)?.into()
    };
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// The dates that any of the series has, in order.
fn all_dates(columns: &[(String, &Series)]) -> Vec<Date> {
    let mut all: Vec<&Series> = columns.iter().map(|&(_, series)| series).collect();
    // Neighbours with the same length and calendar have the same dates, so one of them is enough. A
    // date's `ordinal` counts the periods since a fixed origin.
    all.dedup_by(|a, b| a.len() == b.len() && a.calendar() == b.calendar());
    let dates = all.iter().flat_map(|series| (0..series.len()).map(|index| series.date(index)));
    let mut dates: Vec<Date> = dates.collect();
    dates.sort_by_key(|date| date.ordinal);
    dates.dedup();
    dates
}

/// The CSV of the series at these dates. With `is_marked`, it has the column of [`EXPORT_MARK`],
/// and a missing value is `NA`, to tell it from a date that the series does not have.
fn series_table(
    columns: &[(String, &Series)],
    dates: &[Date],
    is_marked: bool,
) -> Result<Vec<u8>, String> {
    // Time stamps are written with their offset from UTC only if every series has a time zone.
    let is_zoned = columns.iter().all(|(_, series)| series.utc_offset(0).is_some());
    // For each series, the index of its first observation that is not yet written.
    let mut next = vec![0; columns.len()];
    let line = |&date: &Date| {
        let cells = columns.iter().zip(&mut next).map(|((_, series), index)| {
            let value = series.values().get(*index).filter(|_| series.date(*index) == date);
            *index += usize::from(value.is_some());
            match value {
                Some(value) if value.is_nan() && is_marked => "NA".to_owned(),
                Some(value) => field(&Json::from(*value)),
                None => String::new(),
            }
        });
        let stamp = if is_zoned { date.text_with_offset() } else { date.to_string() };
        [stamp].into_iter().chain(cells).chain(is_marked.then(String::new)).collect()
    };
    let is_undated = dates.first().is_some_and(|date| date.frequency == Frequency::Undated);
    let mut heads = vec![if is_undated { "observation" } else { "date" }.to_owned()];
    heads.extend(columns.iter().map(|(head, _)| head.clone()));
    heads.extend(is_marked.then(|| EXPORT_MARK.to_owned()));
    write(&heads, &mut dates.iter().map(line))
}

/// Writes the headings and the lines as CSV. The cells of the lines are already escaped.
fn write(
    heads: &[String],
    lines: &mut dyn Iterator<Item = Vec<String>>,
) -> Result<Vec<u8>, String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let heads = heads.iter().map(|head| escape_formulas(head)).collect();
    for mut line in [heads].into_iter().chain(lines) {
        if is_formula_as_a_whole(&line) {
            line[0].insert(0, ' ');
        }
        writer.write_record(line).map_err(|error| error.to_string())?;
    }
    writer.into_inner().map_err(|error| error.to_string())
}

/// Whether a spreadsheet could run the whole line as a harmful formula.
///
/// A spreadsheet that does not split at commas has the line in one cell, where the sign of a first
/// number would start a formula. That matters if later text could call a function or another
/// program. A space before the number prevents it, and programs still read the number.
fn is_formula_as_a_whole(line: &[String]) -> bool {
    line.first().is_some_and(|cell| cell.starts_with(['-', '+']))
        && line.iter().any(|cell| cell.contains(['(', '|', '!']))
}

/// The text of one cell.
fn field(value: &Json) -> String {
    match value {
        Json::Null => String::new(),
        Json::String(text) => escape_formulas(text),
        other => other.to_string(),
    }
}
