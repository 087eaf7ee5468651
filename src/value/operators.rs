//! The binary operators of the language (`+`, `<`, `..`, `in`, `and` and so on), applied to values.
//!
//! The interpreter calls [`Operator::apply`], and so do the checks before a run when both operands
//! are constants. Arithmetic works item by item on series and lists. A missing value in a series is
//! NaN. Numbers that agree to twelve digits compare as equal. Errors are plain messages, to which
//! the caller adds the position in the script; `as_code` writes a value for them as a script would.

use std::cmp::Ordering;

use fracpipe_machine::{Itemwise, agree};
use serde::Serialize;

use super::{Value, show_number};
use crate::data::{Date, Frequency, Series};
use crate::limits;
use crate::text::{Segment, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Range,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    And,
    Or,
}

use Operator::*;

/// Each operator with its symbol, in the order of the enum's variants, by which it is indexed.
#[rustfmt::skip]
const SYMBOLS: [(Operator, &str); 15] = [
    (Add, "+"), (Subtract, "-"), (Multiply, "*"), (Divide, "/"), (Power, "^"), (Range, ".."),
    (Equal, "=="), (NotEqual, "!="), (Less, "<"), (LessOrEqual, "<="), (Greater, ">"), (GreaterOrEqual, ">="),
    (In, "in"), (And, "and"), (Or, "or"),
];

impl Operator {
    pub(crate) fn from_symbol(symbol: &str) -> Option<Self> {
        SYMBOLS.iter().find(|(_, spelling)| *spelling == symbol).map(|&(operator, _)| operator)
    }

    pub(crate) fn symbol(self) -> &'static str {
        let (_, symbol) = SYMBOLS[self as usize];
        symbol
    }

    pub(crate) fn is_arithmetic(self) -> bool {
        matches!(self, Add | Subtract | Multiply | Divide | Power)
    }

    pub(crate) fn apply(self, left: &Value, right: &Value) -> Result<Value, String> {
        let holds = match self {
            Add | Subtract | Multiply | Divide | Power => return self.elementwise(left, right),
            Range => return range(left, right),
            // A comparison or logical operation such as `series > 0` gives 1 or 0 for each item.
            _ if self.goes_by_item(left, right) => return self.on_items(left, right),
            Equal => left.equals(right, 0.0)?,
            NotEqual => !left.equals(right, 0.0)?,
            Less | LessOrEqual | Greater | GreaterOrEqual => {
                let [a, b] = self.ranks(left, right)?;
                self.function().is_some_and(|function| function.at([a, b, 0.0]) == 1.0)
            }
            In => match right {
                Value::List(items) => items.iter().try_fold(false, |found, item| {
                    Ok::<_, String>(found || left.equals(item, 0.0)?)
                })?,
                _ => return Err(self.mismatch(left, right)),
            },
            And | Or => match (left, right) {
                (Value::Bool(a), Value::Bool(b)) => (*a && *b) || (self == Or && (*a || *b)),
                _ => return Err(self.mismatch(left, right)),
            },
        };
        Ok(Value::Bool(holds))
    }

    /// Whether `and` or `or` short-circuits: its result is this left operand, whatever the right
    /// one is.
    pub(crate) fn is_decided_by(self, left: &Value) -> bool {
        matches!((self, left), (And, Value::Bool(false)) | (Or, Value::Bool(true)))
    }

    /// This operator as a function of two numbers, in which 1 is true and 0 is false. `..` and `in`
    /// are no such functions.
    pub(crate) fn function(self) -> Option<Itemwise> {
        Some(match self {
            Add => Itemwise::Add,
            Subtract => Itemwise::Subtract,
            Multiply => Itemwise::Multiply,
            Divide => Itemwise::Divide,
            Power => Itemwise::Power,
            Equal => Itemwise::Equal,
            NotEqual => Itemwise::NotEqual,
            Less => Itemwise::Less,
            LessOrEqual => Itemwise::LessOrEqual,
            Greater => Itemwise::Greater,
            GreaterOrEqual => Itemwise::GreaterOrEqual,
            And => Itemwise::And,
            Or => Itemwise::Or,
            Range | In => return None,
        })
    }

    /// The message for operands of the wrong types. `left` and `right` describe them, as in "a
    /// number".
    pub(crate) fn mismatch_message(self, left: &str, right: &str) -> String {
        format!("`{}` does not work on {left} and {right}", self.symbol())
    }

    /// The message for two values that this operator cannot combine.
    pub(super) fn mismatch(self, left: &Value, right: &Value) -> String {
        self.mismatch_message(left.describe(), right.describe())
    }

    /// Applies this operator's [function](Self::function) to numbers, series or lists. Two series
    /// are paired by date. A result that is not finite is an error, unless an operand was missing.
    pub(super) fn elementwise(self, left: &Value, right: &Value) -> Result<Value, String> {
        let function = self.function().ok_or_else(|| self.mismatch(left, right))?;
        // A new series records its operands, from which its displayed name is made. `sides` has the
        // left and the right operand, with `None` for one that is `number` and not a series.
        let with_history = |sides, number: f64| {
            let text = move || Text::from_segments(vec![Segment::Number(show_number(number))]);
            move |result: Series| {
                Value::Series(result.with_operator_history(self.symbol(), sides, text))
            }
        };
        match (left, right) {
            (&Value::Number(a), &Value::Number(b)) => match function.at([a, b, 0.0]) {
                result if result.is_finite() => Ok(Value::Number(result)),
                _ if self == Divide && b == 0.0 => Err("this divides by zero".to_owned()),
                _ => Err(format!(
                    "{} {} {} is not a finite number",
                    left.as_code(),
                    self.symbol(),
                    right.as_code()
                )),
            },
            (Value::Series(series), &Value::Number(b)) => {
                series.map(function, [None, Some(b)]).map(with_history([Some(series), None], b))
            }
            (&Value::Number(a), Value::Series(series)) => {
                series.map(function, [Some(a), None]).map(with_history([None, Some(series)], a))
            }
            (Value::Series(a), Value::Series(b)) => {
                a.zip_with(b, function).map(with_history([Some(a), Some(b)], 0.0))
            }
            (Value::List(_), Value::List(_) | Value::Number(_))
            | (Value::Number(_), Value::List(_)) => each_pair(left, right, |a, b| self.apply(a, b)),
            _ => match (as_plain_number(left), as_plain_number(right)) {
                (Some(a), Some(b)) => self.apply(&Value::Number(a), &Value::Number(b)),
                _ => Err(self.mismatch(left, right)),
            },
        }
    }

    /// Two numbers that are in the order of these two numbers or dates. `self` only names the
    /// operator in an error.
    fn ranks(self, left: &Value, right: &Value) -> Result<[f64; 2], String> {
        match (as_plain_number(left), as_plain_number(right), left, right) {
            (Some(a), Some(b), ..) => Ok([a, b]),
            (.., Value::Date(a), Value::Date(b)) => Ok([f64::from(a.compare(*b)? as i8), 0.0]),
            _ => Err(self.mismatch(left, right)),
        }
    }
}

/// Applies `f` to the paired items of two lists, or to each item of one list and a single value.
pub(super) fn each_pair(
    left: &Value,
    right: &Value,
    f: impl Fn(&Value, &Value) -> Result<Value, String>,
) -> Result<Value, String> {
    // A list may hold one shared series many times, so separate results could exhaust the memory.
    left.require_room_for_copy().and(right.require_room_for_copy())?;
    let items: Result<Vec<Value>, String> = match (left, right) {
        (Value::List(a), Value::List(b)) if a.len() != b.len() => {
            return Err(format!("the lists have {} and {} items", a.len(), b.len()));
        }
        (Value::List(a), Value::List(b)) => a.iter().zip(b.iter()).map(|(a, b)| f(a, b)).collect(),
        (Value::List(items), single) => items.iter().map(|item| f(item, single)).collect(),
        (single, list) => list.items().iter().map(|item| f(single, item)).collect(),
    };
    items.map(Value::list)
}

/// The value as a number. The "date" of an observation in an undated series is its position, and so
/// counts.
fn as_plain_number(value: &Value) -> Option<f64> {
    match *value {
        Value::Number(number) => Some(number),
        Value::Date(Date { frequency: Frequency::Undated, ordinal, .. }) => Some(ordinal as f64),
        _ => None,
    }
}

/// `from..to`: the list of whole numbers or consecutive dates, with both ends.
fn range(from: &Value, to: &Value) -> Result<Value, String> {
    // A date's `ordinal` counts periods of its frequency, so consecutive dates differ by 1. The
    // last date is first converted to the time zone (`offset`) of the first.
    let (first, last, start) = match (from, to) {
        (Value::Date(a), Value::Date(b)) if a.frequency == b.frequency => {
            (a.ordinal, b.at_offset(a.offset).ordinal, Some(*a))
        }
        // Below 10¹⁵, every whole number is exact in floating point.
        (&Value::Number(a), &Value::Number(b))
            if a.fract() == 0.0 && b.fract() == 0.0 && a.abs().max(b.abs()) < 1e15 =>
        {
            (a as i64, b as i64, None)
        }
        _ => {
            return Err(format!(
                "a range runs between whole numbers or dates of one frequency, not {} and {}; `sequence` takes other steps",
                from.as_code(),
                to.as_code()
            ));
        }
    };
    // A range is typically looped over, so it has the same limit as the passes of a loop.
    if last - first >= limits::GRID_ROWS as i64 {
        return Err(format!("a range may have at most {} items", limits::GRID_ROWS));
    }
    let item = |ordinal| {
        start.map_or(Value::Number(ordinal as f64), |start| Value::Date(Date { ordinal, ..start }))
    };
    Ok(Value::list((first..=last).map(item)))
}

impl Value {
    /// The script's `==`, with numbers allowed to differ by `tolerance`, as in the assertion
    /// `expect a == b within 0.01`. With a positive tolerance, a series or a list equals a number
    /// if all its items do.
    ///
    /// A number, a text and a bandwidth rule ⌊n^a⌋ (`Value::Power`, which holds a) are simply
    /// unequal to one another, since an option such as `lags` may be any of them. Other mixtures of
    /// types are errors.
    pub(crate) fn equals(&self, other: &Self, tolerance: f64) -> Result<bool, String> {
        if let (Some(a), Some(b)) = (as_plain_number(self), as_plain_number(other)) {
            return Ok(agree(a, b, tolerance));
        }
        let is_option =
            |value: &Self| matches!(value, Self::Number(_) | Self::Text(_) | Self::Power(_));
        match (self, other) {
            (Self::Power(a), Self::Power(b)) => Ok(agree(*a, *b, 0.0)),
            (Self::Date(a), Self::Date(b)) => a.compare(*b).map(Ordering::is_eq),
            (Self::List(a), Self::List(b)) => a
                .iter()
                .zip(b.iter())
                .try_fold(a.len() == b.len(), |all, (a, b)| Ok(all && a.equals(b, tolerance)?)),
            (Self::Series(a), Self::Series(b)) => {
                let is_near =
                    |(a, b): (&f64, &f64)| agree(*a, *b, tolerance) || a.is_nan() && b.is_nan();
                // The dates are compared after both series are converted to one time zone.
                let both = Series::on_one_clock(&[a, b])?;
                Ok(both[0].has_dates_of(&both[1]) && a.values().iter().zip(b.values()).all(is_near))
            }
            (Self::Series(series), &Self::Number(number))
            | (&Self::Number(number), Self::Series(series))
                if tolerance > 0.0 =>
            {
                Ok(series.values().iter().all(|&value| agree(value, number, tolerance)))
            }
            (Self::List(items), number @ Self::Number(_))
            | (number @ Self::Number(_), Self::List(items))
                if tolerance > 0.0 =>
            {
                items.iter().try_fold(true, |all, item| Ok(all && item.equals(number, tolerance)?))
            }
            // Other values of one type must be exactly the same.
            _ if std::mem::discriminant(self) == std::mem::discriminant(other) => {
                Ok(self.same(other))
            }
            _ if is_option(self) && is_option(other) => Ok(false),
            _ => Err(Equal.mismatch(self, other)),
        }
    }

    /// The unary minus, `-value`.
    pub(crate) fn negated(&self) -> Result<Self, String> {
        Multiply
            .apply(&Self::Number(-1.0), self)
            .map_err(|_| format!("`-` does not work on {}", self.describe()))
    }
}
