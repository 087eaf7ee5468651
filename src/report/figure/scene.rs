//! A *scene*: a figure that has been laid out, as a list of paths and labels on the page.
//!
//! `layout.rs` makes a scene from the data of a figure, and the SVG, TikZ, PDF and PNG writers each
//! translate it, so that a figure looks the same in all of them. Lengths are in TeX points,
//! measured from the top left corner, with y growing downwards. A `ChartPoint` is a pair (x, y).
//! A `Typeface` stands for the fonts of one output format, and measures text in multiples of the
//! font size.

use super::typeface::Typeface;
use crate::document::{ChartPoint, RichText};

/// The number of TeX points in an inch.
pub(super) const POINTS_PER_INCH: f64 = 72.27;

/// The font size of a subscript or a superscript, relative to that of its label.
pub(super) const SCRIPT_SCALE: f64 = 0.72;

/// A figure that is ready to be drawn.
pub(crate) struct Scene {
    pub(super) width: f64,
    pub(super) height: f64,
    /// What is drawn, from the back to the front.
    pub(super) items: Vec<SceneItem>,
}

/// One thing that a scene draws.
pub(super) enum SceneItem {
    Path(Path),
    Text(Label),
    /// Paths of which nothing shows outside the rectangle.
    Clipped(Rectangle, Vec<Path>),
}

/// A rectangle on the page, such as the plotting area of a chart.
#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}

/// The red, green and blue components of a colour.
pub(super) type Colour = [u8; 3];

/// Straight lines or polygons, which are stroked with a pen, filled, or both.
pub(super) struct Path {
    /// The separate pieces of the path, each a list of vertices. A piece of one vertex is a dot as
    /// wide as the pen.
    pub(super) subpaths: Vec<Vec<ChartPoint>>,
    pub(super) pen: Option<Pen>,
    /// How the inside is painted. The pieces of a filled path are closed into polygons.
    pub(super) fill: Option<Fill>,
}

/// How the inside of a path is painted.
#[derive(Clone, Copy)]
pub(super) struct Fill {
    pub(super) colour: Colour,
    /// The opacity, from 0 for invisible to 1 for solid.
    pub(super) opacity: f64,
}

/// How a line is stroked.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) colour: Colour,
    pub(super) width: f64,
    /// The lengths of strokes and gaps in turn; none for a solid line.
    pub(super) dashes: &'static [f64],
}

/// A line of text at its place on the page.
pub(super) struct Label {
    pub(super) text: RichText,
    /// The point of the baseline at which the label is anchored.
    pub(super) at: ChartPoint,
    pub(super) anchor: Anchor,
    /// The font size in points.
    pub(super) size: f64,
    /// Whether the label is rotated to read from the bottom up.
    pub(super) turned: bool,
    /// The length in points that the label must not exceed. Its width in the final fonts may be
    /// only an estimate, so the TikZ writer uses this to have TeX shrink a label that is too long.
    pub(super) room: f64,
}

/// Whether a label starts at its anchor point, is centred on it, or ends there.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

impl Rectangle {
    pub(super) fn width(&self) -> f64 {
        self.right - self.left
    }

    /// The four corners, clockwise from the top left.
    pub(super) fn corners(&self) -> Vec<ChartPoint> {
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
    pub(super) fn stroked(subpaths: Vec<Vec<ChartPoint>>, pen: Pen) -> Self {
        Self { subpaths, pen: Some(pen), fill: None }
    }
}

impl Label {
    pub(super) fn new(text: &RichText, at: ChartPoint, anchor: Anchor, size: f64) -> Self {
        Self { text: text.clone(), at, anchor, size, turned: false, room: f64::INFINITY }
    }

    /// Fits the label into a length of `room` points, by a smaller font and, if that is not enough,
    /// by an ellipsis in place of its middle.
    pub(super) fn within(mut self, room: f64, typeface: Typeface) -> Self {
        const SMALLEST_FONT_SIZE: f64 = 6.5;
        // This is the font size at which the text just fits, rounded down to half a point.
        let fitting_size = (2.0 * room / typeface.width(&self.text)).floor() / 2.0;
        self.size = self.size.min(fitting_size.max(SMALLEST_FONT_SIZE));
        self.text = typeface.shortened(self.text, room / self.size);
        Self { room, ..self }
    }

    /// The length of the label in points.
    pub(super) fn width(&self, typeface: Typeface) -> f64 {
        (self.size * typeface.width(&self.text)).min(self.room)
    }
}

/// Writes a length to a hundredth of a point, without trailing zeros. Adding 0.0 turns -0 into 0.
pub(super) fn length(points: f64) -> String {
    ((points * 100.0).round() / 100.0 + 0.0).to_string()
}
