//! The legend, in centred rows under a chart or under all of them.

use std::mem::discriminant;

use super::marks;
use super::scene::{Anchor, Item, Label};
use super::typeface::Typeface;
use crate::document::{Chart, Layer};

const SIZE: f64 = 8.5;
const SAMPLE: f64 = 22.0;
const ROW: f64 = 12.0;
/// The air between a sample and its label, and between entries.
const NEAR: f64 = 4.0;
const FAR: f64 = 13.0;

pub(super) struct Legend<'a> {
    rows: Vec<Vec<&'a Layer>>,
    room: f64,
    typeface: Typeface,
}

fn look_alike(a: &Layer, b: &Layer) -> bool {
    a.look == b.look && discriminant(&a.shape) == discriminant(&b.shape)
}

fn labelled(charts: &[Chart]) -> impl Iterator<Item = &Layer> {
    charts.iter().flat_map(|chart| &chart.layers).filter(|layer| !layer.label.is_empty())
}

impl<'a> Legend<'a> {
    /// Whether one legend can serve all the charts: what looks the same in them must mean the same.
    pub(super) fn can_serve(charts: &[Chart]) -> bool {
        let layers = || charts.iter().flat_map(|chart| &chart.layers);
        labelled(charts).all(|a| layers().all(|b| !look_alike(a, b) || a.label == b.label))
            || charts.len() == 1
    }

    pub(super) fn new(charts: &'a [Chart], room: f64, typeface: Typeface) -> Self {
        let mut legend = Self { rows: Vec::new(), room, typeface };
        let mut used = f64::INFINITY;
        for layer in labelled(charts) {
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
            used += width + FAR;
            legend.rows.last_mut().into_iter().for_each(|row| row.push(layer));
        }
        legend
    }

    fn width(&self, layer: &Layer) -> f64 {
        (SAMPLE + NEAR + SIZE * self.typeface.width(&layer.label)).min(self.room)
    }

    pub(super) fn height(&self) -> f64 {
        if self.rows.is_empty() { 0.0 } else { 3.0 + ROW * self.rows.len() as f64 }
    }

    pub(super) fn draw(&self, centre: f64, top: f64, items: &mut Vec<Item>) {
        for (number, row) in self.rows.iter().enumerate() {
            let y = top + 3.0 + ROW * (number as f64 + 0.5);
            let mut x =
                centre - (row.iter().map(|layer| self.width(layer) + FAR).sum::<f64>() - FAR) / 2.0;
            for layer in row {
                let sample = marks::sample(layer.look, &layer.shape, (x + SAMPLE / 2.0, y), SAMPLE);
                items.extend(sample.into_iter().map(Item::Path));
                let label = Label::new(
                    &layer.label,
                    (x + SAMPLE + NEAR, y + 0.3 * SIZE),
                    Anchor::Start,
                    SIZE,
                );
                let label = label.within(self.room - SAMPLE - NEAR, self.typeface);
                // A label that is wider than its estimate may take half the air after it.
                let room = label.room.min(self.width(layer) - SAMPLE - NEAR + FAR / 2.0);
                items.push(Item::Text(Label { room, ..label }));
                x += self.width(layer) + FAR;
            }
        }
    }
}
