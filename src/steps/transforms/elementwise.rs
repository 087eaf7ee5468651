//! The steps `log`, `exp`, `sqrt`, `abs`, `sign`, `sin` and `cos`, which apply a function to a
//! number, to each item of a list, or to each value of a series.
//!
//! A *step* is a built-in function of the script language. Each `step!` declares one, and its doc
//! comments are the text of `fracpipe help`. `LikeFirst` is a result of the same type as the first
//! argument. The effect `Causal` says that no result depends on a later observation. The functions
//! themselves are defined by [`Itemwise`].

use crate::steps::prelude::*;

/// An argument that is a number, a series, or a list of either.
pub(crate) struct Numeric<'a>(pub(crate) &'a Value);

impl<'a> FromValue<'a> for Numeric<'a> {
    const TYPE: Type = Type::OneOf(&[
        Type::Number,
        Type::Series,
        Type::List(&Type::Number),
        Type::List(&Type::Series),
    ]);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        match value.items().iter().find(|item| !matches!(item, Value::Number(_) | Value::Series(_)))
        {
            None => Ok(Self(value)),
            Some(other) => Err(Self::mismatch(other)),
        }
    }
}

/// Applies a function to every number in `value`, with `second` as its second argument if it takes
/// one. Missing values of a series, which are NaN, stay missing.
///
/// Any other result that is not finite is an error, whose message starts with `domain`, such as "a
/// logarithm needs a number above 0". `name` is the function's name, which goes into the name of a
/// series, as in "exp(x)" or "log x".
pub(crate) fn apply_elementwise(
    value: &Value,
    (function, second): (Itemwise, Option<f64>),
    name: &str,
    domain: &str,
) -> StepResult<Value> {
    let f = |x: f64| function.at([x, second.unwrap_or_default(), 0.0]);
    let domain_error = |number: f64, place: String| {
        StepError::new(format!("{domain}, but {place} is {}", Value::Number(number).as_code()))
            .at("x")
    };
    let named = |result: Series| {
        let renamed = result.renamed(|inner| {
            if name == "log" { inner.prefixed("log ") } else { inner.in_function(name) }
        });
        // Transformed residuals or fitted values are no longer those of their model, so the series
        // loses that mark.
        Value::Series(renamed.without_fit())
    };
    match value {
        Value::Number(number) => match f(*number) {
            result if result.is_finite() => Ok(Value::Number(result)),
            _ => Err(domain_error(*number, "this one".to_owned())),
        },
        // `Series::map` skips missing values, and fails if any other result is not finite. The
        // message then names the first such observation.
        Value::Series(series) => series.map(function, [None, second]).map(named).map_err(|_| {
            let is_outside = |&x: &f64| !x.is_nan() && !f(x).is_finite();
            let index = series.values().iter().position(is_outside).unwrap_or_default();
            domain_error(
                series.values()[index],
                format!("the value for {}", series.describe_observation(index)),
            )
        }),
        Value::List(items) => {
            let results =
                items.iter().map(|item| apply_elementwise(item, (function, second), name, domain));
            results.collect::<StepResult<Vec<_>>>().map(Value::list)
        }
        other => Err(Numeric::mismatch(other)),
    }
}

/// Applies a function of one number to the argument `x` of a step. See [`apply_elementwise`].
pub(crate) fn unary(
    call: &mut Call,
    x: Numeric,
    function: Itemwise,
    name: &str,
    domain: &str,
) -> StepResult<LikeFirst> {
    apply_elementwise(x.0, (call.itemwise(function), None), name, domain).map(LikeFirst)
}

step! {
    /// The natural logarithm.
    LOG: fn log(LogArgs {
        /// A number, a series, or a list of either.
        x: Numeric<'a>,
    }) -> LikeFirst = |args, call| {
        unary(call, args.x, Itemwise::Log, "log", "a logarithm needs a number above 0")
    };
    effects: [Causal];
    example: r#"prices = sample_data("CPIAUCSL") |> log"#;
}

step! {
    /// The exponential function.
    EXP: fn exp(ExpArgs {
        /// A number, a series, or a list of either.
        x: Numeric<'a>,
    }) -> LikeFirst = |args, call| {
        unary(call, args.x, Itemwise::Exp, "exp", "`exp` needs a number below 709.78")
    };
    effects: [Causal];
    example: r#"gross_yield = exp(sample_data("GS10") / 100)"#;
}

step! {
    /// The square root.
    SQRT: fn sqrt(SqrtArgs {
        /// A number, a series, or a list of either.
        x: Numeric<'a>,
    }) -> LikeFirst = |args, call| {
        unary(call, args.x, Itemwise::Sqrt, "sqrt", "a square root needs a number of 0 or more")
    };
    effects: [Causal];
    example: r#"standard_error = sqrt(0.05 * 0.95 / 10_000)"#;
}

step! {
    /// The absolute value.
    ABS: fn abs(AbsArgs {
        /// A number, a series, or a list of either.
        x: Numeric<'a>,
    }) -> LikeFirst = |args, call| {
        unary(call, args.x, Itemwise::Abs, "abs", "`abs` needs a finite number")
    };
    effects: [Causal];
    example: r#"volatility = sample_data("GS10") |> diff |> abs"#;
}

step! {
    /// The sign: −1, 0 or 1.
    SIGN: fn sign(SignArgs {
        /// A number, a series, or a list of either.
        x: Numeric<'a>,
    }) -> LikeFirst = |args, call| {
        unary(call, args.x, Itemwise::Sign, "sign", "`sign` needs a finite number")
    };
    effects: [Causal];
    example: "signs = sign([-2, 0, 0.5])\nexpect signs == [-1, 0, 1]";
}

step! {
    /// The sine of an angle in radians.
    ///
    /// Write `pi` for π, unless your script gives that name another value.
    SIN: fn sin(SinArgs {
        /// A number, a series, or a list of either.
        x: Numeric<'a>,
    }) -> LikeFirst = |args, call| {
        unary(call, args.x, Itemwise::Sin, "sin", "`sin` needs a finite number")
    };
    effects: [Causal];
    example: r#"prices = sample_data("CPIAUCNS")
cycle = sin(2 * pi * time(prices) / 12)"#;
}

step! {
    /// The cosine of an angle in radians.
    COS: fn cos(CosArgs {
        /// A number, a series, or a list of either.
        x: Numeric<'a>,
    }) -> LikeFirst = |args, call| {
        unary(call, args.x, Itemwise::Cos, "cos", "`cos` needs a finite number")
    };
    effects: [Causal];
    example: "half = cos(pi / 3)\nexpect half == 0.5";
}
