//! Writes a line of formatted text as GitHub's Markdown, for `report.md` and the `.md` tables.
//!
//! The input is a list of tokens (text, numbers, formulas, and the starts and ends of emphasis and
//! links), which `markdown.rs` passes here. Text may come from data, so nothing in it may act as
//! markup. Yet it is escaped no more than necessary, so that the file also reads well unrendered.
//!
//! A parameter called `out` is the Markdown written so far. A formula stands between dollar signs,
//! and is not recognised if a digit follows the closing one, which `ends_formula` detects.

use super::markdown::{close_link, ends_formula, is_line_start, open_link, push_formula};
use super::spans::LineMode;
use crate::document::markup::{InlineSpan, RichToken};

/// An empty HTML comment, which separates two characters and prints nothing.
const SEPARATOR: &str = "<!-- -->";

/// Appends text, with a backslash wherever Markdown would read a character as markup. That depends
/// on what `out` already ends with. Square brackets are escaped only with `escapes_brackets`.
pub(super) fn push_escaped(out: &mut String, text: &str, escapes_brackets: bool) {
    for (at, c) in text.char_indices() {
        let is_special = match c {
            '\\' | '`' | '*' | '_' | '|' | '$' | '~' | '#' | '&' => true,
            '[' | ']' => escapes_brackets,
            // After `]`, these would make a link or the definition of one.
            '(' | ':' if out.ends_with(']') => true,
            // These two arms keep a bare address from becoming a link, within which backslashes
            // would be printed.
            ':' if text[at..].starts_with("://") => true,
            '.' if out.ends_with("www") => true,
            ':' => is_line_start(out) || ends_emoji_name(out),
            '-' | '+' | '=' | '>' => is_line_start(out),
            // After digits at the start of a line, these would begin a numbered list.
            '.' | ')' => {
                !is_line_start(out)
                    && is_line_start(out.trim_end_matches(|c: char| c.is_ascii_digit()))
            }
            ' ' if is_line_start(out) => continue,
            _ => false,
        };
        if c.is_ascii_digit() && ends_formula(out) {
            out.push_str(SEPARATOR);
        }
        match c {
            '<' => out.push_str("&lt;"),
            _ if is_special => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
}

/// True if a colon after this text could close the name of an emoji, as in `:smile:`. The minutes
/// in a time such as 09:30:00 do not count.
fn ends_emoji_name(text: &str) -> bool {
    let before = text.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || "+-".contains(c));
    let name = &text[before.len()..];
    let is_minutes = name.len() == 2 && name.bytes().all(|byte| byte.is_ascii_digit());
    before.ends_with(':') && !name.is_empty() && !is_minutes
}

/// A formatted number such as `-1.5e-7`, with a true minus sign and a raised exponent.
pub(super) fn number(number: &str) -> String {
    let number = number.replace('-', "−").replace('<', "&lt;");
    match number.split_once('e') {
        Some((digits, exponent)) => format!("{digits}×10<sup>{exponent}</sup>"),
        None => number,
    }
}

/// True if all square brackets are those of intervals such as "[1895, 1902]", which mean nothing to
/// Markdown and so need no escaping. An interval holds only numbers (with `e` or `<`), and dates
/// (with `Q`, `T` or `:`). Any token that is written as markup counts as `*`, which none may hold.
fn brackets_are_intervals(tokens: &[RichToken]) -> bool {
    let text: String = tokens
        .iter()
        .map(|token| match token {
            RichToken::Text(text) | RichToken::Number(text) => text.clone(),
            RichToken::Math(math) if math.markdown.is_none() => math.to_plain(),
            RichToken::Code(code) => code.clone(),
            _ => "*".to_owned(),
        })
        .collect();
    let is_interval = |inside: &str| {
        inside.contains(|c: char| c.is_ascii_digit())
            && inside.chars().all(|c| c.is_ascii_digit() || " ,.-−<:eQT".contains(c))
    };
    let mut parts = text.split('[');
    parts.next().is_none_or(|start| !start.contains(']'))
        && parts.all(|part| {
            part.split_once(']')
                .is_some_and(|(inside, rest)| is_interval(inside) && !rest.contains(']'))
        })
}

/// Appends the tokens to `out`. They must have passed through `spans::tidied`, which leaves only
/// emphasis and links that Markdown can mark. `lines` says whether the text may take several lines,
/// so that a displayed formula can have a paragraph to itself.
pub(super) fn write(out: &mut String, tokens: &[RichToken], lines: LineMode) {
    let has_other_brackets = !brackets_are_intervals(tokens);
    let (mut in_link, mut emphasis_starts) = (false, Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        let escapes_brackets = in_link || has_other_brackets;
        match token {
            RichToken::Text(text) => push_escaped(out, text, escapes_brackets),
            RichToken::Number(digits) => {
                *out += &[if ends_formula(out) { SEPARATOR } else { "" }, &number(digits)].concat();
            }
            // These are the significance stars of a test.
            RichToken::Stars(count) => *out += &r"\*".repeat(*count),
            // Backticks and bars cannot be escaped inside a code span.
            RichToken::Code(code) if code.contains(['`', '|']) || out.ends_with('`') => {
                *out += "<code>";
                push_escaped(out, code, escapes_brackets);
                *out += "</code>";
            }
            RichToken::Code(code) => *out += &format!("`{code}`"),
            // A formula whose TeX Markdown could misread has no `markdown` form, and is written as
            // plain characters.
            RichToken::Math(math) => match &math.markdown {
                Some(tex) => push_formula(out, tex, math.display, lines, SEPARATOR),
                None => push_escaped(out, &math.to_plain(), escapes_brackets),
            },
            // `Newline` is a soft line end, which reads as a space, and `Break` a forced one.
            RichToken::Newline => out.push('\n'),
            RichToken::Break => *out += "\\\n",
            RichToken::Open(InlineSpan::Italic | InlineSpan::Bold) => {
                emphasis_starts.push(out.len())
            }
            RichToken::Close(span @ (InlineSpan::Italic | InlineSpan::Bold)) => {
                let start = emphasis_starts.pop().unwrap_or(out.len());
                emphasise(out, start, span, tokens.get(index + 1));
            }
            RichToken::Open(InlineSpan::Superscript) => *out += "<sup>",
            RichToken::Close(InlineSpan::Superscript) => *out += "</sup>",
            RichToken::Open(InlineSpan::Link(_)) => {
                in_link = true;
                // `open_link` writes `[`, and puts a backslash before a `!` that precedes it. An
                // emphasis that starts with the link must still start at the bracket.
                let before = out.len();
                open_link(out);
                let starts_here = emphasis_starts.iter_mut().filter(|start| **start == before);
                starts_here.for_each(|start| *start = out.len() - 1);
            }
            RichToken::Close(InlineSpan::Link(address)) => {
                in_link = false;
                close_link(out, address);
            }
        }
    }
}

/// Marks what `out` holds from `start` on as italic or bold. `next` is the token after it.
///
/// Whether asterisks open and close emphasis depends on the characters on both their sides. Where
/// they might not, HTML tags take their place.
fn emphasise(out: &mut String, start: usize, span: &InlineSpan, next: Option<&RichToken>) {
    let inside = out.split_off(start);
    let before = out.chars().next_back();
    let after = match next {
        None | Some(RichToken::Newline) => None,
        Some(RichToken::Text(text)) => text.chars().next(),
        Some(_) => Some('*'),
    };
    // `outer` is the character outside the asterisks, and `inner` the one inside. Asterisks are
    // safe next to white space or a cell's edge, or between punctuation and a letter or digit.
    let asterisks_work = |outer: Option<char>, inner: Option<char>| match outer {
        _ if inner == Some('*') => false,
        None | Some(' ' | '\n' | '|') => true,
        Some(outer) => ".,:;!?()".contains(outer) && inner.is_some_and(char::is_alphanumeric),
    };
    let (asterisks, tag) = if *span == InlineSpan::Bold { ("**", "strong") } else { ("*", "em") };
    *out += &if asterisks_work(before, inside.chars().next())
        && asterisks_work(after, inside.chars().next_back())
    {
        format!("{asterisks}{inside}{asterisks}")
    } else {
        format!("<{tag}>{inside}</{tag}>")
    };
}
