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

/// The made-up name. Where the checker meets an undefined name, it records the names in scope, in
/// `index.in_scope`. Where it meets `value.field`, it records the value's type, in `index.fields`.
const PROBE: &str = "_at_the_cursor_";

/// The names in scope at the bytes `word` of the script, with the checker's result (`Analysis`) for
/// the repaired script in which they were found.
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
    // The statement has some other mistake. A probe in a new first statement (`expect` starts an
    // assertion) still gives the top-level names.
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

/// Whether the byte offset `at` of the script being edited lies within the span. A span is a range
/// of bytes in a numbered file: source 0 is that script, and the others are its imports.
pub(super) fn covers(span: &Span, at: usize) -> bool {
    span.source == 0 && span.range().contains(&at)
}

/// Five versions of the script with `probe` in place of the bytes `replaced`, to be tried in order.
///
/// The first changes nothing else. The next two drop the rest of the line, and the last two the
/// rest of the statement; what is dropped is replaced by code that closes whatever is open. The
/// second of each pair also adds a line `0`. A function's body must end with a line that gives its
/// result, and the probe may be in one that has no such line yet.
fn repaired_versions(text: &str, replaced: Range<usize>, probe: &str) -> [String; 5] {
    let (head, rest) = (&text[..replaced.start], &text[replaced.end..]);
    // `open` lists the brackets and constructs that are open at the probe, outermost first. The
    // `closer` of each is the shortest code that completes it, such as `)` or ` else 0`.
    let open = EditorCursor::at(head, head.len()).open;
    let closers =
        |from: usize| open[from..].iter().rev().map(OpenConstruct::closer).collect::<String>();
    // These constructs hold whole lines: the braces of a loop, of a function or of a report, and a
    // string in triple quotes. Whatever was opened within the innermost of them is closed at the
    // end of the probe's line.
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
    // Each of `line_ends` is the rest of the script from one line break on. The next statement is
    // taken to start at the first line that begins with a letter, without indentation.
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
