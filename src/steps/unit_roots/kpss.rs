//! The step `kpss`, which tests the null hypothesis of stationarity with short memory. It takes a
//! series, or a result of the step `breaks`, whose breaks then enter the p-value.
//! `stats::unit_roots::KpssPlan` does the mathematics.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. The step's function checks
//! the options, and returns a closure over the data (the arguments in brackets), which a simulation
//! reuses for every draw. A *plan* holds what depends only on the options and the sample size.
//! `check_design` warns of a doubtful set-up, and `check_data` of data that violate the
//! assumptions. An `TrendAllowance` warns if the series is the residual of a fit that the p-value does
//! not allow for.

use crate::stats::tools::second_look::many_lags;
use crate::stats::unit_roots::KpssPlan;
use crate::stats::{Change, KpssLags, KpssOptions};
use crate::steps::breaks::BREAK_FIT;
use crate::steps::origin::{LINEAR_TREND, TrendAllowance};
use crate::steps::prelude::*;
use crate::value::Record;

choice!(enum KpssTrend { "constant" => Constant, "linear" => Linear });

count_or!(KpssLags { Count, "auto" => Auto, "fixed" => Fixed });

record! {
    KPSS_TEST: KpssTest("a KPSS test", "KPSS test") {
        /// The statistic, which is large when the series is not stationary.
        statistic: f64 as Statistic => "Statistic",
        /// The asymptotic p-value, which allows for the breaks of a fit.
        p_value: f64 as PValue => "$p$-value",
        /// The asymptotic critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues => "Critical values (10%, 5%, 1%)",
        /// The deterministic terms within each regime.
        trend: KpssTrend => "Trend",
        /// The number of breaks.
        count: usize => "Breaks",
        /// The number of lags in the long-run variance.
        lags: usize as Lags => "Lags",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Tests the null of short memory against a unit root or long memory.
    ///
    /// Pass a fit from `breaks`, with `change: "mean"` or `"both"`, to allow for breaks. They change
    /// the distribution of the statistic, and the p-value takes that into account; for that reason,
    /// pass the fit and not its residuals.
    KPSS: fn kpss([
        /// A series, or a fit from `breaks`.
        y: SeriesOrFit<'a>,
    ], KpssArgs {
        /// The lags of the Bartlett kernel: a count, `"fixed"` for ⌊4·(n/100)^(2/9)⌋, or `"auto"`,
        /// which uses more when the series is more autocorrelated.
        lags: KpssLags = "\"auto\"",
        /// What a series is stationary around. A fit brings its own trend.
        trend: KpssTrend = "\"constant\"",
    }) -> KpssTest;
    cites: ["KwiatkowskiPhillipsSchmidtShin1992", "BusettiHarvey2001"];
    example: r#"flow = sample_data("Nile")
expect kpss(flow).p_value < 0.01
expect kpss(breaks(flow)).p_value > 0.1"#;
}

fn kpss(call: &mut Call, args: KpssArgs) -> prepared!(SeriesOrFit => KpssTest) {
    // `stats` names the deterministic terms by what would change at a break, even if there is none.
    let change = if args.trend == KpssTrend::Constant { Change::Mean } else { Change::Both };
    let unbroken = step_options!(KpssOptions::default(), change, lags = args.lags);
    // This plan serves a plain series. A fit needs a new one, since its breaks differ from draw to draw.
    let plan = KpssPlan::new(call.n, &unbroken);
    let for_breaks = "by passing the result of `breaks` itself";
    let allowance =
        TrendAllowance { terms: 1 + change.degree(), for_trend: LINEAR_TREND, for_breaks };
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        let plan_for_fit;
        let (change, count, plan) = match y.fit {
            Some(fit) => {
                call.refuse(&["trend"], "on a fit, which brings its own trend")?;
                let (change, positions) = breaks_of(fit)?;
                let options = with_fields!(unbroken.clone(), change, positions);
                plan_for_fit = KpssPlan::new(y.series.len(), &options);
                (change, options.positions.len(), &plan_for_fit)
            }
            None => {
                allowance.check(call, y.series);
                (change, 0, &plan)
            }
        };
        let (values, plan) = (y.values()?, plan.as_ref().map_err(Clone::clone)?);
        let test = plan.apply(values)?;
        if let KpssLags::Count(lags) = args.lags {
            call.check_design(|| many_lags(lags, values.len()));
        }
        call.check_data(|| plan.check(values, &test));
        if count == 0 {
            call.cite_only(&["KwiatkowskiPhillipsSchmidtShin1992"]);
        }
        Ok(KpssTest {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values.to_vec(),
            trend: if change == Change::Mean { KpssTrend::Constant } else { KpssTrend::Linear },
            count,
            lags: test.lags,
            n: y.series.len(),
        })
    })
}

/// Reads from a result of `breaks` what changes, and the number of observations up to each break. It
/// fails for any other fit.
fn breaks_of(fit: &Record) -> StepResult<(Change, Vec<usize>)> {
    match (fit.get("change"), fit.get("positions")) {
        (Some(change), Some(positions)) if fit.is(&BREAK_FIT) => {
            Ok((Change::from_value(change)?, Vec::from_value(positions)?))
        }
        _ => Err(StepError::new(format!(
            "the KPSS test has no p-value for the residuals of {}",
            fit.kind.noun
        ))
        .hint("pass the original series, or a fit from `breaks`")
        .at("y")),
    }
}
