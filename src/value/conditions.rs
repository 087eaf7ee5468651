//! Comparisons and logic on series and lists, such as `y > 0`, which give 1 or 0 for each item.
//!
//! `Operator::apply`, which evaluates any binary operator, hands a comparison, `and` or `or` to
//! this file when an operand is a series or a list (`is_many`). The 1 or 0 that stands for true or
//! false is called an *indicator*. A missing value in a series is NaN. Errors are messages without
//! a source position.

use fracpipe_machine::Itemwise;

use super::operators::each_pair;
use super::{Operator, Value};
use Operator::*;

impl Operator {
    /// Whether this operator is applied to these operands item by item: to two series, to two
    /// lists, or to either and a single value of a suitable type. The exceptions are the membership
    /// test `in`, and `==` and `!=` between two series or two lists, which compare them as a whole.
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

    /// Applies a comparison, `and` or `or` item by item, and gives a series or a list of 1 and 0.
    pub(super) fn on_items(self, left: &Value, right: &Value) -> Result<Value, String> {
        let is_logical = matches!(self, And | Or);
        let operand =
            |value: &Value| if is_logical { value.as_indicator() } else { Ok(value.clone()) };
        match (left, right) {
            // Pair the items of two lists, or each item of one list with the other operand.
            (Value::List(_), _) | (_, Value::List(_)) => {
                each_pair(left, right, |a, b| self.on_items(a, b))
            }
            // A series holds numbers, so this is an error about the operands' types.
            (Value::Series(_), Value::Date(_)) | (Value::Date(_), Value::Series(_)) => {
                Err(self.mismatch(left, right))
            }
            _ if is_logical
                || matches!(left, Value::Series(_))
                || matches!(right, Value::Series(_)) =>
            {
                let (left, right) = (&operand(left)?, &operand(right)?);
                // Apply the operator, as a function of two numbers that gives 1 or 0, to the
                // numbers or to the series' values.
                self.elementwise(left, right)
            }
            // Two single values, which were reached as items of lists.
            _ => self.apply(left, right)?.as_indicator(),
        }
    }
}

impl Value {
    /// Converts true and false to 1 and 0, within lists too. Any number but 1, 0 or a missing value
    /// is an error.
    pub(crate) fn as_indicator(&self) -> Result<Self, String> {
        let is_indicator = |number: f64| number == 0.0 || number == 1.0;
        let offender = match self {
            Self::Bool(holds) => return Ok(Self::Number(f64::from(*holds))),
            Self::Number(number) if is_indicator(*number) => return Ok(self.clone()),
            Self::List(items) => {
                return items
                    .iter()
                    .map(Self::as_indicator)
                    .collect::<Result<Vec<_>, _>>()
                    .map(Self::list);
            }
            Self::Series(series) => {
                let values = series.values();
                match values.iter().position(|&value| !is_indicator(value) && !value.is_nan()) {
                    None => return Ok(self.clone()),
                    Some(at) => {
                        format!(
                            "the value for {} is {}",
                            series.describe_observation(at),
                            Self::Number(values[at]).as_code()
                        )
                    }
                }
            }
            other => format!("one here is {}", other.as_code()),
        };
        Err(format!(
            "a condition is 1 or 0 for each item, but {offender}; compare it, as in `x != 0`"
        ))
    }

    /// The logical negation, `not value`. A series or a list is negated item by item, and the
    /// displayed name of a series gets the prefix "not ".
    pub(crate) fn logical_not(&self) -> Result<Self, String> {
        match self {
            Self::Bool(holds) => Ok(Self::Bool(!holds)),
            Self::Series(series) => {
                let negation =
                    self.as_indicator().and_then(|_| series.map(Itemwise::Not, [None; 2]))?;
                Ok(Self::Series(negation.without_fit().named(series.name().prefixed("not "))))
            }
            Self::List(_) => Equal.apply(&self.as_indicator()?, &Self::Number(0.0)),
            other => {
                Err(format!("what follows `not` must be true or false, not {}", other.describe()))
            }
        }
    }

    /// Where a condition first fails, such as "1913" or "item 3", or `None` if it holds throughout.
    /// A missing value counts as a failure. For a single false value the text is empty. A script's
    /// assertion, `expect`, uses this in its message.
    pub(crate) fn first_failure(&self) -> Result<Option<String>, String> {
        Ok(match self.as_indicator()? {
            Self::Series(series) => series
                .values()
                .iter()
                .position(|&value| value != 1.0)
                .map(|at| series.describe_observation(at)),
            Self::List(items) => {
                let fails =
                    |item: &Self| item.first_failure().is_ok_and(|exception| exception.is_some());
                items.iter().position(fails).map(|at| format!("item {}", at + 1))
            }
            single => (single.as_number() != Some(1.0)).then(String::new),
        })
    }
}
