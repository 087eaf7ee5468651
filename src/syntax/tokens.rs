//! Splits a script into a flat list of tokens. It accepts any text, and never fails.
//!
//! The parser does not use these tokens. They are for work that must go on when a script does not
//! parse (finding where statements start, explaining an error, completing a word in an editor), and
//! for the formatter, which needs the comments and line breaks.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// A name or a keyword.
    Word,
    /// A number or a date.
    Literal,
    /// A quoted text, with its quotes and any `{{ }}` in it.
    Text,
    /// A quoted text that lacks its closing quote.
    OpenText,
    /// From `#` to the end of the line.
    Comment,
    Newline,
    /// One of `(`, `[` and `{`.
    Open,
    /// One of `)`, `]` and `}`.
    Close,
    /// An operator, other punctuation, or a stray character.
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: TokenKind,
    pub(crate) text: &'a str,
    /// The offset of the token in the script, in bytes.
    pub(crate) start: usize,
}

impl Token<'_> {
    pub(crate) fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

/// Splits a script into tokens. Only the spaces between them are dropped.
pub(crate) fn tokens(source: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = source[start..].chars().next() {
        let rest = &source[start..];
        let end_of_run = |from: usize, goes_on: fn(char) -> bool| {
            rest[from..].find(|c| !goes_on(c)).map_or(rest.len(), |length| from + length)
        };
        let (kind, length) = match first {
            ' ' | '\t' | '\u{A0}' => {
                start += first.len_utf8();
                continue;
            }
            '\n' | '\r' => (TokenKind::Newline, if rest.starts_with("\r\n") { 2 } else { 1 }),
            '#' => (TokenKind::Comment, end_of_run(0, |c| c != '\n' && c != '\r')),
            '"' => quoted_text(rest),
            '(' | '[' | '{' => (TokenKind::Open, 1),
            ')' | ']' | '}' => (TokenKind::Close, 1),
            _ if starts_literal(rest) => (TokenKind::Literal, literal_length(rest)),
            _ if is_word_part(first) => (TokenKind::Word, end_of_run(0, is_word_part)),
            _ if ["|>", "==", "!=", "<=", ">=", ".."].iter().any(|pair| rest.starts_with(pair)) => {
                (TokenKind::Symbol, 2)
            }
            _ => (TokenKind::Symbol, first.len_utf8()),
        };
        tokens.push(Token { kind, text: &rest[..length], start });
        start += length;
    }
    tokens
}

/// True for a character that Unicode allows within an identifier, such as a letter, a digit or `_`.
fn is_word_part(c: char) -> bool {
    pest::unicode::XID_CONTINUE(c)
}

/// True if `rest` starts with a number, or with the `@` of a date.
fn starts_literal(rest: &str) -> bool {
    matches!(rest.as_bytes(), [b'0'..=b'9' | b'@', ..] | [b'.', b'0'..=b'9', ..])
}

/// The length in bytes of the number or date at the start of `rest`, such as `1.5e-7` or
/// `@1970-01`. A point or a sign belongs to it only before a digit, so the range `1..5` is three
/// tokens.
fn literal_length(rest: &str) -> usize {
    let bytes = rest.as_bytes();
    let is_date = bytes[0] == b'@';
    let belongs = |at: usize| {
        let digit_follows = bytes.get(at + 1).is_some_and(u8::is_ascii_digit);
        match bytes[at] {
            b'.' => digit_follows && !is_date,
            b'-' if is_date => digit_follows,
            b'-' | b'+' => digit_follows && !is_date && bytes[at - 1].eq_ignore_ascii_case(&b'e'),
            other => other.is_ascii_alphanumeric() || other == b'_',
        }
    };
    (1..bytes.len()).find(|&at| !belongs(at)).unwrap_or(bytes.len())
}

/// The kind and the length in bytes of the quoted text at the start of `rest`. A text may hold
/// *inserts*, `{{ expression }}`, which may hold further texts, so a stack tracks the nesting.
fn quoted_text(rest: &str) -> (TokenKind, usize) {
    enum TextContext {
        /// In a text between single `"`, which must end on its line.
        Short,
        /// In a text between `"""`, which may have several lines.
        Long,
        /// In an insert, with this many further braces open.
        Insert(usize),
    }
    let bytes = rest.as_bytes();
    let mut stack = Vec::new();
    let mut at = 0;
    while at < bytes.len() {
        let ahead = &bytes[at..];
        let mut step = 1;
        // Match on the innermost context, which is `None` only at the opening quote.
        match (stack.last_mut(), ahead) {
            (None | Some(TextContext::Insert(_)), [b'"', b'"', b'"', ..]) => {
                stack.push(TextContext::Long);
                step = 3;
            }
            (None | Some(TextContext::Insert(_)), [b'"', ..]) => stack.push(TextContext::Short),
            (Some(TextContext::Insert(0)), [b'}', b'}', ..]) => {
                stack.pop();
                step = 2;
            }
            (Some(TextContext::Insert(open)), [b'{', ..]) => *open += 1,
            (Some(TextContext::Insert(open)), [b'}', ..]) => *open = open.saturating_sub(1),
            // A comment within an insert runs to the end of its line.
            (Some(TextContext::Insert(_)), [b'#', ..]) => {
                step = ahead.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(1);
            }
            (Some(TextContext::Insert(_)), _) => {}
            (Some(TextContext::Short), [b'\n' | b'\r', ..]) => return (TokenKind::OpenText, at),
            // A backslash escapes the next character.
            (_, [b'\\', b'"' | b'\\' | b'{', ..]) => step = 2,
            // `{{` opens an insert. In `{{{`, the first brace is text.
            (_, [b'{', b'{', after @ ..]) if after.first() != Some(&b'{') => {
                stack.push(TextContext::Insert(0));
                step = 2;
            }
            (Some(TextContext::Long), [b'"', b'"', b'"', ..]) => {
                stack.pop();
                step = 3;
            }
            (Some(TextContext::Short), [b'"', ..]) => drop(stack.pop()),
            _ => {}
        }
        at += step;
        if stack.is_empty() {
            return (TokenKind::Text, at);
        }
    }
    (TokenKind::OpenText, bytes.len())
}
