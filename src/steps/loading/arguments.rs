//! The types of the arguments of `load`, the built-in function that reads a data file.
//!
//! Each type implements `FromValue`, which converts a script's value and checks its range. The
//! caller puts the argument's name before an error that starts with "must". `choice!` gives the
//! words by which a script names the variants of an enum, and `from_value!` implements `FromValue`
//! from a list of match arms.

use encoding_rs::Encoding;

use crate::data::{
    Arrangement, DateOrder, Decimal, FiscalYear, Frequency, Gaps, Pattern, Pick, RowCondition,
};
use crate::steps::prelude::*;

choice!(Frequency {
    "annual" => Annual,
    "quarterly" => Quarterly,
    "monthly" => Monthly,
    "daily" => Daily,
    "intraday" => Intraday,
    "undated" => Undated,
});
choice!(DateOrder { "dmy" => DayMonthYear, "mdy" => MonthDayYear, "ymd" => YearMonthDay });
choice!(Decimal { "point" => Point, "comma" => Comma });
choice!(Gaps { "error" => Error, "missing" => Missing });
choice!(Arrangement {
    "columns" => Columns,
    "rows" => Rows,
    "years_down" => YearsDown,
    "years_across" => YearsAcross,
});
choice!(FiscalYear { "start" => Start, "end" => End });

// The argument `date_format`: a format in the codes of `strptime`, which `Pattern::new` validates.
impl FromValue<'_> for Pattern {
    const TYPE: Type = Type::Text;
    fn from_value(value: &Value) -> StepResult<Self> {
        Ok(Self::new(&<&Text>::from_value(value)?.as_str())?)
    }
}

/// A time zone, as its seconds ahead of UTC. A script gives it in hours.
pub(super) struct ZoneOffset(pub(super) i64);

impl FromValue<'_> for ZoneOffset {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        match f64::from_value(value)? {
            hours @ -14.0..=14.0 => Ok(Self((hours * 3600.0).round() as i64)),
            _ => Err(format!("must be from -14 to 14 hours, not {}", value.as_code()).into()),
        }
    }
}

/// The number of a row, a column or a sheet, counted from 1.
pub(super) struct CountFromOne(pub(super) usize);

impl FromValue<'_> for CountFromOne {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        match usize::from_value(value)? {
            0 => Err(StepError::new("must be 1 or more, as rows, columns and sheets count from 1")),
            number => Ok(Self(number)),
        }
    }
}

// A `Pick` chooses a column, a sheet or a file in an archive, by name or by number.
from_value! { Pick as Type::OneOf(&[Type::Text, Type::Number]), |value|
    Value::Text(name) => Self::Name(name.to_string()),
    Value::Number(_) => Self::Number(CountFromOne::from_value(value)?.0),
}

/// The text to look for in a cell of the file. A script may give it as text or as a number.
pub(super) struct CellText(pub(super) String);

from_value! { CellText as Type::OneOf(&[Type::Text, Type::Number]), |_|
    Value::Text(text) => Self(text.as_str().trim().to_owned()),
    Value::Number(number) => Self(number.to_string()),
}

/// The argument `where`, which selects rows: `{column: value, …}`, or one or more values that may
/// stand in any column.
pub(super) struct Conditions(pub(super) Vec<RowCondition>);

impl FromValue<'_> for Conditions {
    const TYPE: Type =
        Type::OneOf(&[Type::Map, Type::Text, Type::Number, Type::List(&CellText::TYPE)]);
    fn from_value(value: &Value) -> StepResult<Self> {
        let condition = |column: Option<&Text>, value| {
            Ok(RowCondition {
                column: column.map(Text::to_string),
                value: CellText::from_value(value)?.0,
            })
        };
        let conditions: StepResult<_> = match value {
            Value::Map(entries) => {
                entries.iter().map(|(column, value)| condition(Some(column), value)).collect()
            }
            values => values.items().iter().map(|value| condition(None, value)).collect(),
        };
        conditions.map(Self)
    }
}

/// The argument `century`: the first year of a century, such as 1900.
pub(super) struct Century(pub(super) i64);

impl FromValue<'_> for Century {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        match usize::from_value(value)? {
            year @ 1000..3000 if year % 100 == 0 => Ok(Self(year as i64)),
            year => Err(format!("must be a year such as 1900 or 2000, not {year}").into()),
        }
    }
}

/// The argument `separator`: the byte between the cells of a text file.
pub(super) struct Separator(pub(super) u8);

impl FromValue<'_> for Separator {
    const TYPE: Type = Type::Text;
    fn from_value(value: &Value) -> StepResult<Self> {
        match <&Text>::from_value(value)?.as_str().as_bytes() {
            b"tab" | b"\\t" | b"\t" => Ok(Self(b'\t')),
            &[mark] if mark == b' ' || (mark.is_ascii_punctuation() && mark != b'"') => {
                Ok(Self(mark))
            }
            _ => Err(format!(
                "must be a punctuation mark, \" \" or \"tab\", not {}",
                value.as_code()
            )
            .into()),
        }
    }
}

/// The argument `encoding`: the character encoding of a text file, by its standard name.
pub(super) struct CodePage(pub(super) &'static Encoding);

impl FromValue<'_> for CodePage {
    const TYPE: Type = Type::Text;
    fn from_value(value: &Value) -> StepResult<Self> {
        let name = <&Text>::from_value(value)?.as_str();
        Encoding::for_label_no_replacement(name.as_bytes()).map(Self).ok_or_else(|| {
            format!("must be a name such as \"windows-1252\", \"latin2\", \"shift_jis\" or \"utf-8\", not \"{name}\"").into()
        })
    }
}
