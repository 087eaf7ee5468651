//! The built-in function `summary_table`, which makes a table of descriptive statistics for some
//! series.
//!
//! Each series becomes a map from the names of the statistics to their values, and
//! `table_of_results` sets the maps out as rows. A missing value is NaN. A *data set* is the named
//! series of one file.
//!
//! `step!` declares the function and its arguments, and the doc comments in it are the manual's
//! text. Its *house style* is the user's settings for all tables. `choice!` declares an enum with
//! the words by which a script names its variants.

use std::sync::Arc;

use super::arguments::{Decimals, Significant, Width, digits, items, placement};
use crate::document::{Float, ResultTable, RichText};
use crate::layout::labels::{Labels, of_key};
use crate::layout::{CellsAs, ComparedValue, PerCell, TableOptions, table_of_results};
use crate::stats;
use crate::stats::numeric::sort_ascending;
use crate::steps::loading::warn_of_omissions;
use crate::steps::prelude::*;

choice!(enum SummaryStatistic {
    "n" => N, "missing" => Missing, "start" => Start, "end" => End, "mean" => Mean, "sd" => Sd,
    "min" => Min, "median" => Median, "max" => Max, "skewness" => Skewness, "kurtosis" => Kurtosis,
    "autocorrelation" => Autocorrelation,
});

step! {
    /// A table of summary statistics, with a row for each series.
    ///
    /// Missing values are left out, with a note. The standard deviation divides by n − 1. Skewness and
    /// kurtosis are the plain moment ratios, so that a normal variable has 0 and 3. The autocorrelation
    /// is that at lag 1. A statistic that a series does not have is left blank.
    SUMMARY_TABLE: fn summary_table(SummaryArgs {
        /// Series, lists of them, a data set, or `{label: series, …}`.
        series: Rest<&'a Value>,
        /// The statistics to show, in order.
        cells: OneOrMany<SummaryStatistic> = r#"["n", "start", "end", "mean", "sd", "min", "median", "max"]"#,
        /// The decimals, or `{statistic: decimals, …}`. Left out, the house style decides.
        digits: PerCell<Decimals>,
        /// Text to print in place of the name of a statistic or a series, as `{name: label, …}`. A
        /// name that does not occur is ignored.
        labels: Labels,
        /// The caption, in Markdown, with LaTeX mathematics between dollar signs.
        caption: RichText = r#""Summary statistics""#,
        /// A note to go under the table, or a list of them.
        notes: Option<OneOrMany<RichText>>,
        /// Significant digits in place of decimals, or `{name: digits, …}` for some cells. Giving
        /// `digits` for the same cells is an error, but a map in one makes exceptions to a number
        /// in the other.
        significant: PerCell<Significant>,
        /// The width to lay it out for, in centimetres. Left out, the house style decides.
        width: Option<Width>,
        /// The placement in a LaTeX manuscript: in one column (`"column"`), across two (`"wide"`),
        /// sideways on a page of its own (`"landscape"`), or without a float or a caption, as for a
        /// slide (`"none"`). The default is `"column"`, or `"wide"` if the house style has columns
        /// and it does not fit in one.
        float: Option<Float>,
    }) -> ResultTable;
    example: r#"summary = summary_table({"Unemployment": sample_data("UNRATE"), "Federal funds rate": sample_data("FEDFUNDS")}, digits: 2)"#;
}

fn summary_table(call: &mut Call, args: SummaryArgs) -> StepResult<ResultTable> {
    // A data set is described without its unreadable columns, which calls for a warning.
    args.series.0.iter().for_each(|value| warn_of_omissions(call, value));
    let mut rows = Vec::new();
    let mut notes = items(args.notes);
    let mut has_gaps = false;
    for (label, value) in args
        .series
        .0
        .iter()
        .map(|value| labelled(value, &args.labels))
        .collect::<StepResult<Vec<_>>>()?
        .concat()
    {
        let Value::Series(series) = value else {
            let message = format!("`summary_table` describes series, not {}", value.describe());
            return Err(StepError::new(message).at("series"));
        };
        let sample = SummarySample::new(&series);
        has_gaps |= sample.sorted.len() < series.len();
        // The key of a statistic is the word by which a script names it, such as "sd".
        let field = |&statistic: &SummaryStatistic| {
            (statistic.into_value().label(), sample.value(statistic))
        };
        // A `ComparedValue` is one row of the table, with its heading.
        rows.push(ComparedValue::new(
            label,
            Value::Map(Arc::new(args.cells.0.iter().map(field).collect())),
        ));
    }
    notes.extend(has_gaps.then(|| RichText::plain("Missing values are left out.")));
    let options = TableOptions {
        // Each statistic gets a column.
        cells_as: Some(CellsAs::Columns),
        digits: digits(args.digits, args.significant)?,
        placement: placement(args.width, args.float),
        labels: args.labels,
        caption: Some(args.caption),
        notes,
        ..TableOptions::default()
    };
    table_of_results(&rows, None, &options)
}

/// Flattens a list, a data set or `{label: value, …}` into its values, each with its label if it
/// has one. Any other value stands alone. The label is a map's key, a column's name, or the name
/// that a series carries. `labels` are the script's replacements for the last two. `plot` uses this
/// too.
pub(super) fn labelled(
    value: &Value,
    labels: &Labels,
) -> StepResult<Vec<(Option<RichText>, Value)>> {
    Ok(match value {
        Value::List(items) => items
            .iter()
            .map(|item| labelled(item, labels))
            .collect::<StepResult<Vec<_>>>()?
            .concat(),
        Value::Map(entries) => {
            let entry = |(key, value): &(Text, Value)| Ok((Some(of_key(key)?), value.clone()));
            entries.iter().map(entry).collect::<StepResult<_>>()?
        }
        Value::DataSet(data) => {
            let label = |name| labels.given(name).unwrap_or_else(|| RichText::plain(name));
            data.columns()
                .map(|(name, series)| (Some(label(name)), Value::Series(series.clone())))
                .collect()
        }
        Value::Series(series) if !series.label().is_empty() => {
            vec![(Some(labels.value(value)?), value.clone())]
        }
        other => vec![(None, other.clone())],
    })
}

/// A series, with those of its values that are not missing in increasing order.
struct SummarySample<'a> {
    series: &'a Series,
    sorted: Vec<f64>,
}

impl<'a> SummarySample<'a> {
    fn new(series: &'a Series) -> Self {
        let mut sorted: Vec<f64> =
            series.values().iter().copied().filter(|value| !value.is_nan()).collect();
        sort_ascending(&mut sorted);
        Self { series, sorted }
    }

    /// The value of one statistic, or `Nothing` if it is undefined for this series.
    fn value(&self, statistic: SummaryStatistic) -> Value {
        let (series, sorted, n) = (self.series, &self.sorted, self.sorted.len());
        let number = match statistic {
            SummaryStatistic::N => n as f64,
            SummaryStatistic::Missing => (series.len() - n) as f64,
            SummaryStatistic::Start => return series.date(0).into_value(),
            SummaryStatistic::End => return series.date(series.len() - 1).into_value(),
            _ if n == 0 => f64::NAN,
            SummaryStatistic::Mean => stats::numeric::mean(sorted),
            SummaryStatistic::Min => sorted[0],
            SummaryStatistic::Median => sorted[(n - 1) / 2].midpoint(sorted[n / 2]),
            SummaryStatistic::Max => sorted[n - 1],
            // These ratios would describe only the rounding errors of a constant series.
            SummaryStatistic::Skewness
            | SummaryStatistic::Kurtosis
            | SummaryStatistic::Autocorrelation
                if series.is_constant_but_for_rounding() =>
            {
                f64::NAN
            }
            SummaryStatistic::Sd if n > 1 && self.range() == 0.0 => 0.0,
            // `moment` is in units of the range, so the standard deviation is scaled back by it.
            SummaryStatistic::Sd => {
                self.range() * (self.moment(2) * n as f64 / (n as f64 - 1.0)).sqrt()
            }
            SummaryStatistic::Skewness => self.moment(3) / libm::pow(self.moment(2), 1.5),
            SummaryStatistic::Kurtosis => self.moment(4) / libm::pow(self.moment(2), 2.0),
            SummaryStatistic::Autocorrelation => {
                stats::autocorrelations(series.values(), 1).map_or(f64::NAN, |first| first[0])
            }
        };
        Some(number).filter(|number| number.is_finite()).into_value()
    }

    fn range(&self) -> f64 {
        self.sorted[self.sorted.len() - 1] - self.sorted[0]
    }

    /// The central moment of this order, with divisor n, of the values divided by their range. That
    /// division keeps the powers from overflowing.
    fn moment(&self, order: usize) -> f64 {
        let (mean, range) = (stats::numeric::mean(&self.sorted), self.range());
        let power =
            |value: &f64| std::iter::repeat_n((value - mean) / range, order).product::<f64>();
        self.sorted.iter().map(power).sum::<f64>() / self.sorted.len() as f64
    }
}
