//! The parameter types that tables and figures share.

use crate::document::Rich;
use crate::document::number::MOST_DIGITS;
use crate::layout::PerCell;
use crate::layout::labels::Labels;
use crate::steps::prelude::*;

from_value! { Rich as Type::Text, |_|
    Value::Text(text) => Self::parse(text)?,
}

impl FromValue<'_> for Labels {
    const TYPE: Type = Type::Map;
    const OPTIONAL: bool = true;
    fn from_value(value: &Value) -> StepResult<Self> {
        let label = |(name, label): &(_, Value)| match label {
            Value::Text(text) => Ok((format!("{name}"), Rich::parse(text)?)),
            other => Err(format!("must give text for `{name}`, not {}", other.as_code()).into()),
        };
        let given = Option::<Named>::from_value(value)?.map_or(&[][..], |named| named.0);
        Ok(Self::new(given.iter().map(label).collect::<StepResult<Vec<_>>>()?))
    }
}

impl<'a, T: FromValue<'a>> FromValue<'a> for PerCell<T> {
    const TYPE: Type = Type::OneOf(&[T::TYPE, Type::Map]);
    const OPTIONAL: bool = true;
    fn from_value(value: &'a Value) -> StepResult<Self> {
        Ok(match value {
            Value::Nothing => Self::Unset,
            Value::Map(entries) => {
                let setting =
                    |(name, value): &'a (_, Value)| Ok((format!("{name}"), T::from_value(value)?));
                Self::Named(entries.iter().map(setting).collect::<StepResult<_>>()?)
            }
            other => Self::All(T::from_value(other)?),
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

/// The two ends of an axis.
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

/// The name of a column of the grid, or a list of such names.
pub(super) type Names<'a> = Option<OneOrMany<ColumnName<'a>>>;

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
