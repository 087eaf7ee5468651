//! Text as plain characters on one line.

use super::characters::{SUBSCRIPTS, SUPERSCRIPTS};
use super::{Level, Rich, Run, Span, Token};

pub(super) fn inline(text: &Rich) -> String {
    let mut out = String::new();
    for (index, token) in text.tokens().iter().enumerate() {
        match token {
            Token::Text(text) => out += &text.replace('−', "-"),
            Token::Number(text) | Token::Code(text) => out += text,
            Token::Stars(count) => out += &"*".repeat(*count),
            Token::Math(math) => out += &runs(&math.runs),
            Token::Newline | Token::Break => out.push(' '),
            Token::Open(Span::Superscript) => {
                let is_sign = |text: &str| text.starts_with('†');
                if !matches!(text.tokens().get(index + 1), Some(Token::Text(text)) if is_sign(text))
                {
                    out.push('^');
                }
            }
            Token::Close(Span::Link(address)) if !out.ends_with(address) => {
                out += &format!(" <{address}>");
            }
            Token::Open(_) | Token::Close(_) => {}
        }
    }
    out
}

/// A formula on one line: `d₀`, `n^0.5`, `x_(t-1)`.
pub(super) fn runs(runs: &[Run]) -> String {
    let part = |part: &[Run]| {
        let text = part.iter().map(|run| run.text.as_str()).collect::<String>().replace('−', "-");
        let (sign, digits) = match part[0].level {
            Level::Base => return text,
            Level::Below => ('_', SUBSCRIPTS),
            Level::Above => ('^', SUPERSCRIPTS),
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
