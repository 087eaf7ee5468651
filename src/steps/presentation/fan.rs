//! The fan chart of a forecast: nested bands of normal prediction intervals, forecast ± z ×
//! standard error, where z is the normal critical value for a band's coverage.
//!
//! `overlay.rs` calls this file when the built-in function `plot` is given the result of
//! `forecast`. That result is a `Record`, whose fields are found by their `FieldRole`. Each
//! function here gives `None` if a field is lacking.

use crate::document::{ChartLayer, LayerRole, LayerShape, RichText};
use crate::layout::interval_label;
use crate::stats::numeric::normal_critical_value;
use crate::steps::prelude::*;
use crate::value::Record;

/// The coverages, in per cent, of the bands that are drawn inside the forecast's interval.
const INNER_COVERAGES: [u8; 2] = [80, 50];

/// The chart shows this many past observations for each period that is forecast, and at least
/// `LEAST_PAST` in all.
const PAST_PER_PERIOD: usize = 5;
const LEAST_PAST: usize = 40;

/// The latest observations before a forecast, which are drawn if `plot` is given no series.
pub(super) fn recent_past(record: &Record) -> Option<Series> {
    let (observed, ahead) =
        (record.series_of(FieldRole::Observed)?, record.series_of(FieldRole::Forecast)?.len());
    let shown = (PAST_PER_PERIOD * ahead).max(LEAST_PAST);
    Some(observed.slice(observed.len().saturating_sub(shown)..observed.len()))
}

/// The bands of a forecast, which open from the last observation. Without a `look` (a drawing
/// style) they form a fan: the forecast's own interval, and those of `INNER_COVERAGES` that fit
/// within it. With a `look`, as among other curves, only the forecast's own interval is drawn.
pub(super) fn bands(record: &Record, look: Option<LayerRole>) -> Option<Vec<ChartLayer>> {
    let (path, std_errors, observed) = (
        record.series_of(FieldRole::Forecast)?,
        record.series_of(FieldRole::StdError)?,
        record.series_of(FieldRole::Observed)?,
    );
    let (level, last) = (record.number_of(FieldRole::Coverage)?, observed.len() - 1);
    // A band is a list of `[x, lower, upper]`, where x is a date's position on the time axis.
    let band = |level: f64| {
        let (quantile, origin) = (normal_critical_value(level), observed.values()[last]);
        let bounds = path.values().iter().zip(std_errors.values()).enumerate();
        let bounds = bounds.map(|(index, (forecast, sd))| {
            [path.date(index).position(), forecast - quantile * sd, forecast + quantile * sd]
        });
        LayerShape::Band(
            [[observed.date(last).position(), origin, origin]].into_iter().chain(bounds).collect(),
        )
    };
    if let Some(look) = look {
        return Some(vec![ChartLayer::new(RichText::default(), look, band(level))]);
    }
    let inner = INNER_COVERAGES.map(|percent| {
        (RichText::plain(&format!("{percent}% interval")), f64::from(percent) / 100.0)
    });
    let levels = [(interval_label(record), level)]
        .into_iter()
        .chain(inner.into_iter().filter(|&(_, coverage)| coverage < level));
    // The bands are translucent. `depth` is 1 for the widest, and tells the legend what shade a
    // band has where it overlaps the wider ones.
    Some(
        levels
            .zip(1..)
            .map(|((label, level), depth)| {
                ChartLayer::new(label, LayerRole::Fan(depth), band(level))
            })
            .collect(),
    )
}
