//! The warnings of the step `memory` about a semiparametric estimate of the order of integration d,
//! which comes from the lowest frequencies of the periodogram. The *bandwidth* is their number.
//!
//! The main check, for short-run dynamics and seasons, is the one that all intervals for d share.
//! The others concern these estimators alone. A *plan* is an estimator prepared for one sample
//! size.

use crate::diagnostics::OrderInterval;
use crate::diagnostics::thresholds::{DECISIVE_SHIFT, FAR_TOO_NARROW};
use crate::stats::memory::MemoryPlan;
use crate::stats::{
    self, Bandwidth, BreakCount, BreaksOptions, Change, IntervalRule, MemoryMethod, MemoryOptions,
    Origin, Warning,
};
use crate::steps::order_verdict::OrderData;
use crate::steps::origin::fitted_series_warning;
use crate::steps::prelude::*;

/// Returns the first reason to doubt `fit`, the estimate for `y` by this `plan` with these
/// `options`.
pub(super) fn estimate_warning(
    y: SeriesOrFit,
    plan: &MemoryPlan,
    options: &MemoryOptions,
    fit: &stats::Memory,
) -> Option<Warning> {
    // Fitting breaks lowers an estimate, so one below a whole number is suspect.
    (unknown_breaks_warning(y).filter(|_| fit.upper < fit.estimate.round()))
        .or_else(|| first_observation_warning(y.series, options, fit))
        .or_else(|| interval_warning(y, plan, options, fit))
        .or_else(|| few_frequencies_warning(y.series, options, fit))
}

/// A warning if `y` is the residuals of a fit with breaks, without that fit. No check can then ask
/// whether the breaks are real.
pub(super) fn unknown_breaks_warning(y: SeriesOrFit) -> Option<Warning> {
    (y.fit.is_none() && y.series.removed_model() == Some(FittedModel::Breaks)).then(|| {
        fitted_series_warning(FittedModel::Breaks, Some("by passing the result of `breaks` itself"))
    })
}

/// A warning if the asymptotic interval of `fit` is far narrower than the small-sample one.
fn few_frequencies_warning(
    y: &Series,
    options: &MemoryOptions,
    fit: &stats::Memory,
) -> Option<Warning> {
    let small_sample = with_fields!(options.clone(), interval = IntervalRule::SmallSample);
    let stats::Memory { lower, upper, std_error, bandwidth, .. } =
        (small_sample != *options).then(|| stats::memory(y.values(), &small_sample))?.ok()?;
    (std_error > FAR_TOO_NARROW * fit.std_error).then(|| {
        let message = format!(
            "the interval is too narrow for {bandwidth} frequencies, which allow d from {lower:.2} to {upper:.2}"
        );
        Warning::new(Caution::Asymptotics, message).hint("use `interval: \"small_sample\"`")
    })
}

/// A warning if the estimate `fit` changes much when the series `y` starts a little later. Above
/// d = ½, two of the estimators measure the series from its first observation, which may be noisy.
fn first_observation_warning(
    y: &Series,
    options: &MemoryOptions,
    fit: &stats::Memory,
) -> Option<Warning> {
    /// The numbers of observations that are dropped. The median of the three estimates is used,
    /// since any later first observation may be noisy too.
    const DROPPED: [usize; 3] = [1, 2, 4];
    let uses_first = match options.method {
        MemoryMethod::TwoStep => fit.estimate > 0.5,
        MemoryMethod::Exact => options.origin == Origin::First,
        _ => false,
    };
    let options = with_fields!(options.clone(), bandwidth = Bandwidth::Count(fit.bandwidth));
    let later =
        |dropped: usize| Some(stats::memory(y.values().get(dropped..)?, &options).ok()?.estimate);
    let mut estimates: Vec<f64> =
        uses_first.then(|| DROPPED.into_iter().map(later).collect::<Option<_>>())??;
    stats::numeric::sort_ascending(&mut estimates);
    let (estimate, median) = (fit.estimate, estimates[1]);
    ((estimate - median).abs() > DECISIVE_SHIFT * (fit.upper - fit.lower) / 2.0).then(|| {
        let message = format!(
            "the estimate of d, {estimate:.2}, hangs on the first observation, at {}: from a \
             slightly later start it is {median:.2}",
            y.date(0)
        );
        let hint =
            "use `memory(y, method: \"profile\")`, which gives that observation no special weight";
        Warning::new(Caution::Asymptotics, message).hint(hint).of_estimate()
    })
}

/// A warning if short-run dynamics, seasons or a changing variance put the interval of `fit` in
/// doubt.
fn interval_warning(
    y: SeriesOrFit,
    plan: &MemoryPlan,
    options: &MemoryOptions,
    fit: &stats::Memory,
) -> Option<Warning> {
    use MemoryMethod::{Adaptive, LevelShifts, Noise, Trimmed};
    let (analysed, mut data) = (y.series.values(), OrderData::of(y));
    if matches!(options.method, LevelShifts | Trimmed | Adaptive) && y.fit.is_none() {
        // These estimators allow for shifts in the level, so the models that judge them must too.
        let search = with_fields!(BreaksOptions::default(), count = BreakCount::Bic);
        if let Ok(shifts) = stats::breaks(analysed, &search) {
            data = data.with_breaks(&shifts.residuals, Change::Mean, shifts.positions.len(), true);
        }
    }
    data.without_curve(options.degree).check_interval(&OrderInterval {
        lower: fit.lower,
        upper: fit.upper,
        analysed,
        middle_for: &|values| plan.apply(values).ok().map(|fit| fit.lower.midpoint(fit.upper)),
        // Added noise looks like a negative moving average.
        allows_for: &|model| {
            options.method == Noise && model.is_within(0, 1) && model.ma.iter().all(|&ma| ma < 0.0)
        },
    })
}
