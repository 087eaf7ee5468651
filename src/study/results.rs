//! Builds `results.json`, the record of a run that is kept in the output folder, and reads it back
//! for the commands `verify` and `diff`, which compare two runs.
//!
//! The file has four parts: its `format`, the `inputs` (version, seed, parameters, and the hashes
//! of scripts and data), the `warnings`, and the `values` of the script's top-level names. Numbers
//! are rounded to twelve significant digits, and a series is only summarised, so that the file
//! stays small and its diffs are readable. Every later release must be able to read it.

use std::path::Path;

use serde_json::{Map, Value as Json, json};

use super::hashing::{hash, text_hash};
use super::world::World;
use super::{Hashes, Job, StudyRequest, warnings};
use crate::check::program::Program;
use crate::data::{Date, Frequency, Series};
use crate::value::Value;

/// The name of the results file within the output folder.
pub(crate) const RESULTS: &str = "results.json";
/// The version of the file's format that this program writes.
const FORMAT: u64 = 1;

/// The contents of `results.json` for a run that computed `values`, and read the files with the
/// hashes `data`. `job` is the opened script with its command-line options and warnings, and
/// `program` is its checked form, whose `globals` are the top-level names in the order of `values`.
pub(super) fn document(
    job: &Job,
    program: &Program,
    values: &[(String, Value)],
    data: &Hashes,
) -> Json {
    let entries = |only_params: bool| -> Map<String, Json> {
        let chosen = values
            .iter()
            .zip(&program.globals)
            .filter(|(_, global)| global.is_param || !only_params);
        chosen.map(|((name, value), _)| (name.clone(), to_json(value))).collect()
    };
    let mut inputs = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "seed": program.seed,
        "parameters": entries(true),
        "scripts": job.script_hashes(),
        "data": data,
    });
    // The options `--set name=value` and `--seed`, which replace the script's parameters and seed.
    // `Hashes` serves here only as a sorted map of strings.
    let StudyRequest { set, seed, .. } = &job.request;
    if !set.is_empty() {
        inputs["overrides"]["set"] = json!(set.iter().cloned().collect::<Hashes>());
    }
    if let Some(seed) = seed {
        inputs["overrides"]["seed"] = json!(seed);
    }
    let warnings: Vec<Json> = job.caveats.iter().map(warnings::to_json).collect();
    json!({ "format": FORMAT, "inputs": inputs, "warnings": warnings, "values": entries(false) })
}

/// Parses a `results.json`, and checks its format. Error messages call the file `name`.
pub(crate) fn read_results(bytes: &[u8], name: &str) -> Result<Json, String> {
    let results: Json =
        serde_json::from_slice(bytes).map_err(|error| format!("{name} is damaged: {error}"))?;
    match results["format"].as_u64() {
        Some(FORMAT) if results["values"].is_object() => Ok(results),
        Some(format) if format > FORMAT => {
            Err(format!("{name} has format {format}, which needs a newer fracpipe"))
        }
        _ => Err(format!("{name} was not written by fracpipe")),
    }
}

/// The request that produced stored results: the script, with the `--set` and `--seed` that were
/// used.
pub(crate) fn stored_request(script: &Path, results: &Json) -> StudyRequest {
    let overrides = &results["inputs"]["overrides"];
    let set = overrides["set"].as_object().into_iter().flatten();
    StudyRequest {
        script: script.to_owned(),
        set: set
            .filter_map(|(name, value)| Some((name.clone(), value.as_str()?.to_owned())))
            .collect(),
        seed: overrides["seed"].as_u64(),
        ..StudyRequest::default()
    }
}

/// A number rounded to twelve significant digits. A whole number below 1e15, where a float still
/// holds every integer, is written without a decimal point.
fn number(number: f64) -> Json {
    let rounded: f64 = if number.fract() == 0.0 && number.abs() < 1e12 {
        number
    } else {
        format!("{number:.11e}").parse().unwrap_or(number)
    };
    if rounded.fract() == 0.0 && rounded.abs() < 1e15 {
        json!(rounded as i64)
    } else {
        json!(rounded)
    }
}

/// A date as text. In a series without dates, it is the number of the observation instead.
pub(super) fn date(date: Date) -> Json {
    if date.frequency == Frequency::Undated { json!(date.ordinal) } else { json!(date.to_string()) }
}

/// A value as `results.json` holds it. A grid, the table of values that a `for` or `simulate` block
/// gives, becomes an array with an object for each row.
fn to_json(value: &Value) -> Json {
    let object = |entries: &mut dyn Iterator<Item = (String, &Value)>| {
        entries.map(|(name, value)| (name, to_json(value))).collect()
    };
    match value {
        Value::Nothing => Json::Null,
        Value::Number(value) => number(*value),
        Value::Bool(flag) => json!(flag),
        Value::Text(text) => json!(text.as_str()),
        Value::Date(value) => date(*value),
        // The rule ⌊n^a⌋ for a bandwidth, written as in a script: `power(a)`.
        Value::Power(_) => json!(value.as_code()),
        Value::List(items) => items.iter().map(to_json).collect(),
        Value::Map(entries) => {
            object(&mut entries.iter().map(|(name, value)| (name.to_string(), value)))
        }
        Value::Series(series) => series_summary(series),
        Value::DataSet(data) => {
            data.columns().map(|(name, series)| (name, series_summary(series))).collect()
        }
        // The result of a built-in function, such as a test.
        Value::Record(record) => {
            object(&mut record.fields().map(|(field, value)| (field.name.to_owned(), value)))
        }
        Value::Grid(grid) => (0..grid.rows)
            .map(|row| -> Json {
                object(&mut grid.columns().map(|column| (column.name.clone(), &column.values[row])))
            })
            .collect(),
        // A table keeps its caption and rows, and a figure its caption and number of panels.
        Value::Table(table) => table.summary(),
        Value::Figure(figure) => figure.summary(),
    }
}

/// The label (name), length, first and last date, mean, standard deviation and range of a series.
/// Missing values, which are NaN, are counted and otherwise left out.
fn series_summary(series: &Series) -> Json {
    let present = || series.values().iter().copied().filter(|value| !value.is_nan());
    let (mut count, mut min, mut max) = (0_usize, f64::INFINITY, f64::NEG_INFINITY);
    for value in present() {
        count += 1;
        min = if value < min { value } else { min };
        max = if value > max { value } else { max };
    }
    // Dividing by the largest magnitude keeps the sums from overflowing.
    let scale = min.abs().max(max.abs()).max(f64::MIN_POSITIVE);
    let mean = present().map(|value| value / scale).sum::<f64>() / count as f64;
    let variance = present().map(|value| (value / scale - mean).powi(2)).sum::<f64>()
        / (count.max(2) - 1) as f64;
    // A mean that is negligible beside the values, as that of residuals is, is rounding noise. It
    // is stored as 0, or it would show in every diff.
    let mean = if mean.abs() < 1e-10 { 0.0 } else { mean * scale };
    let mut summary = Map::new();
    if !series.label().is_empty() {
        summary.insert("label".into(), json!(series.label().as_str()));
    }
    summary.insert("n".into(), json!(series.len()));
    if count < series.len() {
        summary.insert("missing".into(), json!(series.len() - count));
    }
    for (name, index) in [("start", 0), ("end", series.len() - 1)] {
        summary.insert(name.into(), date(series.date(index)));
    }
    for (name, value) in
        [("mean", mean), ("sd", variance.sqrt() * scale), ("min", min), ("max", max)]
    {
        summary.insert(name.into(), number(value));
    }
    summary.into()
}

/// The names of the scripts and data files whose hashes in `world` differ from those that the
/// stored `results` of `script` record. `world` is the file system, real or fake. A script's hash
/// ignores the kind of line end, and a file that cannot be read counts as changed.
pub(super) fn changed_inputs(world: &dyn World, script: &Path, results: &Json) -> Vec<String> {
    let mut changed = Vec::new();
    for kind in ["scripts", "data"] {
        for (name, stored_hash) in results["inputs"][kind].as_object().into_iter().flatten() {
            let path = script.with_file_name(name);
            let current_hash = match kind {
                "scripts" => world.read_script(&path).map(|text| text_hash(text.as_bytes())),
                _ => world.read_data(&path).map(|bytes| hash(&bytes)),
            };
            if !current_hash.is_ok_and(|current_hash| *stored_hash == current_hash) {
                changed.push(name.clone());
            }
        }
    }
    changed
}
