//! Warns when backtests that are shown or tested side by side cannot be compared, because they
//! forecast different series, horizons or dates. A *backtest* is the result of the built-in
//! function of that name: a model's forecasts out of sample. The built-in functions `table` and
//! `diebold_mariano` call these checks.
//!
//! A *grid* is the result of a `for` or `simulate` block. It has an *axis* for each loop variable,
//! a row for each combination of their values, and a column for each name that the block binds.

use std::collections::HashMap;

use super::backtest::BACKTEST_RESULT;
use super::forecast::field;
use crate::stats::Warning;
use crate::steps::prelude::*;

/// The series, the dates and the horizon that a backtest forecast.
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

    /// A warning if the two backtests forecast different series.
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

/// A warning if the backtests in a grid cannot be compared within a row, or along an axis whose values
/// do not explain the difference.
///
/// `cells` are the names that the script asked its table to show, such as "model.rmse", if it gave any.
/// There is no warning if none of them can be a measure of forecast errors.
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
        let column = columns.first()?;
        (0..grid.axes.len()).find_map(|axis| mismatch_along_axis(grid, column, axis))
    })
}

/// Compares each backtest in a column with the one in the nearest earlier row that differs only on this
/// `axis`, and gives the first warning. A difference that the reader of the table can see gets none.
fn mismatch_along_axis(grid: &Grid, backtests: &GridColumn, axis: usize) -> Option<Warning> {
    let labels = &grid.axes[axis].values;
    // For each combination of the values of the other axes, the latest row that had it.
    let mut last_rows = HashMap::new();
    (0..grid.rows).find_map(|row| {
        let others = grid.axes.iter().enumerate().filter(|(index, _)| *index != axis);
        let key: Vec<String> = others.map(|(_, other)| other.values[row].as_code()).collect();
        let earlier = last_rows.insert(key, row)?;
        let [first, second] = [earlier, row].map(|row| ForecastTarget::of(&backtests.values[row]));
        let (first, second) = first.zip(second)?;
        let [name, other_name] = [first, second].map(|target| target.observed.label());
        let is_horizon = |row: usize, target: ForecastTarget| {
            parts_of(&labels[row]).any(|entry| entry.as_number() == Some(target.horizon as f64))
        };
        let names_dates = parts_of(&labels[row]).any(|entry| matches!(entry, Value::Date(_)));
        let is_other_subject = name != other_name || !first.overlaps(&second);
        // Unnamed series are simulated ones, which an axis of designs tells apart.
        let is_other_simulation = || name.is_empty() && first.series_mismatch(&second).is_some();
        let axis_gives_horizons = || {
            first.horizon != second.horizon && is_horizon(earlier, first) && is_horizon(row, second)
        };
        if is_other_subject || is_other_simulation() || axis_gives_horizons() {
            None
        } else if names_dates {
            // The axis explains different dates, and nothing else.
            first.series_mismatch(&second).or_else(|| first.horizon_mismatch(&second))
        } else {
            first.mismatch(&second)
        }
    })
}

/// The items of a list, the values of a map, or else the value itself.
fn parts_of(value: &Value) -> impl Iterator<Item = &Value> {
    let entries = if let Value::Map(entries) = value { entries.as_slice() } else { &[] };
    value.items().iter().chain(entries.iter().map(|(_, part)| part))
}
