//! The step `minimise`.

use crate::stats::numeric::minimise_widely;
use crate::steps::Heed;
use crate::steps::prelude::*;

const POINT: Type = Type::OneOf(&[Type::Number, Type::Date]);

function! {
    Objective: Signature {
        params: &[("at", POINT)],
        gives: Type::Number,
        without_draws: None,
        without_other_data: false,
    }
}

/// A number or a date.
#[derive(Clone)]
pub(crate) struct Point(Value);

from_value!(Point as POINT, |value| Value::Number(_) | Value::Date(_) => Self(value.clone()));

impl IntoValue for Point {
    const TYPE: Type = POINT;
    fn into_value(self) -> Value {
        self.0
    }
}

record! {
    MINIMUM: Minimum("a minimum", "Minimum") {
        /// Where the function is least.
        at: Point => "At",
        /// Its value there.
        value: f64 => "Value",
    }
}

step! {
    /// Where a function of one number is least, between two bounds or among some candidates.
    ///
    /// Between bounds, it tries 24 evenly spaced points, and refines each that is lower than its neighbours
    /// by Brent's method. So it can miss a dip that is narrower than their spacing. A minimum on a bound gets a warning.
    ///
    /// A draw within the function is the same at every point, and its warnings are those at the minimum.
    /// To maximise, put a minus sign before the function. For two parameters, put one `minimise` within another.
    MINIMISE: fn minimise(MinimiseArgs {
        /// The function.
        objective: Objective,
        /// The lower bound.
        from: Option<f64>,
        /// The upper bound.
        to: Option<f64>,
        /// Or the numbers or dates to try. Of equal values, the first wins.
        over: Option<Vec<Point>>,
    }) -> Minimum;
    effects: [Slow];
    example: r#"nile = sample_data("Nile")
centre = minimise(fn(m) = sum((nile - m)^2), from: 0, to: 2000)
expect centre.at == mean(nile) within 1e-4

shift = minimise(fn(date) = regress(nile, step(nile, at: date)).rss, over: @1885..@1955)
expect shift.at == @1898"#;
}

fn minimise(call: &mut Call, args: MinimiseArgs) -> StepResult<Minimum> {
    let number = |value: Value| {
        let message = || format!("`objective` must give a number, not {}", value.describe());
        value.as_number().ok_or_else(|| StepError::new(message()).at("objective"))
    };
    let mut quietly = call.in_turn(Heed::Nothing);
    let mut height = |at: &Value| number(quietly(std::slice::from_ref(at))?);
    let at = match (args.from, args.to, args.over) {
        (Some(from), Some(to), None) => {
            require_interval(from, to)?;
            let at = minimise_widely(|at| height(&Value::Number(at)), from, to)?.at;
            if at == from || at == to {
                let bound = if at == from { "from" } else { "to" };
                let message = format!(
                    "the minimum lies on the bound `{bound}`, so a lower value may lie beyond"
                );
                call.warn(Caution::UncertainOptimum, message);
            }
            Value::Number(at)
        }
        (None, None, Some(candidates)) => {
            let heights = candidates.iter().map(|own| Ok((height(&own.0)?, &own.0)));
            let heights = heights.collect::<StepResult<Vec<_>>>()?;
            let least =
                heights.into_iter().reduce(|best, own| if own.0 < best.0 { own } else { best });
            least.ok_or_else(|| StepError::new("`over` has no candidate").at("over"))?.1.clone()
        }
        _ => return Err(StepError::new("a search needs either `from` and `to`, or `over`")),
    };
    let value = number(call.in_turn(Heed::Warnings)(std::slice::from_ref(&at))?)?;
    Ok(Minimum { at: Point(at), value })
}
