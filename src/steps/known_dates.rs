//! Converts between break dates, which scripts use, and break positions, which `stats` uses.
//!
//! The statistical code knows no dates. The *position* of a break is the number of observations
//! before it, and its *date* is that of the last of them. The built-in functions that
//! test for or estimate breaks convert their argument `at` here, and their results back.

use super::{FromValue, StepError, StepResult};
use crate::data::{Date, Frequency, Series};
use crate::stats::numeric::floor_share;
use crate::text::Text;
use crate::value::{Type, Value};

/// The argument `at`, which gives known breaks: one or a list, each a date, a fraction of the
/// sample or a position.
pub(crate) struct KnownDates(Value);

impl FromValue<'_> for KnownDates {
    const TYPE: Type = Type::OneOf(&[
        Type::Date,
        Type::Number,
        Type::List(&Type::OneOf(&[Type::Date, Type::Number])),
    ]);

    fn from_value(value: &Value) -> StepResult<Self> {
        for item in value.items() {
            // `items` are those of a list, or else the value alone.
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
        Ok(Self(value.clone()))
    }
}

impl KnownDates {
    /// True if any break is given as a date, so that its position depends on the series' dates.
    pub(super) fn has_date(&self) -> bool {
        self.0.items().iter().any(|item| matches!(item, Value::Date(_)))
    }

    /// The number of observations up to each break, in the order given.
    pub(crate) fn positions(&self, series: &Series) -> StepResult<Vec<usize>> {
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
        self.0
            .items()
            .iter()
            .map(position)
            .collect::<StepResult<_>>()
            .map_err(|error| error.at("at"))
    }
}

/// The date of the last observation before each break.
pub(crate) fn dates_at(series: &Series, positions: &[usize]) -> Vec<Date> {
    positions.iter().map(|position| series.date(position - 1)).collect()
}

/// The share of the sample that lies before each break.
pub(crate) fn fractions_at(series: &Series, positions: &[usize]) -> Vec<f64> {
    positions.iter().map(|&position| position as f64 / series.len() as f64).collect()
}

/// Makes a series of a statistic that was computed for each candidate break, from the position
/// `first` on. Each value has the date of its break, in the time zone of `series`.
pub(crate) fn break_statistic_series(
    series: &Series,
    first: usize,
    values: Vec<f64>,
    label: &'static str,
) -> Series {
    let calendar = series.calendar().slice(first - 1..first - 1 + values.len());
    Series::new(values, calendar, Text::Static(label)).dated_by(series)
}
