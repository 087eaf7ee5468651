//! Draws a layer. Lines differ in dashes and markers as well as colour, so that they survive greyscale.

use std::f64::consts::TAU;

use super::axis::Axis;
use super::scene::{Colour, Frame, Path, Pen};
use crate::document::thin::{straighten, thin_to};
use crate::document::{Look, Point, Shape};

const COLOURS: [Colour; 7] = [
    [16, 58, 112],
    [196, 78, 16],
    [0, 122, 94],
    [20, 20, 20],
    [150, 70, 150],
    [150, 115, 0],
    [60, 140, 200],
];
const DASHES: [&[f64]; 6] = [
    &[],
    &[5.0, 2.5],
    &[1.0, 2.0],
    &[6.0, 2.0, 1.0, 2.0],
    &[10.0, 3.0],
    &[5.0, 2.0, 1.0, 2.0, 1.0, 2.0],
];

/// Where a chart's values fall on the page.
pub(super) struct Plane<'a> {
    pub(super) frame: Frame,
    pub(super) x: &'a Axis,
    pub(super) y: &'a Axis,
    /// The narrow columns in each of which a long line keeps two points.
    pub(super) columns: f64,
}

impl Plane<'_> {
    pub(super) fn across(&self, x: f64) -> f64 {
        self.frame.left + self.x.share(x) * self.frame.width()
    }

    pub(super) fn up(&self, y: f64) -> f64 {
        self.frame.bottom - self.y.share(y) * (self.frame.bottom - self.frame.top)
    }

    fn place(&self, (x, y): Point) -> Point {
        (self.across(x), self.up(y))
    }

    pub(super) fn paths(&self, look: Look, shape: &Shape) -> Vec<Path> {
        let Frame { left, top, right, bottom } = self.frame;
        let placed = |points: &[Point]| -> Vec<Point> {
            points.iter().map(|&point| self.place(point)).collect()
        };
        let line = |points: &[Point]| {
            let points = thin_to(self.columns, points.len(), |index| points[index]);
            let runs = points.split(|point| point.1.is_nan()).filter(|run| !run.is_empty());
            Path::stroked(runs.map(|run| straighten(&placed(run))).collect(), look.pen())
        };
        let upright = |x: f64| vec![(self.across(x), top), (self.across(x), bottom)];
        let path = match shape {
            Shape::Line(points) => line(points),
            Shape::MarkedLine(points) => return vec![line(points), look.markers(&placed(points))],
            Shape::Markers(points) => look.markers(&placed(points)),
            Shape::Dots(points) => look.dots(&placed(points)),
            Shape::Stems(points) => {
                let width = (0.3 * self.frame.width() / points.len() as f64).clamp(0.3, 2.5);
                let stem = |&(x, y): &Point| {
                    let (x, zero, y) = (self.across(x), self.up(0.0), self.up(y));
                    Frame { left: x - width / 2.0, top: y, right: x + width / 2.0, bottom: zero }
                        .corners()
                };
                Path {
                    runs: points.iter().map(stem).collect(),
                    pen: None,
                    fill: Some((look.pen().colour, 1.0)),
                }
            }
            Shape::Band(bounds) => {
                let lower = bounds.iter().map(|&[x, lower, _]| self.place((x, lower)));
                let upper = bounds.iter().rev().map(|&[x, _, upper]| self.place((x, upper)));
                look.shade(vec![lower.chain(upper).collect()])
            }
            Shape::Whiskers(bounds) => {
                let bar = |&[x, lower, upper]: &[f64; 3]| {
                    whisker(self.across(x), self.up(lower), self.up(upper))
                };
                Path::stroked(
                    bounds.iter().flat_map(bar).collect(),
                    Pen::solid(look.pen().colour, 0.6),
                )
            }
            Shape::Bars(bars) => {
                let bar = |&[from, to, height]: &[f64; 3]| {
                    Frame {
                        left: self.across(from),
                        top: self.up(height),
                        right: self.across(to),
                        bottom: self.up(0.0),
                    }
                    .corners()
                };
                let colour = look.pen().colour;
                let runs = bars.iter().filter(|bar| bar[2] > 0.0).map(bar).collect();
                Path { runs, pen: Some(Pen::solid(colour, 0.4)), fill: Some((colour, 0.3)) }
            }
            Shape::Horizontal(heights) => {
                let level = |&y: &f64| vec![(left, self.up(y)), (right, self.up(y))];
                Path::stroked(heights.iter().map(level).collect(), look.pen())
            }
            Shape::Vertical(places) => {
                Path::stroked(places.iter().map(|&x| upright(x)).collect(), look.pen())
            }
            Shape::Dates(dates) => Path::stroked(
                dates.iter().map(|date| upright(date.position())).collect(),
                look.pen(),
            ),
            Shape::Spans(spans) => {
                let span = |&(from, to): &(f64, f64)| {
                    Frame {
                        left: self.across(from) - 0.5,
                        top,
                        right: self.across(to) + 0.5,
                        bottom,
                    }
                    .corners()
                };
                look.shade(spans.iter().map(span).collect())
            }
        };
        vec![path]
    }
}

fn whisker(x: f64, from: f64, to: f64) -> [Vec<Point>; 3] {
    [
        vec![(x, from), (x, to)],
        vec![(x - 2.0, from), (x + 2.0, from)],
        vec![(x - 2.0, to), (x + 2.0, to)],
    ]
}

/// The sample of a layer in the legend, `width` wide and about `middle`.
pub(super) fn sample(look: Look, shape: &Shape, middle: Point, width: f64) -> Vec<Path> {
    let (x, y) = middle;
    let area =
        Frame { left: x - width / 2.0, top: y - 3.5, right: x + width / 2.0, bottom: y + 3.5 };
    let line = Path::stroked(vec![vec![(area.left, y), (area.right, y)]], look.pen());
    match shape {
        Shape::MarkedLine(_) => vec![line, look.markers(&[middle])],
        Shape::Markers(_) => vec![look.markers(&[middle])],
        Shape::Dots(_) => vec![look.dots(&[middle])],
        Shape::Band(_) | Shape::Spans(_) | Shape::Bars(_) => {
            let depth = if let Look::Fan(depth) = look { depth } else { 1 };
            (0..depth).map(|_| look.shade(vec![area.corners()])).collect()
        }
        Shape::Whiskers(_) => {
            vec![Path::stroked(
                whisker(x, area.top, area.bottom).to_vec(),
                Pen::solid(look.pen().colour, 0.6),
            )]
        }
        _ => vec![line],
    }
}

impl Look {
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

    fn shade(self, runs: Vec<Vec<Point>>) -> Path {
        Path { runs, pen: None, fill: Some((self.pen().colour, 0.15)) }
    }

    fn dots(self, points: &[Point]) -> Path {
        Path::stroked(
            points.iter().map(|&point| vec![point]).collect(),
            Pen::solid(self.pen().colour, 2.0),
        )
    }

    /// Circles, squares, triangles and diamonds, filled and hollow in turn.
    fn markers(self, points: &[Point]) -> Path {
        const POLYGONS: [(u8, f64, f64); 5] =
            [(12, 0.0, 1.8), (4, 0.5, 2.5), (3, 0.0, 2.5), (4, 0.0, 2.5), (3, 0.5, 2.5)];
        let index = if let Self::Series(index) | Self::Curve(index) = self { index } else { 0 };
        let (corners, turn, radius) = POLYGONS[index % POLYGONS.len()];
        let polygon = |&(x, y): &Point| {
            let angles =
                (0..corners).map(|corner| TAU * (f64::from(corner) + turn) / f64::from(corners));
            angles
                .map(|angle| (x + radius * libm::sin(angle), y - radius * libm::cos(angle)))
                .collect()
        };
        let colour = self.pen().colour;
        let fill = if index % 2 == 0 { colour } else { [255; 3] };
        Path {
            runs: points.iter().map(polygon).collect(),
            pen: Some(Pen::solid(colour, 0.6)),
            fill: Some((fill, 1.0)),
        }
    }
}
