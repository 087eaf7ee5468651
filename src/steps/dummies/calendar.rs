//! The steps `seasonals`, `year`, `quarter` and `month`, which make regressors from dates.
//!
//! A *step* is a built-in function of the script language. Each `step!` declares one, and its doc
//! comments are the text of `fracpipe help`. The effect `UsesDates` says that a step reads the
//! dates of its series and none of the values, so that its result cannot leak later observations
//! into a forecast. `dated_by(y)` gives a new series the time zone and source files of `y`.

use crate::data::Frequency;
use crate::steps::prelude::*;
use crate::steps::seasons::Seasons;
use crate::value::require_memory_for;

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

step! {
    /// A list of seasonal dummies: one for each month or quarter except January or the first
    /// quarter.
    SEASONALS: fn seasonals(SeasonalsArgs {
        /// The series whose dates the dummies get. Its values are not used.
        y: &'a Series,
        /// The number of seasons, which is required for a series that is neither monthly nor
        /// quarterly. The first observation is then in season 1, the next in season 2, and so on,
        /// whatever the dates. On monthly data anything but 12 is an error, and on quarterly data
        /// anything but 4.
        period: Option<usize>,
    }) -> Vec<Series>;
    effects: [UsesDates];
    example: r#"inflation = 1200 * diff(log(sample_data("CPIAUCNS"))) |> window(@1990, @2019)
model = regress(inflation, [lag(inflation), seasonals(inflation)], errors: "andrews")"#;
}

fn seasonals(
    call: &mut Call,
    SeasonalsArgs { y, period, .. }: SeasonalsArgs,
) -> StepResult<Vec<Series>> {
    let frequency = y.frequency();
    let seasons = Seasons::new(call, y, period).map_err(|error| match error.argument {
        Some("y") => error.hint("give `period`, or write a condition such as `month(y) == 1`"),
        _ => error,
    })?;
    // Refuses a list of dummies that would exceed the limit on memory, which grows with `y.len()`.
    require_memory_for(seasons.period.saturating_mul(y.len()), y.len())?;
    let dummy = |season: usize| {
        let label = match frequency {
            Frequency::Monthly => MONTHS[season].to_owned(),
            Frequency::Quarterly => format!("Quarter {}", season + 1),
            _ => format!("Season {}", season + 1),
        };
        let values = (0..y.len()).map(|index| f64::from(seasons.at(index) == season));
        Series::new(values.collect(), y.calendar().clone(), Text::plain(label)).dated_by(y)
    };
    // Season 0 is the base, and has no dummy.
    Ok((1..seasons.period).map(dummy).collect())
}

/// An argument that holds dates: a series, a date, or a list of dates.
struct DatesArg<'a>(&'a Value);

from_value! { DatesArg<'a> as Type::OneOf(&[Type::Series, Type::Date, Type::List(&Type::Date)]), |value|
    Value::Series(_) => Self(value),
    dates if dates.items().iter().all(|item| matches!(item, Value::Date(_))) => Self(value),
}

// The result's type follows that of argument 0: each case is `argument type => result type`.
follows! {
    /// A number for each date, as a series, a number or a list, according to the first argument.
    DateParts(0) {
        Type::Series => Type::Series,
        Type::Date => Type::Number,
        Type::List(&Type::Any) => Type::List(&Type::Number),
    }
}

impl DatesArg<'_> {
    /// Takes the year, the quarter or the month from each date, as `unit` asks. `noun` is the label
    /// of the result, and names the unit in the error for dates that are too coarse to have it.
    fn extract(&self, unit: Frequency, noun: &'static str) -> StepResult<DateParts> {
        let part = |date: Date| {
            let message =
                || format!("{} data have no {}", date.frequency.name(), noun.to_lowercase());
            date.part(unit).map(|part| part as f64).ok_or_else(|| StepError::new(message()).at("y"))
        };
        let of_value = |date: &Value| part(Date::from_value(date)?);
        Ok(DateParts(match self.0 {
            Value::Series(y) => {
                let values =
                    (0..y.len()).map(|index| part(y.date(index))).collect::<StepResult<_>>()?;
                Series::new(values, y.calendar().clone(), Text::Static(noun))
                    .dated_by(y)
                    .into_value()
            }
            Value::List(items) => {
                items.iter().map(of_value).collect::<StepResult<Vec<_>>>()?.into_value()
            }
            date => of_value(date)?.into_value(),
        }))
    }
}

step! {
    /// The year of each date.
    YEAR: fn year(YearArgs {
        /// A series, whose dates are used and not its values, a date, or a list of dates.
        y: DatesArg<'a>,
    }) -> DateParts = |args| args.y.extract(Frequency::Annual, "Year");
    effects: [UsesDates];
    example: r#"rate = sample_data("FEDFUNDS")
volcker = year(rate) >= 1980 and year(rate) <= 1986"#;
}

step! {
    /// The quarter of each date, from 1 to 4.
    QUARTER: fn quarter(QuarterArgs {
        /// A series, whose dates are used and not its values, a date, or a list of dates.
        y: DatesArg<'a>,
    }) -> DateParts = |args| args.y.extract(Frequency::Quarterly, "Quarter");
    effects: [UsesDates];
    example: "third = quarter(@1982-07)\nexpect third == 3";
}

step! {
    /// The month of each date, from 1 to 12.
    MONTH: fn month(MonthArgs {
        /// A series, whose dates are used and not its values, a date, or a list of dates.
        y: DatesArg<'a>,
    }) -> DateParts = |args| args.y.extract(Frequency::Monthly, "Month");
    effects: [UsesDates];
    example: r#"january = month(sample_data("CPIAUCNS")) == 1"#;
}
