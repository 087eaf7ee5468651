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
//! Calibrated inference dates the break again with errors that are drawn from a fitted model.

use super::regression_break::FittedBreak;
use crate::diagnostics::thresholds::{NONSTATIONARY_ORDER, TOO_NARROW};
use crate::diagnostics::{self, Null, NullModel};
use crate::stats::breaks::DateRefit;
use crate::stats::numeric::{centered, dot, mean, sum_of_squares};
use crate::stats::{self, Alternative, Bandwidth, BreakDateOptions, DateInference, Tails, Warning};
use crate::steps::call::CheckLevel;
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, USE_CALIBRATED, Verdict, check_with, seasons_of};

choice!(enum DateSource {
    "asymptotic" => Asymptotic,
    "percentile" => Percentile,
    "pivotal" => Pivotal,
    "prewhitened" => Prewhitened,
    "sieve" => Sieve,
    "calibrated" => Calibrated,
});
choice!(Tails { "symmetric" => Symmetric, "equal" => Equal });

impl DateSource {
    /// The inference to ask of `stats`. Calibrated inference replaces the asymptotic.
    fn inference(self) -> DateInference {
        match self {
            Self::Percentile => DateInference::Percentile,
            Self::Pivotal => DateInference::Pivotal,
            Self::Prewhitened => DateInference::Prewhitened,
            Self::Sieve => DateInference::Sieve,
            Self::Asymptotic | Self::Calibrated => DateInference::Asymptotic,
        }
    }
}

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
        inference: DateSource => "Inference",
        /// For calibrated inference, the model that was fitted to the residuals.
        model: Option<Text> => "Model of the errors",
        /// The number of draws of a bootstrap or of calibrated inference.
        reps: Option<usize> => "Bootstrap draws",
        /// The number of observations.
        n: usize as SampleSize,
        /// The number of the observation at `lower`, in a list.
        lower_positions: Vec<usize>,
        /// The number of the observation at `upper`, in a list.
        upper_positions: Vec<usize>,
        /// For `"prewhitened"` and `"sieve"`, the estimated d of the errors, kept between 0 and
        /// 0.49.
        d: Option<f64>,
        /// For `"prewhitened"` and `"sieve"`, the number of frequencies in the estimate of d.
        bandwidth: Option<usize> as Bandwidth,
        /// For `"prewhitened"` and `"sieve"`, the number of lags in the filter of the residuals.
        lags: Option<usize> as Lags,
        /// For `"prewhitened"` and `"sieve"`, the filtered residuals that were resampled, which
        /// should look like white noise.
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
        /// a fractional autoregression, respectively. `"calibrated"` is like `"pivotal"`, with
        /// errors drawn from a model that also has the seasons and changing variance of the
        /// residuals.
        inference: DateSource = "\"pivotal\"",
        /// The confidence level.
        level: f64 = "0.95",
        /// How a bootstrap treats dates too early and too late. `"symmetric"` compares absolute
        /// errors, which brings the coverage far closer to `level`. `"equal"` leaves (1 −
        /// `level`)/2 in each tail. `"asymptotic"` and `"calibrated"` inference ignore it.
        tails: Tails = "\"symmetric\"",
        /// The number of draws.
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
    }) -> DateInterval;
    effects: [Random, Slow];
    cites: ["Lazarova2006"];
    example: r#"x = arfima(300, d: 0.2)
y = x * step(300, at: 0.4) + arfima(300, d: 0.1)
interval = regression_break(y, x) |> break_interval(level: 0.9)"#;
}

fn break_interval(call: &mut Call, args: IntervalArgs) -> prepared!(FittedBreak => DateInterval) {
    let IntervalArgs { inference, level, tails, reps, bandwidth, lags, .. } = args;
    let options = date_options(call, inference, tails, reps, bandwidth, lags)?;
    Ok(move |call: &mut Call, fit: FittedBreak| {
        let options = with_fields!(options.clone(), fit = fit.options.clone(), seed = call.seed());
        let mut interval = stats::break_interval(fit.y.values(), &fit.x, level, &options)?;
        let mut model = None;
        if inference == DateSource::Calibrated {
            let errors = error_model(&fit)?;
            [interval.lower, interval.upper] =
                calibrated_interval(&fit, &errors, level, reps, call.seed())?;
            model = Some(Text::plain(errors.to_string()));
            if interval.lower == 1 || interval.upper + 1 == fit.y.len() {
                call.warnings.push(stats::breaks::cut_interval_warning());
            }
        } else {
            call.warn_all(&interval.warnings);
            call.check_data(|| doubt(&fit, inference, tails));
        }
        // This is the filter by which the prewhitened or the sieve bootstrap made the residuals
        // uncorrelated. Other kinds of inference have none.
        let filter = interval.whitening;
        Ok(DateInterval {
            dates: dates_at(fit.y, &[fit.position]),
            lower: dates_at(fit.y, &[interval.lower]),
            upper: dates_at(fit.y, &[interval.upper]),
            level,
            inference,
            model,
            reps: (inference != DateSource::Asymptotic).then_some(reps),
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
        /// The estimated date less the date tested, in observations. The asymptotic, pivotal and
        /// calibrated tests scale this difference by the size of the break.
        statistic: f64 as Statistic => "Statistic",
        /// The two-sided p-value.
        p_value: f64 as PValue => "$p$-value",
        /// The p-value of the percentile test on the same draws, if `inference` is `"pivotal"`.
        percentile_p_value: Option<f64> as AuxiliaryPValue,
        /// The `inference` that gave the p-value.
        #[note(bootstrap_note)]
        inference: DateSource => "Inference",
        /// For a calibrated p-value, the model that was fitted to the residuals.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// The number of draws of a bootstrap or of a calibrated p-value.
        reps: Option<usize> => "Bootstrap draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// For `"prewhitened"` and `"sieve"`, the number of frequencies in the estimate of the
        /// errors' d.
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
        /// respectively. `"calibrated"` is like `"pivotal"`, with errors drawn from a model that
        /// also has the seasons and changing variance of the residuals.
        inference: DateSource = "\"pivotal\"",
        /// How a bootstrap treats dates too early and too late. `"symmetric"` compares absolute
        /// errors, and `"equal"` puts half the significance level in each tail. `"asymptotic"` and
        /// `"calibrated"` inference ignore it.
        tails: Tails = "\"symmetric\"",
        /// The number of draws.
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
    let options = date_options(call, inference, tails, reps, bandwidth, lags)?;
    let Some(&[position]) = call.positions(Some(&at))?.as_deref() else {
        return Err(StepError::new("`at` must be one date, since the fit has one break").at("at"));
    };
    Ok(move |call: &mut Call, fit: FittedBreak| {
        let options = with_fields!(options.clone(), fit = fit.options.clone(), seed = call.seed());
        let test = stats::break_date_test(fit.y.values(), &fit.x, position, &options)?;
        call.warn_all(&test.warnings);
        // Calibration compares the sizes of scaled statistics, whatever the call itself reports.
        let calibrated_reps = (inference == DateSource::Calibrated).then_some(reps);
        let (mut p_value, mut model) = (test.p_value, None);
        let is_doubtful = || {
            call.check_level == CheckLevel::Full
                && diagnostics::is_starred(test.p_value)
                && doubt(&fit, inference, tails).is_some()
        };
        if calibrated_reps.is_some() || is_doubtful() {
            let refit = DateRefit::new(fit.y.values(), &fit.x, &fit.options)?;
            let verdict = Verdict::upper_tail(
                refit.statistic(position).abs(),
                p_value,
                [],
                Caution::Asymptotics,
            );
            let judged = verdict.judge(call, calibrated_reps, || {
                let cause = match coverage_warning(inference, tails) {
                    Some(_) => (Caution::Asymptotics, "a kind of test that rejects too often"),
                    None => (Caution::ChangingVariance, "a variance that is not constant"),
                };
                let redraws = Redraws::new(error_model(&fit)?, |errors, draw| {
                    Ok(refit.statistic_with_errors(errors.draw(draw))?.abs())
                });
                Ok(redraws.blaming(Some((cause.0, cause.1.to_owned()))))
            })?;
            (p_value, model) = (judged.p_value, judged.model);
        }
        Ok(DateTest {
            at: fit.y.date(position - 1),
            dates: dates_at(fit.y, &[fit.position]),
            statistic: test.statistic,
            p_value,
            percentile_p_value: test.percentile_p_value,
            inference,
            model,
            reps: (inference != DateSource::Asymptotic).then_some(reps),
            n: fit.y.len(),
            bandwidth: test.whitening.as_ref().map(|filter| filter.bandwidth),
            lags: test.whitening.map(|filter| filter.lags),
        })
    })
}

/// The note under the table of a test whose p-value came from any of the bootstraps.
fn bootstrap_note(inference: &Value) -> Option<ResultNote> {
    let is = |source: DateSource| inference.same(&source.into_value());
    if is(DateSource::Asymptotic) || is(DateSource::Calibrated) {
        return None;
    }
    notes::bootstrap_p_value(&stats::Inference::Bootstrap.into_value())
}

/// Returns the first reason to doubt this kind of `inference` on the date of `fit`.
fn doubt(fit: &FittedBreak, inference: DateSource, tails: Tails) -> Option<Warning> {
    check_with(diagnostics::check_sample_size(fit.y.len()), |()| {
        coverage_warning(inference, tails).or_else(|| variance_warning(fit))
    })
}

/// Fits a model of stationary errors, which may have long memory, to the residuals of `fit`.
fn error_model(fit: &FittedBreak) -> stats::Result<NullModel> {
    let null = Null::Fractional { lowest: 0.0, highest: NONSTATIONARY_ORDER };
    NullModel::fit(fit.residuals.values(), null, seasons_of(fit.y), None)
}

/// Returns the first and the last position that the calibrated test does not reject, with `reps`
/// draws from the model of the `errors`.
fn calibrated_interval(
    fit: &FittedBreak,
    errors: &NullModel,
    level: f64,
    reps: usize,
    seed: u64,
) -> StepResult<[usize; 2]> {
    let size = stats::breaks::interval_size(level, Tails::Symmetric, Some(reps))?;
    let refit = DateRefit::new(fit.y.values(), &fit.x, &fit.options)?;
    let of_draw = |draw| Ok(refit.statistic_with_errors(errors.draw(draw))?.abs());
    let calibration = diagnostics::calibrate(reps, seed, &of_draw)?;
    let is_kept = |&position: &usize| {
        calibration.p_value(refit.statistic(position).abs(), Alternative::Greater) > size
    };
    let lower = (1..fit.position).rev().take_while(is_kept).last();
    let upper = (fit.position + 1..fit.y.len()).take_while(is_kept).last();
    Ok([lower, upper].map(|end| end.unwrap_or(fit.position)))
}

/// A warning if this kind of inference is known from simulations to miss the true date too often.
fn coverage_warning(inference: DateSource, tails: Tails) -> Option<Warning> {
    let message =
        "an asymptotic or equal-tailed interval for the date covers less often than it says";
    (inference == DateSource::Asymptotic || tails == Tails::Equal)
        .then(|| Warning::new(Caution::Asymptotics, message).hint(USE_CALIBRATED))
}

/// A warning if, in either regime, the errors are much larger where a regressor is far from its
/// mean than they are on average. Only calibrated inference on the date allows for that.
fn variance_warning(fit: &FittedBreak) -> Option<Warning> {
    let squares = |values: &[f64]| values.iter().map(|value| value * value).collect::<Vec<_>>();
    let errors = squares(fit.residuals.values());
    let in_worse_regime = |regressor: &&[f64]| {
        let deviations = centered(regressor);
        let weighted_variance = |regime: std::ops::Range<usize>| {
            let deviations = &deviations[regime.clone()];
            dot(&squares(deviations), &errors[regime]) / sum_of_squares(deviations)
        };
        weighted_variance(0..fit.position).max(weighted_variance(fit.position..errors.len()))
    };
    let factor = (fit.x.iter().map(in_worse_regime).fold(0.0, f64::max) / mean(&errors)).sqrt();
    (factor > TOO_NARROW).then(|| {
        let message = format!(
            "the variance of the errors is not constant: in one regime, those that date the break \
             are about {factor:.1} times as large as the theory takes them to be"
        );
        Warning::new(Caution::ChangingVariance, message).hint(USE_CALIBRATED)
    })
}

/// Makes the options from a step's arguments. Fails if the script gave `reps`, `bandwidth` or `lags`,
/// and this kind of `inference` would ignore it.
fn date_options(
    call: &Call,
    inference: DateSource,
    tails: Tails,
    reps: usize,
    bandwidth: Bandwidth,
    lags: Option<usize>,
) -> StepResult<BreakDateOptions> {
    if inference == DateSource::Asymptotic {
        call.refuse(&["reps"], "on asymptotic inference")?;
    }
    if !matches!(inference, DateSource::Prewhitened | DateSource::Sieve) {
        call.refuse(&["bandwidth", "lags"], "unless `inference` is \"prewhitened\" or \"sieve\"")?;
    }
    let inference = inference.inference();
    Ok(step_options!(BreakDateOptions::default(), inference, tails, reps, bandwidth, lags))
}
