//! A figure as data: charts of layers, in the units of the data.

use serde_json::{Value as Json, json};

use super::{Placement, Rich};
use crate::data::{Date, Frequency};

pub(crate) type Point = (f64, f64);

/// One chart, or several as panels.
#[derive(Debug, Default)]
pub(crate) struct Figure {
    pub(crate) caption: Rich,
    pub(crate) notes: Vec<Rich>,
    pub(crate) charts: Vec<Chart>,
    /// The panels in a row, if the script chose.
    pub(crate) across: Option<usize>,
    /// Whether all panels have the same vertical axis.
    pub(crate) common_scale: bool,
    pub(crate) placement: Placement,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub(crate) title: Rich,
    pub(crate) x_label: Rich,
    pub(crate) y_label: Rich,
    pub(crate) x_scale: Scale,
    pub(crate) y_range: Option<(f64, f64)>,
    pub(crate) layers: Vec<Layer>,
}

/// What the horizontal axis measures.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Scale {
    #[default]
    Numbers,
    WholeNumbers,
    /// As [`Date::position`] places them.
    Dates(Frequency),
    /// At 0, 1, 2 and so on.
    Categories(Vec<Rich>),
}

#[derive(Clone, Debug)]
pub(crate) struct Layer {
    /// The entry in the legend; empty for none.
    pub(crate) label: Rich,
    pub(crate) look: Look,
    pub(crate) shape: Shape,
}

/// The part that a layer plays, which settles its colour, dashes and marker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Look {
    /// Observations behind a fit.
    Backdrop,
    /// One of several series, by number.
    Series(usize),
    /// One of several fits or curves, by number.
    Curve(usize),
    /// A line to read the others against.
    Guide,
    /// The dates of one of several results, by number.
    Break(usize),
    /// A band of a fan, with the number of bands that cover it.
    Fan(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    /// A height that is not a number leaves a gap.
    Line(Vec<Point>),
    MarkedLine(Vec<Point>),
    Markers(Vec<Point>),
    Dots(Vec<Point>),
    /// A line from zero to each point.
    Stems(Vec<Point>),
    /// The area between two curves, from each place with its lower and upper bound.
    Band(Vec<[f64; 3]>),
    /// The same, as a bar at each place.
    Whiskers(Vec<[f64; 3]>),
    /// Each bar's left edge, right edge and height.
    Bars(Vec<[f64; 3]>),
    Horizontal(Vec<f64>),
    Vertical(Vec<f64>),
    /// Vertical lines with their dates above them.
    Dates(Vec<Date>),
    /// Shaded stretches of the horizontal axis.
    Spans(Vec<(f64, f64)>),
}

impl Layer {
    pub(crate) fn new(label: Rich, look: Look, shape: Shape) -> Self {
        Self { label, look, shape }
    }
}

impl Shape {
    /// The points that the axes must reach. A coordinate that does not matter is not a number.
    pub(crate) fn reach(&self) -> Vec<Point> {
        const ANY: f64 = f64::NAN;
        match self {
            Self::Line(points) | Self::MarkedLine(points) => points.clone(),
            Self::Markers(points) | Self::Dots(points) => points.clone(),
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
    /// The figure's entry in `results.json`.
    pub(crate) fn summary(&self) -> Json {
        json!({ "caption": self.caption.to_plain(), "panels": self.charts.len() })
    }
}

/// The least and the greatest of the points' first coordinates, and of their second.
pub(crate) fn extents(points: impl Iterator<Item = Point>) -> (Point, Point) {
    const EMPTY: Point = (f64::INFINITY, f64::NEG_INFINITY);
    let widen = |(low, high): Point, value: f64| (low.min(value), high.max(value));
    points.fold((EMPTY, EMPTY), |(across, up), (x, y)| (widen(across, x), widen(up, y)))
}
