//! The step `chow_test`, an F test of whether the coefficients of a regression change at dates that
//! are known in advance. This file cuts the series to their common dates, turns the break dates
//! into positions, and calls `stats::chow_test`. The *position* of a break is the number of
//! observations before it. A *regime* is a stretch without a break.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table. `#[note]` names a function that may add a note under
//! that table.
//!
//! The step's function checks the options, and returns a closure that takes the data (the arguments
//! in brackets), so that a simulation can reuse it for every sample. `check_design` runs a check of
//! the set-up, and `check_data` a check of the data, which is normally skipped for simulated data.
//! Both only give warnings.

use crate::stats::breaks::{check_chow, check_chow_design};
use crate::stats::{self, ChowOptions, Trend};
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::regressors::{RegressionData, Regressors, StandardErrors};

record! {
    CHOW: Chow("a Chow test", "Chow test") {
        /// The F statistic.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis that no coefficient changes.
        p_value: f64 as PValue => "$p$-value",
        /// The degrees of freedom of the numerator and the denominator.
        df: Vec<usize> as DegreesOfFreedom => "Degrees of freedom",
        /// The date of the last observation before each break.
        dates: Vec<Date> as BreakDates => "Break",
        /// The position of each break, which is the number of observations before it.
        positions: Vec<usize> as BreakPositions,
        /// Each position as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The kind of standard errors that the test uses.
        errors: StandardErrors => "Standard errors",
        /// The number of autocovariances in Newey–West errors.
        lags: Option<usize> as Lags => "Lags",
        /// Whether the Newey–West errors are prewhitened.
        #[note(notes::prewhitened_errors)]
        prewhiten: bool,
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Tests whether the coefficients of a regression change at known dates.
    ///
    /// The dates must not come from looking at the data. If they are unknown, use `bai_perron`,
    /// which estimates them and allows for that in its tests.
    CHOW_TEST: fn chow_test([
        /// The series to explain.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`. Without any, the mean is tested.
        x: Option<Regressors<'a>>,
    ], ChowArgs {
        /// The last observation before each break: its date, its number (1 or more), or a fraction
        /// of the sample (below 1).
        at: KnownDates,
        /// The deterministic terms, which may change like the other coefficients.
        trend: Trend = "\"constant\"",
        /// The kind of standard errors. Robust errors are estimated within each regime.
        errors: StandardErrors = "\"classical\"",
        /// The number of autocovariances in Newey–West errors; by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
        /// Whether Newey–West or Andrews' errors are prewhitened by a VAR(1).
        prewhiten: bool = "false",
    }) -> Chow;
    cites: ["Chow1960", "White1980", "NeweyWest1987", "MacKinnonWhite1985", "Andrews1991"];
    example: r#"test = chow_test(diff(sample_data("GS10")), diff(sample_data("FEDFUNDS")), at: @1979-09)"#;
}

fn chow_test(call: &mut Call, args: ChowArgs) -> prepared!(&Series, Option<Regressors> => Chow) {
    // This chooses the covariance estimator, refuses `lags` or `prewhiten` if it would ignore them,
    // and makes the call cite its paper and Chow's.
    let errors = args.errors.model(call, (args.lags, args.prewhiten), &["Chow1960"])?;
    Ok(move |call: &mut Call, y: &Series, x: Option<Regressors>| {
        let data = RegressionData::new(call, y, x)?;
        let positions = args.at.positions(&data.y)?;
        let options = step_options!(ChowOptions::new(positions), trend = args.trend, errors);
        let test = stats::chow_test(data.y.values(), &data.x(), &options)?;
        // This warns if `y` is the residual of an earlier fit that removed more than this test's
        // own deterministic terms, since the p-value then does not hold.
        TrendAllowance::of_break_test(args.trend.terms()).check(call, &data.y);
        // The first check warns of too many lags, or a regime too short for robust errors. The
        // second warns if the verdict may come from autocorrelation, a changing variance or a short
        // sample.
        call.check_design(|| check_chow_design(data.y.len(), &options, &test));
        call.check_data(|| check_chow(data.y.values(), &data.x(), &options, &test));
        Ok(Chow {
            statistic: test.statistic,
            p_value: test.p_value,
            df: test.df.into(),
            dates: dates_at(&data.y, &options.at),
            fractions: fractions_at(&data.y, &options.at),
            positions: options.at,
            errors: args.errors,
            lags: test.lags,
            prewhiten: args.prewhiten,
            n: data.y.len(),
        })
    })
}
