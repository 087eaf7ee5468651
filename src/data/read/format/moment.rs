//! The text of a workbook's dates, times and durations.

use crate::data::date::SECONDS_PER_DAY;
use crate::data::read::cell::SPREADSHEET_ORIGIN;
use crate::data::{Date, Frequency};

/// A count of 0 is this time of day, or else the origin itself. It is as long as a date, to make room for one.
pub(super) const ZERO: &str = "00:00:00  ";

/// A count of days from `origin` as a date, a time stamp or a time of day, in ISO form.
pub(super) fn of_count(days: f64, origin: Date) -> Option<String> {
    let mut seconds = (days.abs() < 3e6).then(|| (days * SECONDS_PER_DAY as f64).round() as i64)?;
    if seconds == 0 {
        return Some(ZERO.to_owned());
    }
    // Excel takes 1900 for a leap year. Negative counts come from programs that do not.
    if origin == SPREADSHEET_ORIGIN && (1.0..60.0).contains(&days) {
        seconds += SECONDS_PER_DAY;
    }
    let stamp = origin.first_in(Frequency::Intraday).shifted(seconds);
    let text = (1.0..9999.99).contains(&stamp.position()).then(|| stamp.to_string())?;
    Some(match text.split_once('T')? {
        (_, time) if (0.0..1.0).contains(&days) => time.to_owned(),
        (day, "00:00:00") => day.to_owned(),
        _ => text,
    })
}

/// A duration as it was typed: a spreadsheet makes 1970 hours and a minute of `1970:1`.
pub(super) fn of_duration(seconds: f64) -> Option<String> {
    let all = (0.0..1e12).contains(&seconds).then(|| seconds.round() as i64)?;
    let (hours, minutes, seconds) = (all / 3600, all / 60 % 60, all % 60);
    Some(match seconds {
        0 if hours > 24 => format!("{hours}:{minutes}"),
        _ => format!("{hours:02}:{minutes:02}:{seconds:02}"),
    })
}

/// The same from OpenDocument's `PT1970H01M00S`.
pub(super) fn of_iso_duration(text: &str) -> Option<String> {
    of_duration(text.parse::<jiff::SignedDuration>().ok()?.as_secs_f64())
}
