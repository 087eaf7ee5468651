//! The step `lee_strazicich`, which tests for a unit root around a linear trend with one or two
//! breaks at unknown dates. For each choice of dates, it regresses the changes of the series on its
//! detrended lagged level and on some *lags* of the changes. The statistic is the smallest t ratio
//! of that level. The macro that declares such a result is here too, and also serves
//! `gregory_hansen`, a test of cointegration. The *position* of a break is the number of
//! observations up to it.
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
    TEST_WITHOUT_BREAK, UnitRootVerdict, break_removal, check_lag_choice, warn_of_edge,
};
use super::dickey_fuller::{check_lags, warn_if_residuals};
use crate::diagnostics::unit_roots::without_breaks;
use crate::diagnostics::{Departure, Null, NullModel};
use crate::stats::unit_roots::LeeStrazicichPlan;
use crate::stats::{
    self, BreakCount, BreaksOptions, Change, DatingMethod, LagOrder, LeeStrazicichOptions, Trend,
};
use crate::steps::call::CheckLevel;
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, TestInference, seasons_of};

// The argument `change`, with the script's word for each variant.
choice!(enum LevelOrBoth { "level" => Level, "both" => Both });

/// Declares the result of a test whose statistic is the smallest t ratio over the break dates, and
/// its constructor `new`. Such results differ in their titles, and in the type `change` that says
/// what breaks.
macro_rules! least_ratio_record {
    ($kind:ident: $name:ident($noun:literal, $title:literal), $change:ty) => {
        record! {
            $kind: $name($noun, $title) {
                /// The smallest t ratio over the candidate dates.
                statistic: f64 as Statistic => "Statistic",
                /// The p-value, which is the probability of a smaller statistic under the null
                /// hypothesis.
                p_value: f64 as PValue => "$p$-value",
                /// The critical values at 10%, 5% and 1%, for this sample size and trimming.
                critical_values: Vec<f64> as CriticalValues,
                /// What changes at a break.
                change: $change => "Change",
                /// The break dates at which the t ratio is smallest. Each is that of the last
                /// observation before the change.
                dates: Vec<Date> as BreakDates => "Break",
                /// The position of each break, which is the number of observations before it.
                positions: Vec<usize> as BreakPositions,
                /// Each position as a share of the sample.
                fractions: Vec<f64> as BreakFractions,
                /// The t ratio with a break at each candidate date. Only `lee_strazicich` can have
                /// two breaks, and the ratio is then the smallest over the dates of the other
                /// break.
                process: Series as Process,
                /// The number of lags used.
                lags: usize as Lags => "Lags",
                /// For a calibrated p-value, the model that was fitted under the null hypothesis.
                #[note(notes::calibrated_p_value)]
                model: Option<Text> => "Null model",
                /// For a calibrated p-value, the number of draws.
                reps: Option<usize> => "Draws",
                /// The number of observations in the regression that gives the t ratio.
                n: usize as SampleSize => "Observations",
            }
        }

        impl $name {
            fn new(
                y: &Series,
                test: $crate::stats::LeastRatio,
                change: $change,
                judged: $crate::steps::verdict::JudgedVerdict,
                reps: Option<usize>,
            ) -> Self {
                Self {
                    statistic: test.statistic,
                    p_value: judged.p_value,
                    critical_values: judged.critical_values,
                    model: judged.model,
                    reps,
                    change,
                    dates: dates_at(y, &test.positions),
                    fractions: fractions_at(y, &test.positions),
                    positions: test.positions,
                    // The t ratios start at `first_position`, and each gets the date of its break.
                    process: break_statistic_series(
                        y,
                        test.first_position,
                        test.process,
                        "$t$ ratio",
                    ),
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
    /// The breaks are part of the null hypothesis too, so a break alone does not cause a rejection,
    /// as it can in `zivot_andrews`. The dates are those least favourable to a unit root, and are
    /// not estimates of the breaks. The number of lags is chosen once, in the regression without a
    /// break. The p-value comes from a simulation at this sample size and trimming. P-values below
    /// 0.001 are extrapolated.
    LEE_STRAZICICH: fn lee_strazicich([
        /// The series, of 40 or more observations.
        y: VaryingSeries<'a>,
    ], LeeStrazicichArgs {
        /// The number of breaks, 1 or 2.
        breaks: usize = "1",
        /// What changes in the trend: its level, or both its level and its slope.
        change: LevelOrBoth = "\"level\"",
        /// The number of lagged differences, or the rule that chooses it: BIC, AIC, the modified
        /// AIC of Ng and Perron (`"maic"`), or `"t"`, which drops the longest lag until it is
        /// significant at 10%.
        lags: LagOrder = "\"bic\"",
        /// The most lags that the rule may choose. The default is ⌊12·(n/100)^(1/4)⌋, reduced if
        /// necessary to lie below n/4.
        max_lags: Option<usize>,
        /// The share of the sample at each end in which no break is sought, from 0.05 to 0.25. You
        /// may give a number of observations instead, if its share lies in that range.
        trim: f64 = "0.1",
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn under the
        /// null hypothesis, with the autocorrelation, seasons and changing variance of the data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> LeeStrazicichTest;
    // The step can take seconds, so its result is worth caching.
    effects: [Slow, Bootstraps];
    cites: ["LeeStrazicich2003", "LeeStrazicich2013", "NgPerron2001", "NgPerron1995"];
    example: r#"test = sample_data("Nile") |> lee_strazicich(change: "both")
expect test.p_value < 0.01 and test.dates == [@1898]"#;
}

fn lee_strazicich(
    call: &mut Call,
    args: LeeStrazicichArgs,
) -> prepared!(VaryingSeries => LeeStrazicichTest) {
    let LeeStrazicichArgs { breaks, lags, max_lags, trim, .. } = args;
    // This has the report cite the paper for this number of breaks, and refuses `max_lags` if
    // `lags` is a number.
    check_lags(call, lags, &[if breaks == 2 { "LeeStrazicich2003" } else { "LeeStrazicich2013" }])?;
    let change = if args.change == LevelOrBoth::Level { Change::Level } else { Change::Both };
    let reps = args.inference.draws(call, args.reps)?;
    let options =
        step_options!(LeeStrazicichOptions::default(), breaks, change, lags, max_lags, trim);
    let plan = LeeStrazicichPlan::new(call.n, &options)?;
    let count = BreakCount::Exactly(breaks);
    let dating = with_fields!(BreaksOptions::default(), change, count, trim);
    let detrend = break_removal(dating.clone());
    // The full search for two breaks is too slow to repeat in a check, which therefore uses a
    // sequential search, on the data as on the draws.
    let is_sequential = breaks == 2 && reps.is_none();
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let test = plan.apply(y.values())?;
        warn_of_edge(call, &test.warnings, reps, TEST_WITHOUT_BREAK);
        warn_if_residuals(call, &y, Trend::Linear);
        check_lag_choice(call, lags, y.len(), reps);
        let statistic_of = |values: &[f64]| match is_sequential {
            true => plan.sequential_statistic(values),
            false => plan.apply(values).map(|repeated| repeated.statistic),
        };
        let is_needed = is_sequential && call.check_level == CheckLevel::Full;
        let statistic = is_needed.then(|| statistic_of(y.values()).ok()).flatten();
        let statistic = statistic.unwrap_or(test.statistic);
        let verdict =
            UnitRootVerdict::new(statistic, test.p_value, test.critical_values, &y, &detrend);
        let redraws = || Ok(Redraws::of_series(null_model(&y, &dating)?, statistic_of));
        let judged = verdict.judge(call, reps, redraws)?;
        Ok(LeeStrazicichTest::new(&y, test, change, judged, reps))
    })
}

/// Fits a model with a unit root to `y`, less any clear breaks of the kind that `dating` seeks. The
/// breaks are dated from the changes of `y`, since the dates that the test reports are no
/// estimates.
fn null_model(y: &Series, dating: &BreaksOptions) -> stats::Result<NullModel> {
    let in_changes = with_fields!(dating.clone(), method = DatingMethod::QuasiDifferences(1.0));
    let fit = stats::breaks::breaks(y.values(), &in_changes)?;
    let (change, breaks) = (dating.change, fit.positions.len());
    let residuals = &without_breaks(y.values(), change, &fit.positions);
    let coefficients = if change == Change::Both { 2 * breaks } else { breaks };
    let departure = Departure { residuals, coefficients, dates: breaks };
    NullModel::fit(y.values(), Null::UnitRoot, seasons_of(y), Some(departure))
}
