//! Works out the context of the editor's cursor in a script: which brackets and constructs are open
//! there, and what kind of thing may be written next.
//!
//! The language server's completion, hover text and signature help start from this. It reads only
//! the tokens before the cursor, so it works while the script does not parse.
//!
//! The syntax that matters here is as follows.
//!
//! - A statement is `name = value`, or starts with a keyword: `fn`, `param`, `seed`, `import`,
//!   `accept`, `expect` or `report`.
//! - `x |> f(a)` pipes x in as the first argument of f, and `name: value` is a named argument.
//! - `[1, 2]` is a list, `x[1]` an index, and `{key: value}` a map.
//! - A function is `fn name(x) = value`, or has a body of several lines in braces. Without a name,
//!   `fn(x) …` is a value.
//! - The loops `for` and `simulate` list their *axes* (loop variables), as in `for k in 1..3`,
//!   before a *block* of `name = value` lines in braces.
//! - `report "Title" { … }` lists the values to show, one on each line.
//! - A *text* is a string literal, and an *insert* is code between `{{` and `}}` within a text.

use std::ops::Range;

use crate::syntax::{KEYWORDS, Token, TokenKind, opens_statement, tokens};

/// A call whose closing parenthesis is not yet written.
#[derive(Default)]
pub(super) struct OpenCall<'a> {
    /// The name of the function that is called.
    pub(super) callee: &'a str,
    /// The byte offset at which the first argument ends, once it is finished. For an argument that
    /// is piped in, this is before the `|>`.
    pub(super) first_end: Option<usize>,
    /// The number of finished arguments without a name, including one that was piped in.
    pub(super) unnamed: usize,
    /// The names of the finished arguments.
    pub(super) named: Vec<&'a str>,
    /// The name of the argument being written.
    pub(super) current: Option<&'a str>,
}

/// A bracket or a construct that has been opened and not yet closed.
pub(super) enum OpenConstruct<'a> {
    Call(OpenCall<'a>),
    /// The parameters of a `fn`.
    Parameters,
    /// Parentheses around an expression.
    Group,
    List,
    /// The square brackets of an index, with the byte offset at which the indexed value ends.
    Index(usize),
    Map,
    /// A `for` or `simulate` that waits for its `{`.
    Axes,
    /// The body of a `for` or a `simulate`.
    Block,
    /// The body of a function that is written as several lines in braces.
    FunctionBody,
    /// A `report` that waits for its `{`.
    Title,
    /// The body of a `report`.
    Report,
    /// An `if` that waits for its `then`.
    Condition,
    /// A `then` that waits for its `else`.
    Branch,
    /// A string literal, with its quotes and the byte offset at which its contents start.
    Text(&'static str, usize),
    /// The code after `{{` in a string literal.
    Insert,
}

impl OpenConstruct<'_> {
    /// The shortest code that completes the construct, so that the script parses.
    pub(super) fn closer(&self) -> &'static str {
        match self {
            Self::Call(_) | Self::Group => ")",
            Self::Parameters => ") = 0",
            Self::List | Self::Index(_) => "]",
            Self::Map | Self::Block | Self::FunctionBody | Self::Report => "}",
            Self::Axes | Self::Title => " {}",
            Self::Condition => " then 0 else 0",
            Self::Branch => " else 0",
            Self::Text(quotes, _) => quotes,
            Self::Insert => "}}",
        }
    }
}

/// The kind of thing that may be written at the cursor.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum CursorPlace {
    /// Nothing can be suggested: the cursor is in a comment, a number, a date, or a name that is
    /// being defined.
    Free,
    /// The start of a statement.
    Statement,
    /// The inside of a string literal, whose contents start at this byte offset.
    Text(usize),
    /// The name of a field, after a dot.
    Field,
    /// The name of a function, after `|>`.
    Callee,
    /// The start of an argument or an index.
    Argument,
    /// The start of any other value.
    Value,
    /// An operator or a keyword that follows a value.
    Operator,
}

/// Where a stretch of code ends.
#[derive(Default)]
struct CodeEnd {
    /// Whether no token stands before the end on its line.
    begins_line: bool,
    in_comment: bool,
}

/// The context of a position in a script.
pub(super) struct EditorCursor<'a> {
    /// The byte range of the word around the cursor, which may be empty.
    pub(super) word: Range<usize>,
    pub(super) place: CursorPlace,
    /// The constructs that are open at the cursor, outermost first.
    pub(super) open: Vec<OpenConstruct<'a>>,
    /// The tokens before the word, without comments and line ends.
    code: Vec<Token<'a>>,
    /// The number of tokens in `code` just after the last `)` that closed a function's parameters.
    parameters_end: Option<usize>,
}

impl<'a> EditorCursor<'a> {
    /// The context at a byte offset of a script's text.
    pub(super) fn at(text: &'a str, offset: usize) -> Self {
        let is_word_part = pest::unicode::XID_CONTINUE;
        let start = text[..offset].trim_end_matches(is_word_part).len();
        let end = text.len() - text[offset..].trim_start_matches(is_word_part).len();
        let mut cursor = Self {
            word: start..end,
            place: CursorPlace::Free,
            open: Vec::new(),
            code: Vec::new(),
            parameters_end: None,
        };
        let CodeEnd { begins_line, in_comment } = cursor.read(&text[..start], 0);
        // A date literal starts with `@`.
        let is_literal =
            text[..start].ends_with('@') || text[start..end].starts_with(|c: char| c.is_numeric());
        cursor.place = match cursor.open.last() {
            Some(OpenConstruct::Text(_, contents)) => CursorPlace::Text(*contents),
            _ if in_comment || is_literal => CursorPlace::Free,
            _ => cursor.place_in_code(begins_line),
        };
        cursor
    }

    /// The text of the token before the word, which is empty if there is none.
    pub(super) fn previous(&self) -> &'a str {
        self.token_back(0).map_or("", |token| token.text)
    }

    /// The call in which the cursor is directly at an argument, or within a list or a string that
    /// is one.
    pub(super) fn direct_call(&self) -> Option<&OpenCall<'a>> {
        let is_within_argument =
            |open: &&OpenConstruct| matches!(open, OpenConstruct::List | OpenConstruct::Text(..));
        match self.open.iter().rev().find(|open| !is_within_argument(open)) {
            Some(OpenConstruct::Call(call)) => Some(call),
            _ => None,
        }
    }

    /// The innermost call around the cursor, however deep within an argument the cursor is.
    pub(super) fn enclosing_call(&self) -> Option<&OpenCall<'a>> {
        self.open.iter().rev().find_map(|open| match open {
            OpenConstruct::Call(call) => Some(call),
            _ => None,
        })
    }

    /// The token that lies `steps` tokens before the last one read.
    fn token_back(&self, steps: usize) -> Option<Token<'a>> {
        self.code.iter().rev().nth(steps).copied()
    }

    /// Whether the last token read can be the end of a value. A keyword, an opening bracket
    /// (`Open`) and an operator or other punctuation (`Symbol`) cannot.
    fn follows_value(&self) -> bool {
        self.token_back(0).is_some_and(|token| match token.kind {
            TokenKind::Word => {
                matches!(token.text, "true" | "false") || !KEYWORDS.contains(&token.text)
            }
            kind => !matches!(kind, TokenKind::Open | TokenKind::Symbol),
        })
    }

    /// What may be written at the cursor, given that it is outside strings and comments.
    fn place_in_code(&self, begins_line: bool) -> CursorPlace {
        let follows_value = self.follows_value();
        match (self.previous(), self.open.last()) {
            (".", _) => CursorPlace::Field,
            ("|>", _) => CursorPlace::Callee,
            // What follows these is a new name, a map's key, or something else that cannot be
            // suggested, such as a seed or a title.
            ("fn" | "param" | "seed" | "import" | "accept" | "report" | "for", _)
            | (",", Some(OpenConstruct::Axes))
            | (
                "(" | "," | "{",
                Some(OpenConstruct::Parameters | OpenConstruct::Map | OpenConstruct::Block),
            ) => CursorPlace::Free,
            ("(" | "[" | ",", Some(OpenConstruct::Call(_) | OpenConstruct::Index(_))) => {
                CursorPlace::Argument
            }
            ("", _) => CursorPlace::Statement,
            (_, None) if begins_line && follows_value => CursorPlace::Statement,
            // A new line of a block starts with the name that it defines.
            (_, Some(OpenConstruct::Block)) if begins_line && follows_value => CursorPlace::Free,
            (_, Some(OpenConstruct::Report | OpenConstruct::FunctionBody)) if begins_line => {
                CursorPlace::Value
            }
            _ if follows_value => CursorPlace::Operator,
            _ => CursorPlace::Value,
        }
    }

    /// Reads code that starts at the byte offset `base` of the script, and updates what is open.
    fn read(&mut self, code: &'a str, base: usize) -> CodeEnd {
        let code_tokens = tokens(code);
        let mut begins_line = base == 0;
        for (index, token) in code_tokens.iter().enumerate() {
            let next = code_tokens.get(index + 1).map_or("", |next| next.text);
            let reaches_end = token.range().end == code.len();
            let token = Token { start: base + token.start, ..*token };
            match token.kind {
                TokenKind::Newline => begins_line = true,
                TokenKind::Comment if reaches_end => {
                    return CodeEnd { begins_line: false, in_comment: true };
                }
                TokenKind::Comment => {}
                // `OpenText` is a string literal that lacks its closing quote.
                TokenKind::OpenText if reaches_end => return self.read_open_text(token),
                _ => {
                    self.take_token(token, next, std::mem::take(&mut begins_line));
                    self.code.push(token);
                }
            }
        }
        CodeEnd { begins_line, in_comment: false }
    }

    /// Reads a string literal that is still open at the cursor, and the code of an unfinished
    /// insert in it.
    fn read_open_text(&mut self, token: Token<'a>) -> CodeEnd {
        let quotes = if token.text.starts_with("\"\"\"") { "\"\"\"" } else { "\"" };
        self.open.push(OpenConstruct::Text(quotes, token.start + quotes.len()));
        let insert = token.text.rsplit_once("{{");
        let Some((before, code)) = insert.filter(|(_, code)| !code.contains("}}")) else {
            return CodeEnd::default();
        };
        let start = token.start + before.len();
        self.open.push(OpenConstruct::Insert);
        self.code.push(Token { kind: TokenKind::Open, text: "{{", start });
        self.read(code, start + 2)
    }

    /// Opens or closes whatever this token does. `next` is the text of the token after it, and
    /// `begins_line` says whether the token is the first on its line.
    fn take_token(&mut self, token: Token<'a>, next: &str, begins_line: bool) {
        let is_keyword = opens_statement(token.text, next);
        // The first `name =` after a brace closes nothing, as that brace may yet turn out to open a
        // function's body.
        let follows_brace = self.previous() == "{" && next == "=";
        if begins_line
            && token.kind == TokenKind::Word
            && (next == "=" || is_keyword)
            && !follows_brace
        {
            // A statement starts here, so whatever the one before left open is closed. `name =`
            // stays within the innermost block or function body; a keyword closes everything.
            let block = self.open.iter().rposition(|open| {
                matches!(open, OpenConstruct::Block | OpenConstruct::FunctionBody)
            });
            self.open.truncate(block.filter(|_| next == "=").map_or(0, |block| block + 1));
        }
        let (previous, end) =
            (self.previous(), self.token_back(0).map_or(0, |token| token.range().end));
        let follows_value = self.follows_value() && !begins_line;
        // After a function's parameters, the three tokens `= { name` look like the start of a map,
        // until a second `=` shows them to start a body of several lines.
        let opens_lines = self.parameters_end.is_some_and(|end| end + 3 == self.code.len());
        match (token.text, self.open.last_mut()) {
            ("(", _) if previous == "fn" => self.open.push(OpenConstruct::Parameters),
            ("(", _) if follows_value => self.open_call(),
            ("(", _) => self.open.push(OpenConstruct::Group),
            ("[", _) if follows_value => self.open.push(OpenConstruct::Index(end)),
            ("[", _) => self.open.push(OpenConstruct::List),
            ("{", _) if self.parameters_end == Some(self.code.len()) => {
                self.open.push(OpenConstruct::FunctionBody)
            }
            ("=", Some(open @ OpenConstruct::Map)) if opens_lines => {
                *open = OpenConstruct::FunctionBody
            }
            // A brace ends the head of a loop, except directly after `in`, where it opens a map.
            ("{", Some(open @ OpenConstruct::Axes)) if previous != "in" => {
                *open = OpenConstruct::Block
            }
            ("{", Some(open @ OpenConstruct::Title)) => *open = OpenConstruct::Report,
            ("{", _) => self.open.push(OpenConstruct::Map),
            (")" | "]" | "}", _) => self.close(token.text),
            (":", Some(OpenConstruct::Call(call))) => call.current = Some(previous),
            (",", Some(OpenConstruct::Call(call))) => {
                call.first_end.get_or_insert(end);
                match call.current.take() {
                    Some(name) => call.named.push(name),
                    None => call.unnamed += 1,
                }
            }
            ("if", _) => self.open.push(OpenConstruct::Condition),
            ("then", Some(open @ OpenConstruct::Condition)) => *open = OpenConstruct::Branch,
            ("else", Some(OpenConstruct::Branch)) => drop(self.open.pop()),
            // A `for` within the head of a loop continues that head, unless it follows `in` and so
            // starts a loop of its own.
            ("for", Some(OpenConstruct::Axes)) if previous != "in" => {}
            ("for" | "simulate", _) => self.open.push(OpenConstruct::Axes),
            ("report", None) if begins_line && next != "=" => self.open.push(OpenConstruct::Title),
            _ => {}
        }
    }

    /// Opens the parentheses after a name: those of a call, or the parameters of `fn name`.
    fn open_call(&mut self) {
        let before = self.token_back(1).map_or("", |token| token.text);
        let first_end =
            self.token_back(2).filter(|_| before == "|>").map(|input| input.range().end);
        self.open.push(if before == "fn" {
            OpenConstruct::Parameters
        } else {
            let unnamed = usize::from(first_end.is_some());
            OpenConstruct::Call(OpenCall {
                callee: self.previous(),
                first_end,
                unnamed,
                ..OpenCall::default()
            })
        });
    }

    /// Closes the innermost construct that `bracket` ends, and all within it. A stray `)` or `]`
    /// closes nothing outside the braces that it stands in.
    fn close(&mut self, bracket: &str) {
        let stops = |open: &OpenConstruct| {
            open.closer().starts_with(bracket) || open.closer().starts_with('}')
        };
        if let Some(place) = self.open.iter().rposition(stops)
            && self.open[place].closer().starts_with(bracket)
        {
            if matches!(self.open[place], OpenConstruct::Parameters) {
                self.parameters_end = Some(self.code.len() + 1);
            }
            self.open.truncate(place);
        }
    }
}
