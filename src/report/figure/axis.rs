//! The axes of a chart: their range, and the round numbers or dates at which they have ticks.
//!
//! The layout of a figure (`layout.rs`) makes two axes for each chart. An axis gets as many ticks
//! as its labels have room for. Lengths are in *ems*, which are multiples of the font size of the
//! labels. A date's coordinate is its year with a fraction, such as 1990.25.

use super::typeface::Typeface;
use crate::data::{Date, Frequency};
use crate::document::number::{fixed, round_step};
use crate::document::{AxisRange, RichText, Scale};

/// One axis of a chart, which runs from `low` to `high` in the units of the data.
pub(super) struct ChartAxis {
    low: f64,
    high: f64,
    pub(super) ticks: Vec<Tick>,
}

/// A labelled mark on an axis.
pub(super) struct Tick {
    /// The position of the mark, in the units of the data.
    pub(super) value: f64,
    pub(super) label: RichText,
}

/// Widens a range at each end by `margin` times its length. A range that is a single point is given
/// a length, and an empty one (`low > high`) becomes 0 to 1.
pub(super) fn padded((low, high): AxisRange, margin: f64) -> AxisRange {
    /// Keeps the length of a range finite.
    const LIMIT: f64 = 1e300;
    if low > high {
        return (0.0, 1.0);
    }
    let (low, high) = (low.clamp(-LIMIT, LIMIT), high.clamp(-LIMIT, LIMIT));
    let size = low.abs().max(high.abs());
    let extra = match high - low {
        // The tiny absolute bounds keep later divisions by the length from overflowing.
        length if length > (1e-13 * size).max(1e-290) => margin * length,
        // The ends are equal but for rounding error. The padding is then a tenth of their size, but
        // at most 1, unless that is less than a millionth of their size.
        _ if size > 1e-280 => (0.1 * size).min(1.0).max(1e-6 * size),
        _ => 1.0,
    };
    (low - extra, high + extra)
}

impl ChartAxis {
    /// A horizontal axis that is `length` ems long, with the most ticks whose labels do not crowd.
    pub(super) fn horizontal(
        (low, high): AxisRange,
        scale: &Scale,
        length: f64,
        typeface: Typeface,
    ) -> Self {
        // Undated data are indexed by observation number. Categories stand at 0, 1, 2 and so on.
        let ticks = |most_intervals: f64| match scale {
            Scale::Numbers => number_ticks(low, high, (high - low) / most_intervals),
            Scale::WholeNumbers | Scale::Dates(Frequency::Undated) => {
                number_ticks(low, high, ((high - low) / most_intervals).max(1.0))
            }
            Scale::Dates(frequency) => {
                date_ticks(low, high, *frequency, (high - low) / most_intervals)
            }
            Scale::Categories(labels) => (0..)
                .zip(labels)
                .map(|(index, label)| Tick { value: f64::from(index), label: label.clone() })
                .collect(),
        };
        // Labels need 1.2 ems between them, and ticks must be at least 3 ems apart.
        let fits = |ticks: &Vec<Tick>| {
            let widest = ticks.iter().map(|tick| typeface.width(&tick.label)).fold(0.0, f64::max);
            ticks.windows(2).all(|pair| {
                (pair[1].value - pair[0].value) / (high - low) * length >= (widest + 1.2).max(3.0)
            })
        };
        let ticks = [11.0, 8.0, 6.0, 4.0, 3.0]
            .into_iter()
            .map(ticks)
            .find(fits)
            .unwrap_or_else(|| ticks(2.0));
        Self { low, high, ticks }
    }

    /// A vertical axis that is `length` ems long. The number of intervals between its ticks is
    /// capped at one for each 2.2 ems, and that cap is kept between 5 and 9.
    pub(super) fn vertical((low, high): AxisRange, length: f64) -> Self {
        let most_intervals = (length / 2.2).clamp(5.0, 9.0);
        Self { low, high, ticks: number_ticks(low, high, (high - low) / most_intervals) }
    }

    /// How far along the axis a value lies: 0 at the low end and 1 at the high end. The result is
    /// limited to ±20, so that a value far outside the axis gives no huge coordinate on the page.
    pub(super) fn fraction_along(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(-20.0, 20.0)
    }
}

/// The first 50 multiples of `step` from `low` to `high`, allowing for rounding error at both ends.
fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / step - 1e-9).ceil() as i64, (high / step + 1e-9).floor() as i64);
    (first..=last).take(50).map(move |count| count as f64 * step)
}

/// Ticks at the multiples of a round step (1, 2 or 5 times a power of ten) of at least
/// `least_step`. The labels have just enough decimals to show the step, and have an exponent if the
/// numbers are very small or very large.
fn number_ticks(low: f64, high: f64, least_step: f64) -> Vec<Tick> {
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
    let tick = |value| Tick { value, label: RichText::number(label(value)) };
    multiples(low, high, step).map(tick).collect()
}

/// A unit of time shorter than a year, in which the ticks of an axis can be counted.
#[derive(Clone, Copy)]
struct TimeUnit {
    /// The frequency whose consecutive dates are one unit apart.
    frequency: Frequency,
    per_year: f64,
    /// The numbers of units that may lie between two ticks, in rising order.
    steps: &'static [f64],
}

const DAYS_PER_YEAR: f64 = 365.2425;
const QUARTERS: TimeUnit =
    TimeUnit { frequency: Frequency::Quarterly, per_year: 4.0, steps: &[1.0, 2.0] };
const MONTHS: TimeUnit =
    TimeUnit { frequency: Frequency::Monthly, per_year: 12.0, steps: &[1.0, 2.0, 3.0, 6.0] };
const DAYS: TimeUnit = TimeUnit {
    frequency: Frequency::Daily,
    per_year: DAYS_PER_YEAR,
    steps: &[1.0, 2.0, 7.0, 14.0],
};
const SECONDS: TimeUnit = TimeUnit {
    frequency: Frequency::Intraday,
    per_year: DAYS_PER_YEAR * 86_400.0,
    steps: &[1.0, 5.0, 15.0, 60.0, 300.0, 900.0, 3600.0, 10_800.0, 21_600.0, 43_200.0],
};

/// Ticks at dates that are at least `least_step` years apart. They go by the smallest step that is
/// long enough, among the units that suit the `frequency` of the data, or else by a round number of
/// years.
fn date_ticks(low: f64, high: f64, frequency: Frequency, least_step: f64) -> Vec<Tick> {
    let units: &[TimeUnit] = match frequency {
        Frequency::Annual | Frequency::Undated => &[],
        Frequency::Quarterly => &[QUARTERS],
        Frequency::Monthly => &[MONTHS],
        Frequency::Daily => &[DAYS, MONTHS],
        Frequency::Intraday => &[SECONDS, DAYS, MONTHS],
    };
    let finest = units.iter().find_map(|&TimeUnit { frequency, per_year, steps }| {
        Some((frequency, per_year, *steps.iter().find(|step| **step / per_year >= least_step)?))
    });
    let (frequency, per_year, step) =
        finest.unwrap_or((Frequency::Annual, 1.0, round_step(least_step.max(1.0))));
    // `Date::new(frequency, k)` is the date k units after an origin (the year 0, or 1970 for days
    // and seconds), and `position` is a date's coordinate.
    let origin = Date::new(frequency, 0).position();
    let tick = |units_since_origin: f64| {
        let date = Date::new(frequency, units_since_origin as i64);
        Tick { value: date.position(), label: RichText::plain(&date.to_string().replace('T', " ")) }
    };
    multiples((low - origin) * per_year, (high - origin) * per_year, step).map(tick).collect()
}
