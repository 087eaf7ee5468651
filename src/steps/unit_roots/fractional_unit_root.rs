//! The step `fractional_unit_root`, the test of Chang and Perron (2017) that a series has a unit
//! root, around a trend that may break. The *order of integration* d is the number of times,
//! possibly a fraction, that the series must be differenced, and a unit root is d = 1. The test
//! fits an ARMA model to the differences of the detrended series. Its statistic, the *score*, is a
//! weighted sum of the residuals' autocorrelations. `FractionalUnitRootPlan` does the mathematics.
//! This file refuses arguments that would be ignored, and turns the positions of breaks into dates.
//!
//! The `method` dates the break by a regression on the broken trend (`Static`), by one that also
//! has the lagged series (`Dynamic`), or as `Static` with the nearby observations then cut out
//! (`Trimmed`). The *position* of a break is the number of observations up to it. L is the lag
//! operator.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as` tells
//! other code what a field means, and `=>` gives its label in tables. `choice!` gives the script's
//! words for the variants of an enum. The step's function checks the options, and returns a closure
//! over the data (the arguments in brackets), which a simulation reuses for every sample. A *plan*
//! holds what depends only on the options and the sample size, `call.n`.

use crate::diagnostics::is_starred;
use crate::stats::unit_roots::FractionalUnitRootPlan;
use crate::stats::{
    self, Alternative, ArFit, ArOrder, Change, FractionalUnitRootMethod, FractionalUnitRootOptions,
    Inference,
};
use crate::steps::order_verdict::{OrderData, edge_that_matters, with_remedy};
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::regressors::{ar_order, arma_terms, bootstrap_reps, check_max_ar};

choice!(FractionalUnitRootMethod {
    "trimmed" => Trimmed,
    "static" => Static,
    "dynamic" => Dynamic,
    "none" => None,
});
choice!(ArFit { "least_squares" => LeastSquares, "yule_walker" => YuleWalker });

record! {
    UNIT_ROOT_TEST: FractionalUnitRootRecord("a fractional unit root test", "Fractional unit root test") {
        /// The score: standard normal under the null, and negative when d is below 1.
        statistic: f64 as Statistic => "Score",
        /// The p-value.
        p_value: f64 as PValue => "$p$-value",
        /// The side of 1 on which the test rejects.
        #[note(notes::one_sided_in_d)]
        alternative: Alternative as Alternative => "Alternative",
        /// What changes at the break.
        change: Change,
        /// How the break was dated, or `"none"` if no break was fitted. If you gave `at`, reading
        /// this field is an error.
        method: Option<FractionalUnitRootMethod> => "Method",
        /// The number of breaks fitted.
        count: usize,
        /// The date of the last observation before each break; for `"trimmed"`, the middle of the
        /// observations cut out.
        dates: Vec<Date> as BreakDates => "Breaks",
        /// The position of each break, which is the number of observations before it.
        positions: Vec<usize> as BreakPositions,
        /// Each position as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The p-value of the pre-test, if there was one.
        pretest_p_value: Option<f64> as AuxiliaryPValue => "Pre-test $p$-value",
        /// The autoregressive order.
        ar_order: usize,
        /// The moving-average order.
        ma_order: usize,
        /// The names of the ARMA coefficients, such as "AR(1)" and "MA(1)", autoregressive first.
        terms: Vec<Text> as Terms,
        /// The ARMA coefficients under the null: the φ of 1 − φ₁L − …, and then the θ of 1 + θ₁L +
        /// …, where L is the lag operator.
        coefficients: Vec<f64> as Coefficients,
        /// The coefficients' asymptotic standard errors under the null.
        std_errors: Vec<f64> as CoefficientStdErrors,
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
    /// Tests for a unit root against fractional integration, around a trend that may break.
    ///
    /// The null hypothesis is that the order of integration d is 1, and the break is allowed under
    /// both hypotheses. The series is detrended in levels and then differenced, and an ARMA model
    /// is fitted to the differences. The statistic is the standardised score Σ r(j)/j, where r(j)
    /// is the autocorrelation of the ARMA residuals at lag j.
    ///
    /// `method` says how an unknown break is dated. Chang and Perron recommend the defaults, which
    /// are `"trimmed"` and no pre-test for a break.
    ///
    /// - `"static"` dates it by least squares in levels.
    /// - `"trimmed"` does so too, and then cuts out the observations around that date, so that a
    ///   small error in it does no harm. The length of that cut is `window`, and not `trim`.
    /// - `"dynamic"` dates it by a regression of the series on its own lag, the broken trend, and a
    ///   dummy for the first observation after the break.
    /// - `"none"` fits no break. Use it for a shift in level alone, whose date cannot be estimated
    ///   consistently under a unit root. If you know the date of the shift, give `change: "level"`
    ///   and `at` instead.
    FRACTIONAL_UNIT_ROOT: fn fractional_unit_root([
        /// The series.
        y: VaryingSeries<'a>,
    ], UnitRootArgs {
        /// What changes: a trend's `"level"`, `"slope"` or `"both"` (Chang and Perron's models A1,
        /// A2 and A3), or the `"mean"` of a series without trend.
        change: Change = "\"slope\"",
        /// How the break is dated. `"none"` fits no break, and `trim` is then an error.
        method: FractionalUnitRootMethod = "\"trimmed\"",
        /// Known breaks, in place of an estimated one. Give the last observation before each: its
        /// date, its number (1 or more), or a fraction of the sample (below 1). Giving `method`,
        /// `window`, `trim` or `pretest` too is an error.
        at: Option<KnownDates>,
        /// The even number of observations that `"trimmed"` cuts out, half on each side of the
        /// break.
        window: usize = "6",
        /// The share of the sample at each end in which no break is sought. A value of 1 or more is
        /// a number of observations.
        trim: f64 = "0.15",
        /// The autoregressive order, or `"bic"` or `"aic"` to choose it. With
        /// `inference: "bootstrap"`, the default is `"aic"` and not 0.
        ar: ArOrder = "0",
        /// The highest autoregressive order that `"bic"` or `"aic"` may choose.
        max_ar: usize = "2",
        /// The moving-average order.
        ma: usize = "0",
        /// How the ARMA model is estimated. `"least_squares"` is conditional least squares.
        /// `"yule_walker"`, which needs `ar: 1` and `ma: 0`, takes the first autocorrelation as the
        /// coefficient, and reproduces the rejection rates in Chang and Perron's tables.
        ar_fit: ArFit = "\"least_squares\"",
        /// Whether to fit the break only if a pre-test finds a change of slope at 5%. The pre-test
        /// is the step `trend_break_test`, a sup-Wald test that does not need d to be known. It is
        /// an error if the model has no change of slope.
        pretest: bool = "false",
        /// `"less"` tests against d < 1, and `"greater"` against d > 1.
        alternative: Alternative = "\"less\"",
        /// The source of the p-value. `"bootstrap"` is a wild bootstrap, which keeps the size of
        /// the test right under autoregressive errors, under a changing variance and in short
        /// samples. It repeats the whole test on each draw, and makes `"aic"` the default of `ar`.
        inference: Inference = "\"asymptotic\"",
        /// The number of bootstrap draws.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> FractionalUnitRootRecord;
    // Unless `inference` is "asymptotic", the step draws random numbers and is slow enough to
    // cache.
    effects: [Bootstraps];
    cites: ["ChangPerron2017", "IaconeLeybourneTaylor2013"];
    example: r#"prices = sample_data("CPIAUCSL") |> window(@1969-01, @2007-12) |> log
test = prices |> fractional_unit_root(ar: 1, alternative: "two_sided")"#;
}

fn fractional_unit_root(
    call: &mut Call,
    args: UnitRootArgs,
) -> prepared!(VaryingSeries => FractionalUnitRootRecord) {
    // If the script gave no `ar`, a bootstrap lets AIC choose the order.
    let args = UnitRootArgs { ar: ar_order(call, args.ar, args.inference), ..args };
    refuse_unused(call, &args)?;
    // `reps` is `None` without a bootstrap, and it is then an error to give `reps` or `per`.
    let reps = bootstrap_reps(call, args.inference == Inference::Bootstrap, args.reps)?;
    let UnitRootArgs { change, method, alternative, .. } = args;
    let options = step_options!(
        FractionalUnitRootOptions::default(),
        change,
        method,
        at = call.positions(args.at.as_ref())?,
        window = args.window,
        trim = args.trim,
        ar = args.ar,
        max_ar = args.max_ar,
        ma = args.ma,
        ar_fit = args.ar_fit,
        pretest = args.pretest,
        alternative,
        inference = args.inference,
        reps = args.reps
    );
    // The p-value does not hold if more was removed from the series beforehand than the test's own
    // `terms`: a constant and, unless only a mean changes, a linear trend. `allowance.check` warns
    // of that, with the advice to test the original series in one of these two ways.
    let allowance = TrendAllowance {
        terms: 1 + change.degree(),
        for_trend: Some("with `change: \"slope\"`"),
        for_breaks: "here, which fits the break",
    };
    let plan = FractionalUnitRootPlan::new(call.n, &options)?;
    let is_date_estimated = args.at.is_none();
    // The second paper of `cites` is that of the pre-test.
    if !args.pretest {
        call.cite_only(&["ChangPerron2017"]);
    }
    // These lists are left empty if the script does not read them.
    let needs_dates = call.reads(&["dates", "fractions"]);
    let needs_terms = call.reads(&["terms", "coefficients"]);
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let test = plan.test(y.values(), call.bootstrap_seed())?;
        // An estimated break at the edge of the dates searched gets no warning. It suggests that
        // there is no break, and the test holds without one too.
        call.warn_all_but_edge(&with_remedy(&test.warnings, false));
        allowance.check(call, &y);
        call.check_data(|| {
            let p_value_at_trim = |trim| {
                let inference = Inference::Asymptotic;
                let wider = with_fields!(options.clone(), trim, inference);
                Ok(stats::fractional_unit_root(y.values(), &wider)?.p_value)
            };
            is_starred(test.p_value).then_some(())?;
            edge_that_matters(&test.warnings, test.p_value, p_value_at_trim).or_else(|| {
                let (deviations, count) = (plan.deviations(y.values()).ok()?, test.positions.len());
                OrderData::of_series(&y)
                    .with_breaks(&deviations, change, count, is_date_estimated)
                    .check_rejection(1.0, test.p_value, test.statistic)
            })
        });
        let method =
            if test.positions.is_empty() { FractionalUnitRootMethod::None } else { method };
        let dated = if needs_dates { &test.positions[..] } else { &[] };
        let (ar, ma) = if needs_terms { (&test.ar[..], &test.ma[..]) } else { Default::default() };
        Ok(FractionalUnitRootRecord {
            statistic: test.statistic,
            p_value: test.p_value,
            alternative,
            change,
            method: is_date_estimated.then_some(method),
            count: test.positions.len(),
            dates: dates_at(&y, dated),
            fractions: fractions_at(&y, dated),
            positions: test.positions,
            pretest_p_value: test.pretest_p_value,
            ar_order: test.ar.len(),
            ma_order: test.ma.len(),
            terms: arma_terms(ar.len(), ma.len()),
            coefficients: [ar, ma].concat(),
            std_errors: test.std_errors,
            inference: args.inference,
            reps,
            n: y.len(),
        })
    })
}

/// Fails if the script gave an argument that its other arguments make irrelevant.
fn refuse_unused(call: &Call, args: &UnitRootArgs) -> StepResult<()> {
    if args.at.is_some() {
        call.refuse(&["method", "window", "trim", "pretest"], "when `at` gives the break")?;
    }
    if args.method != FractionalUnitRootMethod::Trimmed {
        call.refuse(&["window"], "unless `method` is \"trimmed\"")?;
    }
    if args.method == FractionalUnitRootMethod::None {
        call.refuse(&["trim"], "when no break is fitted")?;
    }
    check_max_ar(call, args.ar)?;
    Ok(())
}
