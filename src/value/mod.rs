//! The values that a script computes with, and their types.
//!
//! The interpreter passes a [`Value`] to and from every built-in function (a *step*), and tables
//! and figures are made from values. A *grid* is the result of a `for` or `simulate` block, with a
//! row for each combination of its loop variables (its *axes*). A *record* is a step's result with
//! named fields. The other files of this folder add operators, indexing, printing and size limits
//! to [`Value`].

mod conditions;
mod error;
mod field;
mod grid;
mod into_value;
mod lookup;
mod memory;
mod naming;
mod numbers;
mod operators;
mod record;
mod role;
mod row_index;
mod show;
mod size;
mod summary;
mod term;
mod types;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use error::{StepError, StepResult};
pub(crate) use field::{SERIES_FIELDS, SERIES_SUMMARY_FIELDS, key_index};
pub(crate) use grid::{Grid, GridColumn, OriginCautions};
pub(crate) use into_value::{Entries, IntoValue};
pub(crate) use lookup::not_on_axis;
pub(crate) use memory::{MemoryCount, require_memory_for};
pub(crate) use naming::{is_generic_estimate_name, path_is_within_p_values, path_is_within_terms};
pub(crate) use operators::Operator;
pub(crate) use record::{Field, FieldSet, Record, RecordKind, WARNINGS, record};
pub(crate) use role::{FieldRole, Meaning, NoteTopic, ResultNote};
pub(crate) use show::{exact_number, show_number};
pub(crate) use summary::{SUMMARY, Summary};
pub(crate) use term::{RegressionTerm, WithTerms};
pub(crate) use types::{FunctionDraws, Signature, Type};

use crate::data::{DataSet, Date, Frequency, Series};
use crate::document::{Figure, ResultTable};
use crate::text::Text;

/// A value of a script. It is cheap to clone, and a `Number` is always finite.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Value {
    /// An argument that was left out, or a field that does not apply to this result.
    Nothing,
    Number(f64),
    Bool(bool),
    Text(Text),
    Date(Date),
    /// The bandwidth rule ⌊n^a⌋ for a sample of size n, held as its exponent a. A script writes it
    /// as `power(a)`.
    Power(f64),
    List(Arc<Vec<Value>>),
    /// Named values in order: a `{name: value}` literal, or a row of a grid.
    Map(Arc<Vec<(Text, Value)>>),
    /// A time series: numbers with their dates, and a label that names it.
    Series(Series),
    /// The series that were read from one data file.
    DataSet(Arc<DataSet>),
    Grid(Arc<Grid>),
    /// The result of a step, or the summary of a simulated variable.
    ///
    /// Values are serialised to be reused by later runs. A record cannot be deserialised here,
    /// because only the interpreter knows every kind of result. Variants that serde skips must come
    /// last, or it numbers the others differently when writing and reading.
    #[serde(skip_deserializing)]
    Record(Arc<Record>),
    /// A table for the report.
    #[serde(skip)]
    Table(Arc<ResultTable>),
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

    pub(crate) fn as_series(&self) -> Option<&Series> {
        match self {
            Self::Series(series) => Some(series),
            _ => None,
        }
    }

    /// Whether the value is a number, or true or false.
    pub(crate) fn is_scalar(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Bool(_))
    }

    /// Whether the value is a series or a list.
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

    /// What messages call the value's type, such as "a number". Each kind of record has its own
    /// noun.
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

    /// Whether two values are exactly the same, with no tolerance. This tells the values of an axis
    /// apart.
    ///
    /// Data sets and grids are the same only if they are one object. Tables and figures never are.
    pub(crate) fn same(&self, other: &Self) -> bool {
        let all_same = |a: &[Value], b: &[Value]| {
            a.len() == b.len()
                && a.iter().zip(b).all(|pair| match pair {
                    (Self::Number(a), Self::Number(b)) => a == b,
                    (a, b) => a.same(b),
                })
        };
        match (self, other) {
            (Self::Nothing, Self::Nothing) => true,
            (Self::Number(a), Self::Number(b)) | (Self::Power(a), Self::Power(b)) => a == b,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Text(a), Self::Text(b)) => a == b,
            // Dates must also be in the same time zone: `offset` is the offset from UTC, if any.
            (Self::Date(a), Self::Date(b)) => a == b && a.offset == b.offset,
            // In a series without dates, an observation's "date" is its number, `ordinal`.
            (Self::Date(date), Self::Number(number)) | (Self::Number(number), Self::Date(date)) => {
                date.frequency == Frequency::Undated && date.ordinal as f64 == *number
            }
            (Self::List(a), Self::List(b)) => all_same(a, b),
            (Self::Map(a), Self::Map(b)) => {
                a.len() == b.len()
                    && a.iter()
                        .zip(b.iter())
                        .all(|((key_a, a), (key_b, b))| key_a == key_b && a.same(b))
            }
            // The labels, dates, time zones and values must all match. Comparing bits lets a
            // missing value, which is NaN, match another.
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
                std::ptr::eq(a.kind, b.kind) && all_same(&a.values, &b.values)
            }
            (Self::DataSet(a), Self::DataSet(b)) => Arc::ptr_eq(a, b),
            (Self::Grid(a), Self::Grid(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

/// What a script's `report` block evaluates to: the title and the contents of the report, in order.
pub(crate) struct Report {
    pub(crate) title: Text,
    /// Each item, with its name if it is a top-level variable of the script.
    pub(crate) items: Vec<(Option<String>, Value)>,
}
