//! Finds the series that a script exports.

use std::collections::HashSet;

use super::formats::csv;
use super::outline::free_name;
use super::{Files, RenderError};
use crate::data::Series;
use crate::value::{FieldRole, Value};

const MOST_FILES: usize = 2000;

pub(super) fn files(values: &[(String, Value)]) -> Result<Files, RenderError> {
    let (mut files, mut taken) = (Files::new(), HashSet::new());
    for (binding, value) in values {
        let mut found = Vec::new();
        find(value, &mut found);
        let fail = |message: String| RenderError::from(message).of(Some(binding));
        if files.len() + found.len() > MOST_FILES {
            return Err(fail(format!("a script can export at most {MOST_FILES} files")));
        }
        for columns in found {
            let name = free_name("data", Some(binding), &mut taken);
            files.insert(format!("data/{name}.csv"), csv::series(&columns).map_err(fail)?.into());
        }
    }
    Ok(files)
}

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
        Value::Map(entries) => entries.iter().for_each(|entry| find(&entry.1, found)),
        Value::Grid(grid) => (0..grid.rows)
            .flat_map(|row| grid.bindings.iter().map(move |column| &column.values[row]))
            .for_each(|cell| find(cell, found)),
        _ => {}
    }
}
