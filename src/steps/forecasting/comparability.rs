//! Warns when backtests that are shown or tested side by side cannot be compared, because they
//! forecast different series, horizons or dates. A *backtest* is the result of the built-in
//! function of that name: a model's forecasts out of sample. The built-in functions `table` and
//! `diebold_mariano` call these checks.
//!
//! A *grid* is the table of results of a `for` or `simulate` block of a script. It has an *axis*
//! for each loop variable, a row for each combination of their values, and a column for each
//! variable that the block computes. An axis holds its variable's value in every row.

use std::collections::HashMap;

use super::backtest::BACKTEST_RESULT;
use super::forecast::field;
use crate::stats::Warning;
use crate::steps::prelude::*;

/// What a backtest tried to predict: the series, its dates and the horizon.
#[derive(Clone, Copy)]
pub(super) struct ForecastTarget<'a> {
    /// The series, on the dates that were forecast.
    pub(super) observed: &'a Series,
    /// How many periods ahead the forecasts were made.
    pub(super) horizon: usize,
}

impl<'a> ForecastTarget<'a> {
    /// The target of `value`, or `None` if the value is not a backtest.
    pub(super) fn of(value: &'a Value) -> Option<Self> {
        let record = value.as_record().filter(|record| record.is(&BACKTEST_RESULT))?;
        Some(Self {
            observed: record.series_of(FieldRole::Observed)?,
            horizon: field(record, "horizon").ok()?,
        })
    }

    /// A warning if the two backtests forecast different series: ones that differ in frequency, or
    /// in their value on some date that they share. The names serve only for the message.
    pub(super) fn series_mismatch(&self, other: &Self) -> Option<Warning> {
        (!self.observed.agrees_with(other.observed)).then(|| {
            let [first, second] = [self, other].map(|target| target.observed.name().text().clone());
            let names = match first.is_empty() || second.is_empty() || first == second {
                true => String::new(),
                false => format!(", {first} and {second}"),
            };
            let message = format!(
                "the backtests forecast different series{names}, so their errors cannot be compared"
            );
            Warning::new(Caution::UnlikeForecasts, message).hint(
                "backtest one series; a model can transform its argument, and turn its forecast back",
            )
        })
    }

    /// A warning if the two backtests have different horizons.
    pub(super) fn horizon_mismatch(&self, other: &Self) -> Option<Warning> {
        (self.horizon != other.horizon).then(|| {
            let message = format!(
                "the backtests have different horizons, {} and {}, so their errors cannot be compared",
                self.horizon, other.horizon
            );
            Warning::new(Caution::UnlikeForecasts, message).hint("give them the same `horizon`")
        })
    }

    /// A warning if the two backtests cover different dates.
    fn dates_mismatch(&self, other: &Self) -> Option<Warning> {
        let [first, second] = [self.observed, other.observed];
        (!first.has_dates_of(second)).then(|| {
            let message = format!(
                "the backtests cover different dates, {} and {}, so their errors cannot be compared",
                first.describe_span(),
                second.describe_span()
            );
            Warning::new(Caution::UnlikeForecasts, message)
                .hint("give them the same `start`, and series that end together")
        })
    }

    /// A warning of the first difference between the two: in the series, the horizon or the dates.
    fn mismatch(&self, other: &Self) -> Option<Warning> {
        self.series_mismatch(other)
            .or_else(|| self.horizon_mismatch(other))
            .or_else(|| self.dates_mismatch(other))
    }

    /// True if the two backtests have any date in common.
    fn overlaps(&self, other: &Self) -> bool {
        let (first, last) = (other.observed.date(0), other.observed.date(other.observed.len() - 1));
        self.observed.indices_between(first, last).is_ok_and(|shared| !shared.is_empty())
    }
}

/// A warning if some of these results are backtests that cannot be compared.
pub(crate) fn incomparable_backtests_warning<'a>(
    results: impl Iterator<Item = &'a Value>,
) -> Option<Warning> {
    let mut targets = results.filter_map(ForecastTarget::of);
    let first = targets.next()?;
    targets.find_map(|target| first.mismatch(&target))
}

/// A warning if the backtests in a grid cannot be compared within a row, or along an axis whose
/// values do not explain the difference.
///
/// `cells` are the columns or their fields that the script asked its table to show, such as
/// "model.rmse", if it named any. There is no warning if none of them can be a measure of forecast
/// errors.
pub(crate) fn incomparable_grid_warning(grid: &Grid, cells: Option<&[String]>) -> Option<Warning> {
    let holds_backtests = |column: &&GridColumn| {
        column.values.iter().any(|value| ForecastTarget::of(value).is_some())
    };
    // A result of another kind, such as a test, has its own checks. A plain number may be an RMSE.
    let may_show_errors = |path: &String| {
        let column = grid.column(path.split('.').next().unwrap_or_default());
        column.is_some_and(|column| {
            holds_backtests(&column)
                || column.values.iter().any(|value| value.as_number().is_some())
        })
    };
    if cells.is_some_and(|cells| !cells.iter().any(may_show_errors)) {
        return None;
    }
    let columns: Vec<&GridColumn> = grid.columns().filter(holds_backtests).collect();
    let within_row = |row: usize| {
        incomparable_backtests_warning(columns.iter().map(|column| &column.values[row]))
    };
    (0..grid.rows).find_map(within_row).or_else(|| {
        // The backtests within each row match, so the first column stands for them all.
        let column = columns.first()?;
        (0..grid.axes.len()).find_map(|axis| mismatch_along_axis(grid, column, axis))
    })
}

/// Compares each backtest in a column with the one in the nearest earlier row that differs only on
/// this `axis`, and gives the first warning. A difference that the script evidently intends, or
/// that the axis shows to the reader of the table, is not warned of.
fn mismatch_along_axis(grid: &Grid, backtests: &GridColumn, axis: usize) -> Option<Warning> {
    let settings = &grid.axes[axis].values;
    // For each combination of the values of the other axes, the latest row that had it.
    let mut last_rows = HashMap::new();
    (0..grid.rows).find_map(|row| {
        let others = grid.axes.iter().enumerate().filter(|(index, _)| *index != axis);
        let key: Vec<String> = others.map(|(_, other)| other.values[row].as_code()).collect();
        let earlier = last_rows.insert(key, row)?;
        let [first, second] = [earlier, row].map(|row| ForecastTarget::of(&backtests.values[row]));
        let (first, second) = first.zip(second)?;
        // A label says which data a series came from, such as "GDP". Unlike the displayed name, it
        // stays the same under transforms such as a logarithm.
        let [label, other_label] = [first, second].map(|target| target.observed.label());
        // Whether the axis's value in this row is, or contains, the backtest's horizon.
        let is_horizon = |row: usize, target: ForecastTarget| {
            parts_of(&settings[row]).any(|entry| entry.as_number() == Some(target.horizon as f64))
        };
        let has_date = parts_of(&settings[row]).any(|entry| matches!(entry, Value::Date(_)));
        // Other variables, or periods that do not overlap, are taken to be separate comparisons.
        let is_other_data = label != other_label || !first.overlaps(&second);
        // Series without labels are simulated, and an axis may well vary the process behind them.
        let is_other_simulation = || label.is_empty() && first.series_mismatch(&second).is_some();
        let axis_gives_horizons = || {
            first.horizon != second.horizon && is_horizon(earlier, first) && is_horizon(row, second)
        };
        if is_other_data || is_other_simulation() || axis_gives_horizons() {
            None
        } else if has_date {
            // An axis of dates explains a difference in the dates forecast, and nothing else.
            first.series_mismatch(&second).or_else(|| first.horizon_mismatch(&second))
        } else {
            first.mismatch(&second)
        }
    })
}

/// The items of a list, or else the value itself. A map is followed by the values of its entries.
fn parts_of(value: &Value) -> impl Iterator<Item = &Value> {
    let entries = if let Value::Map(entries) = value { entries.as_slice() } else { &[] };
    value.items().iter().chain(entries.iter().map(|(_, part)| part))
}
