//! The formatter. It keeps the author's line breaks and comments, and settles spaces and indentation.

use std::collections::HashSet;

use super::tree_builder::{margin, unindent};
use super::{KEYWORDS, STATEMENT_WORDS, Token, TokenKind, parse, tokens};
use crate::diagnostic::Diagnostic;

const INDENT: &str = "  ";

/// The formatted script, or its syntax errors.
pub(crate) fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    let (before, problems) = parse(text, 0);
    if !problems.is_empty() {
        return Err(problems);
    }
    let all = tokens(text);
    let mut layout = Layout { bodies: bodies(&all), ..Layout::default() };
    for line in all.split(|token| token.kind == TokenKind::Newline) {
        layout.line(line);
    }
    layout.flush_comments(0);
    if format!("{:?}", parse(&layout.output, 0).0) != format!("{before:?}") {
        return Err(vec![Diagnostic::general(
            "formatting would change what this script means, so it is left as it is",
        )]);
    }
    // A file keeps its kind of line end, as git may have chosen it.
    let is_windows = all
        .iter()
        .find(|token| token.kind == TokenKind::Newline)
        .is_some_and(|token| token.text == "\r\n");
    Ok(if is_windows { layout.output.replace('\n', "\r\n") } else { layout.output })
}

struct Bracket {
    /// The indentation of the line that closes it; its contents stand one level deeper.
    level: usize,
    /// Whether it holds statements, and not the entries of a list, call or map.
    is_block: bool,
}

#[derive(Default)]
struct Layout<'a> {
    output: String,
    open: Vec<Bracket>,
    /// For each `for`, `simulate`, `report` or `fn` that waits for its `{`: the open brackets and the level there.
    headers: Vec<(usize, usize)>,
    /// Where each `fn` stands that has lines of its own, and where the `{` of each does.
    bodies: HashSet<usize>,
    previous: Option<Token<'a>>,
    previous_is_sign: bool,
    /// Comment lines, and blank ones as "", that take the indentation of the next code.
    held: Vec<&'a str>,
}

impl<'a> Layout<'a> {
    fn line(&mut self, line: &[Token<'a>]) {
        let (code, comment) = match line.split_last() {
            Some((last, code)) if last.kind == TokenKind::Comment => {
                (code, Some(last.text.trim_end()))
            }
            _ => (line, None),
        };
        let Some(first) = code.first() else {
            self.held.push(comment.unwrap_or_default());
            return;
        };
        let inner = self.open.last().map_or(0, |bracket| bracket.level + 1);
        let continues = self.continues(code);
        let level = match first.kind {
            TokenKind::Close => inner.saturating_sub(1),
            _ if first.text == "{" && self.header_waits() => {
                self.headers.last().map_or(inner, |header| header.1)
            }
            _ => inner + usize::from(continues),
        };
        self.flush_comments(if first.kind == TokenKind::Close { inner } else { level });
        if !self.output.is_empty()
            && self.held.pop().is_some()
            && first.kind != TokenKind::Close
            && !self.just_opened()
        {
            self.output.push('\n');
        }
        self.held.clear();
        self.output += &INDENT.repeat(level);
        if !continues && first.kind != TokenKind::Close {
            self.previous = None;
        }
        for (index, token) in code.iter().enumerate() {
            self.token(*token, code.get(index + 1), index == 0, level);
        }
        if let Some(comment) = comment {
            self.output = std::mem::take(&mut self.output) + "  " + comment;
        }
        self.output.push('\n');
    }

    fn just_opened(&self) -> bool {
        self.output.ends_with("{\n") || self.output.ends_with("(\n") || self.output.ends_with("[\n")
    }

    /// Writes the held comments, and leaves one blank line held if there was any after them.
    fn flush_comments(&mut self, level: usize) {
        let mut blank = false;
        for comment in std::mem::take(&mut self.held) {
            if comment.is_empty() {
                blank = true;
                continue;
            }
            if std::mem::take(&mut blank) && !self.output.is_empty() && !self.just_opened() {
                self.output.push('\n');
            }
            self.output += &format!("{}{comment}\n", INDENT.repeat(level));
        }
        self.held.extend(blank.then_some(""));
    }

    fn header_waits(&self) -> bool {
        self.headers.last().is_some_and(|header| header.0 == self.open.len())
    }

    /// Whether a line goes on with the expression of the line before.
    fn continues(&self, code: &[Token]) -> bool {
        let first = code[0];
        let leads_on = match first.text {
            "-" => {
                self.previous.is_some_and(|last| ends_value(&last))
                    && code.get(1).is_none_or(|next| next.start > first.start + 1)
            }
            "and" | "or" | "in" | "then" | "else" => {
                code.get(1).is_none_or(|next| next.text != ":")
            }
            "within" => self.open.is_empty() && code.get(1).is_some_and(|next| next.text != "="),
            _ => first.kind == TokenKind::Symbol && first.text != ",",
        };
        let left_open = self.previous.is_some_and(|last| {
            !ends_value(&last) && last.kind != TokenKind::Open && last.text != ","
        });
        leads_on || left_open || self.header_waits()
    }

    fn token(&mut self, token: Token<'a>, next: Option<&Token>, starts_line: bool, level: usize) {
        let after_value = self.previous.is_some_and(|last| ends_value(&last));
        let next_text = next.map_or("", |next| next.text);
        let is_key = self.previous.is_some_and(|last| last.text == ".") || next_text == ":";
        let starts_statement = self.previous.is_none() && self.open.is_empty() && next_text != "=";
        let is_keyword = token.kind == TokenKind::Word
            && !is_key
            && match token.text {
                "where" | "within" => after_value || (self.header_waits() && next_text != "in"),
                "true" | "false" => false,
                word if STATEMENT_WORDS.contains(&word) => starts_statement,
                word => KEYWORDS.contains(&word),
            };
        let opens_block = token.text == "{"
            && self.header_waits()
            && (after_value
                || self.previous.is_some_and(|l| l.text == ",")
                || self.bodies.contains(&token.start));

        if !starts_line && self.space_before(&token, after_value) {
            self.output.push(' ');
        }
        if token.text.starts_with("\"\"\"") {
            self.long_text(token.text, level);
        } else {
            self.output += token.text;
        }

        match token.kind {
            TokenKind::Open if opens_block => {
                let level = self.headers.pop().map_or(level, |header| header.1);
                self.open.push(Bracket { level, is_block: true });
            }
            TokenKind::Open => self.open.push(Bracket { level, is_block: false }),
            TokenKind::Close => drop(self.open.pop()),
            _ if is_keyword && matches!(token.text, "simulate" | "report")
                || self.bodies.contains(&token.start) =>
            {
                self.headers.push((self.open.len(), level))
            }
            _ if is_keyword && token.text == "for" && !(after_value && self.header_waits()) => {
                self.headers.push((self.open.len(), level));
            }
            _ => {}
        }
        self.previous_is_sign = token.text == "-" && !after_value;
        self.previous =
            Some(if is_keyword { Token { kind: TokenKind::Symbol, ..token } } else { token });
    }

    fn space_before(&self, token: &Token, after_value: bool) -> bool {
        let Some(last) = self.previous else { return false };
        if token.kind == TokenKind::Close || last.kind == TokenKind::Open {
            return self.open.last().is_some_and(|bracket| bracket.is_block);
        }
        let is_tight = |text: &str| matches!(text, "." | ".." | "^");
        match token.text {
            "," | ":" => false,
            "(" | "[" if after_value => false,
            text if last.text == ".." && text.starts_with('.') => true,
            text => !(is_tight(text) || is_tight(last.text) || self.previous_is_sign),
        }
    }

    fn long_text(&mut self, literal: &str, level: usize) {
        let flat = unindent(literal, margin(literal));
        let last = flat.matches('\n').count();
        for (number, line) in flat.split('\n').enumerate() {
            let line = if number == last && line.trim_start_matches([' ', '\t']) == "\"\"\"" {
                "\"\"\""
            } else {
                line
            };
            if number > 0 {
                self.output.push('\n');
                self.output += &INDENT.repeat(if line.is_empty() { 0 } else { level });
            }
            self.output += line;
        }
    }
}

/// The place of each `fn` that has lines of its own, and that of their `{`.
fn bodies(all: &[Token]) -> HashSet<usize> {
    let is_code = |token: &&Token| !matches!(token.kind, TokenKind::Comment | TokenKind::Newline);
    let code: Vec<&Token> = all.iter().filter(is_code).collect();
    let text = |index: usize| code.get(index).map_or("", |token| token.text);
    let body = |start: usize| {
        let is_argument = start > 0 && matches!(text(start - 1), "(" | "," | ":");
        let open = start + if is_argument { 1 } else { 2 };
        let mut depth = 0;
        let is_closed = |token: &&Token| {
            depth += i32::from(token.kind == TokenKind::Open)
                - i32::from(token.kind == TokenKind::Close);
            depth == 0
        };
        let after =
            open + (text(open) == "(").then(|| code[open..].iter().position(is_closed))?? + 1;
        let brace = match [0, 1, 3].map(|ahead| text(after + ahead)) {
            ["{", ..] => after,
            ["=", "{", "="] => after + 1,
            _ => return None,
        };
        Some([code[start].start, code[brace].start])
    };
    (0..code.len()).filter(|&index| text(index) == "fn").filter_map(body).flatten().collect()
}

fn ends_value(token: &Token) -> bool {
    matches!(token.kind, TokenKind::Word | TokenKind::Literal | TokenKind::Text | TokenKind::Close)
}
