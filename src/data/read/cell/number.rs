//! Parses the text of one cell of a data file as a number, or recognises it as a missing value.
//!
//! Besides plain numbers, it accepts what people and statistical offices write: separators between
//! thousands, a decimal comma, currency and percent signs, brackets for a negative amount, and
//! *flags*, which are footnote marks such as `p` for provisional. The result says which of these
//! were found, so that the caller can tell the user.

use crate::data::read::request::Decimal;

/// A parsed number, with a record of how it was written.
#[derive(Clone, Copy, Default)]
pub(crate) struct ParsedNumber {
    pub(crate) value: f64,
    /// True if it had a percent sign. The value is not divided by 100.
    pub(crate) percent: bool,
    /// True if it had a footnote mark, such as `p` for provisional.
    pub(crate) flagged: bool,
    /// True if it had commas (or, with a decimal comma, points) between thousands. Spaces and
    /// apostrophes there do not count.
    pub(crate) grouped: bool,
    /// True if it stood in brackets, and so was read as negative.
    pub(crate) bracketed: bool,
}

/// The texts that mean a missing value, in any letter case.
const MISSING: &[&str] = &[
    "", ".", "..", "...", "…", ":", "-", "--", "–", "—", "na", "n/a", "n.a.", "n.a", "(na)",
    "<na>", "nan", "nd", "null", "none", "---", "....", ".....", "no data",
];

/// The error values of Excel and Google Sheets, without their `#`. English comes first, and then
/// German, French, Spanish, Italian, Portuguese and Dutch.
const SPREADSHEET_ERRORS: &str = "N/A,N/A N/A,DIV/0!,VALUE!,REF!,NUM!,NAME?,NULL!,SPILL!,CALC!,BUSY!,FIELD!,\
    BLOCKED!,CONNECT!,UNKNOWN!,PYTHON!,EXTERNAL!,TIMEOUT!,GETTING_DATA,DATA!,ERROR!,\
    NV,WERT!,BEZUG!,ZAHL!,VALEUR!,NOMBRE!,NOM?,NUL!,N/D,¡DIV/0!,¡VALOR!,¡REF!,¡NUM!,¿NOMBRE?,¡NULO!,\
    VALORE!,RIF!,NOME?,NULLO!,VALOR!,NÚM!,NULO!,N/B,DEEL/0!,WAARDE!,VERW!,GETAL!,NAAM?,LEEG!";

fn is_spreadsheet_error(text: &str) -> bool {
    match text.as_bytes() {
        [b'#', ..] => {
            SPREADSHEET_ERRORS.split(',').any(|name| text[1..].eq_ignore_ascii_case(name))
        }
        // LibreOffice numbers its errors, from `Err:501` on.
        [b'E', b'r', b'r', b':', b'5', b'0'..=b'9', b'0'..=b'9'] => true,
        _ => false,
    }
}

/// True if the text is empty, a usual mark for a missing value, or a spreadsheet's error value.
pub(crate) fn is_missing(text: &str) -> bool {
    let listed = |text: &str| MISSING.iter().any(|word| text.eq_ignore_ascii_case(word));
    listed(text)
        || is_spreadsheet_error(text)
        // Stata has 26 further missing values, `.a` to `.z`.
        || matches!(text.as_bytes(), [b'.', b'a'..=b'z'])
        || (!text.is_empty() && text.bytes().all(|byte| byte == b'*'))
        // Eurostat writes a colon, with letters after it that say why the value is missing.
        || text.strip_prefix(": ").is_some_and(|flags| flags.len() <= 4 && !flags.contains(char::is_numeric))
}

/// True if the text abbreviates "not available" in some language, as `n/v`, `n.d.` and `k.A.` do.
pub(crate) fn is_abbreviated_mark(text: &str) -> bool {
    let letters = text.to_lowercase().replace(' ', "");
    match *letters.trim_end_matches('.').as_bytes() {
        [first, b'/' | b'.', second] => {
            matches!(
                [first, second],
                [b'n', b'a'..=b'e' | b'r' | b'v'] | [b'k', b'a'] | [b's', b'd']
            )
        }
        _ => false,
    }
}

/// True if the text is a number with either a decimal point or a decimal comma.
pub(crate) fn is_number(text: &str) -> bool {
    parse_number(text, Decimal::Point).is_some() || parse_number(text, Decimal::Comma).is_some()
}

/// True if the text starts like a number and has no digits after that, as `1.2 bn` and `12kg` do.
/// The unit may be absent. `2nd`, `9:30` and `1A7` do not count.
pub(crate) fn is_quantity(text: &str) -> bool {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || "-.,".contains(c));
    unit.len() < text.len()
        && !unit.contains(char::is_numeric)
        && !["st", "nd", "rd", "th"].iter().any(|ending| unit.starts_with(ending))
}

/// Parses a finite number in any accepted form, with the given decimal mark.
#[inline]
pub(crate) fn parse_number(text: &str, decimal: Decimal) -> Option<ParsedNumber> {
    if decimal == Decimal::Point
        && let Ok(value) = fast_float2::parse::<f64, _>(text)
    {
        return value.is_finite().then_some(ParsedNumber { value, ..ParsedNumber::default() });
    }
    parse_formatted(text, decimal)
}

/// Parses a finite number in plain or scientific notation, such as `-1.5e3`. Any other text is NaN.
#[inline]
pub(crate) fn plain_number(text: &str) -> f64 {
    fast_float2::parse(text).ok().filter(|value: &f64| value.is_finite()).unwrap_or(f64::NAN)
}

/// Parses a number that may have separators, symbols or flags. This is the slow path.
fn parse_formatted(text: &str, decimal: Decimal) -> Option<ParsedNumber> {
    const LONGEST: usize = 400;
    if text.len() > LONGEST || !text.contains(char::is_numeric) {
        return None;
    }
    if text.is_ascii() {
        parse_decorated(text, decimal)
    } else {
        parse_decorated(&text.chars().map(ascii_equivalent).collect::<String>(), decimal)
    }
}

/// Maps typographic dashes, apostrophes, spaces and full-width characters to ASCII.
fn ascii_equivalent(c: char) -> char {
    match c {
        '−' | '–' | '‐' | '‑' | '‒' => '-',
        '’' => '\'',
        // The full-width forms of East Asian keyboards.
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

/// Strips a flag, currency sign, brackets, percent sign and sign, and parses what is left.
fn parse_decorated(text: &str, decimal: Decimal) -> Option<ParsedNumber> {
    const CURRENCIES: [char; 4] = ['$', '€', '£', '¥'];
    let mut rest = without_flag(text).unwrap_or(text);
    let flagged = rest.len() < text.len();
    // Applies `cut` to `rest` if it matches, and says whether it did.
    let mut strip =
        |cut: fn(&str) -> Option<&str>| cut(rest).map(|inner| rest = inner.trim_ascii()).is_some();
    let has_currency = strip(|text| text.strip_prefix(CURRENCIES));
    let bracketed = strip(|text| text.strip_prefix('(')?.strip_suffix(')'));
    let percent = strip(|text| text.strip_suffix('%'));
    let minus = !bracketed && strip(|text| text.strip_prefix('-').or(text.strip_suffix('-')));
    if !minus && !bracketed {
        strip(|text| text.strip_prefix('+'));
    }
    if !has_currency {
        strip(|text| text.strip_prefix(CURRENCIES).or(text.strip_suffix(CURRENCIES)));
    }
    let magnitude = parse_unsigned(rest, decimal)?;
    Some(ParsedNumber {
        value: if minus || bracketed { -magnitude } else { magnitude },
        percent,
        flagged,
        grouped: rest.contains(if decimal == Decimal::Point { ',' } else { '.' }),
        bracketed,
    })
}

/// The text before a trailing flag, or `None` if it has no flag. Letters that might be a unit, such
/// as `k`, `m` or `bn`, do not count as a flag.
fn without_flag(text: &str) -> Option<&str> {
    // One of four capitals, or up to three of the letters that Eurostat uses as footnote marks.
    let is_flag = |word: &str| {
        matches!(word, "E" | "F" | "P" | "R")
            || ((1..=3).contains(&word.len())
                && word != "bn"
                && word.chars().all(|c| "bcdefinprsuz".contains(c)))
    };
    let in_brackets = || {
        let (rest, word) = text.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
        is_flag(word).then_some(rest)
    };
    // The flag is stars or daggers, or stands in brackets or after a space, or is an attached `e`
    // (estimated), `p` (provisional) or `r` (revised).
    let starred = text.trim_end_matches(['*', '†', '‡']);
    let rest = (starred.len() < text.len())
        .then_some(starred)
        .or_else(in_brackets)
        .or_else(|| text.rsplit_once(' ').and_then(|(rest, word)| is_flag(word).then_some(rest)))
        .or_else(|| text.strip_suffix(['e', 'p', 'r']))?;
    Some(rest.trim_ascii_end())
}

/// Parses digits, with optional separators between thousands, decimals and an exponent.
fn parse_unsigned(text: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    // Fortran writes the exponent with a D, and always gives it a sign.
    let fortran = || text.split_once(['d', 'D']).filter(|(_, power)| power.starts_with(['+', '-']));
    let (digits, exponent) = match text.split_once(['e', 'E']).or_else(fortran) {
        Some((digits, exponent)) => (digits, Some(exponent)),
        None => (text, None),
    };
    let (whole, decimals) = digits.split_once(mark).unwrap_or((digits, ""));
    if !all_digits(decimals) || whole.len() + decimals.len() == 0 {
        return None;
    }
    // Any other character before the decimal mark must separate well-formed groups of thousands.
    if let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) {
        let groups: Vec<&str> = whole.split(separator).collect();
        let [first, middle @ .., last] = groups.as_slice() else { return None };
        // Indian usage groups all but the last three digits in twos.
        let grouped_in = |size: usize| {
            (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size)
        };
        let is_grouped = [other, ' ', '\''].contains(&separator)
            && exponent.is_none()
            && groups.iter().all(|group| all_digits(group))
            && !first.starts_with('0')
            && last.len() == 3
            && (grouped_in(3) || grouped_in(2));
        if !is_grouped {
            return None;
        }
    }
    let mut plain = String::with_capacity(text.len() + 4);
    plain.extend(whole.chars().filter(char::is_ascii_digit));
    plain.extend([".", decimals, "e", exponent.unwrap_or("0")]);
    fast_float2::parse(plain).ok().filter(|value: &f64| value.is_finite())
}
