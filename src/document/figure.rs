//! A figure as data, before any layout or drawing.
//!
//! A *figure* has a caption and one or more *charts*; several charts are shown as the panels of one
//! figure. A chart is a pair of axes with *layers* drawn on it, such as a line, a confidence band
//! or a set of bars. All coordinates are in the units of the data. The plotting functions of the
//! script language build figures, and `report::figure` lays them out and draws them.

use serde_json::{Value as Json, json};

use super::{Placement, RichText};
use crate::data::{Date, Frequency};

/// A point `(x, y)`.
pub(crate) type ChartPoint = (f64, f64);

/// The two ends `(low, high)` of a stretch of one axis.
pub(crate) type AxisRange = (f64, f64);

/// One chart, or several charts as panels, with a caption and notes.
#[derive(Debug, Default)]
pub(crate) struct Figure {
    pub(crate) caption: RichText,
    pub(crate) notes: Vec<RichText>,
    pub(crate) charts: Vec<Chart>,
    /// The number of panels in each row, if the script chose it.
    pub(crate) panels_per_row: Option<usize>,
    /// Whether all panels have the same vertical axis.
    pub(crate) common_scale: bool,
    pub(crate) placement: Placement,
}

/// A pair of axes and what is drawn on them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub(crate) title: RichText,
    pub(crate) x_label: RichText,
    pub(crate) y_label: RichText,
    pub(crate) x_scale: Scale,
    /// The range of the vertical axis, if it is fixed and not taken from the data.
    pub(crate) y_range: Option<AxisRange>,
    pub(crate) layers: Vec<ChartLayer>,
}

/// What the horizontal axis measures.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Scale {
    #[default]
    Numbers,
    /// Numbers, with ticks only at integers.
    WholeNumbers,
    /// Dates, whose x coordinate is [`Date::position`]: the year with its fraction.
    Dates(Frequency),
    /// Named categories, whose x coordinates are 0, 1, 2 and so on.
    Categories(Vec<RichText>),
}

/// One set of marks in a chart, such as the line of one series.
#[derive(Clone, Debug)]
pub(crate) struct ChartLayer {
    /// The layer's entry in the legend. A layer with an empty label has no entry.
    pub(crate) label: RichText,
    pub(crate) role: LayerRole,
    pub(crate) shape: LayerShape,
}

/// The role of a layer, which decides its colour, dashes and marker. The index in `Series`, `Curve`
/// and `Break` counts from 0, and tells layers of the same role apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LayerRole {
    /// Observations, drawn in grey behind a fit.
    Backdrop,
    /// An observed series.
    Series(usize),
    /// A fit or a computed curve, drawn thicker than a series.
    Curve(usize),
    /// A reference line, such as zero or a critical value.
    Guide,
    /// The break dates that one result found.
    Break(usize),
    /// One of the nested translucent bands of a fan chart, which shows forecast intervals of
    /// several levels. The number counts from 1 at the widest band. That many bands overlap within
    /// this one, which tells the legend what shade to show.
    Fan(usize),
}

/// The kind of marks that a layer draws, with their coordinates.
#[derive(Clone, Debug)]
pub(crate) enum LayerShape {
    /// A line through the points. A y that is NaN leaves a gap.
    Line(Vec<ChartPoint>),
    /// A line with a marker at each point.
    MarkedLine(Vec<ChartPoint>),
    /// A marker, such as a circle or a square, at each point.
    Markers(Vec<ChartPoint>),
    /// A small dot at each point, as in a scatter plot.
    Dots(Vec<ChartPoint>),
    /// A vertical stroke from zero to each point, as in a correlogram.
    Stems(Vec<ChartPoint>),
    /// The shaded area between two curves. Each element is `[x, lower, upper]`.
    Band(Vec<[f64; 3]>),
    /// Error bars. Each element is `[x, lower, upper]`.
    Whiskers(Vec<[f64; 3]>),
    /// The bars of a histogram. Each element is `[left, right, height]`.
    Bars(Vec<[f64; 3]>),
    /// Lines across the whole chart, at these values of y.
    Horizontal(Vec<f64>),
    /// Lines from the top of the chart to its bottom, at these values of x.
    Vertical(Vec<f64>),
    /// Vertical lines with their dates above them.
    Dates(Vec<Date>),
    /// Shaded stretches of the horizontal axis.
    Spans(Vec<AxisRange>),
}

impl ChartLayer {
    pub(crate) fn new(label: RichText, role: LayerRole, shape: LayerShape) -> Self {
        Self { label, role, shape }
    }
}

impl LayerShape {
    /// The points that the axes must include for the whole shape to show. A coordinate that does
    /// not matter, such as the x of a horizontal line, is NaN.
    pub(crate) fn points_to_cover(&self) -> Vec<ChartPoint> {
        const ANY: f64 = f64::NAN;
        match self {
            Self::Line(points) | Self::MarkedLine(points) => points.clone(),
            Self::Markers(points) | Self::Dots(points) => points.clone(),
            // Half a unit on either side keeps the outer stems off the edges of the chart.
            Self::Stems(points) => {
                points.iter().flat_map(|&(x, y)| [(x - 0.5, 0.0), (x + 0.5, y)]).collect()
            }
            Self::Band(bounds) | Self::Whiskers(bounds) => {
                bounds.iter().flat_map(|&[x, lower, upper]| [(x, lower), (x, upper)]).collect()
            }
            Self::Bars(bars) => {
                bars.iter().flat_map(|&[left, right, top]| [(left, 0.0), (right, top)]).collect()
            }
            Self::Horizontal(heights) => heights.iter().map(|&y| (ANY, y)).collect(),
            Self::Vertical(places) => places.iter().map(|&x| (x, ANY)).collect(),
            Self::Dates(dates) => dates.iter().map(|date| (date.position(), ANY)).collect(),
            Self::Spans(spans) => {
                spans.iter().flat_map(|&(from, to)| [(from, ANY), (to, ANY)]).collect()
            }
        }
    }
}

impl Figure {
    /// The figure's entry in `results.json`, the file that records the values of a study.
    pub(crate) fn summary(&self) -> Json {
        json!({ "caption": self.caption.to_plain(), "panels": self.charts.len() })
    }
}

/// The range of the points' x coordinates, and the range of their y coordinates. NaN is ignored,
/// and a range without any value is `(∞, -∞)`.
pub(crate) fn extents(points: impl Iterator<Item = ChartPoint>) -> (AxisRange, AxisRange) {
    const EMPTY: AxisRange = (f64::INFINITY, f64::NEG_INFINITY);
    let widen = |(low, high): AxisRange, value: f64| (low.min(value), high.max(value));
    points.fold((EMPTY, EMPTY), |(x_range, y_range), (x, y)| (widen(x_range, x), widen(y_range, y)))
}
