//! The built-in function `compare`, which measures how far a simulation lies from a published
//! table.
//!
//! The simulation is a *grid*: a table with a row for each combination of its loop variables
//! (*axes*), and a column for each variable that it computes (*bindings*). A binding that depends
//! on random draws is *simulated*, and holds a summary of its values over the replications. Any
//! other is *plain*. A *cell* is one simulated binding in one row. The published table has a row
//! for each printed *figure* (number), and other columns that say which experiment gave it.
//!
//! A *gap* is our mean less the nearest value that rounds to the printed figure, in standard errors
//! of that difference. The two *agree* if the gap is at most 3 in absolute value. A *share* is the
//! mean of a true/false variable, such as a rejection rate.
//!
//! `step!` declares the function's arguments and `record!` its result, and the doc comments in both
//! are the manual's text. In `record!`, `=>` gives a field's label in tables.

use std::collections::HashMap;

use super::matching::{self, ColumnLink, ComparedBindings, MatchedCell};
use super::published::{Published, PublishedSource};
use crate::stats::tools::comparison::{Agreement, PrintedMean, StandardisedGap};
use crate::steps::prelude::*;

/// The most decimals that a published figure is taken to have, which is all that an `f64` holds.
const MAX_DIGITS: usize = 15;

record! {
    COMPARISON: TableComparison("a comparison", "Comparison with the published table") {
        /// The number of published cells.
        count: usize => "Cells",
        /// The number of cells that agree with the printed figure, which means a gap of at most 3
        /// in absolute value.
        agreeing: usize => "Within three standard errors",
        /// The share of the cells that agree.
        share: f64 as Measurement => "Share",
        /// The largest gap in absolute value, in standard errors.
        largest_gap: f64 => "Largest gap",
        /// The mean gap, which is positive if the simulated figures tend to lie above the printed
        /// ones.
        mean_gap: f64 => "Mean gap",
        /// One row for each cell: the published columns, the simulated mean `ours`, the figure
        /// `printed`, the `std_error` of their difference, and the `gap`.
        cells: Grid,
        /// The rows of `cells` that lie beyond three standard errors.
        misses: Grid,
        /// With `by`, one row for each group: its `count`, `agreeing`, `share`, `largest_gap` and `mean_gap`.
        groups: Option<Grid>,
    }
}

step! {
    /// Compares a simulation with a published table, cell by cell, in standard errors.
    ///
    /// The published table must have a row for each printed figure. One column holds the figure,
    /// and the others say which experiment gave it, such as the sample size. Each of these other
    /// columns is matched to the simulation's axis or non-random binding of the same name, if there
    /// is one. Numbers match by value, a bandwidth such as `power(0.4)`, which means ⌊n^0.4⌋,
    /// matches its exponent 0.40, and anything else matches by its spelling. Every row must match
    /// exactly one simulated cell, and no two rows the same one, unless `across` assigns them to
    /// different bindings. Simulated cells that the table lacks are left out.
    ///
    /// A printed figure stands for all the values that round to it. A *gap* is the simulated mean
    /// less the nearest of those values, divided by a standard error that allows for the Monte
    /// Carlo error of both studies. For a share, such as a rejection rate, that standard error
    /// pools the simulated and the printed share, so it is positive even for a printed 0 or 1. For
    /// any other mean, both studies are taken to have the standard deviation of your draws. In the
    /// example, a made-up table of the nominal 5% stands in for a published one.
    COMPARE: fn compare(CompareArgs {
        /// The result of `simulate`.
        grid: &'a Grid,
        /// The file of the published table, such as a CSV file or a workbook, whose first row names
        /// the columns. A grid that holds the table will also do.
        published: PublishedSource<'a>,
        /// The name of the simulated binding whose means are compared. A list of names needs
        /// `across`.
        cells: OneOrMany<ColumnName<'a>>,
        /// The number of replications behind the published figures.
        reps: usize,
        /// The published rows to keep. `{table: ["1", "2"]}` keeps those that have 1 or 2 in the
        /// column `table`. By default all are kept.
        r#where: Option<MapArg<'a>>,
        /// If `cells` has several names, the published column that says which of them each row
        /// reports.
        across: Option<&'a Text>,
        /// Matches columns whose names differ. `{T: "n"}` matches the published column `T` to the
        /// simulation's `n`.
        rename: Option<MapArg<'a>>,
        /// The column of the printed figures; by default the last.
        column: Option<&'a Text>,
        /// The decimals to which the figures were rounded; by default the most that any of them has.
        digits: Option<usize>,
        /// Published columns by which to group the cells. The result's field `groups` then
        /// summarises each group.
        by: Option<OneOrMany<&'a Text>>,
    }) -> TableComparison;
    example: r#"size = simulate 200 for n in [64, 128] {
  reject = lobato_robinson(arfima(n)).p_value < 0.05
}
nominal = for n in [64, 128] { rejection = 0.05 }
check = size |> compare(nominal, cells: "reject", reps: 10_000, digits: 3)"#;
}

fn compare(call: &mut Call, args: CompareArgs) -> StepResult<TableComparison> {
    if args.reps == 0 {
        return Err(StepError::new("`reps` must be at least 1").at("reps"));
    }
    if args.digits.is_some_and(|digits| digits > MAX_DIGITS) {
        return Err(StepError::new(format!("`digits` must be at most {MAX_DIGITS}")).at("digits"));
    }
    let mut published = Published::read(call, args.published, args.column)?;
    published.keep(args.r#where.unwrap_or(MapArg(&[])))?;
    let bindings = bindings(&args, &published)?;
    let rename = args.rename.unwrap_or(MapArg(&[]));
    // `links` pairs published columns with the grid's columns, by name. `matches` then has, for
    // each published row, the one simulated cell with the same values in all linked columns.
    let links = matching::links(args.grid, &published, rename, bindings.across)?;
    let matches = matching::matches(args.grid, &published, &links, &bindings)?;

    let digits = args.digits.unwrap_or(published.digits.min(MAX_DIGITS));
    let mut figures = Vec::new();
    let mut gaps = Vec::new();
    for (row, cell) in published.rows.iter().zip(&matches) {
        let mean = published.figure(row)?;
        if cell.ours.is_share && !(0.0..=1.0).contains(&mean) {
            return Err(StepError::new(format!("{}: {mean} is not a share", published.place(row)))
                .hint("write a share between 0 and 1, not as a percentage")
                .at("published"));
        }
        figures.push(mean);
        gaps.push(StandardisedGap::between(
            cell.ours,
            PrintedMean { mean, digits, reps: args.reps as f64 },
        ));
    }

    let mut cells = label_columns(&published, &links, &matches, bindings.across);
    let groups = args.by.map(|by| groups(&published, &cells, &by.0, &gaps)).transpose()?;
    let results = [
        numbers("ours", matches.iter().map(|cell| cell.ours.mean)),
        numbers("printed", figures),
        numbers("std_error", gaps.iter().map(|gap| gap.std_error)),
        numbers("gap", gaps.iter().map(|gap| gap.size)),
    ];
    // A result replaces any published column of the same name.
    cells.bindings.retain(|label| results.iter().all(|result| result.name != label.name));
    cells.bindings.extend(results);
    let missed: Vec<usize> = (0..gaps.len()).filter(|&row| !gaps[row].agrees()).collect();
    let overall = Agreement::of(&gaps);
    Ok(TableComparison {
        count: overall.count,
        agreeing: overall.agreeing,
        share: overall.share(),
        largest_gap: overall.largest_gap,
        mean_gap: overall.mean_gap,
        misses: cells.select(&missed),
        cells,
        groups,
    })
}

/// The simulated bindings that `cells` names, each with its value in every row of the grid, and the
/// index of the published column that `across` names. A name may be a path such as `test.p_value`.
fn bindings(args: &CompareArgs, published: &Published) -> StepResult<ComparedBindings> {
    let across = args.across.map(|name| published.column(&name.as_str(), "across")).transpose()?;
    if across.is_none() && args.cells.0.len() != 1 {
        return Err(StepError::new("`cells` must name one binding, unless `across` is given")
            .hint("`across:` names the published column whose values are these names")
            .at("cells"));
    }
    let column = |name: &ColumnName<'_>| {
        let name = name.0.to_string();
        let values = args.grid.path(&name).map_err(|error| StepError::new(error).at("cells"))?;
        if values.iter().all(|value| matching::simulated(value).is_none()) {
            return Err(StepError::new(format!("`{name}` is not a simulated binding"))
                .hint("a gap in standard errors needs a random binding of a `simulate` block")
                .at("cells"));
        }
        Ok((name, values))
    };
    Ok(ComparedBindings {
        columns: args.cells.0.iter().map(column).collect::<Result<_, _>>()?,
        across,
    })
}

/// A grid with a row for each published figure, and all published columns but that of the figures.
/// A column that is linked to the simulation takes the simulation's values in place of the file's
/// text. Those columns, and the one with the index `across`, are the grid's axes.
fn label_columns(
    published: &Published,
    links: &[ColumnLink<'_>],
    matches: &[MatchedCell],
    across: Option<usize>,
) -> Grid {
    let mut grid = Grid::new(Vec::new(), Vec::new(), matches.len());
    for column in published.labels() {
        let link = links.iter().find(|link| link.published == column);
        let values = match link {
            Some(link) => matches
                .iter()
                .map(|matched| link.simulated.values[matched.grid_row].clone())
                .collect(),
            None => published.values(column),
        };
        let is_axis = link.is_some() || across == Some(column);
        let columns = if is_axis { &mut grid.axes } else { &mut grid.bindings };
        columns.push(GridColumn { name: published.names[column].clone(), values });
    }
    grid
}

/// A grid that summarises the gaps for each combination of the values of the columns `by`. `cells`
/// is the result of `label_columns`, and so lacks the column of the figures.
fn groups(
    published: &Published,
    cells: &Grid,
    by: &[&Text],
    gaps: &[StandardisedGap],
) -> StepResult<Grid> {
    let mut axes = Vec::new();
    for name in by {
        published.column(&name.as_str(), "by")?;
        let figures = || StepError::new(format!("`{name}` holds the printed figures")).at("by");
        axes.push(cells.column(&name.as_str()).ok_or_else(figures)?.clone());
    }
    // Rows are grouped by their values as text. The first row of each group supplies its labels.
    let mut group_indices: HashMap<Vec<String>, usize> = HashMap::new();
    let (mut first_rows, mut members) = (Vec::new(), Vec::<Vec<StandardisedGap>>::new());
    for (row, &gap) in gaps.iter().enumerate() {
        let key = axes.iter().map(|axis| axis.values[row].as_code()).collect();
        let group = *group_indices.entry(key).or_insert(members.len());
        if group == members.len() {
            first_rows.push(row);
            members.push(Vec::new());
        }
        members[group].push(gap);
    }
    let groups: Vec<Agreement> = members.iter().map(|gaps| Agreement::of(gaps)).collect();
    let mut grid = Grid::new(axes, Vec::new(), cells.rows).select(&first_rows);
    grid.bindings = vec![
        numbers("count", groups.iter().map(|group| group.count as f64)),
        numbers("agreeing", groups.iter().map(|group| group.agreeing as f64)),
        numbers("share", groups.iter().map(Agreement::share)),
        numbers("largest_gap", groups.iter().map(|group| group.largest_gap)),
        numbers("mean_gap", groups.iter().map(|group| group.mean_gap)),
    ];
    Ok(grid)
}

/// A grid column of these numbers.
fn numbers(name: &str, numbers: impl IntoIterator<Item = f64>) -> GridColumn {
    GridColumn { name: name.to_owned(), values: numbers.into_iter().map(Value::Number).collect() }
}
