//! Steps that combine each value of a series with earlier ones.

use crate::stats::numeric::{Differencer, check_finite, check_order};
use crate::steps::prelude::*;
use crate::suggest::counted;
use crate::value::show_number;

fn require_longer(y: &Series, lags: usize) -> StepResult<()> {
    if lags < y.len() {
        return Ok(());
    }
    let length = counted(y.len(), "observation");
    Err(StepError::new(format!("a lag of {lags} leaves nothing of a series with {length}"))
        .at("lags"))
}

step! {
    /// The change from one observation to the next, dated by the later one.
    DIFF: fn diff(DiffArgs {
        /// The series.
        y: &'a Series,
        /// How many observations back to look: 12 gives the change over a year in monthly data.
        lags: usize = "1",
    }) -> Series;
    example: r#"inflation = 100 * diff(log(sample_data("CPIAUCNS")), lags: 12)"#;
}

fn diff(_: &mut Call, args: DiffArgs) -> StepResult<Series> {
    if args.lags == 0 {
        return Err(StepError::new("`lags` must be 1 or more").at("lags"));
    }
    require_longer(args.y, args.lags)?;
    Ok(args.y.differenced(args.lags)?)
}

step! {
    /// The series some observations earlier. It starts that much later, and ends at the same date.
    LAG: fn lag(LagArgs {
        /// The series.
        y: &'a Series,
        /// How many observations back to look.
        lags: usize = "1",
    }) -> Series;
    example: r#"last_year = sample_data("UNRATE") |> lag(12)"#;
}

fn lag(_: &mut Call, args: LagArgs) -> StepResult<Series> {
    require_longer(args.y, args.lags)?;
    Ok(args.y.lagged(args.lags))
}

step! {
    /// The running total.
    CUMSUM: fn cumsum(CumsumArgs {
        /// The series.
        y: Sample<'a>,
    }) -> Series;
    example: r#"total_flow = sample_data("Nile") |> cumsum"#;
}

fn cumsum(_: &mut Call, args: CumsumArgs) -> StepResult<Series> {
    let mut total = 0.0;
    let totals = args.y.values().iter().map(|value| {
        total += value;
        total
    });
    let totals = totals.collect();
    if !total.is_finite() {
        return Err(StepError::new("the total is too large to hold"));
    }
    Ok(args.y.with_values(totals).renamed(|name| name.qualified(|| "cumulated".to_owned())))
}

step! {
    /// The fractional difference $(1 - L)^d y_t$.
    ///
    /// The filter is truncated at the first observation, so the result has the same dates. The mean is
    /// not removed first.
    FRAC_DIFF: fn frac_diff([
        /// The series.
        y: Sample<'a>,
    ], FracDiffArgs {
        /// The order of differencing. A negative one integrates.
        d: f64,
    }) -> Series;
    example: r#"flow = sample_data("Nile")
shocks = frac_diff(flow - mean(flow), d: 0.4)"#;
}

fn frac_diff(call: &mut Call, args: FracDiffArgs) -> prepared!(Sample => Series) {
    check_order("d", args.d)?;
    let differencer = Differencer::new(args.d, call.n);
    Ok(move |_: &mut Call, y: Sample| {
        check_finite("y", y.values())?;
        let values = differencer.of(y.values());
        if values.iter().any(|value| !value.is_finite()) {
            return Err(StepError::new("the result is too large to hold"));
        }
        Ok(y.with_values(values)
            .renamed(|name| name.qualified(|| format!("differenced by {}", show_number(args.d)))))
    })
}
