//! Turns a failure of the parser into an error message that a script's author can act on.
//!
//! The parser, which pest generates from `grammar/pipe.pest`, reports only a position and the
//! grammar's rules that could have matched there. This file looks at the tokens around the position
//! to name the likely mistake: an unclosed text or bracket, or else "expected …, found …", with a
//! hint if the script follows the habits of another language. An *insert* is a `{{ expression }}`
//! within a quoted text.
//!
//! A `Diagnostic` is a message with a `Span`, the range of bytes in a script that it points at.

use std::ops::Range;

use pest::error::{Error, ErrorVariant, InputLocation};

use super::parse::Rule;
use super::{RESERVED_WORDS, STATEMENT_WORDS, Token, TokenKind, tokens};
use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::suggest::listing;

/// The most characters of an unexpected token that a message quotes.
const MAX_QUOTED_CHARS: usize = 30;

/// Explains why `text` does not parse. `text` starts `offset` bytes into a script file, and
/// `source` is the index of that file among the main script and its imports.
pub(super) fn explain(error: &Error<Rule>, text: &str, source: usize, offset: usize) -> Diagnostic {
    let span = |range: Range<usize>| Span::new(source, offset + range.start..offset + range.end);
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let ErrorVariant::ParsingError { positives: expected, .. } = &error.variant else {
        // pest's only other kind of error is that it ran out of stack.
        return too_deep(span(at..at));
    };
    // `found` is the token at the error, and `before` is the code that precedes it.
    let all_tokens = tokens(text);
    let index =
        all_tokens.iter().position(|token| token.range().end > at).unwrap_or(all_tokens.len());
    let before: Vec<&Token> = all_tokens[..index]
        .iter()
        .filter(|token| !matches!(token.kind, TokenKind::Comment | TokenKind::Newline))
        .collect();
    let found = all_tokens.get(index);

    // A mistake within a quoted text. An `OpenText` is one that lacks its closing quote.
    let left_open = before.last().copied().filter(|token| token.kind == TokenKind::OpenText);
    if let Some(token) = left_open
        .or(found)
        .filter(|token| matches!(token.kind, TokenKind::Text | TokenKind::OpenText))
    {
        let read = text.get(token.start..at).unwrap_or_default();
        let open_insert = read.rfind("{{").filter(|&start| !read[start..].contains("}}"));
        if let Some(start) = open_insert.map(|start| token.start + start) {
            return Diagnostic::error(
                span(start..at),
                "this `{{` does not hold a whole expression closed by `}}`",
            )
            .hint("`{{ }}` inserts a value; for two braces in math, write `{ {`");
        }
        if token.kind == TokenKind::OpenText {
            let hint = if token.text.contains(['”', '“']) {
                "a curly quote does not close it; write a straight one"
            } else {
                "close it with the same quotes; text of several lines goes between \"\"\" and \"\"\""
            };
            return Diagnostic::error(
                span(token.start..token.start + 1),
                "this text is never closed",
            )
            .hint(hint);
        }
    }

    // A bracket that is still open at the end.
    let unclosed = unclosed_bracket(&before);
    let at_end = all_tokens[index..]
        .iter()
        .all(|token| matches!(token.kind, TokenKind::Comment | TokenKind::Newline));
    if let Some(open) = unclosed.filter(|_| at_end) {
        return Diagnostic::error(
            span(open.range()),
            format!("this `{}` is never closed", open.text),
        );
    }

    // Any other mistake is an unexpected token.
    let (place, found_words) = match found {
        Some(token) if !at_end && token.kind != TokenKind::Newline => {
            let shown: String =
                token.text.chars().take_while(|&c| c != '\n').take(MAX_QUOTED_CHARS).collect();
            (
                token.range(),
                format!(
                    "`{}`",
                    shown.escape_debug().to_string().replace("\\\"", "\"").replace("\\'", "'")
                ),
            )
        }
        _ => {
            let end = before.last().map_or(0, |token| token.range().end);
            (end..end, "the end of the line".to_owned())
        }
    };
    let previous = before.last().map_or("", |token| token.text);
    let wanted = describe_expected(expected, unclosed.map(|open| open.text), before.is_empty());
    let mut diagnostic =
        Diagnostic::error(span(place.clone()), format!("expected {wanted}, found {found_words}"));
    // Point also at an open `(` or `[`, if the error is at a closing bracket or on a later line.
    if let (Some(open), Some(token)) = (unclosed, found)
        && (token.kind == TokenKind::Close || text[open.start..token.start].contains('\n'))
        && open.text != "{"
    {
        diagnostic = diagnostic.related(span(open.range()), "opened here");
    }
    let word = found.map_or("", |token| token.text);
    if matches!(word, "=" | "{") && ends_with_parameters(&before) {
        return diagnostic.hint(
            "a function is written in place only as an argument; name one with `fn name(x) = …`",
        );
    }
    diagnostic.maybe_hint(hint_for_habit(
        &text[place.start..],
        word,
        previous,
        expected,
        unclosed.map(|open| open.text),
    ))
}

/// The error for an expression that is nested beyond the limit.
pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this expression is nested more than {} deep", limits::NESTING))
        .hint("give some of its parts names of their own")
}

/// Whether the tokens end with `fn(…)`.
fn ends_with_parameters(before: &[&Token]) -> bool {
    let open = before.iter().rposition(|token| token.text == "(").unwrap_or(0);
    open > 0 && before[open - 1].text == "fn" && before.last().is_some_and(|last| last.text == ")")
}

/// The innermost bracket that these tokens open and do not close.
fn unclosed_bracket<'a>(before: &[&'a Token<'a>]) -> Option<&'a Token<'a>> {
    let mut open = Vec::new();
    for &token in before {
        match token.kind {
            TokenKind::Open => open.push(token),
            TokenKind::Close => drop(open.pop()),
            _ => {}
        }
    }
    open.pop()
}

/// Puts the grammar's `expected` rules into words, to follow "expected". `within` is the innermost
/// open bracket, and `at_start` is true if no code comes before the error. The result is "a value"
/// if one may start there, or else lists the punctuation and keywords that may come.
fn describe_expected(expected: &[Rule], within: Option<&str>, at_start: bool) -> String {
    let has = |rule| expected.contains(&rule);
    if at_start {
        return "a statement such as `name = value`".to_owned();
    }
    // An `operation` is a run of operands and operators, and a `prefix` is `-` or `not`.
    if [Rule::expression, Rule::operation, Rule::argument, Rule::prefix].into_iter().any(has) {
        return "a value".to_owned();
    }
    let mut wanted: Vec<&str> = [
        (Rule::equals, "`=`"),
        (Rule::colon, "`:`"),
        (Rule::comma, "`,`"),
        (Rule::open, "`(`"),
        (Rule::word_then, "`then`"),
        (Rule::word_else, "`else`"),
        (Rule::word_in, "`in`"),
        (Rule::word_for, "`for`"),
        (Rule::open_block, "`{`"),
        (Rule::line_end, "the end of the line"),
    ]
    .into_iter()
    .filter_map(|(rule, words)| has(rule).then_some(words))
    .collect();
    // Where a comma may come, the open bracket may also close, except between the loop variables
    // before a block's `{`. Where both `)` and a parameter may come, the fallback asks for a name.
    if has(Rule::comma) && !has(Rule::open_block) {
        wanted.extend(within.map(|open| match open {
            "(" => "`)`",
            "[" => "`]`",
            _ => "`}`",
        }));
    } else if has(Rule::close) && !has(Rule::parameter) {
        wanted.push("`)`");
    }
    if !wanted.is_empty() {
        return listing(wanted, "or");
    }
    // A `binding` defines a variable, an `entry` and its `key` belong to a map `{key: value}`, and
    // an `axis` is a loop variable with its values, `name in list`.
    let fallback = if has(Rule::binding) {
        "`name = value`"
    } else if has(Rule::entry) {
        "`name: value`"
    } else if [Rule::name, Rule::key, Rule::axis, Rule::parameter].into_iter().any(has) {
        "a name"
    } else {
        "a statement such as `name = value`"
    };
    fallback.to_owned()
}

/// A hint on how to write what a habit from another language, or a word processor, put at an error.
///
/// `ahead` is the script from the error on, `word` is the token there, and `previous` is the token
/// before it. `expected` has the rules that could have matched, of which `infix` is any binary
/// operator. `within` is the innermost open bracket.
fn hint_for_habit(
    ahead: &str,
    word: &str,
    previous: &str,
    expected: &[Rule],
    within: Option<&str>,
) -> Option<String> {
    let starts = |options: &[&str]| options.iter().any(|option| ahead.starts_with(option));
    let hint = match () {
        () if starts(&["“", "”", "„", "‘", "’", "«"]) => {
            "this is a curly quote; write text between straight quotes, \"like this\""
        }
        () if starts(&["\u{200B}", "\u{200E}", "\u{2060}", "\u{FEFF}", "\u{AD}"]) => {
            "this is an invisible character; delete it"
        }
        () if starts(&["'"]) => "write text between double quotes, \"like this\"",
        () if starts(&["−", "–", "—"]) => "this is a typographic dash; write a plain `-`",
        () if starts(&["<-", ":="]) => "bind a name with `=`",
        () if starts(&["%>%"]) => "the pipe is written `|>`",
        () if starts(&["&"]) => "write `and`",
        () if starts(&["|"]) && word != "|>" => "write `or`, or `|>` for the pipe",
        () if word == "!" || word == "~" => "write `not`, or `!=` to compare",
        () if word == ";" => "put each statement on a line of its own, without `;`",
        () if starts(&["//", "/*", "%"]) || (word == "/" && previous == "/") => {
            "a comment starts with `#`"
        }
        () if word == "*" && previous == "*" => "a power is written `^`",
        () if previous == "return" => "the last line of a function is its value, without `return`",
        () if word == "$" => "a field is written `.name`",
        () if word == "=" && matches!(within, Some("(" | "[")) => {
            "name an argument with a colon, as in `count: 2`"
        }
        () if word == "=" && expected.contains(&Rule::infix) => "compare with `==`",
        () if word == ":" && expected.contains(&Rule::infix) => "a range is written `1..5`",
        () if word.starts_with(|c: char| c.is_ascii_digit()) && word.contains(['Q', 'q']) => {
            "a date starts with `@`"
        }
        () if RESERVED_WORDS.contains(&word)
            && ahead[word.len()..].trim_start().starts_with('=') =>
        {
            return Some(format!("`{word}` is a word of the language, and cannot be a name"));
        }
        () if expected.contains(&Rule::word_else) => {
            "an `if` gives a value either way, so it needs an `else`"
        }
        // The parser wants `=`, so it took `previous` for the name of a new variable. That word may
        // instead be the keyword of a malformed statement, or a misspelt one.
        () if expected.contains(&Rule::equals) => match previous {
            "seed" => "write a whole number, as in `seed 2024`",
            "import" => "write the file's name in quotes, as in `import \"common.pipe\"`",
            "accept" => "write the warning's name in quotes, as in `accept \"edge_break\"`",
            "report" => "a report has a title, as in `report \"Title\" { … }`",
            _ if word == "(" || word == "|>" => "every result needs a name, as in `result = …`",
            _ => {
                return crate::suggest::nearest(previous, STATEMENT_WORDS.iter().copied())
                    .map(|keyword| format!("did you mean `{keyword}`?"));
            }
        },
        () => return None,
    };
    Some(hint.to_owned())
}
