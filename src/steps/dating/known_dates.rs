//! Between the dates of a script and the positions of `stats`.

use crate::data::{Date, Frequency, Series};
use crate::stats::numeric::floor_share;
use crate::steps::{Call, FromValue, StepError, StepResult};
use crate::value::{Type, Value};

/// The argument `at`: one break or a list, each a date, a fraction of the sample or a position.
#[derive(Clone, Copy)]
pub(crate) struct KnownDates<'a>(&'a [Value]);

impl<'a> FromValue<'a> for KnownDates<'a> {
    const TYPE: Type = Type::OneOf(&[
        Type::Date,
        Type::Number,
        Type::List(&Type::OneOf(&[Type::Date, Type::Number])),
    ]);

    fn from_value(value: &'a Value) -> StepResult<Self> {
        for item in value.items() {
            match *item {
                Value::Date(_) => {}
                Value::Number(number)
                    if number > 0.0 && (number < 1.0 || number.fract() == 0.0) => {}
                _ => {
                    let wanted = "a date, a fraction between 0 and 1, or an observation's number";
                    return Err(format!("must be {wanted}, not {}", item.as_code()).into());
                }
            }
        }
        Ok(Self(value.items()))
    }
}

impl KnownDates<'_> {
    /// The number of observations up to each break, in the order given.
    pub(crate) fn positions(self, series: &Series) -> StepResult<Vec<usize>> {
        let n = series.len();
        let position = |item: &Value| match *item {
            Value::Date(date) => Ok(series.index_of(date)? + 1),
            Value::Number(fraction) if fraction < 1.0 => Ok(floor_share(fraction, n)),
            Value::Number(position) if position <= n as f64 => Ok(position as usize),
            _ => {
                let number = item.as_code();
                let error =
                    StepError::new(format!("there is no observation {number}: the series has {n}"));
                Err(match series.calendar().frequency() {
                    Frequency::Undated => error,
                    _ => error.hint(format!("a date starts with @, as in @{}", series.date(n / 2))),
                })
            }
        };
        self.0.iter().map(position).collect::<StepResult<_>>().map_err(|error| error.at("at"))
    }
}

/// The date of the last observation before each break.
pub(crate) fn dates_at(series: &Series, positions: &[usize]) -> Vec<Date> {
    positions.iter().map(|position| series.date(position - 1)).collect()
}

pub(crate) fn fractions_at(series: &Series, positions: &[usize]) -> Vec<f64> {
    positions.iter().map(|&position| position as f64 / series.len() as f64).collect()
}

/// Refuses any of these arguments that the script gave. `reason` completes "… has no effect".
pub(crate) fn refuse_given(call: &Call, names: &[&'static str], reason: &str) -> StepResult<()> {
    match names.iter().find(|name| call.given(name)) {
        Some(name) => Err(StepError::new(format!("`{name}` has no effect {reason}")).at(name)),
        None => Ok(()),
    }
}
