//! The steps that combine each value of a series with earlier or later ones: `diff`, `lag`, `lead`,
//! `cumsum`, `filter` and `frac_diff`.
//!
//! A *step* is a built-in function of the script language. Each `step!` declares one, and its doc
//! comments are the text of `fracpipe help`. In them, L is the lag operator: L·y(t) = y(t − 1). The
//! step's code is the function of its name, or the closure after `=`. The effect `Causal` says that
//! no result depends on a later observation, and `StartsAt` that an argument drops the first
//! observations.
//!
//! A `Sequence` is a list of numbers or a series without missing values, and `LikeSequence` a
//! result of the same kind.

use std::sync::Arc;

use fracpipe_machine::are_finite;

use crate::stats::generators::ArmaFilter;
use crate::stats::numeric::{Differencer, check_finite, check_order};
use crate::steps::prelude::*;
use crate::steps::sequence::{LikeSequence, Sequence};
use crate::suggest::counted;
use crate::value::{require_memory_for, show_number};

/// Fails unless `y` is longer than the shift `lags`. `argument`, which is "lags" or "leads", is the
/// argument that the error points at.
fn require_longer(y: &Series, lags: usize, argument: &'static str) -> StepResult<()> {
    if lags < y.len() {
        return Ok(());
    }
    let length = counted(y.len(), "observation");
    let noun = argument.trim_end_matches('s');
    Err(StepError::new(format!("a {noun} of {lags} leaves nothing of a series with {length}"))
        .at(argument))
}

step! {
    /// The difference y(t) − y(t − lags), by default the change since the previous observation.
    DIFF: fn diff(DiffArgs {
        /// The series.
        y: &'a Series,
        /// How many observations back to look: 12 gives the change over a year in monthly data.
        lags: usize = "1",
    }) -> Series;
    effects: [Causal, StartsAt("lags")];
    example: r#"inflation = 100 * diff(log(sample_data("CPIAUCNS")), lags: 12)"#;
}

fn diff(call: &mut Call, DiffArgs { y, lags, .. }: DiffArgs) -> StepResult<Series> {
    if lags == 0 {
        return Err(StepError::new("`lags` must be 1 or more").at("lags"));
    }
    require_longer(y, lags, "lags")?;
    Ok(y.differenced(lags, call.difference(y.values(), lags))?)
}

// `follows!` declares a wrapper of a `Value` whose type in the script language follows from that of
// one argument, here the one with index 1.
follows! {
    /// One series if the second argument is one shift, and a list of series if it is a list.
    Shifted(1) { Type::Number => Type::Series, Type::List(&Type::Any) => Type::List(&Type::Series) }
}

/// The argument `lags` or `leads`: one number of observations to shift by, or a list of them.
enum Shifts {
    One(usize),
    Many(Vec<usize>),
}

from_value! { Shifts as <OneOrMany<usize>>::TYPE, |value|
    Value::Number(_) => Self::One(usize::from_value(value)?),
    Value::List(_) => Self::Many(Vec::from_value(value)?),
}

impl Shifts {
    /// Calls `shift(y, by)` for each shift. `argument` is "lags" or "leads", for errors. A script
    /// picks a series' coefficient by its label, such as "x", which a shift does not change. So
    /// each series of a list takes its displayed name, such as "x, lag 2", as its label, to tell
    /// them apart.
    fn apply_to(
        &self,
        y: &Series,
        argument: &'static str,
        shift: fn(&Series, usize) -> Series,
    ) -> StepResult<Shifted> {
        let shifted = |by: usize| require_longer(y, by, argument).map(|()| shift(y, by));
        let named = |&by: &usize| shifted(by).map(|series| series.clone().named(series.name()));
        Ok(Shifted(match self {
            Self::One(by) => shifted(*by)?.into_value(),
            Self::Many(shifts) => {
                require_memory_for(shifts.len().saturating_mul(y.len()), y.len())?;
                shifts.iter().map(named).collect::<StepResult<Vec<_>>>()?.into_value()
            }
        }))
    }
}

step! {
    /// The lagged series y(t − lags).
    ///
    /// It starts `lags` observations later than `y`, and ends at the same date.
    LAG: fn lag(LagArgs {
        /// The series.
        y: &'a Series,
        /// How many observations back to look. A list, such as `1..4`, gives a list of series.
        lags: Shifts = "1",
    }) -> Shifted = |args, call| {
        // A lag keeps the first values, and moves them to later dates.
        if let Shifts::One(lags) = args.lags {
            call.slice(0..args.y.len().saturating_sub(lags));
        }
        args.lags.apply_to(args.y, "lags", Series::lagged)
    };
    effects: [Causal];
    example: r#"rate = sample_data("UNRATE")
last_year = rate |> lag(12)
autoregression = regress(diff(rate), lag(diff(rate), 1..4), errors: "hc3")"#;
}

step! {
    /// The future values y(t + leads).
    ///
    /// The result starts at the same date as `y`, and ends `leads` observations earlier.
    LEAD: fn lead(LeadArgs {
        /// The series.
        y: &'a Series,
        /// How many observations ahead to look. A list, such as `1..4`, gives a list of series.
        leads: Shifts = "1",
    }) -> Shifted = |args, call| {
        if let Shifts::One(leads) = args.leads {
            call.slice(leads..args.y.len());
        }
        args.leads.apply_to(args.y, "leads", Series::led)
    };
    example: "next_year = sample_data(\"Nile\") |> lead\nexpect next_year[@1871] == 1160";
}

step! {
    /// The running total.
    CUMSUM: fn cumsum(CumsumArgs {
        /// The series or list.
        y: Sequence<'a>,
    }) -> LikeSequence;
    effects: [Causal];
    example: r#"total_flow = sample_data("Nile") |> cumsum"#;
}

fn cumsum(call: &mut Call, args: CumsumArgs) -> StepResult<LikeSequence> {
    let totals = call.compute([&args.y.values], args.y.values.len(), |[values], _, totals| {
        // Adding in order keeps the total exactly the same over a stretch of zeros.
        let mut total = 0.0;
        for (result, value) in totals.iter_mut().zip(values) {
            total += value;
            *result = total;
        }
    });
    if !are_finite(&totals) {
        return Err(StepError::new("the total is too large to hold"));
    }
    Ok(args.y.with_values(totals, "cumulated"))
}

step! {
    /// Applies an ARMA filter to shocks that you supply.
    ///
    /// The result y solves (1 − φ₁L − …) y(t) = (1 + θ₁L + …) x(t), with x and y zero before the
    /// start. The simulator `arfima` applies the same recursion to random shocks.
    FILTER: fn filter(FilterArgs {
        /// The shocks.
        x: Sequence<'a>,
        /// The autoregressive coefficients φ. A number is that of lag 1, and a list gives lags 1,
        /// 2, ….
        ar: OneOrMany<f64> = "[]",
        /// The moving-average coefficients θ. A number is that of lag 1, and a list gives lags 1,
        /// 2, ….
        ma: OneOrMany<f64> = "[]",
    }) -> LikeSequence;
    effects: [Causal];
    example: "response = filter([1, 0, 0], ar: 0.5, ma: 1)\nexpect response == [1, 1.5, 0.75]";
}

fn filter(call: &mut Call, args: FilterArgs) -> StepResult<LikeSequence> {
    let arma = ArmaFilter::new(&args.ar.0, &args.ma.0)?;
    let values = call.compute([&args.x.values], args.x.values.len(), move |[shocks], _, result| {
        arma.apply_into(shocks, result);
    });
    if !are_finite(&values) {
        return Err(StepError::new("the result explodes; lower the coefficients").at("ar"));
    }
    // The result's name gets the remark "filtered". If the shocks were marked as the residuals or
    // fitted values of a model, `unfitted` removes that mark.
    Ok(args.x.with_values(values, "filtered").unfitted())
}

step! {
    /// The fractional difference $(1 - L)^d y_t$.
    ///
    /// Values before the first observation are taken as zero, so the result has the same dates as `y`.
    /// The mean is not removed first.
    FRAC_DIFF: fn frac_diff([
        /// The series.
        y: CompleteSeries<'a>,
    ], FracDiffArgs {
        /// The order of differencing. A negative order integrates the series.
        d: f64,
    }) -> Series;
    effects: [Causal];
    example: r#"flow = sample_data("Nile")
shocks = frac_diff(flow - mean(flow), d: 0.4)"#;
}

/// Prepares the filter for series of `call.n` observations, and returns the closure that applies it
/// to the data (the argument in brackets, which has no missing value). A simulation thus computes
/// the filter's weights only once.
fn frac_diff(call: &mut Call, args: FracDiffArgs) -> prepared!(CompleteSeries => Series) {
    // This refuses an order so large that the weights could overflow.
    check_order("d", args.d)?;
    let differencer = Arc::new(Differencer::new(args.d, call.n));
    Ok(move |call: &mut Call, y: CompleteSeries| {
        let differencer = differencer.clone();
        let values = call.try_compute([y.values()], move |[values], _| {
            check_finite("y", values)?;
            Ok(differencer.of(values))
        })?;
        if !are_finite(&values) {
            return Err(StepError::new("the result is too large to hold"));
        }
        Ok(y.with_values(values)
            .renamed(|name| name.with_remark(|| format!("differenced by {}", show_number(args.d)))))
    })
}
