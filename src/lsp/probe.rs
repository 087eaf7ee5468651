//! Asks the checker about a place in an unfinished statement: writes a made-up name there, mends
//! the statement until it parses, and reads what the checker learnt about that name.

use std::ops::Range;

use super::cursor::{Cursor, Open};
use super::workspace::{Document, Workspace};
use crate::check::{Analysis, Ty};
use crate::diagnostic::Span;

const PROBE: &str = "_at_the_cursor_";

/// The names that may stand in place of `word`, with the analysis that found them.
pub(super) fn names(
    workspace: &Workspace,
    document: &Document,
    word: Range<usize>,
) -> (Vec<String>, Analysis) {
    let scope = |analysis: &Analysis, at: usize| {
        let mut scopes = analysis.index.in_scope.iter();
        scopes.find(|(span, _)| covers(span, at)).map(|(_, names)| names.clone())
    };
    for text in mended(&document.text, word.clone(), PROBE) {
        let analysis = workspace.analyse(document, &text);
        if let Some(names) = scope(&analysis, word.start) {
            return (names, analysis);
        }
    }
    // The statement has some other mistake, which leaves the top-level names.
    let analysis = workspace.analyse(document, &format!("expect {PROBE}\n{}", document.text));
    (scope(&analysis, "expect ".len()).unwrap_or_default(), analysis)
}

/// The type of the value that ends where `replaced` starts.
pub(super) fn type_before(
    workspace: &Workspace,
    document: &Document,
    replaced: Range<usize>,
) -> Option<Ty> {
    let at = replaced.start + 1;
    mended(&document.text, replaced, &format!(".{PROBE}")).into_iter().find_map(|text| {
        let fields = workspace.analyse(document, &text).index.fields;
        fields.into_iter().find(|(span, _)| covers(span, at)).map(|(_, ty)| ty)
    })
}

/// Whether a byte of the main script lies in the span.
pub(super) fn covers(span: &Span, at: usize) -> bool {
    span.source == 0 && span.range().contains(&at)
}

/// The script with `probe` written in: as it is, then without the rest of that line, then without
/// the rest of that statement. What is left out is replaced by whatever closes it, and by a value too
/// in case the line is a local name of a function that has none yet.
fn mended(text: &str, replaced: Range<usize>, probe: &str) -> [String; 5] {
    let (head, rest) = (&text[..replaced.start], &text[replaced.end..]);
    let open = Cursor::at(head, head.len()).open;
    let closers = |from: usize| open[from..].iter().rev().map(Open::closer).collect::<String>();
    let has_lines = |open: &Open| {
        matches!(open, Open::Block | Open::Lines | Open::Report | Open::Text("\"\"\"", _))
    };
    let on_line = open.iter().rposition(has_lines).map_or(0, |block| block + 1);
    let mut line_ends = rest.match_indices('\n').map(|(at, _)| &rest[at..]).peekable();
    let next_line = line_ends.peek().copied().unwrap_or_default();
    let next_statement = line_ends.find(|rest| rest[1..].starts_with(char::is_alphabetic));
    let (line, all) = (closers(on_line), closers(0));
    let (blocks, next_statement) = (&all[line.len()..], next_statement.unwrap_or_default());
    [
        format!("{head}{probe}{rest}"),
        format!("{head}{probe}{line}{next_line}"),
        format!("{head}{probe}{line}\n0{next_line}"),
        format!("{head}{probe}{all}{next_statement}"),
        format!("{head}{probe}{line}\n0{blocks}{next_statement}"),
    ]
}
