//! What the operators do. Errors are messages; the caller knows the place.

use std::cmp::Ordering;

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

#[rustfmt::skip]
const SYMBOLS: [(Operator, &str); 15] = [
    (Add, "+"), (Subtract, "-"), (Multiply, "*"), (Divide, "/"), (Power, "^"), (Range, ".."),
    (Equal, "=="), (NotEqual, "!="), (Less, "<"), (LessOrEqual, "<="), (Greater, ">"), (GreaterOrEqual, ">="),
    (In, "in"), (And, "and"), (Or, "or"),
];

impl Operator {
    pub(crate) fn from_symbol(symbol: &str) -> Option<Self> {
        SYMBOLS.iter().find(|entry| entry.1 == symbol).map(|entry| entry.0)
    }

    pub(crate) fn symbol(self) -> &'static str {
        SYMBOLS[self as usize].1
    }

    pub(crate) fn is_arithmetic(self) -> bool {
        matches!(self, Add | Subtract | Multiply | Divide | Power)
    }

    pub(crate) fn apply(self, left: &Value, right: &Value) -> Result<Value, String> {
        let holds = match self {
            Add | Subtract | Multiply | Divide | Power => {
                return self.on_numbers(Elementwise(self, left, right));
            }
            Range => return range(left, right),
            _ if self.goes_by_item(left, right) => return self.on_items(left, right),
            Equal => left.equals(right, 0.0)?,
            NotEqual => !left.equals(right, 0.0)?,
            Less => self.order(left, right)?.is_lt(),
            LessOrEqual => self.order(left, right)?.is_le(),
            Greater => self.order(left, right)?.is_gt(),
            GreaterOrEqual => self.order(left, right)?.is_ge(),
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

    /// Whether this left side of `and` or `or` is the result, whatever the right one is.
    pub(crate) fn is_decided_by(self, left: &Value) -> bool {
        matches!((self, left), (And, Value::Bool(false)) | (Or, Value::Bool(true)))
    }

    /// What it makes of two numbers, with 1 for true and 0 for false. `task` gets that as a function,
    /// and so is compiled for each operator.
    #[inline]
    pub(crate) fn on_numbers<T: WithFunction>(self, task: T) -> T::Output {
        match self {
            Add => task.run(|a, b| a + b),
            Subtract => task.run(|a, b| a - b),
            Multiply => task.run(|a, b| a * b),
            Divide => task.run(|a, b| a / b),
            Power => task.run(power),
            Equal => task.run(|a, b| f64::from(agree(a, b, 0.0))),
            NotEqual => task.run(|a, b| f64::from(!agree(a, b, 0.0))),
            Less => task.run(|a, b| f64::from((a < b) & !agree(a, b, 0.0))),
            LessOrEqual => task.run(|a, b| f64::from((a < b) | agree(a, b, 0.0))),
            Greater => task.run(|a, b| f64::from((a > b) & !agree(a, b, 0.0))),
            GreaterOrEqual => task.run(|a, b| f64::from((a > b) | agree(a, b, 0.0))),
            And => task.run(|a, b| truth(a) * truth(b)),
            Or => task.run(|a, b| 1.0 - (1.0 - truth(a)) * (1.0 - truth(b))),
            Range | In => task.run(|_, _| f64::NAN),
        }
    }

    /// The message for operands of these descriptions.
    pub(crate) fn refusal(self, left: &str, right: &str) -> String {
        format!("`{}` does not work on {left} and {right}", self.symbol())
    }

    pub(super) fn mismatch(self, left: &Value, right: &Value) -> String {
        self.refusal(left.describe(), right.describe())
    }

    fn elementwise(
        self,
        left: &Value,
        right: &Value,
        f: impl Fn(f64, f64) -> f64 + Copy,
    ) -> Result<Value, String> {
        let made = |sides, number: f64| {
            let text = move || Text::from_segments(vec![Segment::Number(show_number(number))]);
            move |result: Series| Value::Series(result.made_by(self.symbol(), sides, text))
        };
        match (left, right) {
            (&Value::Number(a), &Value::Number(b)) => match f(a, b) {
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
                series.map(|a| f(a, b)).map(made([Some(series), None], b))
            }
            (&Value::Number(a), Value::Series(series)) => {
                series.map(|b| f(a, b)).map(made([None, Some(series)], a))
            }
            (Value::Series(a), Value::Series(b)) => {
                a.zip_with(b, f).map(made([Some(a), Some(b)], 0.0))
            }
            (Value::List(_), Value::List(_) | Value::Number(_))
            | (Value::Number(_), Value::List(_)) => each_pair(left, right, |a, b| self.apply(a, b)),
            _ => match (plain(left), plain(right)) {
                (Some(a), Some(b)) => self.apply(&Value::Number(a), &Value::Number(b)),
                _ => Err(self.mismatch(left, right)),
            },
        }
    }

    fn order(self, left: &Value, right: &Value) -> Result<Ordering, String> {
        match (plain(left), plain(right), left, right) {
            (Some(a), Some(b), ..) => {
                Ok(if agree(a, b, 0.0) { Ordering::Equal } else { a.total_cmp(&b) })
            }
            (.., Value::Date(a), Value::Date(b)) => a.compare(*b),
            _ => Err(self.mismatch(left, right)),
        }
    }
}

/// Work that is done with an operator's function of two numbers.
pub(crate) trait WithFunction {
    type Output;
    fn run(self, f: impl Fn(f64, f64) -> f64 + Copy) -> Self::Output;
}

pub(super) struct Elementwise<'a>(pub(super) Operator, pub(super) &'a Value, pub(super) &'a Value);

impl WithFunction for Elementwise<'_> {
    type Output = Result<Value, String>;
    fn run(self, f: impl Fn(f64, f64) -> f64 + Copy) -> Self::Output {
        self.0.elementwise(self.1, self.2, f)
    }
}

/// The list of `f` of the items of two lists, or of those of one list and a single value.
pub(super) fn each_pair(
    left: &Value,
    right: &Value,
    f: impl Fn(&Value, &Value) -> Result<Value, String>,
) -> Result<Value, String> {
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

/// 1 or 0 as it is. Any other number is no condition, and gives no number.
fn truth(number: f64) -> f64 {
    if number == 0.0 || number == 1.0 { number.abs() } else { f64::NAN }
}

/// A number, or the date of an undated observation, which is its number.
fn plain(value: &Value) -> Option<f64> {
    match *value {
        Value::Number(number) => Some(number),
        Value::Date(Date { frequency: Frequency::Undated, ordinal, .. }) => Some(ordinal as f64),
        _ => None,
    }
}

fn power(base: f64, exponent: f64) -> f64 {
    // A missing value stays missing, though pow(NaN, 0) and pow(1, NaN) are 1.
    if exponent == 2.0 {
        base * base
    } else {
        libm::pow(base, exponent) + 0.0 * (base + exponent).signum()
    }
}

/// Numbers that agree to twelve digits count as equal, so that 0.1 + 0.2 == 0.3 as it does on paper.
fn agree(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance + 1e-12 * a.abs().max(b.abs())
}

fn range(from: &Value, to: &Value) -> Result<Value, String> {
    let (first, last, start) = match (from, to) {
        (Value::Date(a), Value::Date(b)) if a.frequency == b.frequency => {
            (a.ordinal, b.at_offset(a.offset).ordinal, Some(*a))
        }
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
    if last - first >= limits::GRID_ROWS as i64 {
        return Err(format!("a range may have at most {} items", limits::GRID_ROWS));
    }
    let item = |ordinal| {
        start.map_or(Value::Number(ordinal as f64), |start| Value::Date(Date { ordinal, ..start }))
    };
    Ok(Value::list((first..=last).map(item)))
}

impl Value {
    /// `==`, with numbers allowed to differ by `tolerance`.
    ///
    /// A number and a text are simply unequal, since one axis may hold both. Other mixtures are mistakes.
    pub(crate) fn equals(&self, other: &Self, tolerance: f64) -> Result<bool, String> {
        if let (Some(a), Some(b)) = (plain(self), plain(other)) {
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
            _ if std::mem::discriminant(self) == std::mem::discriminant(other) => {
                Ok(self.same(other))
            }
            _ if is_option(self) && is_option(other) => Ok(false),
            _ => Err(Equal.mismatch(self, other)),
        }
    }

    pub(crate) fn negated(&self) -> Result<Self, String> {
        Multiply
            .apply(&Self::Number(-1.0), self)
            .map_err(|_| format!("`-` does not work on {}", self.describe()))
    }
}
