//! The built-in function `table`, which makes a table of a grid or of several results.
//!
//! A *grid* is the value of a `for` or `simulate` loop. It has a row for each combination of the
//! loop variables (*axes*), and a column for each axis and for each variable computed in the loop
//! (*binding*). A *result* (`Record`) is a value with named fields, such as a test. A *term* is one
//! regressor of a model.
//!
//! This file converts the arguments into `layout::TableOptions`, and `layout` arranges the table.
//! `step!` declares the function and its arguments, and the doc comments in it are the manual's
//! text. Its *house style* is the user's settings for all tables. `Rest` takes all the remaining
//! unnamed arguments, and `PerCell` is one setting for the whole table or one for each quantity
//! shown. `FromValue` converts a script's value into an argument, whose type in the script language
//! is `TYPE`.

use super::arguments::{
    Decimals, Names, Significant, Width, digits, items, names, placement, refuse_without_grid,
};
use crate::document::{Float, ResultTable, RichText};
use crate::layout::labels::{Labels, of_key};
use crate::layout::{
    CellsAs, ComparedValue, Indicator, Mark, PerCell, TableOptions, table_of_grid,
    table_of_periods, table_of_results,
};
use crate::stats::numeric::check_level;
use crate::steps::forecasting::{incomparable_backtests_warning, incomparable_grid_warning};
use crate::steps::prelude::*;

// The words by which a script names the variants of `CellsAs`, for the argument `cells_as`.
choice!(CellsAs { "columns" => Columns, "column_groups" => ColumnGroups, "rows" => Rows, "panels" => Panels });

/// The argument `beneath` or `beside`: the names of up to three numbers to put in brackets by a
/// cell, such as its p-value. The word "none" stands for no name.
struct Extras(Vec<String>);

impl FromValue<'_> for Extras {
    const TYPE: Type = OneOrMany::<&Text>::TYPE;
    fn from_value(value: &Value) -> StepResult<Self> {
        let names = OneOrMany::<&Text>::from_value(value)?.0;
        if names.len() > 3 {
            return Err(format!("must name at most three things, not {}", names.len()).into());
        }
        Ok(Self(names.iter().map(ToString::to_string).filter(|name| name != "none").collect()))
    }
}

/// The argument `mark`, which highlights the table's cells where a true/false column of the grid is
/// true. One column alone gives bold type. `{sign: column, …}` gives each sign as a superscript.
struct Marks(Vec<Mark>);

impl FromValue<'_> for Marks {
    const TYPE: Type = Type::OneOf(&[Type::Column, Type::Map]);
    fn from_value(value: &Value) -> StepResult<Self> {
        let mark = |sign: Option<&Text>, column: &Value| -> StepResult<Mark> {
            let column = ColumnName::from_value(column)?.0.to_string();
            Ok(Mark { column, sign: sign.map(RichText::parse).transpose()? })
        };
        let marks = match value {
            Value::Map(entries) => {
                entries.iter().map(|(sign, column)| mark(Some(sign), column)).collect()
            }
            other => mark(None, other).map(|mark| vec![mark]),
        };
        marks.map(Self)
    }
}

/// The argument `indicate`: `{label: terms, …}`. Each entry replaces the coefficients of its terms
/// by one row that says "yes" or "no" for whether a model includes them.
struct Indicators(Vec<Indicator>);

impl FromValue<'_> for Indicators {
    const TYPE: Type = Type::Map;
    fn from_value(value: &Value) -> StepResult<Self> {
        let row = |(label, terms): &(Text, Value)| {
            // `items` gives the items of a list, or else the value alone, so this flattens two
            // levels.
            let members: Vec<Value> =
                terms.items().iter().flat_map(Value::items).cloned().collect();
            match members.iter().find(|member| !matches!(member, Value::Series(_) | Value::Text(_)))
            {
                Some(other) => Err(format!(
                    "must give regressors or their names for `{label}`, not {}",
                    other.describe()
                )
                .into()),
                None => Ok(Indicator { label: of_key(label)?, members }),
            }
        };
        MapArg::from_value(value)?.0.iter().map(row).collect::<StepResult<_>>().map(Self)
    }
}

step! {
    /// A table of a grid, or of several results side by side.
    ///
    /// A grid is the result of a `for` or `simulate` block. Say which of its loop variables (axes)
    /// label the `rows` and the `columns`, and which of its bindings fill the `cells`. In a cell, a
    /// test shows its statistic with significance stars, and an estimate shows its value with the
    /// standard error beneath. A model with breaks shows their dates, and a random binding of a
    /// simulation shows its mean.
    ///
    /// For results, write `table(first, second)`, or `table({"Label": first, "Other": second})` to
    /// name them. Regressions get a column each, with their coefficients matched by name.
    ///
    /// Notes that explain the stars, the brackets and the dates are added for you.
    TABLE: fn table(TableArgs {
        /// One grid, or the results to show. Give results one by one, as a list, or as
        /// `{label: result, …}`. Without a grid, `rows`, `columns`, `panels` and `mark` are errors.
        contents: Rest<&'a Value>,
        /// The grid's variables whose values label the rows, outermost first. The default is the
        /// axes that no other argument uses. It is an error if two different values fall in one
        /// cell.
        rows: Names<'a>,
        /// The grid's variables whose values label the columns, outermost first.
        columns: Names<'a>,
        /// What fills the cells: bindings, or their fields as in `"test.p_value"`. The default is
        /// every binding that a cell can show. Without a grid, the fields of the results to show.
        cells: Names<'a>,
        /// The grid's variables by which to split the rows into titled panels, one for each value.
        panels: Names<'a>,
        /// How to arrange several `cells`. `"columns"`, the default for a grid, puts them side by
        /// side under each column heading. `"column_groups"` gives each its own group of columns,
        /// `"rows"` its own row, and `"panels"` its own panel. Without a grid, it says whether the
        /// fields of the results are `"columns"` or `"rows"`.
        cells_as: Option<CellsAs>,
        /// The decimals, or `{name: decimals, …}` for some cells. Left out, the house style
        /// decides.
        digits: PerCell<Decimals>,
        /// What stands under each cell in brackets: a field such as `"p_value"`, a binding,
        /// `"interval"`, a list of up to three of these, or `"none"`. `{name: field, …}` chooses
        /// separately for each binding in `cells`. By default an estimate has its standard error.
        beneath: PerCell<Extras>,
        /// What stands beside each cell, on the same line. It takes the same values as `beneath`.
        beside: PerCell<Extras>,
        /// Whether significant results get stars.
        stars: bool = "true",
        /// The name of a true/false binding: cells are set in bold where it is true.
        /// `{BIC: "chosen"}` instead adds the superscript BIC where the binding `chosen` is true.
        mark: Option<Marks>,
        /// Text to print in place of a variable's name, a field, a regressor or a value, as in
        /// `{k: "Breaks"}`. A name that does not occur is ignored.
        labels: Labels,
        /// The caption, in Markdown, with LaTeX mathematics between dollar signs.
        caption: Option<RichText>,
        /// A note to go under the table, or a list of them.
        notes: Option<OneOrMany<RichText>>,
        /// Significant digits in place of decimals, or `{name: digits, …}` for some cells. Giving
        /// `digits` for the same cells is an error, but a map in one makes exceptions to a number
        /// in the other.
        significant: PerCell<Significant>,
        /// The coverage of the coefficients' confidence intervals, with `beneath: "interval"`; 0.95
        /// if left out. It is an error if no such interval is shown.
        level: Option<f64>,
        /// Replaces a group of coefficients by one row that says "yes" or "no" for each model, as
        /// in `{"Seasonal dummies": "Quarter*"}`. Give the regressors themselves or their names.
        /// `"Quarter*"` means all names that start with "Quarter".
        indicate: Option<Indicators>,
        /// The width to lay it out for, in centimetres. Left out, the house style decides.
        width: Option<Width>,
        /// The placement in a LaTeX manuscript: in one column (`"column"`), across two (`"wide"`),
        /// sideways on a page of its own (`"landscape"`), or without a float or a caption, as for a
        /// slide (`"none"`). The default is `"column"`, or `"wide"` if the house style has columns
        /// and it does not fit in one.
        float: Option<Float>,
        /// Whether to mark with ‡ each cell whose test, estimate or fit has a warning, even one
        /// that the script accepts. A note names the warnings. A cell must hold the result itself
        /// or one field of it, and not a number computed from that.
        doubts: bool = "false",
    }) -> ResultTable;
    example: r#"nile = sample_data("Nile")
tests = for k in 0..2, m in [10, 20] {
  test = nile |> breaks(count: k) |> lobato_robinson(bandwidth: m)
}
tests_table = tests |> table(rows: "m", columns: "k", cells: "test", digits: 2, caption: "Tests of $d = 0$")"#;
}

fn table(call: &mut Call, args: TableArgs) -> StepResult<ResultTable> {
    // The coverage must lie strictly between 0 and 1.
    args.level.map(check_level).transpose()?;
    let options = TableOptions {
        rows: names(args.rows),
        columns: names(args.columns).unwrap_or_default(),
        panels: names(args.panels).unwrap_or_default(),
        cells: names(args.cells),
        cells_as: args.cells_as,
        digits: digits(args.digits, args.significant)?,
        beneath: args.beneath.map(|extras| extras.0),
        beside: args.beside.map(|extras| extras.0),
        without_stars: !args.stars,
        marks: args.mark.map_or(Vec::new(), |marks| marks.0),
        marks_doubts: args.doubts,
        labels: args.labels,
        caption: args.caption,
        notes: items(args.notes),
        level: args.level,
        indicators: args.indicate.map_or(Vec::new(), |rows| rows.0),
        placement: placement(args.width, args.float),
    };
    let results = match args.contents.0.as_slice() {
        [Value::Grid(grid)] => {
            // `check_design` records the warning, if there is one. This one is for backtests
            // (models' forecasts out of sample) that concern different series, horizons or dates.
            call.check_design(|| incomparable_grid_warning(grid, options.cells.as_deref()));
            return table_of_grid(grid, &options);
        }
        // A result with `Periods`, such as a forecast, has a table of its own with a row for each
        // period.
        [Value::Record(record)] if record.has(FieldRole::Periods) => {
            return table_of_periods(record, options);
        }
        // Otherwise the table compares the values. Those of a map are headed by their keys.
        [Value::Map(entries)] => ComparedValue::named(entries)?,
        [Value::List(items)] => items.iter().map(without_label).collect(),
        all => all.iter().copied().map(without_label).collect(),
    };
    // These arguments name columns of a grid, so it is an error to give them without one.
    refuse_without_grid(call, &["rows", "columns", "panels", "mark"])?;
    for result in &results {
        let hint = match result.value {
            Value::Grid(_) => "give one grid on its own; `stack` joins several",
            Value::Series(_) | Value::DataSet(_) => {
                "`summary_table` describes series, and `plot` draws them"
            }
            _ => continue,
        };
        let message =
            format!("{} cannot stand among the results of a table", result.value.describe());
        return Err(StepError::new(message).hint(hint));
    }
    // The same warning as for a grid, if some of these results are backtests.
    call.check_design(|| {
        incomparable_backtests_warning(results.iter().map(|result| &result.value))
    });
    table_of_results(&results, options.cells.as_deref(), &options)
}

fn without_label(value: &Value) -> ComparedValue {
    ComparedValue::new(None, value.clone())
}
