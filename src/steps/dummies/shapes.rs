//! The time trend, and dummies at a date.

use crate::data::Frequency;
use crate::stats::breaks::Shape;
use crate::stats::generators::check_length;
use crate::stats::numeric::observations;
use crate::steps::prelude::*;
use crate::value::require_room;

/// A series whose dates to take, or a number of observations.
enum Frame<'a> {
    Dates(&'a Series),
    Length(usize),
}

from_value! { Frame<'a> as Type::OneOf(&[Type::Series, Type::Number]), |value|
    Value::Series(series) => Self::Dates(series),
    Value::Number(_) => Self::Length(usize::from_value(value)?),
}

/// A date, a fraction of the sample or a position; or a list of them.
struct Places<'a>(&'a Value);

const PLACE: Type = Type::OneOf(&[Type::Date, Type::Number]);

from_value! { Places<'a> as Type::OneOf(&[PLACE, Type::List(&PLACE)]), |value|
    all if all.items().iter().all(|own| matches!(own, Value::Date(_) | Value::Number(_))) => Self(value),
}

follows! {
    /// A series for one date, and a list of series for a list.
    Dummies(1) { PLACE => Type::Series, Type::List(&Type::Any) => Type::List(&Type::Series) }
}

impl Frame<'_> {
    fn len(&self) -> StepResult<usize> {
        match *self {
            Self::Dates(series) => Ok(series.len()),
            Self::Length(n) => Ok(check_length(n).map(|()| n)?),
        }
    }

    fn series(&self, values: Vec<f64>, label: impl FnOnce(&Series) -> String) -> Series {
        match self {
            Self::Dates(y) => {
                Series::new(values, y.calendar().clone(), Text::plain(label(y))).dated_by(y)
            }
            Self::Length(_) => Series::undated(values),
        }
    }

    /// The number of observations up to a place.
    fn position(&self, place: &Value) -> StepResult<usize> {
        match (self, place) {
            (Self::Dates(y), Value::Date(date)) => Ok(y.index_of(*date)? + 1),
            (_, Value::Date(Date { frequency: Frequency::Undated, ordinal, .. })) => {
                Ok(*ordinal as usize)
            }
            (_, Value::Date(_)) => Err(StepError::new("a number of observations has no dates")
                .hint("give the series itself, as in `step(y, at: @1898)`")),
            _ => Ok(observations("at", f64::from_value(place)?, self.len()?)?),
        }
    }

    /// The error for a place beyond the end.
    fn refusal(&self, message: String) -> StepError {
        match self {
            Self::Dates(y) if y.frequency() != Frequency::Undated => StepError::new(message)
                .hint(format!("the series runs {}, and a date starts with `@`", y.extent())),
            _ => StepError::new(message),
        }
    }

    /// `dummy` makes a series from the length and a position.
    fn each(
        &self,
        at: &Places,
        dummy: impl Fn(usize, usize) -> StepResult<Series>,
    ) -> StepResult<Dummies> {
        let n = self.len()?;
        require_room(n.saturating_mul(at.0.items().len()), n)?;
        let one =
            |place| self.position(place).and_then(|k| dummy(n, k)).map_err(|error| error.at("at"));
        Ok(Dummies(match at.0 {
            Value::List(all) => all.iter().map(one).collect::<StepResult<Vec<_>>>()?.into_value(),
            single => one(single)?.into_value(),
        }))
    }

    fn broken(&self, at: &Places, shape: Shape, noun: &str) -> StepResult<Dummies> {
        self.each(at, |n, position| {
            if position >= n {
                let message = format!("the break must lie before the last of the {n} observations");
                return Err(self.refusal(message));
            }
            Ok(self.series(shape.column(n, position), |y| match position {
                0 => noun.to_owned(),
                _ => format!("{noun} after {}", y.when(position - 1)),
            }))
        })
    }
}

step! {
    /// The time trend 1, 2, …, n.
    TIME: fn time(TimeArgs {
        /// A series, whose dates it takes, or the number of observations.
        y: Frame<'a>,
    }) -> Series = |TimeArgs { y, .. }| Ok(y.series(Shape::Ramp.column(y.len()?, 0), |_| "Time".to_owned()));
    effects: [UsesDates];
    shortcut: |args| matches!(args.y, Frame::Dates(_)).then_some(Shortcut::Unchanging)?;
    example: r#"output = sample_data("GDPC1") |> log
quadratic = output - regress(output, [time(output), time(output)^2], accept: "spurious_regression").fitted"#;
}

step! {
    /// A break in level: 0 up to and including a date, and 1 after it.
    ///
    /// As everywhere, the date of a break is the last one of the earlier regime.
    STEP: fn step(StepArgs {
        /// A series, whose dates it takes, or the number of observations.
        n: Frame<'a>,
        /// A date, a fraction of the sample (the position ⌊at·n⌋), or from 1 on a position. A list gives a list of series.
        at: Places<'a>,
    }) -> Dummies = |args| args.n.broken(&args.at, Shape::Step, "Shift");
    effects: [UsesDates];
    example: r#"nile = sample_data("Nile")
model = regress(nile, step(nile, at: @1898))
simulated = arfima(200) + 2 * step(200, at: 0.5)"#;
}

step! {
    /// A break in slope: 0 up to and including a date, and then 1, 2, 3 and so on.
    RAMP: fn ramp(RampArgs {
        /// A series, whose dates it takes, or the number of observations.
        n: Frame<'a>,
        /// A date, a fraction of the sample (the position ⌊at·n⌋), or from 1 on a position. A list gives a list of series.
        at: Places<'a>,
    }) -> Dummies = |args| args.n.broken(&args.at, Shape::Ramp, "Trend");
    effects: [UsesDates];
    example: r#"y = arfima(200) + 0.1 * time(200) - 0.2 * ramp(200, at: 0.5)
fit = breaks(y, change: "slope")"#;
}

step! {
    /// A dummy that is 1 at one date, and 0 at all others.
    PULSE: fn pulse(PulseArgs {
        /// A series, whose dates it takes, or the number of observations.
        y: Frame<'a>,
        /// A date, a fraction of the sample (the position ⌊at·n⌋), or from 1 on a position. A list gives a list of series.
        at: Places<'a>,
    }) -> Dummies;
    effects: [UsesDates];
    example: r#"nile = sample_data("Nile")
model = regress(nile, [step(nile, at: @1898), pulse(nile, at: [@1877, @1913])])"#;
}

fn pulse(_: &mut Call, PulseArgs { y, at, .. }: PulseArgs) -> StepResult<Dummies> {
    y.each(&at, |n, position| {
        if !(1..=n).contains(&position) {
            return Err(
                y.refusal(format!("there is no observation {position}: the series has {n}"))
            );
        }
        let values = (1..=n).map(|own| f64::from(own == position)).collect();
        Ok(y.series(values, |y| format!("Pulse at {}", y.when(position - 1))))
    })
}
