//! Turns one layer of a chart into paths on the page, and chooses its colour, dashes and markers.
//!
//! A *layer* is one set of marks. Its [`LayerShape`] says what is drawn (a line, a band, bars and
//! so on) in the units of the data. Its [`LayerRole`] says what the marks stand for, such as the
//! second series or a reference line, and so decides their colour. The layout of a figure calls
//! this for each layer, and the legend for its small samples of them. Lines differ in dashes and
//! markers as well as in colour, so that they can be told apart in greyscale.
//!
//! A [`Path`] is a set of polylines (`subpaths`), which are stroked with a pen, filled, or both.
//! Lengths on the page are in typographic points, with y growing downwards.

use std::f64::consts::TAU;

use super::axis::ChartAxis;
use super::scene::{Colour, Fill, Path, Pen, Rectangle};
use crate::document::thin::{straighten, thin_to};
use crate::document::{ChartPoint, LayerRole, LayerShape};

/// The colours of the first, second and later series: navy, orange, green, black, purple, ochre and
/// light blue.
const COLOURS: [Colour; 7] = [
    [16, 58, 112],
    [196, 78, 16],
    [0, 122, 94],
    [20, 20, 20],
    [150, 70, 150],
    [150, 115, 0],
    [60, 140, 200],
];
/// The dash patterns of the first, second and later series, as lengths of strokes and gaps in turn.
const DASHES: [&[f64]; 6] = [
    &[],
    &[5.0, 2.5],
    &[1.0, 2.0],
    &[6.0, 2.0, 1.0, 2.0],
    &[10.0, 3.0],
    &[5.0, 2.0, 1.0, 2.0, 1.0, 2.0],
];

/// The plotting area of a chart with its two axes, which maps the data to the page.
pub(super) struct PlotArea<'a> {
    pub(super) frame: Rectangle,
    pub(super) x: &'a ChartAxis,
    pub(super) y: &'a ChartAxis,
    /// The number of vertical strips into which the chart is divided. A long line keeps only its
    /// lowest and its highest point in each.
    pub(super) strips: f64,
}

impl PlotArea<'_> {
    pub(super) fn page_x(&self, x: f64) -> f64 {
        self.frame.left + self.x.fraction_along(x) * self.frame.width()
    }

    pub(super) fn page_y(&self, y: f64) -> f64 {
        self.frame.bottom - self.y.fraction_along(y) * (self.frame.bottom - self.frame.top)
    }

    fn place(&self, (x, y): ChartPoint) -> ChartPoint {
        (self.page_x(x), self.page_y(y))
    }

    /// The paths that draw one layer.
    pub(super) fn paths(&self, role: LayerRole, shape: &LayerShape) -> Vec<Path> {
        let Rectangle { left, top, right, bottom } = self.frame;
        let placed = |points: &[ChartPoint]| -> Vec<ChartPoint> {
            points.iter().map(|&point| self.place(point)).collect()
        };
        // `thin_to` keeps the extremes of each strip, a y that is NaN leaves a gap in the line, and
        // `straighten` drops the vertices that lie within a straight stretch.
        let line = |points: &[ChartPoint]| {
            let points = thin_to(self.strips, points.len(), |index| points[index]);
            let subpaths = points.split(|(_, y)| y.is_nan()).filter(|subpath| !subpath.is_empty());
            Path::stroked(
                subpaths.map(|subpath| straighten(&placed(subpath))).collect(),
                role.pen(),
            )
        };
        let vertical_line = |x: f64| vec![(self.page_x(x), top), (self.page_x(x), bottom)];
        let path = match shape {
            LayerShape::Line(points) => line(points),
            LayerShape::MarkedLine(points) => {
                return vec![line(points), role.markers(&placed(points))];
            }
            LayerShape::Markers(points) => role.markers(&placed(points)),
            LayerShape::Dots(points) => role.dots(&placed(points)),
            // A thin bar from zero to each point, as in a correlogram.
            LayerShape::Stems(points) => {
                let width = (0.3 * self.frame.width() / points.len() as f64).clamp(0.3, 2.5);
                let stem = |&(x, y): &ChartPoint| {
                    let (x, zero, y) = (self.page_x(x), self.page_y(0.0), self.page_y(y));
                    Rectangle {
                        left: x - width / 2.0,
                        top: y,
                        right: x + width / 2.0,
                        bottom: zero,
                    }
                    .corners()
                };
                Path {
                    subpaths: points.iter().map(stem).collect(),
                    pen: None,
                    fill: Some(Fill { colour: role.pen().colour, opacity: 1.0 }),
                }
            }
            LayerShape::Band(bounds) => {
                let lower = bounds.iter().map(|&[x, lower, _]| self.place((x, lower)));
                let upper = bounds.iter().rev().map(|&[x, _, upper]| self.place((x, upper)));
                role.shade(vec![lower.chain(upper).collect()])
            }
            LayerShape::Whiskers(bounds) => {
                let bar = |&[x, lower, upper]: &[f64; 3]| {
                    whisker(self.page_x(x), self.page_y(lower), self.page_y(upper))
                };
                Path::stroked(
                    bounds.iter().flat_map(bar).collect(),
                    Pen::solid(role.pen().colour, 0.6),
                )
            }
            LayerShape::Bars(bars) => {
                let bar = |&[from, to, height]: &[f64; 3]| {
                    Rectangle {
                        left: self.page_x(from),
                        top: self.page_y(height),
                        right: self.page_x(to),
                        bottom: self.page_y(0.0),
                    }
                    .corners()
                };
                let colour = role.pen().colour;
                let subpaths =
                    bars.iter().filter(|&&[_, _, height]| height > 0.0).map(bar).collect();
                let fill = Some(Fill { colour, opacity: 0.3 });
                Path { subpaths, pen: Some(Pen::solid(colour, 0.4)), fill }
            }
            LayerShape::Horizontal(heights) => {
                let horizontal_line =
                    |&y: &f64| vec![(left, self.page_y(y)), (right, self.page_y(y))];
                Path::stroked(heights.iter().map(horizontal_line).collect(), role.pen())
            }
            LayerShape::Vertical(places) => {
                Path::stroked(places.iter().map(|&x| vertical_line(x)).collect(), role.pen())
            }
            LayerShape::Dates(dates) => Path::stroked(
                dates.iter().map(|date| vertical_line(date.position())).collect(),
                role.pen(),
            ),
            // Shaded stretches of the x axis, over the whole height of the chart.
            LayerShape::Spans(spans) => {
                let span = |&(from, to): &(f64, f64)| {
                    Rectangle {
                        left: self.page_x(from) - 0.5,
                        top,
                        right: self.page_x(to) + 0.5,
                        bottom,
                    }
                    .corners()
                };
                role.shade(spans.iter().map(span).collect())
            }
        };
        vec![path]
    }
}

/// The three strokes of an error bar: a vertical line from `from` to `to`, and a cap at each end.
fn whisker(x: f64, from: f64, to: f64) -> [Vec<ChartPoint>; 3] {
    [
        vec![(x, from), (x, to)],
        vec![(x - 2.0, from), (x + 2.0, from)],
        vec![(x - 2.0, to), (x + 2.0, to)],
    ]
}

/// The paths of a layer's sample in the legend, which is `width` wide and centred on `middle`.
pub(super) fn sample(
    role: LayerRole,
    shape: &LayerShape,
    middle: ChartPoint,
    width: f64,
) -> Vec<Path> {
    let (x, y) = middle;
    let area =
        Rectangle { left: x - width / 2.0, top: y - 3.5, right: x + width / 2.0, bottom: y + 3.5 };
    let line = Path::stroked(vec![vec![(area.left, y), (area.right, y)]], role.pen());
    match shape {
        LayerShape::MarkedLine(_) => vec![line, role.markers(&[middle])],
        LayerShape::Markers(_) => vec![role.markers(&[middle])],
        LayerShape::Dots(_) => vec![role.dots(&[middle])],
        LayerShape::Band(_) | LayerShape::Spans(_) | LayerShape::Bars(_) => {
            // A fan chart shows forecast intervals of several levels as nested translucent bands.
            // `depth` of them overlap within this band, so its sample is shaded that many times.
            let depth = if let LayerRole::Fan(depth) = role { depth } else { 1 };
            (0..depth).map(|_| role.shade(vec![area.corners()])).collect()
        }
        LayerShape::Whiskers(_) => {
            vec![Path::stroked(
                whisker(x, area.top, area.bottom).to_vec(),
                Pen::solid(role.pen().colour, 0.6),
            )]
        }
        _ => vec![line],
    }
}

impl LayerRole {
    /// The colour, width and dashes of lines in this role.
    ///
    /// `Backdrop` is the data behind a fit, `Series` an observed series, `Curve` a fit or another
    /// computed curve, `Fan` a band of a fan chart, `Guide` a reference line, and `Break` the break
    /// dates that one method found. An `index` tells layers of the same role apart.
    fn pen(self) -> Pen {
        let numbered = |index: usize, width| Pen {
            colour: COLOURS[index % COLOURS.len()],
            width,
            dashes: DASHES[index % DASHES.len()],
        };
        match self {
            Self::Backdrop => Pen::solid([135, 135, 135], 0.5),
            Self::Series(index) => numbered(index, if index == 0 { 0.6 } else { 0.8 }),
            Self::Curve(index) => numbered(index, 1.1),
            Self::Fan(_) => numbered(0, 1.1),
            Self::Guide => Pen { colour: [70, 70, 70], width: 0.5, dashes: &[2.0, 2.0] },
            Self::Break(index) => numbered(index + 1, 0.7),
        }
    }

    /// These polygons, filled with a translucent tint of the role's colour.
    fn shade(self, subpaths: Vec<Vec<ChartPoint>>) -> Path {
        Path { subpaths, pen: None, fill: Some(Fill { colour: self.pen().colour, opacity: 0.15 }) }
    }

    /// A dot at each point: a subpath of one vertex is drawn as a dot as wide as the pen.
    fn dots(self, points: &[ChartPoint]) -> Path {
        Path::stroked(
            points.iter().map(|&point| vec![point]).collect(),
            Pen::solid(self.pen().colour, 2.0),
        )
    }

    /// A marker at each point. Successive series get circles, squares, triangles, diamonds and
    /// inverted triangles, which are filled and hollow in turn.
    fn markers(self, points: &[ChartPoint]) -> Path {
        // Each marker is a regular polygon: its number of corners, its rotation as a fraction of
        // the angle between two corners, and its radius.
        const POLYGONS: [(u8, f64, f64); 5] =
            [(12, 0.0, 1.8), (4, 0.5, 2.5), (3, 0.0, 2.5), (4, 0.0, 2.5), (3, 0.5, 2.5)];
        let index = if let Self::Series(index) | Self::Curve(index) = self { index } else { 0 };
        let (corners, turn, radius) = POLYGONS[index % POLYGONS.len()];
        let polygon = |&(x, y): &ChartPoint| {
            let angles =
                (0..corners).map(|corner| TAU * (f64::from(corner) + turn) / f64::from(corners));
            angles
                .map(|angle| (x + radius * libm::sin(angle), y - radius * libm::cos(angle)))
                .collect()
        };
        let colour = self.pen().colour;
        let fill = if index % 2 == 0 { colour } else { [255; 3] };
        Path {
            subpaths: points.iter().map(polygon).collect(),
            pen: Some(Pen::solid(colour, 0.6)),
            fill: Some(Fill { colour: fill, opacity: 1.0 }),
        }
    }
}
