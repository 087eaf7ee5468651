//! From the text of a script to a tree with spans, and the formatter. Nothing here knows any step.

mod errors;
mod format;
mod parse;
mod tokens;
mod tree;
mod tree_builder;

pub(crate) use format::format;
pub(crate) use parse::{parse, parse_value};
pub(crate) use tokens::{Token, TokenKind, tokens};
pub(crate) use tree::{Argument, Binding, Block, Expr, ExprKind, Function, Name, Piece, Statement};

/// The words that start a statement, or mean something within one.
pub(crate) const KEYWORDS: [&str; 20] = [
    "seed", "import", "accept", "param", "fn", "expect", "report", "within", "where", "for",
    "simulate", "in", "if", "then", "else", "and", "or", "not", "true", "false",
];

/// Those that start a statement.
pub(crate) const STATEMENT_WORDS: &[&str] = KEYWORDS.split_at(7).0;

/// Whether a word before `next` may start a statement, and is no key or function written in place.
pub(crate) fn opens_statement(word: &str, next: &str) -> bool {
    STATEMENT_WORDS.contains(&word) && next != ":" && (word, next) != ("fn", "(")
}
