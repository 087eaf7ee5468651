//! The steps `choose` and `mod`, which combine several numbers, series or lists item by item.
//!
//! A *step* is a built-in function of the script language. Each `step!` declares one, and its doc
//! comments are the text of `fracpipe help`. `Matched` lines the arguments up: it cuts series to
//! the dates that they share, requires lists of one length, and repeats a single number. It knows
//! each argument by its index, and `apply` makes a series, a list or a number of the results
//! (`ItemByItem`). A missing value is NaN, and gives a missing result.
//!
//! `from_value!` says which values of a script an argument accepts. The effect `Causal` says that
//! no result depends on a later observation.

use crate::steps::prelude::*;
use crate::steps::sequence::Matched;

/// An argument that is a number, a series, or a list of numbers.
struct ItemwiseArg<'a>(&'a Value);

from_value! { ItemwiseArg<'a> as Type::OneOf(&[Type::Number, Type::Series, Type::List(&Type::Number)]), |value|
    Value::Number(_) | Value::Series(_) => Self(value),
    Value::List(items) if items.iter().all(|item| item.as_number().is_some()) => Self(value),
}

/// An argument that is a condition, converted to 1 where it holds and 0 where it does not. Any
/// other number but a missing value is an error.
struct ConditionArg(Value);

const TRUTHS: Type = Type::List(&Type::OneOf(&[Type::Number, Type::Bool]));

from_value! { ConditionArg as Type::OneOf(&[Type::Bool, Type::Series, TRUTHS]), |value|
    Value::Bool(_) | Value::Series(_) | Value::List(_) => Self(value.as_indicator()?),
}

step! {
    /// Takes `a` where a condition holds and `b` where it does not, for each observation or list item.
    ///
    /// Series are matched by date. Unlike the expression `if … then … else …`, it computes both `a`
    /// and `b` in full, so both must be valid at every date.
    CHOOSE: fn choose(ChooseArgs {
        /// A condition, such as `y < 0`. A series or list must hold only true and false, or 1 and
        /// 0. Lists of unequal length, or a list with a series, are an error.
        condition: ConditionArg,
        /// The value where the condition holds.
        a: ItemwiseArg<'a>,
        /// The value where the condition does not hold.
        b: ItemwiseArg<'a>,
    }) -> ItemByItem;
    effects: [Causal];
    example: r#"change = sample_data("FEDFUNDS") |> diff
cuts = choose(change < 0, change, 0)"#;
}

fn choose(call: &mut Call, args: ChooseArgs) -> StepResult<ItemByItem> {
    let matched = Matched::new(call, &[&args.condition.0, args.a.0, args.b.0])?;
    // A resulting series is named "a if condition, else b".
    let name = || matched.name(1).chosen_by(&matched.name(0), &matched.name(2));
    Ok(matched.apply(call.itemwise(Itemwise::Choose), name))
}

step! {
    /// The remainder when `x` is divided by `by`.
    ///
    /// It has the sign of the divisor.
    MOD: fn r#mod(ModArgs {
        /// The number to divide.
        x: ItemwiseArg<'a>,
        /// The divisor. Series are matched by date and lists by position. Lists of unequal length,
        /// or a list with a series, are an error.
        by: ItemwiseArg<'a>,
    }) -> ItemByItem;
    effects: [Causal];
    example: "remainders = mod([7, -1], 4)\nexpect remainders == [3, 3]";
}

fn r#mod(call: &mut Call, args: ModArgs) -> StepResult<ItemByItem> {
    let matched = Matched::new(call, &[args.x.0, args.by.0])?;
    if matched.values(1).contains(&0.0) {
        return Err(StepError::new("this divides by zero").at("by"));
    }
    let name = || matched.name(0).joined("mod", &matched.name(1));
    Ok(matched.apply(call.itemwise(Itemwise::Modulo), name))
}
