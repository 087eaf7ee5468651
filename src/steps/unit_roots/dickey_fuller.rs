//! Tests of a unit root without breaks.

use crate::stats::unit_roots::DfGlsPlan;
use crate::stats::{self, AdfOptions, LagOrder, PhillipsPerronOptions, Trend, UnitRootTest};
use crate::steps::prelude::*;

count_or!(LagOrder { Count, "bic" => Bic, "aic" => Aic, "maic" => Maic });

/// Refuses `max_lags` beside a fixed count, and cites the modified AIC besides `works` if it is used.
pub(super) fn check_lags(call: &mut Call, lags: LagOrder, works: &[&str]) -> StepResult<()> {
    if lags != LagOrder::Maic {
        call.cite_only(works);
    }
    match lags {
        LagOrder::Count(_) => call.refuse(&["max_lags"], "when `lags` is a number"),
        _ => Ok(()),
    }
}

/// Declares the result of a test of a unit root. They differ only in their titles.
macro_rules! unit_root_record {
    ($kind:ident: $name:ident($noun:literal, $title:literal)) => {
        record! {
            $kind: $name($noun, $title) {
                /// The statistic, which is far below zero for a stationary series.
                statistic: f64 => "Statistic",
                /// The probability of a smaller one under a unit root.
                p_value: f64 => "$p$-value",
                /// The critical values at 10%, 5% and 1%, for this sample size.
                critical_values: Vec<f64>,
                /// The deterministic terms.
                trend: Trend => "Trend",
                /// The number of lags used.
                lags: usize => "Lags",
                /// The number of observations in the regression.
                n: usize => "Observations",
            }
        }

        impl $name {
            fn new(test: UnitRootTest, trend: Trend) -> Self {
                let UnitRootTest { statistic, p_value, critical_values, lags, n } = test;
                Self { statistic, p_value, critical_values: critical_values.into(), trend, lags, n }
            }
        }
    };
}

unit_root_record!(ADF_TEST: AdfTest("an ADF test", "ADF test"));
unit_root_record!(DF_GLS_TEST: DfGlsTest("a DF-GLS test", "DF-GLS test"));
unit_root_record!(PHILLIPS_PERRON_TEST: PhillipsPerronTest("a Phillips–Perron test", "Phillips–Perron test"));

step! {
    /// The augmented Dickey–Fuller test of a unit root against stationarity.
    ///
    /// A criterion compares all lag lengths on the same observations; the test then uses all that
    /// its own lags leave. The p-value is MacKinnon's asymptotic one.
    ADF: fn adf([
        /// The series.
        y: Sample<'a>,
    ], AdfArgs {
        /// What the series is stationary around, under the alternative.
        trend: Trend = "\"constant\"",
        /// The number of lagged differences, or the criterion that chooses it. `"maic"` holds the
        /// size best when the differences have a negative moving-average root.
        lags: LagOrder = "\"bic\"",
        /// The most lags that the criterion may choose; by default ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize>,
    }) -> AdfTest;
    cites: ["DickeyFuller1979", "MacKinnon1994", "NgPerron2001"];
    example: r#"test = sample_data("GDPC1") |> log |> adf(trend: "linear")
expect test.p_value > 0.1"#;
}

fn adf(call: &mut Call, args: AdfArgs) -> prepared!(Sample => AdfTest) {
    let AdfArgs { trend, lags, max_lags, .. } = args;
    check_lags(call, lags, &["DickeyFuller1979", "MacKinnon1994"])?;
    let options = AdfOptions { trend, lags, max_lags };
    Ok(move |_: &mut Call, y: Sample| Ok(AdfTest::new(stats::adf(y.values(), &options)?, trend)))
}

step! {
    /// The DF-GLS test of a unit root, which has more power than `adf` near one.
    ///
    /// The trend is removed by GLS, and the lags are chosen on the series detrended by OLS. The
    /// p-value comes from a simulation at this sample size, and is extrapolated below 0.001.
    DF_GLS: fn df_gls([
        /// The series, of 20 or more observations.
        y: Sample<'a>,
    ], DfGlsArgs {
        /// What the series is stationary around, under the alternative: `"constant"` or `"linear"`.
        trend: Trend = "\"constant\"",
        /// The number of lagged differences, or the criterion that chooses it.
        lags: LagOrder = "\"bic\"",
        /// The most lags that the criterion may choose; by default ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize>,
    }) -> DfGlsTest;
    cites: ["ElliottRothenbergStock1996", "NgPerron2001"];
    example: r#"test = sample_data("GS10") |> df_gls(lags: "maic")"#;
}

fn df_gls(call: &mut Call, args: DfGlsArgs) -> prepared!(Sample => DfGlsTest) {
    let DfGlsArgs { trend, lags, max_lags, .. } = args;
    check_lags(call, lags, &["ElliottRothenbergStock1996"])?;
    let plan = DfGlsPlan::new(call.n, &AdfOptions { trend, lags, max_lags })?;
    Ok(move |_: &mut Call, y: Sample| Ok(DfGlsTest::new(plan.apply(y.values())?, trend)))
}

step! {
    /// The Phillips–Perron test of a unit root, in its t form.
    ///
    /// It corrects the Dickey–Fuller t ratio with a long-run variance in place of lagged
    /// differences. The p-value is MacKinnon's asymptotic one.
    PHILLIPS_PERRON: fn phillips_perron([
        /// The series.
        y: Sample<'a>,
    ], PhillipsPerronArgs {
        /// What the series is stationary around, under the alternative.
        trend: Trend = "\"constant\"",
        /// The autocovariances in the long-run variance; by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
    }) -> PhillipsPerronTest;
    cites: ["PhillipsPerron1988", "MacKinnon1994"];
    example: r#"test = sample_data("UNRATE") |> phillips_perron(lags: 12)"#;
}

fn phillips_perron(
    _: &mut Call,
    args: PhillipsPerronArgs,
) -> prepared!(Sample => PhillipsPerronTest) {
    let options = PhillipsPerronOptions { trend: args.trend, lags: args.lags };
    Ok(move |_: &mut Call, y: Sample| {
        Ok(PhillipsPerronTest::new(stats::phillips_perron(y.values(), &options)?, options.trend))
    })
}
