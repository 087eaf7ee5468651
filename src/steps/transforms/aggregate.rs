//! `aggregate`.

use crate::data::Frequency;
use crate::steps::prelude::*;
use crate::suggest::listing;

choice!(enum Target { "annual" => Annual, "quarterly" => Quarterly, "monthly" => Monthly, "daily" => Daily });

choice!(enum Method { "mean" => Mean, "sum" => Sum, "first" => First, "last" => Last, "min" => Min, "max" => Max });

impl Method {
    fn of(self, values: &[f64]) -> f64 {
        let all = values.iter().copied();
        match self {
            Self::Mean => all.sum::<f64>() / values.len() as f64,
            Self::Sum => all.sum(),
            Self::First => values[0],
            Self::Last => values[values.len() - 1],
            Self::Min => all.fold(f64::INFINITY, f64::min),
            Self::Max => all.fold(f64::NEG_INFINITY, f64::max),
        }
    }
}

step! {
    /// The series at a lower frequency.
    ///
    /// A period at either end that the series covers only in part is left out, with a note; a weekend or
    /// holiday does not count against it. A period with a missing value is missing, so put `drop_missing`
    /// first to average the trading days of daily data.
    AGGREGATE: fn aggregate(AggregateArgs {
        /// The series.
        y: &'a Series,
        /// The new frequency.
        frequency: Target,
        /// How the values in a period become one.
        method: Method = "\"mean\"",
    }) -> Series;
    example: r#"quarterly = sample_data("UNRATE") |> aggregate("quarterly")"#;
}

fn aggregate(call: &mut Call, args: AggregateArgs) -> StepResult<Series> {
    let frequency = match args.frequency {
        Target::Annual => Frequency::Annual,
        Target::Quarterly => Frequency::Quarterly,
        Target::Monthly => Frequency::Monthly,
        Target::Daily => Frequency::Daily,
    };
    let own = args.y.frequency();
    if own == Frequency::Undated {
        return Err(StepError::new("the series has no dates to group by").at("y"));
    } else if own == frequency {
        return Ok(args.y.clone());
    } else if own < frequency {
        let message =
            format!("the series is {}, so it cannot be made {}", own.name(), frequency.name());
        return Err(StepError::new(message).at("frequency"));
    }
    let result = args.y.aggregated(frequency, |values| args.method.of(values))?;
    if !result.dropped.is_empty() {
        call.note(format!(
            "left out {}, which the series covers only in part",
            listing(result.dropped, "and")
        ));
    }
    if !result.partial.is_empty() {
        call.warn(format!("some observations are absent from {}", listing(result.partial, "and")));
    }
    Ok(result.series)
}
