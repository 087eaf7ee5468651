//! A figure laid out: paths and text at their places, in points from the top left corner.

use super::typeface::Typeface;
use crate::document::{Point, Rich};

/// A point is TeX's.
pub(super) const POINTS_PER_INCH: f64 = 72.27;

pub(crate) struct Scene {
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) items: Vec<Item>,
}

pub(super) enum Item {
    Path(Path),
    Text(Label),
    /// Paths of which nothing shows outside a frame.
    Clipped(Frame, Vec<Path>),
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}

pub(super) type Colour = [u8; 3];

pub(super) struct Path {
    /// Separate runs of points. A run of one point is a dot as wide as the pen.
    pub(super) runs: Vec<Vec<Point>>,
    pub(super) pen: Option<Pen>,
    /// The colour and its opacity. The runs of a filled path are closed.
    pub(super) fill: Option<(Colour, f64)>,
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) colour: Colour,
    pub(super) width: f64,
    /// The lengths of strokes and gaps in turn; none for a solid line.
    pub(super) dashes: &'static [f64],
}

pub(super) struct Label {
    pub(super) text: Rich,
    /// A point on the baseline.
    pub(super) at: Point,
    pub(super) anchor: Anchor,
    pub(super) size: f64,
    /// Whether it reads from the bottom up.
    pub(super) turned: bool,
    /// The length in points that it must not exceed.
    pub(super) room: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

impl Frame {
    pub(super) fn width(&self) -> f64 {
        self.right - self.left
    }

    pub(super) fn corners(&self) -> Vec<Point> {
        vec![
            (self.left, self.top),
            (self.right, self.top),
            (self.right, self.bottom),
            (self.left, self.bottom),
        ]
    }
}

impl Pen {
    pub(super) const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[] }
    }
}

impl Path {
    pub(super) fn stroked(runs: Vec<Vec<Point>>, pen: Pen) -> Self {
        Self { runs, pen: Some(pen), fill: None }
    }
}

impl Label {
    pub(super) fn new(text: &Rich, at: Point, anchor: Anchor, size: f64) -> Self {
        Self { text: text.clone(), at, anchor, size, turned: false, room: f64::INFINITY }
    }

    /// The label made to fit `room`: in smaller type and, if that is not enough, cut short.
    pub(super) fn within(mut self, room: f64, typeface: Typeface) -> Self {
        const SMALLEST: f64 = 6.5;
        let fitting_size = (2.0 * room / typeface.width(&self.text)).floor() / 2.0;
        self.size = self.size.min(fitting_size.max(SMALLEST));
        self.text = typeface.shortened(self.text, room / self.size);
        Self { room, ..self }
    }

    /// The length of the label in points.
    pub(super) fn width(&self, typeface: Typeface) -> f64 {
        (self.size * typeface.width(&self.text)).min(self.room)
    }
}

/// A length to a hundredth of a point, as short as it can be written.
pub(super) fn length(points: f64) -> String {
    ((points * 100.0).round() / 100.0 + 0.0).to_string()
}
