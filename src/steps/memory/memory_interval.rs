//! A confidence set for the order of integration.

use super::lobato_robinson::Search;
use crate::document::number::fixed;
use crate::stats::breaks::BreaksPlan;
use crate::stats::memory::{Fitted, MemoryIntervalPlan};
use crate::stats::{
    ArOrder, Bandwidth, BreakCount, BreaksOptions, InvertedTest, LmOptions, MemoryIntervalOptions,
    Trend,
};
use crate::steps::origin::Allowance;
use crate::steps::prelude::*;
use crate::steps::regressors::check_max_ar;
use crate::text::Segment;

/// A set with a piece narrower than this is written to three decimals, not two.
const NARROW: f64 = 0.05;

choice!(enum Inverted { "lm_test" => Lm, "lobato_robinson" => LobatoRobinson });

record! {
    MEMORY_SET: MemorySet("a confidence set for d", "Confidence set for $d$") {
        /// The set in words: its pieces, or "empty". An end that the search cut off is marked with ≤ or ≥.
        set: Text as SetAsText => "Set",
        /// The lowest d in the set, unless it is empty.
        lower: Option<f64> as LowerBound,
        /// The highest d in the set, unless it is empty.
        upper: Option<f64> as UpperBound,
        /// The number of intervals that make up the set: 0 if it is empty, and usually 1.
        pieces: usize,
        /// The lower end of each piece.
        lowers: Vec<f64> as PieceLowerBounds,
        /// The upper end of each piece.
        uppers: Vec<f64> as PieceUpperBounds,
        /// Whether the set stops short of both ends of the range searched.
        bounded: bool as IsSetBounded,
        /// The coverage.
        level: f64 as Coverage => "Level",
        /// The test that was inverted.
        method: Inverted => "Test",
        /// A grid of `d0` and its `p_value`, to plot.
        curve: Grid as PValueCurve,
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// A confidence set for d that allows for breaks: every `d0` that a two-sided test does not reject.
    ///
    /// `"lm_test"` suits any d, but needs the short-run dynamics to be right. `"lobato_robinson"`
    /// needs no model of them, but only covers a stationary series whose mean may break. The set can
    /// be empty, fall into pieces, or reach the end of the range searched; each of these gets a
    /// warning, and shows in `.set`.
    MEMORY_INTERVAL: fn memory_interval([
        /// A series, or for `"lobato_robinson"` a fit whose residuals are used.
        y: SeriesOrFit<'a>,
    ], MemoryIntervalArgs {
        /// The test to invert.
        method: Inverted = "\"lm_test\"",
        /// The coverage.
        level: f64 = "0.95",
        /// The number of breaks to estimate: in the trend for `"lm_test"`, and otherwise in the mean.
        breaks: usize = "1",
        /// Known breaks: dates, fractions of the sample, or positions.
        at: Option<KnownDates>,
        /// For `"lm_test"`, the deterministic terms.
        trend: Trend = "\"linear\"",
        /// For `"lm_test"`, the autoregressive order, or `"bic"` or `"aic"` to choose it at each `d0`.
        ar: ArOrder = "0",
        /// The highest order that the criterion may choose.
        max_ar: usize = "2",
        /// For `"lm_test"`, the moving-average order.
        ma: usize = "0",
        /// For `"lobato_robinson"`, the number of frequencies.
        bandwidth: Bandwidth = "power(0.65)",
        /// The share of the sample at each end that has no break; 1 or more counts observations.
        trim: f64 = "0.15",
        /// The least distance between breaks, as a share of the sample; 1 or more counts observations.
        spacing: f64 = "0.10",
        /// The lowest and the highest d to search. The default is [-0.49, 2], or [-0.49, 0.49] for
        /// `"lobato_robinson"`.
        range: Option<Vec<f64>>,
    }) -> MemorySet;
    cites: ["IaconeLeybourneTaylor2019", "LobatoRobinson1998", "IaconeNielsenTaylor2022"];
    example: r#"d = sample_data("Nile") |> memory_interval(method: "lobato_robinson", breaks: 1)
expect d.lower < 0 and d.upper > 0"#;
}

fn memory_interval(
    call: &mut Call,
    args: MemoryIntervalArgs,
) -> prepared!(SeriesOrFit => MemorySet) {
    let at = call.positions(args.at.as_ref())?;
    if at.is_some() {
        call.refuse(&["breaks", "trim", "spacing"], "when `at` gives the breaks")?;
    }
    // The Lobato–Robinson test takes the residuals from the regimes' means, whatever `d0` is.
    let (test, means) = match args.method {
        Inverted::Lm => (InvertedTest::Lm(lm_options(call, &args, at)?), None),
        Inverted::LobatoRobinson => {
            call.cite_only(&["LobatoRobinson1998", "IaconeNielsenTaylor2022"]);
            call.refuse(&["trend", "ar", "max_ar", "ma"], "unless `method` is \"lm_test\"")?;
            let count = at.map_or(BreakCount::Exactly(args.breaks), BreakCount::At);
            let options = BreaksOptions {
                count,
                trim: args.trim,
                spacing: args.spacing,
                ..Default::default()
            };
            let means = (BreaksPlan::new(call.n, &options), options);
            (InvertedTest::LobatoRobinson(args.bandwidth), Some(means))
        }
    };
    let mut options =
        MemoryIntervalOptions { level: args.level, ..MemoryIntervalOptions::new(test) };
    match args.range.as_deref() {
        None => {}
        Some(&[from, to]) => options.range = (from, to),
        Some(_) => {
            return Err(StepError::new("`range` must be two numbers, as in [0, 1]").at("range"));
        }
    }
    let plan = MemoryIntervalPlan::new(call.n, &options)?;
    let allowance = Allowance::of_lm_test(args.trend.terms());
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        let checked = |call: &mut Call, values: &[f64], fit: Option<Fitted>| {
            plan.apply(values).inspect(|found| call.check_data(|| plan.check(values, fit, found)))
        };
        let found = match (&means, y.fit) {
            (None, Some(_)) => {
                let message = "`lm_test` fits its own trend at each `d0`, so it takes no fit";
                let hint = "pass the series with `breaks:`, or use `method: \"lobato_robinson\"`";
                return Err(StepError::new(message).hint(hint).at("y"));
            }
            (None, None) => {
                allowance.check(call, y.series);
                checked(call, y.values()?, None)?
            }
            (Some(_), Some(_)) => {
                call.refuse(
                    &["breaks", "at", "trim", "spacing"],
                    "on a fit, which has its own breaks",
                )?;
                Search::check_origin(call, y);
                checked(call, y.values()?, Search::of(y).unwrap_or_default().fitted())?
            }
            (Some((means, search)), None) => {
                let fit = means.as_ref().map_err(Clone::clone)?.apply(y.values()?)?;
                call.warn_all_but_edge(&fit.warnings);
                Search::check_origin(call, y);
                checked(call, &fit.residuals, Some((search, &fit.fitted)))?
            }
        };
        call.warn_all(&found.warnings);
        let (lowers, uppers): (Vec<f64>, Vec<f64>) = found.pieces.iter().copied().unzip();
        Ok(MemorySet {
            set: describe(&found.pieces, options.range),
            lower: lowers.first().copied(),
            upper: uppers.last().copied(),
            pieces: found.pieces.len(),
            lowers,
            uppers,
            bounded: found.bounded,
            level: args.level,
            method: args.method,
            curve: curve(&found.p_values),
            n: y.series.len(),
        })
    })
}

fn lm_options(
    call: &mut Call,
    args: &MemoryIntervalArgs,
    at: Option<Vec<usize>>,
) -> StepResult<LmOptions> {
    call.cite_only(&["IaconeLeybourneTaylor2019"]);

    call.refuse(&["bandwidth"], "unless `method` is \"lobato_robinson\"")?;
    check_max_ar(call, args.ar)?;
    if args.trend == Trend::None {
        let unused = ["at", "trim", "spacing", "breaks"];
        call.refuse(&unused[..3 + usize::from(args.breaks > 0)], "with `trend: \"none\"`")?;
    }
    let MemoryIntervalArgs { breaks, trend, ar, max_ar, ma, trim, spacing, .. } = *args;
    Ok(LmOptions { breaks, at, trend, ar, max_ar, ma, trim, spacing, ..LmOptions::new(0.0) })
}

fn describe(pieces: &[(f64, f64)], (from, to): (f64, f64)) -> Text {
    if pieces.is_empty() {
        return Text::Static("empty");
    }
    let words = |text: &str| Segment::Plain(text.to_owned());
    let is_narrow = pieces.iter().any(|(lower, upper)| upper - lower < NARROW);
    let number = |value: f64| Segment::Number(fixed(value, if is_narrow { 3 } else { 2 }));
    let piece = |&(lower, upper): &(f64, f64)| {
        let open = words(if lower == from { "[≤" } else { "[" });
        let comma = words(if upper == to { ", ≥" } else { ", " });
        vec![open, number(lower), comma, number(upper), words("]")]
    };
    Text::from_segments(pieces.iter().map(piece).collect::<Vec<_>>().join(&words(" ∪ ")))
}

fn curve(p_values: &[(f64, f64)]) -> Grid {
    let column = |name: &str, pick: fn(&(f64, f64)) -> f64| Column {
        name: name.to_owned(),
        values: p_values.iter().map(|point| Value::Number(pick(point))).collect(),
    };
    Grid::new(
        vec![column("d0", |point| point.0)],
        vec![column("p_value", |point| point.1)],
        p_values.len(),
    )
}
