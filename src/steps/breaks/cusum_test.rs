//! The step `cusum_test`, which tests the stability of a regression by the cumulated sums of its
//! least-squares residuals. This file aligns the series, calls `stats::cusum_test`, and dates the
//! result.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. The step's function checks
//! the options, and returns a closure over the data (the arguments in brackets), which a simulation
//! reuses for every draw. `check_design` warns of a doubtful set-up, and `check_data` of data that
//! violate the assumptions. An `TrendAllowance` warns if the series is the residual of a fit that the
//! p-value does not allow for.

use crate::stats::breaks::check_cusum;
use crate::stats::tools::second_look::many_lags;
use crate::stats::{self, CusumOptions};
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::regressors::{RegressionData, Regressors};

record! {
    CUSUM: Cusum("a CUSUM test", "OLS-CUSUM test") {
        /// The largest absolute value of `process`.
        statistic: f64 as Statistic => "Statistic",
        /// The asymptotic p-value, under the null hypothesis that no coefficient changes.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues,
        /// The date at which the process is farthest from zero.
        dates: Vec<Date> as BreakDates => "Peak",
        /// The number of observations up to the peak.
        positions: Vec<usize> as BreakPositions,
        /// The position of the peak as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The running sums of the residuals, divided by σ√n, where σ² is their long-run variance.
        process: Series as Process,
        /// The number of autocovariances in the long-run variance.
        lags: usize as Lags => "Lags",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// The OLS-CUSUM test: do the residuals of a regression drift from zero for a while?
    ///
    /// The regression has a constant, and its regressors must have no trend. The test sees changes
    /// that move the mean of `y`, and misses one in the slope of a regressor whose mean is zero.
    CUSUM_TEST: fn cusum_test([
        /// The series to explain.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`. Without any, the mean is tested.
        x: Option<Regressors<'a>>,
    ], CusumArgs {
        /// The number of autocovariances in the long-run variance of the errors, with Bartlett weights.
        lags: usize = "0",
    }) -> Cusum;
    cites: ["PlobergerKramer1992"];
    example: r#"test = sample_data("Nile") |> cusum_test
expect test.p_value < 0.01"#;
}

fn cusum_test(_: &mut Call, args: CusumArgs) -> prepared!(&Series, Option<Regressors> => Cusum) {
    Ok(move |call: &mut Call, y: &Series, x: Option<Regressors>| {
        let data = RegressionData::new(call, y, x)?;
        let options = step_options!(CusumOptions::default(), lags = args.lags);
        let test = stats::cusum_test(data.y.values(), &data.x(), &options)?;
        // The regression has one deterministic term, its constant.
        TrendAllowance::of_break_test(1).check(call, &data.y);
        call.check_design(|| many_lags(args.lags, data.y.len()));
        call.check_data(|| check_cusum(data.y.values(), &data.x(), &options, &test));
        Ok(Cusum {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values.into(),
            dates: dates_at(&data.y, &[test.position]),
            positions: vec![test.position],
            fractions: fractions_at(&data.y, &[test.position]),
            process: break_statistic_series(&data.y, 1, test.process, "Cumulated residuals"),
            lags: args.lags,
            n: data.y.len(),
        })
    })
}
