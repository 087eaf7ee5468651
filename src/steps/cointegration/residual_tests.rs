//! The steps `engle_granger` and `gregory_hansen`. Both regress one series on others in levels, and
//! test the null hypothesis of no cointegration by looking for a unit root in the residuals. The
//! second lets the relation shift at an unknown date. The test of the residuals is the augmented
//! Dickey–Fuller (ADF) test. Its `lags` are a number, or a rule such as "bic" or "maic" (the
//! modified AIC). Residuals have *short memory* if their autocorrelation dies out quickly, and
//! *long memory* if it does so slowly.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table.
//!
//! Each step's function checks the options, and returns a closure that takes the data (the
//! arguments in brackets), so that a simulation can reuse it for every sample. `steps::verdict`
//! checks a rejection, or calibrates the p-value, by repeating the test on *draws*: series
//! simulated under the null hypothesis. `reps` is their number for a calibrated p-value.

use crate::diagnostics::is_starred;
use crate::diagnostics::thresholds::CLEARLY_STATIONARY;
use crate::diagnostics::unit_roots::NoCointegration;
use crate::stats::cointegration::GregoryHansenPlan;
use crate::stats::{
    self, AdfOptions, GregoryHansenOptions, LagOrder, Shift, Trend, UnitRootTest, Warning,
};
use crate::steps::prelude::*;
use crate::steps::regressors::{RegressionData, Regressors, fitted_and_residuals};
use crate::steps::unit_roots::checks::{
    UnitRootVerdict, check_lag_choice, trend_removal, unit_root_redraws, warn_of_edge,
};
use crate::steps::unit_roots::{
    ConstantOrLinear, check_lags, least_ratio_record, warn_if_residuals,
};
use crate::steps::verdict::{Redraws, TestInference, format_p_value, seasons_of};

choice!(Shift { "level" => Level, "regime" => Regime });

record! {
    ENGLE_GRANGER_TEST: EngleGrangerTest("an Engle–Granger test", "Engle–Granger test") {
        /// The Dickey–Fuller t ratio of the residuals, which is far below zero under cointegration.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis of no cointegration.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%, for this sample size. The step warns if the
        /// asymptotic p-value rejects where they do not.
        critical_values: Vec<f64> as CriticalValues,
        /// The terms of the regression in levels.
        terms: Vec<Text> as Terms,
        /// The coefficient of each term. The usual standard errors do not hold here, so none are
        /// given.
        coefficients: Vec<f64> as Coefficients,
        /// The residuals of the regression in levels, which are the distance from the long-run
        /// relation.
        residuals: Series as Residuals,
        /// The deterministic terms.
        trend: Trend => "Trend",
        /// The number of lags used.
        lags: usize as Lags => "Lags",
        /// For a calibrated p-value, the model that was fitted under the null hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For a calibrated p-value, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of observations in the Dickey–Fuller regression.
        n: usize as SampleSize => "Observations",
    }
}

/// Cuts `y` and `x` to the dates that they share. It warns if any of them is the residual of a fit
/// that removed more than `trend`, or if `lags` does not suit the sample size.
fn align_and_check<'a>(
    call: &mut Call,
    y: &Series,
    x: Regressors<'a>,
    trend: Trend,
    lags: LagOrder,
    reps: Option<usize>,
) -> StepResult<RegressionData<'a>> {
    let data = RegressionData::new(call, y, Some(x))?;
    data.x.iter().chain([&data.y]).for_each(|series| warn_if_residuals(call, series, trend));
    check_lag_choice(call, lags, data.y.len(), reps);
    Ok(data)
}

/// Repeats a test on series that are not cointegrated. `statistic` computes it from a dependent
/// series and its regressors.
fn redraws<'a>(
    data: &RegressionData,
    statistic: impl Fn(&[f64], &[&[f64]]) -> stats::Result<f64> + Sync + 'a,
) -> stats::Result<Redraws<'a>> {
    let (model, null) = NoCointegration::fit(data.y.values(), &data.x(), seasons_of(&data.y))?;
    Ok(Redraws::new(model, move |model, draw| {
        let (y, x) = null.draw(model, draw);
        statistic(&y, &x.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }))
}

/// Warns of a rejection with this `p_value` if `y` is clearly stationary around `trend`, since it
/// then leaves stationary residuals whatever it is regressed on.
fn stationary_y_warning(y: &Series, trend: Trend, p_value: f64) -> Option<Warning> {
    let options = with_fields!(AdfOptions::default(), trend);
    let test = is_starred(p_value).then(|| stats::adf(y.values(), &options))?.ok()?;
    if test.p_value >= CLEARLY_STATIONARY {
        return None;
    }
    let redraws = || unit_root_redraws(y, |draw| Ok(stats::adf(draw, &options)?.statistic));
    let doubt = UnitRootVerdict::of_test(&test, y, &trend_removal(trend)).warning(redraws);
    doubt.is_none().then(|| {
        let message = format!(
            "`y` seems stationary on its own ({} in `adf`), and then the test rejects without any \
             cointegration",
            format_p_value(test.p_value)
        );
        let hint = format!(
            "report `adf(y{})` instead, since cointegration needs series that each have a unit root",
            trend_argument(trend)
        );
        Warning::new(Caution::OrderOutOfRange, message).hint(hint)
    })
}

/// What a call in a hint must add to its arguments to have this `trend`.
fn trend_argument(trend: Trend) -> &'static str {
    if trend == Trend::Linear { ", trend: \"linear\"" } else { "" }
}

step! {
    /// Tests that series with unit roots are not cointegrated, by the residuals of a regression in
    /// levels.
    ///
    /// The p-value is MacKinnon's asymptotic one for the number of series in the regression. The
    /// alternative is that the residuals have short memory. If they may have long memory, the test
    /// of `cointegration_rank` still has power. If the series drift, use `trend: "linear"`.
    ENGLE_GRANGER: fn engle_granger([
        /// The series to explain.
        y: &'a Series,
        /// One to five regressors: a series, a list, or `{name: series}`. Only the dates that they
        /// all share with `y` are used.
        x: Regressors<'a>,
    ], EngleGrangerArgs {
        /// The number of lagged differences, or the rule that chooses it: BIC, AIC, the modified
        /// AIC of Ng and Perron (`"maic"`), or `"t"`, which drops lags until the longest one left
        /// is significant at 10%.
        lags: LagOrder = "\"bic\"",
        /// The deterministic terms of the regression in levels.
        trend: ConstantOrLinear = "\"constant\"",
        /// The most lags that the rule may choose; by default ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize>,
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn under the
        /// null hypothesis, with the autocorrelation, seasons and changing variance of the data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> WithTerms<EngleGrangerTest>;
    effects: [Bootstraps];
    cites: ["EngleGranger1987", "MacKinnon1994", "NgPerron2001", "NgPerron1995"];
    example: r#"test = engle_granger(sample_data("GS10"), sample_data("FEDFUNDS"), lags: "maic")
expect test.p_value < 0.05"#;
}

fn engle_granger(
    call: &mut Call,
    args: EngleGrangerArgs,
) -> prepared!(&Series, Regressors => WithTerms<EngleGrangerTest>) {
    let EngleGrangerArgs { lags, trend: ConstantOrLinear(trend), max_lags, .. } = args;
    // This cites these papers and that of the rule for the lags, and refuses `max_lags` if `lags`
    // is a number.
    check_lags(call, lags, &["EngleGranger1987", "MacKinnon1994"])?;
    let reps = args.inference.draws(call, args.reps)?;
    let options = step_options!(AdfOptions::default(), trend, lags, max_lags);
    Ok(move |call: &mut Call, y: &Series, x: Regressors| {
        let data = align_and_check(call, y, x, trend, lags, reps)?;
        let (y, x) = (data.y.values(), &data.x());
        let fit = stats::engle_granger(y, x, &options)?;
        let UnitRootTest { statistic, p_value, lags, n, .. } = fit.test;
        if reps.is_none() {
            call.check_data(|| stationary_y_warning(&data.y, trend, p_value));
        }
        let detrend = |y: &[f64]| Ok(stats::engle_granger(y, x, &options)?.residuals);
        let judged =
            UnitRootVerdict::of_test(&fit.test, &data.y, &detrend).judge(call, reps, || {
                redraws(&data, |y, x| Ok(stats::engle_granger(y, x, &options)?.test.statistic))
            })?;
        // The residuals record the kind of model that they come from, so that later tests of them
        // can warn.
        let (_, residuals) = fitted_and_residuals(&data.y, data.model(trend), fit.residuals);
        let test = EngleGrangerTest {
            statistic,
            p_value: judged.p_value,
            critical_values: judged.critical_values,
            model: judged.model,
            reps,
            terms: data.terms(trend),
            coefficients: fit.coefficients,
            residuals,
            trend,
            lags,
            n,
        };
        // The result carries the descriptions of its coefficients, for tables.
        Ok(WithTerms(test, data.shown_terms(trend)))
    })
}

// This declares the result of a test whose statistic is the least t ratio over the candidate break
// dates. It has that statistic, its p-value and critical values, the break, the ratio at each date,
// and the lags. Its `new` makes it from a `LeastRatio`, the same numbers without dates.
least_ratio_record!(GREGORY_HANSEN_TEST: GregoryHansenTest("a Gregory–Hansen test", "Gregory–Hansen test"), Shift);

step! {
    /// Tests no cointegration against a long-run relation that shifts at an unknown date.
    ///
    /// The statistic is the smallest augmented Dickey–Fuller t ratio of the residuals of a
    /// regression in levels, over the candidate dates of the shift. A rejection shows
    /// cointegration, and not that the relation has shifted. The reported date is the one least
    /// favourable to the null hypothesis. The number of lags is chosen once, in the regression
    /// without a break. The p-value is simulated for this sample size (400 at most), trimming and
    /// number of series, and is at least 0.0001.
    GREGORY_HANSEN: fn gregory_hansen([
        /// The series to explain, with 30 or more observations.
        y: &'a Series,
        /// One to five regressors: a series, a list, or `{name: series}`. Only the dates that they
        /// all share with `y` are used.
        x: Regressors<'a>,
    ], GregoryHansenArgs {
        /// What shifts: the constant (`"level"`), or all the coefficients (`"regime"`).
        change: Shift = "\"level\"",
        /// The number of lagged differences, or the rule that chooses it: BIC, AIC, the modified
        /// AIC of Ng and Perron (`"maic"`), or `"t"`, which drops lags until the longest one left
        /// is significant at 10%.
        lags: LagOrder = "\"bic\"",
        /// The share of the sample at each end in which no break is sought. A value of 1 or more is
        /// a number of observations.
        trim: f64 = "0.15",
        /// The deterministic terms of the regression in levels.
        trend: ConstantOrLinear = "\"constant\"",
        /// The most lags that the rule may choose; by default ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize>,
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn under the
        /// null hypothesis, with the autocorrelation, seasons and changing variance of the data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> GregoryHansenTest;
    // The result is worth caching.
    effects: [Slow, Bootstraps];
    cites: ["GregoryHansen1996", "NgPerron2001", "NgPerron1995"];
    example: r#"long = sample_data("GS10") |> window(@1970-01, @2009-12)
test = gregory_hansen(long, sample_data("FEDFUNDS"), change: "regime", lags: 2)
expect test.statistic == -4.444 within 0.001"#;
}

fn gregory_hansen(
    call: &mut Call,
    args: GregoryHansenArgs,
) -> prepared!(&Series, Regressors => GregoryHansenTest) {
    let GregoryHansenArgs { change, lags, trim, trend: ConstantOrLinear(trend), max_lags, .. } =
        args;
    // The citations and `max_lags` are handled as in `engle_granger`.
    check_lags(call, lags, &["GregoryHansen1996"])?;
    let reps = args.inference.draws(call, args.reps)?;
    let options =
        step_options!(GregoryHansenOptions::default(), change, trend, lags, max_lags, trim);
    let without_break =
        format!("engle_granger(y, x{}, inference: \"calibrated\")", trend_argument(trend));
    Ok(move |call: &mut Call, y: &Series, x: Regressors| {
        let data = align_and_check(call, y, x, trend, lags, reps)?;
        let (y, x) = (data.y.values(), &data.x());
        // The plan holds what depends only on the options and the numbers of observations and
        // series.
        let plan = GregoryHansenPlan::new(y.len(), x.len(), &options)?;
        let test = plan.apply(y, x, lags, max_lags)?;
        if reps.is_none() {
            call.check_data(|| stationary_y_warning(&data.y, trend, test.p_value));
        }
        warn_of_edge(call, &test.warnings, reps, &without_break);
        let detrend = |y: &[f64]| plan.residuals(y, x, lags, max_lags);
        let verdict = UnitRootVerdict::new(
            test.statistic,
            test.p_value,
            test.critical_values,
            &data.y,
            &detrend,
        );
        let judged = verdict
            .judge(call, reps, || redraws(&data, |y, x| plan.statistic(y, x, lags, max_lags)))?;
        Ok(GregoryHansenTest::new(&data.y, test, change, judged, reps))
    })
}
