//! Small steps on numbers and lists.

use super::{Call, Step, StepError, StepResult, step};
use crate::value::{IntoValue, Type, Value};

pub(super) const STEPS: &[&Step] = &[&POWER];

struct PowerRule(f64);

impl IntoValue for PowerRule {
    const TYPE: Type = Type::Power;
    fn into_value(self) -> Value {
        Value::Power(self.0)
    }
}

step! {
    /// The bandwidth ⌊n^a⌋, for whatever sample size n the test meets.
    POWER: fn power(PowerArgs {
        /// The exponent, between 0 and 1.
        a: f64,
    }) -> PowerRule;
    example: r#"test = sample_data("Nile") |> lobato_robinson(bandwidth: power(0.6))"#;
}

fn power(_: &mut Call, args: PowerArgs) -> StepResult<PowerRule> {
    if args.a <= 0.0 || args.a >= 1.0 {
        return Err(StepError::new(format!(
            "the exponent must lie between 0 and 1, not {}",
            args.a
        ))
        .at("a"));
    }
    Ok(PowerRule(args.a))
}
