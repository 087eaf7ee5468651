//! The bands of a forecast.

use crate::document::{Layer, Look, Rich, Shape};
use crate::layout::interval_label;
use crate::stats::numeric::normal_reach;
use crate::steps::prelude::*;
use crate::value::Record;

/// The coverages within a fan, in per cent, beside the forecast's own.
const INNER: [u8; 2] = [80, 50];

/// The stretch of the past that a forecast is drawn after, if it is drawn on its own.
pub(super) fn recent_past(record: &Record) -> Option<Series> {
    let (observed, ahead) =
        (record.series_of(FieldRole::Observed)?, record.series_of(FieldRole::Forecast)?.len());
    Some(observed.slice(observed.len().saturating_sub((5 * ahead).max(40))..observed.len()))
}

/// A fan that opens from the last observation. Among other curves, a forecast has one band, with its `look`.
pub(super) fn bands(record: &Record, look: Option<Look>) -> Option<Vec<Layer>> {
    let (path, spread, observed) = (
        record.series_of(FieldRole::Forecast)?,
        record.series_of(FieldRole::StdError)?,
        record.series_of(FieldRole::Observed)?,
    );
    let (level, last) = (record.number_of(FieldRole::Coverage)?, observed.len() - 1);
    let band = |level: f64| {
        let (reach, origin) = (normal_reach(level), observed.values()[last]);
        let bounds = path.values().iter().zip(spread.values()).enumerate();
        let bounds = bounds.map(|(index, (own, sd))| {
            [path.date(index).position(), own - reach * sd, own + reach * sd]
        });
        Shape::Band(
            [[observed.date(last).position(), origin, origin]].into_iter().chain(bounds).collect(),
        )
    };
    if let Some(look) = look {
        return Some(vec![Layer::new(Rich::default(), look, band(level))]);
    }
    let inner = INNER.map(|own| (Rich::plain(&format!("{own}% interval")), f64::from(own) / 100.0));
    let levels = [(interval_label(record), level)]
        .into_iter()
        .chain(inner.into_iter().filter(|own| own.1 < level));
    Some(
        levels
            .zip(1..)
            .map(|((label, level), depth)| Layer::new(label, Look::Fan(depth), band(level)))
            .collect(),
    )
}
