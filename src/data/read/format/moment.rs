//! Converts a workbook's date, time and duration cells to text, for the date parser to read.
//!
//! A spreadsheet stores a date as a count of days from an *origin*, with the time of day as the
//! fraction. The origin is usually `SPREADSHEET_ORIGIN` (30 December 1899), and otherwise 1 January
//! 1904.

use crate::data::date::SECONDS_PER_DAY;
use crate::data::read::cell::SPREADSHEET_ORIGIN;
use crate::data::{Date, Frequency};

/// The text for a count of 0, which means either midnight or the origin itself. It is padded to the
/// length of a date, so that the caller can overwrite it in place by the origin's date if the
/// neighbouring cells prove to be dates.
pub(super) const ZERO_COUNT_TEXT: &str = "00:00:00  ";

/// Formats a count of days from `origin` in ISO form: as a date, a time stamp or, below 1, a time
/// of day. Returns `None` if it lies outside the years 1 to 9999.
pub(super) fn day_count_text(days: f64, origin: Date) -> Option<String> {
    // Three million days are over 8,000 years. The bound keeps the arithmetic from overflowing.
    let mut seconds = (days.abs() < 3e6).then(|| (days * SECONDS_PER_DAY as f64).round() as i64)?;
    if seconds == 0 {
        return Some(ZERO_COUNT_TEXT.to_owned());
    }
    // Excel counts a 29 February 1900 that never was, so its counts below 60 are one too small for
    // this origin. Negative counts come from programs without that fault.
    if origin == SPREADSHEET_ORIGIN && (1.0..60.0).contains(&days) {
        seconds += SECONDS_PER_DAY;
    }
    // `stamp` is a time to the second. Its `position` is the year with a fraction, and it prints as
    // `1970-01-31T09:30:00`.
    let stamp = origin.first_in(Frequency::Intraday).shifted(seconds);
    let text = (1.0..9999.99).contains(&stamp.position()).then(|| stamp.to_string())?;
    Some(match text.split_once('T')? {
        (_, time) if (0.0..1.0).contains(&days) => time.to_owned(),
        (day, "00:00:00") => day.to_owned(),
        _ => text,
    })
}

/// Formats a duration as it was probably typed. A spreadsheet turns the quarter `1970:1` into 1970
/// hours and one minute, so long durations get that form back.
pub(super) fn duration_text(seconds: f64) -> Option<String> {
    let total = (0.0..1e12).contains(&seconds).then(|| seconds.round() as i64)?;
    let (hours, minutes, seconds) = (total / 3600, total / 60 % 60, total % 60);
    Some(match seconds {
        0 if hours > 24 => format!("{hours}:{minutes}"),
        _ => format!("{hours:02}:{minutes:02}:{seconds:02}"),
    })
}

/// Formats a duration that OpenDocument stores as `PT1970H01M00S`, as [`duration_text`] does.
pub(super) fn iso_duration_text(text: &str) -> Option<String> {
    duration_text(text.parse::<jiff::SignedDuration>().ok()?.as_secs_f64())
}
