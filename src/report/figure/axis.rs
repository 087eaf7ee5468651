//! Axes: their range, and round numbers or dates to mark on them.

use super::typeface::Typeface;
use crate::data::{Date, Frequency};
use crate::document::number::{fixed, round_step};
use crate::document::{Point, Rich, Scale};

pub(super) struct Axis {
    low: f64,
    high: f64,
    pub(super) ticks: Vec<(f64, Rich)>,
}

/// The range with `margin` of its length added at each end. One without a length is given one.
pub(super) fn padded((low, high): Point, margin: f64) -> Point {
    const LIMIT: f64 = 1e300;
    if low > high {
        return (0.0, 1.0);
    }
    let (low, high) = (low.clamp(-LIMIT, LIMIT), high.clamp(-LIMIT, LIMIT));
    let size = low.abs().max(high.abs());
    let extra = match high - low {
        length if length > (1e-13 * size).max(1e-290) => margin * length,
        _ if size > 1e-280 => (0.1 * size).min(1.0).max(1e-6 * size),
        _ => 1.0,
    };
    (low - extra, high + extra)
}

impl Axis {
    /// An axis of `length` ems whose labels stand side by side.
    pub(super) fn horizontal(
        (low, high): Point,
        scale: &Scale,
        length: f64,
        typeface: Typeface,
    ) -> Self {
        let ticks = |most: f64| match scale {
            Scale::Numbers => numbers(low, high, (high - low) / most),
            Scale::WholeNumbers | Scale::Dates(Frequency::Undated) => {
                numbers(low, high, ((high - low) / most).max(1.0))
            }
            Scale::Dates(frequency) => dates(low, high, *frequency, (high - low) / most),
            Scale::Categories(labels) => (0..).map(f64::from).zip(labels.iter().cloned()).collect(),
        };
        let fits = |ticks: &Vec<(f64, Rich)>| {
            let widest = ticks.iter().map(|(_, label)| typeface.width(label)).fold(0.0, f64::max);
            ticks.windows(2).all(|pair| {
                (pair[1].0 - pair[0].0) / (high - low) * length >= (widest + 1.2).max(3.0)
            })
        };
        let ticks = [11.0, 8.0, 6.0, 4.0, 3.0]
            .into_iter()
            .map(ticks)
            .find(fits)
            .unwrap_or_else(|| ticks(2.0));
        Self { low, high, ticks }
    }

    /// An axis of `length` ems whose labels stand one above another.
    pub(super) fn vertical((low, high): Point, length: f64) -> Self {
        let most = (length / 2.2).clamp(5.0, 9.0);
        Self { low, high, ticks: numbers(low, high, (high - low) / most) }
    }

    /// How far along the axis a value lies, from 0 to 1. One far outside is brought near.
    pub(super) fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(-20.0, 20.0)
    }
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / step - 1e-9).ceil() as i64, (high / step + 1e-9).floor() as i64);
    (first..=last).take(50).map(move |count| count as f64 * step)
}

fn numbers(low: f64, high: f64, least_step: f64) -> Vec<(f64, Rich)> {
    let step = round_step(least_step);
    let exponent = |value: f64| (libm::log10(value) + 1e-9).floor();
    let size = low.abs().max(high.abs());
    let label = |value: f64| match value {
        0.0 if !(1e-4..1e9).contains(&size) => "0".to_owned(),
        _ if !(1e-4..1e9).contains(&size) => {
            format!("{value:.*e}", (exponent(size) - exponent(step)).max(0.0) as usize)
        }
        _ => fixed(value, (-exponent(step)).max(0.0) as usize),
    };
    multiples(low, high, step).map(|value| (value, Rich::number(label(value)))).collect()
}

/// Years where the axis spans enough of them, and else quarters, months, days or times of day.
fn dates(low: f64, high: f64, frequency: Frequency, least_step: f64) -> Vec<(f64, Rich)> {
    const DAYS: f64 = 365.2425;
    const MONTHS: (Frequency, f64, &[f64]) = (Frequency::Monthly, 12.0, &[1.0, 2.0, 3.0, 6.0]);
    const WEEKS: (Frequency, f64, &[f64]) = (Frequency::Daily, DAYS, &[1.0, 2.0, 7.0, 14.0]);
    const CLOCK: [f64; 10] =
        [1.0, 5.0, 15.0, 60.0, 300.0, 900.0, 3600.0, 10_800.0, 21_600.0, 43_200.0];
    // Each is a unit, its number in a year, and the steps that it may take.
    let units: &[(Frequency, f64, &[f64])] = match frequency {
        Frequency::Annual | Frequency::Undated => &[],
        Frequency::Quarterly => &[(Frequency::Quarterly, 4.0, &[1.0, 2.0])],
        Frequency::Monthly => &[MONTHS],
        Frequency::Daily => &[WEEKS, MONTHS],
        Frequency::Intraday => &[(Frequency::Intraday, DAYS * 86_400.0, &CLOCK), WEEKS, MONTHS],
    };
    let fine = units.iter().find_map(|&(unit, per_year, steps)| {
        Some((unit, per_year, *steps.iter().find(|step| **step / per_year >= least_step)?))
    });
    let (frequency, per_year, step) =
        fine.unwrap_or((Frequency::Annual, 1.0, round_step(least_step.max(1.0))));
    let origin = Date::new(frequency, 0).position();
    let tick = |ordinal: f64| {
        let date = Date::new(frequency, ordinal as i64);
        (date.position(), Rich::plain(&date.to_string().replace('T', " ")))
    };
    multiples((low - origin) * per_year, (high - origin) * per_year, step).map(tick).collect()
}
