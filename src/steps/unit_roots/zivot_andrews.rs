//! The step `zivot_andrews`, which tests a unit root without a break against stationarity around a
//! trend that breaks once at an unknown date. For each candidate date, it regresses the changes of
//! the series on the broken trend, the lagged level and some *lags* of the changes. The statistic
//! is the smallest t ratio of the level. `ZivotAndrewsPlan` does the mathematics, and gives a break
//! by its *position*, the number of observations up to it. This file turns positions into dates.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as` tells
//! other code what a field means, and `=>` gives its label in tables. The step's function checks
//! the options, and returns a closure over the data (the arguments in brackets), which a simulation
//! reuses for every sample. A *plan* holds what depends only on the options and the sample size,
//! `call.n`.
//!
//! `steps::verdict` checks a rejection, or calibrates the p-value, by repeating the test on
//! *draws*: series simulated under the null hypothesis. `reps` is their number for a calibrated
//! p-value. `step_options!` and `with_fields!` give their first argument with some fields replaced.

use super::checks::{
    TEST_WITHOUT_BREAK, UnitRootVerdict, break_removal, check_lag_choice, unit_root_redraws,
    warn_of_edge,
};
use super::dickey_fuller::{check_lags, warn_if_residuals};
use crate::stats::unit_roots::ZivotAndrewsPlan;
use crate::stats::{BreaksOptions, Change, LagOrder, Trend, ZivotAndrewsOptions};
use crate::steps::prelude::*;
use crate::steps::verdict::TestInference;

// The argument `change`, with the script's word for each variant.
choice!(enum TrendChange { "level" => Level, "slope" => Slope, "both" => Both });

record! {
    ZIVOT_ANDREWS_TEST: ZivotAndrewsTest("a Zivot–Andrews test", "Zivot–Andrews test") {
        /// The smallest t ratio over the candidate dates.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis of a unit root with no break.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%, for this sample size and trimming.
        critical_values: Vec<f64> as CriticalValues,
        /// What changes in the trend.
        change: Change => "Change",
        /// The break date at which the t ratio is smallest. It is that of the last observation
        /// before the change.
        dates: Vec<Date> as BreakDates => "Break",
        /// The number of observations up to that break.
        positions: Vec<usize> as BreakPositions,
        /// The position of the break as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The t ratio at each candidate date.
        process: Series as Process,
        /// The number of lags used.
        lags: usize as Lags => "Lags",
        /// For a calibrated p-value, the model that was fitted under the null hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For a calibrated p-value, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of observations in the regression.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Tests a unit root against stationarity around a linear trend that breaks once.
    ///
    /// The null hypothesis has no break, and the reported date is the one least favourable to it.
    /// That is not an estimate of the break date, for which there is the step `breaks`. The number
    /// of lags is chosen once, in the regression without a break. The p-value comes from a
    /// simulation at this sample size and trimming. P-values below 0.001 are extrapolated.
    ZIVOT_ANDREWS: fn zivot_andrews([
        /// The series, of 25 or more observations.
        y: VaryingSeries<'a>,
    ], ZivotAndrewsArgs {
        /// What changes in the trend.
        change: TrendChange = "\"level\"",
        /// The number of lagged differences, or the rule that chooses it: BIC, AIC, the modified
        /// AIC of Ng and Perron (`"maic"`), or `"t"`, which drops the longest lag until it is
        /// significant at 10%.
        lags: LagOrder = "\"bic\"",
        /// The most lags that the rule may choose. The default is ⌊12·(n/100)^(1/4)⌋, reduced if
        /// necessary to lie below n/4.
        max_lags: Option<usize>,
        /// The share of the sample at each end in which no break is sought, from 0.05 to 0.25. You
        /// may give a number of observations instead, if its share lies in that range.
        trim: f64 = "0.15",
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn under the
        /// null hypothesis, with the autocorrelation, seasons and changing variance of the data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> ZivotAndrewsTest;
    effects: [Bootstraps];
    cites: ["ZivotAndrews1992", "NgPerron2001", "NgPerron1995"];
    example: r#"test = sample_data("Nile") |> zivot_andrews(change: "level")
expect test.dates == [@1898]"#;
}

fn zivot_andrews(
    call: &mut Call,
    args: ZivotAndrewsArgs,
) -> prepared!(VaryingSeries => ZivotAndrewsTest) {
    let ZivotAndrewsArgs { change, lags, max_lags, trim, .. } = args;
    // This has the report cite the paper, and refuses `max_lags` if `lags` is a number.
    check_lags(call, lags, &["ZivotAndrews1992"])?;
    let change = match change {
        TrendChange::Level => Change::Level,
        TrendChange::Slope => Change::Slope,
        TrendChange::Both => Change::Both,
    };
    let reps = args.inference.draws(call, args.reps)?;
    let options = step_options!(ZivotAndrewsOptions::default(), change, lags, max_lags, trim);
    let plan = ZivotAndrewsPlan::new(call.n, &options)?;
    let detrend = break_removal(with_fields!(BreaksOptions::default(), change, trim));
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let test = plan.apply(y.values())?;
        warn_of_edge(call, &test.warnings, reps, TEST_WITHOUT_BREAK);
        warn_if_residuals(call, &y, Trend::Linear);
        check_lag_choice(call, lags, y.len(), reps);
        let verdict =
            UnitRootVerdict::new(test.statistic, test.p_value, test.critical_values, &y, &detrend);
        let redraws = || unit_root_redraws(&y, |draw| Ok(plan.apply(draw)?.statistic));
        let judged = verdict.judge(call, reps, redraws)?;
        Ok(ZivotAndrewsTest {
            statistic: test.statistic,
            p_value: judged.p_value,
            critical_values: judged.critical_values,
            model: judged.model,
            reps,
            change,
            dates: dates_at(&y, &[test.position]),
            positions: vec![test.position],
            fractions: fractions_at(&y, &[test.position]),
            // The t ratios start at `first_position`, and each gets the date of its break.
            process: break_statistic_series(&y, test.first_position, test.process, "$t$ ratio"),
            lags: test.lags,
            n: test.n,
        })
    })
}
