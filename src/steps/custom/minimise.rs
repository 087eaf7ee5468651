//! The step `minimise`.

use crate::stats::Warning;
use crate::stats::numeric::{Ending, earliest_best, minimise_widely};
use crate::steps::Heed;
use crate::steps::prelude::*;

const POINT: Type = Type::OneOf(&[Type::Number, Type::Date]);

function! {
    Objective: Signature {
        params: &[("at", POINT)],
        gives: Type::Number,
        advice: None,
        draws: FunctionDraws::Common,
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
    /// Between bounds, it tries 24 evenly spaced points, and more at ever smaller distances from a bound
    /// towards which the function falls. It refines each that is lower than its neighbours by Brent's method.
    /// So it finds a single minimum at any scale, but can miss a second dip that is narrower than the spacing.
    /// A minimum on a bound, or at an end of candidates that are in order, gets a warning, as does a flat function.
    /// Whole candidates that start at 0 or 1 are taken for counts, such as lags, and the first gets none.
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

fn number(value: Value) -> StepResult<f64> {
    let message = || format!("`objective` must give a number, not {}", value.describe());
    value.as_number().ok_or_else(|| StepError::new(message()).at("objective"))
}

fn minimise(call: &mut Call, args: MinimiseArgs) -> StepResult<Minimum> {
    let mut quietly = call.in_turn(Heed::Nothing);
    // An error is the point at which the function failed.
    let mut height =
        |at: Value| quietly(std::slice::from_ref(&at)).and_then(number).map_err(|_| at);
    let found = match (args.from, args.to, args.over) {
        (Some(from), Some(to), None) => {
            require_interval(from, to)?;
            let found = minimise_widely(|at| height(Value::Number(at)), from, to);
            found.map(|(at, ending)| (Value::Number(at), doubt_of_ending(ending)))
        }
        (None, None, Some(candidates)) if candidates.is_empty() => {
            return Err(StepError::new("`over` has no candidate").at("over"));
        }
        (None, None, Some(candidates)) => {
            let heights = candidates.iter().map(|candidate| height(candidate.0.clone()));
            heights.collect::<Result<Vec<f64>, _>>().map(|heights| {
                let best = earliest_best(&heights, 0.0).1;
                (candidates[best].0.clone(), doubt_of_candidate(&candidates, &heights, best))
            })
        }
        _ => return Err(StepError::new("a search needs either `from` and `to`, or `over`")),
    };
    // At a point where the function failed, this gives its error.
    let (at, doubt) = found.unwrap_or_else(|failed_at| (failed_at, None));
    let value = number(call.in_turn(Heed::Warnings)(std::slice::from_ref(&at))?)?;
    call.warnings.extend(
        doubt.map(|message| Warning::new(Caution::UncertainOptimum, message).of_estimate()),
    );
    Ok(Minimum { at: Point(at), value })
}

fn doubt_of_ending(ending: Ending) -> Option<String> {
    let bound = match ending {
        Ending::Inside => return None,
        Ending::Flat => {
            return Some(
                "the function has one value at every point tried, so this is no minimum".to_owned(),
            );
        }
        Ending::LowerBound => "from",
        Ending::UpperBound => "to",
    };
    Some(format!("the minimum lies on the bound `{bound}`, so a lower value may lie beyond"))
}

/// Candidates that are in order are a grid search, which ends on a bound if the function still falls at
/// its first or last point. Whole numbers from 0 or 1, such as lags, have nothing before them.
fn doubt_of_candidate(candidates: &[Point], heights: &[f64], best: usize) -> Option<String> {
    let place = |candidate: &Point| match candidate.0 {
        Value::Date(date) => date.position(),
        ref other => other.as_number().unwrap_or_default(),
    };
    let places: Vec<f64> = candidates.iter().map(place).collect();
    let is_grid = places.len() > 2 && (places.is_sorted() || places.iter().rev().is_sorted());
    let is_count = |place: &f64| place.fract() == 0.0 && *place >= places[best];
    let is_least_count = (0.0..=1.0).contains(&places[best]) && places.iter().all(is_count);
    let (end, neighbour) = match best {
        _ if !is_grid || is_least_count => return None,
        0 => ("first", 1),
        _ if best == places.len() - 1 => ("last", best - 1),
        _ => return None,
    };
    (heights[best] < heights[neighbour]).then(|| {
        format!("the minimum lies at the {end} candidate, so a lower value may lie beyond")
    })
}
