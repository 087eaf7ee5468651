//! The built-in functions `round`, `floor` and `ceil`, and `power`, which makes a rule for a
//! *bandwidth*: the number of frequencies that a spectral method uses.
//!
//! Rounding here gives the answer of exact decimal arithmetic, where binary arithmetic would miss
//! it. `Itemwise` defines it. `unary` and `apply_elementwise` apply a function to every
//! number in a number, a series or a list, and `LikeFirst` declares that the result has the type of
//! the first argument.
//!
//! `step!` declares a built-in function, with defaults written as in a script. The doc comments
//! within it are the manual's text. The effect `Causal` says that no value of the result depends on
//! later observations, and `Constant` that the result can be computed before the script runs.

use crate::steps::prelude::*;
use crate::steps::transforms::{Numeric, apply_elementwise, unary};

/// The message for a result that overflows.
const TOO_LARGE: &str = "rounding needs a smaller number";

step! {
    /// Rounds to `digits` decimals, with halves going away from zero.
    ///
    /// A number that misses a half only by floating-point error, as 2.675 does at two decimals,
    /// counts as that half. Use the step in calculations. You do not need it for tables, which
    /// round the numbers that they show.
    ROUND: fn round(RoundArgs {
        /// A number, a series, or a list of either.
        x: Numeric<'a>,
        /// The decimals to keep.
        digits: usize = "0",
    }) -> LikeFirst;
    effects: [Causal];
    example: "x = round(2.675, digits: 2)\nexpect x == 2.68";
}

fn round(call: &mut Call, args: RoundArgs) -> StepResult<LikeFirst> {
    if args.digits > 15 {
        return Err(StepError::new("`digits` must be at most 15").at("digits"));
    }
    let function = (call.itemwise(Itemwise::Round), Some(args.digits as f64));
    apply_elementwise(args.x.0, function, "round", TOO_LARGE).map(LikeFirst)
}

step! {
    /// Rounds down to a whole number.
    ///
    /// A number that misses a whole number only by floating-point error, as 0.29 * 100 does, counts
    /// as that whole number.
    FLOOR: fn floor(FloorArgs {
        /// A number, a series, or a list of either.
        x: Numeric<'a>,
    }) -> LikeFirst = |args, call| unary(call, args.x, Itemwise::Floor, "floor", TOO_LARGE);
    effects: [Causal];
    example: "position = floor(0.29 * 100)\nexpect position == 29";
}

step! {
    /// Rounds up to a whole number.
    ///
    /// A number that misses a whole number only by floating-point error, as 0.07 * 100 does, counts
    /// as that whole number.
    CEIL: fn ceil(CeilArgs {
        /// A number, a series, or a list of either.
        x: Numeric<'a>,
    }) -> LikeFirst = |args, call| unary(call, args.x, Itemwise::Ceil, "ceil", TOO_LARGE);
    effects: [Causal];
    example: "position = ceil(0.07 * 100)\nexpect position == 7";
}

/// The result of `power(a)`. It holds only the exponent a, and the method that receives it computes
/// ⌊n^a⌋ from its own sample size n.
struct PowerRule(f64);

impl IntoValue for PowerRule {
    const TYPE: Type = Type::Power;
    fn into_value(self) -> Value {
        Value::Power(self.0)
    }
}

step! {
    /// A rule that sets the bandwidth of a test or an estimator to ⌊n^a⌋ for n observations.
    ///
    /// The result is the rule itself, and not a number. Pass it as the argument `bandwidth`, which
    /// is the number of low frequencies that a method uses. The method works out ⌊n^a⌋ from the
    /// length of its own series. In the example, the method is `lobato_robinson`, a test for long
    /// memory. To raise a number to a power, write `x^a`.
    POWER: fn power(PowerArgs {
        /// The exponent, between 0 and 1.
        a: Probability,
    }) -> PowerRule = |args| Ok(PowerRule(args.a.0));
    effects: [Constant];
    example: r#"test = sample_data("Nile") |> lobato_robinson(bandwidth: power(0.6))"#;
}
