//! Tests of the shape of a series' dependence.

use super::arfima_fit::ARFIMA_MODEL;
use crate::data::{Calendar, Date, Series};
use crate::stats::{self, Bandwidth, LjungBoxOptions, QuOptions};
use crate::steps::{Call, SeriesOrFit, StepResult, step};
use crate::text::Text;
use crate::value::record;

record! {
    LJUNG_BOX_TEST: LjungBoxTest("a Ljung–Box test", "Ljung–Box test") {
        /// Q.
        statistic: f64 => "Statistic",
        /// The probability of a larger one for white noise.
        p_value: f64 => "$p$-value",
        /// The number of autocorrelations.
        lags: usize => "Lags",
        /// The degrees of freedom: the lags less the fitted parameters.
        df: usize => "Degrees of freedom",
        /// The number of observations.
        n: usize => "Observations",
    }
}

step! {
    /// The Ljung–Box test of whether a series, or the residuals of a fit, are white noise.
    LJUNG_BOX: fn ljung_box(LjungBoxArgs {
        /// A series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
        /// The number of autocorrelations; by default 10, and at most n/5.
        lags: Option<usize>,
        /// The fitted dynamic parameters, such as lags of `y` in a regression, which each cost a
        /// degree of freedom. By default d and the ARMA coefficients of an `arfima_fit`, or else 0.
        parameters: Option<usize>,
    }) -> LjungBoxTest;
    cites: ["LjungBox1978"];
    example: r#"test = sample_data("Nile") |> breaks |> ljung_box(lags: 10)
expect test.p_value > 0.1"#;
}

fn ljung_box(_: &mut Call, args: LjungBoxArgs) -> StepResult<LjungBoxTest> {
    let model = args.y.fit.filter(|fit| fit.is(&ARFIMA_MODEL));
    let fitted =
        model.and_then(|fit| Some(1.0 + fit.number("ar_order")? + fit.number("ma_order")?));
    let parameters = args.parameters.unwrap_or(fitted.unwrap_or(0.0) as usize);
    let y = args.y.series;
    let test = stats::ljung_box(y.values(), &LjungBoxOptions { lags: args.lags, parameters })?;
    Ok(LjungBoxTest {
        statistic: test.statistic,
        p_value: test.p_value,
        lags: test.lags,
        df: test.df,
        n: y.len(),
    })
}

record! {
    QU: Qu("a Qu test", "Qu test") {
        /// W, which is large when the memory is spurious.
        statistic: f64 => "Statistic",
        /// The asymptotic probability of a larger one under true long memory.
        p_value: f64 => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64>,
        /// The local Whittle estimate of d.
        d: f64 => "$\\hat d$",
        /// The scaled running sums of the Whittle score, by the number of the frequency.
        process: Series,
        /// The number of frequencies used.
        bandwidth: usize => "Bandwidth",
        /// The trimming used.
        trim: f64,
        /// The number of observations.
        n: usize => "Observations",
    }
}

step! {
    /// Qu's test of true long memory against memory that level shifts or a smooth trend mimic.
    ///
    /// It asks whether one d fits all the lowest frequencies. Strong short-run dynamics also make
    /// it reject, since the series is not prewhitened: try smaller bandwidths. The p-value is
    /// asymptotic, and is extrapolated below 0.001.
    QU_TEST: fn qu_test(QuArgs {
        /// A stationary series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
        /// The number of frequencies: a count, or `power(a)` for ⌊n^a⌋.
        bandwidth: Bandwidth = "power(0.7)",
        /// The share of the frequencies at which the search starts, from 0.01 to 0.2; 1 or more
        /// counts them. By default 0.05 for up to 500 observations, and 0.02 for more.
        trim: Option<f64>,
    }) -> Qu;
    cites: ["Qu2011"];
    example: r#"test = sample_data("CPIAUCSL") |> log |> diff |> qu_test"#;
}

fn qu_test(call: &mut Call, args: QuArgs) -> StepResult<Qu> {
    let y = args.y.series;
    let test =
        stats::qu_test(y.values(), &QuOptions { bandwidth: args.bandwidth, trim: args.trim })?;
    call.warn_all(&test.warnings);
    let frequencies = Calendar::Regular(Date::observation(test.first_frequency as i64));
    Ok(Qu {
        statistic: test.statistic,
        p_value: test.p_value,
        critical_values: test.critical_values.into(),
        d: test.d,
        process: Series::new(test.process, frequencies, Text::Static("Cumulated score")),
        bandwidth: test.bandwidth,
        trim: test.trim,
        n: y.len(),
    })
}
