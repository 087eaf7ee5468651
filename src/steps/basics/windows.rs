//! Any statistic over moving windows.

use std::ops::Range;

use crate::data::Calendar;
use crate::steps::prelude::*;

/// Windows are cut a batch at a time, of about this many observations in all, to keep memory linear.
const BATCH: usize = 1 << 21;

step! {
    /// A statistic over windows of one length, as a series dated by each window's last observation.
    ROLLING: fn rolling(RollingArgs {
        /// The series.
        y: Sample<'a>,
        /// A function or step that gives a number for a series.
        statistic: Function,
        /// The observations in each window.
        window: usize,
        /// The observations from one window's end to the next. The last window ends with the series.
        by: usize = "1",
    }) -> Series;
    effects: [Slow];
    example: r#"
        inflation = 1200 * diff(log(sample_data("CPIAUCSL")))
        fn d_hat(w) = memory(w, method: "local_whittle").estimate
        persistence = inflation |> rolling(d_hat, window: 180, by: 6)
        figure = plot(persistence, caption: "The estimate of $d$ over 15-year windows")
    "#;
}

fn rolling(call: &mut Call, args: RollingArgs) -> StepResult<Series> {
    over_windows(call, &args.y, args.statistic, args.window, args.by, |end| end - args.window..end)
}

step! {
    /// A statistic over windows that all start with the series, dated by each window's last observation.
    EXPANDING: fn expanding(ExpandingArgs {
        /// The series.
        y: Sample<'a>,
        /// A function or step that gives a number for a series.
        statistic: Function,
        /// The fewest observations in a window.
        window: usize,
        /// The observations from one window's end to the next. The last window ends with the series.
        by: usize = "1",
    }) -> Series;
    effects: [Slow];
    example: "average = sample_data(\"Nile\") |> expanding(mean, window: 10)\nexpect average[@1970] == 919.35";
}

fn expanding(call: &mut Call, args: ExpandingArgs) -> StepResult<Series> {
    over_windows(call, &args.y, args.statistic, args.window, args.by, |end| 0..end)
}

fn over_windows(
    call: &Call,
    y: &Series,
    statistic: Function,
    least: usize,
    by: usize,
    window: impl Fn(usize) -> Range<usize>,
) -> StepResult<Series> {
    if !(1..=y.len()).contains(&least) {
        let message =
            format!("`window` must be from 1 to the series' {} observations, not {least}", y.len());
        return Err(StepError::new(message).at("window"));
    }
    if by == 0 {
        return Err(StepError::new("`by` must be 1 or more").at("by"));
    }
    let ends: Vec<usize> = (least + (y.len() - least) % by..=y.len()).step_by(by).collect();
    let mut values = Vec::with_capacity(ends.len());
    for batch in ends.chunks((BATCH / window(y.len()).len()).clamp(4, 4096)) {
        for result in call.apply(
            statistic,
            batch.iter().map(|&end| Value::Series(y.slice(window(end)))).collect(),
        )? {
            let wrong = || {
                StepError::new(format!("`statistic` must give a number, not {}", result.describe()))
                    .at("statistic")
            };
            values.push(result.as_number().ok_or_else(wrong)?);
        }
    }
    let calendar = Calendar::from_ordinals(
        y.frequency(),
        ends.iter().map(|&end| y.date(end - 1).ordinal).collect(),
    );
    let statistic = y.name().qualified(|| "over windows".to_owned());
    Ok(Series::new(values, calendar, y.label().clone()).renamed(|_| statistic))
}
