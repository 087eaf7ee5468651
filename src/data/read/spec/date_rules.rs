//! The rules that turn the text of a date cell in a data file into a date.
//!
//! The code that guesses how to read the file chooses these rules from all the dates of a table
//! together. They are then applied to each date alone. A [`Date`] is a period of some frequency,
//! and its *ordinal* counts those periods: quarters and months from the year 0, and days and
//! seconds from 1970. A *time stamp* is a date of the frequency `Intraday`, whose periods are
//! seconds. `date.first_in(frequency)` is the first period of that frequency which overlaps the
//! date.

use crate::data::read::cell::{DateConvention, parse_date};
use crate::data::read::request::FiscalYear;
use crate::data::{Date, Frequency};

/// The steps from the text of a date to the date of an observation, in the order of the fields.
pub(crate) struct DateRules {
    /// How the text is parsed: the order of day and month, the century, and what a bare number
    /// counts.
    pub(crate) convention: DateConvention,
    /// Whether dates that are written as `2021-04-01` have had their day and month swapped by a
    /// spreadsheet, and must be swapped back.
    pub(crate) swaps_iso_dates: bool,
    /// The conversion of time stamps to another time zone, if there is one.
    pub(crate) clock_change: Option<ClockChange>,
    /// The fiscal year, if the years that are written do not start in January.
    pub(crate) fiscal_calendar: Option<FiscalCalendar>,
    /// The frequency of the series. If it is monthly, for example, `1970-01-31` stands for January
    /// 1970.
    pub(crate) frequency: Frequency,
}

impl DateRules {
    /// Applies all the rules to the text of one date. Returns `None` if the text is no date under
    /// them.
    pub(crate) fn date_of(&self, text: &str) -> Option<Date> {
        let parsed = parse_date(text, &self.convention)?;
        let mut date = parsed.date;
        if self.swaps_iso_dates && is_written_as_iso(text) {
            date = with_day_and_month_swapped(date)?;
        }
        if let Some(change) = self.clock_change {
            date = change.convert(date, parsed.offset.into());
        }
        if let Some(fiscal_calendar) = self.fiscal_calendar {
            date = fiscal_calendar.calendar_period(date);
        }
        // The frequency `Undated` means an observation number. It cannot be converted to a period,
        // nor a period to a number.
        let is_convertible =
            (date.frequency == Frequency::Undated) == (self.frequency == Frequency::Undated);
        is_convertible.then(|| date.first_in(self.frequency))
    }
}

/// Whether the text of a date opens as `2021-04-01` does, with a hyphen after four characters.
pub(crate) fn is_written_as_iso(text: &str) -> bool {
    text.as_bytes().get(4) == Some(&b'-')
}

/// Turns 4 January into 1 April, and keeps the time of day. Returns `None` if the day is past the
/// 12th, or if the date is neither a day nor a time stamp.
pub(crate) fn with_day_and_month_swapped(date: Date) -> Option<Date> {
    let day = matches!(date.frequency, Frequency::Daily | Frequency::Intraday)
        .then(|| date.first_day())?;
    let swapped = Date::day(day.year().into(), day.day().into(), day.month().into())?;
    let time = date.ordinal - date.first_in(Frequency::Daily).first_in(date.frequency).ordinal;
    Some(swapped.first_in(date.frequency).shifted(time))
}

/// A conversion of time stamps to one time zone. Offsets are in seconds ahead of UTC.
#[derive(Clone, Copy)]
pub(crate) struct ClockChange {
    /// The offset of the stamps in the file, or `None` to take the offset that each is written
    /// with.
    pub(crate) from_offset: Option<i64>,
    pub(crate) to_offset: i64,
}

impl ClockChange {
    /// Converts a time stamp whose text has the offset `written_offset`. A day counts as its
    /// midnight, since some programs leave out the time then. Longer periods are unchanged.
    pub(crate) fn convert(self, date: Date, written_offset: i64) -> Date {
        if !matches!(date.frequency, Frequency::Daily | Frequency::Intraday) {
            return date;
        }
        let from_offset = self.from_offset.unwrap_or(written_offset);
        date.first_in(Frequency::Intraday).shifted(self.to_offset - from_offset)
    }
}

/// Years that start in another month or quarter than the first.
#[derive(Clone, Copy)]
pub(crate) struct FiscalCalendar {
    /// The month or quarter of the calendar year, from 0, in which a fiscal year starts.
    pub(crate) first_period: i64,
    /// Whether a fiscal year is named by the calendar year in which it starts, or in which it ends.
    pub(crate) named_by: FiscalYear,
}

impl FiscalCalendar {
    /// Moves a month or quarter that was parsed with the number of its fiscal year into its
    /// calendar year. If years start in April and are named by their start, January of 2020 becomes
    /// January 2021.
    pub(crate) fn calendar_period(self, date: Date) -> Date {
        let per_year = date.frequency.per_year();
        let is_after_new_year = date.ordinal % per_year < self.first_period;
        // Named by its start, a fiscal year has its periods after New Year in the next calendar
        // year. Named by its end, it lies one year earlier as a whole.
        let years = i64::from(is_after_new_year) - i64::from(self.named_by == FiscalYear::End);
        date.shifted(per_year * years)
    }
}
