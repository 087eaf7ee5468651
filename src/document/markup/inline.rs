//! Parses the Markdown within a line (emphasis, code, links and `$math$`) into [`RichText`], which
//! is a flat list of tokens that every output format can write.
//!
//! [`parse`] reads a whole label or caption, and `prose.rs` uses [`InlineBuilder`] for each
//! paragraph of a longer text. The input is a [`Text`], whose *segments* are either markup that the
//! script's author wrote, or plain characters and numbers that came from data. A [`MarkdownSource`]
//! has the markup with placeholders for the data, so that pulldown-cmark never reads data as
//! Markdown. Its method `pieces` puts the data back into an excerpt as separate pieces, and
//! `characters` does so in one string. `printable` puts text on one line, without control codes.

use std::ops::Range;
use std::sync::Arc;

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use super::source::{MarkdownSource, OPTIONS, SourcePiece};
use super::{InlineSpan, Math, RichText, RichToken, printable};
use crate::text::{Segment, Text};

/// Parses a text as a single line. The error says what is wrong with a formula in it.
pub(super) fn parse(text: &Text) -> Result<RichText, String> {
    match &*text.segments() {
        [Segment::Plain(plain)] => return Ok(RichText::plain(plain)),
        [Segment::Number(number)] => return Ok(RichText::number(number.clone())),
        _ => {}
    }
    // A dummy word goes first and is removed below, so that a label such as "# of breaks" or
    // "1. Size" is not read as a heading or a list.
    const LEAD: &str = "x ";
    let mut source = MarkdownSource::new(text);
    source.markdown = format!("{LEAD}{}", source.markdown.replace(['\n', '\r'], " ").trim());
    let mut line = InlineBuilder::new(&source);
    for (event, range) in Parser::new_ext(&source.markdown, OPTIONS).into_offset_iter() {
        line.push_inline(event, range)?;
    }
    let RichText(mut tokens) = line.finish();
    if let Some(RichToken::Text(first)) = tokens.first_mut() {
        first.drain(..LEAD.len().min(first.len()));
    }
    tokens.retain(|token| !matches!(token, RichToken::Text(text) if text.is_empty()));
    Ok(RichText(tokens))
}

/// Collects the events of the Markdown parser into one line of rich text.
pub(super) struct InlineBuilder<'a> {
    source: &'a MarkdownSource,
    /// The text collected so far.
    rich: RichText,
    /// The spans (emphasis or links) that are open, outermost first. `None` stands for one that is
    /// ignored, such as a link within a link, so that its end is ignored too.
    open: Vec<Option<InlineSpan>>,
}

impl<'a> InlineBuilder<'a> {
    pub(super) fn new(source: &'a MarkdownSource) -> Self {
        Self { source, rich: RichText::default(), open: Vec::new() }
    }

    /// Returns the text collected so far, and starts a new line.
    pub(super) fn finish(&mut self) -> RichText {
        std::mem::take(&mut self.rich)
    }

    /// Adds an event as [`Self::push`] does, but keeps a `$$` formula within the line. This is for
    /// labels and table cells, where a formula cannot have a line to itself.
    pub(super) fn push_inline(
        &mut self,
        event: Event<'_>,
        range: Range<usize>,
    ) -> Result<(), String> {
        match event {
            Event::DisplayMath(tex) => self.push_math(&tex, false),
            other => self.push(other, range),
        }
    }

    /// Adds one event of the Markdown parser. `range` is the event's byte range in the Markdown.
    pub(super) fn push(&mut self, event: Event<'_>, range: Range<usize>) -> Result<(), String> {
        let source = self.source;
        match event {
            // HTML tags are not obeyed, but shown as text.
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                self.push_text(&text)
            }
            Event::Code(code) => {
                self.push_token(RichToken::Code(printable(&source.characters(&code))))
            }
            // A dollar sign before a number closes no formula: "$5 to US$6" is text about money.
            Event::InlineMath(_) if source.has_number_at(range.end) => {
                self.push_text(&source.markdown[range]);
            }
            Event::InlineMath(tex) => self.push_math(&tex, false)?,
            Event::DisplayMath(tex) => self.push_math(&tex, true)?,
            Event::SoftBreak => self.push_token(RichToken::Newline),
            Event::HardBreak => self.push_token(RichToken::Break),
            Event::Start(Tag::Emphasis) => self.open_span(Some(InlineSpan::Italic)),
            Event::Start(Tag::Strong) => self.open_span(Some(InlineSpan::Bold)),
            Event::Start(Tag::Link { dest_url, .. }) => {
                let nested = self.open.iter().any(|span| matches!(span, Some(InlineSpan::Link(_))));
                self.open_span(link(&source.characters(&dest_url)).filter(|_| !nested));
            }
            Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link) => {
                self.rich.0.extend(self.open.pop().flatten().map(RichToken::Close));
            }
            // Other events are dropped. Of an image, only the text of its description remains.
            _ => {}
        }
        Ok(())
    }

    fn push_token(&mut self, token: RichToken) {
        self.rich.0.push(token);
    }

    /// Opens a span. One that is `None`, or nested too deeply, adds no token.
    fn open_span(&mut self, span: Option<InlineSpan>) {
        const MAX_OPEN_SPANS: usize = 8;
        let span = span.filter(|_| self.open.len() < MAX_OPEN_SPANS);
        self.rich.0.extend(span.clone().map(RichToken::Open));
        self.open.push(span);
    }

    /// Adds text from the parser, with the data put back in place of their placeholders.
    fn push_text(&mut self, text: &str) {
        for piece in self.source.pieces(text) {
            match piece {
                SourcePiece::Markup(markup) => self.rich.push_text(&with_minus_signs(markup)),
                SourcePiece::Plain(plain) => self.rich.push_text(plain),
                SourcePiece::Number(number) => {
                    self.push_token(RichToken::Number(number.to_owned()))
                }
            }
        }
    }

    /// Parses and adds a formula, unless it is blank. `display` gives it a line to itself.
    fn push_math(&mut self, tex: &str, display: bool) -> Result<(), String> {
        if !tex.trim().is_empty() {
            let math = Math::parse(&self.source.pieces(tex), display).map_err(|cause| {
                format!("in the formula ${}$, {cause}", excerpt(&self.source.characters(tex)))
            })?;
            self.push_token(RichToken::Math(Arc::new(math)));
        }
        Ok(())
    }
}

/// The text on one line and cut to about 80 characters, for quoting in an error message.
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

/// The span for a link to a web page or a mail address, with unusual bytes percent-encoded. Any
/// other address, such as `javascript:`, gives `None`.
fn link(address: &str) -> Option<InlineSpan> {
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
        .then(|| InlineSpan::Link(address.bytes().map(encode).collect()))
}
