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
//! `Verdict::judge` calibrates a p-value or checks it, by draws from fitted null models.

use crate::diagnostics::thresholds::{CLEAR_ORDER_GAP, HIGHEST_NULL_ORDER, NONSTATIONARY_ORDER};
use crate::diagnostics::{Null, NullModel, is_starred};
use crate::stats::cointegration::RankPlan;
use crate::stats::numeric::earliest_best;
use crate::stats::{self, Bandwidth, Memory, RankOptions, TabulatedTest, Trend, Warning};
use crate::steps::prelude::*;
use crate::steps::regressors::alignment_warning;
use crate::steps::unit_roots::warn_if_residuals;
use crate::steps::verdict::{
    JudgedVerdict, Redraws, TestInference, USE_CALIBRATED, Verdict, seasons_of,
};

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
        /// The simulated p-value under no cointegration. Unless it is calibrated, it is at least
        /// 0.0001.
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
        /// For calibrated p-values, the model that was fitted to each series.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For calibrated p-values, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// A grid with a row for each `rank` from 0, with its `test` against a higher rank, and
        /// that test's `p_value`.
        tests: Grid => "Tests of each rank",
    }
}

step! {
    /// Tests and estimates the number of cointegrating relations among series of one fractional
    /// order.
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
        /// The source of the p-values. `"asymptotic"` simulates fractional noise. `"calibrated"`
        /// repeats each test on series drawn without a further relation, each with the memory,
        /// autocorrelation, seasons and changing variance of one in the data. Their orders of
        /// integration are estimated, and are at most `d` if that is given.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for calibrated p-values.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> RankTest;
    effects: [Slow, Bootstraps];
    cites: ["Nielsen2010", "Shimotsu2010"];
    example: r#"long = sample_data("GS10") |> window(@1970-01, @2009-12)
test = cointegration_rank([long, sample_data("FEDFUNDS")])
expect test.statistic == 3.676 within 0.001"#;
}

fn cointegration_rank(call: &mut Call, args: RankArgs) -> StepResult<RankTest> {
    let RankArgs { series, trend, d, bandwidth, level, .. } = args;
    let reps = args.inference.draws(call, args.reps)?;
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
    let earlier_warnings = call.warnings.len();
    if reps.is_none() {
        call.check_data(|| order_warning(&result.estimates));
    }
    let (mut judged, mut is_reached) = (Vec::<JudgedVerdict>::new(), true);
    for (rank, test) in result.tests.iter().enumerate() {
        let TabulatedTest { statistic, p_value, critical_values, .. } = *test;
        let verdict =
            Verdict::upper_tail(statistic, p_value, critical_values, Caution::ShortRunDynamics);
        // One warning is enough, and a rank is of no interest unless all below it were rejected.
        judged.push(if reps.is_some() || is_reached && call.warnings.len() == earlier_warnings {
            verdict.judge(call, reps, || redraws(&aligned, rank, &plan, &options))?
        } else {
            verdict.uncalibrated()
        });
        is_reached &= is_starred(p_value);
    }
    let column = |name: &str, value: &dyn Fn(usize) -> Value| GridColumn {
        name: name.to_owned(),
        values: (0..judged.len()).map(value).collect(),
    };
    let test_of_rank = |rank: usize| OneRank {
        statistic: result.tests[rank].statistic,
        p_value: judged[rank].p_value,
        critical_values: judged[rank].critical_values.clone(),
    };
    // The arguments are the columns that identify a row, the other columns, and the number of rows.
    let tests = Grid::new(
        vec![column("rank", &|rank| rank.into_value())],
        vec![
            column("test", &|rank| test_of_rank(rank).into_value()),
            column("p_value", &|rank| judged[rank].p_value.into_value()),
        ],
        judged.len(),
    );
    let OneRank { statistic, p_value, critical_values } = test_of_rank(0);
    let orders = result.estimates.iter().map(|memory| memory.estimate).collect();
    let rank = judged.iter().take_while(|test| test.p_value < 1.0 - level).count();
    let (d, eigenvalues) = (result.d, result.eigenvalues);
    Ok(RankTest {
        statistic,
        p_value,
        critical_values,
        rank,
        d,
        orders,
        eigenvalues,
        trend,
        model: judged[0].model.clone(),
        reps,
        n,
        tests,
    })
}

/// Warns if the estimated d of a series lies more than a standard error outside the test's range.
/// This matters even without a rejection: a stationary series lowers the mean of the estimates,
/// which can hide a relation.
fn order_warning(estimates: &[Memory]) -> Option<Warning> {
    let is_outside = |memory: &&Memory| {
        let range = NONSTATIONARY_ORDER - memory.std_error..HIGHEST_NULL_ORDER + memory.std_error;
        !range.contains(&memory.estimate)
    };
    let d = estimates.iter().find(is_outside)?.estimate;
    let message = format!(
        "a series has a d of about {d:.2}, and the test needs one order from 0.5 to 1.5 for all"
    );
    Some(Warning::new(Caution::OrderOutOfRange, message).hint(USE_CALIBRATED))
}

/// Says how to repeat the test of this `rank`. Its null distribution is that of rank 0 for the
/// common trends alone, so `rank` of the series are left out, and a model is fitted to each of the
/// others. A draw gives all their shocks at one date the same sign. That keeps their correlation,
/// and undoes any long-run relation.
fn redraws<'a>(
    series: &[Series],
    rank: usize,
    plan: &'a RankPlan,
    options: &RankOptions,
) -> stats::Result<Redraws<'a>> {
    let statistic = plan.statistic();
    let mut trends: Vec<Vec<f64>> = series.iter().map(|series| series.values().to_vec()).collect();
    for _ in 0..rank {
        // Leave out the series without which the others show the least cointegration.
        let without = |index| statistic(&[&trends[..index], &trends[index + 1..]].concat());
        let statistics = (0..trends.len()).map(without).collect::<stats::Result<Vec<_>>>()?;
        trends.remove(earliest_best(&statistics, 0.0).1);
    }
    let null = Null::Fractional { lowest: 0.0, highest: options.d.unwrap_or(HIGHEST_NULL_ORDER) };
    let fit = |values: &Vec<f64>| NullModel::fit(values, null, seasons_of(&series[0]), None);
    let mut models = trends.iter().map(fit).collect::<stats::Result<Vec<_>>>()?;
    let names = models.iter().map(NullModel::to_string).collect::<Vec<_>>().join("; ");
    let lowest = models.iter().map(|model| model.d).fold(f64::INFINITY, f64::min);
    let needed = options.d.map_or(NONSTATIONARY_ORDER, |given| given - CLEAR_ORDER_GAP);
    let cause = if lowest < needed {
        Some((Caution::OrderOutOfRange, "a series with less memory than the test assumes"))
    } else {
        let has_dynamics = models.iter().any(|model| !model.model.is_white_noise());
        has_dynamics.then_some((Caution::ShortRunDynamics, "short-run dynamics"))
    };
    // Each draw starts where its series does, which matters if the test removes no mean.
    let starts: Vec<f64> = trends.iter().map(|values| values[0]).collect();
    let first = models.remove(0);
    let redraws = Redraws::new(first, move |first, draw| {
        let draw_from = |(model, start): (&NullModel, &f64)| {
            let values = model.draw(draw);
            values.iter().map(|value| value - values[0] + start).collect::<Vec<_>>()
        };
        let models = std::iter::once(first).chain(&models);
        statistic(&models.zip(&starts).map(draw_from).collect::<Vec<_>>())
    });
    Ok(redraws.blaming(cause.map(|(kind, cause)| (kind, cause.to_owned()))).renamed(|_| names))
}
