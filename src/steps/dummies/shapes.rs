//! The steps `time`, `step`, `ramp` and `pulse`: a time trend, and dummies at given dates.
//!
//! A *step* is a built-in function of the script language (one of which is itself called `step`).
//! Each `step!` declares one, and its doc comments are the text of `fracpipe help`. The effect
//! `UsesDates` says that a step reads the dates or the length of its series, and none of the
//! values.
//!
//! A *position* counts observations from 1. The position of a break is that of the last observation
//! before it. For a break at position k, `BreakShape::column(n, k)` gives n values: k zeros, and
//! then ones for `Step`, or 1, 2, 3, … for `Ramp`.

use crate::data::Frequency;
use crate::stats::breaks::BreakShape;
use crate::stats::generators::check_length;
use crate::stats::numeric::observations;
use crate::steps::prelude::*;
use crate::value::require_memory_for;

/// The argument that gives a dummy its extent: a series whose dates it takes, or a length.
enum DatesOrLength<'a> {
    Dates(&'a Series),
    Length(usize),
}

from_value! { DatesOrLength<'a> as Type::OneOf(&[Type::Series, Type::Number]), |value|
    Value::Series(series) => Self::Dates(series),
    Value::Number(_) => Self::Length(usize::from_value(value)?),
}

/// The argument `at`: a date, a fraction of the sample or a position, or a list of those.
struct DatesOrPositions<'a>(&'a Value);

const DATE_OR_NUMBER: Type = Type::OneOf(&[Type::Date, Type::Number]);

from_value! { DatesOrPositions<'a> as Type::OneOf(&[DATE_OR_NUMBER, Type::List(&DATE_OR_NUMBER)]), |value|
    places if places.items().iter().all(|place| matches!(place, Value::Date(_) | Value::Number(_))) => Self(value),
}

// The result's type follows that of argument 1, counted from 0: `argument type => result type`.
follows! {
    /// One dummy if the argument `at` is one date, and a list of dummies if it is a list.
    Dummies(1) { DATE_OR_NUMBER => Type::Series, Type::List(&Type::Any) => Type::List(&Type::Series) }
}

impl DatesOrLength<'_> {
    /// The number of observations, or an error if it is not a valid length for a series.
    fn len(&self) -> StepResult<usize> {
        match *self {
            Self::Dates(series) => Ok(series.len()),
            Self::Length(n) => Ok(check_length(n).map(|()| n)?),
        }
    }

    /// Makes a series of `values` on these dates. `label` names it, given the series that supplies
    /// the dates. If there is only a length, the result has neither dates nor a label.
    fn series(&self, values: Vec<f64>, label: impl FnOnce(&Series) -> String) -> Series {
        match self {
            Self::Dates(y) => {
                Series::new(values, y.calendar().clone(), Text::plain(label(y))).dated_by(y)
            }
            Self::Length(_) => Series::undated(values),
        }
    }

    /// The position, from 1, that `place` names: a date, a fraction of the sample or a position.
    fn position(&self, place: &Value) -> StepResult<usize> {
        match (self, place) {
            (Self::Dates(y), Value::Date(date)) => Ok(y.index_of(*date)? + 1),
            // The "date" of an undated series is its observation's number.
            (_, Value::Date(Date { frequency: Frequency::Undated, ordinal, .. })) => {
                Ok(*ordinal as usize)
            }
            (_, Value::Date(_)) => Err(StepError::new("a number of observations has no dates")
                .hint("give the series itself, as in `step(y, at: @1898)`")),
            // A number below 1 is a share of the length, rounded down. Any other must be whole.
            _ => Ok(observations("at", f64::from_value(place)?, self.len()?)?),
        }
    }

    /// Makes the error for a position beyond the end. On a dated series, a hint says how to write a
    /// date, since the script may have given 1898 for @1898.
    fn out_of_range(&self, message: String) -> StepError {
        match self {
            Self::Dates(y) if y.frequency() != Frequency::Undated => StepError::new(message)
                .hint(format!("the series runs {}, and a date starts with `@`", y.describe_span())),
            _ => StepError::new(message),
        }
    }

    /// Makes a dummy for each date or position in `at`, by calling `dummy(length, position)`.
    fn dummy_at_each(
        &self,
        at: &DatesOrPositions,
        dummy: impl Fn(usize, usize) -> StepResult<Series>,
    ) -> StepResult<Dummies> {
        let n = self.len()?;
        // Refuses a list of dummies that would exceed the limit on memory.
        require_memory_for(n.saturating_mul(at.0.items().len()), n)?;
        let dummy_at =
            |place| self.position(place).and_then(|k| dummy(n, k)).map_err(|error| error.at("at"));
        Ok(Dummies(match at.0 {
            Value::List(places) => {
                places.iter().map(dummy_at).collect::<StepResult<Vec<_>>>()?.into_value()
            }
            single => dummy_at(single)?.into_value(),
        }))
    }

    /// Makes a level shift or a slope change, as `shape` says, for each break in `at`. `noun`
    /// starts the label, as in "Shift after 1898".
    fn break_dummies(
        &self,
        at: &DatesOrPositions,
        shape: BreakShape,
        noun: &str,
    ) -> StepResult<Dummies> {
        self.dummy_at_each(at, |n, position| {
            if position >= n {
                let message = format!("the break must lie before the last of the {n} observations");
                return Err(self.out_of_range(message));
            }
            Ok(self.series(shape.column(n, position), |y| match position {
                0 => noun.to_owned(),
                _ => format!("{noun} after {}", y.describe_observation(position - 1)),
            }))
        })
    }
}

step! {
    /// The time trend 1, 2, …, n.
    TIME: fn time(TimeArgs {
        /// A series, whose dates the result gets, or the number of observations.
        y: DatesOrLength<'a>,
    }) -> Series = |TimeArgs { y, .. }| Ok(y.series(BreakShape::Ramp.column(y.len()?, 0), |_| "Time".to_owned()));
    effects: [UsesDates];
    example: r#"output = sample_data("GDPC1") |> log
quadratic = output - regress(output, [time(output), time(output)^2], accept: "spurious_regression").fitted"#;
}

step! {
    /// A dummy for a break in level: 0 up to and including a date, and 1 after it.
    ///
    /// Throughout fracpipe, the date of a break is that of the last observation before the change.
    STEP: fn step(StepArgs {
        /// A series, whose dates the result gets, or the number of observations.
        n: DatesOrLength<'a>,
        /// The last observation before the break: a date, its number (1 or more), or a fraction of
        /// the sample (below 1, for observation ⌊at·n⌋). A list gives a list of series. A calendar
        /// date needs a series as the first argument.
        at: DatesOrPositions<'a>,
    }) -> Dummies = |args| args.n.break_dummies(&args.at, BreakShape::Step, "Shift");
    effects: [UsesDates];
    example: r#"nile = sample_data("Nile")
model = regress(nile, step(nile, at: @1898))
simulated = arfima(200) + 2 * step(200, at: 0.5)"#;
}

step! {
    /// A regressor for a break in slope: 0 up to and including a date, and then 1, 2, 3 and so on.
    RAMP: fn ramp(RampArgs {
        /// A series, whose dates the result gets, or the number of observations.
        n: DatesOrLength<'a>,
        /// The last observation before the break: a date, its number (1 or more), or a fraction of
        /// the sample (below 1, for observation ⌊at·n⌋). A list gives a list of series. A calendar
        /// date needs a series as the first argument.
        at: DatesOrPositions<'a>,
    }) -> Dummies = |args| args.n.break_dummies(&args.at, BreakShape::Ramp, "Trend");
    effects: [UsesDates];
    example: r#"y = arfima(200) + 0.1 * time(200) - 0.2 * ramp(200, at: 0.5)
fit = breaks(y, change: "slope")"#;
}

step! {
    /// A dummy that is 1 at one date, and 0 at all others.
    PULSE: fn pulse(PulseArgs {
        /// A series, whose dates the result gets, or the number of observations.
        y: DatesOrLength<'a>,
        /// The observation at which the dummy is 1: a date, its number (1 or more), or a fraction
        /// of the sample (below 1, for observation ⌊at·n⌋). A list gives a list of series. A
        /// calendar date needs a series as the first argument.
        at: DatesOrPositions<'a>,
    }) -> Dummies;
    effects: [UsesDates];
    example: r#"nile = sample_data("Nile")
model = regress(nile, [step(nile, at: @1898), pulse(nile, at: [@1877, @1913])])"#;
}

fn pulse(_: &mut Call, PulseArgs { y, at, .. }: PulseArgs) -> StepResult<Dummies> {
    y.dummy_at_each(&at, |n, position| {
        if !(1..=n).contains(&position) {
            return Err(
                y.out_of_range(format!("there is no observation {position}: the series has {n}"))
            );
        }
        let values = (1..=n).map(|t| f64::from(t == position)).collect();
        Ok(y.series(values, |y| format!("Pulse at {}", y.describe_observation(position - 1))))
    })
}
