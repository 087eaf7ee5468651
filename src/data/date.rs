//! Dates and their frequencies: parsing, printing, comparing, and converting between frequencies.
//!
//! A `Date` is a whole period, such as the year 1871 or the quarter 1947Q1. It is stored as its
//! frequency and an *ordinal*, an integer that counts periods of that frequency. The observation
//! numbers of a series without dates are `Date`s too, with the frequency `Undated`.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use jiff::civil;
use serde::{Deserialize, Serialize};

use super::UtcOffset;

/// How long a period is. The variants are ordered from long to short, with `Undated` last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Frequency {
    Annual,
    Quarterly,
    Monthly,
    /// Days, at any spacing: daily, weekly or irregular.
    Daily,
    /// Time stamps, to the second.
    Intraday,
    /// Observation numbers.
    Undated,
}

impl Frequency {
    /// The adjective for this frequency in messages, such as "monthly".
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Annual => "annual",
            Self::Quarterly => "quarterly",
            Self::Monthly => "monthly",
            Self::Daily => "daily",
            Self::Intraday => "intraday",
            Self::Undated => "undated",
        }
    }

    /// The number of periods in a year for quarters and months, and 1 for any other frequency.
    pub(crate) fn per_year(self) -> i64 {
        match self {
            Self::Quarterly => 4,
            Self::Monthly => 12,
            _ => 1,
        }
    }

    /// True for years, quarters and months, where every period should have an observation.
    pub(crate) fn is_regular(self) -> bool {
        self <= Self::Monthly
    }
}

/// A period: a year, quarter, month, day, second or observation number.
///
/// Two time stamps may have been read on clocks in different time zones. `==` compares the readings
/// and ignores the zones, while [`Date::compare`] compares the instants.
#[derive(Clone, Copy, Debug, Eq, Serialize, Deserialize)]
pub(crate) struct Date {
    pub(crate) frequency: Frequency,
    /// The number of years, quarters or months since year 0, or of days or seconds since 1970, or
    /// the number of the observation, counted from 1.
    pub(crate) ordinal: i64,
    /// The offset from UTC of the clock that `ordinal` is read on. Only a time stamp that was taken
    /// from a series with a time zone has one. `at_offset` converts such a stamp to another clock.
    pub(crate) offset: Option<UtcOffset>,
    /// The offset that the file wrote this time stamp with, if the stamp was converted to UTC
    /// because of summer time. This offset decides which day, month and year contain the stamp.
    /// `on_local_calendar` converts such a stamp back to it, and leaves any other date unchanged.
    pub(crate) local_offset: Option<UtcOffset>,
}

impl PartialEq for Date {
    fn eq(&self, other: &Self) -> bool {
        (self.frequency, self.ordinal) == (other.frequency, other.ordinal)
    }
}

impl Hash for Date {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.frequency, self.ordinal).hash(state);
    }
}

pub(super) const SECONDS_PER_DAY: i64 = 86_400;
const EPOCH: civil::Date = civil::date(1970, 1, 1);

impl Date {
    pub(crate) const fn new(frequency: Frequency, ordinal: i64) -> Self {
        Self { frequency, ordinal, offset: None, local_offset: None }
    }

    pub(crate) fn year(year: i64) -> Self {
        Self::new(Frequency::Annual, year)
    }

    pub(crate) fn quarter(year: i64, quarter: i64) -> Option<Self> {
        (1..=4).contains(&quarter).then(|| Self::new(Frequency::Quarterly, year * 4 + quarter - 1))
    }

    pub(crate) fn month(year: i64, month: i64) -> Option<Self> {
        (1..=12).contains(&month).then(|| Self::new(Frequency::Monthly, year * 12 + month - 1))
    }

    /// Makes a daily date, or `None` if there is no such day. The arithmetic is written out, since
    /// reading a long file spends much of its time here.
    #[inline(always)]
    pub(crate) fn day(year: i64, month: i64, day: i64) -> Option<Self> {
        /// The days from March of the year −10,000 to 1970.
        const BEFORE_EPOCH: i64 = 4_371_893;
        // Every month has the days 1 to 28, so only other dates need the library's slower check.
        if !((0..=9999).contains(&year) & (1..=12).contains(&month) & (1..=28).contains(&day)) {
            civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?)
                .ok()?;
        }
        // Years and months are counted from March of the year −10,000, so that they are positive
        // and a leap day ends its year. `days` counts to the first of the month: the whole years,
        // their leap days, and `(153 * month + 2) / 5` for the months since March, whose lengths
        // repeat as 31, 30, 31, 30, 31.
        let months = (12 * (year + 10_000) + month - 3) as u32;
        let (years, month) = (months / 12, months % 12);
        let days = 365 * years + years / 4 - years / 100 + years / 400 + (153 * month + 2) / 5;
        Some(Self::new(Frequency::Daily, i64::from(days) + day - 1 - BEFORE_EPOCH))
    }

    pub(crate) fn observation(number: i64) -> Self {
        Self::new(Frequency::Undated, number)
    }

    /// Parses a date as a script writes it after `@`: `1871`, `1947Q1`, `1970-01` or `2014-09-17`.
    pub(crate) fn from_literal(text: &str) -> Option<Self> {
        let digits = |part: &str, most: usize| {
            (part.len() <= most && part.bytes().all(|b| b.is_ascii_digit()))
                .then(|| part.parse().ok())
                .flatten()
        };
        if let Some((year, quarter)) = text.split_once(['Q', 'q']) {
            return Self::quarter(digits(year, 4)?, digits(quarter, 1)?);
        }
        match *text.split('-').collect::<Vec<_>>() {
            [year] => Some(Self::year(digits(year, 4)?)),
            [year, month] => Self::month(digits(year, 4)?, digits(month, 2)?),
            [year, month, day] => Self::day(digits(year, 4)?, digits(month, 2)?, digits(day, 2)?),
            _ => None,
        }
    }

    /// The first period of `frequency` that overlaps this one. Neither may be undated.
    pub(crate) fn first_in(self, frequency: Frequency) -> Self {
        if frequency == self.frequency {
            self
        } else {
            Self::containing_second(self.first_second(), frequency)
        }
    }

    /// The last period of `frequency` that overlaps this one. Neither may be undated.
    pub(crate) fn last_in(self, frequency: Frequency) -> Self {
        if frequency <= self.frequency {
            return self.first_in(frequency);
        }
        Self::containing_second(self.shifted(1).first_second() - 1, frequency)
    }

    /// The day with this number, counted from 1, within this year or month. `None` if there is no
    /// such day, or this date is neither a year nor a month.
    pub(super) fn day_within(self, number: i64) -> Option<Self> {
        let is_long = matches!(self.frequency, Frequency::Annual | Frequency::Monthly);
        let day = (is_long && (1..=366).contains(&number))
            .then(|| self.first_in(Frequency::Daily).shifted(number - 1));
        day.filter(|day| day.first_in(self.frequency) == self)
    }

    /// The number of the quarter (1 to 4) or month (1 to 12) that contains this date, or its year,
    /// as `unit` asks. `None` if the date is an observation number, or a longer period than `unit`.
    pub(crate) fn part(self, unit: Frequency) -> Option<i64> {
        if self.frequency == Frequency::Undated || self.frequency < unit {
            return None;
        }
        let ordinal = self.on_local_calendar().first_in(unit).ordinal;
        Some(if unit == Frequency::Annual {
            ordinal
        } else {
            ordinal.rem_euclid(unit.per_year()) + 1
        })
    }

    /// The date that is `periods` later, or earlier if `periods` is negative.
    pub(crate) fn shifted(self, periods: i64) -> Self {
        Self { ordinal: self.ordinal + periods, ..self }
    }

    /// Orders two dates in time. A date is equal to any longer period that contains it. Comparing
    /// an observation number with a calendar date is an error.
    pub(crate) fn compare(self, other: Self) -> Result<Ordering, String> {
        let undated = |date: Self| date.frequency == Frequency::Undated;
        if undated(self) != undated(other) {
            let (number, date) = if undated(self) { (self, other) } else { (other, self) };
            return Err(format!("observation {number} cannot be compared with the date {date}"));
        }
        if self.frequency == other.frequency {
            return Ok(self.ordinal.cmp(&other.at_offset(self.offset).ordinal));
        }
        let longer = self.frequency.min(other.frequency);
        let period = |date: Self| date.on_local_calendar().first_in(longer).ordinal;
        Ok(period(self).cmp(&period(other)))
    }

    /// The day on which the period starts.
    pub(super) fn first_day(self) -> civil::Date {
        civil_time(self.first_second()).date()
    }

    /// The start of the period, in seconds since 1970.
    fn first_second(self) -> i64 {
        let month = match self.frequency {
            Frequency::Annual => self.ordinal * 12,
            Frequency::Quarterly => self.ordinal * 3,
            Frequency::Monthly => self.ordinal,
            Frequency::Daily => return self.ordinal * SECONDS_PER_DAY,
            Frequency::Intraday | Frequency::Undated => return self.ordinal,
        };
        // Only a period after the year 9999 has no first day. It starts where that year ends.
        Self::day(month.div_euclid(12), month.rem_euclid(12) + 1, 1).map_or(
            civil::Date::MAX.duration_since(EPOCH).as_secs() + SECONDS_PER_DAY,
            Self::first_second,
        )
    }

    /// The period of `frequency` that contains `second`, which is counted from 1970.
    fn containing_second(second: i64, frequency: Frequency) -> Self {
        let month = || {
            let day = civil_time(second);
            i64::from(day.year()) * 12 + i64::from(day.month()) - 1
        };
        let ordinal = match frequency {
            Frequency::Annual => month().div_euclid(12),
            Frequency::Quarterly => month().div_euclid(3),
            Frequency::Monthly => month(),
            Frequency::Daily => second.div_euclid(SECONDS_PER_DAY),
            Frequency::Intraday | Frequency::Undated => second,
        };
        Self::new(frequency, ordinal)
    }

    /// The date's coordinate in a plot: the year with its fraction, or the observation number.
    pub(crate) fn position(self) -> f64 {
        let ordinal = self.ordinal as f64;
        match self.frequency {
            Frequency::Annual | Frequency::Undated => ordinal,
            Frequency::Quarterly => ordinal / 4.0,
            Frequency::Monthly => ordinal / 12.0,
            Frequency::Daily => 1970.0 + ordinal / 365.2425,
            Frequency::Intraday => 1970.0 + ordinal / (365.2425 * SECONDS_PER_DAY as f64),
        }
    }
}

/// Converts seconds since 1970 to a calendar date and time of day.
fn civil_time(seconds: i64) -> civil::DateTime {
    civil::DateTime::from(EPOCH).saturating_add(jiff::SignedDuration::from_secs(seconds))
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let n = self.ordinal;
        match self.frequency {
            Frequency::Annual | Frequency::Undated => write!(f, "{n}"),
            Frequency::Quarterly => write!(f, "{}Q{}", n.div_euclid(4), n.rem_euclid(4) + 1),
            Frequency::Monthly => write!(f, "{}-{:02}", n.div_euclid(12), n.rem_euclid(12) + 1),
            Frequency::Daily => {
                write!(f, "{}", civil_time(n.saturating_mul(SECONDS_PER_DAY)).date())
            }
            Frequency::Intraday => write!(f, "{}", civil_time(n)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_counted_as_jiff_counts_them() {
        let days = civil::Date::MIN.series(jiff::Span::new().days(37));
        for day in days.chain([civil::Date::MAX]) {
            let date = Date::day(day.year().into(), day.month().into(), day.day().into()).unwrap();
            assert_eq!(
                date.ordinal * SECONDS_PER_DAY,
                day.duration_since(EPOCH).as_secs(),
                "{day}"
            );
        }
    }
}
