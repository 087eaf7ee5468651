//! The steps `uniform`, `bernoulli` and `rademacher`, which make independent random draws, and
//! `resample`, which is the ordinary or circular block bootstrap.
//!
//! A *step* is a built-in function of the script language. Each `step!` declares one, and its doc
//! comments are the text of `fracpipe help`. The effect `Random` makes the interpreter give each
//! call a seed, into which it has mixed the argument `per`.

use crate::stats::Warning;
use crate::stats::generators::{
    check_length, fill_bernoulli, fill_resample, fill_signs, fill_uniform,
};
use crate::steps::prelude::*;
use crate::steps::sequence::{LikeSequence, Matched, Sequence};

/// Makes a series of `n` draws, which `fill` writes given the call's seed. The series has no dates,
/// and may be combined with any series of the same length.
fn draw_series(
    call: &mut Call,
    n: usize,
    fill: impl Fn(u64, &mut [f64]) + Send + 'static,
) -> StepResult<Series> {
    check_length(n)?;
    let values = call.compute([], n, move |[], seed, values| fill(seed, values));
    Ok(Series::independent_draws(values))
}

step! {
    /// Independent uniform draws, by default between 0 and 1.
    UNIFORM: fn uniform(UniformArgs {
        /// The number of draws.
        n: usize,
        /// The lower bound of the distribution.
        from: f64 = "0",
        /// The upper bound of the distribution.
        to: f64 = "1",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> Series;
    effects: [Random];
    example: "exponential = -log(uniform(500))";
}

fn uniform(call: &mut Call, UniformArgs { n, from, to, .. }: UniformArgs) -> StepResult<Series> {
    require_interval(from, to)?;
    draw_series(call, n, move |seed, values| fill_uniform(seed, from, to, values))
}

step! {
    /// Independent draws that are 1 with probability `p`, and 0 otherwise.
    BERNOULLI: fn bernoulli(BernoulliArgs {
        /// The number of draws.
        n: usize,
        /// The probability of 1.
        p: UnitInterval,
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> Series = |args, call| draw_series(call, args.n, move |seed, values| fill_bernoulli(seed, args.p.0, values));
    effects: [Random];
    example: "rare_shifts = cumsum(bernoulli(1000, p: 0.01) * arfima(1000))";
}

step! {
    /// Independent draws of −1 or 1 with equal probability, as used in a wild bootstrap.
    RADEMACHER: fn rademacher(RademacherArgs {
        /// The number of draws.
        n: usize,
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> Series = |args, call| draw_series(call, args.n, fill_signs);
    effects: [Random];
    example: r#"change = sample_data("GS10") |> diff
boot = simulate 999 { average = mean((change - mean(change)) * rademacher(count(change))) }"#;
}

/// The data of `resample`: one series or list of numbers, or several series to draw together.
enum ResampleInput<'a> {
    One(Sequence<'a>),
    Several(Vec<&'a Value>),
}

from_value! { ResampleInput<'a> as Type::OneOf(&[Type::Series, Type::List(&Type::Number), Type::List(&Type::Series)]), |value|
    Value::List(items) if matches!(items.first(), Some(Value::Series(_))) => {
        Vec::<&Series>::from_value(value)?;
        Self::Several(items.iter().collect())
    },
    Value::Series(_) | Value::List(_) => Self::One(Sequence::from_value(value)?),
}

step! {
    /// A bootstrap sample: values drawn from the data with replacement, as many as the data have.
    ///
    /// A series keeps its dates. With `block` above 1, this is the circular block bootstrap: it draws runs of
    /// consecutive observations, which start anywhere and wrap round from the end to the start. Several series
    /// in a list are cut to their common dates, and get the same draws of dates, as in a pairs bootstrap.
    RESAMPLE: fn resample(ResampleArgs {
        /// The data to draw from.
        y: ResampleInput<'a>,
        /// The number of consecutive observations in a block. Longer blocks keep more of the serial dependence. Blocks
        /// of over a quarter of the sample make the samples vary too little, and get a warning.
        block: usize = "1",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> LikeFirst;
    effects: [Random];
    cites: ["Kunsch1989"];
    example: r#"nile = sample_data("Nile")
boot = simulate 999 { average = mean(resample(nile, block: 10)) }
std_error = boot.average.sd"#;
}

fn resample(call: &mut Call, ResampleArgs { y, block, .. }: ResampleArgs) -> StepResult<LikeFirst> {
    if block == 1 {
        // The paper on the block bootstrap does not apply, so the report cites nothing.
        call.cite_only(&[]);
    }
    let mut length = 0;
    let mut resample_one = |call: &mut Call, y: Sequence| {
        length = y.values.len();
        if !(1..=y.values.len()).contains(&block) {
            let message =
                format!("`block` must be from 1 to the {} values, not {block}", y.values.len());
            return Err(StepError::new(message).at("block"));
        }
        // Every series is drawn from the same seed, and so at the same indices.
        let values = call.compute([&y.values], length, move |[data], seed, values| {
            fill_resample(seed, data, block, values);
        });
        // A series keeps its dates, and gets the remark after its name. It is no longer marked as
        // the residuals or fitted values of a model.
        let LikeSequence(resampled) = y.with_values(values, "resampled").unfitted();
        Ok(resampled)
    };
    let drawn = match y {
        ResampleInput::One(y) => resample_one(call, y)?,
        ResampleInput::Several(several) => {
            // `Matched` cuts the series to the dates that they share.
            let matched = Matched::new(call, &several)?;
            let resampled = matched.series().iter().map(|y| resample_one(call, Sequence::of(y)?));
            Value::list(resampled.collect::<StepResult<Vec<_>>>()?)
        }
    };
    call.warnings
        .extend((block > 1 && 4 * block > length).then(|| long_blocks_warning(block, length)));
    Ok(LikeFirst(drawn))
}

/// The warning for blocks of more than a quarter of the sample. Its hint suggests a block length of
/// 2·length^(1/3), but at most a quarter of the sample.
fn long_blocks_warning(block: usize, length: usize) -> Warning {
    let message = format!(
        "a block of {block} is too long for {length} values: the draws understate a variance by about {:.0}%",
        100.0 * block as f64 / length as f64
    );
    let usual =
        (2.0 * libm::cbrt(length as f64)).round().min(length as f64 / 4.0).max(1.0) as usize;
    // `of_estimate` keeps the warning even where those about p-values are dropped, as in forecasts.
    Warning::new(Caution::LongBlocks, message).hint(format!("try `block: {usual}`")).of_estimate()
}
