//! The step `memory`, which estimates the order of integration d: the number of times, perhaps a
//! fraction, that a series must be differenced to have short memory. It offers nine semiparametric
//! estimators, which use only the lowest frequencies of the periodogram. The *bandwidth* is the
//! number of those, and `Power(a)` stands for ⌊n^a⌋ with n observations.
//! `stats::memory::MemoryPlan` does the estimation. This file adjusts the defaults to the
//! estimator, and cites its paper.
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

use crate::stats::memory::MemoryPlan;
use crate::stats::{self, Bandwidth, IntervalRule, MemoryMethod, MemoryOptions, Origin, Warning};
use crate::steps::origin::check_spectral;
use crate::steps::prelude::*;

choice!(MemoryMethod {
    "two_step" => TwoStep,
    "local_whittle" => LocalWhittle,
    "exact" => Exact,
    "extended" => Extended,
    "gph" => Gph,
    "level_shifts" => LevelShifts,
    "trimmed" => Trimmed,
    "adaptive" => Adaptive,
    "noise" => Noise,
});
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
        method: MemoryMethod => "Method",
        /// The number of frequencies used.
        bandwidth: usize as Bandwidth => "Bandwidth",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Estimates the order of integration d from the lowest frequencies.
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
    MEMORY: fn memory([
        /// A series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
    ], MemoryArgs {
        /// The estimator.
        method: MemoryMethod = "\"two_step\"",
        /// The number of frequencies: a count, `power(a)` for ⌊n^a⌋, or `"auto"`, which uses fewer
        /// when the series is more autocorrelated after differencing by a first estimate of d.
        bandwidth: Bandwidth = "power(0.65)",
        /// The degree of a polynomial trend to remove first: 0 for the mean, 1 for a line.
        degree: usize = "0",
        /// For `"exact"`, the level from which the series starts: its `"mean"` (for d below 0.75), its
        /// `"first"` observation (for d above 0.5), or `"zero"`.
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
    use MemoryMethod::{Adaptive, LevelShifts, Noise, Trimmed};
    let MemoryArgs { method, mut bandwidth, degree, origin, level, mut interval, .. } = args;
    if matches!(method, Trimmed | Adaptive) && !call.given("bandwidth") {
        bandwidth = Bandwidth::Power(0.8);
    }
    if matches!(method, LevelShifts | Noise) && !call.given("interval") {
        interval = IntervalRule::SmallSample;
    }
    if method != MemoryMethod::Exact && call.given("origin") {
        return Err(StepError::new("`origin` applies only to `method: \"exact\"`").at("origin"));
    }
    let options =
        step_options!(MemoryOptions::default(), method, bandwidth, degree, origin, level, interval);
    let plan = MemoryPlan::new(call.n, &options)?;
    call.cite_only(&[match method {
        MemoryMethod::TwoStep => "Shimotsu2010",
        MemoryMethod::LocalWhittle => "Robinson1995",
        MemoryMethod::Exact => "ShimotsuPhillips2005",
        MemoryMethod::Extended => "AbadirDistasoGiraitis2007",
        MemoryMethod::Gph => "GewekePorterHudak1983",
        LevelShifts => "HouPerron2014",
        Trimmed | Adaptive => "McCloskeyPerron2013",
        Noise => "HurvichMoulinesSoulier2005",
        _ => unreachable!("a script can name no other method"),
    }]);
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        let fit = plan.apply(y.values()?)?;
        let stats::Memory { estimate, std_error, lower, upper, bandwidth, .. } = fit;
        call.warn_all(&fit.warnings);
        // This warns if the series is the residuals of a model of the dynamics, such as ARMA terms.
        check_spectral(call, y.series);
        // `plan.check` warns of too few frequencies, of bias from short-run dynamics, or of a
        // changing variance.
        call.check_data(|| {
            fitted_breaks_warning(y.series, &fit).or_else(|| plan.check(y.series.values(), &fit))
        });
        let n = y.series.len();
        Ok(MemoryEstimate { estimate, std_error, lower, upper, level, method, bandwidth, n })
    })
}

/// A warning if `y` is the residual of a fit with breaks, and the interval for d lies below the
/// integer nearest to the estimate. Fitting breaks biases the estimate downwards, so that is no
/// evidence against the integer.
fn fitted_breaks_warning(y: &Series, fit: &stats::Memory) -> Option<Warning> {
    // Adding 0.0 turns −0.0 into 0.0, which prints without a sign.
    let nearest_integer = fit.estimate.round() + 0.0;
    (y.removed_model() == Some(FittedModel::Breaks) && fit.upper < nearest_integer).then(|| {
        let message = format!(
            "the interval lies below d = {nearest_integer}, but fitting breaks lowers the estimate"
        );
        let test = if nearest_integer == 0.0 {
            "`lobato_robinson` on the fit"
        } else {
            "`lm_test` on the original series"
        };
        Warning::new(Caution::Asymptotics, message)
            .hint(format!("test that value by {test}, with `inference: \"bootstrap\"`"))
    })
}
