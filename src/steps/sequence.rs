//! Helpers for steps that accept a series and a list of numbers alike.
//!
//! A *step* is a built-in function of the script language. [`Sequence`] is one such argument, as
//! for the running total `cumsum`. [`Matched`] lines several up item by item, as for the remainder
//! `mod`. Both let the step compute on plain slices, and then wrap its numbers as a series or a
//! list again. `FromValue` converts a script's value into an argument, whose type in the script
//! language is `TYPE`.

use std::borrow::Cow;

use super::prelude::*;
use crate::data::SeriesName;

const NUMBERS: Type = Type::List(&Type::Number);

/// An argument that is a series with no missing value, or a list of numbers.
pub(super) struct Sequence<'a> {
    pub(super) values: Cow<'a, [f64]>,
    /// The series that the values come from, or `None` for a list.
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

// `follows!` declares a wrapper of a `Value` whose type in the script language follows from that of
// one argument, here the one with index 0.
follows! {
    /// A result that is a series if the first argument is one, and a list if that is a list.
    LikeSequence(0) { Type::Series => Type::Series, NUMBERS => NUMBERS }
}

impl<'a> Sequence<'a> {
    /// Wraps a series, or fails if it has a missing value.
    pub(super) fn of(series: &'a Series) -> StepResult<Self> {
        series.require_complete()?;
        Ok(Self { values: series.values().into(), series: Some(series) })
    }

    /// Makes a result of `values`: a list for a list, and for a series one with the same dates,
    /// whose name has `remark` added, as in "gdp, cumulated".
    pub(super) fn with_values(&self, values: Vec<f64>, remark: &str) -> LikeSequence {
        let rename = |name: &SeriesName| name.with_remark(|| remark.to_owned());
        LikeSequence(match self.series {
            Some(series) => series.with_values(values).renamed(rename).into_value(),
            None => values.into_value(),
        })
    }
}

impl LikeSequence {
    /// Removes the mark that a series carries if it is the residuals or fitted values of a model.
    /// Later tests read that mark, so it must not outlive a transform that destroys their
    /// properties.
    pub(super) fn unfitted(self) -> Self {
        match self.0 {
            Value::Series(series) => Self(series.without_fit().into_value()),
            list => Self(list),
        }
    }
}

/// Several arguments, each a number, a series or a list of numbers, matched item by item.
pub(super) struct Matched {
    arguments: Vec<MatchedArgument>,
    /// The arguments that are series, cut to the dates that they share.
    series: Vec<Series>,
    /// The number of items, or `None` if every argument is a single number.
    length: Option<usize>,
}

/// One of the arguments of a [`Matched`].
enum MatchedArgument {
    Single(f64),
    List(Vec<f64>),
    /// A series, by its index in `Matched::series`.
    Series(usize),
}

impl Matched {
    /// Matches the arguments. Series must share dates and lists must have one length, and the two
    /// cannot be mixed. The call gets a warning if matching drops many dates of a series.
    pub(super) fn new(call: &mut Call, values: &[&Value]) -> StepResult<Self> {
        let (mut unaligned, mut arguments, mut length) = (Vec::new(), Vec::new(), None);
        for value in values {
            arguments.push(match value {
                Value::Series(series) => {
                    unaligned.push(series);
                    MatchedArgument::Series(unaligned.len() - 1)
                }
                Value::List(items) => {
                    if let Some(other) =
                        length.replace(items.len()).filter(|&earlier| earlier != items.len())
                    {
                        return Err(
                            format!("the lists have {other} and {} items", items.len()).into()
                        );
                    }
                    MatchedArgument::List(Vec::from_value(value)?)
                }
                single => MatchedArgument::Single(f64::from_value(single)?),
            });
        }
        if unaligned.is_empty() {
            return Ok(Self { arguments, series: Vec::new(), length });
        }
        if length.is_some() {
            let error = StepError::new("a series cannot be matched with a list");
            return Err(error
                .hint("`series(…)` makes a series of a list, and `.values` a list of a series"));
        }
        let series = Series::align(&unaligned)?;
        call.warnings.extend(super::alignment_warning(unaligned, &series[0]));
        Ok(Self { arguments, length: Some(series[0].len()), series })
    }

    /// The numbers of the argument with this index. A single number stands for every item.
    pub(super) fn values(&self, argument: usize) -> &[f64] {
        match &self.arguments[argument] {
            MatchedArgument::Single(number) => std::slice::from_ref(number),
            MatchedArgument::List(items) => items,
            MatchedArgument::Series(index) => self.series[*index].values(),
        }
    }

    /// The arguments that are series, cut to the dates that they share.
    pub(super) fn series(&self) -> &[Series] {
        &self.series
    }

    /// How the name of a resulting series refers to an argument: a series by its name, and a single
    /// number by its value, as in "x mod 4".
    pub(super) fn name(&self, argument: usize) -> SeriesName {
        match &self.arguments[argument] {
            MatchedArgument::Series(index) => self.series[*index].name(),
            _ => SeriesName::new(Value::Number(self.values(argument)[0]).label()),
        }
    }

    /// Applies a function to the arguments, item by item. The result is a series if any argument is
    /// one, else a list if any is one, else a number. `name` names the series. The function must
    /// give a finite number wherever no argument is missing.
    pub(super) fn apply(
        &self,
        function: Itemwise,
        name: impl FnOnce() -> SeriesName,
    ) -> ItemByItem {
        let operands: Vec<_> =
            (0..self.arguments.len()).map(|argument| self.values(argument)).collect();
        let mut values = vec![0.0; self.length.unwrap_or(1)];
        function.over(&operands, &mut values);
        ItemByItem(match (self.series.is_empty(), self.length) {
            (false, _) => Series::made_of(&self.series, values, name).into_value(),
            (true, Some(_)) => values.into_value(),
            (true, None) => values[0].into_value(),
        })
    }
}
