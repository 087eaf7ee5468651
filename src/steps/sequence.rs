//! Parameters that take a series and a list alike.

use std::borrow::Cow;

use super::prelude::*;
use crate::data::Name;

const NUMBERS: Type = Type::List(&Type::Number);

/// A complete series, or a list of numbers.
pub(super) struct Sequence<'a> {
    pub(super) values: Cow<'a, [f64]>,
    pub(super) series: Option<&'a Series>,
}

impl<'a> FromValue<'a> for Sequence<'a> {
    const TYPE: Type = Type::OneOf(&[Type::Series, NUMBERS]);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        if let Value::Series(series) = value {
            return Self::of(series);
        }
        let values = Vec::<f64>::from_value(value).map_err(|_| Self::mismatch(value))?;
        Ok(Self { values: values.into(), series: None })
    }
}

follows! {
    /// A series for a series, and a list for a list.
    Alike(0) { Type::Series => Type::Series, NUMBERS => NUMBERS }
}

impl<'a> Sequence<'a> {
    pub(super) fn of(series: &'a Series) -> StepResult<Self> {
        series.require_complete()?;
        Ok(Self { values: series.values().into(), series: Some(series) })
    }

    /// Other values on the same dates, with a remark after the name.
    pub(super) fn with(&self, values: Vec<f64>, remark: &str) -> Alike {
        let rename = |name: &Name| name.qualified(|| remark.to_owned());
        Alike(match self.series {
            Some(series) => series.with_values(values).renamed(rename).into_value(),
            None => values.into_value(),
        })
    }
}

impl Alike {
    /// The same after a transform that leaves nothing of any fit's properties.
    pub(super) fn unfitted(self) -> Self {
        match self.0 {
            Value::Series(series) => Self(series.unfitted().into_value()),
            list => Self(list),
        }
    }
}

/// Several arguments, each a number, a series or a list of numbers, matched item by item.
pub(super) struct Matched {
    columns: Vec<Column>,
    /// The series among them, cut to the dates that they share.
    series: Vec<Series>,
    /// `None` if all are single numbers.
    length: Option<usize>,
}

enum Column {
    Single(f64),
    List(Vec<f64>),
    Series(usize),
}

impl Matched {
    pub(super) fn new(call: &mut Call, all: &[&Value]) -> StepResult<Self> {
        let (mut given, mut columns, mut length) = (Vec::new(), Vec::new(), None);
        for value in all {
            columns.push(match value {
                Value::Series(series) => {
                    given.push(series);
                    Column::Series(given.len() - 1)
                }
                Value::List(items) => {
                    if let Some(other) =
                        length.replace(items.len()).filter(|&own| own != items.len())
                    {
                        return Err(
                            format!("the lists have {other} and {} items", items.len()).into()
                        );
                    }
                    Column::List(Vec::from_value(value)?)
                }
                single => Column::Single(f64::from_value(single)?),
            });
        }
        if given.is_empty() {
            return Ok(Self { columns, series: Vec::new(), length });
        }
        if length.is_some() {
            let error = StepError::new("a series cannot be matched with a list");
            return Err(error
                .hint("`series(…)` makes a series of a list, and `.values` a list of a series"));
        }
        let series = Series::align(&given)?;
        call.warnings.extend(super::mixed_spacing(given, &series[0]));
        Ok(Self { columns, length: Some(series[0].len()), series })
    }

    pub(super) fn values(&self, column: usize) -> Cow<'_, [f64]> {
        match &self.columns[column] {
            Column::Single(number) => vec![*number; self.length.unwrap_or(1)].into(),
            Column::List(items) => items.into(),
            Column::Series(index) => self.series[*index].values().into(),
        }
    }

    pub(super) fn series(&self) -> &[Series] {
        &self.series
    }

    /// What a name calls one of the arguments.
    pub(super) fn name(&self, column: usize) -> Name {
        match &self.columns[column] {
            Column::Series(index) => self.series[*index].name(),
            _ => Name::new(Value::Number(self.values(column)[0]).label()),
        }
    }

    /// One value for each item, which is missing only where an argument is.
    pub(super) fn result(&self, values: Vec<f64>, name: impl FnOnce() -> Name) -> ItemByItem {
        ItemByItem(match (self.series.is_empty(), self.length) {
            (false, _) => Series::made_of(&self.series, values, name).into_value(),
            (true, Some(_)) => values.into_value(),
            (true, None) => values[0].into_value(),
        })
    }
}
