//! Text as the Markdown of pandoc and Quarto, which reads more into punctuation than GitHub's does.

use unicode_width::UnicodeWidthStr;

use super::markdown::{close_link, open_link};
use crate::document::markup::{Rich, Span, Token};

/// An empty span, which parts two characters and prints nothing.
const GAP: &str = "[]{}";

fn push_escaped(out: &mut String, text: &str, in_link: bool) {
    for c in text.chars() {
        let line = out.rsplit_once('\n').map_or(out.as_str(), |parts| parts.1);
        let is_special = match c {
            '\\' | '`' | '*' | '_' | '|' | '$' | '~' | '#' | '&' | '<' | '>' | '^' | '@' | '{'
            | '}' | '"' => true,
            '(' | '[' | ':' if line.ends_with(']') => true,
            '[' | ']' => in_link || line.ends_with('!') || line.is_empty(),
            // Doubled, these would join into a dash or an ellipsis.
            '-' | '.' if line.ends_with(c) => true,
            '-' | '+' | '=' | '%' => line.is_empty(),
            // After a first word, these could make it the mark of a list or a caption.
            '.' | ')' | ':' => {
                line.len() < 12 && line.trim_start_matches('(').chars().all(char::is_alphanumeric)
            }
            ' ' if line.is_empty() => continue,
            _ => false,
        };
        let keeps_formula_open =
            c.is_ascii_digit() && line.ends_with('$') && !line.ends_with("\\$");
        // A filter sees `{{<` and `>}}` after the escapes are gone, and would obey them.
        let is_shortcode = c == '<' && line.ends_with(r"\{\{") || c == '}' && line.ends_with(r"\>");
        if keeps_formula_open || is_shortcode {
            out.push_str(GAP);
        }
        out.extend(is_special.then_some('\\').into_iter().chain([c]));
    }
}

pub(super) fn number(number: &str) -> String {
    let number = number.replace('-', "−").replace('<', "\\<");
    match number.split_once('e') {
        Some((digits, exponent)) => format!("{digits}×10^{exponent}^"),
        None => number,
    }
}

/// Appends the text to `out`.
pub(super) fn write(out: &mut String, text: &Rich) {
    // A link's text, a caption and a description all stand in brackets, or may.
    let mut in_link = out.ends_with('[');
    let mut raised_from = 0;
    for token in text.tokens() {
        match token {
            Token::Text(text) => push_escaped(out, text, in_link),
            Token::Number(digits) => {
                *out += &[if out.ends_with('$') { GAP } else { "" }, &number(digits)].concat()
            }
            Token::Stars(count) => *out += &r"\*".repeat(*count),
            // Quarto would run or expand some code.
            Token::Code(code)
                if code.contains(['`', '|', '{'])
                    || code.starts_with("r ")
                    || code.is_empty()
                    || out.ends_with('`') =>
            {
                push_escaped(out, code, in_link);
            }
            Token::Code(code) => *out += &format!("`{code}`"),
            Token::Math(math) => {
                let Some(tex) = &math.pandoc else {
                    push_escaped(out, &math.to_plain(), in_link);
                    continue;
                };
                let tex = tex.trim().replace("{{<", "{{ <").replace(">}}", "> }}");
                *out +=
                    &if math.display { format!("\n\n$${tex}$$\n\n") } else { format!("${tex}$") };
            }
            Token::Newline if out.ends_with('\n') => {}
            Token::Newline => out.push('\n'),
            Token::Break => *out += "\\\n",
            Token::Open(Span::Italic) | Token::Close(Span::Italic) => out.push('*'),
            Token::Open(Span::Bold) | Token::Close(Span::Bold) => *out += "**",
            Token::Open(Span::Superscript) => raised_from = out.len(),
            Token::Close(Span::Superscript) => {
                let raised = out.split_off(raised_from).replace(' ', "\\ ");
                let raised = raised.trim_start_matches(GAP);
                // `^[` would open a footnote.
                *out += &match raised.strip_prefix('[') {
                    Some(rest) => format!("^&#91;{rest}^"),
                    None => format!("^{raised}^"),
                };
            }
            Token::Open(Span::Link(_)) => in_link = open_link(out),
            Token::Close(Span::Link(address)) => in_link = close_link(out, address),
        }
    }
}

/// A caption or a note, which may stand within brackets, on one line.
pub(crate) fn caption(text: &Rich) -> String {
    let mut out = "[".to_owned();
    write(&mut out, text);
    out[1..].replace("\\\n", " ").replace('\n', " ")
}

/// The dashes under a column's head. Pandoc shares out the width of the page by them, so they leave
/// room for whole cells, while a head may take two lines and a long label more.
pub(super) fn dashes<'a>(head: &'a str, cells: impl Iterator<Item = &'a str>) -> usize {
    const LONGEST: usize = 24;
    let printed = |text: &str| text.trim().replace("**", "").replace(['\\', '$'], "").width();
    head.split(' ').chain(cells).map(printed).fold(printed(head) / 2, usize::max).clamp(2, LONGEST)
}

/// What follows `tbl-` or `fig-` in an exhibit's label. Quarto takes no underscore there.
pub(crate) fn label(name: &str) -> String {
    name.replace('-', ".").replace('_', "-")
}
