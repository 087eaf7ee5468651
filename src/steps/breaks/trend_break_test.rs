//! The test for a change in the slope of a trend.

use super::weighted_trend_break::{self, WeightedBreakTest};
use crate::stats::breaks::{TrendBreakPlan, WeightedBreakPlan};
use crate::stats::{Bandwidth, Change, Inference, TrendBreakOptions, WeightedBreakOptions};
use crate::steps::Scrutiny;
use crate::steps::origin::Allowance;
use crate::steps::prelude::*;

choice!(enum Method { "sup_wald" => SupWald, "weighted" => Weighted });
choice!(enum SlopeOrBoth { "slope" => Slope, "both" => Both });

enum Plan {
    SupWald(Box<TrendBreakPlan>),
    Weighted(Box<WeightedBreakPlan>, Change),
}

/// The result of either method.
struct EitherTest(Value);

impl IntoValue for EitherTest {
    const TYPE: Type = Type::OneOf(&[TrendBreakTest::TYPE, WeightedBreakTest::TYPE]);
    fn into_value(self) -> Value {
        self.0
    }
}

record! {
    TREND_BREAK: TrendBreakTest("a trend break test", "Sup-Wald test for a trend break") {
        /// The largest Wald statistic.
        statistic: f64 as Statistic => "Sup-Wald",
        /// The simulated p-value, which is at least 1/(`reps` + 1).
        p_value: f64 as PValue => "$p$-value",
        /// The simulated critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues => "Critical values (10%, 5%, 1%)",
        /// The extended local Whittle estimate of d, made as if there were no break.
        d: f64 => "$\\hat d$",
        /// The date at which the Wald statistic is largest. `breaks` dates a break more precisely.
        dates: Vec<Date> as BreakDates => "Largest at",
        /// The number of observations up to that date.
        positions: Vec<usize> as BreakPositions,
        /// That position as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The Wald statistic at each candidate date.
        process: Series as Process,
        /// The number of frequencies in the estimate of d.
        bandwidth: usize as Bandwidth => "Bandwidth",
        /// The number of simulated statistics.
        reps: usize,
        /// Where they came from.
        #[note(notes::bootstrap_p_value)]
        inference: Inference,
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Tests a linear trend against one whose slope changes at an unknown date, for any d from 0 to 1.5.
    ///
    /// It estimates d, differences the series and the regressors that many times, and takes the
    /// largest Wald statistic over the dates. The p-value comes from simulating the whole test at the
    /// estimated d. That simulation has a fixed seed of its own, so the result is the same in every
    /// script, and a `simulate` block pays for it only once.
    ///
    /// The test is built from the description in Chang and Perron (2017), and may differ in detail
    /// from that of Iacone, Leybourne and Taylor (2013).
    ///
    /// `method: "weighted"` is the test of Harvey, Leybourne and Taylor (2009), for errors with either
    /// short memory or a unit root. It weighs the largest t ratios in levels and in differences, and
    /// its p-value is the larger of those simulated for the two cases. It has no `d` or `bandwidth`.
    TREND_BREAK_TEST: fn trend_break_test([
        /// The series.
        y: Observed<'a>,
    ], TrendBreakArgs {
        /// The share of the sample at each end that has no break; 1 or more counts observations.
        trim: f64 = "0.15",
        /// The number of frequencies in the estimate of d: a count, `power(a)` or `"auto"`.
        bandwidth: Bandwidth = "power(0.65)",
        /// The number of simulated statistics behind the p-value.
        reps: usize = "4999",
        /// `"bootstrap"` draws them from the ARFIMA(1, d, 0) model that fits the data, with the data's
        /// variances, and by the script's seed.
        inference: Inference = "\"asymptotic\"",
        /// A value or a list, such as an axis, for each of which the draws are new.
        per: Per,
        /// The test.
        method: Method = "\"sup_wald\"",
        /// For `"weighted"`, whether the level may jump where the slope changes.
        change: SlopeOrBoth = "\"slope\"",
    }) -> EitherTest;
    effects: [Slow, Bootstraps];
    cites: ["IaconeLeybourneTaylor2013", "ChangPerron2017", "AbadirDistasoGiraitis2007", "HarveyLeybourneTaylor2009"];
    example: r#"prices = sample_data("CPIAUCNS") |> window(@1970-01, @2018-01) |> log
test = prices |> trend_break_test(reps: 499)
expect test.p_value < 0.05"#;
}

fn trend_break_test(call: &mut Call, args: TrendBreakArgs) -> prepared!(Observed => EitherTest) {
    let TrendBreakArgs { trim, bandwidth, reps, inference, .. } = args;
    if inference != Inference::Bootstrap {
        call.refuse(&["per"], "without a bootstrap")?;
    }
    let plan = if args.method == Method::Weighted {
        call.refuse(&["bandwidth", "inference"], "with `method: \"weighted\"`")?;
        call.cite_only(&["HarveyLeybourneTaylor2009"]);
        let change = if args.change == SlopeOrBoth::Slope { Change::Slope } else { Change::Both };
        let plan = WeightedBreakPlan::new(call.n, &WeightedBreakOptions { change, trim, reps })?;
        Plan::Weighted(plan.into(), change)
    } else {
        call.refuse(&["change"], "unless `method` is \"weighted\"")?;
        call.cite_only(&TREND_BREAK_TEST.cites[..3]);
        let options = TrendBreakOptions { trim, bandwidth, reps, inference, ..Default::default() };
        Plan::SupWald(TrendBreakPlan::new(call.n, &options)?.into())
    };
    Ok(move |call: &mut Call, y: Observed| {
        Allowance { terms: 2, for_trend: None, for_breaks: "in its place" }.check(call, &y);
        let plan = match &plan {
            Plan::SupWald(plan) => plan,
            Plan::Weighted(plan, change) => {
                return Ok(EitherTest(
                    weighted_trend_break::test(call, plan, *change, &y)?.into_value(),
                ));
            }
        };
        let test = plan.test(y.values(), call.bootstrap_seed())?;
        call.warn_all(&test.warnings);
        call.check_data(|| plan.check(y.values(), &test));
        // Short memory often gives this estimate, and the p-value holds for it.
        if test.d == 0.0 && call.scrutiny == Scrutiny::Full {
            call.note(
                "the estimate of d lies on its lower bound of 0; `memory` also looks below that",
            );
        }
        let positions = vec![test.position];
        let test = TrendBreakTest {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values.to_vec(),
            d: test.d,
            dates: dates_at(&y, &positions),
            fractions: fractions_at(&y, &positions),
            positions,
            process: process_at(&y, test.first_position, test.process, "Wald statistic"),
            bandwidth: test.bandwidth,
            reps,
            inference,
            n: y.len(),
        };
        Ok(EitherTest(test.into_value()))
    })
}
