//! The step `chow_test`, an F test of whether the coefficients of a regression change at dates that
//! are known in advance. This file aligns the series, turns the dates into positions, and calls
//! `stats::chow_test`. The *position* of a break is the number of observations up to it.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. The step's function checks
//! the options, and returns a closure over the data (the arguments in brackets), which a simulation
//! reuses for every draw. `check_design` warns of a doubtful set-up, and `check_data` of data that
//! violate the assumptions. An `TrendAllowance` warns if the series is the residual of a fit that the
//! p-value does not allow for.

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
        /// The number of observations up to each break.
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
    /// The dates must not come from looking at the data: for those, use `bai_perron`.
    CHOW_TEST: fn chow_test([
        /// The series to explain.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`. Without any, the mean is tested.
        x: Option<Regressors<'a>>,
    ], ChowArgs {
        /// The last observation before each break: dates, fractions of the sample, or positions.
        at: KnownDates,
        /// The deterministic terms, which may change like the other coefficients.
        trend: Trend = "\"constant\"",
        /// The kind of standard errors. Robust errors are estimated within each regime.
        errors: StandardErrors = "\"classical\"",
        /// The number of autocovariances in Newey–West errors; by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
        /// Whether Newey–West errors are prewhitened by a VAR(1).
        prewhiten: bool = "false",
    }) -> Chow;
    cites: ["Chow1960", "White1980", "NeweyWest1987", "MacKinnonWhite1985", "Andrews1991"];
    example: r#"test = chow_test(diff(sample_data("GS10")), diff(sample_data("FEDFUNDS")), at: @1979-09)"#;
}

fn chow_test(call: &mut Call, args: ChowArgs) -> prepared!(&Series, Option<Regressors> => Chow) {
    let errors = args.errors.model(call, (args.lags, args.prewhiten), &["Chow1960"])?;
    Ok(move |call: &mut Call, y: &Series, x: Option<Regressors>| {
        let data = RegressionData::new(call, y, x)?;
        let positions = args.at.positions(&data.y)?;
        let options = step_options!(ChowOptions::new(positions), trend = args.trend, errors);
        let test = stats::chow_test(data.y.values(), &data.x(), &options)?;
        TrendAllowance::of_break_test(args.trend.terms()).check(call, &data.y);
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
