//! Lays out a figure: places its charts as panels, with their frames, axes, titles and legends.
//!
//! The input is a [`Figure`]: one or more *charts*, each a pair of axes that holds *layers* (lines,
//! bands, bars and so on) in the units of the data. A *panel* is one chart with its labels, and the
//! panels stand in rows. The result is a [`Scene`]: paths and labels on the page, which the SVG,
//! TikZ, PDF and PNG writers only have to copy.
//!
//! Lengths are in typographic points, measured from the top left corner, with y growing downwards.
//! Small unnamed lengths are gaps that were chosen by eye. `Typeface::width` and the lengths of
//! axes are in multiples of the font size instead. `Label::within` shrinks or shortens a label
//! until it fits a given length, and `padded` widens a range at each end by a share of its length.

use super::axis::{ChartAxis, Tick, padded};
use super::legend::ChartLegend;
use super::marks::PlotArea;
use super::scene::{Anchor, Label, POINTS_PER_INCH, Path, Pen, Rectangle, Scene, SceneItem};
use super::typeface::Typeface;
use crate::data::Date;
use crate::document::{AxisRange, Chart, ChartPoint, Figure, LayerShape, RichText, Scale, extents};

const POINTS_PER_CM: f64 = POINTS_PER_INCH / 2.54;
/// The height that a figure of many panels keeps to, so that it fits a page with its caption.
const MAX_HEIGHT: f64 = 570.0;
/// The most vertices of all lines together, which pdflatex can hold with room to spare.
const MAX_VERTICES: f64 = 30_000.0;
/// The font size of titles and of the names of axes.
const LABEL_SIZE: f64 = 9.0;
/// The font size of the labels of ticks.
const TICK_SIZE: f64 = 8.0;
/// The font size of the dates that are marked above a chart.
const DATE_SIZE: f64 = 7.0;
const TICK_LENGTH: f64 = 3.0;
/// The height of a line of text.
const LINE_HEIGHT: f64 = 13.0;
const RIGHT_MARGIN: f64 = 10.0;
const FRAME_PEN: Pen = Pen::solid([40, 40, 40], 0.5);
const GRID_PEN: Pen = Pen::solid([228, 228, 228], 0.35);

impl Scene {
    /// Lays out the figure at a width of `centimetres`. Its labels are measured in `typeface`, the
    /// fonts of the output format.
    pub(crate) fn new(figure: &Figure, centimetres: f64, typeface: Typeface) -> Self {
        let charts = &figure.charts;
        let width = (centimetres * POINTS_PER_CM).floor() - 1.0;
        let across = panels_across(figure);
        let (panel_width, rows) = (width / across as f64, charts.len().div_ceil(across) as f64);
        // The height of a plotting area is a share of the width. The share rises to 0.55 as the
        // figure gets narrower, so that a small chart does not become too flat.
        let default_height = match charts.len() {
            1 => (0.44 * width).max((0.55 * width).min(130.0)),
            _ => (0.55 * panel_width).min((0.3 * width).max(85.0)),
        };
        // Each row of panels needs about 48 points for its title, ticks and labels.
        let height = default_height.min(MAX_HEIGHT / rows - 48.0).max(50.0);

        // A vertical axis has the range that the script fixed. Otherwise it covers the data of its
        // chart or, with `common_scale`, of all charts.
        let y_axis = |chart: &Chart| {
            let sharing =
                if figure.common_scale { charts.as_slice() } else { std::slice::from_ref(chart) };
            ChartAxis::vertical(
                chart.y_range.map_or_else(|| y_range(sharing), |range| padded(range, 0.0)),
                height / TICK_SIZE,
            )
        };
        let y_axes: Vec<ChartAxis> = charts.iter().map(y_axis).collect();
        let same_y = charts.iter().all(|chart| chart.y_label == charts[0].y_label);
        let same_x = charts.iter().all(|chart| chart.x_label == charts[0].x_label);
        // A label that all panels share is shown only in the left column, or in the lowest panels.
        let has_x_label = |index: usize| {
            !charts[index].x_label.is_empty() && (!same_x || index + across >= charts.len())
        };
        let has_y_label = |index: usize| {
            !charts[index].y_label.is_empty()
                && charts[index].y_label != charts[index].title
                && (!same_y || index.is_multiple_of(across))
        };
        let tick_label_room = 0.4 * panel_width;
        // The left margin of a column of panels holds its widest tick label and any axis name.
        let left_margin = |column: usize| {
            let ticks = y_axes.iter().skip(column).step_by(across).flat_map(|axis| &axis.ticks);
            let widest = ticks.map(|tick| typeface.width(&tick.label)).fold(0.0, f64::max);
            let has_label = (column..charts.len()).step_by(across).any(has_y_label);
            (widest * TICK_SIZE).min(tick_label_room)
                + TICK_LENGTH
                + 4.0
                + if has_label { LINE_HEIGHT + 2.0 } else { 0.0 }
        };
        let plot_width =
            (width - (0..across).map(left_margin).sum::<f64>()) / across as f64 - RIGHT_MARGIN;

        let layers = charts.iter().flat_map(|chart| &chart.layers);
        let line_count = layers.filter(|layer| matches!(layer.shape, LayerShape::Line(_))).count();
        // A long line is thinned to two vertices in each vertical strip of half a point. The strips
        // are wider if the lines would otherwise exceed `MAX_VERTICES`.
        let strips = (2.0 * plot_width).min(MAX_VERTICES / 2.0 / line_count as f64).max(20.0);
        let settings = ChartSettings { strips, tick_label_room, typeface };
        let has_shared_legend = ChartLegend::can_be_shared(charts);
        let (mut items, mut top) = (Vec::new(), 0.0);
        // From the top down, a row of panels has its titles, any marked dates, the plotting areas
        // (from `top`), the ticks with their labels and the axis name (down to `below`), and any
        // legends of single charts (down to `bottom`).
        for (row, in_row) in charts.chunks(across).enumerate() {
            let one_if_any =
                |test: fn(&Chart) -> bool| f64::from(u8::from(in_row.iter().any(test)));
            let title_baseline = top
                + one_if_any(|chart| !chart.title.is_empty())
                    * (LINE_HEIGHT + if row > 0 { 5.0 } else { 0.0 });
            top = title_baseline
                + 4.0
                + one_if_any(|chart| marked_dates(chart).next().is_some()) * 7.0;
            let is_labelled = (row * across..).take(in_row.len()).any(has_x_label);
            let below = top
                + height
                + TICK_LENGTH
                + LINE_HEIGHT
                + if is_labelled { LINE_HEIGHT } else { 0.0 };
            let (mut left, mut bottom) = (0.0, below);
            for (column, chart) in in_row.iter().enumerate() {
                let index = row * across + column;
                let start = left + left_margin(column);
                let frame =
                    Rectangle { left: start, top, right: start + plot_width, bottom: top + height };
                let centre = start + plot_width / 2.0;
                draw_chart(chart, frame, &y_axes[index], settings, &mut items);
                let label = |text: &RichText, at: ChartPoint, room: f64| {
                    Label::new(text, at, Anchor::Middle, LABEL_SIZE).within(room, typeface)
                };
                let title = RichText::plain(&panel_letter(index, charts.len())).then(&chart.title);
                let labels = [
                    (!chart.title.is_empty()).then(|| {
                        label(
                            &title,
                            (centre, title_baseline - 3.0),
                            plot_width + 2.0 * RIGHT_MARGIN,
                        )
                    }),
                    has_x_label(index)
                        .then(|| label(&chart.x_label, (centre, below - 4.0), plot_width)),
                    has_y_label(index).then(|| Label {
                        turned: true,
                        ..label(
                            &chart.y_label,
                            (left + LABEL_SIZE + 1.0, top + height / 2.0),
                            height + 8.0,
                        )
                    }),
                ];
                items.extend(labels.into_iter().flatten().map(SceneItem::Text));
                if !has_shared_legend {
                    let legend = ChartLegend::new(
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
        if has_shared_legend {
            let legend = ChartLegend::new(charts, width - left_margin(0) - RIGHT_MARGIN, typeface);
            legend.draw((left_margin(0) + width - RIGHT_MARGIN) / 2.0, top, &mut items);
            top += legend.height();
        }
        Self { width, height: top.ceil() + 1.0, items }
    }
}

/// The number of panels in each row of the figure.
pub(crate) fn panels_across(figure: &Figure) -> usize {
    let charts = &figure.charts;
    figure
        .panels_per_row
        .unwrap_or_else(|| default_panels_across(charts))
        .clamp(1, charts.len().max(1))
}

/// The number of panels in a row if the script did not choose. Series over time need width, so a
/// few of them stand one above another.
fn default_panels_across(charts: &[Chart]) -> usize {
    let are_dated = charts.iter().all(|chart| matches!(chart.x_scale, Scale::Dates(_)));
    match charts.len() {
        ..=3 if are_dated => 1,
        ..=10 if are_dated => 2,
        2 | 4 | 6 | 8 => 2,
        _ => 3,
    }
}

/// The prefix of a panel's title, such as "(b) ". It is empty for a single panel, or more than 26.
fn panel_letter(index: usize, panels: usize) -> String {
    let letter = ('a'..='z').nth(index).filter(|_| (2..=26).contains(&panels));
    letter.map(|letter| format!("({letter}) ")).unwrap_or_default()
}

/// The range of x, and the range of y, that the layers of these charts cover.
fn data_ranges(charts: &[Chart]) -> (AxisRange, AxisRange) {
    extents(
        charts
            .iter()
            .flat_map(|chart| &chart.layers)
            .flat_map(|layer| layer.shape.points_to_cover()),
    )
}

/// The range of a vertical axis that shows all of these charts. With bars, it starts at zero.
fn y_range(charts: &[Chart]) -> AxisRange {
    // Positive data whose minimum is below a tenth of their maximum are shown from zero.
    let (_, (low, high)) = data_ranges(charts);
    let (low, high) =
        padded((if (0.0..0.1 * high).contains(&low) { 0.0 } else { low }, high), 0.05);
    let has_bars = charts
        .iter()
        .flat_map(|chart| &chart.layers)
        .any(|layer| matches!(layer.shape, LayerShape::Bars(_)));
    (if has_bars { 0.0 } else { low }, high)
}

/// The dates, such as those of breaks, that the chart marks with a labelled vertical line.
fn marked_dates(chart: &Chart) -> impl Iterator<Item = &Date> {
    chart.layers.iter().flat_map(|layer| match &layer.shape {
        LayerShape::Dates(dates) => dates.as_slice(),
        _ => &[],
    })
}

/// The settings that all the charts of a figure are drawn with.
#[derive(Clone, Copy)]
struct ChartSettings {
    /// The number of vertical strips into which a chart is divided. A long line keeps only its
    /// lowest and its highest point in each.
    strips: f64,
    /// The widest that a label on the vertical axis may be, in points.
    tick_label_room: f64,
    typeface: Typeface,
}

/// Draws a chart's grid lines, layers, frame, ticks and tick labels. `frame` is its plotting area.
fn draw_chart(
    chart: &Chart,
    frame: Rectangle,
    y: &ChartAxis,
    settings: ChartSettings,
    items: &mut Vec<SceneItem>,
) {
    let ChartSettings { strips, tick_label_room, typeface } = settings;
    let (x_range, (lowest, highest)) = data_ranges(std::slice::from_ref(chart));
    let range = match &chart.x_scale {
        Scale::Categories(labels) => (-0.5, labels.len() as f64 - 0.5),
        Scale::Dates(_) => padded(x_range, 0.01),
        _ => padded(x_range, 0.03),
    };
    let x = ChartAxis::horizontal(range, &chart.x_scale, frame.width() / TICK_SIZE, typeface);
    let plot_area = PlotArea { frame, x: &x, y, strips };
    let Rectangle { left, top, right, bottom } = frame;

    let lines_at_y_ticks = |from: f64, to: f64| {
        let heights = y.ticks.iter().map(|tick| plot_area.page_y(tick.value));
        heights.map(|height| vec![(from, height), (to, height)]).collect()
    };
    items.push(SceneItem::Path(Path::stroked(lines_at_y_ticks(left, right), GRID_PEN)));
    // Shaded areas (bands between two curves, and spans of the x axis) are drawn first, so that
    // they lie behind the other layers.
    let (shades, lines): (Vec<_>, Vec<_>) = chart
        .layers
        .iter()
        .partition(|layer| matches!(layer.shape, LayerShape::Band(_) | LayerShape::Spans(_)));
    let paths =
        shades.into_iter().chain(lines).flat_map(|layer| plot_area.paths(layer.role, &layer.shape));
    let paths = paths.filter(|path| !path.subpaths.is_empty());
    // The layers are clipped to the frame only if the data exceed a range that the script fixed.
    match chart.y_range.filter(|&(low, high)| lowest < low || highest > high) {
        Some(_) => items.push(SceneItem::Clipped(frame, paths.collect())),
        None => items.extend(paths.map(SceneItem::Path)),
    }

    let mut strokes: Vec<Vec<ChartPoint>> = lines_at_y_ticks(left - TICK_LENGTH, left);
    let tick_places = x.ticks.iter().map(|tick| plot_area.page_x(tick.value));
    strokes.extend(tick_places.map(|place| vec![(place, bottom), (place, bottom + TICK_LENGTH)]));
    strokes.push([frame.corners(), vec![(left, top)]].concat());
    items.push(SceneItem::Path(Path::stroked(strokes, FRAME_PEN)));

    for tick in &y.ticks {
        // The baseline is lowered so that the middle of the digits is level with the tick.
        let at = (left - TICK_LENGTH - 2.0, plot_area.page_y(tick.value) + 0.32 * TICK_SIZE);
        let label = Label::new(&tick.label, at, Anchor::End, TICK_SIZE);
        items.push(SceneItem::Text(label.within(tick_label_room, typeface)));
    }
    let room = match &chart.x_scale {
        Scale::Categories(labels) => (frame.width() / labels.len() as f64 - 3.0).max(24.0),
        _ => frame.width(),
    };
    let tick_label = |tick: &Tick| {
        let at = (plot_area.page_x(tick.value), bottom + TICK_LENGTH + 9.0);
        Label::new(&tick.label, at, Anchor::Middle, TICK_SIZE).within(room, typeface)
    };
    draw_label_row(x.ticks.iter().map(tick_label).collect(), frame, typeface, items);
    draw_label_row(date_labels(chart, &plot_area, typeface), frame, typeface, items);
}

/// The labels of the dates that are marked above a chart, from left to right. Labels that crowd
/// each other are moved apart, if there is room for all of them.
fn date_labels(chart: &Chart, plot_area: &PlotArea<'_>, typeface: Typeface) -> Vec<Label> {
    let frame = plot_area.frame;
    let mut dates: Vec<&Date> = marked_dates(chart).collect();
    dates.sort_by(|a, b| a.position().total_cmp(&b.position()));
    let label = |date: &&Date| {
        let text = RichText::plain(&date.to_string());
        Label::new(&text, (0.0, frame.top - 3.0), Anchor::Middle, DATE_SIZE)
            .within(frame.width() + 2.0 * RIGHT_MARGIN, typeface)
    };
    let labels: Vec<Label> = dates.iter().map(label).collect();
    let widest = labels.iter().map(|label| typeface.width(&label.text)).fold(0.0, f64::max);
    let (spacing, half_width) = (DATE_SIZE * widest + 4.0, DATE_SIZE * widest / 2.0);
    let mut places: Vec<f64> = dates.iter().map(|date| plot_area.page_x(date.position())).collect();
    if spacing * places.len() as f64 <= frame.width() {
        let bounds =
            (frame.left - RIGHT_MARGIN + half_width, frame.right + RIGHT_MARGIN - half_width);
        spread(&mut places, spacing, bounds);
    }
    let placed = |(label, x)| Label { at: (x, frame.top - 3.0), ..label };
    labels.into_iter().zip(places).map(placed).collect()
}

/// Draws centred labels that stand in one row, from left to right. Each is moved so that it stays
/// within the margins around `frame`, and is left out if it would touch the label before it.
fn draw_label_row(
    labels: Vec<Label>,
    frame: Rectangle,
    typeface: Typeface,
    items: &mut Vec<SceneItem>,
) {
    let mut free_from = f64::NEG_INFINITY;
    for label in labels {
        let ((x, y), half_width) = (label.at, label.width(typeface) / 2.0);
        let centre = x
            .min(frame.right + RIGHT_MARGIN - half_width)
            .max(frame.left - RIGHT_MARGIN + half_width);
        if centre - half_width >= free_from {
            free_from = centre + half_width + 1.5;
            items.push(SceneItem::Text(Label { at: (centre, y), ..label }));
        }
    }
}

/// Moves `places`, which are in rising order, until they are about `spacing` apart and lie between
/// `low` and `high`. Each round pushes apart the neighbours that are too close.
fn spread(places: &mut [f64], spacing: f64, (low, high): AxisRange) {
    const ROUNDS: usize = 200;
    for _ in 0..ROUNDS {
        for next in 1..places.len() {
            let lacking = (spacing - (places[next] - places[next - 1])).max(0.0);
            places[next - 1] -= lacking / 2.0;
            places[next] += lacking / 2.0;
        }
        places.iter_mut().for_each(|place| *place = place.min(high).max(low));
    }
}
