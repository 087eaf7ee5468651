//! The built-in functions (*steps*) `rolling` and `expanding`, which apply a script's function to
//! windows of a series.
//!
//! The function may give a number, an estimate or a test for each window. A `WindowCollector`
//! gathers those into series, dated by each window's last observation.
//!
//! `step!` declares a built-in function, with defaults written as in a script. The doc comments
//! within it are the manual's text. Its `effects` tell the interpreter that the result is worth
//! caching (`Slow`), that no value of it depends on later observations (`Causal`), and that it
//! starts later than the series (`StartsAt`). A `CompleteSeries` has no missing value.

use std::ops::Range;

use super::window_results::{WINDOW_RESULTS, WindowCollector};
use crate::data::Calendar;
use crate::steps::prelude::*;

/// Windows are copied out a batch at a time, of about this many observations in all. Copying them
/// all at once could take memory that grows with the square of the series' length.
const BATCH_OBSERVATIONS: usize = 1 << 21;

// The type of the argument `statistic`. If the function draws random numbers, each window gets
// independent ones, and it may use data other than its window. `advice` would replace the usual
// hint for a wrong return type.
function! {
    WindowFunction: Signature {
        params: &[("window", Type::Series)],
        returns: Type::OneOf(&[Type::Number, Type::EstimateOrTest]),
        advice: None,
        draws: FunctionDraws::PerArgument,
        without_other_data: false,
    }
}

// The type of the result follows from what the argument at index 1, `statistic`, returns.
follows! {
    /// A series of numbers, or the series of an estimate's or a test's numbers.
    OverWindows(1) { Type::Number => Type::Series, Type::EstimateOrTest => Type::Record(&WINDOW_RESULTS) }
}

step! {
    /// Computes a statistic over moving windows of a fixed length.
    ///
    /// Each value is dated by its window's last observation. If the function `statistic` gives a
    /// number, the result is a series. If it gives an estimate (as `memory` does, of the order of
    /// integration d) or a test, the result has the fields below. `plot` then also draws the
    /// confidence interval or the 5% critical value. These are valid for each window on its own,
    /// and not for the most extreme window.
    ROLLING: fn rolling(RollingArgs {
        /// The series.
        y: CompleteSeries<'a>,
        /// The function or step to apply to each window. It takes a series, and gives a number, an
        /// estimate or a test.
        statistic: WindowFunction,
        /// The number of observations in each window.
        window: usize,
        /// The number of observations from one window's end to the next. The last window ends with
        /// the series.
        by: usize = "1",
    }) -> OverWindows;
    effects: [Slow, Causal, StartsAt("window")];
    example: r#"
        inflation = 1200 * diff(log(sample_data("CPIAUCSL")))
        persistence = inflation |> rolling(fn(w) = memory(w, method: "local_whittle"), window: 180, by: 6)
        figure = plot(persistence, caption: "The estimate of $d$ over 15-year windows")
    "#;
}

fn rolling(call: &mut Call, args: RollingArgs) -> StepResult<OverWindows> {
    over_windows(call, &args.y, args.window, args.by, |end| end - args.window..end)
}

step! {
    /// Computes a statistic over growing windows that all start at the first observation.
    ///
    /// Each value is dated by its window's last observation. If the function `statistic` gives a
    /// number, the result is a series. If it gives an estimate or a test, the result has the fields
    /// below.
    EXPANDING: fn expanding(ExpandingArgs {
        /// The series.
        y: CompleteSeries<'a>,
        /// The function or step to apply to each window. It takes a series, and gives a number, an
        /// estimate or a test.
        statistic: WindowFunction,
        /// The least number of observations in a window.
        window: usize,
        /// The number of observations from one window's end to the next. The last window ends with
        /// the series.
        by: usize = "1",
    }) -> OverWindows;
    effects: [Slow, Causal, StartsAt("window")];
    example: "average = sample_data(\"Nile\") |> expanding(mean, window: 10)\nexpect average[@1970] == 919.35";
}

fn expanding(call: &mut Call, args: ExpandingArgs) -> StepResult<OverWindows> {
    over_windows(call, &args.y, args.window, args.by, |end| 0..end)
}

/// Applies the function that the script passed in this `call` to windows of `y`. `window(end)` is
/// the range of the window that stops just before the index `end`. `take` receives each of the
/// `ends` with its result, in order.
pub(crate) fn apply_to_windows(
    call: &mut Call,
    y: &Series,
    ends: &[usize],
    window: impl Fn(usize) -> Range<usize>,
    mut take: impl FnMut(usize, &Value) -> StepResult<()>,
) -> StepResult<()> {
    if let Some(values) = call.window_values {
        return ends.iter().zip(values).try_for_each(|(&end, value)| take(end, value));
    }
    // A batch has enough windows to share among threads, and few enough that their results stay
    // small.
    let batches = ends.chunks((BATCH_OBSERVATIONS / window(y.len()).len()).clamp(4, 4096));
    // `call.apply` shows the progress within one batch, so only several need a display here.
    let progress = (batches.len() > 1).then(|| call.count_progress("windows", ends.len()));
    for batch in batches {
        let windows = batch.iter().map(|&end| Value::Series(y.slice(window(end))));
        let results = call.apply(windows.collect())?;
        batch.iter().zip(&results).try_for_each(|(&end, result)| take(end, result))?;
        progress.iter().for_each(|count| count(batch.len() as u64));
    }
    call.applied_to(ends.iter().map(|&end| window(end)));
    Ok(())
}

/// Runs `rolling` or `expanding`. The windows end `by` observations apart, and the last ends with
/// the series. None ends before `least` observations.
fn over_windows(
    call: &mut Call,
    y: &Series,
    least: usize,
    by: usize,
    window: impl Fn(usize) -> Range<usize>,
) -> StepResult<OverWindows> {
    if !(1..=y.len()).contains(&least) {
        let message =
            format!("`window` must be from 1 to the series' {} observations, not {least}", y.len());
        return Err(StepError::new(message).at("window"));
    }
    if by == 0 {
        return Err(StepError::new("`by` must be 1 or more").at("by"));
    }
    let ends: Vec<usize> = (least + (y.len() - least) % by..=y.len()).step_by(by).collect();
    let mut collector = WindowCollector::default();
    apply_to_windows(call, y, &ends, window, |_, result| {
        collector.add(result).map_err(|error| error.at("statistic"))
    })?;
    // The dates of the results. An `ordinal` is a date's number among the periods of its frequency.
    let calendar = Calendar::from_ordinals(
        y.frequency(),
        ends.iter().map(|&end| y.calendar().date(end - 1).ordinal).collect(),
    );
    // Each series keeps the label (identifier) and the time zone of `y`. Its displayed name
    // becomes, for example, "gdp, estimate over windows".
    let series = |values, remark: &str| {
        let name = y.name().with_remark(|| format!("{remark}over windows"));
        Series::new(values, calendar.clone(), y.label().clone()).dated_by(y).renamed(|_| name)
    };
    Ok(OverWindows(collector.finish(series, least, by)))
}
