//! The values that a script computes with, and their types.

mod conditions;
mod error;
mod field;
mod grid;
mod lookup;
mod memory;
mod operators;
mod record;
mod row_index;
mod show;
mod size;
mod summary;
mod types;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use error::{StepError, StepResult};
pub(crate) use field::{SERIES_FIELDS, place_of};
pub(crate) use grid::{Column, Grid};
pub(crate) use lookup::not_on_axis;
pub(crate) use memory::{Holding, require_room};
pub(crate) use operators::{Operator, WithFunction};
pub(crate) use record::{
    Entries, Field, FieldSet, IntoValue, Kind, Record, Term, WARNINGS, WithTerms, record,
};
pub(crate) use show::{exact_number, show_number};
pub(crate) use summary::{SUMMARY, Summary};
pub(crate) use types::{FunctionDraws, Signature, Type};

use crate::data::{DataSet, Date, Frequency, Series};
use crate::document::{Figure, Table};
use crate::text::Text;

/// A value. It is cheap to clone, and a number in it is always finite.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Value {
    /// An argument that was left out, or a field that does not apply to this result.
    Nothing,
    Number(f64),
    Bool(bool),
    Text(Text),
    Date(Date),
    /// The bandwidth rule ⌊n^a⌋.
    Power(f64),
    List(Arc<Vec<Value>>),
    /// Named values in order: a `{name: value}` literal, or a row of a grid.
    Map(Arc<Vec<(Text, Value)>>),
    Series(Series),
    DataSet(Arc<DataSet>),
    Grid(Arc<Grid>),
    /// The result of a step, or the summary of a simulated binding. Only the interpreter knows all
    /// kinds, and so can read one back. What serde skips must come last, or it miscounts the rest.
    #[serde(skip_deserializing)]
    Record(Arc<Record>),
    #[serde(skip)]
    Table(Arc<Table>),
    #[serde(skip)]
    Figure(Arc<Figure>),
}

impl Value {
    pub(crate) fn list(items: impl IntoIterator<Item = Value>) -> Self {
        Self::List(Arc::new(items.into_iter().collect()))
    }

    pub(crate) fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    pub(crate) fn as_record(&self) -> Option<&Record> {
        match self {
            Self::Record(record) => Some(record),
            _ => None,
        }
    }

    /// Whether it is a series or a list.
    pub(crate) fn is_many(&self) -> bool {
        matches!(self, Self::Series(_) | Self::List(_))
    }

    /// The items of a list, or the value alone: many arguments take "one or a list".
    pub(crate) fn items(&self) -> &[Value] {
        match self {
            Self::List(items) => items,
            single => std::slice::from_ref(single),
        }
    }

    /// What the value is, for messages: "a number", "a break fit".
    pub(crate) fn describe(&self) -> &'static str {
        match self {
            Self::Nothing => "nothing",
            Self::Number(_) => "a number",
            Self::Bool(_) => "true or false",
            Self::Text(_) => "text",
            Self::Date(_) => "a date",
            Self::Power(_) => "a bandwidth rule",
            Self::List(_) => "a list",
            Self::Map(_) => "a set of named values",
            Self::Series(_) => "a series",
            Self::DataSet(_) => "a data set",
            Self::Record(record) => record.kind.noun,
            Self::Grid(_) => "a grid",
            Self::Table(_) => "a table",
            Self::Figure(_) => "a figure",
        }
    }

    /// Whether two values are the same, exactly. This is how axis values are told apart.
    pub(crate) fn same(&self, other: &Self) -> bool {
        let all = |a: &[Value], b: &[Value]| {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.same(b))
        };
        match (self, other) {
            (Self::Nothing, Self::Nothing) => true,
            (Self::Number(a), Self::Number(b)) | (Self::Power(a), Self::Power(b)) => a == b,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Date(a), Self::Date(b)) => a == b && a.offset == b.offset,
            (Self::Date(date), Self::Number(number)) | (Self::Number(number), Self::Date(date)) => {
                date.frequency == Frequency::Undated && date.ordinal as f64 == *number
            }
            (Self::List(a), Self::List(b)) => all(a, b),
            (Self::Map(a), Self::Map(b)) => {
                a.len() == b.len()
                    && a.iter().zip(b.iter()).all(|(a, b)| a.0 == b.0 && a.1.same(&b.1))
            }
            (Self::Series(a), Self::Series(b)) => {
                a.label() == b.label()
                    && a.has_dates_of(b)
                    && a.utc_offset(0) == b.utc_offset(0)
                    && a.values()
                        .iter()
                        .map(|x| x.to_bits())
                        .eq(b.values().iter().map(|x| x.to_bits()))
            }
            (Self::Record(a), Self::Record(b)) => {
                std::ptr::eq(a.kind, b.kind) && all(&a.values, &b.values)
            }
            (Self::DataSet(a), Self::DataSet(b)) => Arc::ptr_eq(a, b),
            (Self::Grid(a), Self::Grid(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

/// A script's `report` block.
pub(crate) struct Report {
    pub(crate) title: Text,
    /// Each item, with its name if it is a top-level binding.
    pub(crate) items: Vec<(Option<String>, Value)>,
}
