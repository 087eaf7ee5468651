//! The `export` step.

use crate::steps::prelude::*;
use crate::value::Entries;

record! {
    EXPORT_RESULT: Export("series for a file", "Exported series") {
        /// The series, by the heads of their columns.
        exported: Entries,
        /// The number of series.
        count: usize => "Series",
    }
}

step! {
    /// Writes series to `data/NAME.csv` in the output folder, where `NAME` is the binding's name.
    ///
    /// The file has a column of dates, and one for each series with all its digits. A series is blank on
    /// the dates that it lacks. `load` reads the file back.
    EXPORT: fn export(ExportArgs {
        /// Series, lists of them, a data set, or `{head: series, …}`.
        series: Rest<&'a Value>,
    }) -> Export;
    example: r#"fit = sample_data("Nile") |> breaks
regimes = export({fitted: fit.fitted, residuals: fit.residuals})"#;
}

fn gather(
    value: &Value,
    head: Option<&str>,
    columns: &mut Vec<(String, Series)>,
) -> StepResult<()> {
    match value {
        Value::Series(series) => {
            let own = series.name().text().to_string();
            let stem = head.unwrap_or(if own.is_empty() { "value" } else { &own });
            let mut heads = std::iter::once(stem.to_owned())
                .chain((2..).map(|count| format!("{stem} ({count})")));
            let is_free = |head: &String| {
                !["date", "observation"].contains(&&**head)
                    && columns.iter().all(|own| own.0 != *head)
            };
            let head = heads.find(is_free).unwrap_or_default();
            columns.push((head, series.clone()));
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
    let mut columns = Vec::new();
    args.series.0.iter().try_for_each(|value| gather(value, None, &mut columns))?;
    let Some((first, frequency)) = columns.first().map(|own| (&own.0, own.1.frequency())) else {
        return Err(StepError::new("there is no series to export").at("series"));
    };
    if let Some((head, other)) = columns.iter().find(|own| own.1.frequency() != frequency) {
        let message = format!(
            "`{first}` is {}, but `{head}` is {}",
            frequency.name(),
            other.frequency().name()
        );
        return Err(StepError::new(message).hint("export each on its own").at("series"));
    }
    let count = columns.len();
    let all: Vec<&Series> = columns.iter().map(|(_, series)| series).collect();
    call.warnings.extend(crate::steps::doubtful_zones(all.iter().copied()));
    let on_one_clock = Series::on_one_clock(&all)?.into_iter().map(Value::Series);
    let entries = columns.into_iter().map(|(head, _)| Text::plain(head)).zip(on_one_clock);
    Ok(Export { exported: Entries(entries.collect()), count })
}
