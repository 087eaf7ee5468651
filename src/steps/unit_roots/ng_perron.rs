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
//! `check_design` and `check_data` record any warning that a check of the set-up or of the data
//! gives. `step_options!` and `with_fields!` give their first argument with some fields replaced.

use super::dickey_fuller::{BY_MAIC, ConstantOrLinear, check_lags, warn_if_residuals};
use crate::stats::unit_roots::{NgPerronPlan, UnitRootChecks, lag_choice_warning};
use crate::stats::{self, LagOrder, NgPerronOptions, TabulatedTest, Trend};
use crate::steps::prelude::*;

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
    }) -> NgPerronTest;
    cites: ["NgPerron2001", "NgPerron1995"];
    example: r#"test = sample_data("GS10") |> ng_perron
expect test.p_value > 0.1 and test.mza.p_value > 0.1"#;
}

fn ng_perron(call: &mut Call, args: NgPerronArgs) -> prepared!(VaryingSeries => NgPerronTest) {
    let NgPerronArgs { trend: ConstantOrLinear(trend), lags, max_lags, .. } = args;
    // This has the report cite the paper, and refuses `max_lags` if `lags` is a number.
    check_lags(call, lags, &["NgPerron2001"])?;
    let options = step_options!(NgPerronOptions::default(), trend, lags, max_lags);
    let plan = NgPerronPlan::new(call.n, &options)?;
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let test = plan.apply(y.values())?;
        let TabulatedTest { statistic, p_value, critical_values, .. } = test.mzt;
        // The p-value does not hold if more than `trend` was removed from the series beforehand.
        warn_if_residuals(call, &y, trend);
        // This warns of a fixed number of lags above n/4, or of too few observations to choose
        // them.
        call.check_design(|| lag_choice_warning(lags, y.len()));
        call.check_data(|| {
            let checks = UnitRootChecks::new(y.values(), trend, test.lags, statistic, p_value);
            let maic_options =
                with_fields!(options.clone(), lags = LagOrder::Maic, max_lags = None);
            let mzt_without_lags = |(): &(), draw: &[f64]| {
                let ([_, mzt, ..], _) = plan.statistics(draw, LagOrder::Count(0), None)?;
                Ok(mzt)
            };
            // `dynamics` warns if the errors are still autocorrelated, and the lags that the
            // modified AIC (`Maic`) chooses change the verdict. It then advises `BY_MAIC`, the
            // argument for that rule. Failing that, `variance` warns if a rejection disappears when
            // the statistic is compared with those of random walks (`draw`) with the changing
            // variance of the data. They need nothing prepared, which is the `()`.
            checks
                .dynamics(|| Ok(stats::ng_perron(checks.y, &maic_options)?.mzt.p_value), BY_MAIC)
                .or_else(|| checks.variance(|| Ok(()), mzt_without_lags))
        });
        let [mza, msb, mpt] = [test.mza, test.msb, test.mpt].map(|m_test| MTest {
            statistic: m_test.statistic,
            p_value: m_test.p_value,
            critical_values: m_test.critical_values.into(),
        });
        let critical_values = critical_values.into();
        Ok(NgPerronTest {
            statistic,
            p_value,
            critical_values,
            mza,
            msb,
            mpt,
            trend,
            lags: test.lags,
            n: y.len(),
        })
    })
}
