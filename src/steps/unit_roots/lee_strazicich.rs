//! The step `lee_strazicich`.

use super::dickey_fuller::{check_lags, check_origin};
use crate::stats::unit_roots::{LeeStrazicichPlan, UnitRootChecks, lag_design};
use crate::stats::{self, Change, LagOrder, LeeStrazicichOptions, Trend};
use crate::steps::prelude::*;

choice!(enum LevelOrBoth { "level" => Level, "both" => Both });

/// Declares the result of a test that takes the least t ratio over break dates. They differ in their
/// titles, and in what may change.
macro_rules! least_ratio_record {
    ($kind:ident: $name:ident($noun:literal, $title:literal), $change:ty) => {
        record! {
            $kind: $name($noun, $title) {
                /// The least t ratio over the candidate dates.
                statistic: f64 as Statistic => "Statistic",
                /// The probability of a smaller one under the null hypothesis.
                p_value: f64 as PValue => "$p$-value",
                /// The critical values at 10%, 5% and 1%, for this sample size and trimming.
                critical_values: Vec<f64> as CriticalValues,
                /// What changes.
                change: $change => "Change",
                /// The date of the last observation before each break that gives the statistic.
                dates: Vec<Date> as BreakDates => "Break",
                /// The number of observations up to each.
                positions: Vec<usize> as BreakPositions,
                /// Each position as a share of the sample.
                fractions: Vec<f64> as BreakFractions,
                /// The least t ratio with a break at each candidate date.
                process: Series as Process,
                /// The number of lags used.
                lags: usize as Lags => "Lags",
                /// The number of observations in the regression.
                n: usize as SampleSize => "Observations",
            }
        }

        impl $name {
            fn new(y: &Series, test: $crate::stats::LeastRatio, change: $change) -> Self {
                Self {
                    statistic: test.statistic,
                    p_value: test.p_value,
                    critical_values: test.critical_values.into(),
                    change,
                    dates: dates_at(y, &test.positions),
                    fractions: fractions_at(y, &test.positions),
                    positions: test.positions,
                    process: process_at(y, test.first_position, test.process, "$t$ ratio"),
                    lags: test.lags,
                    n: test.n,
                }
            }
        }
    };
}
pub(in crate::steps) use least_ratio_record;

least_ratio_record!(LEE_STRAZICICH_TEST: LeeStrazicichTest("a Lee–Strazicich test", "Lee–Strazicich test"), Change);

step! {
    /// Tests a unit root against stationarity, around a linear trend that breaks once or twice.
    ///
    /// The breaks are part of the null hypothesis too, so a rejection does not come from a break, as
    /// that of `zivot_andrews` can. The dates are those least favourable to a unit root, and no estimates.
    /// The lags are chosen once, without a break. The p-value comes from a simulation at this sample
    /// size and trimming, and is extrapolated below 0.001.
    LEE_STRAZICICH: fn lee_strazicich([
        /// The series, of 40 or more observations.
        y: Observed<'a>,
    ], LeeStrazicichArgs {
        /// The number of breaks, 1 or 2.
        breaks: usize = "1",
        /// What changes in the trend: its level, or both its level and its slope.
        change: LevelOrBoth = "\"level\"",
        /// The number of lagged differences, or the rule that chooses it.
        lags: LagOrder = "\"bic\"",
        /// The most lags that the rule may choose; by default ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize>,
        /// The share of the sample at each end that has no break, from 0.05 to 0.25; 1 or more
        /// counts observations.
        trim: f64 = "0.1",
    }) -> LeeStrazicichTest;
    effects: [Slow];
    cites: ["LeeStrazicich2003", "LeeStrazicich2013", "NgPerron2001", "NgPerron1995"];
    example: r#"test = sample_data("Nile") |> lee_strazicich(change: "both")
expect test.p_value < 0.01 and test.dates == [@1898]"#;
}

fn lee_strazicich(
    call: &mut Call,
    args: LeeStrazicichArgs,
) -> prepared!(Observed => LeeStrazicichTest) {
    let LeeStrazicichArgs { breaks, lags, max_lags, trim, .. } = args;
    check_lags(call, lags, &[if breaks == 2 { "LeeStrazicich2003" } else { "LeeStrazicich2013" }])?;
    let change = if args.change == LevelOrBoth::Level { Change::Level } else { Change::Both };
    let trim_share = if trim < 1.0 { trim } else { trim / call.n as f64 };
    let with =
        move |lags| LeeStrazicichOptions { breaks, change, lags, max_lags: None, trim: trim_share };
    let plan =
        LeeStrazicichPlan::new(call.n, &LeeStrazicichOptions { max_lags, trim, ..with(lags) })?;
    Ok(move |call: &mut Call, y: Observed| {
        let test = plan.apply(y.values())?;
        call.warn_all(&test.warnings);
        check_origin(call, &y, Trend::Linear);
        call.check_design(|| lag_design(lags, y.len()));
        call.check_data(|| {
            let run = |y: &[f64], lags| {
                stats::lee_strazicich(y, &with(lags)).map(|own| (own.p_value, own.lags))
            };
            let checks = UnitRootChecks::new(
                y.values(),
                Trend::Linear,
                test.lags,
                test.statistic,
                test.p_value,
            );
            let dynamics = checks.dynamics_with_breaks(|lags| run(checks.y, lags));
            dynamics
                .or_else(|| checks.variance_in_brief(|draw| Ok(run(draw, LagOrder::Count(0))?.0)))
        });
        Ok(LeeStrazicichTest::new(&y, test, change))
    })
}
