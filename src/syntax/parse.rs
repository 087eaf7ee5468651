//! Parses the text of a script into statements, with the parser that pest makes from the grammar.
//!
//! pest stops at the first error. So if the whole script does not parse, this file guesses where
//! each statement starts, and parses them one by one. All syntax errors are thus reported at once,
//! and the checks of names and types (the *checker*) can still work on the sound statements.
//! Throughout, `source` is the index of the file among the main script and its imports. It goes
//! into every `Span`, the place in a script that a message points at.

use std::ops::Range;

use pest::Parser;

use super::tree_builder::SyntaxTreeBuilder;
use super::{
    Expr, Identifier, KEYWORDS, Statement, Token, TokenKind, errors, opens_statement, tokens,
};
use crate::diagnostic::{Diagnostic, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/pipe.pest"]
struct Grammar;

/// Parses a script, and returns its statements and its syntax errors. A statement with an error
/// becomes `Statement::Broken` if it seems to define a name, and is otherwise left out.
pub(crate) fn parse(text: &str, source: usize) -> (Vec<Statement>, Vec<Diagnostic>) {
    if let Ok(statements) = parse_range(text, 0..text.len(), source) {
        return (statements, Vec::new());
    }
    let (mut statements, mut problems) = (Vec::new(), Vec::new());
    let tokens = tokens(text);
    let starts = statement_starts(&tokens);
    for (number, &first) in starts.iter().enumerate() {
        let end = starts.get(number + 1).map_or(text.len(), |&next| tokens[next].start);
        match parse_range(text, tokens[first].start..end, source) {
            Ok(parsed) => statements.extend(parsed),
            Err(problem) => {
                problems.push(*problem);
                let statement_tokens =
                    &tokens[first..starts.get(number + 1).copied().unwrap_or(tokens.len())];
                statements.extend(defined_name(statement_tokens, source).map(Statement::Broken));
            }
        }
    }
    (statements, problems)
}

/// Parses one expression, such as the default of a built-in function's parameter, or a value given
/// on the command line with `--set`. Any error gives `None`.
pub(crate) fn parse_value(text: &str, source: usize) -> Option<Expr> {
    let pair = Grammar::parse(Rule::lone_value, text).ok()?.next()?;
    SyntaxTreeBuilder::new(source, 0).expression(pair).ok()
}

/// Parses the statements in a range of bytes of `text`, or gives the first error in them.
fn parse_range(
    text: &str,
    range: Range<usize>,
    source: usize,
) -> Result<Vec<Statement>, Box<Diagnostic>> {
    let part = &text[range.clone()];
    let pairs = Grammar::parse(Rule::script, part)
        .map_err(|error| errors::explain(&error, part, source, range.start))?;
    let builder = SyntaxTreeBuilder::new(source, range.start);
    pairs
        .filter(|pair| !matches!(pair.as_rule(), Rule::line_end | Rule::EOI))
        .map(|pair| builder.statement(pair))
        .collect()
}

/// The indices of the tokens at which a top-level statement seems to start: a word at the start of
/// a line, outside all braces, that is a statement's keyword or is followed by `=`.
fn statement_starts(tokens: &[Token]) -> Vec<usize> {
    let mut starts = Vec::new();
    // The brackets that are open, and how many of them are braces.
    let mut open: Vec<&str> = Vec::new();
    let mut braces = 0;
    for (index, token) in tokens.iter().enumerate() {
        let begins_line = index > 0 && tokens[index - 1].kind == TokenKind::Newline;
        if index == 0 || (begins_line && braces == 0 && token.kind == TokenKind::Word) {
            let next = tokens.get(index + 1);
            // `<` is the start of R's `<-`, a likely slip for `=`.
            let is_definition = next.is_some_and(|next| next.text == "=" || next.text == "<");
            let is_statement = next.is_some_and(|next| opens_statement(token.text, next.text));
            // Within an open bracket, an indented `name =` is more likely a mistyped argument.
            let at_margin = index == 0 || tokens[index - 1].range().end == token.start;
            if index == 0 || ((is_definition || is_statement) && (at_margin || open.is_empty())) {
                starts.push(index);
                open.clear();
            }
        }
        // Brackets may be unbalanced. A `}` closes all that were opened since its `{`, while a `)`
        // or a `]` never closes a brace.
        match token.kind {
            TokenKind::Open => {
                braces += usize::from(token.text == "{");
                open.push(token.text);
            }
            TokenKind::Close if token.text == "}" && braces > 0 => {
                while open.pop().is_some_and(|bracket| bracket != "{") {}
                braces -= 1;
            }
            TokenKind::Close if open.last() != Some(&"{") => drop(open.pop()),
            _ => {}
        }
    }
    starts
}

/// The name that a statement with a syntax error seems to define. The checker then does not report
/// each use of that name as a further mistake. The name is the first word, after any keyword
/// `param` or `fn`.
fn defined_name(tokens: &[Token], source: usize) -> Option<Identifier> {
    let token = tokens.iter().find(|token| !matches!(token.text, "param" | "fn"))?;
    (token.kind == TokenKind::Word && !KEYWORDS.contains(&token.text))
        .then(|| Identifier { text: token.text.to_owned(), span: Span::new(source, token.range()) })
}
