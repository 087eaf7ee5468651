//! Writes formatted text as plain characters on one line, for the terminal, CSV files,
//! `results.json` and the titles of documents. `RichText::to_plain` and `Math::to_plain` call this.
//!
//! Emphasis is dropped, a link is followed by its address, and a superscript gets a `^`. A formula
//! arrives as *runs*: stretches of characters on the baseline, in a subscript or in a superscript.

use super::characters::{SUBSCRIPTS, SUPERSCRIPTS};
use super::{InlineSpan, RichText, RichToken, ScriptLevel, TextRun};

/// The text as plain characters, with ASCII minus signs.
pub(super) fn inline(text: &RichText) -> String {
    let mut out = String::new();
    for (index, token) in text.tokens().iter().enumerate() {
        match token {
            RichToken::Text(text) => out += &text.replace('−', "-"),
            RichToken::Number(text) | RichToken::Code(text) => out += text,
            RichToken::Stars(count) => out += &"*".repeat(*count),
            RichToken::Math(math) => out += &runs(&math.runs),
            RichToken::Newline | RichToken::Break => out.push(' '),
            RichToken::Open(InlineSpan::Superscript) => {
                // A dagger is plainly the sign of a footnote, so it needs no `^`.
                let is_dagger = |text: &str| text.starts_with(['†', '‡']);
                if !matches!(text.tokens().get(index + 1), Some(RichToken::Text(text)) if is_dagger(text))
                {
                    out.push('^');
                }
            }
            RichToken::Close(InlineSpan::Link(address)) if !out.ends_with(address) => {
                out += &format!(" <{address}>");
            }
            RichToken::Open(_) | RichToken::Close(_) => {}
        }
    }
    out
}

/// The runs of a formula as plain characters, such as `d₀`, `n^0.5` or `x_(t-1)`. A subscript or a
/// superscript that consists of digits uses Unicode's small digits. A star or a prime looks raised
/// already, and gets no `^`.
pub(super) fn runs(runs: &[TextRun]) -> String {
    let part = |part: &[TextRun]| {
        let text = part.iter().map(|run| run.text.as_str()).collect::<String>().replace('−', "-");
        let (sign, digits) = match part[0].level {
            ScriptLevel::Base => return text,
            ScriptLevel::Below => ('_', SUBSCRIPTS),
            ScriptLevel::Above => ('^', SUPERSCRIPTS),
        };
        let small = text.chars().map(|c| digits.chars().nth(c.to_digit(10)? as usize));
        small.collect::<Option<String>>().unwrap_or_else(|| match text.as_str() {
            "∗" | "*" => "*".to_owned(),
            "′" => text.clone(),
            _ if text.contains(['-', '+', '/', ',', '=']) => format!("{sign}({text})"),
            _ => format!("{sign}{text}"),
        })
    };
    runs.chunk_by(|a, b| a.level == b.level).map(part).collect()
}
