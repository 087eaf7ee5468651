//! The step `aggregate`, the built-in function that lowers the frequency of a series.
//!
//! `Series::aggregated` groups the observations into periods. This file checks the arguments,
//! reduces each group to one number, reports incomplete periods and names the result. The doc
//! comments in `step!` are the text of `fracpipe help`, and `choice!` declares an enum with the
//! words by which a script names its variants.

use crate::data::{Frequency, Periods};
use crate::steps::prelude::*;
use crate::suggest::{listing, listing_up_to};

choice!(enum TargetFrequency { "annual" => Annual, "quarterly" => Quarterly, "monthly" => Monthly, "weekly" => Weekly, "daily" => Daily });

choice!(enum Weekday {
    "monday" => Monday, "tuesday" => Tuesday, "wednesday" => Wednesday, "thursday" => Thursday,
    "friday" => Friday, "saturday" => Saturday, "sunday" => Sunday,
});

choice!(enum AggregationMethod { "mean" => Mean, "sum" => Sum, "first" => First, "last" => Last, "min" => Min, "max" => Max });

impl AggregationMethod {
    /// Reduces the values of one period, of which there is at least one, to a single number.
    fn reduce(self, values: &[f64]) -> f64 {
        let observations = values.iter().copied();
        match self {
            Self::Mean => observations.sum::<f64>() / values.len() as f64,
            Self::Sum => observations.sum(),
            Self::First => values[0],
            Self::Last => values[values.len() - 1],
            Self::Min => observations.fold(f64::INFINITY, f64::min),
            Self::Max => observations.fold(f64::NEG_INFINITY, f64::max),
        }
    }
}

step! {
    /// Converts a series to a lower frequency, such as monthly data to quarterly averages.
    ///
    /// If the series covers only part of the first or the last period, that period is left out, with a note.
    /// Weekends and holidays do not make a period incomplete. Any other period that lacks observations gets a warning.
    ///
    /// If a period contains a missing value, its result is missing. So to average the trading days of daily
    /// data, apply `drop_missing` first.
    AGGREGATE: fn aggregate(AggregateArgs {
        /// The series.
        y: &'a Series,
        /// The new frequency. The series' own frequency leaves it unchanged, and a higher one is an
        /// error.
        frequency: TargetFrequency,
        /// How the values within a period are combined.
        method: AggregationMethod = "\"mean\"",
        /// For `"weekly"`, the day on which each week ends. That day is the week's date.
        ending: Weekday = "\"friday\"",
    }) -> Series;
    // `Causal`: no result depends on a later observation. `StartsAt` tells the check for look-ahead
    // that, when `frequency` is given, the i-th result may be later than the i-th observation.
    effects: [Causal, StartsAt("frequency")];
    example: r#"quarterly = sample_data("UNRATE") |> aggregate("quarterly")"#;
}

fn aggregate(call: &mut Call, args: AggregateArgs) -> StepResult<Series> {
    let periods = match args.frequency {
        TargetFrequency::Annual => Periods::Of(Frequency::Annual),
        TargetFrequency::Quarterly => Periods::Of(Frequency::Quarterly),
        TargetFrequency::Monthly => Periods::Of(Frequency::Monthly),
        // The number is that of the week's last day, counted from Monday as 0.
        TargetFrequency::Weekly => Periods::Weeks(args.ending as i64),
        TargetFrequency::Daily => Periods::Of(Frequency::Daily),
    };
    // Weekly data are dated by days, so their `Frequency` is `Daily`. Daily data thus need grouping
    // to become weekly, although the two frequencies are equal.
    let (frequency, is_weekly) = (periods.frequency(), args.frequency == TargetFrequency::Weekly);
    if !is_weekly {
        // This fails if the script gave `ending`.
        call.refuse(&["ending"], "unless `frequency` is \"weekly\"")?;
    }
    let source_frequency = args.y.frequency();
    // Frequencies are ordered from annual to intraday, so the lesser one has longer periods.
    if source_frequency == Frequency::Undated {
        return Err(StepError::new("the series has no dates to group by").at("y"));
    } else if source_frequency == frequency && !is_weekly {
        return Ok(args.y.clone());
    } else if source_frequency < frequency {
        let message = format!(
            "the series is {}, so it cannot be made {}",
            source_frequency.name(),
            args.frequency.into_value().label()
        );
        return Err(StepError::new(message).at("frequency"));
    }
    // The second argument says that the result is a total, which every absent day makes too small,
    // so that shorter gaps count. `dropped` has the incomplete first or last period, which is left
    // out. `partial` has the other incomplete periods, which are computed from the observations
    // that they have.
    let result = args.y.aggregated(periods, args.method == AggregationMethod::Sum, |values| {
        args.method.reduce(values)
    })?;
    if !result.dropped.is_empty() {
        call.note(format!(
            "left out {}, which the series covers only in part",
            listing(result.dropped, "and")
        ));
    }
    if !result.partial.is_empty() {
        let periods = listing_up_to(6, result.partial, "and");
        call.warn(Caution::Gap, format!("some observations are absent from {periods}"));
    }
    // A mean keeps the name of the series. Other methods add to it, as in "sales, annual sum".
    let (frequency, method) = (args.frequency.into_value(), args.method.into_value());
    Ok(result.series.renamed(|name| match args.method {
        AggregationMethod::Mean => name.clone(),
        _ => name.with_remark(|| format!("{} {}", frequency.label(), method.label())),
    }))
}
