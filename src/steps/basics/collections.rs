//! The built-in functions that make or count collections: `count`, `sequence`, `series` and
//! `stack`.
//!
//! A *grid* is the value of a `for` or `simulate` block: a table whose columns are its loop
//! variables (*axes*) and the variables that it computes (*bindings*). It has a row for each
//! combination of the loop variables.
//!
//! `step!` declares a built-in function, with defaults written as in a script. The doc comments
//! within it are the manual's text. Its `effects` tell the interpreter about the function:
//! `UsesDates` that it reads only the length or dates of its argument, `Constant` that it can be
//! computed before the script runs, and `Causal` that no value of its result depends on later
//! observations.

use super::describe::Numbers;
use crate::data::Calendar;
use crate::limits;
use crate::steps::NumericForm;
use crate::steps::prelude::*;
use crate::suggest::listing;

/// The argument of `count`, already reduced to its number of items, observations or rows.
struct ItemCount(usize);

from_value! { ItemCount as Type::OneOf(&[Type::List(&Type::Any), Type::Series, Type::Grid]), |_|
    Value::List(items) => Self(items.len()),
    Value::Series(series) => Self(series.len()),
    Value::Grid(grid) => Self(grid.rows),
}

step! {
    /// The number of items in a list, observations in a series, or rows in a grid.
    COUNT: fn count(CountArgs {
        /// What to count. To count the items that are true, use `sum`.
        x: ItemCount,
    }) -> usize = |args, call| {
        call.form = Some(NumericForm::Length);
        Ok(args.x.0)
    };
    effects: [UsesDates];
    example: "years = sample_data(\"Nile\") |> count\nexpect years == 100";
}

step! {
    /// A list of evenly spaced numbers.
    ///
    /// Rounding errors are removed, so three increments of 0.1 give 0.3, and not
    /// 0.30000000000000004.
    SEQUENCE: fn sequence(SequenceArgs {
        /// The first number.
        from: f64,
        /// The last number, if a whole number of increments reaches it.
        to: f64,
        /// The increment, which is negative to count down.
        by: f64 = "1",
    }) -> Vec<f64>;
    effects: [Constant];
    example: "orders = sequence(0, 0.3, by: 0.1)\nexpect orders == [0, 0.1, 0.2, 0.3]";
}

fn sequence(_: &mut Call, SequenceArgs { from, to, by, .. }: SequenceArgs) -> StepResult<Vec<f64>> {
    // The rounding error in the bounds, as a share of the increment `by`.
    let rounding = f64::EPSILON * from.abs().max(to.abs()) / by.abs();
    // The small additions keep a last item that misses `to` only by rounding.
    let steps = ((to - from) / by + 1e-9 + rounding.min(0.25)).floor();
    if !steps.is_finite() || steps < 0.0 {
        return Err(
            StepError::new(format!("steps of {by} do not lead from {from} to {to}")).at("by")
        );
    }
    // A sequence often gives the values of a loop variable, so it has the size limit of a grid.
    if steps >= limits::GRID_ROWS as f64 {
        let message = format!("a sequence may have at most {} items", limits::GRID_ROWS);
        return Err(StepError::new(message));
    }
    if steps > 0.0 && rounding > 0.25 {
        let message = format!("steps of {by} are too small to tell numbers of this size apart");
        return Err(StepError::new(message).at("by"));
    }
    // Rounds an item to twelve significant digits, or to as many as fifteen if fewer would move it
    // by a noticeable share of `by`. Adding 0.0 turns −0 into 0.
    let tidy = |number: f64| {
        let rounded = |decimals: usize| format!("{number:.decimals$e}").parse::<f64>().ok();
        let is_near = |tidy: &f64| (tidy - number).abs() <= (1e-6 + rounding) * by.abs();
        (11..15).filter_map(rounded).find(is_near).unwrap_or(number) + 0.0
    };
    // Significant digits cannot tidy an item that should be 0, such as −0.3 + 3 · 0.1.
    let item = |step: usize| match from + step as f64 * by {
        near_zero if step > 0 && near_zero.abs() < 1e-9 * by.abs() => 0.0,
        number => tidy(number),
    };
    Ok((0..=steps as usize).map(item).collect())
}

step! {
    /// A series from numbers, such as a column of a grid.
    SERIES: fn series(SeriesArgs {
        /// The values, in order of time. A series gives only its values, and not its dates. One
        /// number gives one observation.
        values: Numbers<'a>,
        /// The date of each value, in increasing order.
        dates: Option<Vec<Date>>,
        /// In place of `dates`, the date of the first value; the others follow period by period.
        /// With neither argument, the series is undated.
        start: Option<Date>,
    }) -> Series;
    effects: [Causal];
    example: "y = series([3, 1, 4, 1, 5], start: @2001Q3)\nexpect y.end == @2002Q3";
}

fn series(_: &mut Call, args: SeriesArgs) -> StepResult<Series> {
    let values = args.values.0.into_owned();
    if values.is_empty() {
        return Err(StepError::new("a series needs at least one value").at("values"));
    }
    let refuse = |message: String| Err(StepError::new(message).at("dates"));
    // A calendar gives each observation its date, and a `Regular` one has consecutive periods from
    // a start. A date's `ordinal` is its number among the periods of its frequency.
    let calendar = match (&args.dates, args.start) {
        (None, start) => start.map_or(Calendar::UNDATED, Calendar::Regular),
        (Some(_), Some(_)) => return refuse("give `dates` or `start`, not both".to_owned()),
        (Some(dates), None) if dates.len() != values.len() => {
            return refuse(format!("there are {} dates for {} values", dates.len(), values.len()));
        }
        (Some(dates), None) => {
            if let Some([a, b]) = dates
                .array_windows()
                .find(|[a, b]| a.frequency != b.frequency || a.ordinal >= b.ordinal)
            {
                return refuse(format!(
                    "the dates must rise and be of one frequency, but {b} follows {a}"
                ));
            }
            Calendar::from_ordinals(
                dates[0].frequency,
                dates.iter().map(|date| date.ordinal).collect(),
            )
        }
    };
    let dates = args.dates.as_deref().unwrap_or(args.start.as_slice());
    // The series has no label, and takes the time zone of the dates if they have one.
    Ok(Series::new(values, calendar, Text::EMPTY).in_zone_of(dates))
}

step! {
    /// The rows of several grids, one after another.
    ///
    /// The grids must have the same columns: the same loop variables (axes) and the same bindings.
    STACK: fn stack(StackArgs {
        /// The grids.
        grids: Rest<&'a Grid>,
    }) -> Grid;
    effects: [Causal];
    example: r#"
        small = for n in [10, 20] { root = sqrt(n) }
        large = for n in [100] { root = 10 }
        all = stack(small, large)
        expect all[n: 100].root == 10
    "#;
}

fn stack(_: &mut Call, args: StackArgs) -> StepResult<Grid> {
    let grids = args.grids.0;
    let names = |columns: &[GridColumn]| {
        let mut names: Vec<String> =
            columns.iter().map(|column| format!("`{}`", column.name)).collect();
        names.sort_unstable();
        listing(names, "and")
    };
    let shape = |grid: &Grid| {
        format!("the axes {} and the bindings {}", names(&grid.axes), names(&grid.bindings))
    };
    let first = *grids.first().ok_or_else(|| StepError::new("there is no grid to stack"))?;
    let have_same_names = |columns: &[GridColumn], other: &[GridColumn]| {
        columns.len() == other.len()
            && columns.iter().all(|a| other.iter().any(|b| a.name == b.name))
    };
    if let Some(other) = grids.iter().find(|grid| {
        !have_same_names(&grid.axes, &first.axes)
            || !have_same_names(&grid.bindings, &first.bindings)
    }) {
        let message = format!("one grid has {}, and another {}", shape(first), shape(other));
        return Err(StepError::new(message));
    }
    let rows = grids.iter().map(|grid| grid.rows).sum();
    if rows > limits::GRID_ROWS {
        return Err(StepError::new(format!("a grid may have at most {} rows", limits::GRID_ROWS)));
    }
    let joined = |column: &GridColumn| GridColumn {
        name: column.name.clone(),
        values: grids
            .iter()
            .filter_map(|grid| grid.column(&column.name))
            .flat_map(|part| part.values.iter().cloned())
            .collect(),
    };
    Ok(Grid::new(
        first.axes.iter().map(joined).collect(),
        first.bindings.iter().map(joined).collect(),
        rows,
    ))
}
