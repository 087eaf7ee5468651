//! The formatter behind `fracpipe fmt` and the editor's "format document".
//!
//! It keeps the author's line breaks and comments, and settles spaces, indentation and blank lines.
//! It works on tokens, line by line, since the syntax tree has no comments. As a safeguard, the
//! result is parsed again and must give the same tree.
//!
//! A *block* is a `{ … }` that holds statements, unlike a map, `{key: value, …}`, which holds
//! entries. Its *header* is what comes before the brace, such as `for d in [0, 1] where d > 0`,
//! `simulate 1000`, `report "Title"` or `fn f(x)`.
//!
//! Among the kinds of token, a `Word` is a name or a keyword, a `Literal` is a number or a date, a
//! `Text` is a quoted string, `Open` and `Close` are brackets of any shape, and a `Symbol` is an
//! operator or other punctuation.

use std::collections::HashSet;

use super::tree_builder::{margin, unindent};
use super::{KEYWORDS, STATEMENT_WORDS, Token, TokenKind, parse, tokens};
use crate::diagnostic::Diagnostic;

const INDENT: &str = "  ";

/// The formatted script, or its syntax errors.
pub(crate) fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    // The 0 is the index of the script's file, which only the positions in messages use.
    let (original_tree, problems) = parse(text, 0);
    if !problems.is_empty() {
        return Err(problems);
    }
    let all_tokens = tokens(text);
    let mut formatter = ScriptFormatter {
        block_functions: block_functions(&all_tokens),
        ..ScriptFormatter::default()
    };
    for line in all_tokens.split(|token| token.kind == TokenKind::Newline) {
        formatter.line(line);
    }
    formatter.flush_comments(0);
    let (formatted_tree, _) = parse(&formatter.output, 0);
    // The `Debug` text of a tree shows no positions, so it is the same for any layout.
    if format!("{formatted_tree:?}") != format!("{original_tree:?}") {
        return Err(vec![Diagnostic::general(
            "formatting would change what this script means, so it is left as it is",
        )]);
    }
    // A file keeps its kind of line end, as git may have chosen it.
    let is_windows = all_tokens
        .iter()
        .find(|token| token.kind == TokenKind::Newline)
        .is_some_and(|token| token.text == "\r\n");
    Ok(if is_windows { formatter.output.replace('\n', "\r\n") } else { formatter.output })
}

/// A bracket that has been opened and not yet closed.
struct OpenBracket {
    /// The indentation level of the line that closes the bracket. Its contents are one level
    /// deeper.
    level: usize,
    /// True if the bracket holds statements, and not the entries of a list, a call or a map.
    is_block: bool,
}

/// The header of a `for`, `simulate`, `report` or `fn` whose `{` has not come yet.
struct OpenHeader {
    /// The number of brackets that were open at the header's keyword.
    bracket_depth: usize,
    /// The indentation level of the line with that keyword.
    level: usize,
}

/// The formatted text so far, and the state that decides the layout of the next token.
#[derive(Default)]
struct ScriptFormatter<'a> {
    output: String,
    /// The open brackets, from the outermost to the innermost.
    open: Vec<OpenBracket>,
    /// The headers that wait for their `{`, from the outermost to the innermost.
    headers: Vec<OpenHeader>,
    /// The byte offsets of each `fn` whose body is a block, and of that block's `{`.
    block_functions: HashSet<usize>,
    /// The last token of the statement or entry so far. A keyword is stored as a `Symbol`, so that
    /// it does not count as the end of a value.
    previous: Option<Token<'a>>,
    /// True if `previous` is a unary minus, which takes no space after it.
    previous_is_sign: bool,
    /// The comment lines that wait for the next code, whose indentation they take. A blank line is
    /// "".
    pending_comments: Vec<&'a str>,
}

impl<'a> ScriptFormatter<'a> {
    /// Writes one line of tokens, or holds it back if it is blank or only a comment.
    fn line(&mut self, line: &[Token<'a>]) {
        let (code, comment) = match line.split_last() {
            Some((last, code)) if last.kind == TokenKind::Comment => {
                (code, Some(last.text.trim_end()))
            }
            _ => (line, None),
        };
        let Some(first) = code.first() else {
            self.pending_comments.push(comment.unwrap_or_default());
            return;
        };
        let inner = self.open.last().map_or(0, |bracket| bracket.level + 1);
        let continues = self.continues(code);
        // A closing bracket lines up with the line that opened it, and a block's `{` with its
        // header.
        let level = match first.kind {
            TokenKind::Close => inner.saturating_sub(1),
            _ if first.text == "{" && self.is_in_header() => {
                self.headers.last().map_or(inner, |header| header.level)
            }
            _ => inner + usize::from(continues),
        };
        self.flush_comments(if first.kind == TokenKind::Close { inner } else { level });
        // All that can still be pending is a blank line. It is kept, except at the start of the
        // file and just inside a bracket.
        if !self.output.is_empty()
            && self.pending_comments.pop().is_some()
            && first.kind != TokenKind::Close
            && !self.just_opened()
        {
            self.output.push('\n');
        }
        self.pending_comments.clear();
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

    /// True if the last line written ends with an opening bracket.
    fn just_opened(&self) -> bool {
        self.output.ends_with("{\n") || self.output.ends_with("(\n") || self.output.ends_with("[\n")
    }

    /// Writes the pending comments at an indentation level. Several blank lines become one, and a
    /// blank line after the last comment stays pending.
    fn flush_comments(&mut self, level: usize) {
        let mut blank = false;
        for comment in std::mem::take(&mut self.pending_comments) {
            if comment.is_empty() {
                blank = true;
                continue;
            }
            if std::mem::take(&mut blank) && !self.output.is_empty() && !self.just_opened() {
                self.output.push('\n');
            }
            self.output += &format!("{}{comment}\n", INDENT.repeat(level));
        }
        self.pending_comments.extend(blank.then_some(""));
    }

    /// True within the header of a block, outside any bracket that the header has opened.
    fn is_in_header(&self) -> bool {
        self.headers.last().is_some_and(|header| header.bracket_depth == self.open.len())
    }

    /// True if a line goes on with the expression of the line before, and so is indented further:
    /// it starts with an operator, the line before ends with one, or a header is unfinished.
    fn continues(&self, code: &[Token]) -> bool {
        let first = code[0];
        let starts_with_operator = match first.text {
            // A minus with a space after it subtracts. Without one, it is the sign of a new value.
            "-" => {
                self.previous.is_some_and(|last| ends_value(&last))
                    && code.get(1).is_none_or(|next| next.start > first.start + 1)
            }
            // Before a colon, such a word is the key of an entry.
            "and" | "or" | "in" | "then" | "else" => {
                code.get(1).is_none_or(|next| next.text != ":")
            }
            // The tolerance of an assertion, `expect a == b within 0.01`, unless the line defines a
            // variable of that name.
            "within" => self.open.is_empty() && code.get(1).is_some_and(|next| next.text != "="),
            _ => first.kind == TokenKind::Symbol && first.text != ",",
        };
        let left_open = self.previous.is_some_and(|last| {
            !ends_value(&last) && last.kind != TokenKind::Open && last.text != ","
        });
        starts_with_operator || left_open || self.is_in_header()
    }

    /// Writes one token with any space before it, and updates the open brackets and headers. `next`
    /// is the following token on the line, and `level` is the line's indentation level.
    fn token(&mut self, token: Token<'a>, next: Option<&Token>, starts_line: bool, level: usize) {
        let after_value = self.previous.is_some_and(|last| ends_value(&last));
        let next_text = next.map_or("", |next| next.text);
        // Several words are keywords only in their place. No word is one as a field (`.in`) or a
        // key (`in:`). `where` and `within` are keywords after a value, or in a header unless they
        // name a loop variable. Words such as `seed` and `report` are keywords only if they start a
        // statement. `true` and `false` count as values.
        let is_key = self.previous.is_some_and(|last| last.text == ".") || next_text == ":";
        let starts_statement = self.previous.is_none() && self.open.is_empty() && next_text != "=";
        let is_keyword = token.kind == TokenKind::Word
            && !is_key
            && match token.text {
                "where" | "within" => after_value || (self.is_in_header() && next_text != "in"),
                "true" | "false" => false,
                word if STATEMENT_WORDS.contains(&word) => starts_statement,
                word => KEYWORDS.contains(&word),
            };
        // Within a header, a `{` where a value is due opens a map. It opens the block if it follows
        // a value or a trailing comma, or is known to start a function's body.
        let opens_block = token.text == "{"
            && self.is_in_header()
            && (after_value
                || self.previous.is_some_and(|last| last.text == ",")
                || self.block_functions.contains(&token.start));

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
                let level = self.headers.pop().map_or(level, |header| header.level);
                self.open.push(OpenBracket { level, is_block: true });
            }
            TokenKind::Open => self.open.push(OpenBracket { level, is_block: false }),
            TokenKind::Close => drop(self.open.pop()),
            _ if is_keyword && matches!(token.text, "simulate" | "report")
                || self.block_functions.contains(&token.start) =>
            {
                self.headers.push(OpenHeader { bracket_depth: self.open.len(), level })
            }
            _ if is_keyword && token.text == "for" && !(after_value && self.is_in_header()) => {
                // The condition leaves out the `for` of `simulate N for …`, which is the same
                // header.
                self.headers.push(OpenHeader { bracket_depth: self.open.len(), level });
            }
            _ => {}
        }
        self.previous_is_sign = token.text == "-" && !after_value;
        self.previous =
            Some(if is_keyword { Token { kind: TokenKind::Symbol, ..token } } else { token });
    }

    /// True if a space goes before `token`. `after_value` is true if the previous token ends a
    /// value, so that a bracket here opens a call or an index. Of the brackets, only a block's
    /// braces have spaces just inside them.
    fn space_before(&self, token: &Token, after_value: bool) -> bool {
        let Some(last) = self.previous else { return false };
        if token.kind == TokenKind::Close || last.kind == TokenKind::Open {
            return self.open.last().is_some_and(|bracket| bracket.is_block);
        }
        let is_tight = |text: &str| matches!(text, "." | ".." | "^");
        match token.text {
            "," | ":" => false,
            "(" | "[" if after_value => false,
            // Without the space, the range `1.. .5` would have three dots in a row.
            text if last.text == ".." && text.starts_with('.') => true,
            text => !(is_tight(text) || is_tight(last.text) || self.previous_is_sign),
        }
    }

    /// Writes a text in triple quotes, with its later lines indented to `level`.
    fn long_text(&mut self, literal: &str, level: usize) {
        // First remove the indentation that the later lines share, which is not part of the text.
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

/// Finds each function whose body is a block, and gives the byte offsets of its `fn` and its `{`.
fn block_functions(all_tokens: &[Token]) -> HashSet<usize> {
    let is_code = |token: &&Token| !matches!(token.kind, TokenKind::Comment | TokenKind::Newline);
    let code: Vec<&Token> = all_tokens.iter().filter(is_code).collect();
    let text = |index: usize| code.get(index).map_or("", |token| token.text);
    let body = |start: usize| {
        let is_argument = start > 0 && matches!(text(start - 1), "(" | "," | ":");
        // The `(` of the parameters follows `fn` in an argument, and `fn name` in a statement.
        let open = start + if is_argument { 1 } else { 2 };
        let mut depth = 0;
        let is_closed = |token: &&Token| {
            depth += i32::from(token.kind == TokenKind::Open)
                - i32::from(token.kind == TokenKind::Close);
            depth == 0
        };
        // `after` is the index of the token that follows the `)` of the parameters.
        let after =
            open + (text(open) == "(").then(|| code[open..].iter().position(is_closed))?? + 1;
        // After the parameters, `{` opens a block, and so does `= { name =`. Any other `= {` is a
        // map.
        let brace = match [0, 1, 3].map(|ahead| text(after + ahead)) {
            ["{", ..] => after,
            ["=", "{", "="] => after + 1,
            _ => return None,
        };
        Some([code[start].start, code[brace].start])
    };
    (0..code.len()).filter(|&index| text(index) == "fn").filter_map(body).flatten().collect()
}

/// True if a value can end with this token, so that an operator may follow it.
fn ends_value(token: &Token) -> bool {
    matches!(token.kind, TokenKind::Word | TokenKind::Literal | TokenKind::Text | TokenKind::Close)
}
