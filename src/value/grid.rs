//! The *grid*: the table of values that a `for` or `simulate` block gives.
//!
//! In `for k in 0..2, m in [10, 20] { test = … }`, the loop variables `k` and `m` are the grid's
//! *axes*, and `test` is a *binding*. The grid has a row for each combination of the axes' values,
//! unless some are filtered out. Some built-in functions also return grids. Grids that are slow to
//! compute are saved for later runs, and the order of the fields below is part of that file format.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Value;
use super::row_index::RowIndex;
use crate::caution::Cautions;
use crate::text::Text;

/// A table stored by column. From one row to the next, the last axis varies fastest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Grid {
    /// A column for each loop variable.
    pub(crate) axes: Vec<GridColumn>,
    /// A column for each variable that the block computes.
    pub(crate) bindings: Vec<GridColumn>,
    /// The number of rows.
    pub(crate) rows: usize,
    /// For each binding that is a field of a result, as `p = test.p_value` is, the warnings of that
    /// result. They are kept only if the script marks doubts in a table.
    #[serde(skip)]
    origins: Vec<OriginCautions>,
    /// Speeds up a script's lookup of rows, `grid[axis: value]`. It is built on first use.
    #[serde(skip)]
    pub(super) index: RowIndex,
}

/// One column of a grid, with a value for each row.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GridColumn {
    pub(crate) name: String,
    pub(crate) values: Vec<Value>,
}

/// The kinds of warning of the results from which a column of a grid was taken.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct OriginCautions {
    pub(crate) column: String,
    /// The kinds in each row, or `None` where they are not known.
    pub(crate) cautions: Vec<Option<Cautions>>,
}

impl Grid {
    pub(crate) fn new(axes: Vec<GridColumn>, bindings: Vec<GridColumn>, rows: usize) -> Self {
        Self { axes, bindings, rows, origins: Vec::new(), index: RowIndex::default() }
    }

    pub(crate) fn with_origins(self, origins: Vec<OriginCautions>) -> Self {
        Self { origins, ..self }
    }

    pub(crate) fn origins(&self) -> &[OriginCautions] {
        &self.origins
    }

    /// The kinds of warning of the result from which this cell was taken, if they are known.
    pub(crate) fn origin_cautions(&self, column: &str, row: usize) -> Option<Cautions> {
        self.origins.iter().find(|origin| origin.column == column)?.cautions[row]
    }

    /// The axes, and then the bindings.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &GridColumn> {
        self.axes.iter().chain(&self.bindings)
    }

    pub(crate) fn column(&self, name: &str) -> Option<&GridColumn> {
        self.columns().find(|column| column.name == name)
    }

    /// One row, as a map from each column's name to its value.
    pub(crate) fn row(&self, row: usize) -> Value {
        Value::Map(Arc::new(
            self.columns()
                .map(|column| (Text::plain(&column.name), column.values[row].clone()))
                .collect(),
        ))
    }

    /// The grid with only these rows.
    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        let select_columns = |columns: &[GridColumn]| {
            let select_column = |column: &GridColumn| GridColumn {
                name: column.name.clone(),
                values: rows.iter().map(|&row| column.values[row].clone()).collect(),
            };
            columns.iter().map(select_column).collect()
        };
        let select_origin = |origin: &OriginCautions| OriginCautions {
            column: origin.column.clone(),
            cautions: rows.iter().map(|&row| origin.cautions[row]).collect(),
        };
        Self::new(select_columns(&self.axes), select_columns(&self.bindings), rows.len())
            .with_origins(self.origins.iter().map(select_origin).collect())
    }

    /// The values at a path such as `test` or `test.p_value`, one for each row.
    pub(crate) fn path(&self, path: &str) -> Result<Vec<Value>, String> {
        let mut names = path.split('.');
        let first = names.next().unwrap_or_default();
        let column = self.column(first).ok_or_else(|| {
            let hint = crate::suggest::hint(
                first,
                "columns",
                self.columns().map(|column| column.name.as_str()),
            );
            format!("the grid has no column `{first}`; {hint}")
        })?;
        names.try_fold(column.values.clone(), |values, name| {
            values.iter().map(|value| value.field(name)).collect()
        })
    }
}
