//! Formatted text, in a form that every output format can write.
//!
//! A script's labels, captions and report are Markdown with `$TeX$` formulas, into which the script
//! inserts values from its data. Such text is parsed once into [`RichText`], a flat list of tokens.
//! No output is ever a copy of what a script wrote: each format in `report` writes the tokens
//! afresh and escapes them, so neither a script nor its data can put a LaTeX command or an HTML tag
//! in a report.
//!
//! `source`, `inline` and `prose` read the Markdown. `math`, `commands`, `arguments` and `parser`
//! read a formula into the tree of `formula`, which `mathml`, `office` and `linear` write. `plain`,
//! `tex` and `characters` spell text for the terminal and for LaTeX. Widths are in *ems*, which are
//! multiples of the font size.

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
pub(crate) use linear::{ScriptLevel, TextRun};
pub(crate) use math::Math;
pub(crate) use prose::{Passage, ProseBlock, passages};

use crate::text::Text;

/// A line of formatted text, such as a label, a caption or a paragraph.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct RichText(Vec<RichToken>);

/// One element of rich text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum RichToken {
    /// Characters to show as they are, not yet escaped for any format.
    Text(String),
    /// A formatted number, such as `-1.25`, `<0.001` or `1.5e-7`. Each output format gives it a
    /// true minus sign and a power of ten where it can.
    Number(String),
    /// This many significance stars.
    Stars(usize),
    Code(String),
    Math(Arc<Math>),
    /// The end of a line in the script, which reads as a space.
    Newline,
    /// A forced line break.
    Break,
    /// The start of a span, which lasts until the matching `Close`.
    Open(InlineSpan),
    Close(InlineSpan),
}

/// Formatting that applies to a stretch of rich text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum InlineSpan {
    Italic,
    Bold,
    Superscript,
    /// A link to this address, which needs no escaping except for `%`, `#` and `&`.
    Link(String),
}

impl RichToken {
    /// The token's characters as runs (stretches in one style), given the slant of the text around
    /// it and its level: baseline, subscript or superscript. A formula keeps its own styles.
    pub(crate) fn runs(&self, italic: bool, level: ScriptLevel) -> Vec<TextRun> {
        let run = |text: &str, level| TextRun { text: text.into(), italic, level };
        match self {
            Self::Text(text) | Self::Code(text) => vec![run(text, level)],
            Self::Number(number) => match number.replace('-', "−").split_once('e') {
                Some((digits, exponent)) => {
                    vec![run(&format!("{digits}×10"), level), run(exponent, ScriptLevel::Above)]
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

impl RichText {
    /// Parses a line of Markdown with formulas. Any parts of `text` that were inserted from data
    /// are not read as Markdown. The error says what is wrong with a formula.
    pub(crate) fn parse(text: &Text) -> Result<Self, String> {
        inline::parse(text)
    }

    /// Parses markup that is a literal in this crate. If it is not valid, it is shown as it stands.
    pub(crate) fn markup(markup: &str) -> Self {
        Self::parse(&Text::markup(markup)).unwrap_or_else(|_| Self::plain(markup))
    }

    /// Text in which no character has a special meaning.
    pub(crate) fn plain(text: &str) -> Self {
        let mut rich = Self::default();
        rich.push_text(text);
        rich
    }

    /// Text in the typewriter font of code.
    pub(crate) fn code(text: &str) -> Self {
        Self(vec![RichToken::Code(text.replace(char::is_control, " "))])
    }

    /// A number that is already formatted, with an ASCII minus sign.
    pub(crate) fn number(number: String) -> Self {
        Self(vec![RichToken::Number(number)])
    }

    /// This many significance stars, or empty text for none.
    pub(crate) fn stars(count: usize) -> Self {
        Self(if count == 0 { Vec::new() } else { vec![RichToken::Stars(count)] })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn tokens(&self) -> &[RichToken] {
        &self.0
    }

    /// Returns this text with `next` appended.
    pub(crate) fn then(mut self, next: &Self) -> Self {
        for token in &next.0 {
            match token {
                RichToken::Text(text) => self.push_text(text),
                other => self.0.push(other.clone()),
            }
        }
        self
    }

    /// Returns this text with plain characters appended.
    pub(crate) fn then_text(mut self, text: &str) -> Self {
        self.push_text(text);
        self
    }

    /// Joins the parts that are not empty, with the separator `between`.
    pub(crate) fn join<'a>(parts: impl IntoIterator<Item = &'a Self>, between: &str) -> Self {
        parts.into_iter().filter(|part| !part.is_empty()).fold(Self::default(), |joined, part| {
            if joined.is_empty() { part.clone() } else { joined.then_text(between).then(part) }
        })
    }

    /// Joins the parts as an English list: "a, b and c".
    pub(crate) fn listing(parts: &[Self]) -> Self {
        match parts {
            [first @ .., last] => Self::join([&Self::join(first, ", "), last], " and "),
            [] => Self::default(),
        }
    }

    /// Appends `sign` as a superscript. If the text already ends in a superscript, the sign joins
    /// that one after a comma.
    pub(crate) fn with_superscript(mut self, sign: &Self) -> Self {
        if self.0.pop_if(|last| *last == RichToken::Close(InlineSpan::Superscript)).is_none() {
            return self.then(&sign.clone().within(InlineSpan::Superscript));
        }
        self = self.then_text(",").then(sign);
        self.0.push(RichToken::Close(InlineSpan::Superscript));
        self
    }

    /// Wraps the whole text in a span, for example to make it bold. Empty text stays empty.
    pub(crate) fn within(mut self, span: InlineSpan) -> Self {
        if !self.is_empty() {
            self.0.insert(0, RichToken::Open(span.clone()));
            self.0.push(RichToken::Close(span));
        }
        self
    }

    /// The text without its final superscript, such as the sign that refers to a note.
    pub(crate) fn unmarked(&self) -> Self {
        let is_marked = self.0.last() == Some(&RichToken::Close(InlineSpan::Superscript));
        let open =
            self.0.iter().rposition(|token| *token == RichToken::Open(InlineSpan::Superscript));
        Self(self.0[..open.filter(|_| is_marked).unwrap_or(self.0.len())].to_vec())
    }

    /// The text with a non-breaking space after each comma within square brackets, so that an
    /// interval such as "[1895, 1902]" is not broken across lines.
    pub(crate) fn with_whole_intervals(&self) -> Self {
        let (mut whole, mut is_inside) = (self.clone(), false);
        for token in &mut whole.0 {
            let RichToken::Text(text) = token else { continue };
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

    /// Puts a label's first letter in lower case, for use inside a sentence: "Lags" becomes "lags".
    /// A label with another capital in its first two words, such as "AR order" or "Monte Carlo
    /// error", is unchanged.
    pub(crate) fn uncapitalised(&self) -> Self {
        let mut label = self.clone();
        if let Some(RichToken::Text(text)) = label.0.first_mut()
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
    pub(crate) fn runs(&self) -> Vec<TextRun> {
        let mut runs = Vec::new();
        let (mut italic, mut level) = (false, ScriptLevel::Base);
        for token in &self.0 {
            match token {
                RichToken::Open(InlineSpan::Italic) => italic = true,
                RichToken::Close(InlineSpan::Italic) => italic = false,
                RichToken::Open(InlineSpan::Superscript) => level = ScriptLevel::Above,
                RichToken::Close(InlineSpan::Superscript) => level = ScriptLevel::Base,
                _ => runs.extend(token.runs(italic, level)),
            }
        }
        runs
    }

    /// An estimate of the text's width in ems, in the font of the reports.
    pub(crate) fn width(&self) -> f64 {
        // Subscripts and superscripts are set smaller.
        let scale = |run: &TextRun| if run.level == ScriptLevel::Base { 1.0 } else { 0.8 };
        self.runs().iter().map(|run| text_width(&run.text) * scale(run)).sum()
    }

    /// Roughly the width in ems of the widest stretch in which no line can end.
    pub(crate) fn widest_word(&self) -> f64 {
        let (mut widest, mut word) = (0.0_f64, 0.0);
        for token in &self.0 {
            let RichToken::Text(text) = token else {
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

    /// Appends plain characters, joining them to the last token if that is text.
    fn push_text(&mut self, text: &str) {
        let text = printable(text);
        match self.0.last_mut() {
            Some(RichToken::Text(last)) => last.push_str(&text),
            _ if text.is_empty() => {}
            _ => self.0.push(RichToken::Text(text)),
        }
    }
}

/// Normalises text (NFC) and puts it on one line. It drops control characters, which could steer a
/// terminal, the characters that reverse the reading order, and the byte-order mark and its like.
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

/// An estimate of the width in ems of these characters in Latin Modern, the font of the reports.
pub(crate) fn text_width(text: &str) -> f64 {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | '.' | ',' | ':' | ';' | '[' | ']' | '!' | '\'' | '|' => 0.29,
        ' ' | '-' | 'I' => 0.34,
        'r' | 's' | 't' | '(' | ')' => 0.39,
        'c' | 'e' | 'z' | '⌊' | '⌋' => 0.45,
        '0'..='9' | 'a' | 'g' | 'o' | '*' => 0.5,
        'm' | 'M' | 'W' | '%' => 0.9,
        'A'..='Z' | 'w' | '=' | '−' | '+' | '<' | '>' | '×' | '&' | '_' => 0.76,
        // Any other character goes by the columns that it takes in a terminal: 0, 1 or 2.
        _ => [0.0, 0.56, 1.0][c.width().unwrap_or(1).min(2)],
    };
    text.chars().map(width).sum()
}
