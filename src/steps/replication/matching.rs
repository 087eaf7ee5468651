//! Finds the one simulated cell of each published row.

use std::collections::HashMap;

use super::published::{Lookup, Published};
use crate::data::TextRow;
use crate::stats::tools::comparison::Simulated;
use crate::steps::prelude::*;
use crate::suggest;
use crate::value::SUMMARY;

/// A published column, and the column of the grid that it is matched to.
pub(super) struct Link<'a> {
    pub(super) published: usize,
    pub(super) simulated: &'a Column,
    lookup: Lookup,
}

/// The simulated bindings to compare.
pub(super) struct Bindings {
    /// Each name, with its value in each row of the grid.
    pub(super) columns: Vec<(String, Vec<Value>)>,
    /// The published column that holds their names, if there are several.
    pub(super) across: Option<usize>,
}

/// The simulated cell of a published row.
pub(super) struct Match {
    pub(super) grid_row: usize,
    pub(super) ours: Simulated,
}

/// Links each published column to the axis or plain binding of its name, if there is one.
pub(super) fn links<'a>(
    grid: &'a Grid,
    published: &Published,
    rename: Named<'_>,
    across: Option<usize>,
) -> StepResult<Vec<Link<'a>>> {
    let mut renamed = HashMap::new();
    for (theirs, ours) in rename.0 {
        let name = ours.label().to_string();
        let column = grid.column(&name).ok_or_else(|| {
            StepError::new(format!("the grid has no column `{name}`"))
                .hint(suggest::hint(&name, "columns", grid.columns().map(|c| c.name.as_str())))
                .at("rename")
        })?;
        renamed.insert(published.column(&theirs.as_str(), "rename")?, column);
    }
    let link = |column: usize| {
        // A column of the grid that is renamed no longer answers to its own name.
        let namesake = grid
            .column(&published.names[column])
            .filter(|own| renamed.values().all(|taken| taken.name != own.name));
        let simulated = renamed.get(&column).copied().or(namesake)?;
        let lookup = Lookup::new(&simulated.values);
        (!lookup.is_empty() || renamed.contains_key(&column)).then_some(Link {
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
    links: &[Link<'_>],
    bindings: &Bindings,
) -> StepResult<Vec<Match>> {
    let mut grid_rows: HashMap<Vec<Option<usize>>, Vec<usize>> = HashMap::new();
    for row in 0..grid.rows {
        let key = links.iter().map(|link| link.lookup.place(&link.simulated.values[row]));
        grid_rows.entry(key.collect()).or_default().push(row);
    }
    let mut taken: HashMap<(usize, usize), &TextRow> = HashMap::new();
    let mut found = Vec::with_capacity(published.rows.len());
    for row in &published.rows {
        let binding = binding_of(published, row, bindings)?;
        let key: Vec<_> =
            links.iter().map(|link| link.lookup.find(&row.cells[link.published])).collect();
        let rows = grid_rows.get(&key).filter(|_| !key.contains(&None));
        let mut cells = rows.into_iter().flatten().filter_map(|&grid_row| {
            Some(Match { grid_row, ours: simulated(&bindings.columns[binding].1[grid_row])? })
        });
        let cell = cells.next().ok_or_else(|| unmatched(published, row, links))?;
        if let Some(other) = cells.next() {
            return Err(ambiguous(grid, published, row, [cell.grid_row, other.grid_row]));
        }
        if let Some(earlier) = taken.insert((cell.grid_row, binding), row) {
            return Err(shared(published, [earlier, row]));
        }
        found.push(cell);
    }
    Ok(found)
}

pub(super) fn simulated(value: &Value) -> Option<Simulated> {
    let summary = value.as_record().filter(|record| record.is(&SUMMARY))?;
    Some(Simulated {
        mean: summary.number_of(FieldRole::Mean)?,
        sd: summary.number_of(FieldRole::StdDev)?,
        reps: summary.number_of(FieldRole::Replications).filter(|&reps| reps > 0.0)?,
        is_share: matches!(summary.value_of(FieldRole::IsShare), Some(Value::Bool(true))),
    })
}

fn binding_of(published: &Published, row: &TextRow, bindings: &Bindings) -> StepResult<usize> {
    let Some(across) = bindings.across else { return Ok(0) };
    let wanted = &row.cells[across];
    bindings.columns.iter().position(|(name, _)| name == wanted).ok_or_else(|| {
        let (place, name) = (published.place(row), &published.names[across]);
        StepError::new(format!("{place} has {name} = {wanted}, which is not among `cells`"))
            .hint("simulate it, or leave such rows out with `where:`")
            .at("cells")
    })
}

fn unmatched(published: &Published, row: &TextRow, links: &[Link<'_>]) -> StepError {
    let show = |link: &Link<'_>| {
        format!("{} = {}", published.names[link.published], row.cells[link.published])
    };
    let absent = links.iter().find(|link| link.lookup.find(&row.cells[link.published]).is_none());
    let lacking = absent.map_or_else(|| suggest::listing(links.iter().map(show), "and"), show);
    StepError::new(format!("{} has no simulated cell: none has {lacking}", published.place(row)))
        .hint("simulate it, or leave such rows out with `where:`")
        .at("grid")
}

fn ambiguous(grid: &Grid, published: &Published, row: &TextRow, cells: [usize; 2]) -> StepError {
    let message = format!("{} matches several simulated cells", published.place(row));
    let axis = grid.axes.iter().find(|axis| !axis.values[cells[0]].same(&axis.values[cells[1]]));
    let hint = axis.map_or("the grid has the same cell twice".to_owned(), |axis| {
        let (name, value) = (&axis.name, axis.values[cells[0]].as_code());
        format!("they differ in `{name}`: match it with `rename:`, or take `[{name}: {value}]`")
    });
    StepError::new(message).hint(hint).at("grid")
}

fn shared(published: &Published, [first, second]: [&TextRow; 2]) -> StepError {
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
