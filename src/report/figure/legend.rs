//! The legend of a figure, in centred rows under one chart or under all of them.
//!
//! The layout of a figure (`layout.rs`) calls this. A chart consists of *layers*, such as the line
//! of one series. Each layer that has a label gets an entry: a small sample of its marks, and then
//! the label. Lengths are in typographic points, with y growing downwards. `Typeface::width`
//! measures a text in multiples of the font size; for some output formats it is only an estimate.

use std::mem::discriminant;

use super::marks;
use super::scene::{Anchor, Label, SceneItem};
use super::typeface::Typeface;
use crate::document::{Chart, ChartLayer};

const FONT_SIZE: f64 = 8.5;
const SAMPLE_WIDTH: f64 = 22.0;
const ROW_HEIGHT: f64 = 12.0;
/// The space between a sample and its label.
const LABEL_GAP: f64 = 4.0;
/// The space between two entries.
const ENTRY_GAP: f64 = 13.0;

/// The entries of a legend, broken into rows.
pub(super) struct ChartLegend<'a> {
    rows: Vec<Vec<&'a ChartLayer>>,
    /// The width that a row must not exceed.
    room: f64,
    typeface: Typeface,
}

/// Whether two layers are drawn with the same kind of marks (`shape`), in the same colour and
/// dashes. Those two follow from a layer's `role`, such as "second series" or "reference line".
fn look_alike(a: &ChartLayer, b: &ChartLayer) -> bool {
    a.role == b.role && discriminant(&a.shape) == discriminant(&b.shape)
}

fn labelled_layers(charts: &[Chart]) -> impl Iterator<Item = &ChartLayer> {
    charts.iter().flat_map(|chart| &chart.layers).filter(|layer| !layer.label.is_empty())
}

impl<'a> ChartLegend<'a> {
    /// Whether all the charts can share one legend. They can if layers that look alike always have
    /// the same label.
    pub(super) fn can_be_shared(charts: &[Chart]) -> bool {
        let layers = || charts.iter().flat_map(|chart| &chart.layers);
        labelled_layers(charts).all(|a| layers().all(|b| !look_alike(a, b) || a.label == b.label))
            || charts.len() == 1
    }

    /// Breaks the entries of these charts into rows no wider than `room`. A repeated entry is shown
    /// once.
    pub(super) fn new(charts: &'a [Chart], room: f64, typeface: Typeface) -> Self {
        let mut legend = Self { rows: Vec::new(), room, typeface };
        // The width used in the present row. It starts as infinite so that the first entry opens a
        // row.
        let mut used = f64::INFINITY;
        for layer in labelled_layers(charts) {
            if legend
                .rows
                .iter()
                .flatten()
                .any(|known| look_alike(known, layer) && known.label == layer.label)
            {
                continue;
            }
            let width = legend.width(layer);
            if used + width > room {
                legend.rows.push(Vec::new());
                used = 0.0;
            }
            used += width + ENTRY_GAP;
            legend.rows.last_mut().into_iter().for_each(|row| row.push(layer));
        }
        legend
    }

    /// The width of a layer's entry.
    fn width(&self, layer: &ChartLayer) -> f64 {
        (SAMPLE_WIDTH + LABEL_GAP + FONT_SIZE * self.typeface.width(&layer.label)).min(self.room)
    }

    pub(super) fn height(&self) -> f64 {
        if self.rows.is_empty() { 0.0 } else { 3.0 + ROW_HEIGHT * self.rows.len() as f64 }
    }

    /// Adds the legend to the `items` of a figure, below `top` and centred on the x coordinate
    /// `centre`.
    pub(super) fn draw(&self, centre: f64, top: f64, items: &mut Vec<SceneItem>) {
        for (number, row) in self.rows.iter().enumerate() {
            let y = top + 3.0 + ROW_HEIGHT * (number as f64 + 0.5);
            let mut x = centre
                - (row.iter().map(|layer| self.width(layer) + ENTRY_GAP).sum::<f64>() - ENTRY_GAP)
                    / 2.0;
            for layer in row {
                let sample = marks::sample(
                    layer.role,
                    &layer.shape,
                    (x + SAMPLE_WIDTH / 2.0, y),
                    SAMPLE_WIDTH,
                );
                items.extend(sample.into_iter().map(SceneItem::Path));
                let label = Label::new(
                    &layer.label,
                    (x + SAMPLE_WIDTH + LABEL_GAP, y + 0.3 * FONT_SIZE),
                    Anchor::Start,
                    FONT_SIZE,
                );
                // `within` shrinks or shortens the label to fit this length, and records the length
                // as its `room`, which the printed label must not exceed.
                let label = label.within(self.room - SAMPLE_WIDTH - LABEL_GAP, self.typeface);
                // A label that is wider than its estimate may take half of the gap after it.
                let room =
                    label.room.min(self.width(layer) - SAMPLE_WIDTH - LABEL_GAP + ENTRY_GAP / 2.0);
                items.push(SceneItem::Text(Label { room, ..label }));
                x += self.width(layer) + ENTRY_GAP;
            }
        }
    }
}
