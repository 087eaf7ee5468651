//! The syntax of `.pipe` scripts: the parser, the syntax tree and the formatter.
//!
//! `parse` runs the grammar in `grammar/pipe.pest`, `tree_builder` turns its output into the types
//! of `tree`, and `errors` turns its failures into messages. `tokens` is a separate tokeniser that
//! accepts any text, for the formatter and for scripts that do not parse. The tree goes on to the
//! checker, which resolves names and checks types: nothing here knows which built-in functions
//! exist, or what a name refers to.

mod errors;
mod format;
mod parse;
mod tokens;
mod tree;
mod tree_builder;

pub(crate) use format::format;
pub(crate) use parse::{parse, parse_value};
pub(crate) use tokens::{Token, TokenKind, tokens};
pub(crate) use tree::{
    Argument, Binding, BlockExpr, Expr, ExprKind, Function, Identifier, Statement, TextPiece,
};

/// The words that have a meaning in the language. The order matters, since [`STATEMENT_WORDS`] is
/// the first seven, and [`RESERVED_WORDS`] is all from `for` on.
pub(crate) const KEYWORDS: [&str; 20] = [
    "seed", "import", "accept", "param", "fn", "expect", "report", "within", "where", "for",
    "simulate", "in", "if", "then", "else", "and", "or", "not", "true", "false",
];

/// The keywords that start a statement.
pub(crate) const STATEMENT_WORDS: &[&str] = KEYWORDS.split_at(7).0;

/// The keywords that can never be names, for the hints in `errors`. The others are keywords only in
/// their place: at the start of a statement, or as in `expect a == b within 0.01` and
/// `for d in list where d > 0`.
const RESERVED_WORDS: &[&str] = KEYWORDS.split_at(9).1;

/// True if `word`, followed by the token `next`, may start a statement. That excludes a keyword
/// that is used as a key, as in `seed: 1`, and the start of an anonymous function, `fn(x)`.
pub(crate) fn opens_statement(word: &str, next: &str) -> bool {
    STATEMENT_WORDS.contains(&word) && next != ":" && (word, next) != ("fn", "(")
}
