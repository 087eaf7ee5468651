//! The steps `adf`, `df_gls` and `phillips_perron`, which test for a unit root and search for no
//! break. Each regresses the changes of a series on its lagged level, and rejects a unit root if
//! the t ratio is very negative. The first two add *lags* of the changes to absorb autocorrelation.
//! The file also has what all tests of a unit root share: the arguments `lags` and `trend`, and the
//! warning for a series that is itself the residual of a *fit* (a fitted model).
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
use super::known_breaks::{self, SeriesOrBreaks};
use crate::stats::unit_roots::DfGlsPlan;
use crate::stats::{self, AdfOptions, LagOrder, PhillipsPerronOptions, Trend, UnitRootTest};
use crate::steps::origin::{LINEAR_TREND, TrendAllowance, fitted_series_warning};
use crate::steps::prelude::*;
use crate::steps::verdict::{JudgedVerdict, TestInference};

// The argument `lags` is a number (`Count`), or the word for a rule that chooses it: BIC, AIC, the
// modified AIC of Ng and Perron, or t tests of the longest lag.
count_or!(LagOrder { Count, "bic" => Bic, "aic" => Aic, "maic" => Maic, "t" => TTests });

/// The argument `trend` of a test that needs at least a constant: `"constant"` or `"linear"`.
#[derive(Clone, Copy)]
pub(crate) struct ConstantOrLinear(pub(crate) Trend);

from_value! { ConstantOrLinear as Type::Choice(&["constant", "linear"]), |_|
    Value::Text(text) if text.as_str() == "constant" => Self(Trend::Constant),
    Value::Text(text) if text.as_str() == "linear" => Self(Trend::Linear),
}

/// The bibliography keys of the works for the report to cite: `test_works`, and the paper of the
/// rule that chooses the lags, if any.
pub(super) fn works_to_cite<'a>(lags: LagOrder, test_works: &[&'a str]) -> Vec<&'a str> {
    match lags {
        LagOrder::Maic => [test_works, &["NgPerron2001"]].concat(),
        LagOrder::TTests => [test_works, &["NgPerron1995"]].concat(),
        _ => test_works.to_vec(),
    }
}

/// Has the report cite `test_works` and the rule that chooses the lags. It fails if the script gave
/// `max_lags` although `lags` is a number.
pub(crate) fn check_lags(call: &mut Call, lags: LagOrder, test_works: &[&str]) -> StepResult<()> {
    call.cite_only(&works_to_cite(lags, test_works));
    match lags {
        LagOrder::Count(_) => call.refuse(&["max_lags"], "when `lags` is a number"),
        _ => Ok(()),
    }
}

/// Warns if `y` is the residual of a fit that removed more than a test with this `trend` removes
/// itself, since the p-value then does not hold.
pub(crate) fn warn_if_residuals(call: &mut Call, y: &Series, trend: Trend) {
    // A series remembers the model whose residuals it is. To test those of a regression on other
    // series, with no lag of the dependent one, is to test for cointegration.
    if let Some(model @ FittedModel::Regressors { has_own_lag: false }) = y.removed_model() {
        let remedy = Some("for cointegration, by `engle_granger(y, x)`");
        return call.check_design(|| [fitted_series_warning(model, remedy)]);
    }
    // Otherwise the test allows for the removal of its own `terms` (constant and trend) and no
    // more. The two texts advise how to test the original series, if a trend or breaks were removed
    // from it.
    let for_breaks =
        "by `fractional_unit_root(y, inference: \"bootstrap\")`, which allows for a break";
    TrendAllowance { terms: trend.terms(), for_trend: LINEAR_TREND, for_breaks }.check(call, y);
}

/// Declares the result of a test of a unit root, and its constructor `new`. The results differ in
/// their titles, and may have one `extra` field, which `new` leaves empty.
macro_rules! unit_root_record {
    ($kind:ident: $name:ident($noun:literal, $title:literal) $(, $(#[doc = $doc:literal])+ $extra:ident: $ty:ty as $role:ident => $label:literal)?) => {
        record! {
            $kind: $name($noun, $title) {
                /// The statistic, which is far below zero for a stationary series.
                statistic: f64 as Statistic => "Statistic",
                /// The p-value, under the null hypothesis of a unit root.
                p_value: f64 as PValue => "$p$-value",
                /// The critical values at 10%, 5% and 1%, for this sample size.
                critical_values: Vec<f64> as CriticalValues,
                /// The deterministic terms.
                trend: Trend => "Trend",
                $($(#[doc = $doc])+ $extra: Option<$ty> as $role => $label,)?
                /// The number of lags used.
                lags: usize as Lags => "Lags",
                /// For a calibrated p-value, the model that was fitted under the null hypothesis.
                #[note(notes::calibrated_p_value)]
                model: Option<Text> => "Null model",
                /// For a calibrated p-value, the number of draws.
                reps: Option<usize> => "Draws",
                /// The number of observations in the regression.
                n: usize as SampleSize => "Observations",
            }
        }

        impl $name {
            pub(super) fn new(
                test: &UnitRootTest,
                trend: Trend,
                judged: JudgedVerdict,
                reps: Option<usize>,
            ) -> Self {
                let UnitRootTest { statistic, lags, n, .. } = *test;
                let JudgedVerdict { p_value, critical_values, model } = judged;
                Self {
                    statistic, p_value, critical_values, trend, lags, model, reps, n,
                    $($extra: None)?
                }
            }
        }
    };
}

unit_root_record! {
    ADF_TEST: AdfTest("an ADF test", "ADF test"),
    /// For a fit, the date of the last observation before each known break.
    dates: Vec<Date> as BreakDates => "Known breaks"
}
unit_root_record!(DF_GLS_TEST: DfGlsTest("a DF-GLS test", "DF-GLS test"));
unit_root_record!(PHILLIPS_PERRON_TEST: PhillipsPerronTest("a Phillips–Perron test", "Phillips–Perron test"));

step! {
    /// The augmented Dickey–Fuller test of a unit root against stationarity.
    ///
    /// A rule that chooses the number of lags compares all lag lengths on the same observations.
    /// The test then uses every observation that the chosen lags allow. The p-value is MacKinnon's
    /// asymptotic one. The critical values allow for the sample size, so in a short sample the two
    /// can disagree.
    ///
    /// `breaks(y, at: …)` fits a mean or a trend with breaks at dates that you give. Given that fit
    /// in place of a series, `adf` is Perron's test, which allows for those breaks under both
    /// hypotheses. Its p-value is simulated for their dates, which must not come from looking at
    /// the data. The fit brings its own trend, so giving `trend` too is an error.
    ADF: fn adf([
        /// The series, or a fit from `breaks` with known dates.
        y: SeriesOrBreaks<'a>,
    ], AdfArgs {
        /// What the series is stationary around, under the alternative.
        trend: Trend = "\"constant\"",
        /// The number of lagged differences, or the rule that chooses it. `"maic"`, the modified
        /// AIC of Ng and Perron, gives the most accurate size when the differences have a negative
        /// moving-average root. `"t"` drops the longest lag until it is significant at 10%.
        lags: LagOrder = "\"bic\"",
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
    }) -> AdfTest;
    effects: [Bootstraps];
    cites: ["DickeyFuller1979", "MacKinnon1994", "NgPerron2001", "NgPerron1995", "Perron1989"];
    example: r#"test = sample_data("GDPC1") |> log |> adf(trend: "linear")
expect test.p_value > 0.1"#;
}

fn adf(call: &mut Call, args: AdfArgs) -> prepared!(SeriesOrBreaks => AdfTest) {
    let AdfArgs { trend, lags, max_lags, .. } = args;
    check_lags(call, lags, &["DickeyFuller1979", "MacKinnon1994"])?;
    let reps = args.inference.draws(call, args.reps)?;
    let options = step_options!(AdfOptions::default(), trend, lags, max_lags);
    Ok(move |call: &mut Call, SeriesOrBreaks(SeriesOrFit { series: y, fit }): SeriesOrBreaks| {
        // Given a fit with breaks, `y` is its residuals.
        if let Some(fit) = fit {
            return known_breaks::perron_test(call, fit, y, &options, reps);
        }
        let test = stats::adf(y.values(), &options)?;
        warn_if_residuals(call, y, trend);
        check_lag_choice(call, lags, y.len(), reps);
        let redraws = || unit_root_redraws(y, |draw| Ok(stats::adf(draw, &options)?.statistic));
        let detrend = trend_removal(options.trend);
        let judged = UnitRootVerdict::of_test(&test, y, &detrend).judge(call, reps, redraws)?;
        Ok(AdfTest::new(&test, trend, judged, reps))
    })
}

step! {
    /// The DF-GLS test of a unit root, which has more power than ADF when the root is near 1.
    ///
    /// The trend is removed by GLS, and the lags are chosen on the series detrended by OLS. The
    /// p-value comes from a simulation at this sample size. P-values below 0.001 are extrapolated.
    DF_GLS: fn df_gls([
        /// The series, of 20 or more observations.
        y: VaryingSeries<'a>,
    ], DfGlsArgs {
        /// What the series is stationary around, under the alternative. Only `"constant"` and
        /// `"linear"` work here. `"none"` is an error, since it leaves nothing to remove.
        trend: Trend = "\"constant\"",
        /// The number of lagged differences, or the rule that chooses it: BIC, AIC, the modified
        /// AIC of Ng and Perron (`"maic"`), or `"t"`, which drops the longest lag until it is
        /// significant at 10%.
        lags: LagOrder = "\"bic\"",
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
    }) -> DfGlsTest;
    effects: [Bootstraps];
    cites: ["ElliottRothenbergStock1996", "NgPerron2001", "NgPerron1995"];
    example: r#"test = sample_data("GS10") |> df_gls(lags: "maic")"#;
}

fn df_gls(call: &mut Call, args: DfGlsArgs) -> prepared!(VaryingSeries => DfGlsTest) {
    let DfGlsArgs { trend, lags, max_lags, .. } = args;
    check_lags(call, lags, &["ElliottRothenbergStock1996"])?;
    let reps = args.inference.draws(call, args.reps)?;
    let options = step_options!(AdfOptions::default(), trend, lags, max_lags);
    let plan = DfGlsPlan::new(call.n, &options)?;
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let test = plan.apply(y.values())?;
        warn_if_residuals(call, &y, trend);
        check_lag_choice(call, lags, y.len(), reps);
        let redraws = || unit_root_redraws(&y, |draw| Ok(plan.apply(draw)?.statistic));
        let detrend = trend_removal(options.trend);
        let judged = UnitRootVerdict::of_test(&test, &y, &detrend).judge(call, reps, redraws)?;
        Ok(DfGlsTest::new(&test, trend, judged, reps))
    })
}

step! {
    /// The Phillips–Perron test of a unit root, in its t form.
    ///
    /// It corrects the Dickey–Fuller t ratio with a long-run variance in place of lagged
    /// differences. The p-value is MacKinnon's asymptotic one. The critical values allow for the
    /// sample size, so in a short sample the two can disagree.
    PHILLIPS_PERRON: fn phillips_perron([
        /// The series.
        y: VaryingSeries<'a>,
    ], PhillipsPerronArgs {
        /// What the series is stationary around, under the alternative.
        trend: Trend = "\"constant\"",
        /// The number of autocovariances in the long-run variance; by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
        /// The source of the p-value. `"calibrated"` repeats the test on series drawn under the
        /// null hypothesis, with the autocorrelation, seasons and changing variance of the data.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> PhillipsPerronTest;
    effects: [Bootstraps];
    cites: ["PhillipsPerron1988", "MacKinnon1994"];
    example: r#"test = sample_data("UNRATE") |> phillips_perron(lags: 12)"#;
}

fn phillips_perron(
    call: &mut Call,
    args: PhillipsPerronArgs,
) -> prepared!(VaryingSeries => PhillipsPerronTest) {
    let options =
        step_options!(PhillipsPerronOptions::default(), trend = args.trend, lags = args.lags);
    let reps = args.inference.draws(call, args.reps)?;
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let test = stats::phillips_perron(y.values(), &options)?;
        warn_if_residuals(call, &y, options.trend);
        check_lag_choice(call, LagOrder::Count(test.lags), y.len(), reps);
        let redraws =
            || unit_root_redraws(&y, |draw| Ok(stats::phillips_perron(draw, &options)?.statistic));
        let detrend = trend_removal(options.trend);
        let judged = UnitRootVerdict::of_test(&test, &y, &detrend).judge(call, reps, redraws)?;
        Ok(PhillipsPerronTest::new(&test, options.trend, judged, reps))
    })
}
