//! Proposes a date format for a cell of a data file that looks like a date but could not be read.
//!
//! The reader's error message offers the result as a value for the `date_format` argument of
//! `load`. The cell is split into tokens, and each number or known word is replaced by a `strptime`
//! directive, such as `%d`. A format is proposed only if it then reads the cell as a valid date.

use super::date::is_date;
use super::pattern::Pattern;
use super::words::{is_weekday, month_of};

/// The formats that read the text as a day or a time stamp: one for each possible order of day and
/// month. The list is empty if none does.
pub(crate) fn formats_of(text: &str) -> Vec<Pattern> {
    const LONGEST: usize = 64;
    // A format cannot hold a bare `%`, and a script's string cannot hold the other four.
    if text.len() > LONGEST || text.contains(['%', '"', '{', '}', '\\']) {
        return Vec::new();
    }
    let tokens = tokens(text);
    let orders: &[&[&str]] = if tokens.iter().any(|token| month_of(token).is_some()) {
        &[&["%d"]]
    } else if tokens.first().is_some_and(|token| is_year(token)) {
        &[&["%m", "%d"]]
    } else {
        &[&["%d", "%m"], &["%m", "%d"]]
    };
    let formats =
        orders.iter().filter_map(|order| Pattern::new(&build_format(&tokens, order)?).ok());
    formats.filter(|format| format.rewrite(text).is_some_and(|date| is_date(&date))).collect()
}

/// Splits the text into runs of digits, runs of letters, and single other characters.
fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let goes_on = |next: char| {
            (first.is_ascii_digit() && next.is_ascii_digit())
                || (first.is_alphabetic() && next.is_alphabetic())
        };
        let end = rest.find(|next| !goes_on(next)).unwrap_or(rest.len());
        let token;
        (token, rest) = rest.split_at(end.max(first.len_utf8()));
        tokens.push(token);
    }
    tokens
}

fn is_year(token: &str) -> bool {
    token.len() == 4 && token.starts_with(['1', '2'])
}

/// Builds the format in which the first numbers other than the year are the `day_fields`, and the
/// rest are the time of day. `None` if there are too few numbers for a day, or too many for a time.
fn build_format(tokens: &[&str], day_fields: &[&str]) -> Option<String> {
    let is_half_of_day = |token: &&str| matches!(*token, "AM" | "am" | "PM" | "pm");
    let hour = if tokens.iter().any(is_half_of_day) { "%I" } else { "%H" };
    let (mut day_fields, mut time_fields) =
        (day_fields.iter().copied(), [hour, "%M", "%S", "%f"].into_iter());
    let (mut format, mut tokens) = (String::new(), tokens.iter().copied().peekable());
    let is_number = |token: &&str| token.starts_with(|c: char| c.is_ascii_digit());
    while let Some(token) = tokens.next() {
        let has_time = format.contains("%M");
        format += match token {
            _ if is_year(token) && !format.contains("%Y") => "%Y",
            _ if is_number(&token) => day_fields.next().or_else(|| time_fields.next())?,
            "+" | "-" if has_time && tokens.peek().is_some_and(is_number) => {
                while tokens.next_if(|next| is_number(next) || *next == ":").is_some() {}
                "%z"
            }
            _ if is_half_of_day(&token) => "%p",
            _ if month_of(token).is_some() => "%b",
            _ if is_weekday(token) => "%a",
            _ if has_time && token.len() > 1 && token.chars().all(|c| c.is_ascii_uppercase()) => {
                "%Z"
            }
            _ => token,
        };
    }
    day_fields.next().is_none().then_some(format)
}
