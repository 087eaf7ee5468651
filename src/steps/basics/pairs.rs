//! The built-in functions `covariance` and `correlation`, of two series or two lists of numbers.
//!
//! Series are matched by date, and lists by position. `step!` declares a built-in function, whose
//! body is the Rust function of the same name. The doc comments within it are the manual's text.

use crate::stats::numeric::{centered, dot, sum_of_squares};
use crate::steps::prelude::*;
use crate::steps::sequence::Matched;

/// One of the two arguments: a series, or a list of numbers.
struct PairedVariable<'a>(&'a Value);

from_value! { PairedVariable<'a> as Type::OneOf(&[Type::Series, Type::List(&Type::Number)]), |value|
    Value::Series(_) => Self(value),
    Value::List(items) if items.iter().all(|item| item.as_number().is_some()) => Self(value),
}

/// The two variables, of at least two items each. Series are cut to the dates that they share, and
/// must have no missing value there. `check` may refuse either series, and is not applied to lists.
fn paired(
    call: &mut Call,
    variables: [PairedVariable; 2],
    check: fn(&Series) -> StepResult<()>,
) -> StepResult<Matched> {
    // This fails for lists of different lengths, and for a list with a series. It leaves a warning
    // in `call` if matching drops many dates.
    let both = Matched::new(call, &variables.map(|variable| variable.0))?;
    for series in both.series() {
        series.require_complete()?;
        check(series)?;
    }
    if both.values(0).len() < 2 {
        return Err(StepError::new("this needs at least 2 pairs of values"));
    }
    Ok(both)
}

step! {
    /// The covariance, with divisor n − 1.
    ///
    /// Two series are compared on the dates that they share.
    COVARIANCE: fn covariance(CovarianceArgs {
        /// One series or list.
        x: PairedVariable<'a>,
        /// The other, of the same kind. Two lists must be equally long.
        y: PairedVariable<'a>,
    }) -> f64;
    example: "c = covariance([1, 2, 3], [2, 4, 9])\nexpect c == 3.5";
}

fn covariance(call: &mut Call, args: CovarianceArgs) -> StepResult<f64> {
    let both = paired(call, [args.x, args.y], |_| Ok(()))?;
    let variables = [0, 1].map(|variable| both.values(variable));
    Ok(call.reduce(variables, |[x, y]| dot(&centered(x), &centered(y)) / (x.len() - 1) as f64))
}

step! {
    /// Pearson's correlation.
    ///
    /// Two series are compared on the dates that they share.
    CORRELATION: fn correlation(CorrelationArgs {
        /// One series or list.
        x: PairedVariable<'a>,
        /// The other, of the same kind. Two lists must be equally long.
        y: PairedVariable<'a>,
    }) -> f64;
    example: r#"together = correlation(diff(sample_data("GS10")), diff(sample_data("FEDFUNDS")))"#;
}

fn correlation(call: &mut Call, args: CorrelationArgs) -> StepResult<f64> {
    // A series that varies only by rounding error is refused here, and an exactly constant list
    // below.
    let varies =
        |series: &Series| refuse_rounding(series.is_constant_but_for_rounding(), "constant");
    let both = paired(call, [args.x, args.y], varies)?;
    let mut variables = [0, 1].map(|variable| centered(both.values(variable)));
    for (variable, argument) in variables.iter_mut().zip(["x", "y"]) {
        if variable.iter().all(|value| *value == variable[0]) {
            let message = format!("`{argument}` is constant, so it has no correlation");
            return Err(StepError::new(message).at(argument));
        }
        // Scaling to at most 1 keeps the sums of squares from overflowing.
        let largest = variable.iter().fold(0.0, |most, value| value.abs().max(most));
        variable.iter_mut().for_each(|value| *value /= largest);
    }
    let [x, y] = variables;
    Ok((dot(&x, &y) / (sum_of_squares(&x) * sum_of_squares(&y)).sqrt()).clamp(-1.0, 1.0))
}
