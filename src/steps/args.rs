//! The Rust types of step parameters, and how values become them.

use std::marker::PhantomData;
use std::ops::Deref;

use super::{StepError, StepResult};
use crate::data::{Date, Series};
use crate::stats::{Alternative, ArOrder, Bandwidth, Change, Inference, Trend};
use crate::suggest;
use crate::text::Text;
use crate::value::{Grid, Record, SUMMARY, Type, Value};

/// A Rust type that a parameter can have.
pub(crate) trait FromValue<'a>: Sized {
    const TYPE: Type;
    const OPTIONAL: bool = false;

    /// An error that starts with "must " gets the parameter's name put before it.
    fn from_value(value: &'a Value) -> StepResult<Self>;

    /// The error for a value of the wrong type.
    fn mismatch(value: &Value) -> StepError {
        mismatch(&Self::TYPE, value)
    }
}

fn mismatch(ty: &Type, value: &Value) -> StepError {
    let error = StepError::new(format!("must be {}, not {}", ty.describe(), value.as_code()));
    let mut words: Vec<&str> = Vec::new();
    collect_words(ty, &mut words);
    match value {
        Value::Text(text) => match suggest::nearest(&text.as_str(), words) {
            Some(word) => error.hint(format!("did you mean \"{word}\"?")),
            None => error,
        },
        Value::DataSet(data) => {
            let names = data.columns().map(|(name, _)| format!("\"{name}\""));
            error.hint(format!(
                "pick a series with `column:`, from {}",
                suggest::listing(names, "or")
            ))
        }
        _ => error,
    }
}

fn collect_words(ty: &Type, words: &mut Vec<&'static str>) {
    match ty {
        Type::Choice(own) => words.extend(*own),
        Type::OneOf(types) => types.iter().for_each(|ty| collect_words(ty, words)),
        _ => {}
    }
}

/// Makes a parameter type from the kinds of value that it accepts. Any other kind is a mismatch.
macro_rules! from_value {
    ($rust:ty as $ty:expr, |$value:tt| $($pattern:pat $(if $guard:expr)? => $result:expr),+ $(,)?) => {
        impl<'a> FromValue<'a> for $rust {
            const TYPE: Type = $ty;
            fn from_value(value: &'a Value) -> StepResult<Self> {
                let $value = value;
                match value {
                    $($pattern $(if $guard)? => Ok($result),)+
                    other => Err(Self::mismatch(other)),
                }
            }
        }
    };
}
pub(crate) use from_value;

from_value!(f64 as Type::Number, |_| Value::Number(number) => *number);
from_value!(bool as Type::Bool, |_| Value::Bool(flag) => *flag);
from_value!(Date as Type::Date, |_| Value::Date(date) => *date);
from_value!(&'a Text as Type::Text, |_| Value::Text(text) => text);
from_value!(&'a Series as Type::Series, |_| Value::Series(series) => series);
from_value!(&'a Grid as Type::Grid, |_| Value::Grid(grid) => grid);
from_value!(&'a Record as Type::AnyRecord, |_| Value::Record(record) => record);
from_value!(Named<'a> as Type::Map, |_| Value::Map(entries) => Named(entries));
from_value!(PathArg<'a> as Type::Path, |_| Value::Text(text) => PathArg(text));
from_value!(ColumnName<'a> as Type::Column, |_| Value::Text(text) => ColumnName(text));

/// `{name: value, …}`.
#[derive(Clone, Copy)]
pub(crate) struct Named<'a>(pub(crate) &'a [(Text, Value)]);

/// The name of a file, for [`super::Call::read`].
#[derive(Clone, Copy)]
pub(crate) struct PathArg<'a>(pub(crate) &'a Text);

/// A path into the grid given first, for [`Grid::path`]. The checker verifies it.
#[derive(Clone, Copy)]
pub(crate) struct ColumnName<'a>(pub(crate) &'a Text);

impl<'a> FromValue<'a> for &'a Value {
    const TYPE: Type = Type::Any;
    fn from_value(value: &'a Value) -> StepResult<Self> {
        Ok(value)
    }
}

/// The largest count that a parameter accepts: it bounds the length of every simulated series.
const LARGEST_COUNT: f64 = 1e8;

impl FromValue<'_> for usize {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        match *value {
            Value::Number(number) if number > LARGEST_COUNT => {
                Err(format!("must be at most {LARGEST_COUNT}, not {}", value.as_code()).into())
            }
            Value::Number(number) if number >= 0.0 && number as usize as f64 == number => {
                Ok(number as usize)
            }
            _ => Err(format!("must be a whole number, 0 or more, not {}", value.as_code()).into()),
        }
    }
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Option<T> {
    const TYPE: Type = T::TYPE;
    const OPTIONAL: bool = true;
    fn from_value(value: &'a Value) -> StepResult<Self> {
        match value {
            Value::Nothing => Ok(None),
            given => T::from_value(given).map(Some),
        }
    }
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Vec<T> {
    const TYPE: Type = Type::List(&T::TYPE);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        match value {
            Value::List(items) => items.iter().map(T::from_value).collect(),
            other => Err(Self::mismatch(other)),
        }
    }
}

/// A number strictly between 0 and 1.
#[derive(Clone, Copy)]
pub(crate) struct Probability(pub(crate) f64);

impl FromValue<'_> for Probability {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        match f64::from_value(value)? {
            probability if probability > 0.0 && probability < 1.0 => Ok(Self(probability)),
            _ => Err(format!("must lie between 0 and 1, not {}", value.as_code()).into()),
        }
    }
}

/// A number from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Share(pub(crate) f64);

impl FromValue<'_> for Share {
    const TYPE: Type = Type::Number;
    fn from_value(value: &Value) -> StepResult<Self> {
        match f64::from_value(value)? {
            share @ 0.0..=1.0 => Ok(Self(share)),
            _ => Err(format!("must lie from 0 to 1, not {}", value.as_code()).into()),
        }
    }
}

/// Refuses the arguments `from` and `to` unless they span an interval.
pub(crate) fn require_interval(from: f64, to: f64) -> StepResult<()> {
    if from < to && (to - from).is_finite() {
        return Ok(());
    }
    Err(StepError::new("`to` must lie above `from`, and not absurdly far").at("to"))
}

/// One value, or a list of them.
pub(crate) struct OneOrMany<T>(pub(crate) Vec<T>);

impl<'a, T: FromValue<'a>> FromValue<'a> for OneOrMany<T> {
    const TYPE: Type = Type::OneOf(&[T::TYPE, Type::List(&T::TYPE)]);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        value.items().iter().map(T::from_value).collect::<Result<_, _>>().map(Self)
    }
}

/// All the remaining unnamed arguments, of which there is at least one.
pub(crate) struct Rest<T>(pub(crate) Vec<T>);

impl<'a, T: FromValue<'a>> FromValue<'a> for Rest<T> {
    const TYPE: Type = Type::Rest(&T::TYPE);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        Vec::from_value(value).map(Self)
    }
}

/// A series with no missing value: what a statistic takes.
#[derive(Clone, Copy)]
pub(crate) struct Sample<'a>(pub(crate) &'a Series);

impl Deref for Sample<'_> {
    type Target = Series;
    fn deref(&self) -> &Series {
        self.0
    }
}

impl<'a> FromValue<'a> for Sample<'a> {
    const TYPE: Type = Type::Series;
    fn from_value(value: &'a Value) -> StepResult<Self> {
        let series = <&Series>::from_value(value)?;
        series.require_complete()?;
        Ok(Self(series))
    }
}

/// A complete series that is more than rounding error: what a method analyses.
#[derive(Clone, Copy)]
pub(crate) struct Observed<'a>(pub(crate) &'a Series);

impl<'a> Observed<'a> {
    pub(crate) fn new(series: &'a Series) -> StepResult<Self> {
        series.require_complete()?;
        refuse_rounding(series.is_constant_but_for_rounding(), "constant")?;
        refuse_rounding(series.is_straight_but_for_rounding(), "a linear trend")?;
        Ok(Self(series))
    }
}

pub(crate) fn refuse_rounding(is_so: bool, shape: &str) -> StepResult<()> {
    if is_so {
        let message =
            format!("the series is {shape}, but for the rounding of the arithmetic that made it");
        return Err(message.into());
    }
    Ok(())
}

impl Deref for Observed<'_> {
    type Target = Series;
    fn deref(&self) -> &Series {
        self.0
    }
}

from_value!(Observed<'a> as Type::Series, |_| Value::Series(series) => Self::new(series)?);

/// A complete series, or a fit, which stands for its residuals.
#[derive(Clone, Copy)]
pub(crate) struct SeriesOrFit<'a> {
    pub(crate) series: &'a Series,
    pub(crate) fit: Option<&'a Record>,
}

impl<'a> SeriesOrFit<'a> {
    /// The values of the series, or the residuals of a fit that leaves some.
    pub(crate) fn values(self) -> StepResult<&'a [f64]> {
        let values = self.series.values();
        if self.fit.is_some() && values.iter().all(|&value| value == 0.0) {
            let message =
                "the fit matches the series exactly, which leaves no residuals to analyse";
            return Err(StepError::new(message).at("y"));
        }
        Ok(values)
    }
}

impl<'a> FromValue<'a> for SeriesOrFit<'a> {
    const TYPE: Type = Type::OneOf(&[Type::Series, Type::Fit]);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        match value {
            Value::Series(series) => Ok(Self { series: Observed::new(series)?.0, fit: None }),
            Value::Record(fit) => match fit.residuals() {
                Some(series) => Ok(Self { series, fit: Some(fit) }),
                None => Err(Self::mismatch(value)),
            },
            other => Err(Self::mismatch(other)),
        }
    }
}

/// The draws of a simulated binding, in the order of their replications.
#[derive(Clone, Copy)]
pub(crate) struct Draws<'a>(pub(crate) &'a [f64]);

impl<'a> FromValue<'a> for Draws<'a> {
    const TYPE: Type = Type::Draws;
    fn from_value(value: &'a Value) -> StepResult<Self> {
        let summary = value
            .as_record()
            .filter(|record| record.is(&SUMMARY))
            .ok_or_else(|| Self::mismatch(value))?;
        let draws = summary.series_of(crate::value::FieldRole::Draws).ok_or_else(|| {
            StepError::new("the simulation did not keep these draws")
                .hint("ask for them with `.draws`")
        })?;
        Ok(Self(draws.values()))
    }
}

/// The argument `per`. The interpreter keys the call's stream by its value, so the step has no use for it.
pub(crate) type Per = PhantomData<()>;

impl FromValue<'_> for Per {
    const TYPE: Type = Type::Any;
    const OPTIONAL: bool = true;
    fn from_value(value: &Value) -> StepResult<Self> {
        // A stream's key could not tell two of these apart.
        let has_no_key = |item: &&Value| {
            use Value::*;
            matches!(item, Record(_) | Grid(_) | DataSet(_) | Table(_) | Figure(_))
                || matches!(item, Series(series) if series.label().is_empty())
        };
        match value.items().iter().find(has_no_key) {
            Some(item) => {
                Err(format!("must be a number, a text or a date, not {}", item.describe()).into())
            }
            None => Ok(PhantomData),
        }
    }
}

/// Declares the type of a parameter that takes a function with this [`crate::value::Signature`].
/// The step applies it with [`super::Call::apply`] or [`super::Call::in_turn`].
macro_rules! function {
    ($name:ident: $signature:expr) => {
        type $name = std::marker::PhantomData<Applied>;
        pub(crate) struct Applied;
        from_value!($name as Type::Function(&$signature), |_| Value::Bool(_) => std::marker::PhantomData);
    };
}
pub(crate) use function;

from_value! { Bandwidth as Type::OneOf(&[Type::Number, Type::Power, Type::Choice(&["auto"])]), |value|
    Value::Number(_) => Self::Count(usize::from_value(value)?),
    Value::Power(exponent) => Self::Power(*exponent),
    Value::Text(text) if text.as_str() == "auto" => Self::Auto,
}

/// Names the variants of a `Copy + PartialEq` enum as a script writes them, for parameters and fields.
/// With `enum` before its name, it also declares the enum.
macro_rules! choice {
    (enum $name:ident { $($word:literal => $variant:ident),+ $(,)? }) => {
        #[derive(Clone, Copy, PartialEq)]
        pub(crate) enum $name {
            $($variant),+
        }
        choice!($name { $($word => $variant),+ });
    };
    ($ty:ty { $($word:literal => $variant:ident),+ $(,)? }) => {
        from_value! { $ty as Type::Choice(&[$($word),+]), |_|
            $(Value::Text(text) if text.as_str() == $word => Self::$variant,)+
        }

        impl $crate::value::IntoValue for $ty {
            const TYPE: $crate::value::Type = $crate::value::Type::Text;
            fn into_value(self) -> $crate::value::Value {
                $crate::value::Value::Text($crate::text::Text::Static(match self {
                    $(Self::$variant => $word,)+
                }))
            }
        }
    };
}
pub(crate) use choice;

/// The same for an enum of which one variant holds a count.
macro_rules! count_or {
    ($ty:ty { $count:ident, $($word:literal => $variant:ident),+ }) => {
        from_value! { $ty as Type::OneOf(&[Type::Number, Type::Choice(&[$($word),+])]), |value|
            Value::Number(_) => Self::$count(usize::from_value(value)?),
            $(Value::Text(text) if text.as_str() == $word => Self::$variant,)+
        }
    };
}
pub(crate) use count_or;

choice!(Change { "mean" => Mean, "level" => Level, "slope" => Slope, "both" => Both });
choice!(Trend { "none" => None, "constant" => Constant, "linear" => Linear });
count_or!(ArOrder { Fixed, "bic" => Bic, "aic" => Aic });
choice!(Inference { "asymptotic" => Asymptotic, "bootstrap" => Bootstrap });
choice!(Alternative { "two_sided" => TwoSided, "less" => Less, "greater" => Greater });
