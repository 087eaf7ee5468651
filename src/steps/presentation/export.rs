//! The built-in function `export`, with which a script saves series as a CSV file.
//!
//! The function writes nothing itself. It checks the series and returns them under their column
//! heads, in a field that is marked `as ExportedSeries`. The `report` module writes a file for each
//! result with such a field, and names it after the script's variable (*binding*) that holds the
//! result. A *data set* is the named series of one loaded file.
//!
//! `step!` declares the arguments and `record!` the result, and the doc comments in both are the
//! manual's text. `Rest` takes any number of arguments.

use std::collections::{HashMap, HashSet};

use crate::steps::loading::warn_of_omissions;
use crate::steps::prelude::*;
use crate::value::Entries;

record! {
    EXPORT_RESULT: Export("series for a file", "Exported series") {
        /// The series, by the headings of their columns.
        exported: Entries as ExportedSeries,
        /// The number of series.
        count: usize => "Series",
    }
}

step! {
    /// Writes series to a CSV file.
    ///
    /// The line `NAME = export(…)` writes `data/NAME.csv` in the script's output folder.
    ///
    /// The file has a column of dates, and one for each series with all its digits. A series is
    /// blank on the dates that it lacks. If a column's heading repeats another, or is `date` or
    /// `observation`, a number is added to it, as in `value (2)`. The step `load` reads the file
    /// back unchanged.
    EXPORT: fn export(ExportArgs {
        /// Series, lists of them, a data set, or `{heading: series, …}`.
        series: Rest<&'a Value>,
    }) -> Export;
    example: r#"fit = sample_data("Nile") |> breaks
regimes = export({fitted: fit.fitted, residuals: fit.residuals})"#;
}

/// The series of one file, under heads of which no two are the same.
#[derive(Default)]
struct ExportedColumns {
    series: Vec<(String, Series)>,
    heads: HashSet<String>,
    /// For each name that has repeated, the last number that was tried after it.
    last_numbers: HashMap<String, usize>,
}

impl ExportedColumns {
    /// Adds a series under `name`, or under "name (2)" and so on if that head is taken or is
    /// reserved for dates.
    fn add(&mut self, name: &str, series: &Series) {
        let mut head = name.to_owned();
        while ["date", "observation"].contains(&head.as_str()) || !self.heads.insert(head.clone()) {
            let number = self.last_numbers.entry(name.to_owned()).or_insert(1);
            *number += 1;
            head = format!("{name} ({number})");
        }
        self.series.push((head, series.clone()));
    }
}

/// Adds every series within the value. `head` is the name that an enclosing map or data set gave
/// it.
fn gather(value: &Value, head: Option<&str>, columns: &mut ExportedColumns) -> StepResult<()> {
    match value {
        Value::Series(series) => {
            let name = series.name().text().to_string();
            columns.add(head.unwrap_or(if name.is_empty() { "value" } else { &name }), series);
            Ok(())
        }
        Value::List(items) => items.iter().try_for_each(|item| gather(item, head, columns)),
        Value::Map(entries) => {
            entries.iter().try_for_each(|(key, value)| gather(value, Some(&key.as_str()), columns))
        }
        Value::DataSet(data) => data.columns().try_for_each(|(name, series)| {
            gather(&Value::Series(series.clone()), Some(name), columns)
        }),
        other => {
            let error = StepError::new(format!("`export` writes series, not {}", other.describe()));
            let hint = "name a series of a result, such as `.residuals`; a `table` has a CSV file of its own";
            Err(error.hint(hint).at("series"))
        }
    }
}

fn export(call: &mut Call, args: ExportArgs) -> StepResult<Export> {
    let mut columns = ExportedColumns::default();
    for value in &args.series.0 {
        // This warns of any columns of a data set that could not be read, and so are left out.
        warn_of_omissions(call, value);
        gather(value, None, &mut columns)?;
    }
    let columns = columns.series;
    let Some((first, frequency)) = columns.first().map(|(head, series)| (head, series.frequency()))
    else {
        return Err(StepError::new("there is no series to export").at("series"));
    };
    if let Some((head, other)) = columns.iter().find(|(_, series)| series.frequency() != frequency)
    {
        let message = format!(
            "`{first}` is {}, but `{head}` is {}",
            frequency.name(),
            other.frequency().name()
        );
        return Err(StepError::new(message).hint("export each on its own").at("series"));
    }
    let count = columns.len();
    let all_series: Vec<&Series> = columns.iter().map(|(_, series)| series).collect();
    // The series share one column of dates. So they are converted to the first time zone among
    // them, with a warning if their zones leave it in doubt which dates belong together.
    call.warnings.extend(crate::steps::time_zone_warning(all_series.iter().copied()));
    let on_one_clock = Series::on_one_clock(&all_series)?.into_iter().map(Value::Series);
    let entries = columns.into_iter().map(|(head, _)| Text::plain(head)).zip(on_one_clock);
    Ok(Export { exported: Entries(entries.collect()), count })
}
