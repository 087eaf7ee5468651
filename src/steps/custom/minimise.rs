//! The built-in function `minimise`, which searches for the minimum of a function that a script
//! defines.
//!
//! It searches either between two bounds, with `stats::numeric::minimise_widely`, or over a list of
//! candidates. The script's function is run silently during the search, and once more at the
//! minimum so that its warnings there are reported.
//!
//! `step!` declares the arguments and `record!` the result, and the doc comments in both are the
//! manual's text. The effect `Slow` has the result saved for later runs.

use crate::stats::Warning;
use crate::stats::numeric::{SearchEnding, earliest_best, minimise_widely};
use crate::steps::FunctionLogging;
use crate::steps::prelude::*;

/// About how many points a search between bounds tries.
const USUAL_EVALUATIONS: usize = 40;

const POINT: Type = Type::OneOf(&[Type::Number, Type::Date]);

// What the script's function must take and give. `Common` gives it the same random draws at every
// point. It may use any data of the script, and a wrong return type gets no special `advice`.
function! {
    Objective: Signature {
        params: &[("at", POINT)],
        returns: Type::Number,
        advice: None,
        draws: FunctionDraws::Common,
        without_other_data: false,
    }
}

/// A value of the function's argument: a number or a date.
#[derive(Clone)]
pub(crate) struct SearchPoint(Value);

from_value!(SearchPoint as POINT, |value| Value::Number(_) | Value::Date(_) => Self(value.clone()));

impl IntoValue for SearchPoint {
    const TYPE: Type = POINT;
    fn into_value(self) -> Value {
        self.0
    }
}

record! {
    MINIMUM: MinimumRecord("a minimum", "Minimum") {
        /// Where the function is least.
        at: SearchPoint => "At",
        /// The function's value there.
        value: f64 => "Value",
    }
}

step! {
    /// Minimises a function of one argument, between two bounds or over a list of candidates.
    ///
    /// Give either the bounds `from` and `to`, or the candidates `over`. Between bounds, the search
    /// tries 24 evenly spaced points. If the function falls towards a bound, it adds points ever
    /// closer to that bound. Brent's method then refines each point that is lower than its
    /// neighbours. So if the function has only one minimum, the search finds it even between very
    /// wide bounds. It can miss a second dip that is narrower than the spacing.
    ///
    /// You get a warning if the function is flat between the bounds, or if the minimum lies on a bound
    /// or at an end of sorted candidates, since a lower value may lie beyond. There is no warning
    /// for a minimum at the smallest candidate if the candidates are whole numbers from 0 or 1
    /// upwards, such as lags.
    ///
    /// If the function draws random numbers, it gets the same ones at every point. The function's
    /// warnings are reported only for the point at the minimum. To maximise, put a minus sign
    /// before the function. For two parameters, put one `minimise` within another.
    MINIMISE: fn minimise(MinimiseArgs {
        /// The function to minimise, which must give a number.
        objective: Objective,
        /// The lower bound.
        from: Option<f64>,
        /// The upper bound.
        to: Option<f64>,
        /// The numbers or dates to try, in place of bounds. In a tie, the first is taken.
        over: Option<Vec<SearchPoint>>,
    }) -> MinimumRecord;
    effects: [Slow];
    example: r#"nile = sample_data("Nile")
centre = minimise(fn(m) = sum((nile - m)^2), from: 0, to: 2000)
expect centre.at == mean(nile) within 1e-4

shift = minimise(fn(date) = regress(nile, step(nile, at: date)).rss, over: @1885..@1955)
expect shift.at == @1898"#;
}

/// The objective's value as a number, or an error if it is anything else.
fn require_number(value: Value) -> StepResult<f64> {
    let message = || format!("`objective` must give a number, not {}", value.describe());
    value.as_number().ok_or_else(|| StepError::new(message()).at("objective"))
}

fn minimise(call: &mut Call, args: MinimiseArgs) -> StepResult<MinimumRecord> {
    // This closure runs the argument `objective`, which the interpreter holds on the call's behalf.
    let calls = args.over.as_ref().map_or(USUAL_EVALUATIONS, Vec::len);
    let mut evaluate_quietly = call.sequential_function(FunctionLogging::Silent, calls);
    // If the function fails, the error holds the point at which it did.
    let mut objective_at = |at: Value| {
        evaluate_quietly(std::slice::from_ref(&at)).and_then(require_number).map_err(|_| at)
    };
    let found = match (args.from, args.to, args.over) {
        (Some(from), Some(to), None) => {
            require_interval(from, to)?;
            let found = minimise_widely(|at| objective_at(Value::Number(at)), from, to);
            found.map(|(at, ending)| (Value::Number(at), warning_for_interval(ending)))
        }
        (None, None, Some(candidates)) if candidates.is_empty() => {
            return Err(StepError::new("`over` has no candidate").at("over"));
        }
        (None, None, Some(candidates)) => {
            let objectives = candidates.iter().map(|candidate| objective_at(candidate.0.clone()));
            objectives.collect::<Result<Vec<f64>, _>>().map(|objectives| {
                // The index of the first least value, with no tolerance for near ties.
                let (_, best) = earliest_best(&objectives, 0.0);
                (candidates[best].0.clone(), warning_for_candidates(&candidates, &objectives, best))
            })
        }
        _ => return Err(StepError::new("a search needs either `from` and `to`, or `over`")),
    };
    // If the search failed, running the function again at that point gives the error to report.
    let (at, warning) = found.unwrap_or_else(|failed_at| (failed_at, None));
    let value = require_number(call.sequential_function(FunctionLogging::Logged, 1)(
        std::slice::from_ref(&at),
    )?)?;
    // `of_estimate` keeps the warning even where those about p-values are dropped, as in forecasts.
    call.warnings.extend(
        warning.map(|message| Warning::new(Caution::UncertainOptimum, message).of_estimate()),
    );
    Ok(MinimumRecord { at: SearchPoint(at), value })
}

/// The warning for a search between bounds that ended on a bound, or found a flat function.
fn warning_for_interval(ending: SearchEnding) -> Option<String> {
    let bound = match ending {
        SearchEnding::Inside => return None,
        SearchEnding::Flat => {
            return Some(
                "the function has one value at every point tried, so this is no minimum".to_owned(),
            );
        }
        SearchEnding::LowerBound => "from",
        SearchEnding::UpperBound => "to",
    };
    Some(format!("the minimum lies on the bound `{bound}`, so a lower value may lie beyond"))
}

/// The warning for a search over candidates whose `best` is the first or the last, with the
/// function still falling there. It applies only to three or more candidates that are in order.
/// Whole numbers that start at 0 or 1, such as lags, have nothing below them, so their smallest
/// gets no warning.
fn warning_for_candidates(
    candidates: &[SearchPoint],
    objectives: &[f64],
    best: usize,
) -> Option<String> {
    // Each candidate as a number. A date becomes its year with a fraction.
    let position = |candidate: &SearchPoint| match candidate.0 {
        Value::Date(date) => date.position(),
        ref other => other.as_number().unwrap_or_default(),
    };
    let positions: Vec<f64> = candidates.iter().map(position).collect();
    let is_ordered =
        positions.len() > 2 && (positions.is_sorted() || positions.iter().rev().is_sorted());
    let is_count = |position: &f64| position.fract() == 0.0 && *position >= positions[best];
    let is_least_count = (0.0..=1.0).contains(&positions[best]) && positions.iter().all(is_count);
    let (end, neighbour) = match best {
        _ if !is_ordered || is_least_count => return None,
        0 => ("first", 1),
        _ if best == positions.len() - 1 => ("last", best - 1),
        _ => return None,
    };
    (objectives[best] < objectives[neighbour]).then(|| {
        format!("the minimum lies at the {end} candidate, so a lower value may lie beyond")
    })
}
