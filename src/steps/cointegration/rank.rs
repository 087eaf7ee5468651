//! The step `cointegration_rank`, which tests and estimates the *rank*, the number of cointegrating
//! relations among several series, by the variance ratio test of Nielsen (2010). Such a relation is
//! a linear combination that is less persistent than the series themselves. Persistence is measured
//! by the *order of integration* d, which is 0 for short memory, 1 for a unit root, and may be a
//! fraction. The step `memory` estimates d from the lowest frequencies, and `power(a)` sets their
//! number to ⌊n^a⌋ for n observations.
//!
//! The statistic is a sum of eigenvalues of the ratio of two variance matrices: that of the series,
//! and that of their fractional partial sums. `RankPlan` does the mathematics. This file cuts the
//! series to their common dates, and lays out the test of each rank.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table. The effect `Slow` makes the result worth caching.
//! `call.refuse` fails if the script gave one of the named arguments, which would have no effect.

use crate::stats::cointegration::RankPlan;
use crate::stats::{Bandwidth, RankOptions, TabulatedTest, Trend};
use crate::steps::prelude::*;
use crate::steps::regressors::alignment_warning;
use crate::steps::unit_roots::warn_if_residuals;

record! {
    ONE_RANK: OneRank("a test of a rank", "Variance ratio test") {
        /// The variance ratio.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis of this rank.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues,
    }
}

record! {
    RANK_TEST: RankTest("a test of the cointegration rank", "Cointegration rank") {
        /// The variance ratio for rank 0, which is no cointegration. Large values reject.
        statistic: f64 as Statistic => "Statistic, rank 0",
        /// The simulated p-value under no cointegration, which is at least 0.0001.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values for rank 0, at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues,
        /// The estimated rank: the first of 0, 1, … that is not rejected.
        rank: usize => "Rank",
        /// The order of integration, as given or as the mean of the estimates.
        d: f64 => "$d$",
        /// The estimate of d for each series.
        orders: Vec<f64>,
        /// The scaled eigenvalues of the ratio of the two variance matrices, in increasing order.
        /// The statistic for rank r is the sum of all but the r largest.
        eigenvalues: Vec<f64>,
        /// The deterministic terms that were removed from each series.
        trend: Trend => "Trend",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// A grid with a row for each `rank` from 0, with its `test` against a higher rank, and
        /// that test's `p_value`.
        tests: Grid => "Tests of each rank",
    }
}

step! {
    /// Tests and estimates the number of cointegrating relations among series of one fractional order.
    ///
    /// This is Nielsen's variance ratio test, which compares the variance of the series with that
    /// of their fractional partial sums of order 0.1. The number of relations is the *rank*. The
    /// test needs no model of the short-run dynamics, and you need not know how persistent the
    /// deviations from the relations are. The series must share one order of integration d, above
    /// 0.5. The p-values are simulated at that d, for this sample size and trend.
    COINTEGRATION_RANK: fn cointegration_rank(RankArgs {
        /// Two to twelve series, which are used on the dates that they share.
        series: Vec<&'a Series>,
        /// The deterministic terms to remove from each series. `"none"` is right only if the series
        /// start from zero.
        trend: Trend = "\"constant\"",
        /// The order of integration of the series, if it is known; by default the mean of their
        /// two-step exact local Whittle estimates.
        d: Option<f64>,
        /// The number of low frequencies in the estimates of d: a count, `power(a)` for ⌊n^a⌋, or
        /// `"auto"`, which uses fewer when the short-run autocorrelation is stronger. Giving `d`
        /// too is an error.
        bandwidth: Bandwidth = "power(0.65)",
        /// The confidence level. The ranks 0, 1, … are tested in turn at the significance level 1 −
        /// `level`.
        level: f64 = "0.95",
    }) -> RankTest;
    effects: [Slow];
    cites: ["Nielsen2010", "Shimotsu2010"];
    example: r#"long = sample_data("GS10") |> window(@1970-01, @2009-12)
test = cointegration_rank([long, sample_data("FEDFUNDS")])
expect test.statistic == 3.676 within 0.001"#;
}

fn cointegration_rank(call: &mut Call, args: RankArgs) -> StepResult<RankTest> {
    let RankArgs { series, trend, d, bandwidth, level, .. } = args;
    if d.is_some() {
        call.refuse(&["bandwidth"], "when `d` is given")?;
        call.cite_only(&["Nielsen2010"]);
    }
    let aligned = match series.is_empty() {
        true => Vec::new(),
        false => Series::align(&series).map_err(|message| StepError::new(message).at("series"))?,
    };
    let n = aligned.first().map_or(0, Series::len);
    let options = step_options!(RankOptions::default(), trend, d, bandwidth, level);
    // This refuses too few series, so `aligned` is not empty below.
    let plan = RankPlan::new(n, aligned.len(), &options)?;
    for series in &aligned {
        // This refuses a series with missing values, or one that varies only by rounding error.
        VaryingSeries::new(series).map_err(|error| error.at("series"))?;
        // This warns if the series is the residual of a fit that removed more than `trend`.
        warn_if_residuals(call, series, trend);
    }
    // This warns if aligning dropped many dates, or if time zones put it in doubt.
    call.warnings.extend(alignment_warning(series, &aligned[0]));
    let values: Vec<&[f64]> = aligned.iter().map(Series::values).collect();
    let result = plan.apply(&values)?;
    // Normally skipped for simulated data, this check warns if the series do not seem to share one
    // d in the test's range, or if a rejection depends on the value of d or may come from a
    // changing variance.
    call.check_data(|| plan.check(&values, &result));
    let column = |name: &str, value: &dyn Fn(usize, &TabulatedTest) -> Value| GridColumn {
        name: name.to_owned(),
        values: result.tests.iter().enumerate().map(|(rank, test)| value(rank, test)).collect(),
    };
    let test_of_rank = |test: &TabulatedTest| OneRank {
        statistic: test.statistic,
        p_value: test.p_value,
        critical_values: test.critical_values.into(),
    };
    // The arguments are the columns that identify a row, the other columns, and the number of rows.
    let tests = Grid::new(
        vec![column("rank", &|rank, _| rank.into_value())],
        vec![
            column("test", &|_, test| test_of_rank(test).into_value()),
            column("p_value", &|_, test| test.p_value.into_value()),
        ],
        result.tests.len(),
    );
    let OneRank { statistic, p_value, critical_values } = test_of_rank(&result.tests[0]);
    let orders = result.estimates.iter().map(|memory| memory.estimate).collect();
    let (rank, d, eigenvalues) = (result.rank, result.d, result.eigenvalues);
    Ok(RankTest {
        statistic,
        p_value,
        critical_values,
        rank,
        d,
        orders,
        eigenvalues,
        trend,
        n,
        tests,
    })
}
