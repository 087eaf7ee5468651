//! Dates, each a period of some frequency.

use std::fmt;

use jiff::civil;
use serde::{Deserialize, Serialize};

/// How long a period is.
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

/// A period: a year, quarter, month, day, second or observation number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Date {
    pub(crate) frequency: Frequency,
    /// Years, quarters or months since year 0; days or seconds since 1970; or the observation, from 1.
    pub(crate) ordinal: i64,
}

const SECONDS_PER_DAY: i64 = 86_400;
const EPOCH: civil::Date = civil::date(1970, 1, 1);

impl Date {
    pub(crate) fn year(year: i64) -> Self {
        Self { frequency: Frequency::Annual, ordinal: year }
    }

    pub(crate) fn quarter(year: i64, quarter: i64) -> Option<Self> {
        (1..=4)
            .contains(&quarter)
            .then(|| Self { frequency: Frequency::Quarterly, ordinal: year * 4 + quarter - 1 })
    }

    pub(crate) fn month(year: i64, month: i64) -> Option<Self> {
        (1..=12)
            .contains(&month)
            .then(|| Self { frequency: Frequency::Monthly, ordinal: year * 12 + month - 1 })
    }

    pub(crate) fn day(year: i64, month: i64, day: i64) -> Option<Self> {
        let date =
            civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?)
                .ok()?;
        Some(Self {
            frequency: Frequency::Daily,
            ordinal: date.duration_since(EPOCH).as_secs() / SECONDS_PER_DAY,
        })
    }

    pub(crate) fn observation(number: i64) -> Self {
        Self { frequency: Frequency::Undated, ordinal: number }
    }

    /// Reads a date as a script writes it, without the `@`: `1871`, `1947Q1`, `1970-01` or `2014-09-17`.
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

    /// The date as a point on an axis: the year with its fraction, or the observation number.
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

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let n = self.ordinal;
        let moment = |seconds| {
            civil::DateTime::from(EPOCH).saturating_add(jiff::SignedDuration::from_secs(seconds))
        };
        match self.frequency {
            Frequency::Annual | Frequency::Undated => write!(f, "{n}"),
            Frequency::Quarterly => write!(f, "{}Q{}", n.div_euclid(4), n.rem_euclid(4) + 1),
            Frequency::Monthly => write!(f, "{}-{:02}", n.div_euclid(12), n.rem_euclid(12) + 1),
            Frequency::Daily => write!(f, "{}", moment(n.saturating_mul(SECONDS_PER_DAY)).date()),
            Frequency::Intraday => write!(f, "{}", moment(n)),
        }
    }
}
