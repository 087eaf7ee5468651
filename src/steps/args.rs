//! The Rust types that the parameters of steps can have, and how a script's values become them.
//!
//! A *step* is a built-in function of the script language. Its declaration gives each parameter a
//! Rust type that implements [`FromValue`]. That type tells the *checker*, which type-checks a
//! script before it runs, what the script may pass. It also converts and validates the dynamically
//! typed [`Value`] when the step runs. This file has the types that many steps share, and the
//! macros with which a step declares more.
//!
//! A *grid* is the table of results of a `simulate` or `for` block, a *record* is a result with
//! named fields, and a *replication* is one run of a simulation's body. `Value::Nothing` is an
//! argument that was left out. `value.items()` gives the items of a list, and any other value as a
//! list of one. On an error, `.at(name)` says which argument to blame.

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
    /// The type in the script language, against which the checker tests an argument.
    const TYPE: Type;
    /// True if a script may leave the argument out although it has no default.
    const OPTIONAL: bool = false;

    /// Converts and validates a value. The caller puts the parameter's name before an error
    /// message that starts with "must ".
    fn from_value(value: &'a Value) -> StepResult<Self>;

    /// The error for a value of the wrong type.
    fn mismatch(value: &Value) -> StepError {
        mismatch(&Self::TYPE, value)
    }
}

/// The error for a `value` that is not of type `ty`. It has a hint for a misspelt word, and for a
/// whole data set where one of its series was wanted.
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

/// Adds to `words` every fixed word that a parameter of type `ty` accepts.
fn collect_words(ty: &Type, words: &mut Vec<&'static str>) {
    match ty {
        Type::Choice(choices) => words.extend(*choices),
        Type::OneOf(types) => types.iter().for_each(|ty| collect_words(ty, words)),
        _ => {}
    }
}

/// Implements [`FromValue`] from match arms on the value, as in
/// `from_value!(f64 as Type::Number, |_| Value::Number(number) => *number)`. The name between the
/// bars is bound to the whole value. A value that no arm matches is an error.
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
from_value!(MapArg<'a> as Type::Map, |_| Value::Map(entries) => MapArg(entries));
from_value!(PathArg<'a> as Type::Path, |_| Value::Text(text) => PathArg(text));
from_value!(ColumnName<'a> as Type::Column, |_| Value::Text(text) => ColumnName(text));

/// An argument that is a map, `{name: value, …}`, with its entries in order.
#[derive(Clone, Copy)]
pub(crate) struct MapArg<'a>(pub(crate) &'a [(Text, Value)]);

/// An argument that names a file, which the step can read with [`super::Call::read`].
#[derive(Clone, Copy)]
pub(crate) struct PathArg<'a>(pub(crate) &'a Text);

/// An argument that names a column of the grid in the step's first argument, or a field within a
/// column. The checker verifies that it exists, and [`Grid::path`] looks it up.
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

/// A number from 0 to 1, both included.
#[derive(Clone, Copy)]
pub(crate) struct UnitInterval(pub(crate) f64);

impl FromValue<'_> for UnitInterval {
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

/// An argument that is one value or a list of them. One value becomes a list of one.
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

/// An argument that is a series with no missing value, as every statistic requires.
#[derive(Clone, Copy)]
pub(crate) struct CompleteSeries<'a>(pub(crate) &'a Series);

impl Deref for CompleteSeries<'_> {
    type Target = Series;
    fn deref(&self) -> &Series {
        self.0
    }
}

impl<'a> FromValue<'a> for CompleteSeries<'a> {
    const TYPE: Type = Type::Series;
    fn from_value(value: &'a Value) -> StepResult<Self> {
        let series = <&Series>::from_value(value)?;
        series.require_complete()?;
        Ok(Self(series))
    }
}

/// An argument that is a series fit for a method to analyse. It has no missing value, and is not a
/// constant or a straight line whose only variation is rounding error.
#[derive(Clone, Copy)]
pub(crate) struct VaryingSeries<'a>(pub(crate) &'a Series);

impl<'a> VaryingSeries<'a> {
    pub(crate) fn new(series: &'a Series) -> StepResult<Self> {
        series.require_complete()?;
        refuse_rounding(series.is_constant_but_for_rounding(), "constant")?;
        refuse_rounding(series.is_straight_but_for_rounding(), "a linear trend")?;
        Ok(Self(series))
    }
}

/// Fails if `is_degenerate`, saying that the series is `shape` ("constant", say) but for rounding.
pub(crate) fn refuse_rounding(is_degenerate: bool, shape: &str) -> StepResult<()> {
    if is_degenerate {
        let message =
            format!("the series is {shape}, but for the rounding of the arithmetic that made it");
        return Err(message.into());
    }
    Ok(())
}

impl Deref for VaryingSeries<'_> {
    type Target = Series;
    fn deref(&self) -> &Series {
        self.0
    }
}

from_value!(VaryingSeries<'a> as Type::Series, |_| Value::Series(series) => Self::new(series)?);

/// An argument that is a series with no missing value, or a fitted model, which stands for its
/// residuals.
#[derive(Clone, Copy)]
pub(crate) struct SeriesOrFit<'a> {
    /// The series itself, or the residuals of the fit.
    pub(crate) series: &'a Series,
    pub(crate) fit: Option<&'a Record>,
}

impl<'a> SeriesOrFit<'a> {
    /// The values of the series or the residuals. It is an error if a fit's residuals are all zero.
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
            Value::Series(series) => Ok(Self { series: VaryingSeries::new(series)?.0, fit: None }),
            Value::Record(fit) => match fit.residuals() {
                Some(series) => Ok(Self { series, fit: Some(fit) }),
                None => Err(Self::mismatch(value)),
            },
            other => Err(Self::mismatch(other)),
        }
    }
}

/// An argument that is a variable of a `simulate` block, converted to its *draws*: the value that
/// it took in each replication, in order. Outside the block, such a variable is a record of the
/// kind `SUMMARY`. That holds the draws only if the simulation was told to keep them, as a
/// parameter of `Type::Draws` tells it.
#[derive(Clone, Copy)]
pub(crate) struct SimulatedDraws<'a>(pub(crate) &'a [f64]);

impl<'a> FromValue<'a> for SimulatedDraws<'a> {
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

/// The type of the argument `per` of a random step. Calls with different values of `per` get
/// independent random numbers. The interpreter mixes the value into the call's seed, so the step
/// itself receives nothing.
pub(crate) type Per = PhantomData<()>;

impl FromValue<'_> for Per {
    const TYPE: Type = Type::Any;
    const OPTIONAL: bool = true;
    fn from_value(value: &Value) -> StepResult<Self> {
        // Different values of these kinds could give the same seed, and so could two series without
        // a label (the name that identifies a series).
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
/// The parameter holds nothing, since a function is not a value: the checker compiles it
/// separately, and passes `true` as a placeholder. The step calls the function with
/// [`super::Call::apply`] or [`super::Call::sequential_function`].
macro_rules! function {
    ($name:ident: $signature:expr) => {
        type $name = std::marker::PhantomData<Applied>;
        pub(crate) struct Applied;
        from_value!($name as Type::Function(&$signature), |_| Value::Bool(_) => std::marker::PhantomData);
    };
}
pub(crate) use function;

// A bandwidth is a number of frequencies: a count, `power(a)` for ⌊n^a⌋ with n observations, or
// "auto" for a choice from the data.
from_value! { Bandwidth as Type::OneOf(&[Type::Number, Type::Power, Type::Choice(&["auto"])]), |value|
    Value::Number(_) => Self::Count(usize::from_value(value)?),
    Value::Power(exponent) => Self::Power(*exponent),
    Value::Text(text) if text.as_str() == "auto" => Self::Auto,
}

/// Gives the words by which a script names the variants of a `Copy + PartialEq` enum, so that the
/// enum can be a parameter of a step or a field of a result. `choice!(enum Name { … })` also
/// declares the enum.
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
                    // The enums of `stats` are `#[non_exhaustive]`, so they need this arm.
                    #[allow(unreachable_patterns)]
                    _ => unreachable!("`choice!` lists every variant"),
                }))
            }
        }
    };
}
pub(crate) use choice;

/// Makes a parameter type of an enum that is either a count or one of some words. The first variant
/// named holds the count, as in `count_or!(ArOrder { Fixed, "bic" => Bic })`.
macro_rules! count_or {
    ($ty:ty { $count:ident, $($word:literal => $variant:ident),+ }) => {
        from_value! { $ty as Type::OneOf(&[Type::Number, Type::Choice(&[$($word),+])]), |value|
            Value::Number(_) => Self::$count(usize::from_value(value)?),
            $(Value::Text(text) if text.as_str() == $word => Self::$variant,)+
        }
    };
}
pub(crate) use count_or;

// Options that many methods share: what changes at a break, the deterministic terms, the order of
// an autoregression, the source of a p-value, and the side of a test.
choice!(Change { "mean" => Mean, "level" => Level, "slope" => Slope, "both" => Both });
choice!(Trend { "none" => None, "constant" => Constant, "linear" => Linear });
count_or!(ArOrder { Fixed, "bic" => Bic, "aic" => Aic });
choice!(Inference { "asymptotic" => Asymptotic, "bootstrap" => Bootstrap });
choice!(Alternative { "two_sided" => TwoSided, "less" => Less, "greater" => Greater });
