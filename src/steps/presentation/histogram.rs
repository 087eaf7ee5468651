//! The built-in function `histogram`, and the choice of its bars.
//!
//! Its argument is a series, a list, or a *simulated binding*: a random variable of a script's
//! `simulate` block, with a draw from each *replication* (run) of the block. `step!` declares the
//! arguments, and the doc comments there are the manual's text.

use std::borrow::Cow;

use super::arguments::{Limits, Width, items, placement};
use super::plot::{AxisPosition, FigureOptions};
use crate::document::number::round_step;
use crate::document::{Chart, ChartLayer, Figure, Float, LayerRole, LayerShape, RichText, Scale};
use crate::stats::numeric::sort_ascending;
use crate::steps::prelude::*;
use crate::suggest::counted;
use crate::value::SUMMARY;

const MOST_BINS: usize = 500;

/// The values that a histogram counts.
struct HistogramData<'a> {
    values: Cow<'a, [f64]>,
    /// The default label of the horizontal axis.
    label: RichText,
    /// The number of replications that failed, and so gave no value.
    failed: usize,
}

impl<'a> FromValue<'a> for HistogramData<'a> {
    const TYPE: Type = Type::OneOf(&[Type::Draws, Type::Series, Type::List(&Type::Number)]);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        let (label, failed) = (RichText::default(), 0);
        match value {
            Value::Series(series) => Ok(Self {
                values: CompleteSeries::from_value(value)?.0.values().into(),
                label: RichText::parse(series.name().text())?,
                failed,
            }),
            Value::List(_) => Ok(Self { values: Vec::from_value(value)?.into(), label, failed }),
            // A simulated binding arrives as a summary of its replications, which holds the draws.
            Value::Record(summary) if summary.is(&SUMMARY) => {
                let failed =
                    summary.number_of(FieldRole::FailedReplications).unwrap_or_default() as usize;
                Ok(Self { values: SimulatedDraws::from_value(value)?.0.into(), label, failed })
            }
            other => Err(Self::mismatch(other)),
        }
    }
}

step! {
    /// A histogram of simulated draws, of a series, or of a list.
    ///
    /// A bar's height is the share of the values that fall in it. A bar includes its left edge, and
    /// the last also its right. Without `bins`, the width of the bars is a round number near that
    /// of the Freedman–Diaconis rule, and if the values are whole numbers, the edges fall halfway
    /// between whole numbers. With `x_range`, the default number of bars does not depend on the
    /// spread of the values, so that histograms can be compared.
    HISTOGRAM: fn histogram(HistogramArgs {
        /// The values. A simulated binding is a random number that a `simulate` block names, and
        /// its values are its draws in all the replications.
        x: HistogramData<'a>,
        /// The number of bars.
        bins: Option<usize>,
        /// The range that the bars cover, such as `[0, 1]`. A note counts the values outside it.
        x_range: Option<Limits>,
        /// The ends of the vertical axis.
        y_range: Option<Limits>,
        /// A number, or a list of them, at which to draw an upright line, such as the true value. A
        /// date is an error.
        vertical: Option<OneOrMany<AxisPosition<'a>>>,
        /// The label of the horizontal axis.
        x_label: Option<RichText>,
        /// The label of the vertical axis.
        y_label: Option<RichText>,
        /// The caption, in Markdown, with LaTeX mathematics between dollar signs. If this figure
        /// becomes a panel of another, it is the panel's title.
        caption: Option<RichText>,
        /// A note to go under the figure, or a list of them.
        notes: Option<OneOrMany<RichText>>,
        /// The width to lay it out for, in centimetres. Left out, the house style decides.
        width: Option<Width>,
        /// The placement in a LaTeX manuscript: in one column (`"column"`), across two (`"wide"`),
        /// sideways on a page of its own (`"landscape"`), or without a float or a caption, as for a
        /// slide (`"none"`). The default is `"column"`, or `"wide"` if the house style has columns
        /// and it does not fit in one.
        float: Option<Float>,
    }) -> Figure;
    example: r#"dating = simulate 200 {
  fraction = breaks(arfima(100) + step(100, at: 0.5)).fractions[1]
}
spread = histogram(dating.fraction, x_range: [0, 1], vertical: 0.5, x_label: "Break fraction")"#;
}

fn histogram(_: &mut Call, args: HistogramArgs) -> StepResult<Figure> {
    let HistogramData { values, label, failed } = args.x;
    if values.is_empty() {
        return Err(StepError::new("there are no values to count").at("x"));
    }
    if args.bins.is_some_and(|bins| !(1..=MOST_BINS).contains(&bins)) {
        return Err(StepError::new(format!("`bins` must be from 1 to {MOST_BINS}")).at("bins"));
    }
    let mut sorted = values.into_owned();
    sort_ascending(&mut sorted);
    let are_whole = sorted.iter().all(|value| value.fract() == 0.0);
    let bins = Bins::new(&sorted, are_whole, args.bins, args.x_range);
    if !(bins.width.is_normal() && bins.edge(bins.count).is_finite()) {
        return Err(StepError::new(
            "the values are too far apart, or too close together, to count in bars",
        )
        .at("x"));
    }

    let mut counts = vec![0_usize; bins.count];
    sorted.iter().filter_map(|&value| bins.index_of(value)).for_each(|bin| counts[bin] += 1);
    let outside = sorted.len() - counts.iter().sum::<usize>();
    // A bar is `[left edge, right edge, height]`.
    let bar = |(bin, &count): (usize, &usize)| {
        [bins.edge(bin), bins.edge(bin + 1), count as f64 / sorted.len() as f64]
    };
    let caption = RichText::join([&RichText::plain("Histogram"), &label], ": ");
    let chart = Chart {
        x_label: label,
        y_label: RichText::plain("Share"),
        x_scale: if are_whole && bins.width >= 1.0 { Scale::WholeNumbers } else { Scale::Numbers },
        layers: vec![ChartLayer::new(
            RichText::default(),
            LayerRole::Series(0),
            LayerShape::Bars(counts.iter().enumerate().map(bar).collect()),
        )],
        ..Chart::default()
    };
    let notes = [
        (outside > 0).then(|| {
            format!("Outside the range shown: {} of {}.", outside, counted(sorted.len(), "value"))
        }),
        (failed > 0).then(|| format!("Left out: {} that failed.", counted(failed, "replication"))),
    ];
    let notes = notes.iter().flatten().map(|note| RichText::plain(note)).collect();
    // The script's guide lines, labels, caption and size are applied to the finished figure.
    let options = FigureOptions {
        horizontal: Vec::new(),
        vertical: items(args.vertical),
        y_range: args.y_range,
        x_label: args.x_label,
        y_label: args.y_label,
        caption: args.caption,
        notes: items(args.notes),
        placement: placement(args.width, args.float),
    };
    options.apply(Figure { caption, notes, charts: vec![chart], ..Figure::default() })
}

/// The bars of a histogram, which have equal widths. `start` is the left edge of the first.
struct Bins {
    start: f64,
    width: f64,
    count: usize,
}

impl Bins {
    /// A value that misses an edge by less than this share of a bar, as by rounding, counts as on
    /// the edge.
    const SLACK: f64 = 1e-9;

    /// Chooses the bars for these values. They cover `range`, or else all the values, and there are
    /// `count` of them if the script gave that. `are_whole` says that every value is an integer.
    fn new(sorted: &[f64], are_whole: bool, count: Option<usize>, range: Option<Limits>) -> Self {
        let n = sorted.len();
        let Limits(low, high) = range.unwrap_or(Limits(sorted[0], sorted[n - 1]));
        // Equal values get one bar around them. For integers its width is 1, plus a little that
        // keeps the edges apart in floating point when the value is huge.
        if low == high {
            let width = if are_whole { low.abs().mul_add(1e-9, 1.0) } else { 0.1 * low.abs() };
            return Self { start: low - width / 2.0, width, count: 1 };
        }
        if let Some(count) = count {
            return Self { start: low, width: (high - low) / count as f64, count };
        }
        // The rule of Freedman and Diaconis: twice the interquartile range, divided by the cube
        // root of n.
        let target_width = 2.0 * (sorted[3 * n / 4] - sorted[n / 4]) / libm::cbrt(n as f64);
        // Over a given range there are about 3·∛n bars whatever the spread of the values, so that
        // histograms side by side can be compared.
        let target_width = if range.is_some() {
            (high - low) / (3.0 * libm::cbrt(n as f64))
        } else {
            target_width
        };
        // `round_step` rounds up to 1, 2 or 5 times a power of ten, which the factor 0.7 offsets.
        // Before that, the width is limited so as to give from 5 to 80 bars.
        let width = round_step((0.7 * target_width).clamp((high - low) / 80.0, (high - low) / 5.0));
        let (start, width) = match range {
            // The width is adjusted so that a whole number of bars fills the range exactly.
            Some(_) => {
                let count = ((high - low) / if are_whole { width.max(1.0) } else { width })
                    .round()
                    .max(1.0);
                return Self { start: low, width: (high - low) / count, count: count as usize };
            }
            // The edges fall halfway between integers, so that no value lies on one.
            None if are_whole => {
                ((low / width.max(1.0)).floor() * width.max(1.0) - 0.5, width.max(1.0))
            }
            // The first edge is the multiple of the width at or below the least value.
            None => ((low / width + Self::SLACK).floor() * width, width),
        };
        Self {
            start,
            width,
            count: (((high - start) / width - Self::SLACK).ceil() as usize).clamp(1, MOST_BINS),
        }
    }

    /// The left edge of a bar.
    fn edge(&self, bin: usize) -> f64 {
        self.start + bin as f64 * self.width
    }

    /// The index of the bar that holds the value, or `None` if it lies outside them all.
    fn index_of(&self, value: f64) -> Option<usize> {
        let place = (value - self.start) / self.width;
        let is_inside =
            (-2.0 * Self::SLACK..=self.count as f64 + 2.0 * Self::SLACK).contains(&place);
        is_inside.then(|| ((place + Self::SLACK) as usize).min(self.count - 1))
    }
}
