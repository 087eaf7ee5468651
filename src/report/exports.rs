//! Writes the series that a script exports as CSV files, under `data/` in the output folder.
//!
//! The script function `export(...)` does not write anything itself. It returns a *record* (a
//! result with named fields), whose field with the role `ExportedSeries` maps column headings to
//! series. This file searches the value of each *binding* (a top-level `name = value`) for such
//! records. A file is named after its binding, and further files of one binding are numbered.

use std::collections::HashSet;

use super::formats::csv;
use super::outline::unused_file_name;
use super::{OutputFiles, RenderError};
use crate::data::Series;
use crate::value::{FieldRole, Value};

const MOST_FILES: usize = 2000;

/// The path and the contents of the file for each export among the script's bindings.
pub(super) fn files(values: &[(String, Value)]) -> Result<OutputFiles, RenderError> {
    let (mut files, mut taken) = (OutputFiles::new(), HashSet::new());
    for (binding, value) in values {
        let mut found = Vec::new();
        find(value, &mut found);
        let fail = |message: String| RenderError::from(message).in_binding(Some(binding));
        if files.len() + found.len() > MOST_FILES {
            return Err(fail(format!("a script can export at most {MOST_FILES} files")));
        }
        for columns in found {
            let name = unused_file_name("data", Some(binding), &mut taken);
            files.insert(format!("data/{name}.csv"), csv::series(&columns).map_err(fail)?.into());
        }
    }
    Ok(files)
}

/// Adds to `found` the columns of each export within the value, each with its heading. It looks
/// into lists, maps and grids. A grid is the table of results of a `for` or `simulate` loop, and
/// its `bindings` are the columns that the loop computed.
fn find<'a>(value: &'a Value, found: &mut Vec<Vec<(String, &'a Series)>>) {
    match value {
        Value::Record(record) => {
            let Some(Value::Map(entries)) = record.value_of(FieldRole::ExportedSeries) else {
                return;
            };
            let columns = entries.iter().filter_map(|(head, value)| match value {
                Value::Series(series) => Some((head.to_string(), series)),
                _ => None,
            });
            found.push(columns.collect());
        }
        Value::List(items) => items.iter().for_each(|item| find(item, found)),
        Value::Map(entries) => entries.iter().for_each(|(_, value)| find(value, found)),
        Value::Grid(grid) => (0..grid.rows)
            .flat_map(|row| grid.bindings.iter().map(move |column| &column.values[row]))
            .for_each(|cell| find(cell, found)),
        _ => {}
    }
}
