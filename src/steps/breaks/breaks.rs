//! The step `breaks`, which dates the breaks in a mean or a linear trend and fits the broken trend.
//! It also has [`options_of_break_fit`], with which other steps recover the options of such a fit
//! in order to repeat it. The *position* of a break is the number of observations before it.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table.
//!
//! The step's function checks the options, and returns a closure that takes the data (the arguments
//! in brackets), so that a simulation can reuse it for every sample. A *plan* holds the part of the
//! computation that depends only on the options and the sample size, `call.n`. `call.refuse` fails
//! if the script gave one of the named arguments, which would have no effect. A `VaryingSeries` has
//! no missing value, and does not vary by rounding error alone.

use super::count_check::count_warning;
use crate::stats::breaks::{BreaksPlan, FitDetail};
use crate::stats::{BreakCount, BreaksOptions, Change, DatingMethod};
use crate::steps::prelude::*;
use crate::value::Record;

// The regression whose sum of squares the dates minimise. The series and its trend enter in levels,
// in first differences, or in the quasi-differences y(t) − ρ·y(t − 1). "hybrid" takes the best of
// several values of ρ. "dynamic" adds the lagged series, and a dummy for the first period after
// each break.
choice!(enum DatingChoice {
    "levels" => Levels,
    "differences" => Differences,
    "quasi_differences" => QuasiDifferences,
    "hybrid" => Hybrid,
    "dynamic" => Dynamic,
});

// The information criteria of Schwarz and of Hannan and Quinn.
choice!(enum CountCriterion { "bic" => Bic, "hq" => Hq });

// A script gives `count` as a number or a criterion. `BreakCount::At` holds known positions.
count_or!(BreakCount { Exactly, "bic" => Bic, "hq" => Hq });

record! {
    BREAK_FIT: BreakFitRecord("a break fit", "Breaks") {
        /// The number of breaks.
        count: usize => "Breaks",
        /// The date of the last observation before each break.
        dates: Vec<Date> as BreakDates => "Dates",
        /// The position of each break, which is the number of observations before it.
        positions: Vec<usize> as BreakPositions,
        /// Each position as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The regressors: the constant, the trend if there is one, and for each break a step (0
        /// before it and 1 after), a ramp (0 before it and then 1, 2, 3, …) or both.
        terms: Vec<Text> as Terms,
        /// The least-squares coefficient of each term. That of a step is the jump in the level, and
        /// that of a ramp is the change in the slope per observation.
        coefficients: Vec<f64> as Coefficients,
        /// The broken trend.
        fitted: Option<Series> as Fitted,
        /// The series less the broken trend.
        residuals: Option<Series> as Residuals,
        /// The residual sum of squares in levels.
        rss: f64 => "Residual sum of squares",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// What changes at a break.
        change: Change,
        /// The method that dated the breaks, unless they were known.
        method: Option<DatingChoice>,
        /// The ρ of the quasi-differences that dated the breaks. For `"hybrid"`, it is the ρ that
        /// was chosen.
        rho: Option<f64>,
        /// BIC or HQ for 0, 1, 2, … breaks, if one of them chose the count.
        criteria: Option<Vec<f64>>,
        /// If one break was estimated, the dating regression's sum of squares at each candidate
        /// date.
        process: Option<Series> as Process,
        /// Whether the dates are certain to minimise the sum of squares over all possible dates.
        exhaustive: bool,
        /// The criterion that chose the count, if one did.
        criterion: Option<CountCriterion>,
        /// The `trim` that was used.
        trim: f64,
        /// The least distance between breaks in the search.
        spacing: f64,
    }
}

step! {
    /// Dates the breaks in a mean or a linear trend, and fits the broken trend.
    ///
    /// A break's date is that of the last observation before the change. The dates minimise the sum
    /// of squares of a *dating regression* of the series on the broken trend. `method` chooses the
    /// form of that regression. Whatever the method, the broken trend is then fitted at those dates
    /// by least squares in levels.
    ///
    /// - `"levels"` suits stationary errors.
    /// - `"differences"` takes first differences of both sides, and suits errors with a unit root.
    /// - `"quasi_differences"` replaces each variable x(t) by x(t) − ρ·x(t − 1), for the ρ in
    ///   `rho`.
    /// - `"hybrid"` also minimises over ρ. Use it when you do not know how persistent the errors
    ///   are.
    /// - `"dynamic"` adds the lagged series and a dummy for the first observation after the break.
    ///
    /// The search finds the global minimum for one break, and for two in up to about 50,000
    /// observations. It also does so for any number of breaks if `change` is `"mean"` or `"both"`
    /// and `method` is `"levels"`, or if `change` is `"slope"` and `method` is `"differences"`.
    /// Otherwise it may stop at a local minimum, and warns of that.
    ///
    /// BIC and HQ mistake autocorrelation for breaks. So if one of them chooses the count, the step
    /// repeats the choice on series drawn with fewer breaks, and warns if those often seem to have
    /// more.
    BREAKS: fn breaks([
        /// The series.
        y: VaryingSeries<'a>,
    ], BreaksArgs {
        /// What changes: the mean of a series without trend, or a trend's level, slope or both.
        change: Change = "\"mean\"",
        /// The number of breaks, or the information criterion that chooses it: Bayesian or
        /// Hannan–Quinn.
        count: BreakCount = "1",
        /// The most breaks that the criterion may choose. It is an error if `count` is a number.
        max: usize = "5",
        /// The form of the dating regression.
        method: DatingChoice = "\"levels\"",
        /// For `"quasi_differences"`, the one value of ρ, which is required. For `"hybrid"`, the
        /// values to try; by default 0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.975 and 1.
        rho: Option<OneOrMany<f64>>,
        /// The share of the sample at each end in which no break is sought. A value of 1 or more is
        /// a number of observations.
        trim: f64 = "0.15",
        /// The least distance between breaks, as a share of the sample. A value of 1 or more is a
        /// number of observations.
        spacing: f64 = "0.10",
        /// Known breaks, in place of estimated ones. Give the last observation before each: its
        /// date, its number (1 or more), or a fraction of the sample (below 1). Giving `count`,
        /// `max`, `method`, `rho`, `trim` or `spacing` too is an error.
        at: Option<KnownDates>,
    }) -> BreakFitRecord;
    cites: ["BaiPerron1998", "HarveyLeybourne2014", "ChangPerron2017"];
    example: r#"dam = sample_data("Nile") |> breaks(count: "bic")
slowdown = sample_data("GDPC1") |> log |> breaks(change: "slope", method: "hybrid")
expect dam.dates == [@1898]"#;
}

fn breaks(call: &mut Call, args: BreaksArgs) -> prepared!(VaryingSeries => BreakFitRecord) {
    let method = args.at.is_none().then_some(args.method);
    if method.is_none() {
        let unused = ["count", "max", "method", "rho", "trim", "spacing"];
        call.refuse(&unused, "when `at` gives the breaks")?;
    }
    let known_positions = call.positions(args.at.as_ref())?;
    let mut options = step_options!(
        BreaksOptions::default(),
        change = args.change,
        count = args.count,
        max = args.max,
        method = dating_method(args.method, args.rho.map(|rho| rho.0))?,
        trim = args.trim,
        spacing = args.spacing,
    );
    if let Some(positions) = known_positions {
        options.count = BreakCount::At(positions);
    }
    let plan = BreaksPlan::new(call.n, &options)?;
    let criterion = match options.count {
        BreakCount::Bic => Some(CountCriterion::Bic),
        BreakCount::Hq => Some(CountCriterion::Hq),
        _ => None,
    };
    if criterion.is_none() {
        call.refuse(&["max"], "unless `count` is \"bic\" or \"hq\"")?;
    }
    call.cite_only(match method {
        None => &[],
        Some(DatingChoice::Levels) => &["BaiPerron1998"],
        Some(DatingChoice::Dynamic) => &["HarveyLeybourne2014", "ChangPerron2017"],
        Some(_) => &["HarveyLeybourne2014"],
    });
    // The sample may have room for fewer than `max` breaks. That gets a note only if the script
    // gave `max`.
    let requested_max = if call.given("max") { args.max } else { 0 };
    // If the script reads none of these fields, only the dates are computed.
    let needs_whole_fit =
        call.reads(&["terms", "coefficients", "fitted", "residuals", "rss", "process"]);
    let needs_process = call.reads(&["process"]);
    let detail = if needs_whole_fit { FitDetail::All } else { FitDetail::Dates };
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let fit = plan.apply_for(detail, y.values())?;
        call.warn_all(&fit.warnings);
        if criterion.is_some() {
            call.check_data(|| count_warning(&y, &options, &fit, requested_max > 0));
        }
        // `criteria` has one entry for each number of breaks tried, from 0, or none if no criterion
        // was used. So from 1 to `max` entries mean that the search stopped short of `max`.
        if (1..=requested_max).contains(&fit.criteria.len()) {
            call.note(format!("the sample has room for only {} breaks", fit.criteria.len() - 1));
        }
        // The fitted values and residuals record their kind of model, so that later tests of them
        // can warn. `Polynomial` takes the number of coefficients. `degree` is 0 for a mean and 1
        // for a linear trend.
        let model = match fit.positions.len() {
            0 => FittedModel::Polynomial(1 + args.change.degree()),
            _ => FittedModel::Breaks,
        };
        Ok(BreakFitRecord {
            count: fit.positions.len(),
            dates: dates_at(&y, &fit.positions),
            fractions: fractions_at(&y, &fit.positions),
            terms: if needs_whole_fit {
                terms(args.change, fit.positions.len())
            } else {
                Vec::new()
            },
            positions: fit.positions,
            coefficients: fit.coefficients,
            fitted: needs_whole_fit
                .then(|| y.fit_component(FitComponent::Fitted, model, fit.fitted)),
            residuals: needs_whole_fit
                .then(|| y.fit_component(FitComponent::Residuals, model, fit.residuals)),
            rss: fit.rss,
            n: y.len(),
            change: args.change,
            method,
            rho: fit.rho,
            criteria: (!fit.criteria.is_empty()).then_some(fit.criteria),
            process: (needs_process && !fit.process.is_empty()).then(|| {
                break_statistic_series(
                    &y,
                    fit.first_candidate,
                    fit.process,
                    "Residual sum of squares",
                )
            }),
            exhaustive: fit.exhaustive,
            criterion,
            trim: args.trim,
            spacing: args.spacing,
        })
    })
}

/// Recovers the options that gave a result of `breaks`, so that a bootstrap can repeat the search.
/// A hybrid search becomes one at the ρ that it chose. The result is `None` if `fit` comes from
/// another step.
pub(crate) fn options_of_break_fit(fit: &Record) -> Option<BreaksOptions> {
    let field = |name| fit.get(name).filter(|_| fit.is(&BREAK_FIT));
    let positions = Vec::from_value(field("positions")?).ok()?;
    let method = Option::<DatingChoice>::from_value(field("method")?).ok()?;
    Some(with_fields!(
        BreaksOptions::default(),
        change = Change::from_value(field("change")?).ok()?,
        // A fit has no method if its breaks were known.
        count = match (method, Option::from_value(field("criterion")?).ok()?) {
            (None, _) => BreakCount::At(positions),
            (_, None) => BreakCount::Exactly(positions.len()),
            (_, Some(CountCriterion::Bic)) => BreakCount::Bic,
            (_, Some(CountCriterion::Hq)) => BreakCount::Hq,
        },
        // This is the most breaks that were tried. Absent criteria count as one item, and so give
        // 0.
        max = field("criteria")?.items().len() - 1,
        // Levels and differences are the quasi-differences with ρ = 0 and ρ = 1.
        method = match (method, fit.number("rho").unwrap_or(0.0)) {
            (Some(DatingChoice::Dynamic), _) => DatingMethod::Dynamic,
            (_, rho) => DatingMethod::QuasiDifferences(rho),
        },
        trim = fit.number("trim")?,
        spacing = fit.number("spacing")?,
    ))
}

/// Combines the arguments `method` and `rho`, and fails if they do not belong together.
fn dating_method(method: DatingChoice, rho: Option<Vec<f64>>) -> StepResult<DatingMethod> {
    let fault = match (method, rho.as_deref()) {
        (DatingChoice::Levels, None) => return Ok(DatingMethod::Levels),
        (DatingChoice::Differences, None) => return Ok(DatingMethod::Differences),
        (DatingChoice::Dynamic, None) => return Ok(DatingMethod::Dynamic),
        (DatingChoice::QuasiDifferences, Some(&[rho])) => {
            return Ok(DatingMethod::QuasiDifferences(rho));
        }
        (DatingChoice::Hybrid, grid) => {
            return Ok(DatingMethod::Hybrid(grid.unwrap_or(DatingMethod::HYBRID_GRID).to_vec()));
        }
        (DatingChoice::QuasiDifferences, _) => "\"quasi_differences\" needs one value of `rho`",
        _ => "`rho` has no effect unless `method` is \"quasi_differences\" or \"hybrid\"",
    };
    Err(StepError::new(fault).at(if rho.is_some() { "rho" } else { "method" }))
}

/// The names of the regressors for `count` breaks. A *step* here is 0 up to a break and 1 after it,
/// and a *ramp* is 0 up to a break and then counts 1, 2, 3, ….
fn terms(change: Change, count: usize) -> Vec<Text> {
    let names: &[&'static str] = match change {
        Change::Mean | Change::Level => &["step"],
        Change::Slope => &["ramp"],
        Change::Both => &["step", "ramp"],
        _ => unreachable!("a script can name no other change"),
    };
    let mut terms = vec![Text::Static("constant"), Text::Static("trend")];
    terms.truncate(1 + change.degree());
    for number in 1..=count {
        terms.extend(names.iter().map(|name| match count {
            1 => Text::Static(name),
            _ => Text::plain(format!("{name} {number}")),
        }));
    }
    terms
}
