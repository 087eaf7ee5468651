//! The steps `break_interval` and `break_date_test`, which give a confidence interval for, and a
//! test of, the break date that the step `regression_break` estimated. Both take that step's
//! result, a `FittedBreak`, which has the data, the options and the estimated position of one break
//! in the slopes of a regression. They pass it to `stats`, which by default bootstraps the
//! estimate. The *position* of a break is the number of observations before it. The errors may have
//! *long memory* (slowly decaying autocorrelation), which their order of fractional integration d
//! measures.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table. The effect `Random` gives the call a seed, into which
//! the interpreter mixes the argument `per`, such as an *axis* (a loop variable). `Slow` makes the
//! result worth caching. `power(a)` means ⌊n^a⌋ for n observations.
//!
//! Each step's function checks the options, and returns a closure that takes the data (the argument
//! in brackets), so that a simulation can reuse it for every sample. `check_data` runs a check that
//! may warn about the data, and that is normally skipped for simulated data.

use super::regression_break::FittedBreak;
use crate::stats::breaks::{check_date_inference, check_interval_coverage};
use crate::stats::tools::second_look::is_starred;
use crate::stats::{self, Bandwidth, BreakDateOptions, DateInference, Tails};
use crate::steps::prelude::*;

choice!(DateInference {
    "asymptotic" => Asymptotic,
    "percentile" => Percentile,
    "pivotal" => Pivotal,
    "prewhitened" => Prewhitened,
    "sieve" => Sieve,
});
choice!(Tails { "symmetric" => Symmetric, "equal" => Equal });

record! {
    DATE_INTERVAL: DateInterval("an interval for a break date", "Interval for the break date") {
        /// The estimated date, in a list.
        dates: Vec<Date> as BreakDates => "Break",
        /// The earliest date of the interval, in a list.
        lower: Vec<Date> as LowerBound => "From",
        /// The latest date of the interval, in a list.
        upper: Vec<Date> as UpperBound => "To",
        /// The confidence level.
        level: f64 as Coverage => "Level",
        /// The `inference` that was used.
        inference: DateInference => "Inference",
        /// The number of bootstrap draws.
        reps: Option<usize> => "Bootstrap draws",
        /// The number of observations.
        n: usize as SampleSize,
        /// The number of the observation at `lower`, in a list.
        lower_positions: Vec<usize>,
        /// The number of the observation at `upper`, in a list.
        upper_positions: Vec<usize>,
        /// For `"prewhitened"` and `"sieve"`, the estimated d of the errors, kept between 0 and 0.49.
        d: Option<f64>,
        /// For `"prewhitened"` and `"sieve"`, the number of frequencies in the estimate of d.
        bandwidth: Option<usize> as Bandwidth,
        /// For `"prewhitened"` and `"sieve"`, the number of lags in the filter of the residuals.
        lags: Option<usize> as Lags,
        /// For `"prewhitened"` and `"sieve"`, the filtered residuals that were resampled, which should
        /// look like white noise.
        innovations: Option<Series>,
    }
}

step! {
    /// A confidence interval for the date that `regression_break` found.
    ///
    /// The interval contains every date that `break_date_test` would not reject as the true one. It
    /// assumes that there is a break. If the break is small and the sample short, it contains the
    /// true date less often than it should.
    BREAK_INTERVAL: fn break_interval([
        /// The result of `regression_break`.
        fit: FittedBreak<'a>,
    ], IntervalArgs {
        /// The source of the distribution of the estimated date's error. `"asymptotic"` is its
        /// limit for a small break. `"percentile"` is a bootstrap that resamples the residuals'
        /// Fourier transform, and `"pivotal"` also scales the error by the size of the break.
        /// `"prewhitened"` and `"sieve"` are valid for a large break too. They filter the residuals
        /// into innovations and resample those, with a filter from the smoothed periodogram or from
        /// a fractional autoregression, respectively.
        inference: DateInference = "\"pivotal\"",
        /// The confidence level.
        level: f64 = "0.95",
        /// How a bootstrap treats dates too early and too late. `"symmetric"` compares absolute
        /// errors, which brings the coverage far closer to `level`. `"equal"` leaves (1 −
        /// `level`)/2 in each tail. `"asymptotic"` inference ignores it.
        tails: Tails = "\"symmetric\"",
        /// The number of bootstrap draws.
        reps: usize = "999",
        /// For `"prewhitened"` and `"sieve"`, the number of frequencies used to estimate the
        /// errors' order of integration d and to smooth the periodogram: a count, or `power(a)` for
        /// ⌊n^a⌋. `"auto"` is refused here.
        bandwidth: Bandwidth = "power(0.7)",
        /// For `"prewhitened"`, the lags of the filter, by default ⌊3n/bandwidth⌋ and at most n/4. For
        /// `"sieve"`, the order of the autoregression, by default the one that AIC picks.
        lags: Option<usize>,
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> DateInterval;
    effects: [Random, Slow];
    cites: ["Lazarova2006"];
    example: r#"x = arfima(300, d: 0.2)
y = x * step(300, at: 0.4) + arfima(300, d: 0.1)
interval = regression_break(y, x) |> break_interval(level: 0.9)"#;
}

fn break_interval(call: &mut Call, args: IntervalArgs) -> prepared!(FittedBreak => DateInterval) {
    let IntervalArgs { inference, level, tails, reps, bandwidth, lags, .. } = args;
    refuse_unused(call, inference)?;
    let options =
        step_options!(BreakDateOptions::default(), inference, tails, reps, bandwidth, lags);
    Ok(move |call: &mut Call, fit: FittedBreak| {
        let options = with_fields!(options.clone(), fit = fit.options.clone(), seed = call.seed());
        let interval = stats::break_interval(fit.y.values(), &fit.x, level, &options)?;
        call.warn_all(&interval.warnings);
        // An asymptotic or equal-tailed interval gets a warning that it covers too rarely.
        // Otherwise `fit.check` warns if the errors' variance is not constant.
        call.check_data(|| check_interval_coverage(&options).or_else(|| fit.check()));
        // This is the filter by which the prewhitened or the sieve bootstrap made the residuals
        // uncorrelated. Other kinds of inference have none.
        let filter = interval.whitening;
        Ok(DateInterval {
            dates: dates_at(fit.y, &[fit.position]),
            lower: dates_at(fit.y, &[interval.lower]),
            upper: dates_at(fit.y, &[interval.upper]),
            level,
            inference,
            reps: (inference != DateInference::Asymptotic).then_some(reps),
            n: fit.y.len(),
            lower_positions: vec![interval.lower],
            upper_positions: vec![interval.upper],
            d: filter.as_ref().map(|filter| filter.d),
            bandwidth: filter.as_ref().map(|filter| filter.bandwidth),
            lags: filter.as_ref().map(|filter| filter.lags),
            // The series is marked as the residuals of a model of the dynamics, so that later tests
            // of it can warn.
            innovations: filter.map(|filter| {
                fit.y.fit_component(
                    FitComponent::Residuals,
                    FittedModel::Dynamics,
                    filter.innovations,
                )
            }),
        })
    })
}

record! {
    DATE_TEST: DateTest("a test of a break date", "Test of the break date") {
        /// The date under the null hypothesis.
        at: Date => "Date tested",
        /// The estimated date, in a list.
        dates: Vec<Date> as BreakDates => "Estimated date",
        /// The estimated date less the date tested, in observations. The asymptotic and pivotal
        /// tests scale this difference by the size of the break.
        statistic: f64 as Statistic => "Statistic",
        /// The two-sided p-value.
        p_value: f64 as PValue => "$p$-value",
        /// The p-value of the percentile test on the same draws, if `inference` is `"pivotal"`.
        percentile_p_value: Option<f64> as AuxiliaryPValue,
        /// The `inference` that gave the p-value.
        inference: DateInference => "Inference",
        /// The number of bootstrap draws.
        reps: Option<usize> => "Bootstrap draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// For `"prewhitened"` and `"sieve"`, the number of frequencies in the estimate of the errors'
        /// d.
        bandwidth: Option<usize> as Bandwidth,
        /// For `"prewhitened"` and `"sieve"`, the number of lags in the filter of the residuals.
        lags: Option<usize> as Lags,
    }
}

step! {
    /// Tests whether the break that `regression_break` found lies at a given date.
    ///
    /// The date must come from outside the data, such as that of a change in policy. The test takes
    /// for granted that there is a break; `stability_test` tests whether there is one.
    BREAK_DATE_TEST: fn break_date_test([
        /// The result of `regression_break`.
        fit: FittedBreak<'a>,
    ], DateTestArgs {
        /// The last observation before the break under the null: its date, its number (1 or more),
        /// or a fraction of the sample (below 1). A list must have a single item.
        at: KnownDates,
        /// The source of the distribution of the estimated date's error. `"asymptotic"` is its
        /// limit for a small break. `"percentile"` is a bootstrap that resamples the residuals'
        /// Fourier transform, and `"pivotal"` also scales the error by the size of the break.
        /// `"prewhitened"` and `"sieve"` filter the residuals into innovations and resample those,
        /// with a filter from the smoothed periodogram or from a fractional autoregression,
        /// respectively.
        inference: DateInference = "\"pivotal\"",
        /// How a bootstrap treats dates too early and too late. `"symmetric"` compares absolute
        /// errors, and `"equal"` puts half the significance level in each tail. `"asymptotic"`
        /// inference ignores it.
        tails: Tails = "\"symmetric\"",
        /// The number of bootstrap draws.
        reps: usize = "999",
        /// For `"prewhitened"` and `"sieve"`, the number of frequencies used to estimate the
        /// errors' order of integration d and to smooth the periodogram: a count, or `power(a)` for
        /// ⌊n^a⌋. `"auto"` is refused here.
        bandwidth: Bandwidth = "power(0.7)",
        /// For `"prewhitened"`, the lags of the filter, by default ⌊3n/bandwidth⌋ and at most n/4.
        /// For `"sieve"`, the order of the autoregression, by default the one that AIC picks.
        lags: Option<usize>,
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> DateTest;
    effects: [Random, Slow];
    cites: ["Lazarova2006"];
    example: r#"x = arfima(300, d: 0.2)
y = x * step(300, at: 0.4) + arfima(300, d: 0.1)
test = regression_break(y, x) |> break_date_test(at: 0.5)"#;
}

fn break_date_test(call: &mut Call, args: DateTestArgs) -> prepared!(FittedBreak => DateTest) {
    let DateTestArgs { at, inference, tails, reps, bandwidth, lags, .. } = args;
    refuse_unused(call, inference)?;
    let Some(&[position]) = call.positions(Some(&at))?.as_deref() else {
        return Err(StepError::new("`at` must be one date, since the fit has one break").at("at"));
    };
    let options =
        step_options!(BreakDateOptions::default(), inference, tails, reps, bandwidth, lags);
    Ok(move |call: &mut Call, fit: FittedBreak| {
        let options = with_fields!(options.clone(), fit = fit.options.clone(), seed = call.seed());
        let test = stats::break_date_test(fit.y.values(), &fit.x, position, &options)?;
        call.warn_all(&test.warnings);
        call.check_data(|| {
            // `fit.check` warns of a changing variance, which matters only if the test rejects at
            // 10% (`is_starred`).
            let variance_warning = || fit.check().filter(|_| is_starred(test.p_value));
            // This warns if a kind of test that rejects too often did reject, and the default kind
            // clearly does not.
            check_date_inference(fit.y.values(), &fit.x, position, &options, test.p_value)
                .or_else(variance_warning)
        });
        Ok(DateTest {
            at: fit.y.date(position - 1),
            dates: dates_at(fit.y, &[fit.position]),
            statistic: test.statistic,
            p_value: test.p_value,
            percentile_p_value: test.percentile_p_value,
            inference,
            reps: (inference != DateInference::Asymptotic).then_some(reps),
            n: fit.y.len(),
            bandwidth: test.whitening.as_ref().map(|filter| filter.bandwidth),
            lags: test.whitening.map(|filter| filter.lags),
        })
    })
}

/// Fails if the script gave `reps`, `bandwidth` or `lags`, and this kind of inference would ignore
/// it.
fn refuse_unused(call: &Call, inference: DateInference) -> StepResult<()> {
    if inference == DateInference::Asymptotic {
        call.refuse(&["reps"], "on asymptotic inference")?;
    }
    if matches!(inference, DateInference::Prewhitened | DateInference::Sieve) {
        return Ok(());
    }
    call.refuse(&["bandwidth", "lags"], "unless `inference` is \"prewhitened\" or \"sieve\"")
}
