//! Conditions on series and lists, which give 1 or 0 for each item.

use super::operators::{Elementwise, each_pair};
use super::{Operator, Value};
use Operator::*;

impl Operator {
    /// Whether a condition on these is taken item by item. Two series, or two lists, are equal or not as a whole.
    pub(super) fn goes_by_item(self, left: &Value, right: &Value) -> bool {
        let is_single = |value: &Value| match self {
            And | Or => matches!(value, Value::Bool(_)),
            _ => matches!(value, Value::Number(_) | Value::Date(_)),
        };
        match (self, left, right) {
            (In, ..) => false,
            (_, Value::Series(_), Value::Series(_)) | (_, Value::List(_), Value::List(_)) => {
                !matches!(self, Equal | NotEqual)
            }
            _ => left.is_many() && is_single(right) || is_single(left) && right.is_many(),
        }
    }

    pub(super) fn on_items(self, left: &Value, right: &Value) -> Result<Value, String> {
        let is_logical = matches!(self, And | Or);
        let operand =
            |value: &Value| if is_logical { value.as_indicator() } else { Ok(value.clone()) };
        match (left, right) {
            (Value::List(_), _) | (_, Value::List(_)) => {
                each_pair(left, right, |a, b| self.on_items(a, b))
            }
            (Value::Series(_), Value::Date(_)) | (Value::Date(_), Value::Series(_)) => {
                Err(self.mismatch(left, right))
            }
            _ if is_logical
                || matches!(left, Value::Series(_))
                || matches!(right, Value::Series(_)) =>
            {
                self.on_numbers(Elementwise(self, &operand(left)?, &operand(right)?))
            }
            _ => self.apply(left, right)?.as_indicator(),
        }
    }
}

impl Value {
    /// A condition as 1 or 0, or as a series or a list of those.
    pub(crate) fn as_indicator(&self) -> Result<Self, String> {
        let is_truth = |number: f64| number == 0.0 || number == 1.0;
        let found = match self {
            Self::Bool(holds) => return Ok(Self::Number(f64::from(*holds))),
            Self::Number(number) if is_truth(*number) => return Ok(self.clone()),
            Self::List(items) => {
                return items
                    .iter()
                    .map(Self::as_indicator)
                    .collect::<Result<Vec<_>, _>>()
                    .map(Self::list);
            }
            Self::Series(series) => {
                let values = series.values();
                match values.iter().position(|&value| !is_truth(value) && !value.is_nan()) {
                    None => return Ok(self.clone()),
                    Some(at) => {
                        format!(
                            "the value for {} is {}",
                            series.when(at),
                            Self::Number(values[at]).as_code()
                        )
                    }
                }
            }
            other => format!("one here is {}", other.as_code()),
        };
        Err(format!("a condition is 1 or 0 for each item, but {found}; compare it, as in `x != 0`"))
    }

    /// `not`.
    pub(crate) fn denied(&self) -> Result<Self, String> {
        match self {
            Self::Bool(holds) => Ok(Self::Bool(!holds)),
            Self::Series(series) => match Equal.apply(&self.as_indicator()?, &Self::Number(0.0))? {
                Self::Series(denial) => {
                    Ok(Self::Series(denial.named(series.name().prefixed("not "))))
                }
                other => Ok(other),
            },
            Self::List(_) => Equal.apply(&self.as_indicator()?, &Self::Number(0.0)),
            other => {
                Err(format!("what follows `not` must be true or false, not {}", other.describe()))
            }
        }
    }

    /// The first item at which a condition is not 1, such as "1913" or "item 3"; empty for a single one.
    pub(crate) fn first_exception(&self) -> Result<Option<String>, String> {
        Ok(match self.as_indicator()? {
            Self::Series(series) => {
                series.values().iter().position(|&value| value != 1.0).map(|at| series.when(at))
            }
            Self::List(items) => {
                let fails = |item: &Self| item.first_exception().is_ok_and(|own| own.is_some());
                items.iter().position(fails).map(|at| format!("item {}", at + 1))
            }
            single => (single.as_number() != Some(1.0)).then(String::new),
        })
    }
}
