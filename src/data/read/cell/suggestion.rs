//! Suggests a `date_format` for a cell that looks like a date, but is in none of the usual spellings.

use super::date::is_date;
use super::pattern::Pattern;
use super::words::{is_weekday, month_of};

/// The formats that read the text as a day or a time stamp: one for each possible order of day and month.
pub(crate) fn formats_of(text: &str) -> Vec<Pattern> {
    const LONGEST: usize = 64;
    // A script could not write the last four characters.
    if text.len() > LONGEST || text.contains(['%', '"', '{', '}', '\\']) {
        return Vec::new();
    }
    let pieces = pieces(text);
    let orders: &[&[&str]] = if pieces.iter().any(|piece| month_of(piece).is_some()) {
        &[&["%d"]]
    } else if pieces.first().is_some_and(|piece| is_year(piece)) {
        &[&["%m", "%d"]]
    } else {
        &[&["%d", "%m"], &["%m", "%d"]]
    };
    let formats = orders.iter().filter_map(|order| Pattern::new(&format(&pieces, order)?).ok());
    formats.filter(|format| format.rewrite(text).is_some_and(|date| is_date(&date))).collect()
}

/// The runs of digits, the runs of letters, and each other character.
fn pieces(text: &str) -> Vec<&str> {
    let (mut pieces, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let goes_on = |next: char| {
            (first.is_ascii_digit() && next.is_ascii_digit())
                || (first.is_alphabetic() && next.is_alphabetic())
        };
        let end = rest.find(|next| !goes_on(next)).unwrap_or(rest.len());
        let piece;
        (piece, rest) = rest.split_at(end.max(first.len_utf8()));
        pieces.push(piece);
    }
    pieces
}

fn is_year(piece: &str) -> bool {
    piece.len() == 4 && piece.starts_with(['1', '2'])
}

/// The format in which the first numbers besides the year are the `day_fields`, and the others the time.
/// `None` if there are too few for a day, or too many for a time.
fn format(pieces: &[&str], day_fields: &[&str]) -> Option<String> {
    let is_half_of_day = |piece: &&str| matches!(*piece, "AM" | "am" | "PM" | "pm");
    let hour = if pieces.iter().any(is_half_of_day) { "%I" } else { "%H" };
    let (mut day_fields, mut time_fields) =
        (day_fields.iter().copied(), [hour, "%M", "%S", "%f"].into_iter());
    let (mut format, mut pieces) = (String::new(), pieces.iter().copied().peekable());
    let is_number = |piece: &&str| piece.starts_with(|c: char| c.is_ascii_digit());
    while let Some(piece) = pieces.next() {
        let has_time = format.contains("%M");
        format += match piece {
            _ if is_year(piece) && !format.contains("%Y") => "%Y",
            _ if is_number(&piece) => day_fields.next().or_else(|| time_fields.next())?,
            "+" | "-" if has_time && pieces.peek().is_some_and(is_number) => {
                while pieces.next_if(|next| is_number(next) || *next == ":").is_some() {}
                "%z"
            }
            _ if is_half_of_day(&piece) => "%p",
            _ if month_of(piece).is_some() => "%b",
            _ if is_weekday(piece) => "%a",
            _ if has_time && piece.len() > 1 && piece.chars().all(|c| c.is_ascii_uppercase()) => {
                "%Z"
            }
            _ => piece,
        };
    }
    day_fields.next().is_none().then_some(format)
}
