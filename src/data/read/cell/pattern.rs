//! Reads dates in a format that the user states, as in `load(..., date_format: "%d.%m.%Y")`.
//!
//! The format uses the directives of `strptime`. [`Pattern::new`] parses and validates it, and
//! `rewrite` turns a cell of the data file into a standard spelling, such as `31 Jan 1970`. The
//! caller hands that spelling to the ordinary date parser, which handles centuries and zones.

use super::words::month_of;
use crate::data::Date;

/// A directive that stands for a number, such as `%Y`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct NumericDirective {
    letter: u8,
    max_digits: usize,
}

/// In order: the year, the year without its century, the quarter, month, ISO week, day of the
/// month, day of the year, hour of 24, hour of 12, minute, second, and fraction of a second.
const NUMERIC_DIRECTIVES: [NumericDirective; 12] = [
    NumericDirective { letter: b'Y', max_digits: 4 },
    NumericDirective { letter: b'y', max_digits: 2 },
    NumericDirective { letter: b'q', max_digits: 1 },
    NumericDirective { letter: b'm', max_digits: 2 },
    NumericDirective { letter: b'V', max_digits: 2 },
    NumericDirective { letter: b'd', max_digits: 2 },
    NumericDirective { letter: b'j', max_digits: 3 },
    NumericDirective { letter: b'H', max_digits: 2 },
    NumericDirective { letter: b'I', max_digits: 2 },
    NumericDirective { letter: b'M', max_digits: 2 },
    NumericDirective { letter: b'S', max_digits: 2 },
    NumericDirective { letter: b'f', max_digits: 9 },
];

/// One element of a date format.
#[derive(Clone, Debug, PartialEq)]
enum PatternItem {
    /// Directives with nothing between them, which share one run of digits.
    Numbers(Vec<NumericDirective>),
    /// A directive for a word: `b` for a month, `a` for a weekday, `p` for AM or PM, `z` for an
    /// offset, or `Z` for a zone's name.
    Word(u8),
    Literal(char),
}

/// A validated date format in the manner of `strptime`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern {
    /// The format as the script wrote it, for messages.
    written: String,
    items: Vec<PatternItem>,
}

impl std::fmt::Display for Pattern {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.written)
    }
}

impl Pattern {
    /// Parses a format, which must name a year and then each finer part of the date at most once.
    /// The error completes a sentence whose subject is the argument `date_format`.
    pub(crate) fn new(written: &str) -> Result<Self, String> {
        let (mut items, mut used) = (Vec::new(), Vec::new());
        let plain = written.replace("%F", "%Y-%m-%d").replace("%T", "%H:%M:%S");
        let mut characters = plain.trim().chars();
        while let Some(character) = characters.next() {
            let letter = match (character == '%').then(|| characters.next().unwrap_or(' ')) {
                None | Some('%') => {
                    items.push(PatternItem::Literal(character));
                    continue;
                }
                // These directives are read as their synonyms are.
                Some('e') => b'd',
                Some('G') => b'Y',
                Some('B') => b'b',
                Some('A') => b'a',
                Some(letter) => u8::try_from(letter).unwrap_or(b'?'),
            };
            let numeric = NUMERIC_DIRECTIVES.iter().find(|directive| directive.letter == letter);
            match (numeric, items.last_mut()) {
                (Some(&number), Some(PatternItem::Numbers(run))) => run.push(number),
                (Some(&number), _) => items.push(PatternItem::Numbers(vec![number])),
                _ if b"bapzZ".contains(&letter) => items.push(PatternItem::Word(letter)),
                _ => {
                    return Err(format!(
                        "has `%{}`, which is none of %Y %y %q %m %b %V %d %j %a %H %I %p %M %S %f %z %Z",
                        char::from(letter)
                    ));
                }
            }
            used.push(letter);
        }
        let count = |letters: &[u8]| used.iter().filter(|letter| letters.contains(letter)).count();
        let has_day = count(b"dj") == 1;
        // There must be one year, and at most one way of dividing it. A day of the month needs a
        // month, a week or day of the year needs a full year, an hour needs a day, `%I` and `%p`
        // need each other, minutes and an offset need an hour, and seconds need minutes.
        let is_valid = count(b"Yy") == 1
            && count(b"qmbVj") <= 1
            && count(b"d") <= count(b"mb")
            && count(b"Vj") <= count(b"Y")
            && count(b"HI") <= usize::from(has_day)
            && count(b"I") == count(b"p")
            && [&b"M"[..], b"z"].iter().all(|finer| count(finer) <= count(b"HI"))
            && count(b"S") <= count(b"M");
        if !is_valid {
            let example = "\"%d.%m.%Y\", \"%y%m\" or \"%Y %j %H\"";
            return Err(format!(
                "must name a year, and then each finer part once, as in {example}"
            ));
        }
        Ok(Self { written: written.to_owned(), items })
    }

    /// Rewrites a cell in a standard spelling, in which only the century of a two-digit year can be
    /// ambiguous. Returns `None` if the cell does not have this format.
    pub(crate) fn rewrite(&self, text: &str) -> Option<String> {
        // The value of each numeric directive, indexed by its ASCII letter.
        let mut fields = [None; 128];
        // `half` is AM or PM, and `zone` is the offset from UTC, both as the cell writes them.
        let (mut rest, mut half, mut zone) = (text, "", "");
        for item in &self.items {
            let mut take = |test: fn(char) -> bool| {
                let run;
                (run, rest) = rest.split_at(rest.find(|c| !test(c)).unwrap_or(rest.len()));
                run
            };
            match item {
                PatternItem::Numbers(run) => {
                    split_digits(take(|c| c.is_ascii_digit()), run, &mut fields)?
                }
                PatternItem::Word(b'b') => {
                    fields[usize::from(b'm')] = Some(month_of(take(char::is_alphabetic))?)
                }
                PatternItem::Word(b'p') => half = take(char::is_alphabetic),
                PatternItem::Word(b'z') => {
                    zone = take(|c| c.is_ascii_alphanumeric() || "+-:".contains(c))
                }
                // A zone's name is skipped, since some names stand for several zones. If the word
                // is AM or PM, skipping it would give a wrong hour, so the cell is refused.
                PatternItem::Word(b'Z') => {
                    let name = take(char::is_alphabetic);
                    if ["am", "pm"].iter().any(|half| name.eq_ignore_ascii_case(half)) {
                        return None;
                    }
                }
                PatternItem::Word(_) => drop(take(char::is_alphabetic)),
                PatternItem::Literal(' ') => drop(take(char::is_whitespace)),
                PatternItem::Literal(mark) => rest = rest.strip_prefix(*mark)?,
            }
        }
        let field = |letter: u8| fields[usize::from(letter)];
        let day = day_text(field).filter(|_| rest.is_empty())?;
        let Some(hour) = field(b'H').or(field(b'I')) else { return Some(day) };
        let [minute, second] = [b'M', b'S'].map(|letter| field(letter).unwrap_or(0));
        Some(format!("{day} {hour}:{minute:02}:{second:02} {half}{zone}"))
    }
}

/// Divides a run of digits among adjacent directives, and stores each value in `fields` under its
/// letter. Unless the run starts with `%Y`, leading zeros that a spreadsheet dropped are restored.
fn split_digits(digits: &str, run: &[NumericDirective], fields: &mut [Option<i64>]) -> Option<()> {
    let width: usize = run.iter().map(|directive| directive.max_digits).sum();
    let is_year_first = run[0].letter == b'Y';
    // A full year has at least three digits, so that `70` is not taken for the year 70.
    if !(if is_year_first { 3 } else { 1 }..=width).contains(&digits.len()) {
        return None;
    }
    let padded = if is_year_first { digits.to_owned() } else { format!("{digits:0>width$}") };
    let mut rest = padded.as_str();
    for &NumericDirective { letter, max_digits } in run {
        let number;
        (number, rest) = rest.split_at(max_digits.min(rest.len()));
        fields[usize::from(letter)] = Some(number.parse().ok()?);
    }
    Some(())
}

/// Spells the date without its time of day. `field` gives the value of a directive by its letter.
fn day_text(field: impl Fn(u8) -> Option<i64>) -> Option<String> {
    const MONTHS: [&str; 12] =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let full = field(b'Y');
    let year =
        full.map(|year| format!("{year:04}")).or(field(b'y').map(|year| format!("{year:02}")))?;
    Some(if let Some(month) = field(b'm') {
        let month = MONTHS.get(usize::try_from(month - 1).ok()?)?;
        field(b'd').map_or(format!("{month}-{year}"), |day| format!("{day} {month} {year}"))
    } else if let Some(quarter) = field(b'q') {
        format!("{}Q{}", year, (quarter <= 4).then_some(quarter)?)
    } else if let Some(week) = field(b'V') {
        format!("{year}-W{week}")
    } else if let Some(day) = field(b'j') {
        Date::year(full?).day_within(day)?.to_string()
    } else {
        // `Y1970` and `'70` are spellings that can only be years.
        format!("{}{year}", if full.is_some() { 'Y' } else { '\'' })
    })
}
