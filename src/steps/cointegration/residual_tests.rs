//! The tests of no cointegration that look for a unit root in residuals.

use crate::stats::cointegration::{GregoryHansenPlan, ResidualChecks};
use crate::stats::unit_roots::{lag_design, unearned_star};
use crate::stats::{
    self, AdfOptions, GregoryHansenOptions, LagOrder, LeastRatio, Shift, Trend, UnitRootTest,
};
use crate::steps::prelude::*;
use crate::steps::regressors::{Aligned, Regressors, fitted_and_residuals};
use crate::steps::unit_roots::{LevelOrLine, check_lags, check_origin, least_ratio_record};

choice!(Shift { "level" => Level, "regime" => Regime });

record! {
    ENGLE_GRANGER_TEST: EngleGrangerTest("an Engle–Granger test", "Engle–Granger test") {
        /// The Dickey–Fuller t ratio of the residuals, which is far below zero under cointegration.
        statistic: f64 as Statistic => "Statistic",
        /// The asymptotic probability of a smaller one without cointegration.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%, for this sample size.
        critical_values: Vec<f64> as CriticalValues,
        /// The terms of the regression in levels.
        terms: Vec<Text> as Terms,
        /// Their coefficients. The usual standard errors do not hold for them, so there are none.
        coefficients: Vec<f64> as Coefficients,
        /// What that regression leaves: the distance from the long-run relation.
        residuals: Series as Residuals,
        /// The deterministic terms.
        trend: Trend => "Trend",
        /// The number of lags used.
        lags: usize as Lags => "Lags",
        /// The number of observations in the Dickey–Fuller regression.
        n: usize as SampleSize => "Observations",
    }
}

/// The series on the dates that they share, after the checks of how they were made.
fn aligned<'a>(
    call: &mut Call,
    y: &Series,
    x: Regressors<'a>,
    trend: Trend,
    lags: LagOrder,
) -> StepResult<Aligned<'a>> {
    let data = Aligned::new(call, y, Some(x))?;
    data.x.iter().chain([&data.y]).for_each(|own| check_origin(call, own, trend));
    call.check_design(|| lag_design(lags, data.y.len()));
    Ok(data)
}

step! {
    /// Tests that series with unit roots are not cointegrated, by the residuals of a regression in levels.
    ///
    /// The p-value is MacKinnon's asymptotic one for this many series. The alternative is residuals with
    /// short memory; `cointegration_rank` also has power when they have long memory. If the series
    /// drift, use `trend: "linear"`.
    ENGLE_GRANGER: fn engle_granger([
        /// The series to explain.
        y: &'a Series,
        /// One to five regressors: a series, a list, or `{name: series}`.
        x: Regressors<'a>,
    ], EngleGrangerArgs {
        /// The number of lagged differences, or the rule that chooses it.
        lags: LagOrder = "\"bic\"",
        /// The deterministic terms of the regression in levels.
        trend: LevelOrLine = "\"constant\"",
        /// The most lags that the rule may choose; by default ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize>,
    }) -> WithTerms<EngleGrangerTest>;
    cites: ["EngleGranger1987", "MacKinnon1994", "NgPerron2001", "NgPerron1995"];
    example: r#"test = engle_granger(sample_data("GS10"), sample_data("FEDFUNDS"), lags: "maic")
expect test.p_value < 0.05"#;
}

fn engle_granger(
    call: &mut Call,
    args: EngleGrangerArgs,
) -> prepared!(&Series, Regressors => WithTerms<EngleGrangerTest>) {
    let EngleGrangerArgs { lags, trend: LevelOrLine(trend), max_lags, .. } = args;
    check_lags(call, lags, &["EngleGranger1987", "MacKinnon1994"])?;
    Ok(move |call: &mut Call, y: &Series, x: Regressors| {
        let data = aligned(call, y, x, trend, lags)?;
        let (y, x) = (data.y.values(), &data.x());
        let found = stats::engle_granger(y, x, &AdfOptions { trend, lags, max_lags })?;
        let UnitRootTest { statistic, p_value, critical_values, lags, n } = found.test;
        call.check_data(|| {
            let run = |y: &[f64], lags| {
                let test =
                    stats::engle_granger(y, x, &AdfOptions { trend, lags, max_lags: None })?.test;
                Ok((test.statistic, test.p_value))
            };
            ResidualChecks { y, x, trend, lags, statistic, p_value }
                .check(run)
                .or_else(|| unearned_star(&found.test))
        });
        let test = EngleGrangerTest {
            statistic,
            p_value,
            critical_values: critical_values.into(),
            terms: data.terms(trend),
            coefficients: found.coefficients,
            residuals: fitted_and_residuals(&data.y, data.model(trend), found.residuals).1,
            trend,
            lags,
            n,
        };
        Ok(WithTerms(test, data.shown_terms(trend)))
    })
}

least_ratio_record!(GREGORY_HANSEN_TEST: GregoryHansenTest("a Gregory–Hansen test", "Gregory–Hansen test"), Shift);

step! {
    /// Tests no cointegration against a long-run relation that shifts at an unknown date.
    ///
    /// A rejection shows cointegration, and not that the relation has shifted. The date is the one least
    /// favourable to the null hypothesis. The lags are chosen once, without a break. The p-value is
    /// simulated for this sample size, trimming and number of series, and is at least 0.0001.
    GREGORY_HANSEN: fn gregory_hansen([
        /// The series to explain, with 30 or more observations.
        y: &'a Series,
        /// One to five regressors: a series, a list, or `{name: series}`.
        x: Regressors<'a>,
    ], GregoryHansenArgs {
        /// What shifts: the constant, or all the coefficients.
        change: Shift = "\"level\"",
        /// The number of lagged differences, or the rule that chooses it.
        lags: LagOrder = "\"bic\"",
        /// The share of the sample at each end that has no break; 1 or more counts observations.
        trim: f64 = "0.15",
        /// The deterministic terms of the regression in levels.
        trend: LevelOrLine = "\"constant\"",
        /// The most lags that the rule may choose; by default ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize>,
    }) -> GregoryHansenTest;
    effects: [Slow];
    cites: ["GregoryHansen1996", "NgPerron2001", "NgPerron1995"];
    example: r#"long = sample_data("GS10") |> window(@1970-01, @2009-12)
test = gregory_hansen(long, sample_data("FEDFUNDS"), change: "regime", lags: 2)
expect test.statistic == -4.444 within 0.001"#;
}

fn gregory_hansen(
    call: &mut Call,
    args: GregoryHansenArgs,
) -> prepared!(&Series, Regressors => GregoryHansenTest) {
    let GregoryHansenArgs { change, lags, trim, trend: LevelOrLine(trend), max_lags, .. } = args;
    check_lags(call, lags, &["GregoryHansen1996"])?;
    let options = GregoryHansenOptions { change, trend, lags, max_lags, trim };
    Ok(move |call: &mut Call, y: &Series, x: Regressors| {
        let data = aligned(call, y, x, trend, lags)?;
        let (y, x) = (data.y.values(), &data.x());
        let plan = GregoryHansenPlan::new(y.len(), x.len(), &options)?;
        let test = plan.apply(y, x, lags, max_lags)?;
        call.warn_all(&test.warnings);
        call.check_data(|| {
            let LeastRatio { statistic, p_value, lags, .. } = test;
            let run = |y: &[f64], lags| {
                plan.apply(y, x, lags, None).map(|own| (own.statistic, own.p_value))
            };
            ResidualChecks { y, x, trend, lags, statistic, p_value }.check(run)
        });
        Ok(GregoryHansenTest::new(&data.y, test, change))
    })
}
