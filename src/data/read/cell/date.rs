//! Parses the text of one cell of a data file as a date or time stamp, in any usual spelling.
//!
//! Examples are `1970-01-31`, `1970Q1`, `Jan 1970`, `197001` and `31/01/70 9:30 PM`. Some spellings
//! are ambiguous in a single cell, so the caller passes a `DateConvention`, which gives the order
//! of day and month, the century, and what bare numbers mean. The result says which of those
//! choices it relied on, so that the caller can test them against the rest of the column. Text that
//! is not a date gives `None`.
//!
//! A `Date` is a whole period: a year, quarter, month, day or second (`Frequency::Intraday`). Its
//! `ordinal` counts such periods, and `shifted(n)` is `n` periods later. `Date::day`, `Date::month`
//! and `Date::quarter` give `None` if there is no such period.

use std::ops::RangeInclusive;

use jiff::civil::{ISOWeekDate, Weekday};
use smallvec::SmallVec;

use super::numerals::{Numerals, counted_from, split_numeral, split_year};
use super::words::{is_filler, month_of};
use crate::data::date::SECONDS_PER_DAY;
use crate::data::read::request::DateOrder;
use crate::data::{Date, Frequency};

/// The range within which a bare number can be taken for a year.
const LIKELY_YEARS: RangeInclusive<i64> = 1000..=2999;

/// The choices needed to read an ambiguous date, which are made once for a whole column.
#[derive(Clone, Copy)]
pub(crate) struct DateConvention {
    /// The order of day, month and year in a date such as `01/02/03`.
    pub(crate) order: DateOrder,
    /// The frequency, quarterly or monthly, of a date such as `1970:1`.
    pub(crate) part: Frequency,
    /// The first of the hundred years in which a two-digit year lies.
    pub(crate) first_year: i64,
    /// What bare numbers stand for. `Numerals::Calendar` reads them as `1970`, `197001` or
    /// `19700131`.
    pub(crate) numerals: Numerals,
}

impl Default for DateConvention {
    fn default() -> Self {
        Self {
            order: DateOrder::DayMonthYear,
            part: Frequency::Monthly,
            first_year: 1950,
            numerals: Numerals::Calendar,
        }
    }
}

impl DateConvention {
    /// One convention for each order of day, month and year, with the other choices at default.
    pub(crate) fn all(numerals: Numerals) -> impl Iterator<Item = Self> {
        [DateOrder::DayMonthYear, DateOrder::MonthDayYear, DateOrder::YearMonthDay]
            .into_iter()
            .map(move |order| Self { order, numerals, ..Self::default() })
    }

    /// The year that ends in the two digits `short`, among the hundred from `first_year` on.
    fn full_year(&self, short: i64) -> i64 {
        self.first_year + (short - self.first_year).rem_euclid(100)
    }
}

/// A parsed date, with flags for the choices of the convention that its value depends on.
#[derive(Clone, Copy)]
pub(crate) struct ParsedDate {
    pub(crate) date: Date,
    /// The seconds by which a time stamp's zone is ahead of UTC.
    pub(crate) offset: i32,
    /// True if the date depends on the order of day, month and year.
    pub(crate) used_order: bool,
    /// True if the date depends on whether the number after the year is a quarter or a month.
    pub(crate) used_part: bool,
    /// True if the year had two digits, so that the convention supplied its century.
    pub(crate) used_century: bool,
}

impl ParsedDate {
    /// Wraps a date that has no offset and depends on no convention.
    fn unambiguous(date: Date) -> Self {
        Self { date, offset: 0, used_order: false, used_part: false, used_century: false }
    }
}

/// True if the text is a date under some order of day, month and year, or is like `1970/71`.
pub(crate) fn is_date(text: &str) -> bool {
    let under =
        |order| parse_date(text, &DateConvention { order, ..DateConvention::default() }).is_some();
    under(DateOrder::DayMonthYear)
        || (text.starts_with(|c: char| c.is_ascii_digit())
            && (under(DateOrder::MonthDayYear)
                || under(DateOrder::YearMonthDay)
                || split_year(text).is_some()))
}

/// Parses a month or quarter without a year, such as `Feb` or `Q2`, as a date in the year 2000.
pub(crate) fn part_of_year(text: &str) -> Option<Date> {
    let is_word = text.len() <= 12 && text.contains(char::is_alphabetic);
    let date =
        parse_tokens(&is_word.then(|| format!("2000 {text}"))?, &DateConvention::default())?.date;
    matches!(date.frequency, Frequency::Quarterly | Frequency::Monthly).then_some(date)
}

/// The year of a label such as `2016`, `FY2016` or `2016p`, or the first year of `2016/17`.
pub(crate) fn year_of(text: &str) -> Option<i64> {
    // `Numerals::Years` takes a bare number of up to four digits for a year.
    let convention = DateConvention { numerals: Numerals::Years, ..DateConvention::default() };
    let year = || {
        parse_date(text, &convention).filter(|parsed| parsed.date.frequency == Frequency::Annual)
    };
    split_year(text).or_else(|| Some(year()?.date.ordinal))
}

/// Parses a cell as a date or time stamp under `convention`. Returns `None` if it is neither.
#[inline]
pub(crate) fn parse_date(text: &str, convention: &DateConvention) -> Option<ParsedDate> {
    const LONGEST: usize = 64;
    if text.len() > LONGEST {
        return None;
    }
    match iso_date(text.as_bytes()) {
        Some(date) => Some(ParsedDate::unambiguous(date)),
        None => parse_non_iso(text, convention),
    }
}

/// Parses every spelling that the fast path of [`iso_date`] does not.
fn parse_non_iso(text: &str, convention: &DateConvention) -> Option<ParsedDate> {
    // An ISO day with a time of day in some other form, such as `1970-01-31 9:30 PM`.
    if let Some(day) = iso_day(text.as_bytes())
        && let [b'T' | b' ', time @ ..] = &text.as_bytes()[10..]
        && time.contains(&b':')
    {
        return with_time_of_day(ParsedDate::unambiguous(day), &text[11..]);
    }
    // A number that the convention takes for a count of periods since `origin`.
    if let Numerals::Count(origin) = convention.numerals
        && let Ok(count) = text.parse()
    {
        return counted_from(origin, count).map(ParsedDate::unambiguous);
    }
    // `split_numeral` gives the digits of a bare number before and after its point, and `None` for
    // other text. An arm that does not return leaves the text to the general parser below.
    match (convention.numerals, split_numeral(text)) {
        // A two-digit year is parsed as `'70` is.
        (Numerals::ShortYears, Some((digits, ""))) if digits.len() <= 2 => {
            return parse_non_iso(&format!("'{digits:0>2}"), convention);
        }
        (Numerals::Short, _) => return parse_short(text, convention),
        (Numerals::Calendar, Some((digits, ""))) => return parse_compact(digits, convention),
        (Numerals::Years, Some((digits, ""))) if digits.len() > 4 => {
            return parse_compact(digits, convention);
        }
        // Of numbers with decimals, only one such as `01.1970` can be a date. The style `Parts`
        // allows `1970.1` as well, for a first quarter or month.
        (Numerals::Calendar, Some((digits, _))) if digits.len() != 2 => return None,
        (Numerals::Calendar | Numerals::Parts, Some(_)) => {}
        // The other styles, such as Unix time or years like `1970/71`, have their own conversion.
        (numerals, Some(_)) | (numerals @ Numerals::SplitYears, _) => {
            return numerals.date(text).map(ParsedDate::unambiguous);
        }
        (_, None) => {}
    }
    // Drop a trailing remark, as in `2023 (p)` or `1960 [YR1960]`, or footnote mark, as in `2023p`.
    let remark = text.strip_suffix([')', ']']).and_then(|text| text.rsplit_once(['(', '[']));
    let text = remark.map_or(text, |(before, _)| before).trim_end_matches(['*', ' ']);
    let bare = text.strip_suffix(['p', 'P', 'e', 'E', 'r', 'R', 'f', 'F']).map(str::trim_end);
    let text = bare.filter(|bare| bare.ends_with(|c: char| c.is_ascii_digit())).unwrap_or(text);
    if let Some(year) = text.strip_prefix('\'').filter(|year| year.len() == 2) {
        let date = Date::year(convention.full_year(whole_number(year.as_bytes())?));
        return Some(ParsedDate { used_century: true, ..ParsedDate::unambiguous(date) });
    }
    // A time of day starts at the digits before the first colon, if `T` or a space precedes them.
    let before_hour = text
        .split_once(':')
        .map(|(before, _)| before.trim_end_matches(|c: char| c.is_ascii_digit()));
    match before_hour.and_then(|day| day.strip_suffix(['T', ' '])) {
        Some(day) => with_time_of_day(
            parse_tokens(day.trim_end_matches([',', ' ']), convention)?,
            &text[day.len() + 1..],
        ),
        None => parse_tokens(text, convention),
    }
}

/// Parses one or more ASCII digits, and nothing else.
#[inline(always)]
fn whole_number(digits: &[u8]) -> Option<i64> {
    let add =
        |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0'));
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}

/// Parses `1970-01-31` or `1970-01-31 09:30:00`. This is a fast path, since most long files are
/// written this way.
#[inline]
pub(crate) fn iso_date(text: &[u8]) -> Option<Date> {
    match *text.get(10..)? {
        [] => iso_day(text),
        [b'T' | b' ', h0, h1, b':', m0, m1, b':', s0, s1]
        | [b'T', h0, h1, b':', m0, m1, b':', s0, s1, b'Z'] => {
            let below =
                |digits: [u8; 2], end: i64| whole_number(&digits).filter(|&number| number < end);
            let seconds =
                (below([h0, h1], 24)? * 60 + below([m0, m1], 60)?) * 60 + below([s0, s1], 60)?;
            Some(Date::new(Frequency::Intraday, iso_day(text)?.ordinal * SECONDS_PER_DAY + seconds))
        }
        _ => None,
    }
}

/// Parses the day that the text starts with, in the form `1970-01-31`.
#[inline(always)]
fn iso_day(text: &[u8]) -> Option<Date> {
    let [_, _, _, _, b'-', _, _, b'-', _, _, ..] = text else { return None };
    Date::day(whole_number(&text[..4])?, whole_number(&text[5..7])?, whole_number(&text[8..10])?)
}

/// Parses a date written as digits alone: `1970`, `197001` or `19700131`.
fn parse_compact(digits: &str, convention: &DateConvention) -> Option<ParsedDate> {
    let field = |from: usize| whole_number(digits.as_bytes().get(from..from + 2)?);
    let year =
        whole_number(digits.as_bytes().get(..4)?).filter(|year| LIKELY_YEARS.contains(year))?;
    match digits.len() {
        4 => Some(ParsedDate::unambiguous(Date::year(year))),
        // The US Energy Information Administration numbers the annual total as month 13.
        6 if field(4) == Some(13) => Some(ParsedDate::unambiguous(Date::year(year))),
        6 => quarter_or_month(year, field(4)?, convention),
        8 => Date::day(year, field(4)?, field(6)?).map(ParsedDate::unambiguous),
        _ => None,
    }
}

/// Parses the terse forms of [`Numerals::Short`], such as `870102`, `47:1` or `Jan00`. It allows
/// for leading zeros that a spreadsheet has dropped.
fn parse_short(text: &str, convention: &DateConvention) -> Option<ParsedDate> {
    use DateToken::{Month, Number};
    let in_order = |digits: String| {
        parse_tokens(&format!("{}/{}/{}", &digits[..2], &digits[2..4], &digits[4..]), convention)
    };
    let in_short_year = |year, part| {
        Some(ParsedDate {
            used_century: true,
            ..quarter_or_month(convention.full_year(year), part, convention)?
        })
    };
    let (tokens, marks) = tokens(text)?;
    let is_year_first = convention.order == DateOrder::YearMonthDay;
    match (&*tokens, &*marks) {
        // Up to four digits are `MMYY` or `YYMM`, where the month may instead be a quarter.
        (&[Number(number, ..=4)], _) if !is_year_first => {
            Some(ParsedDate { used_order: true, ..in_short_year(number % 100, number / 100)? })
        }
        (&[Number(number, ..=4)], _) => {
            Some(ParsedDate { used_order: true, ..in_short_year(number / 100, number % 100)? })
        }
        // Longer numbers are days, which are padded with zeros and parsed as `87/01/02` is.
        (&[Number(number, ..=6)], _) => in_order(format!("{number:06}")),
        (&[Number(number, ..=8)], _) => in_order(format!("{number:08}")),
        (&[Month(month), Number(year, 2)] | &[Number(year, ..=2), Month(month)], _) => {
            let date = Date::month(convention.full_year(year), month)?;
            Some(ParsedDate { used_century: true, ..ParsedDate::unambiguous(date) })
        }
        (&[Number(year, ..=2), Number(part, ..=2)], [':']) => in_short_year(year, part),
        (&[Number(first, ..=2), Number(second, ..=2)], [_]) => {
            let (year, part) = if is_year_first { (first, second) } else { (second, first) };
            Some(ParsedDate { used_order: true, ..in_short_year(year, part)? })
        }
        _ => None,
    }
}

/// Reads the number `part` as a quarter or a month of `year`, whichever the convention says.
fn quarter_or_month(year: i64, part: i64, convention: &DateConvention) -> Option<ParsedDate> {
    let date = match convention.part {
        Frequency::Quarterly => Date::quarter(year, part)?,
        _ => Date::month(year, part)?,
    };
    Some(ParsedDate { used_part: true, ..ParsedDate::unambiguous(date) })
}

/// Adds to `day` a time such as `9:30`, `09:30:15.250+01:00` or `9:30 PM`.
fn with_time_of_day(day: ParsedDate, time: &str) -> Option<ParsedDate> {
    let time = time.trim_ascii_start();
    let (clock, rest) =
        time.split_at(time.bytes().take_while(|byte| matches!(byte, b'0'..=b':')).count());
    // Parts of a second are dropped.
    let rest = rest
        .strip_prefix('.')
        .map_or(rest, |rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
    let fields = clock.as_bytes().split(|&byte| byte == b':');
    // A field of three or more digits is replaced by an empty one, which does not parse.
    let mut fields = fields.map(|field| whole_number(field.get(..3).map_or(field, |_| b"")));
    let (mut hour, minute, second) =
        (fields.next()??, fields.next()??, fields.next().unwrap_or(Some(0))?);
    let mut zone = rest.trim_ascii();
    if let Some((half @ ("AM" | "am" | "PM" | "pm"), rest)) = zone.split_at_checked(2) {
        hour = (hour <= 12)
            .then_some(hour % 12 + if half.starts_with(['P', 'p']) { 12 } else { 0 })?;
        zone = rest.trim_ascii();
    }
    let seconds = (hour * 60 + minute) * 60 + second;
    let is_valid = minute < 60 && second < 60 && seconds <= 86_400 && fields.next().is_none();
    if !is_valid || day.date.frequency != Frequency::Daily {
        return None;
    }
    // The zone is absent, `Z`, or a signed `hh`, `hhmm` or `hh:mm`, perhaps after `UTC` or `GMT`.
    let offset =
        match zone.strip_prefix("UTC").or(zone.strip_prefix("GMT")).unwrap_or(zone).as_bytes() {
            [] | [b'Z'] => 0,
            [sign @ (b'+' | b'-'), tens, units, minutes @ ..] => {
                let minutes = match minutes.strip_prefix(b":").unwrap_or(minutes) {
                    [] => 0,
                    digits @ [_, _] => whole_number(digits)?,
                    _ => return None,
                };
                (whole_number(&[*tens, *units])? * 60 + minutes)
                    * if *sign == b'+' { 60 } else { -60 }
            }
            _ => return None,
        };
    Some(ParsedDate {
        date: day.date.first_in(Frequency::Intraday).shifted(seconds),
        offset: offset as i32,
        ..day
    })
}

/// A number or a word within a date.
#[derive(Clone, Copy)]
enum DateToken {
    /// The value, and how many digits it has.
    Number(i64, usize),
    /// The name of a month, as its number from 1.
    Month(i64),
    /// A Roman numeral from `I` to `IV`, which numbers a quarter.
    Roman(i64),
    /// A letter that names a kind of period, such as `Q` or `M`, in upper case.
    Unit(u8),
}

type ShortList<T> = SmallVec<[T; 6]>;

/// Splits a date into its numbers and words, and the punctuation marks between them. Returns `None`
/// if it has a word or a character that no date has.
fn tokens(text: &str) -> Option<(ShortList<DateToken>, ShortList<char>)> {
    let (mut tokens, mut marks, mut rest) = (SmallVec::new(), SmallVec::new(), text);
    while let Some(first) = rest.chars().next() {
        let run =
            |test: fn(char) -> bool| rest.split_at(rest.find(|c| !test(c)).unwrap_or(rest.len()));
        if first.is_ascii_digit() {
            let (digits, after) = run(|c| c.is_ascii_digit());
            tokens.push(DateToken::Number(digits.parse().ok()?, digits.len()));
            rest = after;
        } else if first.is_alphabetic() {
            let (word, after) = run(char::is_alphabetic);
            let is = |other: &&str| word.eq_ignore_ascii_case(other);
            if let Some(index) = ["i", "ii", "iii", "iv"].iter().position(is) {
                tokens.push(DateToken::Roman(index as i64 + 1));
            } else if word.len() == 1 {
                tokens.push(DateToken::Unit(word.as_bytes()[0].to_ascii_uppercase()));
            } else if ["qtr", "quarter", "quartal", "trimestre"].iter().any(is) {
                tokens.push(DateToken::Unit(b'Q'));
            } else if ["yr", "fy"].iter().any(is) {
                tokens.push(DateToken::Unit(b'Y'));
            } else if !is_filler(word) {
                tokens.push(DateToken::Month(month_of(word)?));
            }
            rest = after;
        } else {
            rest = &rest[first.len_utf8()..];
            match first {
                '-' | '/' | '.' | ':' | ',' | '_' | '\''
                    if !tokens.is_empty() && !rest.is_empty() =>
                {
                    marks.push(first)
                }
                // A point that closes a day, as in `5. 5. 1980.`.
                '.' if tokens.len() == 3 => {}
                // A comma after a leading weekday, as in `Monday, 5 May 1980`.
                ',' if tokens.is_empty() && text.starts_with(char::is_alphabetic) => {}
                _ if first.is_whitespace() => {}
                _ => return None,
            }
        }
    }
    Some((tokens, marks))
}

/// Parses a date without a time of day, by matching its tokens against the known spellings.
fn parse_tokens(text: &str, convention: &DateConvention) -> Option<ParsedDate> {
    use DateToken::{Month, Number, Roman, Unit};
    let (tokens, marks) = tokens(text)?;
    let mut used_century = false;
    let mut full = |year: i64, digits: usize| {
        used_century = digits == 2;
        if used_century { convention.full_year(year) } else { year }
    };
    let evenly_marked = matches!(*marks, ['-', '-'] | ['/', '/'] | ['.', '.']);
    let mut used_order = false;
    let date = match *tokens {
        [Number(_, 4 | 6 | 8)] => return parse_compact(text, convention),
        // A year: `X1970` (a column name from R), `FY1970`, `1970A` or `1970A1`.
        [Unit(b'X' | b'Y'), Number(year, 4)]
        | [Number(year, 4), Unit(b'A')]
        | [Number(year, 4), Unit(b'A'), Number(1, _)]
        // The US Bureau of Labor Statistics writes the annual average as `M13` or `Q05`.
        | [Number(year, 4), Unit(b'M'), Number(13, 2)]
        | [Number(year, 4), Unit(b'Q'), Number(5, 2)] => Date::year(year),

        // A quarter: `1970Q1`, `Q1 70`, `1Q70` or `1970 II`. `T` and `K` are `Q` in other
        // languages.
        [Number(year, digits @ (2 | 4)), Unit(b'Q' | b'T' | b'K'), Number(quarter, ..=2)]
        | [Unit(b'Q' | b'T' | b'K'), Number(quarter, 1), Number(year, digits @ (2 | 4))]
        | [Number(quarter, 1), Unit(b'Q' | b'T'), Number(year, digits @ (2 | 4))]
        | [Number(year, digits @ 4), Number(quarter, 1), Unit(b'Q')]
        | [Number(year, digits @ 4), Roman(quarter)]
        | [Roman(quarter), Number(year, digits @ 4)] => Date::quarter(full(year, digits), quarter)?,

        // A month: `1970M1`, `Jan 1970`, `Jan-70` or `01/1970`. `1970:1` may also be a quarter.
        [Number(year, 4), Unit(b'M'), Number(month, ..=2)]
        | [Number(year, 4), Month(month)]
        | [Month(month), Number(year, 4)] => Date::month(year, month)?,
        [Month(month), Number(year, 2)] if !marks.is_empty() => Date::month(full(year, 2), month)?,
        [Number(month, ..=2), Number(year, 4)] if matches!(*marks, ['-' | '/' | '.']) && LIKELY_YEARS.contains(&year) => {
            Date::month(year, month)?
        }
        [Number(year, 4), Number(part, digits @ ..=2)] => match *marks {
            ['-'] if digits == 2 => Date::month(year, part)?,
            // The words for "month" in Chinese, Japanese and Korean, which `tokens` drops.
            [] if text.contains(['月', '월']) => Date::month(year, part)?,
            ['-' | '/' | ':' | '.' | '_'] => return quarter_or_month(year, part, convention),
            _ => return None,
        },

        // Half-years and weeks are dated by their first day.
        [Number(year, 4), Unit(b'H' | b'S'), Number(half @ 1..=2, _)] => Date::day(year, 6 * half - 5, 1)?,
        // Stata's `2020w1` starts on 1 January, whatever the weekday.
        [Number(year, 4), Unit(b'W'), Number(week @ 1..=52, _)] if marks.is_empty() && text.contains('w') => {
            Date::day(year, 1, 1)?.shifted(7 * (week - 1))
        }
        [Number(year, 4), Unit(b'W'), Number(week, ..=2)] => {
            let day = ISOWeekDate::new(year as i16, week as i8, Weekday::Monday).ok()?.date();
            Date::day(day.year().into(), day.month().into(), day.day().into())?
        }

        // A day. Only three numbers that do not start with a full year need the convention's order.
        [Number(year, 4), Number(month, ..=2), Number(day, ..=2)] if evenly_marked || marks.is_empty() => {
            Date::day(year, month, day)?
        }
        [Number(year, 4), Unit(b'M'), Number(month, ..=2), Unit(b'D'), Number(day, ..=2)]
        | [Number(year, 4), Month(month), Number(day, ..=2)] => Date::day(year, month, day)?,
        [Number(day, ..=2), Month(month), Number(year, digits @ (2 | 4))]
        | [Month(month), Number(day, ..=2), Number(year, digits @ (2 | 4))] => Date::day(full(year, digits), month, day)?,
        [Number(first, leading @ ..=2), Number(second, ..=2), Number(third, digits @ (2 | 4))] if evenly_marked => {
            used_order = true;
            match convention.order {
                DateOrder::DayMonthYear => Date::day(full(third, digits), second, first)?,
                DateOrder::MonthDayYear => Date::day(full(third, digits), first, second)?,
                DateOrder::YearMonthDay if leading == 2 && digits == 2 => Date::day(full(first, 2), second, third)?,
                DateOrder::YearMonthDay => return None,
            }
        }
        _ => return None,
    };
    Some(ParsedDate { used_order, used_century, ..ParsedDate::unambiguous(date) })
}
