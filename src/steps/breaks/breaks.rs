//! The step `breaks`.

use crate::stats::breaks::{BreaksPlan, Detail};
use crate::stats::{BreakCount, BreaksOptions, Change, DatingMethod};
use crate::steps::prelude::*;
use crate::value::Record;

choice!(enum Method {
    "levels" => Levels,
    "differences" => Differences,
    "quasi_differences" => QuasiDifferences,
    "hybrid" => Hybrid,
    "dynamic" => Dynamic,
});

choice!(enum Criterion { "bic" => Bic, "hq" => Hq });

count_or!(BreakCount { Exactly, "bic" => Bic, "hq" => Hq });

record! {
    BREAK_FIT: BreakFit("a break fit", "Breaks") {
        /// The number of breaks.
        count: usize => "Breaks",
        /// The date of the last observation before each break.
        dates: Vec<Date> as BreakDates => "Dates",
        /// The number of observations up to each break.
        positions: Vec<usize> as BreakPositions,
        /// Each position as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The regressors: the constant, the trend if there is one, and each break's step and ramp.
        terms: Vec<Text> as Terms,
        /// The least-squares coefficient of each term. A step's is the jump in the level, and a
        /// ramp's the change in the slope for each observation.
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
        method: Option<Method>,
        /// The quasi-difference that dated the breaks: for the hybrid, the one that it chose.
        rho: Option<f64>,
        /// BIC or HQ for 0, 1, 2, … breaks, if one of them chose the count.
        criteria: Option<Vec<f64>>,
        /// For one estimated break, the dating regression's sum of squares at each candidate date.
        process: Option<Series> as Process,
        /// Whether the dates are known to be the best of all.
        exhaustive: bool,
        /// The criterion that chose the count, if one did.
        criterion: Option<Criterion>,
        /// What was cut from each end of the search.
        trim: f64,
        /// The least distance between breaks in the search.
        spacing: f64,
    }
}

step! {
    /// Dates the breaks in a mean or a linear trend, and fits the broken trend.
    ///
    /// A break's date is that of the last observation of the earlier regime. The dates minimise
    /// the sum of squares of the regression that `method` names; the fit is always least squares in
    /// levels. Use `"levels"` for stationary errors, `"differences"` for a unit root, and `"hybrid"`
    /// when you do not know which.
    ///
    /// One or two breaks are the best of all dates. So is any number for `"mean"` and `"both"` in
    /// levels, and for `"slope"` in differences. Otherwise the search is local, and says so.
    BREAKS: fn breaks([
        /// The series.
        y: Observed<'a>,
    ], BreaksArgs {
        /// What changes: the mean of a series without trend, or a trend's level, slope or both.
        change: Change = "\"mean\"",
        /// The number of breaks, or the criterion that chooses it.
        count: BreakCount = "1",
        /// The most breaks that the criterion may choose.
        max: usize = "5",
        /// The regression that dates the breaks.
        method: Method = "\"levels\"",
        /// The ρ of y(t) − ρ·y(t − 1) for `"quasi_differences"`, or the values among which
        /// `"hybrid"` chooses in place of 0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.975 and 1.
        rho: Option<OneOrMany<f64>>,
        /// The share of the sample at each end that has no break; 1 or more counts observations.
        trim: f64 = "0.15",
        /// The least distance between breaks, as a share of the sample; 1 or more counts observations.
        spacing: f64 = "0.10",
        /// Known breaks: dates, fractions of the sample, or positions.
        at: Option<KnownDates>,
    }) -> BreakFit;
    cites: ["BaiPerron1998", "HarveyLeybourne2014", "ChangPerron2017"];
    example: r#"dam = sample_data("Nile") |> breaks(count: "bic")
slowdown = sample_data("GDPC1") |> log |> breaks(change: "slope", method: "hybrid")
expect dam.dates == [@1898]"#;
}

fn breaks(call: &mut Call, args: BreaksArgs) -> prepared!(Observed => BreakFit) {
    let method = args.at.is_none().then_some(args.method);
    if method.is_none() {
        let unused = ["count", "max", "method", "rho", "trim", "spacing"];
        call.refuse(&unused, "when `at` gives the breaks")?;
    }
    let options = BreaksOptions {
        change: args.change,
        count: call.positions(args.at.as_ref())?.map_or(args.count, BreakCount::At),
        max: args.max,
        method: dating_method(args.method, args.rho.map(|rho| rho.0))?,
        trim: args.trim,
        spacing: args.spacing,
    };
    let plan = BreaksPlan::new(call.n, &options)?;
    let criterion = match options.count {
        BreakCount::Bic => Some(Criterion::Bic),
        BreakCount::Hq => Some(Criterion::Hq),
        _ => None,
    };
    if criterion.is_none() {
        call.refuse(&["max"], "unless `count` is \"bic\" or \"hq\"")?;
    }
    call.cite_only(match method {
        None => &[],
        Some(Method::Levels) => &["BaiPerron1998"],
        Some(Method::Dynamic) => &["HarveyLeybourne2014", "ChangPerron2017"],
        Some(_) => &["HarveyLeybourne2014"],
    });
    let asked = if call.given("max") { args.max } else { 0 };
    let is_whole = call.reads(&["terms", "coefficients", "fitted", "residuals", "rss", "process"]);
    let detail = if is_whole { Detail::All } else { Detail::Dates };
    Ok(move |call: &mut Call, y: Observed| {
        let fit = plan.apply_for(detail, y.values())?;
        call.warn_all(&fit.warnings);
        if (1..=asked).contains(&fit.criteria.len()) {
            call.note(format!("the sample has room for only {} breaks", fit.criteria.len() - 1));
        }
        let model = match fit.positions.len() {
            0 => Model::Polynomial(1 + args.change.degree()),
            _ => Model::Breaks,
        };
        Ok(BreakFit {
            count: fit.positions.len(),
            dates: dates_at(&y, &fit.positions),
            fractions: fractions_at(&y, &fit.positions),
            terms: if is_whole { terms(args.change, fit.positions.len()) } else { Vec::new() },
            positions: fit.positions,
            coefficients: fit.coefficients,
            fitted: is_whole.then(|| y.part(Part::Fitted, model, fit.fitted)),
            residuals: is_whole.then(|| y.part(Part::Residuals, model, fit.residuals)),
            rss: fit.rss,
            n: y.len(),
            change: args.change,
            method,
            rho: fit.rho,
            criteria: (!fit.criteria.is_empty()).then_some(fit.criteria),
            process: (!fit.process.is_empty()).then(|| {
                process_at(&y, fit.first_candidate, fit.process, "Residual sum of squares")
            }),
            exhaustive: fit.exhaustive,
            criterion,
            trim: args.trim,
            spacing: args.spacing,
        })
    })
}

/// The options that gave a result of `breaks`, with a hybrid at the ρ that it chose; `None` for any other result.
pub(crate) fn search_of(fit: &Record) -> Option<BreaksOptions> {
    let field = |name| fit.get(name).filter(|_| fit.is(&BREAK_FIT));
    let positions = Vec::from_value(field("positions")?).ok()?;
    let method = Option::<Method>::from_value(field("method")?).ok()?;
    Some(BreaksOptions {
        change: Change::from_value(field("change")?).ok()?,
        count: match (method, Option::from_value(field("criterion")?).ok()?) {
            (None, _) => BreakCount::At(positions),
            (_, None) => BreakCount::Exactly(positions.len()),
            (_, Some(Criterion::Bic)) => BreakCount::Bic,
            (_, Some(Criterion::Hq)) => BreakCount::Hq,
        },
        max: field("criteria")?.items().len() - 1,
        method: match (method, fit.number("rho").unwrap_or(0.0)) {
            (Some(Method::Dynamic), _) => DatingMethod::Dynamic,
            (_, rho) => DatingMethod::QuasiDifferences(rho),
        },
        trim: fit.number("trim")?,
        spacing: fit.number("spacing")?,
    })
}

fn dating_method(method: Method, rho: Option<Vec<f64>>) -> StepResult<DatingMethod> {
    let fault = match (method, rho.as_deref()) {
        (Method::Levels, None) => return Ok(DatingMethod::Levels),
        (Method::Differences, None) => return Ok(DatingMethod::Differences),
        (Method::Dynamic, None) => return Ok(DatingMethod::Dynamic),
        (Method::QuasiDifferences, Some(&[rho])) => return Ok(DatingMethod::QuasiDifferences(rho)),
        (Method::Hybrid, grid) => {
            return Ok(DatingMethod::Hybrid(grid.unwrap_or(DatingMethod::HYBRID_GRID).to_vec()));
        }
        (Method::QuasiDifferences, _) => "\"quasi_differences\" needs one value of `rho`",
        _ => "`rho` has no effect unless `method` is \"quasi_differences\" or \"hybrid\"",
    };
    Err(StepError::new(fault).at(if rho.is_some() { "rho" } else { "method" }))
}

fn terms(change: Change, count: usize) -> Vec<Text> {
    let names: &[&'static str] = match change {
        Change::Mean | Change::Level => &["step"],
        Change::Slope => &["ramp"],
        Change::Both => &["step", "ramp"],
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
