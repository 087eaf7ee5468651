//! A flat, forgiving view of a script, for work that must go on when the script does not parse:
//! finding where statements start, explaining an error, completing a word. The formatter uses it too.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Word,
    /// A number or a date.
    Literal,
    Text,
    /// Text that lacks its closing quote.
    OpenText,
    Comment,
    Newline,
    Open,
    Close,
    /// An operator, other punctuation, or a stray character.
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: TokenKind,
    pub(crate) text: &'a str,
    pub(crate) start: usize,
}

impl Token<'_> {
    pub(crate) fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

pub(crate) fn tokens(source: &str) -> Vec<Token<'_>> {
    let mut all = Vec::new();
    let mut start = 0;
    while let Some(first) = source[start..].chars().next() {
        let rest = &source[start..];
        let run = |from: usize, goes_on: fn(char) -> bool| {
            rest[from..].find(|c| !goes_on(c)).map_or(rest.len(), |length| from + length)
        };
        let (kind, length) = match first {
            ' ' | '\t' | '\u{A0}' => {
                start += first.len_utf8();
                continue;
            }
            '\n' | '\r' => (TokenKind::Newline, if rest.starts_with("\r\n") { 2 } else { 1 }),
            '#' => (TokenKind::Comment, run(0, |c| c != '\n' && c != '\r')),
            '"' => text(rest),
            '(' | '[' | '{' => (TokenKind::Open, 1),
            ')' | ']' | '}' => (TokenKind::Close, 1),
            _ if starts_literal(rest) => (TokenKind::Literal, literal(rest)),
            _ if is_word_part(first) => (TokenKind::Word, run(0, is_word_part)),
            _ if ["|>", "==", "!=", "<=", ">=", ".."].iter().any(|pair| rest.starts_with(pair)) => {
                (TokenKind::Symbol, 2)
            }
            _ => (TokenKind::Symbol, first.len_utf8()),
        };
        all.push(Token { kind, text: &rest[..length], start });
        start += length;
    }
    all
}

fn is_word_part(c: char) -> bool {
    pest::unicode::XID_CONTINUE(c)
}

fn starts_literal(rest: &str) -> bool {
    matches!(rest.as_bytes(), [b'0'..=b'9' | b'@', ..] | [b'.', b'0'..=b'9', ..])
}

fn literal(rest: &str) -> usize {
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

/// A whole text, with any text within its `{{ }}`.
fn text(rest: &str) -> (TokenKind, usize) {
    enum Within {
        Short,
        Long,
        /// With the number of open braces.
        Insert(usize),
    }
    let bytes = rest.as_bytes();
    let mut stack = Vec::new();
    let mut at = 0;
    while at < bytes.len() {
        let ahead = &bytes[at..];
        let mut step = 1;
        match (stack.last_mut(), ahead) {
            (None | Some(Within::Insert(_)), [b'"', b'"', b'"', ..]) => {
                stack.push(Within::Long);
                step = 3;
            }
            (None | Some(Within::Insert(_)), [b'"', ..]) => stack.push(Within::Short),
            (Some(Within::Insert(0)), [b'}', b'}', ..]) => {
                stack.pop();
                step = 2;
            }
            (Some(Within::Insert(open)), [b'{', ..]) => *open += 1,
            (Some(Within::Insert(open)), [b'}', ..]) => *open = open.saturating_sub(1),
            (Some(Within::Insert(_)), [b'#', ..]) => {
                step = ahead.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(1);
            }
            (Some(Within::Insert(_)), _) => {}
            (Some(Within::Short), [b'\n' | b'\r', ..]) => return (TokenKind::OpenText, at),
            (_, [b'\\', b'"' | b'\\' | b'{', ..]) => step = 2,
            (_, [b'{', b'{', after @ ..]) if after.first() != Some(&b'{') => {
                stack.push(Within::Insert(0));
                step = 2;
            }
            (Some(Within::Long), [b'"', b'"', b'"', ..]) => {
                stack.pop();
                step = 3;
            }
            (Some(Within::Short), [b'"', ..]) => drop(stack.pop()),
            _ => {}
        }
        at += step;
        if stack.is_empty() {
            return (TokenKind::Text, at);
        }
    }
    (TokenKind::OpenText, bytes.len())
}
