//! The built-in function `recur`, which computes `y[t] = rule(y[t − 1], x[t])` for a rule that a
//! script defines. The result is a series if `x` is one, and otherwise a list.
//!
//! `step!` declares `recur`, and the doc comments in it are the manual's text. The effect `Slow`
//! has the result saved for later runs, and `Causal` says that no value depends on a later one of
//! `x`.

use crate::steps::FunctionLogging;
use crate::steps::prelude::*;
use crate::steps::sequence::{LikeSequence, Sequence};

// What the rule must take and give. It may use any data of the script, but may not draw random
// numbers. A wrong return type gets no special `advice`.
function! {
    Recurrence: Signature {
        params: &[("previous", Type::Number), ("now", Type::Number)],
        returns: Type::Number,
        advice: None,
        draws: FunctionDraws::Refused("every item would get the same draws; draw them beforehand, and give them as `x`"),
        without_other_data: false,
    }
}

step! {
    /// Builds a series by a recursion of your own, y(t) = rule(y(t − 1), x(t)).
    ///
    /// A linear recursion can also be written with the ARMA filter `filter`. To use several input
    /// series, say `a` and `b`, pass `time(a)`, which is 1, 2, …, n, as the argument `x`. The
    /// rule's second argument is then t, and it can read `a[t]` and `b[t]`.
    RECUR: fn recur(RecurArgs {
        /// The input, such as shocks.
        x: Sequence<'a>,
        /// The function that gives y(t) from `previous`, which is y(t − 1), and `now`, which is
        /// x(t).
        rule: Recurrence,
        /// The starting value y(0), which is not part of the result.
        start: f64 = "0",
    }) -> LikeSequence;
    effects: [Slow, Causal];
    example: r#"threshold = recur(arfima(500), fn(previous, now) = (if previous > 0 then 0.9 else 0.2) * previous + now)
highest_yet = recur([3, 1, 4, 2], max, start: 3)
expect highest_yet == [3, 3, 4, 4]"#;
}

fn recur(call: &mut Call, RecurArgs { x, start, .. }: RecurArgs) -> StepResult<LikeSequence> {
    let values =
        call.recursion(&x.values, start).map_or_else(|| one_by_one(call, &x, start), Ok)?;
    // A series keeps the dates of `x`, and gets the remark after its name. If `x` was marked as the
    // residuals or fitted values of a model, the result is not.
    Ok(x.with_values(values, "in a recursion").unfitted())
}

/// Calls the script's rule for one item after another, and reports its warnings and errors.
fn one_by_one(call: &Call, x: &Sequence, start: f64) -> StepResult<Vec<f64>> {
    let mut rule = call.sequential_function(FunctionLogging::Logged, x.values.len());
    let mut previous = start;
    let next = |(index, &now): (usize, &f64)| {
        let position = || {
            x.series
                .map_or_else(|| format!("item {}", index + 1), |x| x.describe_observation(index))
        };
        let value = rule(&[Value::Number(previous), Value::Number(now)])
            .map_err(|error| error.hint(format!("in the recursion at {}", position())))?;
        previous = value.as_number().ok_or_else(|| {
            StepError::new(format!("`rule` must give a number, not {}", value.describe()))
                .at("rule")
        })?;
        Ok(previous)
    };
    x.values.iter().enumerate().map(next).collect()
}
