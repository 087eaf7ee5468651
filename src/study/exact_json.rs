//! Converts the values of a script to JSON, with no number rounded and no series summarised.
//!
//! The command `fracpipe values` prints this for other programs, such as the Python module, so the
//! format is fixed. The `results.json` that a run writes has only a summary of each series, while
//! this has every observation. A value that JSON has no type for becomes an object with a `type`.
//!
//! A *record* is the result of a test or an estimator, and a *data set* is the named series of one
//! file. A *grid* is the result of a `for` or `simulate` loop, with a row for each combination of
//! the loop variables. A *table* and a *figure* are laid out for a report.

use serde_json::{Value as Json, json};

use super::results::date;
use crate::data::Series;
use crate::value::Value;

/// The version of the format, which is printed with the values.
const FORMAT: u64 = 1;

/// The JSON of every top-level name and its value. If `with_sources` is true, each series also
/// lists the data files that gave it its dates.
pub(crate) fn values_as_exact_json(values: &[(String, Value)], with_sources: bool) -> Json {
    let values = object(values.iter().map(|(name, value)| (name, value)), with_sources);
    json!({ "format": FORMAT, "values": values })
}

/// A JSON object of named values.
fn object<'a>(
    entries: impl Iterator<Item = (impl ToString, &'a Value)>,
    with_sources: bool,
) -> Json {
    entries.map(|(name, value)| (name.to_string(), to_exact_json(value, with_sources))).collect()
}

/// A series with all its dates and values, and with its offsets from UTC in seconds if all are
/// known. A missing value is NaN, which becomes `null`. A date is a text or, in an undated series,
/// the number of the observation.
fn series(series: &Series, with_sources: bool) -> Json {
    let mut printed = json!({
        "type": "series",
        "name": series.name().text().as_str(),
        "frequency": series.frequency().name(),
        "dates": (0..series.len()).map(|index| date(series.date(index))).collect::<Json>(),
        "values": series.values(),
    });
    let offsets = (0..series.len()).map(|index| Some(series.utc_offset(index)?.seconds()));
    if let Some(offsets) = offsets.collect::<Option<Json>>() {
        printed["utc_offsets"] = offsets;
    }
    if with_sources {
        printed["sources"] = series.source_files().collect();
    }
    printed
}

fn to_exact_json(value: &Value, with_sources: bool) -> Json {
    match value {
        Value::Nothing => Json::Null,
        // Below 1e15 a float holds every integer, so this loses nothing.
        &Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
            json!(number as i64)
        }
        Value::Number(number) => json!(number),
        Value::Bool(flag) => json!(flag),
        Value::Text(text) => json!(text.as_str()),
        Value::Date(value) => date(*value),
        // A bandwidth of n^a for a sample of size n is written as in a script: "power(a)".
        Value::Power(_) => json!(value.as_code()),
        Value::List(items) => items.iter().map(|item| to_exact_json(item, with_sources)).collect(),
        Value::Series(inner) => series(inner, with_sources),
        Value::Map(entries) => {
            let fields = object(entries.iter().map(|(name, value)| (name, value)), with_sources);
            json!({ "type": "map", "fields": fields })
        }
        Value::Record(record) => {
            let mut fields =
                object(record.fields().map(|(field, value)| (field.name, value)), with_sources);
            // Every result also has the names of the warnings that its computation gave.
            fields["warnings"] = value
                .field("warnings")
                .map_or(json!([]), |names| to_exact_json(&names, with_sources));
            json!({ "type": "result", "fields": fields })
        }
        Value::DataSet(data) => {
            let columns: Json =
                data.columns().map(|(name, column)| (name, series(column, with_sources))).collect();
            json!({ "type": "data", "columns": columns })
        }
        Value::Grid(grid) => {
            let row = |row: usize| {
                object(
                    grid.columns().map(|column| (&column.name, &column.values[row])),
                    with_sources,
                )
            };
            json!({
                "type": "grid",
                "columns": grid.columns().map(|column| column.name.as_str()).collect::<Json>(),
                "rows": (0..grid.rows).map(row).collect::<Json>(),
            })
        }
        Value::Table(table) => {
            let (columns, rows) = table.to_data();
            let row = |row: Vec<Json>| columns.iter().cloned().zip(row).collect::<Json>();
            json!({ "type": "table", "columns": columns, "rows": rows.into_iter().map(row).collect::<Json>() })
        }
        // A figure gives only its caption and its number of panels.
        Value::Figure(figure) => json!({ "type": "figure", "fields": figure.summary() }),
    }
}
