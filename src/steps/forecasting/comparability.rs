//! Checks that backtests which are set against each other forecast the same thing.

use std::collections::HashMap;

use super::backtest::BACKTEST_RESULT;
use super::forecast::field;
use crate::stats::Warning;
use crate::steps::prelude::*;

/// What a backtest forecast.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    /// The series, on the dates that were forecast.
    pub(super) observed: &'a Series,
    pub(super) horizon: usize,
}

impl<'a> Target<'a> {
    /// `None` if the value is no backtest.
    pub(super) fn of(value: &'a Value) -> Option<Self> {
        let record = value.as_record().filter(|record| record.is(&BACKTEST_RESULT))?;
        Some(Self {
            observed: record.series_of(FieldRole::Observed)?,
            horizon: field(record, "horizon").ok()?,
        })
    }

    pub(super) fn other_series(&self, other: &Self) -> Option<Warning> {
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

    pub(super) fn other_horizon(&self, other: &Self) -> Option<Warning> {
        (self.horizon != other.horizon).then(|| {
            let message = format!(
                "the backtests have different horizons, {} and {}, so their errors cannot be compared",
                self.horizon, other.horizon
            );
            Warning::new(Caution::UnlikeForecasts, message).hint("give them the same `horizon`")
        })
    }

    fn other_dates(&self, other: &Self) -> Option<Warning> {
        let [first, second] = [self.observed, other.observed];
        (!first.has_dates_of(second)).then(|| {
            let message = format!(
                "the backtests cover different dates, {} and {}, so their errors cannot be compared",
                first.extent(),
                second.extent()
            );
            Warning::new(Caution::UnlikeForecasts, message)
                .hint("give them the same `start`, and series that end together")
        })
    }

    fn mismatch(&self, other: &Self) -> Option<Warning> {
        self.other_series(other)
            .or_else(|| self.other_horizon(other))
            .or_else(|| self.other_dates(other))
    }

    fn overlaps(&self, other: &Self) -> bool {
        let (first, last) = (other.observed.date(0), other.observed.date(other.observed.len() - 1));
        self.observed.between(first, last).is_ok_and(|shared| !shared.is_empty())
    }
}

/// A warning if some of these results are backtests that cannot be compared.
pub(crate) fn unlike_backtests<'a>(results: impl Iterator<Item = &'a Value>) -> Option<Warning> {
    let mut targets = results.filter_map(Target::of);
    let first = targets.next()?;
    targets.find_map(|target| first.mismatch(&target))
}

/// A warning if a grid's backtests cannot be compared within a row, or along an axis that does not
/// itself name the difference. `cells` are the names that its table shows, if the script gave them.
pub(crate) fn unlike_backtests_in(grid: &Grid, cells: Option<&[String]>) -> Option<Warning> {
    let holds_backtests = |column: &&Column| column.values.iter().any(|v| Target::of(v).is_some());
    // A result of another kind, such as a test, has its own checks. A plain number may be an RMSE.
    let may_show_errors = |path: &String| {
        let column = grid.column(path.split('.').next().unwrap_or_default());
        column.is_some_and(|column| {
            holds_backtests(&column) || column.values.iter().any(|v| v.as_number().is_some())
        })
    };
    if cells.is_some_and(|cells| !cells.iter().any(may_show_errors)) {
        return None;
    }
    let columns: Vec<&Column> = grid.columns().filter(holds_backtests).collect();
    let within_row =
        |row: usize| unlike_backtests(columns.iter().map(|column| &column.values[row]));
    (0..grid.rows).find_map(within_row).or_else(|| {
        let column = columns.first()?;
        (0..grid.axes.len()).find_map(|axis| along_axis(grid, column, axis))
    })
}

/// Compares each backtest with that in the last row which differs only on this axis.
fn along_axis(grid: &Grid, backtests: &Column, axis: usize) -> Option<Warning> {
    let (mut last_rows, labels) = (HashMap::new(), &grid.axes[axis].values);
    (0..grid.rows).find_map(|row| {
        let others = grid.axes.iter().enumerate().filter(|(index, _)| *index != axis);
        let key: Vec<String> = others.map(|(_, other)| other.values[row].as_code()).collect();
        let earlier = last_rows.insert(key, row)?;
        let [first, second] = [earlier, row].map(|row| Target::of(&backtests.values[row]));
        let (first, second) = first.zip(second)?;
        let [name, other_name] = [first, second].map(|target| target.observed.label());
        let is_horizon = |row: usize, target: Target| {
            entries(&labels[row]).any(|entry| entry.as_number() == Some(target.horizon as f64))
        };
        let names_dates = entries(&labels[row]).any(|entry| matches!(entry, Value::Date(_)));
        match () {
            () if name != other_name || !first.overlaps(&second) => None,
            // Unnamed series are simulated ones, which an axis of designs tells apart.
            () if name.is_empty() && first.other_series(&second).is_some() => None,
            () if first.horizon != second.horizon
                && is_horizon(earlier, first)
                && is_horizon(row, second) =>
            {
                None
            }
            () if names_dates => {
                first.other_series(&second).or_else(|| first.other_horizon(&second))
            }
            () => first.mismatch(&second),
        }
    })
}

/// The value of an axis, or its parts if it is a list or a map.
fn entries(value: &Value) -> impl Iterator<Item = &Value> {
    let of_map = if let Value::Map(entries) = value { entries.as_slice() } else { &[] };
    value.items().iter().chain(of_map.iter().map(|entry| &entry.1))
}
