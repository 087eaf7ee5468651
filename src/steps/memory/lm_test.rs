//! The step `lm_test`, the Lagrange multiplier (LM) test of Iacone, Leybourne and Taylor (2019)
//! that a series is integrated of order `d0` around a trend that may break. That is, it has short
//! memory once it is differenced `d0` times, which may be a fraction. `stats::memory::LmPlan` does
//! the mathematics. This file refuses arguments that would be ignored (`call.refuse` fails if the
//! script gave one), and dates the result. The *position* of a break is the number of observations
//! up to it.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.
//!
//! The step's function runs once for the options and the sample size. It returns a closure that
//! takes the data (the arguments in brackets), which a simulation reuses for every sample.
//! A *plan* holds the work that depends only on the options and that size, `call.n`. `check_data`
//! runs a check of the method's assumptions and records its warning, but not in a simulation.

use crate::diagnostics::is_starred;
use crate::stats::memory::LmPlan;
use crate::stats::numeric::normal_p_values;
use crate::stats::{self, Alternative, ArOrder, Change, Inference, LmOptions, Trend};
use crate::steps::order_verdict::{OrderData, edge_that_matters, with_remedy};
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::regressors::{ar_order, arma_terms, bootstrap_reps, check_max_ar};

record! {
    LM_RESULT: LmTestRecord("an LM test", "LM test of the order of integration") {
        /// The order of integration under the null.
        d0: f64 => "$d_0$",
        /// The LM statistic, which is chi-squared with one degree of freedom under the null.
        statistic: f64 as Statistic => "LM",
        /// The signed square root of LM, which is positive if the order seems to exceed `d0`.
        score: f64 as Score => "Score",
        /// The p-value against the alternative.
        p_value: f64 as PValue => "$p$-value",
        /// The side of `d0` on which the test rejects.
        #[note(notes::one_sided_in_d)]
        alternative: Alternative as Alternative,
        /// The number of breaks fitted.
        count: usize,
        /// The date of the last observation before each break.
        dates: Vec<Date> as BreakDates => "Breaks",
        /// The position of each break, which is the number of observations before it.
        positions: Vec<usize> as BreakPositions,
        /// Each position as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The autoregressive order.
        ar_order: usize => "AR order",
        /// The moving-average order.
        ma_order: usize => "MA order",
        /// The ARMA terms, autoregressive first.
        terms: Vec<Text> as Terms,
        /// The ARMA coefficients under the null: the φ of 1 − φ₁L − …, and then the θ of 1 + θ₁L +
        /// …, where L is the lag operator.
        coefficients: Vec<f64> as Coefficients,
        /// The coefficients' asymptotic standard errors under the null.
        std_errors: Vec<f64> as CoefficientStdErrors,
        /// The two-sided p-value of each coefficient.
        p_values: Vec<f64> as CoefficientPValues,
        /// The ARMA residuals. The statistic takes their number, and not `n`, as the sample size.
        residuals: Option<Series> as Residuals,
        /// The `inference` that gave the p-value.
        #[note(notes::bootstrap_p_value)]
        inference: Inference,
        /// The number of draws, if the p-value is from a bootstrap.
        reps: Option<usize> => "Bootstrap draws",
        /// The number of observations in the series.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Tests that a series is integrated of order `d0` around a trend that may break.
    ///
    /// This Lagrange multiplier (LM) test removes the trend, differences the series `d0` times and
    /// fits an ARMA model. Its statistic is based on Σ r(j)/j, where r(j) is the residuals'
    /// autocorrelation at lag j. It has the same chi-squared limit whether or not the trend breaks.
    /// Short-run dynamics that the ARMA model leaves out make the test reject a true null
    /// hypothesis.
    ///
    /// A linear trend is fitted in levels for `d0` up to 0.5, and in first differences for `d0` up
    /// to 1.5. For a larger `d0`, differencing removes the effect of a break, so none is estimated.
    /// With `trend: "constant"`, that is so for any `d0` above 0.5.
    LM_TEST: fn lm_test([
        /// The series.
        y: VaryingSeries<'a>,
    ], LmArgs {
        /// The order of integration under the null.
        d0: f64,
        /// The number of breaks to estimate.
        breaks: usize = "1",
        /// Known breaks, in place of estimated ones. Give the last observation before each: its
        /// date, its number (1 or more), or a fraction of the sample (below 1). Giving `breaks`,
        /// `trim` or `spacing` too is an error.
        at: Option<KnownDates>,
        /// The deterministic terms. A linear trend breaks in its slope, and a constant in its
        /// level. `"none"` tests the series as it stands, with no break, and asking for one is an
        /// error.
        trend: Trend = "\"linear\"",
        /// The autoregressive order, or `"bic"` or `"aic"` to choose it.
        ar: ArOrder = "0",
        /// The highest autoregressive order that `"bic"` or `"aic"` may choose.
        max_ar: usize = "2",
        /// The moving-average order.
        ma: usize = "0",
        /// Whether to demean the residuals before their autocorrelations are taken. The formulas of
        /// Iacone, Leybourne and Taylor do not, but it takes `true` to reproduce their tables.
        center: bool = "false",
        /// The share of the sample at each end in which no break is sought. A value of 1 or more is
        /// a number of observations.
        trim: f64 = "0.15",
        /// The least distance between breaks, as a share of the sample. A value of 1 or more is a
        /// number of observations.
        spacing: f64 = "0.10",
        /// `"less"` tests against d < `d0`, and `"greater"` against d > `d0`.
        alternative: Alternative = "\"two_sided\"",
        /// The source of the p-value. `"bootstrap"` is a wild bootstrap, which keeps the size of
        /// the test right under autoregressive errors, under a changing variance and in short
        /// samples. It repeats the whole test on each draw, and makes `"aic"` the default of `ar`.
        inference: Inference = "\"asymptotic\"",
        /// The number of bootstrap draws.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> LmTestRecord;
    effects: [Bootstraps];
    cites: ["IaconeLeybourneTaylor2019"];
    example: r#"prices = sample_data("CPIAUCNS") |> window(@1970-01, @2018-01) |> log
test = prices |> lm_test(d0: 1, ar: "bic")
expect test.dates == [@1982-07]"#;
}

fn lm_test(call: &mut Call, args: LmArgs) -> prepared!(VaryingSeries => LmTestRecord) {
    let LmArgs {
        d0, breaks, trend, max_ar, ma, center, trim, spacing, alternative, inference, ..
    } = args;
    // With a bootstrap, the order is chosen by Akaike's criterion unless the script gave `ar`.
    let ar = ar_order(call, args.ar, inference);
    // Without a bootstrap this is `None`, and the arguments `reps` and `per` are refused.
    let reps = bootstrap_reps(call, inference == Inference::Bootstrap, args.reps)?;
    if trend == Trend::None {
        call.refuse(&["at", "trim", "spacing"], "with `trend: \"none\"`")?;
        if breaks > 0 && call.given("breaks") {
            let message = "a series with `trend: \"none\"` has nothing to break";
            return Err(StepError::new(message).at("breaks"));
        }
    }
    if args.at.is_some() {
        call.refuse(&["breaks", "trim", "spacing"], "when `at` gives the breaks")?;
    }
    // This refuses `max_ar` unless a criterion chooses the order.
    check_max_ar(call, ar)?;
    let at = call.positions(args.at.as_ref())?;
    let seeks_breaks = breaks > 0 && at.is_none() && trend != Trend::None;
    let options = step_options!(
        LmOptions::new(d0),
        breaks,
        at,
        trend,
        ar,
        max_ar,
        ma,
        center,
        trim,
        spacing,
        alternative,
        inference,
        reps = args.reps
    );
    // `allowance.check` warns if the series is the residuals of a fit that removed more than the
    // test's own trend, since the p-value does not allow for that.
    let allowance = TrendAllowance::of_lm_test(trend.terms());
    let plan = LmPlan::new(call.n, &options)?;
    // These fields are made only if the script reads them.
    let needs_residuals = call.reads(&["residuals"]);
    let needs_dates = call.reads(&["dates", "fractions"]);
    let needs_terms = call.reads(&["terms", "p_values"]);
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let test = plan.test(y.values(), call.bootstrap_seed())?;
        // A break on the edge of the dates searched suggests that there is none. The test holds
        // without a break too, so that warning is dropped.
        call.warn_all_but_edge(&with_remedy(&test.warnings, false));
        allowance.check(call, &y);
        call.check_data(|| {
            let p_value_at_trim = |trim| {
                let inference = Inference::Asymptotic;
                Ok(stats::lm_test(y.values(), &with_fields!(options.clone(), trim, inference))?
                    .p_value)
            };
            is_starred(test.p_value).then_some(())?;
            edge_that_matters(&test.warnings, test.p_value, p_value_at_trim).or_else(|| {
                lm_order_data(&y, &plan, &options)?.check_rejection(d0, test.p_value, test.score)
            })
        });
        if seeks_breaks && test.positions.is_empty() {
            call.note("differencing by this `d0` wipes out a break, so none was dated");
        }
        let coefficients = [&test.ar[..], &test.ma].concat();
        let (mut terms, mut p_values) = (Vec::new(), Vec::new());
        if needs_terms {
            terms = arma_terms(test.ar.len(), test.ma.len());
            p_values = normal_p_values(&coefficients, &test.std_errors);
        }
        // The residuals record which kind of model was removed, so that later tests of them can
        // warn: a polynomial with so many terms, a trend with breaks, or ARMA dynamics. Above
        // d0 = 0.5 the trend is fitted in differences, where it has one term fewer.
        let model = match (coefficients.len(), test.positions.len()) {
            (0, 0) => FittedModel::Polynomial(trend.terms().saturating_sub(usize::from(d0 > 0.5))),
            (0, _) => FittedModel::Breaks,
            _ => FittedModel::Dynamics,
        };
        Ok(LmTestRecord {
            d0,
            statistic: test.statistic,
            score: test.score,
            p_value: test.p_value,
            alternative,
            count: test.positions.len(),
            dates: if needs_dates { dates_at(&y, &test.positions) } else { Vec::new() },
            fractions: if needs_dates { fractions_at(&y, &test.positions) } else { Vec::new() },
            positions: test.positions,
            ar_order: test.ar.len(),
            ma_order: test.ma.len(),
            terms,
            p_values,
            coefficients,
            std_errors: test.std_errors,
            residuals: needs_residuals
                .then(|| y.fit_component(FitComponent::Residuals, model, test.residuals)),
            inference,
            reps,
            n: y.len(),
        })
    })
}

/// The series `y` with the breaks that the LM test fits to it, for the check of a verdict on d.
pub(super) fn lm_order_data<'a>(
    y: &'a Series,
    plan: &LmPlan,
    options: &LmOptions,
) -> Option<OrderData<'a>> {
    let (deviations, count) = plan.deviations(y.values()).ok()?;
    let change = if options.trend == Trend::Linear { Change::Slope } else { Change::Mean };
    Some(OrderData::of_series(y).with_breaks(&deviations, change, count, options.at.is_none()))
}
