//! The step `lobato_robinson`, a semiparametric test of the order of integration d from the lowest
//! frequencies of the periodogram. A series is I(d) if it has short memory once it is differenced d
//! times, which may be a fraction. The series may be the residuals of a *fit* (an estimated model)
//! with breaks, from the step `breaks`. A bootstrap must then repeat that fit on each draw, and
//! [`EarlierBreakSearch`] recovers how it was made.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.
//!
//! The step's function runs once for the options and the sample size. It returns a closure that
//! takes the data (the arguments in brackets), which a simulation reuses for every sample.
//! A *plan* holds the work that depends only on the options and that size, `call.n`. `check_data`
//! runs a check of the method's assumptions and records its warning, but not in a simulation.
//! `check_design` does the same for a check of the set-up, which a simulation runs once.
//!
//! A `SeriesOrFit` holds the `series` to test and, if the script passed a fit, that `fit`. A series
//! of residuals also records the kind of model that was removed, which `removed_model` gives.

use crate::stats::memory::{FittedBreaks, LobatoRobinsonPlan};
use crate::stats::{
    Alternative, Bandwidth, BreakCount, BreaksOptions, Change, Inference, LobatoRobinsonOptions,
};
use crate::steps::breaks::options_of_break_fit;
use crate::steps::order_verdict::{OrderData, with_remedy};
use crate::steps::origin::{check_spectral, fitted_series_warning};
use crate::steps::prelude::*;
use crate::steps::regressors::bootstrap_reps;

record! {
    LOBATO_ROBINSON_TEST: LobatoRobinsonTest("a Lobato–Robinson test", "Lobato–Robinson test") {
        /// The t statistic: standard normal under the null, and large when d exceeds `d0`.
        statistic: f64 as Statistic => "$t$ statistic",
        /// The p-value.
        p_value: f64 as PValue => "$p$-value",
        /// The LM statistic, which is the square of t.
        lm: f64,
        /// The order of integration under the null hypothesis.
        d0: f64 => "$d_0$",
        /// The side of `d0` on which the test rejects.
        #[note(notes::one_sided_in_d)]
        alternative: Alternative as Alternative => "Alternative",
        /// The number of frequencies used.
        bandwidth: usize as Bandwidth => "Bandwidth",
        /// The `inference` that gave the p-value.
        #[note(notes::bootstrap_p_value)]
        inference: Inference,
        /// The number of draws, if the p-value is from a bootstrap.
        reps: Option<usize> => "Bootstrap draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Tests the order of integration of a stationary series, with no model of its short-run
    /// dynamics.
    ///
    /// The test asks whether the periodogram has the slope of an I(`d0`) series at the lowest
    /// frequencies. A shift in the mean looks like long memory there, so to allow for shifts, pass
    /// the result of `breaks`, the step that estimates them. The test then uses its residuals, and
    /// the statistic stays standard normal whether or not the shifts are real.
    LOBATO_ROBINSON: fn lobato_robinson([
        /// A series, or a fit whose residuals are tested.
        y: SeriesOrFit<'a>,
    ], LobatoRobinsonArgs {
        /// The order of integration under the null hypothesis, between −0.5 and 0.5.
        d0: f64 = "0",
        /// The number of frequencies: a count, `power(a)` for ⌊n^a⌋, or `"auto"`, which uses fewer
        /// when the series is more autocorrelated.
        bandwidth: Bandwidth = "power(0.65)",
        /// `"greater"` tests against d > `d0`, and `"less"` against d < `d0`.
        alternative: Alternative = "\"two_sided\"",
        /// The source of the p-value. `"bootstrap"` is a wild bootstrap, which allows for
        /// autoregressive errors and a changing variance. If `y` is a result of `breaks`, it dates
        /// the breaks again in each draw. Any other fit is an error with it, unless the fit is only
        /// a mean or a linear trend.
        inference: Inference = "\"asymptotic\"",
        /// The number of bootstrap draws.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> LobatoRobinsonTest;
    effects: [Bootstraps];
    cites: ["LobatoRobinson1998", "IaconeNielsenTaylor2022"];
    example: r#"flow = sample_data("Nile")
ignoring_the_break = flow |> lobato_robinson(alternative: "greater")
allowing_for_it = flow |> breaks |> lobato_robinson(alternative: "greater")"#;
}

fn lobato_robinson(
    call: &mut Call,
    args: LobatoRobinsonArgs,
) -> prepared!(SeriesOrFit => LobatoRobinsonTest) {
    let LobatoRobinsonArgs { d0, bandwidth, alternative, inference, .. } = args;
    // Without a bootstrap this is `None`, and the arguments `reps` and `per` are refused.
    let reps = bootstrap_reps(call, inference == Inference::Bootstrap, args.reps)?;
    let options = step_options!(
        LobatoRobinsonOptions::default(),
        d0,
        bandwidth,
        alternative,
        inference,
        reps = args.reps
    );
    let plan = LobatoRobinsonPlan::new(call.n, &options)?;
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        let values = y.values()?;
        // The series keeps its periodogram, so that several tests of it compute that only once.
        let mut test =
            plan.apply(values, &y.series.periodogram(|values| plan.periodogram(values))?)?;
        if reps.is_some() {
            let search = EarlierBreakSearch::of(y).ok_or_else(|| {
                StepError::new("the bootstrap cannot repeat the fit that left this series")
                    .hint("pass the original series, or the result of `breaks` itself")
                    .at("y")
            })?;
            test.p_value = plan.bootstrap(values, search.fitted(), test.statistic, call.seed())?;
        }
        call.warnings.extend(with_remedy(&test.warnings, false));
        EarlierBreakSearch::check_origin(call, y);
        call.check_data(|| OrderData::of(y).check_rejection(d0, test.p_value, test.statistic));
        Ok(LobatoRobinsonTest {
            statistic: test.statistic,
            p_value: test.p_value,
            lm: test.statistic * test.statistic,
            d0,
            alternative,
            bandwidth: test.bandwidth,
            inference,
            reps,
            n: y.series.len(),
        })
    })
}

/// The fit whose residuals are being tested: its options and its fitted values. It holds `None` if
/// nothing but a mean was removed from the series.
pub(super) struct EarlierBreakSearch<'a>(Option<(BreaksOptions, &'a [f64])>);

impl<'a> EarlierBreakSearch<'a> {
    /// Finds out how `y` was fitted. The result is `None` if that fit cannot be repeated.
    fn of(y: SeriesOrFit<'a>) -> Option<Self> {
        // Only a result of the step `breaks` has such options.
        if let Some(fit) = y.fit
            && let Some(options) = options_of_break_fit(fit)
        {
            return Some(Self(Some((options, fit.series_of(FieldRole::Fitted)?.values()))));
        }
        // Removing a linear trend, which has two terms, is a search for no breaks in its slope.
        let line = with_fields!(
            BreaksOptions::default(),
            change = Change::Slope,
            count = BreakCount::Exactly(0)
        );
        // `Polynomial(k)` has k terms. A fit without a break needs no fitted values.
        match y.series.removed_model() {
            None | Some(FittedModel::Polynomial(..=1)) => Some(Self(None)),
            Some(FittedModel::Polynomial(2)) => Some(Self(Some((line, &[])))),
            Some(_) => None,
        }
    }

    /// The options and the fitted values, in the form that `stats` takes.
    fn fitted(&self) -> Option<FittedBreaks<'_>> {
        self.0.as_ref().map(|(options, fitted)| (options, *fitted))
    }

    /// Warns if `y` is the residuals of a model of its dynamics (`check_spectral`), or of a search
    /// for breaks that cannot be repeated because the script passed the residuals and not the fit.
    pub(super) fn check_origin(call: &mut Call, y: SeriesOrFit) {
        check_spectral(call, y.series);
        let has_unknown_breaks = || {
            y.series.removed_model() == Some(FittedModel::Breaks)
                && EarlierBreakSearch::of(y).is_none()
        };
        call.check_design(|| {
            has_unknown_breaks().then(|| {
                fitted_series_warning(
                    FittedModel::Breaks,
                    Some("by passing the result of `breaks` itself"),
                )
            })
        });
    }
}
