//! Proposes a date format for a cell of a data file that looks like a date but could not be read.
//!
//! The error message offers the result as a value for the `date_format` argument of `load`, the
//! function by which a user's script reads the file. The cell is split into tokens, and each number
//! or known word is replaced by a `strptime` directive, such as `%d`. A format is proposed only if
//! it then reads the cell as a valid date.

use super::date::is_date;
use super::pattern::Pattern;
use super::words::{is_weekday, month_of};

/// The formats that read the text as a day or a time stamp with a four-digit year. There are two if
/// the day and the month could be in either order, and otherwise at most one.
pub(crate) fn formats_of(text: &str) -> Vec<Pattern> {
    const LONGEST: usize = 64;
    // A format cannot hold a bare `%`, and a string in a script no quote, brace or backslash.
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
    // `rewrite` gives the date in a standard spelling, if the text has the format.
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

/// Builds a format for the tokens. The first numbers other than the year get the directives in
/// `date_fields`, and the rest are the time of day. Returns `None` if there are too few numbers for
/// a date, or too many for a time.
fn build_format(tokens: &[&str], date_fields: &[&str]) -> Option<String> {
    let is_am_or_pm = |token: &&str| matches!(*token, "AM" | "am" | "PM" | "pm");
    let hour = if tokens.iter().any(is_am_or_pm) { "%I" } else { "%H" };
    let (mut date_fields, mut time_fields) =
        (date_fields.iter().copied(), [hour, "%M", "%S", "%f"].into_iter());
    let (mut format, mut tokens) = (String::new(), tokens.iter().copied().peekable());
    let is_number = |token: &&str| token.starts_with(|c: char| c.is_ascii_digit());
    while let Some(token) = tokens.next() {
        let has_time = format.contains("%M");
        format += match token {
            _ if is_year(token) && !format.contains("%Y") => "%Y",
            _ if is_number(&token) => date_fields.next().or_else(|| time_fields.next())?,
            "+" | "-" if has_time && tokens.peek().is_some_and(is_number) => {
                while tokens.next_if(|next| is_number(next) || *next == ":").is_some() {}
                "%z"
            }
            _ if is_am_or_pm(&token) => "%p",
            _ if month_of(token).is_some() => "%b",
            _ if is_weekday(token) => "%a",
            _ if has_time && token.len() > 1 && token.chars().all(|c| c.is_ascii_uppercase()) => {
                "%Z"
            }
            _ => token,
        };
    }
    date_fields.next().is_none().then_some(format)
}
