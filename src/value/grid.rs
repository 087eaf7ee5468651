//! The result of a `for` or `simulate` block.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Value;
use super::row_index::RowIndex;
use crate::text::Text;

/// One row for each combination of the axes, the last axis running fastest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Grid {
    pub(crate) axes: Vec<Column>,
    pub(crate) bindings: Vec<Column>,
    pub(crate) rows: usize,
    #[serde(skip)]
    pub(super) index: RowIndex,
}

/// An axis or a binding, with one value for each row.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) values: Vec<Value>,
}

impl Grid {
    pub(crate) fn new(axes: Vec<Column>, bindings: Vec<Column>, rows: usize) -> Self {
        Self { axes, bindings, rows, index: RowIndex::default() }
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = &Column> {
        self.axes.iter().chain(&self.bindings)
    }

    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns().find(|column| column.name == name)
    }

    /// A row as named values.
    pub(crate) fn row(&self, row: usize) -> Value {
        Value::Map(Arc::new(
            self.columns().map(|c| (Text::plain(&c.name), c.values[row].clone())).collect(),
        ))
    }

    /// The grid with only these rows.
    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        let pick = |columns: &[Column]| {
            let pick_one = |c: &Column| Column {
                name: c.name.clone(),
                values: rows.iter().map(|&row| c.values[row].clone()).collect(),
            };
            columns.iter().map(pick_one).collect()
        };
        Self::new(pick(&self.axes), pick(&self.bindings), rows.len())
    }

    /// The values at a path such as `test` or `test.p_value`, one for each row.
    pub(crate) fn path(&self, path: &str) -> Result<Vec<Value>, String> {
        let mut names = path.split('.');
        let first = names.next().unwrap_or_default();
        let column = self.column(first).ok_or_else(|| {
            let hint =
                crate::suggest::hint(first, "columns", self.columns().map(|c| c.name.as_str()));
            format!("the grid has no column `{first}`; {hint}")
        })?;
        names.try_fold(column.values.clone(), |values, name| {
            values.iter().map(|value| value.field(name)).collect()
        })
    }
}
