//! Reads the Markdown of one line: emphasis, code, links and math.

use std::ops::Range;
use std::sync::Arc;

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use super::source::{OPTIONS, Piece, Source};
use super::{Math, Rich, Span, Token, printable};
use crate::text::{Segment, Text};

pub(super) fn parse(text: &Text) -> Result<Rich, String> {
    match &*text.segments() {
        [Segment::Plain(plain)] => return Ok(Rich::plain(plain)),
        [Segment::Number(number)] => return Ok(Rich::number(number.clone())),
        _ => {}
    }
    // A word goes first, so that a label such as "# of breaks" or "1. Size" starts no block.
    const LEAD: &str = "x ";
    let mut source = Source::new(text);
    source.markdown = format!("{LEAD}{}", source.markdown.replace(['\n', '\r'], " ").trim());
    let mut line = Line::new(&source);
    for (event, range) in Parser::new_ext(&source.markdown, OPTIONS).into_offset_iter() {
        line.push_inline(event, range)?;
    }
    let mut tokens = line.finish().0;
    if let Some(Token::Text(first)) = tokens.first_mut() {
        first.drain(..LEAD.len().min(first.len()));
    }
    tokens.retain(|token| !matches!(token, Token::Text(text) if text.is_empty()));
    Ok(Rich(tokens))
}

/// A line being read.
pub(super) struct Line<'a> {
    source: &'a Source,
    rich: Rich,
    /// The spans that are open; `None` for one that is left out.
    open: Vec<Option<Span>>,
}

impl<'a> Line<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self { source, rich: Rich::default(), open: Vec::new() }
    }

    pub(super) fn finish(&mut self) -> Rich {
        std::mem::take(&mut self.rich)
    }

    /// As [`Line::push`], where a formula cannot have a line of its own.
    pub(super) fn push_inline(
        &mut self,
        event: Event<'_>,
        range: Range<usize>,
    ) -> Result<(), String> {
        match event {
            Event::DisplayMath(tex) => self.math(&tex, false),
            other => self.push(other, range),
        }
    }

    pub(super) fn push(&mut self, event: Event<'_>, range: Range<usize>) -> Result<(), String> {
        let source = self.source;
        match event {
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => self.text(&text),
            Event::Code(code) => self.token(Token::Code(printable(&source.characters(&code)))),
            Event::InlineMath(_) if source.has_number_at(range.end) => {
                self.text(&source.markdown[range]);
            }
            Event::InlineMath(tex) => self.math(&tex, false)?,
            Event::DisplayMath(tex) => self.math(&tex, true)?,
            Event::SoftBreak => self.token(Token::Newline),
            Event::HardBreak => self.token(Token::Break),
            Event::Start(Tag::Emphasis) => self.start(Some(Span::Italic)),
            Event::Start(Tag::Strong) => self.start(Some(Span::Bold)),
            Event::Start(Tag::Link { dest_url, .. }) => {
                let nested = self.open.iter().any(|span| matches!(span, Some(Span::Link(_))));
                self.start(link(&source.characters(&dest_url)).filter(|_| !nested));
            }
            Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link) => {
                self.rich.0.extend(self.open.pop().flatten().map(Token::Close));
            }
            // Of an image, only the description remains.
            _ => {}
        }
        Ok(())
    }

    fn token(&mut self, token: Token) {
        self.rich.0.push(token);
    }

    fn start(&mut self, span: Option<Span>) {
        const DEEPEST: usize = 8;
        let span = span.filter(|_| self.open.len() < DEEPEST);
        self.rich.0.extend(span.clone().map(Token::Open));
        self.open.push(span);
    }

    fn text(&mut self, text: &str) {
        for piece in self.source.pieces(text) {
            match piece {
                Piece::Markup(markup) => self.rich.push_text(&with_minus_signs(markup)),
                Piece::Plain(plain) => self.rich.push_text(plain),
                Piece::Number(number) => self.token(Token::Number(number.to_owned())),
            }
        }
    }

    fn math(&mut self, tex: &str, display: bool) -> Result<(), String> {
        if !tex.trim().is_empty() {
            let math = Math::parse(&self.source.pieces(tex), display).map_err(|cause| {
                format!("in the formula ${}$, {cause}", excerpt(&self.source.characters(tex)))
            })?;
            self.token(Token::Math(Arc::new(math)));
        }
        Ok(())
    }
}

/// The start of some text, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    crate::suggest::cut_short(&printable(text.trim()), 80)
}

/// Turns the hyphen of a negative number, as in "at -0.5", into a minus sign.
fn with_minus_signs(text: &str) -> String {
    let sign = |(at, c): (usize, char)| {
        let negates = c == '-'
            && text[..at].ends_with([' ', '(', '='])
            && text[at + 1..].starts_with(|c: char| c.is_ascii_digit());
        if negates { '−' } else { c }
    };
    text.char_indices().map(sign).collect()
}

/// A link to a web page or a mail address. Any other, such as `javascript:`, is left out.
fn link(address: &str) -> Option<Span> {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-._/:?#&=%+,;@!".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    ["https://", "http://", "mailto:"]
        .iter()
        .any(|scheme| address.starts_with(scheme))
        .then(|| Span::Link(address.bytes().map(encode).collect()))
}
