//! Rearranges the emphasis and the links of a text so that Markdown's delimiters can mark them.
//!
//! Formatted text is a list of tokens, in which a *span* (italic, bold, a superscript or a link)
//! runs from an `Open` token to a `Close`. In Markdown a span cannot be empty, start or end with
//! white space, lie within a span of the same kind, or reach across a displayed formula. Text from
//! data can bring all of these about, so both Markdown writers first pass their text through
//! [`tidied`].
//!
//! A *displayed* formula has a line to itself. A `Newline` token is a soft line end, which reads as
//! a space, and a `Break` is a forced one.

use crate::document::markup::{InlineSpan, RichText, RichToken};

/// Whether some text may take several lines, as a paragraph may and a table cell may not.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LineMode {
    One,
    Many,
}

/// Returns tokens that look the same as `text`, and whose spans Markdown can mark. White space
/// moves outside the spans, and empty or repeated spans are dropped. So is a final line end.
pub(super) fn tidied(text: &RichText, lines: LineMode) -> Vec<RichToken> {
    let mut tidier = SpanTidier::default();
    for token in text.tokens() {
        match token {
            RichToken::Open(span) => tidier.wanted.push(span),
            RichToken::Close(_) => drop(tidier.wanted.pop()),
            RichToken::Newline | RichToken::Break if lines == LineMode::One => tidier.space(" "),
            RichToken::Newline | RichToken::Break => tidier.end_line(token),
            RichToken::Text(text) => {
                let (start, words) = (text.len() - text.trim_start().len(), text.trim());
                tidier.space(&text[..start]);
                if !words.is_empty() {
                    tidier.content(RichToken::Text(words.to_owned()));
                    tidier.space(&text[start + words.len()..]);
                }
            }
            RichToken::Code(code) if code.trim().is_empty() => tidier.space(code),
            RichToken::Math(math) if math.display && lines == LineMode::Many => {
                tidier.display(token)
            }
            content => tidier.content(content.clone()),
        }
    }
    tidier.close_all_but(0);
    tidier.tokens.extend(
        tidier.pending_space.into_iter().filter(|token| matches!(token, RichToken::Text(_))),
    );
    tidier.tokens
}

/// The state of [`tidied`] as it goes through a text.
#[derive(Default)]
struct SpanTidier<'a> {
    /// The output so far.
    tokens: Vec<RichToken>,
    /// The spans that the text has open, outermost first.
    wanted: Vec<&'a InlineSpan>,
    /// The spans that `tokens` has open. One is opened only when there is content for it.
    open: Vec<&'a InlineSpan>,
    /// The white space since the last content. It is held back until the spans before it are
    /// closed.
    pending_space: Vec<RichToken>,
}

impl<'a> SpanTidier<'a> {
    fn space(&mut self, space: &str) {
        if !space.is_empty() {
            self.pending_space.push(RichToken::Text(space.to_owned()));
        }
    }

    /// Notes the end of a line, which replaces any pending white space: in Markdown, spaces at the
    /// end of a line would force a break, and an empty line would end the paragraph. A line end is
    /// dropped at the start of the text, and after a displayed formula.
    fn end_line(&mut self, end: &RichToken) {
        let is_forced = *end == RichToken::Break || self.pending_space.contains(&RichToken::Break);
        let is_at_start = match self.tokens.last() {
            Some(RichToken::Math(math)) => math.display,
            last => last.is_none(),
        };
        self.pending_space.clear();
        if !is_at_start {
            self.pending_space.push(if is_forced { RichToken::Break } else { RichToken::Newline });
        }
    }

    /// Writes a visible token. Before it come the ends of finished spans, the pending white space,
    /// and the starts of new spans.
    fn content(&mut self, content: RichToken) {
        let mut wanted: Vec<&'a InlineSpan> = Vec::new();
        for span in &self.wanted {
            if !wanted.contains(span) {
                wanted.push(span);
            }
        }
        let shared = self.open.iter().zip(&wanted).take_while(|(open, next)| open == next).count();
        self.close_all_but(shared);
        self.tokens.append(&mut self.pending_space);
        self.tokens.extend(wanted[shared..].iter().map(|&span| RichToken::Open(span.clone())));
        self.tokens.push(content);
        self.open = wanted;
    }

    /// Writes a formula that has a line to itself, outside all spans.
    fn display(&mut self, formula: &RichToken) {
        self.close_all_but(0);
        self.pending_space.clear();
        self.tokens.push(formula.clone());
    }

    /// Closes the open spans, except for the outermost `kept`.
    fn close_all_but(&mut self, kept: usize) {
        self.tokens
            .extend(self.open.drain(kept..).rev().map(|span| RichToken::Close(span.clone())));
    }
}
