//! Text as every format takes it: Markdown and math parsed once, and data kept as characters.
//!
//! No output is ever a copy of what a script wrote. Each format writes these tokens afresh and
//! escapes them, so neither a script nor its data can put a command or a tag in a report.

mod arguments;
mod characters;
mod commands;
mod formula;
mod inline;
mod linear;
mod math;
mod mathml;
mod office;
mod parser;
mod plain;
mod prose;
mod source;
pub(crate) mod tex;

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthChar;

pub(crate) use inline::excerpt;
pub(crate) use linear::{Level, Run};
pub(crate) use math::Math;
pub(crate) use prose::{Block, Passage, passages};

use crate::text::Text;

/// A line of text, such as a label, a caption or a paragraph.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rich(Vec<Token>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Text(String),
    /// Such as `-1.25`, `<0.001` or `1.5e-7`.
    Number(String),
    /// So many stars of significance.
    Stars(usize),
    Code(String),
    Math(Arc<Math>),
    /// The end of a line in the script, which reads as a space.
    Newline,
    /// A forced line break.
    Break,
    Open(Span),
    Close(Span),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Span {
    Italic,
    Bold,
    Superscript,
    /// An address that needs no escaping but for `%`, `#` and `&`.
    Link(String),
}

impl Token {
    /// Its characters, within text of this slant and level.
    pub(crate) fn runs(&self, italic: bool, level: Level) -> Vec<Run> {
        let run = |text: &str, level| Run { text: text.into(), italic, level };
        match self {
            Self::Text(text) | Self::Code(text) => vec![run(text, level)],
            Self::Number(number) => match number.replace('-', "−").split_once('e') {
                Some((digits, exponent)) => {
                    vec![run(&format!("{digits}×10"), level), run(exponent, Level::Above)]
                }
                None => vec![run(&number.replace('-', "−"), level)],
            },
            Self::Stars(count) => vec![run(&"*".repeat(*count), level)],
            Self::Newline | Self::Break => vec![run(" ", level)],
            Self::Math(math) => math.runs.clone(),
            Self::Open(_) | Self::Close(_) => Vec::new(),
        }
    }
}

impl Rich {
    /// Reads Markdown and math. The error says what is wrong with a formula.
    pub(crate) fn parse(text: &Text) -> Result<Self, String> {
        inline::parse(text)
    }

    /// Markup written in this crate.
    pub(crate) fn markup(markup: &str) -> Self {
        Self::parse(&Text::markup(markup)).unwrap_or_else(|_| Self::plain(markup))
    }

    pub(crate) fn plain(text: &str) -> Self {
        let mut rich = Self::default();
        rich.push_text(text);
        rich
    }

    pub(crate) fn code(text: &str) -> Self {
        Self(vec![Token::Code(text.replace(char::is_control, " "))])
    }

    pub(crate) fn number(number: String) -> Self {
        Self(vec![Token::Number(number)])
    }

    pub(crate) fn stars(count: usize) -> Self {
        Self(if count == 0 { Vec::new() } else { vec![Token::Stars(count)] })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn tokens(&self) -> &[Token] {
        &self.0
    }

    pub(crate) fn then(mut self, next: &Self) -> Self {
        for token in &next.0 {
            match token {
                Token::Text(text) => self.push_text(text),
                other => self.0.push(other.clone()),
            }
        }
        self
    }

    pub(crate) fn then_text(mut self, text: &str) -> Self {
        self.push_text(text);
        self
    }

    /// The parts that are not empty, with `between` them.
    pub(crate) fn join<'a>(parts: impl IntoIterator<Item = &'a Self>, between: &str) -> Self {
        parts.into_iter().filter(|part| !part.is_empty()).fold(Self::default(), |all, part| {
            if all.is_empty() { part.clone() } else { all.then_text(between).then(part) }
        })
    }

    /// "a, b and c".
    pub(crate) fn listing(parts: &[Self]) -> Self {
        match parts {
            [first @ .., last] => Self::join([&Self::join(first, ", "), last], " and "),
            [] => Self::default(),
        }
    }

    /// The text with a raised sign after it, which joins any that is already there.
    pub(crate) fn with_superscript(mut self, sign: &Self) -> Self {
        if self.0.pop_if(|last| *last == Token::Close(Span::Superscript)).is_none() {
            return self.then(&sign.clone().within(Span::Superscript));
        }
        self = self.then_text(",").then(sign);
        self.0.push(Token::Close(Span::Superscript));
        self
    }

    pub(crate) fn within(mut self, span: Span) -> Self {
        if !self.is_empty() {
            self.0.insert(0, Token::Open(span.clone()));
            self.0.push(Token::Close(span));
        }
        self
    }

    /// The text without a raised sign at its end.
    pub(crate) fn unmarked(&self) -> Self {
        let is_marked = self.0.last() == Some(&Token::Close(Span::Superscript));
        let open = self.0.iter().rposition(|token| *token == Token::Open(Span::Superscript));
        Self(self.0[..open.filter(|_| is_marked).unwrap_or(self.0.len())].to_vec())
    }

    /// The text with spaces at which no line ends within its intervals, such as "[1895, 1902]".
    pub(crate) fn with_whole_intervals(&self) -> Self {
        let (mut whole, mut is_inside) = (self.clone(), false);
        for token in &mut whole.0 {
            let Token::Text(text) = token else { continue };
            let mut previous = ' ';
            let tied = text.chars().map(|c| {
                is_inside = c == '[' || is_inside && c != ']';
                let follows_comma = std::mem::replace(&mut previous, c) == ',';
                if is_inside && follows_comma && c == ' ' { '\u{a0}' } else { c }
            });
            *text = tied.collect();
        }
        whole
    }

    /// A label as it reads inside a sentence: "lags", but "AR order" and "Monte Carlo error".
    pub(crate) fn uncapitalised(&self) -> Self {
        let mut label = self.clone();
        if let Some(Token::Text(text)) = label.0.first_mut()
            && let start = text.splitn(3, ' ').take(2).collect::<String>()
            && !start.chars().skip(1).any(char::is_uppercase)
            && let Some(first) = text.get_mut(..1)
        {
            first.make_ascii_lowercase();
        }
        label
    }

    /// The text as a terminal shows it.
    pub(crate) fn to_plain(&self) -> String {
        plain::inline(self)
    }

    /// The text as runs of characters, for formats that can set neither Markdown nor math.
    pub(crate) fn runs(&self) -> Vec<Run> {
        let mut runs = Vec::new();
        let (mut italic, mut level) = (false, Level::Base);
        for token in &self.0 {
            match token {
                Token::Open(Span::Italic) => italic = true,
                Token::Close(Span::Italic) => italic = false,
                Token::Open(Span::Superscript) => level = Level::Above,
                Token::Close(Span::Superscript) => level = Level::Base,
                _ => runs.extend(token.runs(italic, level)),
            }
        }
        runs
    }

    /// Roughly how wide the text is in a book face, in ems.
    pub(crate) fn width(&self) -> f64 {
        let scale = |run: &Run| if run.level == Level::Base { 1.0 } else { 0.8 };
        self.runs().iter().map(|run| text_width(&run.text) * scale(run)).sum()
    }

    /// Roughly the width in ems of the widest stretch in which no line can end.
    pub(crate) fn widest_word(&self) -> f64 {
        let (mut widest, mut word) = (0.0_f64, 0.0);
        for token in &self.0 {
            let Token::Text(text) = token else {
                word += Self(vec![token.clone()]).width();
                continue;
            };
            for c in text.chars() {
                // A line may end before any character of Chinese or Japanese, which have no spaces.
                if c == ' ' || c.width() == Some(2) {
                    widest = widest.max(std::mem::take(&mut word));
                }
                word += if c == ' ' { 0.0 } else { text_width(c.encode_utf8(&mut [0; 4])) };
            }
        }
        widest.max(word)
    }

    fn push_text(&mut self, text: &str) {
        let text = printable(text);
        match self.0.last_mut() {
            Some(Token::Text(last)) => last.push_str(&text),
            _ if text.is_empty() => {}
            _ => self.0.push(Token::Text(text)),
        }
    }
}

/// The text on one line, without the characters that steer a terminal or reverse the reading order.
fn printable(text: &str) -> String {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return text.to_owned();
    }
    text.nfc()
        .filter_map(|c| match c {
            '\n' | '\r' | '\t' | '\u{85}' | '\u{2028}' | '\u{2029}' => Some(' '),
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => None,
            '\u{feff}' | '\u{fffe}' | '\u{ffff}' => None,
            _ => (!c.is_control()).then_some(c),
        })
        .collect()
}

/// Roughly the width in ems of characters in Latin Modern, the face of the reports.
pub(crate) fn text_width(text: &str) -> f64 {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | '.' | ',' | ':' | ';' | '[' | ']' | '!' | '\'' | '|' => 0.29,
        ' ' | '-' | 'I' => 0.34,
        'r' | 's' | 't' | '(' | ')' => 0.39,
        'c' | 'e' | 'z' | '⌊' | '⌋' => 0.45,
        '0'..='9' | 'a' | 'g' | 'o' | '*' => 0.5,
        'm' | 'M' | 'W' | '%' => 0.9,
        'A'..='Z' | 'w' | '=' | '−' | '+' | '<' | '>' | '×' | '&' | '_' => 0.76,
        _ => [0.0, 0.56, 1.0][c.width().unwrap_or(1).min(2)],
    };
    text.chars().map(width).sum()
}
