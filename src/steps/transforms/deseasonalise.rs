//! The step `deseasonalise`, which removes the seasonal means from a series.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, and the
//! doc comments there are its help text. The result is not marked as the residuals of a fit, since
//! removing a fixed seasonal pattern leaves the limits of tests as they are. The step is not
//! declared `Causal`, since each mean uses the whole sample.

use crate::stats::regression::SeasonalMeans;
use crate::steps::prelude::*;
use crate::steps::seasons::Seasons;

// The argument `trend`: what the seasonal means are measured about.
choice!(enum SeasonalBaseline { "constant" => Constant, "linear" => Linear });

step! {
    /// A series less its seasonal means, with its overall mean kept.
    ///
    /// The result is the residuals of a regression on seasonal dummies, plus the mean of the
    /// series. The years need not be complete, but each season needs two observations. A missing
    /// value stays missing, and is left out of the means.
    ///
    /// The pattern that is removed is fixed and additive, so take logarithms first if it grows with
    /// the level. For a pattern that changes over the years, see `seasonal_ar` in `arfima_fit`.
    /// Tests take the result as they take an observed series, since their large-sample
    /// distributions stay the same. But over whole years its periodogram is zero at the seasonal
    /// frequencies, so `memory(method: "gph")` needs a bandwidth below the number of years. The
    /// means use the whole sample, so a `backtest` of the result gets the warning `look_ahead`.
    DESEASONALISE: fn deseasonalise(DeseasonaliseArgs {
        /// The series.
        y: &'a Series,
        /// The number of seasons, which is required for a series that is neither monthly nor
        /// quarterly. The first observation is then in season 1, the next in season 2, and so on,
        /// whatever the dates. On monthly data anything but 12 is an error, and on quarterly data
        /// anything but 4.
        period: Option<usize>,
        /// What the seasonal means are measured about. Give `"linear"` for a series with a trend or
        /// a drift, which then stays in the result. Otherwise the growth within each year counts as
        /// seasonal, and the trend becomes a staircase. There is a warning if that is marked.
        trend: SeasonalBaseline = "\"constant\"",
    }) -> Series;
    example: r#"prices = log(sample_data("CPIAUCNS")) |> window(@1990, @2019)
inflation = 1200 * diff(prices) |> deseasonalise
level = prices |> deseasonalise(trend: "linear")
expect mean(level) == mean(prices) within 1e-9"#;
}

fn deseasonalise(call: &mut Call, args: DeseasonaliseArgs) -> StepResult<Series> {
    let seasons = Seasons::new(call, args.y, args.period)?;
    let means = SeasonalMeans::new(args.y.values(), seasons.period, |index| seasons.at(index))?;
    let slope = match args.trend {
        SeasonalBaseline::Linear => means.slope(),
        SeasonalBaseline::Constant => {
            call.check_data(|| means.check_staircase());
            0.0
        }
    };
    let adjusted = means.adjusted(slope);
    if adjusted.iter().zip(args.y.values()).any(|(new, old)| !new.is_finite() && !old.is_nan()) {
        return Err(StepError::new("the values are too large to add up").hint("rescale the data"));
    }
    let series = args.y.with_values(adjusted);
    Ok(series.renamed(|name| name.with_remark(|| "deseasonalised".to_owned())))
}
