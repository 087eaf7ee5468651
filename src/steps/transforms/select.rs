//! The steps `window`, `drop_missing` and `align`, which keep some dates of a series, and `label`,
//! which renames it.
//!
//! A *step* is a built-in function of the script language. Each `step!` declares one, and its doc
//! comments are the text of `fracpipe help`. The `effects:` serve to detect forecasts that use
//! future data. They say that no result depends on a later observation (`Causal`), and which
//! arguments cut off the start or the end. `from_value!` says which values of a script an argument
//! accepts.
//!
//! A *data set* is the named series of one file, and a missing value is NaN. `LikeFirst` is a
//! result of the same type as the first argument.

use std::cmp::Ordering;

use crate::data::{DataSet, Frequency};
use crate::steps::NumericForm;
use crate::steps::prelude::*;
use crate::suggest::counted;

/// The first argument of `window`.
enum SeriesOrSet<'a> {
    Series(&'a Series),
    DataSet(&'a DataSet),
}

from_value! { SeriesOrSet<'a> as Type::OneOf(&[Type::Series, Type::DataSet]), |_|
    Value::Series(series) => Self::Series(series),
    Value::DataSet(data) => Self::DataSet(data),
}

/// One end of a window: a date, or the number of an observation.
struct WindowBound(Date);

from_value! { WindowBound as Type::OneOf(&[Type::Date, Type::Number]), |value|
    Value::Date(date) => Self(*date),
    Value::Number(_) => Self(Date::observation(usize::from_value(value)? as i64)),
}

step! {
    /// The observations from one date to another, both included.
    ///
    /// A date stands for its whole period: on monthly data, `window(@1984, @1990)` runs from January 1984
    /// to December 1990, and on quarterly data `@1984-02` means the first quarter. For a series without dates,
    /// give the numbers of the observations, as in `window(1, 50)`.
    WINDOW: fn window(WindowArgs {
        /// The series, or a data set, which is a collection of named series from one file.
        y: SeriesOrSet<'a>,
        /// The first date; the start of the series if left out. A number is an error if the series
        /// has dates.
        from: Option<WindowBound>,
        /// The last date; the end of the series if left out. Leaving out both is an error.
        to: Option<WindowBound>,
    }) -> LikeFirst;
    effects: [Causal, StartsAt("from"), EndsAt("to")];
    example: r#"moderation = sample_data("GDPC1") |> window(@1984Q1, @2007)"#;
}

fn window(call: &mut Call, args: WindowArgs) -> StepResult<LikeFirst> {
    let [from, to] = [args.from, args.to].map(|bound| bound.map(|WindowBound(date)| date));
    match (from, to) {
        (None, None) => return Err(StepError::new("a window needs `from`, `to` or both")),
        (Some(from), Some(to)) if from.compare(to) == Ok(Ordering::Greater) => {
            let message = format!("the window starts at {from}, after its end at {to}");
            return Err(StepError::new(message).at("from"));
        }
        _ => {}
    }
    let cut = |y: &Series| {
        let range =
            y.indices_between(from.unwrap_or(y.date(0)), to.unwrap_or(y.date(y.len() - 1)))?;
        if range.is_empty() {
            return Err(format!(
                "the window holds no observation: the series runs {}",
                y.describe_span()
            ));
        }
        Ok(y.slice(range))
    };
    Ok(LikeFirst(match args.y {
        // Each series is cut. One that the window misses gives its error only when it is used,
        // unless the window misses them all.
        SeriesOrSet::DataSet(data) => data.try_map(cut)?.into_value(),
        SeriesOrSet::Series(y) => {
            let kept = cut(y)?;
            call.form = y.indices_of(&kept).map(|indices| NumericForm::DatedSlice(indices.start));
            // Tell the user if the window reaches beyond the series. Daily data get a week's slack,
            // since a window may well start or end on a day without trading. A date compares as
            // equal to a longer period that contains it.
            let slack = if y.frequency() == Frequency::Daily { 7 } else { 0 };
            let (start, end) = (y.date(0).shifted(-slack), y.date(y.len() - 1).shifted(slack));
            if from.is_some_and(|from| from.compare(start) == Ok(Ordering::Less))
                || to.is_some_and(|to| to.compare(end) == Ok(Ordering::Greater))
            {
                call.note(format!(
                    "the window reaches beyond the series, so it runs {}",
                    kept.describe_span()
                ));
            }
            kept.into_value()
        }
    }))
}

step! {
    /// The series without its missing values.
    ///
    /// Later steps treat the observations on either side of a dropped one as consecutive. That is usual for
    /// holidays in daily data. You get a warning for a longer gap in daily data, and for any gap in annual,
    /// quarterly or monthly data.
    DROP_MISSING: fn drop_missing(DropMissingArgs {
        /// The series.
        y: &'a Series,
    }) -> Series;
    effects: [Causal];
    example: r#"yields = sample_data("GS10") |> drop_missing"#;
}

fn drop_missing(call: &mut Call, args: DropMissingArgs) -> StepResult<Series> {
    let y = args.y;
    let kept = y.without_missing().ok_or_else(|| StepError::new("every value is missing"))?;
    let inside = y.indices_between(kept.date(0), kept.date(kept.len() - 1))?;
    // Annual, quarterly and monthly data are *regular*: every period should have an observation, so
    // any missing value between two observations leaves a gap.
    let mut gaps = inside.filter(|&index| y.values()[index].is_nan());
    if y.frequency().is_regular()
        && let Some(first) = gaps.next()
    {
        call.warn(Caution::Gap, format!(
            "dropping {}, from {} on, leaves a gap in {} data; later steps treat its two sides as neighbours",
            counted(gaps.count() + 1, "missing value"),
            y.date(first),
            y.frequency().name()
        ));
    }
    // Daily data always skip some days, so only an unusually long jump counts, and only if it was
    // dropping values that made it. `kept.gaps()` has the index of the observation after each such
    // jump.
    let follows_missing = |date: Date| y.index_of(date).is_ok_and(|at| y.values()[at - 1].is_nan());
    if y.frequency() == Frequency::Daily
        && let Some(gap) = kept.gaps().into_iter().find(|&gap| follows_missing(kept.date(gap)))
    {
        let message = format!(
            "without the missing values, the dates jump from {} to {}; later steps treat the two as neighbours",
            kept.date(gap - 1),
            kept.date(gap)
        );
        call.warn(Caution::Gap, message);
    }
    Ok(kept)
}

step! {
    /// Keeps only the observations whose dates another series also has.
    ///
    /// Use it to match daily with weekly data, or a seven-day week with a five-day week. Do so before `diff`
    /// or `lag`, so that these span the same period in both series.
    ALIGN: fn align(AlignArgs {
        /// The series.
        y: &'a Series,
        /// The series whose dates to keep.
        to: &'a Series,
    }) -> Series;
    effects: [Causal];
    example: r#"funds_rate = sample_data("FEDFUNDS") |> align(to: window(sample_data("GS10"), @1990, @1999))"#;
}

fn align(call: &mut Call, args: AlignArgs) -> StepResult<Series> {
    // Warn if the two series' time zones leave it in doubt which of their dates belong together.
    call.warnings.extend(crate::steps::time_zone_warning([args.y, args.to]));
    Ok(Series::align(&[args.y, args.to])?.remove(0))
}

step! {
    /// The series under another name, for tables and legends.
    LABEL: fn label(LabelArgs {
        /// The series.
        y: &'a Series,
        /// The name. It may contain LaTeX mathematics between dollar signs.
        text: &'a Text,
    }) -> Series = |args| Ok(args.y.with_label(args.text.clone()));
    effects: [Causal];
    example: r#"spread = sample_data("GS10") - sample_data("FEDFUNDS") |> label("Term spread")"#;
}
