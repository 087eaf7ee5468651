//! The step `ng_perron`, which gives the four M (modified) tests of a unit root of Ng and Perron
//! (2001). MZα and MZt modify the Phillips–Perron coefficient and t statistics, MSB the
//! Sargan–Bhargava statistic, and MPT the point-optimal one. `NgPerronPlan` does the mathematics.
//! MZt is the main result, and the other three are fields of it.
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

use super::checks::{UnitRootVerdict, check_lag_choice, trend_removal, unit_root_redraws};
use super::dickey_fuller::{ConstantOrLinear, check_lags, warn_if_residuals};
use crate::stats::numeric::LEVELS;
use crate::stats::unit_roots::NgPerronPlan;
use crate::stats::{LagOrder, NgPerronOptions, TabulatedTest, Trend};
use crate::steps::prelude::*;
use crate::steps::verdict::TestInference;

record! {
    M_TEST: MTest("an M test", "M test") {
        /// The statistic, which is small for a stationary series.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis of a unit root.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%, for this sample size.
        critical_values: Vec<f64> as CriticalValues,
    }
}

record! {
    NG_PERRON_TEST: NgPerronTest("an Ng–Perron test", "Ng–Perron test") {
        /// MZt, which is far below zero for a stationary series.
        statistic: f64 as Statistic => "$MZ_t$",
        /// The p-value of MZt, under the null hypothesis of a unit root.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values of MZt at 10%, 5% and 1%, for this sample size.
        critical_values: Vec<f64> as CriticalValues,
        /// The test by MZα, the modified Phillips–Perron coefficient statistic, with its own
        /// `statistic` and `p_value`.
        mza: MTest => "$MZ_\\alpha$",
        /// The test by MSB, the modified Sargan–Bhargava statistic.
        msb: MTest => "$MSB$",
        /// The test by MPT, the modified point-optimal statistic.
        mpt: MTest => "$MP_T$",
        /// The deterministic terms.
        trend: Trend => "Trend",
        /// The number of lags in the long-run variance.
        lags: usize as Lags => "Lags",
        /// For a calibrated p-value, the model that was fitted under the null hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For a calibrated p-value, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Ng and Perron's M tests of a unit root, whose size is robust to a negative moving-average
    /// root.
    ///
    /// The trend is removed by GLS, and the long-run variance comes from an autoregression whose
    /// lags are chosen on the series detrended by OLS. There are four statistics, and each rejects
    /// when it is small. The main result is MZt, a modified Phillips–Perron t ratio. The tests by
    /// MZα, MSB and MPT are fields of the result. The p-values are simulated for this sample size,
    /// and are at least 0.0001.
    NG_PERRON: fn ng_perron([
        /// The series, of 20 or more observations.
        y: VaryingSeries<'a>,
    ], NgPerronArgs {
        /// What the series is stationary around, under the alternative.
        trend: ConstantOrLinear = "\"constant\"",
        /// The number of lagged differences, or the rule that chooses it: BIC, AIC, the modified
        /// AIC of Ng and Perron (`"maic"`), or `"t"`, which drops the longest lag until it is
        /// significant at 10%.
        lags: LagOrder = "\"maic\"",
        /// The most lags that the rule may choose. The default is ⌊12·(n/100)^(1/4)⌋, reduced if
        /// necessary to lie below n/4.
        max_lags: Option<usize>,
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn under the
        /// null hypothesis, with the autocorrelation, seasons and changing variance of the data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> NgPerronTest;
    effects: [Bootstraps];
    cites: ["NgPerron2001", "NgPerron1995"];
    example: r#"test = sample_data("GS10") |> ng_perron
expect test.p_value > 0.1 and test.mza.p_value > 0.1"#;
}

fn ng_perron(call: &mut Call, args: NgPerronArgs) -> prepared!(VaryingSeries => NgPerronTest) {
    let NgPerronArgs { trend: ConstantOrLinear(trend), lags, max_lags, .. } = args;
    // This has the report cite the paper, and refuses `max_lags` if `lags` is a number.
    check_lags(call, lags, &["NgPerron2001"])?;
    let reps = args.inference.draws(call, args.reps)?;
    let options = step_options!(NgPerronOptions::default(), trend, lags, max_lags);
    let plan = NgPerronPlan::new(call.n, &options)?;
    let detrend = trend_removal(trend);
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let test = plan.apply(y.values())?;
        // The p-value does not hold if more than `trend` was removed from the series beforehand.
        warn_if_residuals(call, &y, trend);
        check_lag_choice(call, lags, y.len(), reps);
        // `index` is the place of a statistic in the order MZα, MZt, MSB, MPT.
        let judge = |call: &mut Call, m_test: &TabulatedTest, index: usize| {
            let TabulatedTest { statistic, p_value, critical_values, .. } = *m_test;
            let of_draw = |draw: &[f64]| Ok(plan.statistics(draw, lags, max_lags)?.0[index]);
            UnitRootVerdict::new(statistic, p_value, critical_values, &y, &detrend).judge(
                call,
                reps,
                || unit_root_redraws(&y, of_draw),
            )
        };
        let earlier_warnings = call.warnings.len();
        let mzt = judge(call, &test.mzt, 1)?;
        let mut other_test = |field: &str, m_test: &TabulatedTest, index: usize| {
            let TabulatedTest { statistic, p_value, critical_values, .. } = *m_test;
            // The four statistics are so alike that the check of MZt serves for another one, unless
            // that rejects at a level at which MZt does not.
            let needs_check = call.warnings.len() == earlier_warnings
                && LEVELS.iter().any(|&level| p_value <= level && level < test.mzt.p_value);
            if !(call.reads(&[field]) && (reps.is_some() || needs_check)) {
                return Ok(MTest { statistic, p_value, critical_values: critical_values.into() });
            }
            judge(call, m_test, index).map(|judged| MTest {
                statistic,
                p_value: judged.p_value,
                critical_values: judged.critical_values,
            })
        };
        Ok(NgPerronTest {
            statistic: test.mzt.statistic,
            p_value: mzt.p_value,
            critical_values: mzt.critical_values,
            mza: other_test("mza", &test.mza, 0)?,
            msb: other_test("msb", &test.msb, 2)?,
            mpt: other_test("mpt", &test.mpt, 3)?,
            model: mzt.model,
            reps,
            trend,
            lags: test.lags,
            n: y.len(),
        })
    })
}
