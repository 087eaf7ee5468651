//! Places the panels of a figure, and the frame, axes and labels of each.

use super::axis::{Axis, padded};
use super::legend::Legend;
use super::marks::Plane;
use super::scene::{Anchor, Frame, Item, Label, POINTS_PER_INCH, Path, Pen, Scene};
use super::typeface::Typeface;
use crate::data::Date;
use crate::document::{Chart, Figure, Point, Rich, Scale, Shape, extents};

const POINTS_PER_CM: f64 = POINTS_PER_INCH / 2.54;
/// The height that a figure of many panels keeps to, so that it fits a page with its caption.
const TALLEST: f64 = 570.0;
/// The points of all lines together that pdflatex can hold with room to spare.
const MOST_POINTS: f64 = 30_000.0;
const LABEL_SIZE: f64 = 9.0;
const TICK_SIZE: f64 = 8.0;
const DATE_SIZE: f64 = 7.0;
const TICK: f64 = 3.0;
const LINE: f64 = 13.0;
const RIGHT_MARGIN: f64 = 10.0;
const FRAME: Pen = Pen::solid([40, 40, 40], 0.5);
const GRID: Pen = Pen::solid([228, 228, 228], 0.35);

impl Scene {
    /// The figure at this width, in centimetres, with room for its labels in this type.
    pub(crate) fn new(figure: &Figure, centimetres: f64, typeface: Typeface) -> Self {
        let charts = &figure.charts;
        let width = (centimetres * POINTS_PER_CM).floor() - 1.0;
        let across = panels_across(figure);
        let (cell, rows) = (width / across as f64, charts.len().div_ceil(across) as f64);
        // A narrow figure is less flat.
        let usual = match charts.len() {
            1 => (0.44 * width).max((0.55 * width).min(130.0)),
            _ => (0.55 * cell).min((0.3 * width).max(85.0)),
        };
        let height = usual.min(TALLEST / rows - 48.0).max(50.0);

        let vertical = |chart: &Chart| {
            let sharing =
                if figure.common_scale { charts.as_slice() } else { std::slice::from_ref(chart) };
            Axis::vertical(
                chart.y_range.map_or_else(|| y_range(sharing), |range| padded(range, 0.0)),
                height / TICK_SIZE,
            )
        };
        let verticals: Vec<Axis> = charts.iter().map(vertical).collect();
        // An axis that all panels have is named only at the left of the figure, or at its foot.
        let same_y = charts.iter().all(|chart| chart.y_label == charts[0].y_label);
        let same_x = charts.iter().all(|chart| chart.x_label == charts[0].x_label);
        let has_x_label = |index: usize| {
            !charts[index].x_label.is_empty() && (!same_x || index + across >= charts.len())
        };
        let is_named = |index: usize| {
            !charts[index].y_label.is_empty()
                && charts[index].y_label != charts[index].title
                && (!same_y || index.is_multiple_of(across))
        };
        let tick_room = 0.4 * cell;
        let margin = |column: usize| {
            let ticks = verticals.iter().skip(column).step_by(across).flat_map(|axis| &axis.ticks);
            let widest = ticks.map(|tick| typeface.width(&tick.1)).fold(0.0, f64::max);
            let named = (column..charts.len()).step_by(across).any(is_named);
            (widest * TICK_SIZE).min(tick_room) + TICK + 4.0 + if named { LINE + 2.0 } else { 0.0 }
        };
        let plot_width =
            (width - (0..across).map(margin).sum::<f64>()) / across as f64 - RIGHT_MARGIN;

        let layers = charts.iter().flat_map(|chart| &chart.layers);
        let lines = layers.filter(|layer| matches!(layer.shape, Shape::Line(_))).count();
        let columns = (2.0 * plot_width).min(MOST_POINTS / 2.0 / lines as f64).max(20.0);
        let detail = Detail { columns, tick_room, typeface };
        let one_legend = Legend::can_serve(charts);
        let (mut items, mut top) = (Vec::new(), 0.0);
        for (row, in_row) in charts.chunks(across).enumerate() {
            let any = |test: fn(&Chart) -> bool| f64::from(u8::from(in_row.iter().any(test)));
            let titles = top
                + any(|chart| !chart.title.is_empty()) * (LINE + if row > 0 { 5.0 } else { 0.0 });
            top = titles + 4.0 + any(|chart| dates(chart).next().is_some()) * 7.0;
            let is_labelled = (row * across..).take(in_row.len()).any(has_x_label);
            let below = top + height + TICK + LINE + if is_labelled { LINE } else { 0.0 };
            let (mut left, mut bottom) = (0.0, below);
            for (column, chart) in in_row.iter().enumerate() {
                let index = row * across + column;
                let start = left + margin(column);
                let frame =
                    Frame { left: start, top, right: start + plot_width, bottom: top + height };
                let centre = start + plot_width / 2.0;
                draw(chart, frame, &verticals[index], detail, &mut items);
                let label = |text: &Rich, at: Point, room: f64| {
                    Label::new(text, at, Anchor::Middle, LABEL_SIZE).within(room, typeface)
                };
                let title = Rich::plain(&panel_letter(index, charts.len())).then(&chart.title);
                let labels = [
                    (!chart.title.is_empty()).then(|| {
                        label(&title, (centre, titles - 3.0), plot_width + 2.0 * RIGHT_MARGIN)
                    }),
                    has_x_label(index)
                        .then(|| label(&chart.x_label, (centre, below - 4.0), plot_width)),
                    is_named(index).then(|| Label {
                        turned: true,
                        ..label(
                            &chart.y_label,
                            (left + LABEL_SIZE + 1.0, top + height / 2.0),
                            height + 8.0,
                        )
                    }),
                ];
                items.extend(labels.into_iter().flatten().map(Item::Text));
                if !one_legend {
                    let legend = Legend::new(
                        std::slice::from_ref(chart),
                        plot_width + 2.0 * RIGHT_MARGIN,
                        typeface,
                    );
                    legend.draw(centre, below, &mut items);
                    bottom = bottom.max(below + legend.height());
                }
                left = frame.right + RIGHT_MARGIN;
            }
            top = bottom;
        }
        if one_legend {
            let legend = Legend::new(charts, width - margin(0) - RIGHT_MARGIN, typeface);
            legend.draw((margin(0) + width - RIGHT_MARGIN) / 2.0, top, &mut items);
            top += legend.height();
        }
        Self { width, height: top.ceil() + 1.0, items }
    }
}

pub(crate) fn panels_across(figure: &Figure) -> usize {
    let charts = &figure.charts;
    figure.across.unwrap_or_else(|| usual_across(charts)).clamp(1, charts.len().max(1))
}

/// Series over time need width, so a few of them stand one above another.
fn usual_across(charts: &[Chart]) -> usize {
    let are_dated = charts.iter().all(|chart| matches!(chart.x_scale, Scale::Dates(_)));
    match charts.len() {
        ..=3 if are_dated => 1,
        ..=10 if are_dated => 2,
        2 | 4 | 6 | 8 => 2,
        _ => 3,
    }
}

fn panel_letter(index: usize, panels: usize) -> String {
    let letter = ('a'..='z').nth(index).filter(|_| (2..=26).contains(&panels));
    letter.map(|letter| format!("({letter}) ")).unwrap_or_default()
}

fn reach(charts: &[Chart]) -> (Point, Point) {
    extents(charts.iter().flat_map(|chart| &chart.layers).flat_map(|layer| layer.shape.reach()))
}

fn y_range(charts: &[Chart]) -> Point {
    // An axis that would all but reach zero does reach it.
    let (low, high) = reach(charts).1;
    let (low, high) =
        padded((if (0.0..0.1 * high).contains(&low) { 0.0 } else { low }, high), 0.05);
    let has_bars = charts
        .iter()
        .flat_map(|chart| &chart.layers)
        .any(|layer| matches!(layer.shape, Shape::Bars(_)));
    (if has_bars { 0.0 } else { low }, high)
}

fn dates(chart: &Chart) -> impl Iterator<Item = &Date> {
    chart.layers.iter().flat_map(|layer| match &layer.shape {
        Shape::Dates(dates) => dates.as_slice(),
        _ => &[],
    })
}

/// What all the charts of a figure are drawn with.
#[derive(Clone, Copy)]
struct Detail {
    /// The narrow columns in each of which a long line keeps two points.
    columns: f64,
    /// The widest that a label on the vertical axis may be, in points.
    tick_room: f64,
    typeface: Typeface,
}

/// Draws a chart's layers, frame and ticks.
fn draw(chart: &Chart, frame: Frame, y: &Axis, detail: Detail, items: &mut Vec<Item>) {
    let Detail { columns, tick_room, typeface } = detail;
    let range = match &chart.x_scale {
        Scale::Categories(labels) => (-0.5, labels.len() as f64 - 0.5),
        Scale::Dates(_) => padded(reach(std::slice::from_ref(chart)).0, 0.01),
        _ => padded(reach(std::slice::from_ref(chart)).0, 0.03),
    };
    let x = Axis::horizontal(range, &chart.x_scale, frame.width() / TICK_SIZE, typeface);
    let plane = Plane { frame, x: &x, y, columns };
    let Frame { left, top, right, bottom } = frame;

    let level = |from: f64, to: f64| {
        y.ticks.iter().map(|tick| vec![(from, plane.up(tick.0)), (to, plane.up(tick.0))]).collect()
    };
    items.push(Item::Path(Path::stroked(level(left, right), GRID)));
    let (shades, lines): (Vec<_>, Vec<_>) = chart
        .layers
        .iter()
        .partition(|layer| matches!(layer.shape, Shape::Band(_) | Shape::Spans(_)));
    let paths =
        shades.into_iter().chain(lines).flat_map(|layer| plane.paths(layer.look, &layer.shape));
    let paths = paths.filter(|path| !path.runs.is_empty());
    let (lowest, highest) = reach(std::slice::from_ref(chart)).1;
    match chart.y_range.filter(|&(low, high)| lowest < low || highest > high) {
        Some(_) => items.push(Item::Clipped(frame, paths.collect())),
        None => items.extend(paths.map(Item::Path)),
    }

    let mut strokes: Vec<Vec<Point>> = level(left - TICK, left);
    strokes.extend(
        x.ticks.iter().map(|tick| {
            vec![(plane.across(tick.0), bottom), (plane.across(tick.0), bottom + TICK)]
        }),
    );
    strokes.push([frame.corners(), vec![(left, top)]].concat());
    items.push(Item::Path(Path::stroked(strokes, FRAME)));

    for (value, text) in &y.ticks {
        let at = (left - TICK - 2.0, plane.up(*value) + 0.32 * TICK_SIZE);
        let label = Label::new(text, at, Anchor::End, TICK_SIZE);
        items.push(Item::Text(label.within(tick_room, typeface)));
    }
    // A label stays within the panel's margins, and gives way to the one before it.
    let mut row = |texts: Vec<(f64, Label)>| {
        let mut free = f64::NEG_INFINITY;
        for (place, label) in texts {
            let half = label.width(typeface) / 2.0;
            let centre = place.min(right + RIGHT_MARGIN - half).max(left - RIGHT_MARGIN + half);
            if centre - half >= free {
                free = centre + half + 1.5;
                items.push(Item::Text(Label { at: (centre, label.at.1), ..label }));
            }
        }
    };
    let room = match &chart.x_scale {
        Scale::Categories(labels) => (frame.width() / labels.len() as f64 - 3.0).max(24.0),
        _ => frame.width(),
    };
    let tick = |(value, text): &(f64, Rich)| {
        (
            plane.across(*value),
            Label::new(text, (0.0, bottom + TICK + 9.0), Anchor::Middle, TICK_SIZE)
                .within(room, typeface),
        )
    };
    row(x.ticks.iter().map(tick).collect());
    let date = |date: &Date| {
        (
            date.position(),
            Label::new(
                &Rich::plain(&date.to_string()),
                (0.0, top - 3.0),
                Anchor::Middle,
                DATE_SIZE,
            )
            .within(frame.width() + 2.0 * RIGHT_MARGIN, typeface),
        )
    };
    let mut breaks: Vec<_> = dates(chart).map(date).collect();
    breaks.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Dates that crowd each other move apart, if there is room for all of them.
    let widest = breaks.iter().map(|(_, label)| typeface.width(&label.text)).fold(0.0, f64::max);
    let (pitch, half) = (DATE_SIZE * widest + 4.0, DATE_SIZE * widest / 2.0);
    let mut places: Vec<f64> = breaks.iter().map(|(value, _)| plane.across(*value)).collect();
    if pitch * places.len() as f64 <= frame.width() {
        spread(&mut places, pitch, (left - RIGHT_MARGIN + half, right + RIGHT_MARGIN - half));
    }
    row(places.into_iter().zip(breaks).map(|(place, (_, label))| (place, label)).collect());
}

/// Moves rising places until they are `pitch` apart and within the bounds.
fn spread(places: &mut [f64], pitch: f64, (low, high): Point) {
    for _ in 0..200 {
        for next in 1..places.len() {
            let lacking = (pitch - (places[next] - places[next - 1])).max(0.0);
            places[next - 1] -= lacking / 2.0;
            places[next] += lacking / 2.0;
        }
        places.iter_mut().for_each(|place| *place = place.min(high).max(low));
    }
}
