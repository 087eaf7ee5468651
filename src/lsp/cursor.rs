//! What stands open at a place in a script. It goes by the tokens before that place alone, so it
//! works while the script does not parse.

use std::ops::Range;

use crate::syntax::{KEYWORDS, Token, TokenKind, opens_statement, tokens};

/// A call, as far as it has been written.
#[derive(Default)]
pub(super) struct OpenCall<'a> {
    pub(super) callee: &'a str,
    /// Where the first argument ends, which may be before a `|>`.
    pub(super) first_end: Option<usize>,
    /// The finished arguments without a name, counting one that was piped in.
    pub(super) unnamed: usize,
    /// The names of the finished arguments.
    pub(super) named: Vec<&'a str>,
    /// The name of the argument being written.
    pub(super) current: Option<&'a str>,
}

pub(super) enum Open<'a> {
    Call(OpenCall<'a>),
    /// The parameters of a `fn`.
    Parameters,
    Group,
    List,
    /// With where the indexed value ends.
    Index(usize),
    Map,
    /// A `for` or `simulate` that waits for its `{`.
    Axes,
    Block,
    /// The lines of a function.
    Lines,
    /// A `report` that waits for its `{`.
    Title,
    Report,
    /// An `if` that waits for its `then`.
    Condition,
    /// A `then` that waits for its `else`.
    Branch,
    /// With its quotes, and where its contents start.
    Text(&'static str, usize),
    Insert,
}

impl Open<'_> {
    /// What completes it.
    pub(super) fn closer(&self) -> &'static str {
        match self {
            Self::Call(_) | Self::Group => ")",
            Self::Parameters => ") = 0",
            Self::List | Self::Index(_) => "]",
            Self::Map | Self::Block | Self::Lines | Self::Report => "}",
            Self::Axes | Self::Title => " {}",
            Self::Condition => " then 0 else 0",
            Self::Branch => " else 0",
            Self::Text(quotes, _) => quotes,
            Self::Insert => "}}",
        }
    }
}

/// What may be written at a place.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// A comment, a number, or a name that is being defined.
    Free,
    Statement,
    /// Within a text, whose contents start here.
    Text(usize),
    Field,
    /// After `|>`.
    Callee,
    /// The start of an argument or an index.
    Argument,
    Value,
    /// After a value.
    Operator,
}

pub(super) struct Cursor<'a> {
    /// The word around the place, which may be empty.
    pub(super) word: Range<usize>,
    pub(super) place: Place,
    /// Outermost first.
    pub(super) open: Vec<Open<'a>>,
    /// The tokens before the word, without comments and line ends.
    code: Vec<Token<'a>>,
    /// How many of those there were when the parameters of a function last closed.
    parameters_end: Option<usize>,
}

impl<'a> Cursor<'a> {
    pub(super) fn at(text: &'a str, offset: usize) -> Self {
        let is_word_part = pest::unicode::XID_CONTINUE;
        let start = text[..offset].trim_end_matches(is_word_part).len();
        let end = text.len() - text[offset..].trim_start_matches(is_word_part).len();
        let mut cursor = Self {
            word: start..end,
            place: Place::Free,
            open: Vec::new(),
            code: Vec::new(),
            parameters_end: None,
        };
        let (begins_line, in_comment) = cursor.read(&text[..start], 0);
        let is_literal =
            text[..start].ends_with('@') || text[start..end].starts_with(|c: char| c.is_numeric());
        cursor.place = match cursor.open.last() {
            Some(Open::Text(_, contents)) => Place::Text(*contents),
            _ if in_comment || is_literal => Place::Free,
            _ => cursor.place_in_code(begins_line),
        };
        cursor
    }

    /// The token before the word, or nothing.
    pub(super) fn previous(&self) -> &'a str {
        self.back(0).map_or("", |token| token.text)
    }

    /// The call of which the place is an argument, or an item in a list that is one.
    pub(super) fn direct_call(&self) -> Option<&OpenCall<'a>> {
        let is_around = |open: &&Open| matches!(open, Open::List | Open::Text(..));
        match self.open.iter().rev().find(|open| !is_around(open)) {
            Some(Open::Call(call)) => Some(call),
            _ => None,
        }
    }

    /// The innermost call around the place, however deep within an argument that is.
    pub(super) fn enclosing_call(&self) -> Option<&OpenCall<'a>> {
        self.open.iter().rev().find_map(|open| match open {
            Open::Call(call) => Some(call),
            _ => None,
        })
    }

    fn back(&self, steps: usize) -> Option<Token<'a>> {
        self.code.iter().rev().nth(steps).copied()
    }

    fn follows_value(&self) -> bool {
        self.back(0).is_some_and(|token| match token.kind {
            TokenKind::Word => {
                matches!(token.text, "true" | "false") || !KEYWORDS.contains(&token.text)
            }
            kind => !matches!(kind, TokenKind::Open | TokenKind::Symbol),
        })
    }

    fn place_in_code(&self, begins_line: bool) -> Place {
        let follows_value = self.follows_value();
        match (self.previous(), self.open.last()) {
            (".", _) => Place::Field,
            ("|>", _) => Place::Callee,
            ("fn" | "param" | "seed" | "import" | "accept" | "report" | "for", _)
            | (",", Some(Open::Axes))
            | ("(" | "," | "{", Some(Open::Parameters | Open::Map | Open::Block)) => Place::Free,
            ("(" | "[" | ",", Some(Open::Call(_) | Open::Index(_))) => Place::Argument,
            ("", _) => Place::Statement,
            (_, None) if begins_line && follows_value => Place::Statement,
            (_, Some(Open::Block)) if begins_line && follows_value => Place::Free,
            (_, Some(Open::Report | Open::Lines)) if begins_line => Place::Value,
            _ if follows_value => Place::Operator,
            _ => Place::Value,
        }
    }

    /// Takes in code that starts at `base`. Says whether it ends at the start of a line, and
    /// whether in a comment.
    fn read(&mut self, code: &'a str, base: usize) -> (bool, bool) {
        let all = tokens(code);
        let mut begins_line = base == 0;
        for (index, token) in all.iter().enumerate() {
            let next = all.get(index + 1).map_or("", |next| next.text);
            let reaches_end = token.range().end == code.len();
            let token = Token { start: base + token.start, ..*token };
            match token.kind {
                TokenKind::Newline => begins_line = true,
                TokenKind::Comment if reaches_end => return (false, true),
                TokenKind::Comment => {}
                TokenKind::OpenText if reaches_end => return self.read_open_text(token),
                _ => {
                    self.take(token, next, std::mem::take(&mut begins_line));
                    self.code.push(token);
                }
            }
        }
        (begins_line, false)
    }

    fn read_open_text(&mut self, token: Token<'a>) -> (bool, bool) {
        let quotes = if token.text.starts_with("\"\"\"") { "\"\"\"" } else { "\"" };
        self.open.push(Open::Text(quotes, token.start + quotes.len()));
        let insert = token.text.rsplit_once("{{");
        let Some((before, code)) = insert.filter(|(_, code)| !code.contains("}}")) else {
            return (false, false);
        };
        let start = token.start + before.len();
        self.open.push(Open::Insert);
        self.code.push(Token { kind: TokenKind::Open, text: "{{", start });
        self.read(code, start + 2)
    }

    fn take(&mut self, token: Token<'a>, next: &str, begins_line: bool) {
        let is_keyword = opens_statement(token.text, next);
        let follows_brace = self.previous() == "{" && next == "=";
        if begins_line
            && token.kind == TokenKind::Word
            && (next == "=" || is_keyword)
            && !follows_brace
        {
            // A statement starts here, whatever the one before left open.
            let block =
                self.open.iter().rposition(|open| matches!(open, Open::Block | Open::Lines));
            self.open.truncate(block.filter(|_| next == "=").map_or(0, |block| block + 1));
        }
        let (previous, end) = (self.previous(), self.back(0).map_or(0, |token| token.range().end));
        let follows_value = self.follows_value() && !begins_line;
        let opens_lines = self.parameters_end.is_some_and(|end| end + 3 == self.code.len());
        match (token.text, self.open.last_mut()) {
            ("(", _) if previous == "fn" => self.open.push(Open::Parameters),
            ("(", _) if follows_value => self.open_call(),
            ("(", _) => self.open.push(Open::Group),
            ("[", _) if follows_value => self.open.push(Open::Index(end)),
            ("[", _) => self.open.push(Open::List),
            ("{", _) if self.parameters_end == Some(self.code.len()) => self.open.push(Open::Lines),
            ("=", Some(open @ Open::Map)) if opens_lines => *open = Open::Lines,
            ("{", Some(open @ Open::Axes)) if previous != "in" => *open = Open::Block,
            ("{", Some(open @ Open::Title)) => *open = Open::Report,
            ("{", _) => self.open.push(Open::Map),
            (")" | "]" | "}", _) => self.close(token.text),
            (":", Some(Open::Call(call))) => call.current = Some(previous),
            (",", Some(Open::Call(call))) => {
                call.first_end.get_or_insert(end);
                match call.current.take() {
                    Some(name) => call.named.push(name),
                    None => call.unnamed += 1,
                }
            }
            ("if", _) => self.open.push(Open::Condition),
            ("then", Some(open @ Open::Condition)) => *open = Open::Branch,
            ("else", Some(Open::Branch)) => drop(self.open.pop()),
            ("for", Some(Open::Axes)) if previous != "in" => {}
            ("for" | "simulate", _) => self.open.push(Open::Axes),
            ("report", None) if begins_line && next != "=" => self.open.push(Open::Title),
            _ => {}
        }
    }

    fn open_call(&mut self) {
        let before = self.back(1).map_or("", |token| token.text);
        let first_end = self.back(2).filter(|_| before == "|>").map(|input| input.range().end);
        self.open.push(if before == "fn" {
            Open::Parameters
        } else {
            let unnamed = usize::from(first_end.is_some());
            Open::Call(OpenCall {
                callee: self.previous(),
                first_end,
                unnamed,
                ..OpenCall::default()
            })
        });
    }

    /// A stray `)` or `]` closes nothing outside its braces.
    fn close(&mut self, bracket: &str) {
        let stops =
            |open: &Open| open.closer().starts_with(bracket) || open.closer().starts_with('}');
        if let Some(place) = self.open.iter().rposition(stops)
            && self.open[place].closer().starts_with(bracket)
        {
            if matches!(self.open[place], Open::Parameters) {
                self.parameters_end = Some(self.code.len() + 1);
            }
            self.open.truncate(place);
        }
    }
}
