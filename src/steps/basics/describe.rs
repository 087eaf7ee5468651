//! The built-in functions that reduce many numbers to one: `mean`, `sd`, `sum`, `min`, `max`,
//! `median` and `quantile`.
//!
//! `step!` declares a built-in function, with defaults written as in a script. The doc comments
//! within it are the manual's text. A parameter of type `Rest` takes all the remaining unnamed
//! arguments.

use std::borrow::Cow;

use crate::stats::numeric::{self, SortedSample, standard_deviation};
use crate::steps::NumericForm;
use crate::steps::prelude::*;

const LIST: Type = Type::List(&Type::OneOf(&[Type::Number, Type::Bool]));

/// An argument as numbers: a series without missing values, one number, or a list in which true
/// counts as 1.
pub(super) struct Numbers<'a>(pub(super) Cow<'a, [f64]>);

impl<'a> FromValue<'a> for Numbers<'a> {
    const TYPE: Type = Type::OneOf(&[Type::Series, LIST, Type::Number]);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        if let Value::Series(_) = value {
            return Ok(Self(CompleteSeries::from_value(value)?.0.values().into()));
        }
        let number = |item: &Value| match item {
            Value::Number(number) => Ok(*number),
            Value::Bool(flag) => Ok(f64::from(*flag)),
            other => Err(Self::mismatch(other)),
        };
        // `items` treats a single value as a list of one.
        value.items().iter().map(number).collect::<Result<_, _>>().map(Self)
    }
}

impl Numbers<'_> {
    /// The numbers, or an error if there are fewer than `least`.
    fn at_least(&self, least: usize) -> StepResult<&[f64]> {
        if self.0.len() < least {
            let message =
                format!("this needs at least {}", crate::suggest::counted(least, "value"));
            return Err(StepError::new(message).at("x"));
        }
        Ok(&self.0)
    }
}

/// An argument that is either [`Numbers`], or a variable (*binding*) of a `simulate` block. Such a
/// variable arrives as a record that summarises it, and stands for its *draws*: its value in each
/// run of the block. `Type::Draws` tells the simulation to keep those.
struct NumbersOrDraws<'a>(Numbers<'a>);

impl<'a> FromValue<'a> for NumbersOrDraws<'a> {
    const TYPE: Type = Type::OneOf(&[Type::Series, LIST, Type::Draws]);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        match value {
            Value::Record(_) => {
                SimulatedDraws::from_value(value).map(|draws| Self(Numbers(draws.0.into())))
            }
            _ => Numbers::from_value(value).map(Self),
        }
    }
}

step! {
    /// The mean or, for true/false values, the share that is true.
    MEAN: fn mean(MeanArgs {
        /// The values. For a binding `x` of a simulation `study`, write `study.x.mean` instead.
        x: Numbers<'a>,
    }) -> f64 = |args, call| Ok(call.reduce([args.x.at_least(1)?], |[x]| numeric::mean(x)));
    example: "flow = sample_data(\"Nile\") |> mean\nexpect flow == 919.35";
}

step! {
    /// The standard deviation, with divisor n − 1.
    SD: fn sd(SdArgs {
        /// Two or more values. For a binding `x` of a simulation `study`, write `study.x.sd`
        /// instead.
        x: Numbers<'a>,
    }) -> f64 = |args, call| Ok(call.reduce([args.x.at_least(2)?], |[x]| standard_deviation(x)));
    example: "spread = sd([1, 3, 5])\nexpect spread == 2";
}

step! {
    /// The sum or, for true/false values, the number that are true.
    SUM: fn sum(SumArgs {
        /// The values.
        x: Numbers<'a>,
    }) -> f64 = |args, call| Ok(call.sum(&args.x.0));
    example: "total = sum(1..100)\nexpect total == 5050";
}

/// The smallest or largest number in all the arguments, as `function` is `Min` or `Max`.
fn extreme(call: &mut Call, arguments: &Rest<Numbers>, function: Itemwise) -> StepResult<f64> {
    call.form = Some(NumericForm::Extreme(function));
    let filled = arguments.0.iter().filter(|numbers| !numbers.0.is_empty());
    let extremes = filled.map(|numbers| function.extreme(&numbers.0));
    extremes
        .reduce(|a, b| function.at([a, b, 0.0]))
        .ok_or_else(|| StepError::new("this needs at least 1 value"))
}

step! {
    /// The smallest of all the values given.
    MIN: fn min(MinArgs {
        /// Numbers, lists or series.
        x: Rest<Numbers<'a>>,
    }) -> f64 = |args, call| extreme(call, &args.x, Itemwise::Min);
    example: "lowest = min(sample_data(\"Nile\"))\nexpect min(lowest, 500) == 456";
}

step! {
    /// The largest of all the values given.
    MAX: fn max(MaxArgs {
        /// Numbers, lists or series.
        x: Rest<Numbers<'a>>,
    }) -> f64 = |args, call| extreme(call, &args.x, Itemwise::Max);
    example: "highest = max(sample_data(\"Nile\"))\nexpect max(highest, 500) == 1370";
}

step! {
    /// The median.
    MEDIAN: fn median(MedianArgs {
        /// The values. A simulated binding is a random number that is named in a `simulate` block.
        /// It stands for its draws in all the replications.
        x: NumbersOrDraws<'a>,
    }) -> f64 = |args, call| quantile_of(call, &args.x, 0.5);
    example: "flow = sample_data(\"Nile\") |> median\nexpect flow == 893.5";
}

step! {
    /// A quantile, interpolated between order statistics as R and NumPy do by default.
    ///
    /// A quantile of a test statistic that was simulated under the null hypothesis is a critical
    /// value. The step `simulated_quantile` also gives its Monte Carlo standard error. In the
    /// example, `adjusted.reject.mean` is the size-adjusted power.
    QUANTILE: fn quantile(QuantileArgs {
        /// The values. A simulated binding is a random number that is named in a `simulate` block.
        /// It stands for its draws in all the replications.
        x: NumbersOrDraws<'a>,
        /// From 0 to 1.
        probability: UnitInterval,
    }) -> f64 = |args, call| quantile_of(call, &args.x, args.probability.0);
    example: r#"
        null = simulate 1000 { statistic = lm_test(arfima(100), d0: 0).statistic }
        critical = quantile(null.statistic, 0.95)
        adjusted = simulate 1000 { reject = lm_test(arfima(100, d: 0.2), d0: 0).statistic > critical }
    "#;
}

fn quantile_of(call: &mut Call, x: &NumbersOrDraws, probability: f64) -> StepResult<f64> {
    Ok(call
        .reduce([x.0.at_least(1)?], move |[x]| SortedSample::new(x.to_vec()).quantile(probability)))
}
