//! A value as the cache holds it: each result under the name of its kind.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::caution::Cautions;
use crate::steps;
use crate::text::Text;
use crate::value::{Column, Grid, Record, Term, Value};

#[derive(Serialize, Deserialize)]
pub(super) enum Stored {
    Plain(Value),
    List(Vec<Stored>),
    Map(Vec<(Text, Stored)>),
    Record(String, Vec<Stored>, Cautions, Vec<Term>),
    /// The axes and the bindings, and the number of rows.
    Grid([Vec<(String, Vec<Stored>)>; 2], usize),
}

impl Stored {
    pub(super) fn new(value: &Value) -> Self {
        let all = |values: &[Value]| values.iter().map(Self::new).collect();
        let columns =
            |own: &Vec<Column>| own.iter().map(|c| (c.name.clone(), all(&c.values))).collect();
        match value {
            Value::List(items) => Self::List(all(items)),
            Value::Map(entries) => {
                Self::Map(entries.iter().map(|(key, own)| (key.clone(), Self::new(own))).collect())
            }
            Value::Record(record) => Self::Record(
                record.kind.id.to_owned(),
                all(&record.values),
                record.cautions,
                record.regressors.clone(),
            ),
            Value::Grid(grid) => Self::Grid([&grid.axes, &grid.bindings].map(columns), grid.rows),
            plain => Self::Plain(plain.clone()),
        }
    }

    /// `None` if no step has a kind that it names.
    pub(super) fn restore(self) -> Option<Value> {
        let all =
            |stored: Vec<Self>| stored.into_iter().map(Self::restore).collect::<Option<Vec<_>>>();
        let column = |(name, stored)| Some(Column { name, values: all(stored)? });
        Some(match self {
            Self::Plain(value) => value,
            Self::List(items) => Value::list(all(items)?),
            Self::Map(entries) => {
                let entries = entries.into_iter().map(|(key, own)| Some((key, own.restore()?)));
                Value::Map(Arc::new(entries.collect::<Option<_>>()?))
            }
            Self::Record(id, values, cautions, regressors) => {
                let kind = steps::kinds().find(|kind| kind.id == id)?;
                Value::Record(Arc::new(Record { kind, values: all(values)?, cautions, regressors }))
            }
            Self::Grid(columns, rows) => {
                let [axes, bindings] =
                    columns.map(|own| own.into_iter().map(column).collect::<Option<_>>());
                Value::Grid(Arc::new(Grid::new(axes?, bindings?, rows)))
            }
        })
    }
}
