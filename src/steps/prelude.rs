//! The imports that nearly every file of *steps* (the built-in functions of the language) needs.
//!
//! Such a file starts with `use crate::steps::prelude::*`. That brings in the macros that declare a
//! step (`step!`) and its result (`record!`), the types of common parameters, and the types of
//! values and errors.

pub(super) use fracpipe_machine::Itemwise;

pub(super) use super::args::*;
pub(super) use super::call::Call;
pub(super) use super::declare::{ItemByItem, LikeFirst, follows, prepared, step};
pub(super) use super::known_dates::{KnownDates, break_statistic_series, dates_at, fractions_at};
pub(super) use super::notes;
pub(super) use super::stats_options::{step_options, with_fields};
pub(super) use crate::caution::Caution;
pub(super) use crate::data::{Date, FitComponent, FittedModel, Series};
pub(super) use crate::text::Text;
pub(super) use crate::value::{
    FieldRole, FunctionDraws, Grid, GridColumn, IntoValue, NoteTopic, ResultNote, Signature,
    StepError, StepResult, Type, Value, WithTerms, record,
};
