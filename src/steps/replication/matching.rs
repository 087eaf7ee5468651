//! Pairs each row of a published table with the one simulated figure that it corresponds to, for
//! the script function `compare`, which checks a Monte Carlo study against a paper.
//!
//! The published table has a row for each printed number. Its other columns, its `labels`, say as
//! text which experiment gave that number. `where`, `rename`, `across` and `cells` are arguments of
//! `compare`: they pick published rows, link columns of different names, and choose what is
//! compared.
//!
//! The simulation is a *grid*: a table with a row for each combination of its loop variables
//! (*axes*), and a column for each variable that it computes (*bindings*). A binding that depends
//! on random draws holds a `SUMMARY` of its replications in each row, which is a *simulated cell*.
//!
//! First [`links()`] pairs the published columns with the grid's columns by name. Then
//! [`matches()`] finds, for each published row, the grid row that agrees with it in all the linked
//! columns. It is an error if there is none, or several, or if two published rows share one
//! simulated cell.

use std::collections::HashMap;

use super::published::{Published, SpellingIndex};
use crate::data::TextRow;
use crate::stats::tools::comparison::SimulatedMean;
use crate::steps::prelude::*;
use crate::suggest;
use crate::value::SUMMARY;

/// A published column, and the column of the grid that it is matched to.
pub(super) struct ColumnLink<'a> {
    /// The index of the published column.
    pub(super) published: usize,
    pub(super) simulated: &'a GridColumn,
    /// Gives the index of the first equal value in the grid's column, either for a published entry
    /// (`find`) or for a value of that column (`place`). So the two match if they get the same
    /// index.
    lookup: SpellingIndex,
}

/// The simulated bindings to compare.
pub(super) struct ComparedBindings {
    /// Each binding's name, with its value in each row of the grid.
    pub(super) columns: Vec<(String, Vec<Value>)>,
    /// The index of the published column that says which binding a row is about, if there are
    /// several.
    pub(super) across: Option<usize>,
}

/// The simulated cell of a published row.
pub(super) struct MatchedCell {
    pub(super) grid_row: usize,
    /// The simulated mean, with what its standard error needs.
    pub(super) ours: SimulatedMean,
}

/// Links each published column to the grid's column of the same name, or of the name that `rename`
/// gives it. A column whose values cannot be written as entries, such as simulated summaries, has
/// an empty `lookup` and is linked only by `rename`. The published column with the index `across`,
/// which names each row's binding, is never linked.
pub(super) fn links<'a>(
    grid: &'a Grid,
    published: &Published,
    rename: MapArg<'_>,
    across: Option<usize>,
) -> StepResult<Vec<ColumnLink<'a>>> {
    let mut renamed = HashMap::new();
    for (published_name, ours) in rename.0 {
        let name = ours.label().to_string();
        let column = grid.column(&name).ok_or_else(|| {
            StepError::new(format!("the grid has no column `{name}`"))
                .hint(suggest::hint(
                    &name,
                    "columns",
                    grid.columns().map(|column| column.name.as_str()),
                ))
                .at("rename")
        })?;
        renamed.insert(published.column(&published_name.as_str(), "rename")?, column);
    }
    let link = |column: usize| {
        // A column of the grid that `rename` has claimed is not also linked by its name.
        let namesake = grid
            .column(&published.names[column])
            .filter(|namesake| renamed.values().all(|taken| taken.name != namesake.name));
        let simulated = renamed.get(&column).copied().or(namesake)?;
        let lookup = SpellingIndex::new(&simulated.values);
        (!lookup.is_empty() || renamed.contains_key(&column)).then_some(ColumnLink {
            published: column,
            simulated,
            lookup,
        })
    };
    Ok(published.labels().filter(|&column| Some(column) != across).filter_map(link).collect())
}

/// One match for each published row, or the reason why some row has none or several.
pub(super) fn matches(
    grid: &Grid,
    published: &Published,
    links: &[ColumnLink<'_>],
    bindings: &ComparedBindings,
) -> StepResult<Vec<MatchedCell>> {
    // The grid's rows by their *key*, which has the index from `lookup` for each linked column.
    let mut grid_rows: HashMap<Vec<Option<usize>>, Vec<usize>> = HashMap::new();
    for row in 0..grid.rows {
        let key = links.iter().map(|link| link.lookup.place(&link.simulated.values[row]));
        grid_rows.entry(key.collect()).or_default().push(row);
    }
    // The published row that has claimed each pair of a grid row and a binding.
    let mut taken: HashMap<(usize, usize), &TextRow> = HashMap::new();
    let mut found = Vec::with_capacity(published.rows.len());
    for row in &published.rows {
        let binding = binding_of(published, row, bindings)?;
        let key: Vec<_> =
            links.iter().map(|link| link.lookup.find(&row.cells[link.published])).collect();
        let rows = grid_rows.get(&key).filter(|_| !key.contains(&None));
        let mut cells = rows.into_iter().flatten().filter_map(|&grid_row| {
            Some(MatchedCell { grid_row, ours: simulated(&bindings.columns[binding].1[grid_row])? })
        });
        let cell = cells.next().ok_or_else(|| no_match_error(published, row, links))?;
        if let Some(other) = cells.next() {
            return Err(several_matches_error(
                grid,
                published,
                row,
                [cell.grid_row, other.grid_row],
            ));
        }
        if let Some(earlier) = taken.insert((cell.grid_row, binding), row) {
            return Err(shared_match_error(published, [earlier, row]));
        }
        found.push(cell);
    }
    Ok(found)
}

/// The mean and spread of a simulated binding; `None` for another value, or if every replication
/// failed.
pub(super) fn simulated(value: &Value) -> Option<SimulatedMean> {
    let summary = value.as_record().filter(|record| record.is(&SUMMARY))?;
    Some(SimulatedMean {
        mean: summary.number_of(FieldRole::Mean)?,
        sd: summary.number_of(FieldRole::StdDev)?,
        reps: summary.number_of(FieldRole::Replications).filter(|&reps| reps > 0.0)?,
        is_share: matches!(summary.value_of(FieldRole::IsShare), Some(Value::Bool(true))),
    })
}

/// The index of the binding that a published row is about.
fn binding_of(
    published: &Published,
    row: &TextRow,
    bindings: &ComparedBindings,
) -> StepResult<usize> {
    let Some(across) = bindings.across else { return Ok(0) };
    let wanted = &row.cells[across];
    bindings.columns.iter().position(|(name, _)| name == wanted).ok_or_else(|| {
        let (place, name) = (published.place(row), &published.names[across]);
        StepError::new(format!("{place} has {name} = {wanted}, which is not among `cells`"))
            .hint("simulate it, or leave such rows out with `where:`")
            .at("cells")
    })
}

/// The error for a row without a match. It names an entry that the grid lacks altogether or,
/// failing that, the whole combination of entries.
fn no_match_error(published: &Published, row: &TextRow, links: &[ColumnLink<'_>]) -> StepError {
    let show = |link: &ColumnLink<'_>| {
        format!("{} = {}", published.names[link.published], row.cells[link.published])
    };
    let absent = links.iter().find(|link| link.lookup.find(&row.cells[link.published]).is_none());
    let lacking = absent.map_or_else(|| suggest::listing(links.iter().map(show), "and"), show);
    StepError::new(format!("{} has no simulated cell: none has {lacking}", published.place(row)))
        .hint("simulate it, or leave such rows out with `where:`")
        .at("grid")
}

/// The error for a row that matches both of the grid rows `cells`. Its hint names an axis on which
/// they differ, and the script's syntax for keeping one value of that axis.
fn several_matches_error(
    grid: &Grid,
    published: &Published,
    row: &TextRow,
    cells: [usize; 2],
) -> StepError {
    let message = format!("{} matches several simulated cells", published.place(row));
    let axis = grid.axes.iter().find(|axis| !axis.values[cells[0]].same(&axis.values[cells[1]]));
    let hint = axis.map_or("the grid has the same cell twice".to_owned(), |axis| {
        let (name, value) = (&axis.name, axis.values[cells[0]].as_code());
        format!("they differ in `{name}`: match it with `rename:`, or take `[{name}: {value}]`")
    });
    StepError::new(message).hint(hint).at("grid")
}

/// The error for two published rows with one match. Its hint names a column in which they differ.
fn shared_match_error(published: &Published, [first, second]: [&TextRow; 2]) -> StepError {
    let message = format!(
        "rows {} and {} of {} match the same simulated cell",
        first.number, second.number, published.path
    );
    let column = published.labels().find(|&column| first.cells[column] != second.cells[column]);
    let hint = column.map_or("the file has the same row twice".to_owned(), |column| {
        let name = &published.names[column];
        format!("they differ in `{name}`: pick with `where:`, or match it with `rename:`")
    });
    StepError::new(message).hint(hint).at("published")
}
