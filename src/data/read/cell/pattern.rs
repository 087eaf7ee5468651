//! `date_format`: dates as the script says that they are written.

use super::words::month_of;
use crate::data::Date;

/// The directives that stand for a number, each with the most digits that it has.
const NUMBERS: [(u8, usize); 12] = [
    (b'Y', 4),
    (b'y', 2),
    (b'q', 1),
    (b'm', 2),
    (b'V', 2),
    (b'd', 2),
    (b'j', 3),
    (b'H', 2),
    (b'I', 2),
    (b'M', 2),
    (b'S', 2),
    (b'f', 9),
];

#[derive(Clone, Debug, PartialEq)]
enum Item {
    /// Directives with nothing between them, which share one run of digits.
    Numbers(Vec<(u8, usize)>),
    /// `b` for a month, `a` for a weekday, `p` for AM or PM, `z` for an offset, or `Z` for a zone's name.
    Word(u8),
    Literal(char),
}

/// A format in the manner of `strptime`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern {
    written: String,
    items: Vec<Item>,
}

impl std::fmt::Display for Pattern {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.written)
    }
}

impl Pattern {
    /// An error completes a sentence that starts with the argument's name.
    pub(crate) fn new(written: &str) -> Result<Self, String> {
        let (mut items, mut used) = (Vec::new(), Vec::new());
        let plain = written.replace("%F", "%Y-%m-%d").replace("%T", "%H:%M:%S");
        let mut characters = plain.trim().chars();
        while let Some(character) = characters.next() {
            let letter = match (character == '%').then(|| characters.next().unwrap_or(' ')) {
                None | Some('%') => {
                    items.push(Item::Literal(character));
                    continue;
                }
                Some('e') => b'd',
                Some('G') => b'Y',
                Some('B') => b'b',
                Some('A') => b'a',
                Some(letter) => u8::try_from(letter).unwrap_or(b'?'),
            };
            match (NUMBERS.iter().find(|own| own.0 == letter), items.last_mut()) {
                (Some(&number), Some(Item::Numbers(run))) => run.push(number),
                (Some(&number), _) => items.push(Item::Numbers(vec![number])),
                _ if b"bapzZ".contains(&letter) => items.push(Item::Word(letter)),
                _ => {
                    return Err(format!(
                        "has `%{}`, which is none of %Y %y %q %m %b %V %d %j %a %H %I %p %M %S %f %z %Z",
                        char::from(letter)
                    ));
                }
            }
            used.push(letter);
        }
        let count = |letters: &[u8]| used.iter().filter(|own| letters.contains(own)).count();
        let has_day = count(b"dj") == 1;
        let is_whole = count(b"Yy") == 1
            && count(b"qmbVj") <= 1
            && count(b"d") <= count(b"mb")
            && count(b"Vj") <= count(b"Y")
            && count(b"HI") <= usize::from(has_day)
            && count(b"I") == count(b"p")
            && [&b"M"[..], b"z"].iter().all(|finer| count(finer) <= count(b"HI"))
            && count(b"S") <= count(b"M");
        if !is_whole {
            let example = "\"%d.%m.%Y\", \"%y%m\" or \"%Y %j %H\"";
            return Err(format!(
                "must name a year, and then each finer part once, as in {example}"
            ));
        }
        Ok(Self { written: written.to_owned(), items })
    }

    /// The date in a spelling that leaves nothing open but its century, if the text has this format.
    pub(crate) fn rewrite(&self, text: &str) -> Option<String> {
        let mut fields = [None; 128];
        let (mut rest, mut half, mut zone) = (text, "", "");
        for item in &self.items {
            let mut take = |test: fn(char) -> bool| {
                let run;
                (run, rest) = rest.split_at(rest.find(|c| !test(c)).unwrap_or(rest.len()));
                run
            };
            match item {
                Item::Numbers(run) => share(take(|c| c.is_ascii_digit()), run, &mut fields)?,
                Item::Word(b'b') => {
                    fields[usize::from(b'm')] = Some(month_of(take(char::is_alphabetic))?)
                }
                Item::Word(b'p') => half = take(char::is_alphabetic),
                Item::Word(b'z') => zone = take(|c| c.is_ascii_alphanumeric() || "+-:".contains(c)),
                // The name is skipped, since some stand for several zones. A half of the day must not be.
                Item::Word(b'Z') => {
                    let name = take(char::is_alphabetic);
                    if ["am", "pm"].iter().any(|half| name.eq_ignore_ascii_case(half)) {
                        return None;
                    }
                }
                Item::Word(_) => drop(take(char::is_alphabetic)),
                Item::Literal(' ') => drop(take(char::is_whitespace)),
                Item::Literal(mark) => rest = rest.strip_prefix(*mark)?,
            }
        }
        let field = |letter: u8| fields[usize::from(letter)];
        let day = day_text(field).filter(|_| rest.is_empty())?;
        let Some(hour) = field(b'H').or(field(b'I')) else { return Some(day) };
        let [minute, second] = [b'M', b'S'].map(|letter| field(letter).unwrap_or(0));
        Some(format!("{day} {hour}:{minute:02}:{second:02} {half}{zone}"))
    }
}

/// Deals out a run of digits. A spreadsheet drops the zeros that it starts with.
fn share(digits: &str, run: &[(u8, usize)], fields: &mut [Option<i64>]) -> Option<()> {
    let width: usize = run.iter().map(|number| number.1).sum();
    let is_year_first = run[0].0 == b'Y';
    if !(if is_year_first { 3 } else { 1 }..=width).contains(&digits.len()) {
        return None;
    }
    let padded = if is_year_first { digits.to_owned() } else { format!("{digits:0>width$}") };
    let mut rest = padded.as_str();
    for &(letter, most) in run {
        let own;
        (own, rest) = rest.split_at(most.min(rest.len()));
        fields[usize::from(letter)] = Some(own.parse().ok()?);
    }
    Some(())
}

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
        format!("{}{year}", if full.is_some() { 'Y' } else { '\'' })
    })
}
