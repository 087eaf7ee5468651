//! The step `memory`, which estimates the order of integration d: the number of times, perhaps a
//! fraction, that a series must be differenced to have short memory. It has nine semiparametric
//! estimators, which use only the lowest frequencies of the periodogram. The *bandwidth* is the
//! number of those, and `Power(a)` stands for ⌊n^a⌋ with n observations.
//! `stats::memory::MemoryPlan` does the estimation. This file adjusts the defaults to the
//! estimator, and cites its paper. `profile.rs` has the one method that compares models instead.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.
//!
//! The step's function runs once for the options and the sample size. It returns a closure that
//! takes the data (the arguments in brackets), which a simulation reuses for every sample.
//! A *plan* holds the work that depends only on the options and that size, `call.n`. `check_data`
//! runs a check of the method's assumptions and records its warning, but not in a simulation.
//! `choice!` gives the words by which a script names the variants of an enum.

use super::estimate_checks::{estimate_warning, unknown_breaks_warning};
use super::profile::profile_estimate;
use crate::stats::memory::MemoryPlan;
use crate::stats::{self, Bandwidth, IntervalRule, MemoryMethod, MemoryOptions, Origin};
use crate::steps::order_verdict::with_remedy;
use crate::steps::origin::check_spectral;
use crate::steps::prelude::*;

choice!(enum EstimatorChoice {
    "two_step" => TwoStep,
    "local_whittle" => LocalWhittle,
    "exact" => Exact,
    "extended" => Extended,
    "gph" => Gph,
    "level_shifts" => LevelShifts,
    "trimmed" => Trimmed,
    "adaptive" => Adaptive,
    "noise" => Noise,
    "profile" => Profile,
});

impl EstimatorChoice {
    /// The semiparametric estimator of this name, and the key of its paper in the bibliography.
    fn semiparametric(self) -> Option<(MemoryMethod, &'static str)> {
        Some(match self {
            Self::TwoStep => (MemoryMethod::TwoStep, "Shimotsu2010"),
            Self::LocalWhittle => (MemoryMethod::LocalWhittle, "Robinson1995"),
            Self::Exact => (MemoryMethod::Exact, "ShimotsuPhillips2005"),
            Self::Extended => (MemoryMethod::Extended, "AbadirDistasoGiraitis2007"),
            Self::Gph => (MemoryMethod::Gph, "GewekePorterHudak1983"),
            Self::LevelShifts => (MemoryMethod::LevelShifts, "HouPerron2014"),
            Self::Trimmed => (MemoryMethod::Trimmed, "McCloskeyPerron2013"),
            Self::Adaptive => (MemoryMethod::Adaptive, "McCloskeyPerron2013"),
            Self::Noise => (MemoryMethod::Noise, "HurvichMoulinesSoulier2005"),
            Self::Profile => return None,
        })
    }
}

choice!(IntervalRule { "asymptotic" => Asymptotic, "small_sample" => SmallSample });
choice!(Origin { "mean" => Mean, "first" => First, "zero" => Zero });

record! {
    MEMORY_ESTIMATE: MemoryEstimate("an estimate of d", "Estimate of $d$") {
        /// The estimate of d.
        estimate: f64 as Estimate => "$\\hat d$",
        /// The standard error: by default 1/(2√m) with m frequencies, for `"two_step"`,
        /// `"extended"`, `"local_whittle"` and `"exact"`. If the interval is not symmetric, it is
        /// max(`estimate` − `lower`, `upper` − `estimate`)/z, where z is the normal critical value
        /// for `level`.
        std_error: f64 as StdError => "Standard error",
        /// The lower end of the confidence interval.
        lower: f64 as LowerBound => "Lower bound",
        /// The upper end of the interval.
        upper: f64 as UpperBound => "Upper bound",
        /// The coverage of the interval.
        level: f64 as Coverage => "Level",
        /// The estimator.
        method: EstimatorChoice => "Method",
        /// For `"profile"`, the model of the short-run dynamics that fits best.
        #[note(profile_note)]
        model: Option<Text> => "Best model",
        /// The number of frequencies used, unless the method is `"profile"`, which uses all.
        bandwidth: Option<usize> as Bandwidth => "Bandwidth",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

/// The note under a table for an estimate by the method `"profile"`, which alone names a `model`.
fn profile_note(model: &Value) -> Option<ResultNote> {
    matches!(model, Value::Text(_)).then_some(ResultNote {
        topic: NoteTopic::Estimation,
        sentence: "The profile interval holds each $d$ at which some short-run model has an AIC near the lowest.",
    })
}

step! {
    /// Estimates the order of integration d, from the lowest frequencies or by comparing models.
    ///
    /// `method` chooses the estimator. The first four below are variants of local Whittle, and
    /// search for d from −1 to 2.5.
    ///
    /// - `"two_step"`, the default, is two-step exact local Whittle (Shimotsu). It suits stationary
    ///   and nonstationary series alike.
    /// - `"extended"` (Abadir, Distaso and Giraitis) suits both kinds too.
    /// - `"local_whittle"` (Robinson) needs d below 0.75.
    /// - `"exact"` (Shimotsu and Phillips) needs the level from which the series starts, `origin`.
    /// - `"gph"` is the log-periodogram regression of Geweke and Porter-Hudak, and needs d below
    ///   0.75.
    ///
    /// Shifts in the level raise all those estimates, and added noise lowers them. For a stationary
    /// series, `"level_shifts"` (Hou and Perron), `"trimmed"` and `"adaptive"` (McCloskey and
    /// Perron) are robust to level shifts, and `"noise"` (Hurvich, Moulines and Soulier) is robust
    /// to noise. `"trimmed"` and `"adaptive"` have the default `bandwidth: power(0.8)`.
    /// `"level_shifts"` and `"noise"` have the default `interval: "small_sample"`, which for them
    /// contains the values of d that a likelihood ratio test does not reject.
    ///
    /// All of those are biased by short-run dynamics and seasons. `"profile"` allows for both. At
    /// each d from −0.5 to 2 it chooses the best of a family of short-run models by AIC, on all
    /// frequencies, and its interval holds every d whose best model fits nearly as well as the best
    /// of all. That interval is much wider than the others, and is the one to report if they warn.
    /// It is fracpipe's own procedure, with no published theory, and its coverage is measured by
    /// simulation. It takes no `bandwidth`, `origin` or `interval`.
    MEMORY: fn memory([
        /// A series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
    ], MemoryArgs {
        /// The estimator.
        method: EstimatorChoice = "\"two_step\"",
        /// The number of frequencies: a count, `power(a)` for ⌊n^a⌋, or `"auto"`, which uses fewer
        /// when the series is more autocorrelated after differencing by a first estimate of d.
        bandwidth: Bandwidth = "power(0.65)",
        /// The degree of a polynomial trend to remove first: 0 for the mean, 1 for a line.
        degree: usize = "0",
        /// For `"exact"`, the level from which the series starts: its `"mean"` (for d below 0.75),
        /// its `"first"` observation (for d above 0.5), or `"zero"`.
        origin: Origin = "\"mean\"",
        /// The coverage of the interval.
        level: f64 = "0.95",
        /// The kind of confidence interval. `"small_sample"` computes the standard error from the
        /// frequencies that were used, and not from the asymptotic formula. The asymptotic interval
        /// is too narrow below a few hundred frequencies.
        interval: IntervalRule = "\"asymptotic\"",
    }) -> MemoryEstimate;
    cites: [
        "Shimotsu2010",
        "Robinson1995",
        "ShimotsuPhillips2005",
        "AbadirDistasoGiraitis2007",
        "GewekePorterHudak1983",
        "HouPerron2014",
        "McCloskeyPerron2013",
        "HurvichMoulinesSoulier2005",
    ];
    example: r#"prices = sample_data("CPIAUCNS") |> window(@1970-01, @2018-01) |> log
d = prices |> memory(degree: 1)
expect d.estimate == 1.30 within 0.005"#;
}

fn memory(call: &mut Call, args: MemoryArgs) -> prepared!(SeriesOrFit => MemoryEstimate) {
    let MemoryArgs { method, degree, level, .. } = args;
    let estimator = method.semiparametric();
    if estimator.is_none() {
        call.refuse(&["bandwidth", "interval"], "with `method: \"profile\"`")?;
    }
    // The profile estimate runs the default estimator too, which refuses bad options and data.
    let options = estimator_options(
        call,
        &args,
        estimator.map_or(MemoryMethod::TwoStep, |(method, _)| method),
    )?;
    let plan = MemoryPlan::new(call.n, &options)?;
    call.cite_only(estimator.map(|(_, paper)| paper).as_slice());
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        let fit = plan.apply(y.values()?)?;
        // This warns if the series is the residuals of a model of the dynamics, such as ARMA terms.
        check_spectral(call, y.series);
        if estimator.is_none() {
            call.check_design(|| unknown_breaks_warning(y));
            return profile_estimate(call, y, degree, level);
        }
        let stats::Memory { estimate, std_error, lower, upper, bandwidth, .. } = fit;
        call.warnings.extend(with_remedy(&fit.warnings, estimate <= -0.5));
        // An estimate outside the method's range has its warning already.
        if fit.warnings.is_empty() {
            call.check_data(|| estimate_warning(y, &plan, &options, &fit));
        }
        let (n, model, bandwidth) = (y.series.len(), None, Some(bandwidth));
        Ok(MemoryEstimate { estimate, std_error, lower, upper, level, method, model, bandwidth, n })
    })
}

/// The options of the estimator `method`, with the defaults that suit it.
fn estimator_options(
    call: &Call,
    args: &MemoryArgs,
    method: MemoryMethod,
) -> StepResult<MemoryOptions> {
    use MemoryMethod::{Adaptive, LevelShifts, Noise, Trimmed};
    let MemoryArgs { mut bandwidth, degree, origin, level, mut interval, .. } = *args;
    if matches!(method, Trimmed | Adaptive) && !call.given("bandwidth") {
        bandwidth = Bandwidth::Power(0.8);
    }
    if matches!(method, LevelShifts | Noise) && !call.given("interval") {
        interval = IntervalRule::SmallSample;
    }
    if method != MemoryMethod::Exact && call.given("origin") {
        return Err(StepError::new("`origin` applies only to `method: \"exact\"`").at("origin"));
    }
    Ok(step_options!(MemoryOptions::default(), method, bandwidth, degree, origin, level, interval))
}
