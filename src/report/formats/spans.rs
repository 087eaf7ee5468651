//! Rearranges emphasis and links so that Markdown's delimiters can mark them.
//!
//! In Markdown a span cannot be empty, start or end with white space, lie within a span of its own
//! kind, or reach across a displayed formula. Text from data can bring all of these about.

use crate::document::markup::{Rich, Span, Token};

/// Whether some text may take several lines.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lines {
    One,
    Many,
}

/// Tokens that look as the text does, and whose spans Markdown can mark.
pub(super) fn tidied(text: &Rich, lines: Lines) -> Vec<Token> {
    let mut tidier = Tidier::default();
    for token in text.tokens() {
        match token {
            Token::Open(span) => tidier.wanted.push(span),
            Token::Close(_) => drop(tidier.wanted.pop()),
            Token::Newline | Token::Break if lines == Lines::One => tidier.space(" "),
            Token::Newline | Token::Break => tidier.end_line(token),
            Token::Text(text) => {
                let (start, words) = (text.len() - text.trim_start().len(), text.trim());
                tidier.space(&text[..start]);
                if !words.is_empty() {
                    tidier.content(Token::Text(words.to_owned()));
                    tidier.space(&text[start + words.len()..]);
                }
            }
            Token::Code(code) if code.trim().is_empty() => tidier.space(code),
            Token::Math(math) if math.display && lines == Lines::Many => tidier.display(token),
            content => tidier.content(content.clone()),
        }
    }
    tidier.close_all_but(0);
    tidier.tokens.extend(tidier.gap.into_iter().filter(|token| matches!(token, Token::Text(_))));
    tidier.tokens
}

#[derive(Default)]
struct Tidier<'a> {
    tokens: Vec<Token>,
    /// The spans that the text has open, outermost first.
    wanted: Vec<&'a Span>,
    /// The spans that `tokens` has open. One is opened only when there is content for it.
    open: Vec<&'a Span>,
    /// The white space since the last content.
    gap: Vec<Token>,
}

impl<'a> Tidier<'a> {
    fn space(&mut self, space: &str) {
        if !space.is_empty() {
            self.gap.push(Token::Text(space.to_owned()));
        }
    }

    /// Spaces at the end of a line would force a break, and an empty line would end the paragraph.
    fn end_line(&mut self, end: &Token) {
        let is_forced = *end == Token::Break || self.gap.contains(&Token::Break);
        let is_at_start = match self.tokens.last() {
            Some(Token::Math(math)) => math.display,
            last => last.is_none(),
        };
        self.gap.clear();
        if !is_at_start {
            self.gap.push(if is_forced { Token::Break } else { Token::Newline });
        }
    }

    fn content(&mut self, content: Token) {
        let mut wanted: Vec<&'a Span> = Vec::new();
        for span in &self.wanted {
            if !wanted.contains(span) {
                wanted.push(span);
            }
        }
        let shared = self.open.iter().zip(&wanted).take_while(|(open, next)| open == next).count();
        self.close_all_but(shared);
        self.tokens.append(&mut self.gap);
        self.tokens.extend(wanted[shared..].iter().map(|&span| Token::Open(span.clone())));
        self.tokens.push(content);
        self.open = wanted;
    }

    fn display(&mut self, formula: &Token) {
        self.close_all_but(0);
        self.gap.clear();
        self.tokens.push(formula.clone());
    }

    fn close_all_but(&mut self, kept: usize) {
        self.tokens.extend(self.open.drain(kept..).rev().map(|span| Token::Close(span.clone())));
    }
}
