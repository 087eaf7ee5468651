//! The vocabulary by which the reader of data files recognises dates and labels.
//!
//! It knows the names of months and weekdays, the headings that mark a column as holding dates or a
//! part of them ("Year", "Monat"), and the labels of rows that are not observations ("Total",
//! "Source:"). Headings are compared after `folded` has put them in lower case, with underscores as
//! spaces.

use super::number::{is_abbreviated_mark, is_missing};
use crate::data::names::folded;

/// The names of each month in English, German, French, Spanish, Italian, Portuguese and Dutch.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];

const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The number, from 1, of the month that `word` names or abbreviates to three or more letters.
/// English names are tried first. Among the others, an ambiguous abbreviation gives `None`.
pub(crate) fn month_of(word: &str) -> Option<i64> {
    if word.len() < 3 || word.len() > 12 {
        return None;
    }
    let word = word.trim_end_matches('.').to_lowercase();
    // Each entry of `MONTHS` starts with its English name.
    if let Some(index) = MONTHS.iter().position(|names| word.len() >= 3 && names.starts_with(&word))
    {
        return (!word.contains(' ')).then_some(index as i64 + 1);
    }
    let is_named =
        |month: &i64| MONTHS[*month as usize - 1].split(' ').any(|name| name.starts_with(&word));
    let mut months = (1..=12).filter(is_named);
    months.next().filter(|_| word.chars().count() >= 3 && months.next().is_none())
}

/// True if a word within a date can be ignored, such as a weekday or the ending of "1st".
pub(super) fn is_filler(word: &str) -> bool {
    matches!(
        word,
        "st" | "nd" | "rd" | "th" | "of" | "de" | "er" | "年" | "月" | "日" | "년" | "월" | "일"
    ) || is_weekday(word)
}

/// True if `word` is an English weekday, or its first three or more letters.
pub(crate) fn is_weekday(word: &str) -> bool {
    let opens =
        |day: &&str| day.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    word.len() >= 3 && WEEKDAYS.iter().any(opens)
}

/// Which part of a date a column holds, to judge by its heading. The order of the variants is the
/// order in which such columns are joined into one date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum DateColumnRole {
    Year,
    /// A whole date.
    Date,
    /// A half-year.
    Half,
    Quarter,
    Month,
    /// A whole date, or the quarter or month within a year.
    Period,
    Week,
    Day,
    /// A whole date, or the time of day.
    Time,
    Hour,
    Minute,
    /// A count of the observations.
    Index,
}

/// The role of a column with a heading that leaves no doubt, such as "Year" or "obs". Any other
/// heading gives `None`.
pub(crate) fn role_of(name: &str) -> Option<DateColumnRole> {
    const LONGEST: usize = 24;
    // Some files decorate the heading, as in `<DATE>` and `TIME_PERIOD: Time period`.
    let name = name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name);
    let name = name.strip_prefix("TIME_PERIOD: ").unwrap_or(name);
    if name.len() > LONGEST || !name.starts_with(char::is_alphabetic) {
        return None;
    }
    Some(match folded(name).as_str() {
        "year" | "years" | "yr" | "yyyy" | "jahr" | "année" | "annee" | "año" | "ano" | "anno"
        | "jaar" | "fiscal year" => DateColumnRole::Year,
        "date" | "dates" | "datum" | "fecha" | "datetime" | "timestamp" | "time stamp"
        | "time period" | "observation date" | "obs date" | "ref date" | "yyyymm" | "yyyymmdd"
        | "yyyyq" | "yearmonth" | "year month" => DateColumnRole::Date,
        "quarter" | "qtr" | "quartal" | "trimestre" => DateColumnRole::Quarter,
        "month" | "mon" | "mo" | "monat" | "mois" | "mes" | "mese" | "maand" => {
            DateColumnRole::Month
        }
        "period" | "période" | "periode" | "periodo" => DateColumnRole::Period,
        "day" | "tag" | "jour" | "día" | "dia" => DateColumnRole::Day,
        "time" | "zeit" => DateColumnRole::Time,
        "t" | "obs" | "observation" => DateColumnRole::Index,
        _ => return None,
    })
}

/// The role of a column that the caller already expects to hold a part of a date. Unlike
/// [`role_of`], this accepts short forms, so that `m` means a month, though elsewhere it might mean
/// money.
pub(crate) fn part_named(name: &str) -> Option<DateColumnRole> {
    if name.len() > 8 || !name.contains(char::is_alphabetic) {
        return role_of(name);
    }
    role_of(name)
        .or(Some(match folded(name.trim_matches(['<', '>', '.'])).as_str() {
            "y" | "yy" | "fy" => DateColumnRole::Year,
            "half" | "semester" | "sem" => DateColumnRole::Half,
            "q" | "qq" | "qr" | "qrt" | "quart" | "trim" => DateColumnRole::Quarter,
            "m" | "mm" | "mn" | "mth" | "mnth" => DateColumnRole::Month,
            "w" | "wk" | "ww" | "week" | "woche" | "semaine" | "semana" | "kw" => {
                DateColumnRole::Week
            }
            "d" | "dd" | "dy" | "da" | "doy" => DateColumnRole::Day,
            "h" | "hh" | "hr" | "hour" | "hhmm" | "hhmmss" | "stunde" | "heure" | "hora" => {
                DateColumnRole::Hour
            }
            "min" | "mi" | "minute" => DateColumnRole::Minute,
            // This stands for an unknown heading, and the filter below turns it into `None`.
            _ => DateColumnRole::Index,
        }))
        .filter(|role| *role != DateColumnRole::Index)
}

/// Words that may label either a description of the data ("Base", for an index) or the observation
/// of some period ("last year").
const PERIOD_WORDS: &str = "base year";

/// True if `label` contains, as a whole word, one of the space-separated `words`.
fn has_word(label: &str, words: &str) -> bool {
    let label = label.to_lowercase();
    label
        .split(|c: char| !c.is_alphabetic())
        .any(|word| words.split(' ').any(|known| known == word))
}

/// True if the label suggests that its numbers summarise or describe the data, as "Total" or "Base"
/// does, and are not an observation.
pub(crate) fn is_about_data(label: &str) -> bool {
    is_plainly_about_data(label)
        || (!label.contains(char::is_numeric) && has_word(label, PERIOD_WORDS))
}

/// True if the label marks a summary or description of the data, and could not also name a period,
/// as "base" or "last year" could.
pub(crate) fn is_plainly_about_data(label: &str) -> bool {
    const WORDS: &str = "total totals sum summe gesamt insgesamt mean average avg median min max minimum maximum \
        std stdev sd deviation variance count n obs observations annual change weight weights share \
        transform transformation tcode factors unit units multiplier scale decimals code id \
        series frequency collection source note notes copyright updated";
    // The `n` of `n/a` must not be taken for the number of observations.
    let is_mark = is_missing(label) || is_abbreviated_mark(label);
    !is_mark
        && !label.contains(char::is_numeric)
        && (label.ends_with(':') || has_word(label, WORDS))
}
