//! Steps that take several numbers, series or lists item by item.

use crate::steps::prelude::*;
use crate::steps::sequence::Matched;

/// A number, a series, or a list of numbers.
struct Items<'a>(&'a Value);

from_value! { Items<'a> as Type::OneOf(&[Type::Number, Type::Series, Type::List(&Type::Number)]), |value|
    Value::Number(_) | Value::Series(_) => Self(value),
    Value::List(items) if items.iter().all(|item| item.as_number().is_some()) => Self(value),
}

/// A condition as 1 or 0 for each item.
struct Condition(Value);

const TRUTHS: Type = Type::List(&Type::OneOf(&[Type::Number, Type::Bool]));

from_value! { Condition as Type::OneOf(&[Type::Bool, Type::Series, TRUTHS]), |value|
    Value::Bool(_) | Value::Series(_) | Value::List(_) => Self(value.as_indicator()?),
}

step! {
    /// One value where a condition holds and another where it does not, item by item.
    ///
    /// Series are matched by date. Unlike `if`, it computes both values throughout.
    CHOOSE: fn choose(ChooseArgs {
        /// A condition, such as `y < 0`.
        condition: Condition,
        /// The value where it holds.
        a: Items<'a>,
        /// The value where it does not.
        b: Items<'a>,
    }) -> ItemByItem;
    effects: [Causal];
    example: r#"change = sample_data("FEDFUNDS") |> diff
cuts = choose(change < 0, change, 0)"#;
}

fn choose(call: &mut Call, args: ChooseArgs) -> StepResult<ItemByItem> {
    let all = Matched::new(call, &[&args.condition.0, args.a.0, args.b.0])?;
    let [holds, a, b] = [0, 1, 2].map(|column| all.values(column));
    let chosen = |index: usize| match holds[index] {
        1.0 => a[index],
        0.0 => b[index],
        missing => missing,
    };
    let name = || all.name(1).chosen_by(&all.name(0), &all.name(2));
    Ok(all.result((0..holds.len()).map(chosen).collect(), name))
}

step! {
    /// The remainder of a division, which has the sign of the divisor.
    MOD: fn r#mod(ModArgs {
        /// What is divided.
        x: Items<'a>,
        /// The divisor.
        by: Items<'a>,
    }) -> ItemByItem;
    effects: [Causal];
    example: "remainders = mod([7, -1], 4)\nexpect remainders == [3, 3]";
}

fn r#mod(call: &mut Call, args: ModArgs) -> StepResult<ItemByItem> {
    let all = Matched::new(call, &[args.x.0, args.by.0])?;
    let [x, by] = [0, 1].map(|column| all.values(column));
    if by.contains(&0.0) {
        return Err(StepError::new("this divides by zero").at("by"));
    }
    let remainder = |(&x, &by): (&f64, &f64)| {
        // Whole numbers are exact, and 0.3 is a multiple of 0.1, as it is on paper.
        let (rest, is_whole) = (x % by, x.fract() == 0.0 && by.fract() == 0.0);
        let noise = if is_whole { 0.0 } else { 4.0 * f64::EPSILON * x.abs() };
        match () {
            () if rest.abs() <= noise || by.abs() - rest.abs() <= noise => 0.0,
            () if (rest < 0.0) != (by < 0.0) => rest + by,
            () => rest,
        }
    };
    let name = || all.name(0).joined("mod", &all.name(1));
    Ok(all.result(x.iter().zip(&*by).map(remainder).collect(), name))
}
