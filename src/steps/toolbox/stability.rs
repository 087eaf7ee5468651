//! Classical tests of whether a regression is stable.

use super::regressors::{Aligned, Errors, Regressors};
use crate::data::{Date, Series};
use crate::stats::{self, ChowOptions, CusumOptions, Trend};
use crate::steps::dating::{KnownDates, dates_at, fractions_at};
use crate::steps::{Call, StepResult, step};
use crate::text::Text;
use crate::value::record;

record! {
    CHOW: Chow("a Chow test", "Chow test") {
        /// The F statistic.
        statistic: f64 => "Statistic",
        /// The probability of a larger one if no coefficient changes.
        p_value: f64 => "$p$-value",
        /// The degrees of freedom of the numerator and the denominator.
        df: Vec<usize> => "Degrees of freedom",
        /// The date of the last observation before each break.
        dates: Vec<Date> => "Break",
        /// The number of observations up to each break.
        positions: Vec<usize>,
        /// Each position as a share of the sample.
        fractions: Vec<f64>,
        /// What the test allows for.
        errors: Errors => "Standard errors",
        /// The autocovariances in Newey–West errors.
        lags: Option<usize> => "Lags",
        /// The number of observations.
        n: usize => "Observations",
    }
}

step! {
    /// Tests whether the coefficients of a regression change at known dates.
    ///
    /// The dates must not come from looking at the data: for those, use `bai_perron`.
    CHOW_TEST: fn chow_test(ChowArgs {
        /// The series to explain.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`. Without any, the mean is tested.
        x: Option<Regressors<'a>>,
        /// The last observation before each break: dates, fractions of the sample, or positions.
        at: KnownDates<'a>,
        /// The deterministic terms, which may change like the other coefficients.
        trend: Trend = "\"constant\"",
        /// What the test allows for. Robust errors are estimated within each regime.
        errors: Errors = "\"classical\"",
        /// The autocovariances in Newey–West errors; by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
        /// Whether Newey–West errors first take a VAR(1) out of the scores.
        prewhiten: bool = "false",
    }) -> Chow;
    cites: ["Chow1960", "White1980", "NeweyWest1987"];
    example: r#"test = chow_test(diff(sample_data("GS10")), diff(sample_data("FEDFUNDS")), at: @1979-09)"#;
}

fn chow_test(call: &mut Call, args: ChowArgs) -> StepResult<Chow> {
    let errors = args.errors.model(call, (args.lags, args.prewhiten), &["Chow1960"])?;
    let data = Aligned::new(args.y, args.x)?;
    let options = ChowOptions { at: args.at.positions(&data.y)?, trend: args.trend, errors };
    let test = stats::chow_test(data.y.values(), &data.x(), &options)?;
    Ok(Chow {
        statistic: test.statistic,
        p_value: test.p_value,
        df: test.df.into(),
        dates: dates_at(&data.y, &options.at),
        fractions: fractions_at(&data.y, &options.at),
        positions: options.at,
        errors: args.errors,
        lags: test.lags,
        n: data.y.len(),
    })
}

record! {
    CUSUM: Cusum("a CUSUM test", "OLS-CUSUM test") {
        /// The largest absolute value of the process.
        statistic: f64 => "Statistic",
        /// The asymptotic probability of a larger one if no coefficient changes.
        p_value: f64 => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64>,
        /// The date at which the process is farthest from zero.
        dates: Vec<Date> => "Peak",
        /// The number of observations up to that date.
        positions: Vec<usize>,
        /// That position as a share of the sample.
        fractions: Vec<f64>,
        /// The running sums of the residuals, over σ√n.
        process: Series,
        /// The autocovariances in σ².
        lags: usize => "Lags",
        /// The number of observations.
        n: usize => "Observations",
    }
}

step! {
    /// The OLS-CUSUM test: do the residuals of a regression drift from zero for a while?
    ///
    /// The regression has a constant, and its regressors must have no trend. The test sees changes
    /// that move the mean of `y`, and misses one in the slope of a regressor whose mean is zero.
    CUSUM_TEST: fn cusum_test(CusumArgs {
        /// The series to explain.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`. Without any, the mean is tested.
        x: Option<Regressors<'a>>,
        /// The autocovariances in the variance of the errors, with Bartlett weights.
        lags: usize = "0",
    }) -> Cusum;
    cites: ["PlobergerKramer1992"];
    example: r#"test = sample_data("Nile") |> cusum_test
expect test.p_value < 0.01"#;
}

fn cusum_test(_: &mut Call, args: CusumArgs) -> StepResult<Cusum> {
    let data = Aligned::new(args.y, args.x)?;
    let test = stats::cusum_test(data.y.values(), &data.x(), &CusumOptions { lags: args.lags })?;
    Ok(Cusum {
        statistic: test.statistic,
        p_value: test.p_value,
        critical_values: test.critical_values.into(),
        dates: dates_at(&data.y, &[test.position]),
        positions: vec![test.position],
        fractions: fractions_at(&data.y, &[test.position]),
        process: data.y.with_values(test.process).with_label(Text::Static("Cumulated residuals")),
        lags: args.lags,
        n: data.y.len(),
    })
}
