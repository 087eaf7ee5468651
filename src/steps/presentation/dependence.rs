//! What the built-in function `plot` draws for three results about a series' dependence: its
//! autocorrelations, its periodogram, and a confidence set for its order of integration d, which
//! measures how persistent it is.
//!
//! A result (`Record`) has named fields, which are found by their `FieldRole`. `plot.rs` chooses
//! among these functions by those roles. A chart is made of layers, each with a label for the
//! legend, a `LayerRole` that decides its style, and a shape. `thin_line` and `thin_dots` drop
//! points that would not show at the size of a page.

use super::curves::{self, Mapping};
use crate::document::number::fixed;
use crate::document::thin::{thin_dots, thin_line};
use crate::document::{
    Chart, ChartLayer, ChartPoint, Figure, LayerRole, LayerShape, RichText, Scale,
};
use crate::layout::interval_label;
use crate::layout::labels::Labels;
use crate::stats::numeric::{mean, normal_quantile};
use crate::steps::prelude::*;
use crate::value::Record;

/// With more lags than this, the stems (upright strokes from zero) would run together, so a line is
/// drawn.
const MOST_STEMS: usize = 400;

/// Pairs the numbers of the result's two lists with these roles.
fn points(record: &Record, x: FieldRole, y: FieldRole) -> Vec<ChartPoint> {
    let numbers = |role| {
        record.value_of(role).into_iter().flat_map(Value::items).filter_map(Value::as_number)
    };
    numbers(x).zip(numbers(y)).collect()
}

/// The autocorrelations by lag, with the 95% band of white noise, ±1.96/√n. `others` are any
/// further arguments of `plot`, which are refused.
pub(super) fn correlogram(
    record: &Record,
    others: &[(Option<RichText>, Value)],
) -> StepResult<Figure> {
    if !others.is_empty() {
        return Err(StepError::new("autocorrelations are drawn on their own")
            .hint("plot each, and join the figures with `plot(first, second)`"));
    }
    let points = points(record, FieldRole::Lags, FieldRole::Autocorrelations);
    let bound =
        normal_quantile(0.975) / record.number_of(FieldRole::SampleSize).unwrap_or(1.0).sqrt();
    // Each end of the band is `[x, lower, upper]`, half a lag beyond the stems.
    let band = [0.5, points.len() as f64 + 0.5].map(|lag| [lag, -bound, bound]).to_vec();
    let shape = match points.len() {
        ..=MOST_STEMS => LayerShape::Stems(points),
        count => LayerShape::Line(thin_line(count, |index| points[index])),
    };
    let chart = Chart {
        x_label: RichText::plain("Lag"),
        y_label: RichText::plain("Autocorrelation"),
        x_scale: Scale::WholeNumbers,
        layers: vec![
            ChartLayer::new(
                RichText::plain("95% band of white noise"),
                LayerRole::Guide,
                LayerShape::Band(band),
            ),
            ChartLayer::new(RichText::default(), LayerRole::Series(0), shape),
        ],
        ..Chart::default()
    };
    Ok(Figure {
        caption: RichText::plain("Autocorrelations"),
        charts: vec![chart],
        ..Figure::default()
    })
}

/// The log periodogram against the log frequency. Near frequency zero its slope is −2d, so each of
/// the `estimates` of d, with its optional label, adds a line of that slope. The line goes through
/// the mean of the m lowest frequencies' points, where m is the *bandwidth* that the estimate used.
pub(super) fn periodogram(
    record: &Record,
    estimates: &[(Option<RichText>, Value)],
) -> StepResult<Figure> {
    let logs = points(record, FieldRole::Frequencies, FieldRole::Ordinates)
        .into_iter()
        .map(|(x, y)| (libm::log(x), libm::log(y)));
    let logs: Vec<ChartPoint> = logs.collect();
    let finite = |points: &[ChartPoint]| -> Vec<ChartPoint> {
        points.iter().copied().filter(|point| point.1.is_finite()).collect()
    };
    // Behind lines, the dots are a grey backdrop.
    let look = if estimates.is_empty() { LayerRole::Series(0) } else { LayerRole::Backdrop };
    let mut layers = vec![ChartLayer::new(
        RichText::default(),
        look,
        LayerShape::Dots(thin_dots(finite(&logs))),
    )];
    for (index, (label, value)) in estimates.iter().enumerate() {
        let fields = value.as_record().and_then(|record| {
            record.number_of(FieldRole::Estimate).zip(record.number_of(FieldRole::Bandwidth))
        });
        let Some((d, bandwidth)) = fields else {
            let message = format!("{} cannot be drawn over a periodogram", value.describe());
            return Err(StepError::new(message).hint("an estimate from `memory` can"));
        };
        let (log_frequencies, log_ordinates): (Vec<f64>, Vec<f64>) =
            finite(&logs[..logs.len().min(bandwidth as usize)]).into_iter().unzip();
        let on_line = |&x: &f64| (x, mean(&log_ordinates) - 2.0 * d * (x - mean(&log_frequencies)));
        let line = [log_frequencies.first(), log_frequencies.last()]
            .into_iter()
            .flatten()
            .map(on_line)
            .collect();
        let default_label = || {
            RichText::markup(&format!(
                "Slope $-2\\hat d$, $\\hat d = {}$, $m = {bandwidth}$",
                fixed(d, 2)
            ))
        };
        layers.push(ChartLayer::new(
            label.clone().unwrap_or_else(default_label),
            LayerRole::Curve(index),
            LayerShape::Line(line),
        ));
    }
    let chart = Chart {
        x_label: RichText::plain("Log frequency"),
        y_label: RichText::plain("Log periodogram"),
        layers,
        ..Chart::default()
    };
    Ok(Figure {
        caption: RichText::plain("Log periodogram"),
        charts: vec![chart],
        ..Figure::default()
    })
}

/// The p-value of the test of each value of d that was tried. The values whose p-values lie above
/// the line at 1 − coverage form the confidence set.
pub(super) fn confidence_curve(set: &Record) -> StepResult<Figure> {
    let Some(Value::Grid(curve)) = set.value_of(FieldRole::PValueCurve) else {
        return Err(format!("`plot` cannot draw {}", set.kind.noun).into());
    };
    // `curve` is a table with d as its key column (`axes`) and the p-value as its other column
    // (`bindings`). It is drawn as one line in one chart.
    let name = |columns: &[GridColumn]| columns.first().map(|column| column.name.clone());
    let mapping = Mapping {
        x: name(&curve.axes),
        y: name(&curve.bindings).map(|name| vec![name]),
        by: None,
        panels: Vec::new(),
    };
    let mut figure = curves::figure(curve, &mapping, &Labels::default())?;
    let threshold = LayerShape::Horizontal(
        set.number_of(FieldRole::Coverage).map(|level| 1.0 - level).into_iter().collect(),
    );
    let label = RichText::plain("Bound of the ").then(&interval_label(set).uncapitalised());
    figure.charts[0].layers.push(ChartLayer::new(label, LayerRole::Guide, threshold));
    figure.caption = RichText::markup(set.kind.title);
    Ok(figure)
}
