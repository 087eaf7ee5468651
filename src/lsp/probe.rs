//! Finds the names in scope, or the type of a value, at a place where a script is still unfinished.
//!
//! The language server's completion needs these, but the checker (which resolves names and types)
//! reads only statements that parse. So this file writes a made-up name, the *probe*, at the
//! cursor. It then repairs the statement in several ways until one parses, and reads what the
//! checker recorded about the probe.

use std::ops::Range;

use super::cursor::{EditorCursor, OpenConstruct};
use super::workspace::{OpenScript, Workspace};
use crate::check::{Analysis, Ty};
use crate::diagnostic::Span;

/// The made-up name. The checker records the names in scope wherever it meets an undefined one.
const PROBE: &str = "_at_the_cursor_";

/// The names in scope at the bytes `word` of the script, with the analysis that found them.
pub(super) fn names(
    workspace: &Workspace,
    document: &OpenScript,
    word: Range<usize>,
) -> (Vec<String>, Analysis) {
    let scope = |analysis: &Analysis, at: usize| {
        let mut scopes = analysis.index.in_scope.iter();
        scopes.find(|(span, _)| covers(span, at)).map(|(_, names)| names.clone())
    };
    for text in repaired_versions(&document.text, word.clone(), PROBE) {
        let analysis = workspace.analyse(document, &text);
        if let Some(names) = scope(&analysis, word.start) {
            return (names, analysis);
        }
    }
    // The statement has some other mistake. A probe in a new first statement still gives the
    // top-level names.
    let analysis = workspace.analyse(document, &format!("expect {PROBE}\n{}", document.text));
    (scope(&analysis, "expect ".len()).unwrap_or_default(), analysis)
}

/// The type of the value that ends where the bytes `replaced` start. It is found by asking for a
/// made-up field of that value.
pub(super) fn type_before(
    workspace: &Workspace,
    document: &OpenScript,
    replaced: Range<usize>,
) -> Option<Ty> {
    let at = replaced.start + 1;
    repaired_versions(&document.text, replaced, &format!(".{PROBE}")).into_iter().find_map(|text| {
        let fields = workspace.analyse(document, &text).index.fields;
        fields.into_iter().find(|(span, _)| covers(span, at)).map(|(_, ty)| ty)
    })
}

/// Whether the byte offset `at` of the main script, which is source 0, lies within the span.
pub(super) fn covers(span: &Span, at: usize) -> bool {
    span.source == 0 && span.range().contains(&at)
}

/// Five versions of the script with `probe` in place of the bytes `replaced`, to be tried in order.
///
/// The first changes nothing else. The next two drop the rest of the line, and the last two the
/// rest of the statement; what is dropped is replaced by the brackets that close it. The second of
/// each pair also adds a line `0`, in case the probe is in a function whose body has no result yet.
fn repaired_versions(text: &str, replaced: Range<usize>, probe: &str) -> [String; 5] {
    let (head, rest) = (&text[..replaced.start], &text[replaced.end..]);
    let open = EditorCursor::at(head, head.len()).open;
    let closers =
        |from: usize| open[from..].iter().rev().map(OpenConstruct::closer).collect::<String>();
    let has_lines = |open: &OpenConstruct| {
        matches!(
            open,
            OpenConstruct::Block
                | OpenConstruct::FunctionBody
                | OpenConstruct::Report
                | OpenConstruct::Text("\"\"\"", _)
        )
    };
    let first_on_line = open.iter().rposition(has_lines).map_or(0, |block| block + 1);
    let mut line_ends = rest.match_indices('\n').map(|(at, _)| &rest[at..]).peekable();
    let next_line = line_ends.peek().copied().unwrap_or_default();
    let next_statement = line_ends.find(|rest| rest[1..].starts_with(char::is_alphabetic));
    let (line_closers, all_closers) = (closers(first_on_line), closers(0));
    let (block_closers, next_statement) =
        (&all_closers[line_closers.len()..], next_statement.unwrap_or_default());
    [
        format!("{head}{probe}{rest}"),
        format!("{head}{probe}{line_closers}{next_line}"),
        format!("{head}{probe}{line_closers}\n0{next_line}"),
        format!("{head}{probe}{all_closers}{next_statement}"),
        format!("{head}{probe}{line_closers}\n0{block_closers}{next_statement}"),
    ]
}
