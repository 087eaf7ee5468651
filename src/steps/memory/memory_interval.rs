//! The step `memory_interval`, which gives a confidence set for the order of integration d: the
//! number of times, perhaps a fraction, that a series must be differenced to have short memory. It
//! inverts a test, so the set holds every null value d0 that the test does not reject. The test is
//! that of the step `lm_test` (a Lagrange multiplier test) or of `lobato_robinson` (which uses the
//! lowest frequencies). The set may consist of several intervals, which are called its *pieces*.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.
//!
//! The step's function runs once for the options and the sample size. It returns a closure that
//! takes the data (the arguments in brackets), which a simulation reuses for every sample.
//! A *plan* holds the work that depends only on the options and that size, `call.n`. `check_data`
//! runs a check of the method's assumptions and records its warning, but not in a simulation.
//! `call.refuse` fails if the script gave any of the arguments that it names.

use super::lm_test::lm_order_data;
use super::lobato_robinson::EarlierBreakSearch;
use crate::diagnostics::OrderInterval;
use crate::document::number::fixed;
use crate::stats::breaks::BreaksPlan;
use crate::stats::memory::{LmPlan, MemoryIntervalPlan};
use crate::stats::{
    self, ArOrder, Bandwidth, BreakCount, BreaksOptions, Change, InvertedTest, LmOptions,
    MemoryIntervalOptions, Trend,
};
use crate::steps::order_verdict::{OrderData, with_remedy};
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::regressors::check_max_ar;
use crate::text::Segment;

/// A set with a piece narrower than this is written to three decimals, not two.
const NARROW_PIECE: f64 = 0.05;

choice!(enum TestToInvert { "lm_test" => Lm, "lobato_robinson" => LobatoRobinson });

record! {
    MEMORY_SET: MemorySet("a confidence set for d", "Confidence set for $d$") {
        /// The set in words: its pieces, or "empty". An end that the search cut off is marked with
        /// ≤ or ≥.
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
        method: TestToInvert => "Test",
        /// A table of each `d0` that was tested and its `p_value`, to plot.
        curve: Grid as PValueCurve,
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// A confidence set for the order of integration d that allows for breaks.
    ///
    /// The set contains every value d0 for which a two-sided test does not reject d = d0, and
    /// `method` chooses the test. `"lm_test"` is a parametric LM test. It suits any d, but needs
    /// the right ARMA model of the short-run dynamics. `"lobato_robinson"` uses only the lowest
    /// frequencies. It needs no such model, but applies only to a stationary series, whose mean may
    /// break. The set can be empty, fall into pieces, or reach the end of the range searched; each
    /// of these gets a warning, and shows in `.set`.
    MEMORY_INTERVAL: fn memory_interval([
        /// A series, or for `"lobato_robinson"` a fit whose residuals are used. A fit brings its
        /// own breaks, so `breaks`, `at`, `trim` and `spacing` are then errors.
        y: SeriesOrFit<'a>,
    ], MemoryIntervalArgs {
        /// The test to invert.
        method: TestToInvert = "\"lm_test\"",
        /// The coverage.
        level: f64 = "0.95",
        /// The number of breaks to estimate: in the trend for `"lm_test"`, and otherwise in the
        /// mean.
        breaks: usize = "1",
        /// Known breaks, in place of estimated ones. Give the last observation before each: its
        /// date, its number (1 or more), or a fraction of the sample (below 1). Giving `breaks`,
        /// `trim` or `spacing` too is an error.
        at: Option<KnownDates>,
        /// For `"lm_test"`, the deterministic terms. `"none"` has no break, and asking for one is
        /// an error.
        trend: Trend = "\"linear\"",
        /// For `"lm_test"`, the autoregressive order, or `"bic"` or `"aic"` to choose it at each
        /// `d0`.
        ar: ArOrder = "0",
        /// The highest autoregressive order that `"bic"` or `"aic"` may choose.
        max_ar: usize = "2",
        /// For `"lm_test"`, the moving-average order.
        ma: usize = "0",
        /// For `"lobato_robinson"`, the number of low frequencies: a count, `power(a)` for ⌊n^a⌋,
        /// or `"auto"`, which uses fewer when the series is more autocorrelated.
        bandwidth: Bandwidth = "power(0.65)",
        /// The share of the sample at each end in which no break is sought. A value of 1 or more is
        /// a number of observations.
        trim: f64 = "0.15",
        /// The least distance between breaks, as a share of the sample. A value of 1 or more is a
        /// number of observations.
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
    // The known breaks, each as the number of observations up to it.
    let at = call.positions(args.at.as_ref())?;
    if at.is_some() {
        call.refuse(&["breaks", "trim", "spacing"], "when `at` gives the breaks")?;
    }
    // The Lobato–Robinson test takes the residuals from a mean that shifts at each break. That fit
    // is the same for every `d0`, whereas the LM test makes its own.
    let (test, mean_fit) = match args.method {
        TestToInvert::Lm => (InvertedTest::Lm(lm_options(call, &args, at)?), None),
        TestToInvert::LobatoRobinson => {
            call.cite_only(&["LobatoRobinson1998", "IaconeNielsenTaylor2022"]);
            call.refuse(&["trend", "ar", "max_ar", "ma"], "unless `method` is \"lm_test\"")?;
            let count = at.map_or(BreakCount::Exactly(args.breaks), BreakCount::At);
            let options = step_options!(
                BreaksOptions::default(),
                count,
                trim = args.trim,
                spacing = args.spacing
            );
            // An error counts only if the plan is used, since a script may pass a finished fit.
            let mean_fit = BreaksPlan::new(call.n, &options);
            (InvertedTest::LobatoRobinson(args.bandwidth), Some(mean_fit))
        }
    };
    let mut options = step_options!(MemoryIntervalOptions::new(test), level = args.level);
    match args.range.as_deref() {
        None => {}
        Some(&[from, to]) => options.range = (from, to),
        Some(_) => {
            return Err(StepError::new("`range` must be two numbers, as in [0, 1]").at("range"));
        }
    }
    let plan = MemoryIntervalPlan::new(call.n, &options)?;
    // `allowance.check` warns if the series is the residuals of a fit that removed more than the
    // test's own trend, since the p-value does not allow for that.
    let allowance = TrendAllowance::of_lm_test(args.trend.terms());
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        let mut shifts = None;
        // `mean_fit` is set for the Lobato–Robinson test, and `y.fit` if the script passed a fit.
        match (&mean_fit, y.fit) {
            (None, Some(_)) => {
                let message = "`lm_test` fits its own trend at each `d0`, so it takes no fit";
                let hint = "pass the series with `breaks:`, or use `method: \"lobato_robinson\"`";
                return Err(StepError::new(message).hint(hint).at("y"));
            }
            (None, None) => allowance.check(call, y.series),
            (Some(_), Some(_)) => {
                call.refuse(
                    &["breaks", "at", "trim", "spacing"],
                    "on a fit, which has its own breaks",
                )?;
                // This warns of residuals that the test does not hold for.
                EarlierBreakSearch::check_origin(call, y);
            }
            (Some(mean_fit), None) => {
                let fit = mean_fit.as_ref().map_err(Clone::clone)?.apply(y.values()?)?;
                // A break on the edge of the dates searched suggests that there is none. The test
                // holds without a break too, so that warning is dropped.
                call.warn_all_but_edge(&fit.warnings);
                EarlierBreakSearch::check_origin(call, y);
                shifts = Some(fit);
            }
        }
        let analysed = shifts.as_ref().map_or(y.values()?, |fit| &fit.residuals);
        let set = plan.apply(analysed)?;
        call.warnings.extend(with_remedy(&set.warnings, false));
        call.check_data(|| {
            let (lower, upper) = span_of(&set)?;
            let data = match (&options.test, &shifts) {
                (InvertedTest::Lm(test), _) => {
                    // The breaks are those that the test fits at the nearest whole order.
                    let test = with_fields!(test.clone(), d0 = lower.midpoint(upper).round());
                    lm_order_data(y.series, &LmPlan::new(analysed.len(), &test).ok()?, &test)?
                }
                (_, Some(fit)) => OrderData::of_series(y.series).with_breaks(
                    analysed,
                    Change::Mean,
                    fit.positions.len(),
                    args.at.is_none(),
                ),
                (_, None) => OrderData::of(y),
            };
            let most_lags = if let ArOrder::Fixed(lags) = args.ar { lags } else { args.max_ar };
            data.check_interval(&OrderInterval {
                lower,
                upper,
                analysed,
                middle_for: &|values| {
                    span_of(&plan.apply(values).ok()?).map(|(lower, upper)| lower.midpoint(upper))
                },
                allows_for: &|model| model.is_within(most_lags, args.ma),
            })
        });
        let (lowers, uppers): (Vec<f64>, Vec<f64>) = set.pieces.iter().copied().unzip();
        Ok(MemorySet {
            set: set_as_text(&set.pieces, options.range),
            lower: lowers.first().copied(),
            upper: uppers.last().copied(),
            pieces: set.pieces.len(),
            lowers,
            uppers,
            bounded: set.bounded,
            level: args.level,
            method: args.method,
            curve: p_value_curve(&set.p_values),
            n: y.series.len(),
        })
    })
}

/// The lowest and the highest d in a set, unless it is empty.
fn span_of(set: &stats::MemoryInterval) -> Option<(f64, f64)> {
    let ((lower, _), (_, upper)) = (set.pieces.first()?, set.pieces.last()?);
    Some((*lower, *upper))
}

/// The options of the LM test that is inverted, with the known breaks at the positions `at`. It
/// fails if the script gave an argument that this test would ignore.
fn lm_options(
    call: &mut Call,
    args: &MemoryIntervalArgs,
    at: Option<Vec<usize>>,
) -> StepResult<LmOptions> {
    call.cite_only(&["IaconeLeybourneTaylor2019"]);
    call.refuse(&["bandwidth"], "unless `method` is \"lobato_robinson\"")?;
    // This refuses `max_ar` unless a criterion chooses the autoregressive order.
    check_max_ar(call, args.ar)?;
    if args.trend == Trend::None {
        call.refuse(&["at", "trim", "spacing"], "with `trend: \"none\"`")?;
        if args.breaks > 0 {
            call.refuse(&["breaks"], "with `trend: \"none\"`")?;
        }
    }
    let MemoryIntervalArgs { breaks, trend, ar, max_ar, ma, trim, spacing, .. } = *args;
    // The d0 of 0 is a placeholder, which the inversion replaces by each value that it tests.
    Ok(step_options!(LmOptions::new(0.0), breaks, at, trend, ar, max_ar, ma, trim, spacing))
}

/// Writes the set as in "[0.10, 0.25] ∪ [0.40, ≥0.49]". An end that coincides with an end of the
/// range searched, `from` or `to`, is marked with ≤ or ≥.
fn set_as_text(pieces: &[(f64, f64)], (from, to): (f64, f64)) -> Text {
    if pieces.is_empty() {
        return Text::Static("empty");
    }
    let words = |text: &str| Segment::Plain(text.to_owned());
    let is_narrow = pieces.iter().any(|(lower, upper)| upper - lower < NARROW_PIECE);
    let number = |value: f64| Segment::Number(fixed(value, if is_narrow { 3 } else { 2 }));
    let piece = |&(lower, upper): &(f64, f64)| {
        let open = words(if lower == from { "[≤" } else { "[" });
        let comma = words(if upper == to { ", ≥" } else { ", " });
        vec![open, number(lower), comma, number(upper), words("]")]
    };
    Text::from_segments(pieces.iter().map(piece).collect::<Vec<_>>().join(&words(" ∪ ")))
}

/// The field `curve`: a table (`Grid`) with d0 as its key column, and the p-value of each.
fn p_value_curve(points: &[(f64, f64)]) -> Grid {
    let (orders, p_values) =
        points.iter().map(|&(d0, p_value)| (Value::Number(d0), Value::Number(p_value))).unzip();
    Grid::new(
        vec![GridColumn { name: "d0".to_owned(), values: orders }],
        vec![GridColumn { name: "p_value".to_owned(), values: p_values }],
        points.len(),
    )
}
