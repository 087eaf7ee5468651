//! Reads dates that a data file writes as bare numbers, such as `197001`, `1970.25` or `25569`.
//!
//! One such cell is ambiguous: `19701` may be a quarter or a spreadsheet's count of days. So
//! [`Numerals::of`] looks at a whole column to choose a *style*, which is a variant of
//! [`Numerals`], and each cell is then converted in that style. A *numeral* is a cell of digits
//! with an optional decimal point.
//!
//! A `Date` is a whole period, such as a month, a day or a second (`Frequency::Intraday`). Days and
//! seconds are counted from the start of 1970, and `shifted(n)` is `n` periods later.

use crate::data::date::SECONDS_PER_DAY;
use crate::data::{Date, Frequency};

/// What the bare numbers in a column of dates stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Numerals {
    /// `1970`, `197001` or `19700131`.
    #[default]
    Calendar,
    /// Years, including those before 1000.
    Years,
    /// Years of two digits.
    ShortYears,
    /// Years such as `1970/71`, each dated by its first calendar year.
    SplitYears,
    /// A year with the digit of its quarter: `19701` to `19704`.
    Quarters,
    /// A year with its quarter or month after the point: `1970.1` to `1970.4`, or to `1970.12`.
    Parts,
    /// `1970.01` to `1970.12`, where `1970.1` is October without its trailing zero.
    Hundredths,
    /// A year with the fraction of it that has passed, such as `1970.25` for April.
    Fractions,
    /// A day and an hour, such as `1970013109`, perhaps with minutes and seconds.
    Stamps,
    /// Terse forms that are easily mistaken for values: `870102`, `5901`, `47:1`, `Jan00` or
    /// `01/00`. [`Numerals::of`] never chooses this style; its callers may.
    Short,
    /// Days as a spreadsheet counts them.
    Serials,
    /// A count of periods since this date, which the user or the workbook states.
    Count(Date),
    /// Time since 1970, in this many ticks per second: 1 for seconds, or 1000 for milliseconds.
    UnixTime(i64),
    /// Observation numbers. This amount is added to each: 1 if they start at 0, and otherwise 0.
    Index(i64),
}

/// Splits a numeral into its digits before and after the point. The second part is empty if it is
/// all zeros. Returns `None` if the text is not a numeral.
pub(super) fn split_numeral(text: &str) -> Option<(&str, &str)> {
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    ((1..=14).contains(&whole.len()) && all_digits(whole) && all_digits(decimals))
        .then(|| (whole, if decimals.bytes().all(|byte| byte == b'0') { "" } else { decimals }))
}

/// 30 December 1899, from which spreadsheets count the days after February 1900.
pub(crate) const SPREADSHEET_ORIGIN: Date = Date::new(Frequency::Daily, -25_569);

/// The date `count` periods after `origin`. A fraction of a day gives a time stamp. Returns `None`
/// for a fraction of any other period, or a date outside the years 1 to 9998.
pub(super) fn counted_from(origin: Date, count: f64) -> Option<Date> {
    let date = origin.shifted((count.abs() < 1e7).then_some(count.floor() as i64)?);
    // `position` is the date as a year with a fraction.
    if !(1.0..9999.0).contains(&date.position()) {
        None
    } else if count.fract() == 0.0 {
        Some(date)
    } else {
        let seconds = ((count - count.floor()) * SECONDS_PER_DAY as f64).round() as i64;
        (origin.frequency == Frequency::Daily)
            .then(|| date.first_in(Frequency::Intraday).shifted(seconds))
    }
}

impl Numerals {
    /// Chooses the style that fits the cells of a column that is known to hold dates. `named_year`
    /// says that the column's heading calls it a year.
    pub(crate) fn of<'a>(cells: impl Iterator<Item = &'a str> + Clone, named_year: bool) -> Self {
        // Cells such as `1970/71` must all have that form, and differ: `2001/02` alone may be a
        // month.
        let split_years = cells.clone().filter(|cell| split_year(cell).is_some());
        let mut dated = cells.clone().filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit()));
        if split_years.clone().any(|cell| Some(cell) != split_years.clone().next())
            && dated.all(|cell| split_year(cell).is_some())
        {
            return Self::SplitYears;
        }
        let numerals: Vec<(&str, &str)> = cells.filter_map(split_numeral).collect();
        let all = |test: &dyn Fn(&str, &str) -> bool| {
            numerals.iter().all(|&(whole, decimals)| test(whole, decimals))
        };
        // Whether most numerals have a number of digits before the point that is in this range.
        let most_have_length = |digits: std::ops::RangeInclusive<usize>| {
            2 * numerals.iter().filter(|(whole, _)| digits.contains(&whole.len())).count()
                > numerals.len()
        };
        let are_whole = all(&|_, decimals| decimals.is_empty());
        let is_part = |digits: &str| {
            digits.len() <= 2 && digits.parse().is_ok_and(|part| (1..=12).contains(&part))
        };
        // A spreadsheet shortens the year 00, which follows 99, to 0.
        let has = |year| numerals.iter().any(|&(whole, _)| whole == year);
        let are_two_digits =
            || all(&|whole, _| whole.len() == 2 || (whole.len() == 1 && has("99") && has("0")));
        let first: Option<i64> = numerals.first().and_then(|(whole, _)| whole.parse().ok());
        match first {
            None => Self::Calendar,
            Some(_) if are_whole && named_year && are_two_digits() => Self::ShortYears,
            Some(_) if are_whole && named_year && most_have_length(1..=4) => Self::Years,
            Some(first @ 0..1000) if are_whole => Self::Index(i64::from(first == 0)),
            // Years with decimals. The decimals number a quarter or month only if they all can.
            Some(_) if !are_whole && most_have_length(4..=4) => {
                if all(&|_, decimals| is_part(decimals) && !decimals.starts_with('0')) {
                    Self::Parts
                } else if all(&|_, decimals| {
                    decimals == "1" || (decimals.len() == 2 && is_part(decimals))
                }) {
                    Self::Hundredths
                } else {
                    Self::Fractions
                }
            }
            Some(_) if most_have_length(5..=5) => {
                // A quarter ends in 1 to 4. The comparison of text keeps its year before 2200.
                let is_quarter =
                    |whole: &str, _: &str| whole.ends_with(['1', '2', '3', '4']) && whole < "22";
                if are_whole && numerals.len() > 4 && all(&is_quarter) {
                    Self::Quarters
                } else {
                    Self::Serials
                }
            }
            // This test precedes Unix time, as which such digits would lie in the 2030s or in 1976.
            Some(_) if all(&|whole, _| parse_digit_stamp(whole).is_some()) => Self::Stamps,
            Some(_) if most_have_length(9..=10) => Self::UnixTime(1),
            Some(_) if most_have_length(12..=13) => Self::UnixTime(1000),
            Some(_) => Self::Calendar,
        }
    }

    /// Converts a cell to a date in this style. Returns `None` if it does not fit. It also does so
    /// for `Calendar`, `ShortYears`, `Parts`, `Short` and `Count`, which the caller converts
    /// itself.
    pub(super) fn date(self, text: &str) -> Option<Date> {
        if self == Self::SplitYears {
            return split_year(text).map(Date::year);
        }
        let (digits, decimals) = split_numeral(text)?;
        let whole: i64 = digits.parse().ok()?;
        let fraction = || Some(text.parse::<f64>().ok()?.fract());
        let second = |ordinal| Some(Date::new(Frequency::Intraday, ordinal));
        match (self, digits.len(), decimals) {
            (Self::Years, ..=4, "") => Some(Date::year(whole)),
            (Self::Index(shift), ..=9, "") => Some(Date::observation(whole + shift)),
            (Self::Quarters, 5, "") => Date::quarter(whole / 10, whole % 10),
            (Self::Hundredths, 4, "1") => Date::month(whole, 10),
            (Self::Hundredths, 4, _) => Date::month(whole, decimals.parse().ok()?),
            (Self::Fractions, 4, _) => {
                // The fraction must mark the start or the middle of a month. Rounding it to two
                // decimals moves it by up to 0.005 years, or 0.12 half-months. Adding 0.25 keeps a
                // start that was rounded down within its month.
                let months = 12.0 * fraction()?;
                let is_near = (2.0 * months - (2.0 * months).round()).abs() < 0.13;
                Date::month(whole, (months + 0.25) as i64 + 1).filter(|_| is_near)
            }
            // Before March 1900 the count is off, as spreadsheets take that year for a leap year.
            (Self::Serials, ..=5, _) if whole > 60 => {
                counted_from(SPREADSHEET_ORIGIN, text.parse().ok()?)
            }
            (Self::Stamps, ..) => parse_digit_stamp(digits),
            (Self::UnixTime(ticks), ..) if whole / ticks < 10_000_000_000 => second(whole / ticks),
            _ => None,
        }
    }

    /// Describes the style for a note to the user, if it is one that they might not expect.
    pub(crate) fn assumption(self) -> Option<&'static str> {
        match self {
            Self::SplitYears => Some("years that go by the first of their two calendar years"),
            Self::Serials => Some("a spreadsheet's count of days"),
            Self::UnixTime(_) => Some("Unix time, in UTC"),
            _ => None,
        }
    }
}

/// Parses `YYYYMMDDhh`, with optional minutes and seconds, in a year from 1900 to 2099.
fn parse_digit_stamp(digits: &str) -> Option<Date> {
    let pair = |at: usize| digits.get(at..at + 2).map_or(Some(0), |pair| pair.parse::<i64>().ok());
    let year = matches!((digits.len(), pair(0)?), (10 | 12 | 14, 19 | 20))
        .then_some(100 * pair(0)? + pair(2)?)?;
    let (hour, minute, second) = (pair(8)?, pair(10)?, pair(12)?);
    let day =
        Date::day(year, pair(4)?, pair(6)?).filter(|_| hour <= 24 && minute.max(second) < 60)?;
    Some(day.first_in(Frequency::Intraday).shifted((hour * 60 + minute) * 60 + second))
}

/// The first year of a label for two consecutive years, such as `1970/71` or `1970-1971`.
pub(crate) fn split_year(text: &str) -> Option<i64> {
    let (first, second) = text.split_once(['-', '/', '–'])?;
    let year = i64::from(first.parse::<u16>().ok().filter(|_| first.len() == 4)?);
    let next = if second.len() == 2 { (year + 1) % 100 } else { year + 1 };
    (second.parse::<u16>().ok().map(i64::from) == Some(next)).then_some(year)
}
