//! The steps `step` and `ramp`.

use crate::stats::breaks::Shape;
use crate::stats::generators::check_length;
use crate::stats::numeric::observations;
use crate::steps::prelude::*;

step! {
    /// A break in level: 0 up to the position k, and 1 after it.
    STEP: fn step(StepArgs {
        /// The number of observations.
        n: usize,
        /// The fraction of the sample, so that k is ⌊at·n⌋; 1 or more is k itself.
        at: f64,
    }) -> Series = |args| series(Shape::Step, args.n, args.at);
    example: r#"y = arfima(200) + 2 * step(200, at: 0.5)
fit = breaks(y)"#;
}

step! {
    /// A break in slope: 0 up to the position k, and t − k after it.
    ///
    /// With `at: 0` it is the time trend 1, 2, …, n.
    RAMP: fn ramp(RampArgs {
        /// The number of observations.
        n: usize,
        /// The fraction of the sample, so that k is ⌊at·n⌋; 1 or more is k itself.
        at: f64,
    }) -> Series = |args| series(Shape::Ramp, args.n, args.at);
    example: r#"y = arfima(200) + 0.1 * ramp(200, at: 0) - 0.2 * ramp(200, at: 0.5)
fit = breaks(y, change: "slope")"#;
}

fn series(shape: Shape, n: usize, at: f64) -> StepResult<Series> {
    check_length(n)?;
    let position = observations("at", at, n)?;
    if position >= n {
        let message = format!("the break must lie before the last of the {n} observations");
        return Err(StepError::new(message).at("at"));
    }
    Ok(Series::undated(shape.column(n, position)))
}
