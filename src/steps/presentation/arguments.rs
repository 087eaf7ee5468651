//! The parameter types that the built-in functions for tables and figures share.
//!
//! Each implements `FromValue`, which converts a script's argument and refuses a bad one. An
//! argument that is `OPTIONAL` may be left out, and then arrives as `Value::Nothing`. A message
//! that starts with "must" later gets the parameter's name in front. `RichText` is Markdown with
//! `$math$`, and a *grid* is the table of results of a script's `for` or `simulate` block.

use crate::document::number::{Digits, MOST_DIGITS};
use crate::document::{Float, Placement, RichText};
use crate::layout::PerCell;
use crate::layout::labels::Labels;
use crate::steps::prelude::*;

from_value! { RichText as Type::Text, |_|
    Value::Text(text) => Self::parse(text)?,
}

// The argument `labels`, `{name: "text", …}`: the text to show in place of each of these names.
impl FromValue<'_> for Labels {
    const TYPE: Type = Type::Map;
    const OPTIONAL: bool = true;
    fn from_value(value: &Value) -> StepResult<Self> {
        let label = |(name, label): &(_, Value)| match label {
            Value::Text(text) => Ok((format!("{name}"), RichText::parse(text)?)),
            other => Err(format!("must give text for `{name}`, not {}", other.as_code()).into()),
        };
        let given = Option::<MapArg>::from_value(value)?.map_or(&[][..], |named| named.0);
        Ok(Self::new(given.iter().map(label).collect::<StepResult<Vec<_>>>()?))
    }
}

// A setting for the cells of a table: one value for `all`, as in `digits: 2`, or a map with values
// for `named` quantities, as in `digits: {p_value: 3}`.
impl<'a, T: FromValue<'a>> FromValue<'a> for PerCell<T> {
    const TYPE: Type = Type::OneOf(&[T::TYPE, Type::Map]);
    const OPTIONAL: bool = true;
    fn from_value(value: &'a Value) -> StepResult<Self> {
        Ok(match value {
            Value::Nothing => Self::default(),
            Value::Map(entries) => {
                let setting =
                    |(name, value): &'a (_, Value)| Ok((format!("{name}"), T::from_value(value)?));
                Self { all: None, named: entries.iter().map(setting).collect::<StepResult<_>>()? }
            }
            other => Self { all: Some(T::from_value(other)?), named: Vec::new() },
        })
    }
}

/// A number of decimals.
#[derive(Clone, Copy)]
pub(super) struct Decimals(pub(super) usize);

impl FromValue<'_> for Decimals {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        let digits = usize::from_value(value).ok().filter(|digits| *digits <= MOST_DIGITS);
        let problem =
            || format!("must be a whole number from 0 to {MOST_DIGITS}, not {}", value.as_code());
        Ok(Self(digits.ok_or_else(problem)?))
    }
}

/// A number of significant digits.
#[derive(Clone, Copy)]
pub(super) struct Significant(pub(super) usize);

impl FromValue<'_> for Significant {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        let count = usize::from_value(value).ok().filter(|count| (1..=MOST_DIGITS).contains(count));
        let problem =
            || format!("must be a whole number from 1 to {MOST_DIGITS}, not {}", value.as_code());
        Ok(Self(count.ok_or_else(problem)?))
    }
}

/// Merges the arguments `digits` (decimals) and `significant` into one setting. It fails if both
/// are given for the whole table, or both for the same named quantity.
pub(super) fn digits(
    decimals: PerCell<Decimals>,
    significant: PerCell<Significant>,
) -> StepResult<PerCell<Digits>> {
    let mut digits = decimals.map(|Decimals(count)| Digits::Exactly(count));
    let PerCell { all, named } = significant.map(|Significant(count)| Digits::Significant(count));
    let is_named_twice =
        named.iter().any(|(name, _)| digits.named.iter().any(|(other, _)| other == name));
    if is_named_twice || all.is_some() && digits.all.is_some() {
        return Err(StepError::new("`digits` and `significant` are given for the same cells")
            .hint("give one for the table, and the other as `{name: digits}` for the exceptions")
            .at("significant"));
    }
    digits.named.extend(named);
    Ok(PerCell { all: digits.all.or(all), ..digits })
}

// The words for the kinds of LaTeX float: in one column, across two, rotated on a page of its own,
// or with no float and no caption.
choice!(Float { "column" => Column, "wide" => Wide, "landscape" => Landscape, "none" => Bare });

/// The width of a table or a figure, in centimetres.
#[derive(Clone, Copy)]
pub(super) struct Width(f64);

impl FromValue<'_> for Width {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        let width = value.as_number().filter(|width| (5.0..=30.0).contains(width));
        let problem =
            || format!("must be a number of centimetres from 5 to 30, not {}", value.as_code());
        Ok(Self(width.ok_or_else(problem)?))
    }
}

/// Combines the arguments `width` and `float`, which say how a table or figure sits on the page.
pub(super) fn placement(width: Option<Width>, float: Option<Float>) -> Placement {
    Placement { width: width.map(|width| width.0), float }
}

/// The lower and the upper end of an axis of a chart.
#[derive(Clone, Copy)]
pub(super) struct Limits(pub(super) f64, pub(super) f64);

impl FromValue<'_> for Limits {
    const TYPE: Type = Type::List(&Type::Number);
    fn from_value(value: &Value) -> StepResult<Self> {
        match *Vec::<f64>::from_value(value)? {
            [low, high] if low < high && (high - low).is_finite() => Ok(Self(low, high)),
            _ => Err(format!(
                "must be two numbers, the smaller first, such as [0, 1], not {}",
                value.as_code()
            )
            .into()),
        }
    }
}

/// An optional argument that names one column of a grid, or a list of them.
pub(super) type Names<'a> = Option<OneOrMany<ColumnName<'a>>>;

/// The names in such an argument as strings, or `None` if it was left out.
pub(super) fn names(names: Names<'_>) -> Option<Vec<String>> {
    names.map(|names| names.0.iter().map(|name| name.0.to_string()).collect())
}

/// The items of an argument that takes one or a list, and may be left out.
pub(super) fn items<T>(argument: Option<OneOrMany<T>>) -> Vec<T> {
    argument.map_or(Vec::new(), |items| items.0)
}

/// Refuses the arguments that make sense only for a grid.
pub(super) fn refuse_without_grid(call: &Call, arguments: &[&'static str]) -> StepResult<()> {
    match arguments.iter().find(|argument| call.given(argument)) {
        None => Ok(()),
        Some(argument) => Err(StepError::new(format!(
            "`{argument}` names columns of a grid, and there is no grid here"
        ))
        .hint("a `for` or `simulate` block makes a grid")
        .at(argument)),
    }
}
