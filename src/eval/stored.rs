//! Converts a value of a script to a form that can be serialised, and back. The *cache* keeps slow
//! results on disk in this form, for later runs.
//!
//! A *record* is the result of a built-in function (a *step*), such as a test or an estimator. It
//! points to the static declaration of its *kind*, which lists its fields and cannot be serialised.
//! So it is stored with the id of that kind. Lists, maps and *grids* (the tables that `for` loops
//! give) may hold records, so they are converted item by item.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::caution::Cautions;
use crate::steps;
use crate::text::Text;
use crate::value::{Grid, GridColumn, OriginCautions, Record, RegressionTerm, Value};

/// A value as the cache holds it.
#[derive(Serialize, Deserialize)]
pub(super) enum StoredValue {
    /// A value of any other type, which cannot hold a record and is serialised as it is.
    Plain(Value),
    List(Vec<StoredValue>),
    Map(Vec<(Text, StoredValue)>),
    Record {
        kind_id: String,
        /// The value of each field.
        values: Vec<StoredValue>,
        /// The kinds of warning that arose in computing the record.
        cautions: Cautions,
        /// For a fitted model, the description of the regressor behind each coefficient.
        regressors: Vec<RegressionTerm>,
    },
    Grid {
        /// A column for each loop variable.
        axes: Vec<StoredColumn>,
        /// A column for each variable that the loop's body computes.
        bindings: Vec<StoredColumn>,
        rows: usize,
        origins: Vec<OriginCautions>,
    },
}

/// A column of a grid, as the cache holds it.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredColumn {
    name: String,
    values: Vec<StoredValue>,
}

impl StoredValue {
    pub(super) fn new(value: &Value) -> Self {
        let all = |values: &[Value]| values.iter().map(Self::new).collect();
        let columns = |columns: &[GridColumn]| {
            let stored = |GridColumn { name, values }: &GridColumn| StoredColumn {
                name: name.clone(),
                values: all(values),
            };
            columns.iter().map(stored).collect()
        };
        match value {
            Value::List(items) => Self::List(all(items)),
            Value::Map(entries) => Self::Map(
                entries.iter().map(|(key, item)| (key.clone(), Self::new(item))).collect(),
            ),
            Value::Record(record) => Self::Record {
                kind_id: record.kind.id.to_owned(),
                values: all(&record.values),
                cautions: record.cautions,
                regressors: record.regressors.clone(),
            },
            Value::Grid(grid) => Self::Grid {
                axes: columns(&grid.axes),
                bindings: columns(&grid.bindings),
                rows: grid.rows,
                origins: grid.origins().to_vec(),
            },
            plain => Self::Plain(plain.clone()),
        }
    }

    /// The value that was stored, or `None` if it holds a record of a kind that no step declares.
    pub(super) fn restore(self) -> Option<Value> {
        let all =
            |stored: Vec<Self>| stored.into_iter().map(Self::restore).collect::<Option<Vec<_>>>();
        let column =
            |StoredColumn { name, values }| Some(GridColumn { name, values: all(values)? });
        Some(match self {
            Self::Plain(value) => value,
            Self::List(items) => Value::list(all(items)?),
            Self::Map(entries) => {
                let entries = entries.into_iter().map(|(key, item)| Some((key, item.restore()?)));
                Value::Map(Arc::new(entries.collect::<Option<_>>()?))
            }
            Self::Record { kind_id, values, cautions, regressors } => {
                let kind = steps::kinds().find(|kind| kind.id == kind_id)?;
                Value::Record(Arc::new(Record { kind, values: all(values)?, cautions, regressors }))
            }
            Self::Grid { axes, bindings, rows, origins } => {
                let [axes, bindings] = [axes, bindings]
                    .map(|columns| columns.into_iter().map(column).collect::<Option<_>>());
                Value::Grid(Arc::new(Grid::new(axes?, bindings?, rows).with_origins(origins)))
            }
        })
    }
}
